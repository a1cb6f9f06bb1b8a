//! Back-translation for refutations: ground instances of the original clauses, along a tree of facts.

use ipsmp_chc::transform::Projection;
use ipsmp_chc::{Atom, Clause, Derivation, Inference, System, equal};
use ipsmp_smt::{Fact, Satisfiability, Solver};
use ipsmp_term::{Rewriter, Term};
use rustc_hash::FxHashMap;

/// `facts` refute a transformation of `system`, and give only the arguments that `projection` keeps.
/// `None` if the original clauses do not allow them.
pub fn derive(system: &System, projection: &Projection, facts: &[Fact]) -> Option<Derivation> {
    let mut solvers: FxHashMap<usize, (Solver, Vec<Term>)> = FxHashMap::default();
    let mut derivation = Derivation::default();
    let mut derived: Vec<Option<Atom>> = Vec::new();
    for fact in facts {
        let sources: Vec<(usize, &Atom)> =
            fact.premises.iter().filter_map(|&index| Some((index, derived.get(index)?.as_ref()?))).collect();
        let inference = system.clauses_for(fact.atom.as_ref().map(|atom| atom.relation)).find_map(|(index, clause)| {
            let concludes = clause
                .head
                .iter()
                .zip(&fact.atom)
                .map(|(head, atom)| equal(&projection.select(head.relation, &head.arguments), &atom.arguments));
            let goal = Term::all(concludes).and(premises_among(clause, &sources));
            if goal.is_false() {
                return None;
            }
            let (solver, variables) = solvers.entry(index).or_insert_with(|| {
                let mut solver = Solver::incremental();
                solver.assert(clause.constraint);
                (solver, clause.variables())
            });
            solver.push();
            solver.assert(goal);
            let values = (solver.check() == Satisfiability::Satisfiable).then(|| solver.assignment().values(variables));
            solver.pop();
            Some((index, clause, values?))
        });
        let (index, clause, values) = inference?;
        let mut evaluator = Rewriter::substituting(values.iter().copied());
        let ground = clause.map_terms(&mut |term| evaluator.evaluate(term));
        let source_of = |atom: &Atom| {
            let mut related = sources.iter().filter(|source| source.1.relation == atom.relation);
            // Equal arrays can be written in different ways.
            let scalars_agree = |source: &&(usize, &Atom)| !equal(&source.1.arguments, &atom.arguments).is_false();
            related
                .clone()
                .find(|source| source.1 == atom)
                .or_else(|| related.find(scalars_agree))
                .map(|source| source.0)
        };
        let premises = ground
            .premises
            .iter()
            .map(|premise| source_of(&premise.atom).filter(|_| premise.guard.is_true()))
            .collect();
        derivation.inferences.push(Inference { clause: index, values, premises });
        derived.push(ground.head);
    }
    Some(derivation)
}

/// The facts of a refutation that lacks some premises. For those, each offers the latest fact of every relation.
pub fn with_latest_premises(system: &System, derivation: &Derivation) -> Vec<Fact> {
    let mut latest = FxHashMap::default();
    let fact = |(index, inference): (usize, &Inference)| {
        let mut values = Rewriter::substituting(inference.values.iter().copied());
        let atom =
            system.clauses[inference.clause].head.as_ref().map(|head| head.map_terms(&mut |it| values.evaluate(it)));
        let premises = latest.values().copied().collect();
        latest.extend(atom.iter().map(|atom| (atom.relation, index)));
        Fact { atom, premises }
    };
    derivation.inferences.iter().enumerate().map(fact).collect()
}

fn premises_among(clause: &Clause, sources: &[(usize, &Atom)]) -> Term {
    Term::all(clause.premises.iter().map(|premise| {
        let related = sources.iter().filter(|source| source.1.relation == premise.atom.relation);
        premise.guard.implies(Term::any(related.map(|source| equal(&premise.atom.arguments, &source.1.arguments))))
    }))
}
