//! Drops the lemmas of a model that its proof does not use.

use std::collections::BTreeSet;
use std::time::Duration;

use ipsmp_chc::{Clause, Model, RelationId, System};
use ipsmp_smt::{Satisfiability, Solver};
use ipsmp_term::{Sort, Term};
use rustc_hash::FxHashMap;

/// Follows unsatisfiable cores back from the queries. Where a core is not found, the model stays whole.
pub fn keep_needed(system: &System, model: &Model, query_time: Duration) -> Model {
    let lemmas: Vec<Lemma> = (model.definitions.iter())
        .flat_map(|(relation, definition)| definition.conjuncts().into_iter().map(move |formula| (relation, formula)))
        .map(|(relation, formula)| Lemma { relation, formula, switch: Term::fresh("lemma", Sort::Bool) })
        .collect();
    if lemmas.len() <= 1 {
        return model.clone();
    }
    let Some(needed) = needed_lemmas(system, &lemmas, query_time) else { return model.clone() };
    let definition = |relation| {
        Term::all(
            needed
                .iter()
                .map(|index| &lemmas[*index])
                .filter(|lemma| lemma.relation == relation)
                .map(|lemma| lemma.formula),
        )
    };
    Model { definitions: system.relations.keys().map(definition).collect() }
}

struct Lemma {
    relation: RelationId,
    formula: Term,
    switch: Term,
}

fn needed_lemmas(system: &System, lemmas: &[Lemma], query_time: Duration) -> Option<BTreeSet<usize>> {
    let mut switched = Model::uniform(system, true);
    for lemma in lemmas {
        switched.definitions[lemma.relation] =
            switched.definitions[lemma.relation].and(lemma.switch.implies(lemma.formula));
    }
    let mut solvers: FxHashMap<usize, Solver> = FxHashMap::default();
    let mut needed = BTreeSet::new();
    let mut goals: Vec<(Option<RelationId>, Term)> = vec![(None, Term::boolean(false))];
    while let Some((relation, goal)) = goals.pop() {
        let known = needed.clone();
        for (index, clause) in system.clauses_for(relation) {
            let solver = solvers.entry(index).or_insert_with(|| {
                let mut solver = Solver::incremental();
                solver.set_timeout(Some(query_time));
                solver.assert(switched.body(clause));
                solver
            });
            let negated = !clause.head.as_ref().map_or(goal, |head| goal.instantiate(&head.arguments));
            let support = support(solver, clause, negated, lemmas, &needed)?;
            needed.extend(support);
        }
        for relation in system.relations.keys() {
            let added =
                needed.difference(&known).map(|index| &lemmas[*index]).filter(|lemma| lemma.relation == relation);
            let goal = Term::all(added.map(|lemma| lemma.formula));
            goals.extend((!goal.is_true()).then_some((Some(relation), goal)));
        }
    }
    Some(needed)
}

/// Lemmas that, with those already needed, rule out `negated`. Each is tried without once.
fn support(
    solver: &mut Solver,
    clause: &Clause,
    negated: Term,
    lemmas: &[Lemma],
    needed: &BTreeSet<usize>,
) -> Option<Vec<usize>> {
    let is_premise =
        |index: &usize| clause.premises.iter().any(|premise| premise.atom.relation == lemmas[*index].relation);
    let (free, mut support): (Vec<usize>, Vec<usize>) =
        (0..lemmas.len()).filter(is_premise).partition(|index| needed.contains(index));
    if support.is_empty() {
        return Some(support);
    }
    let mut core_of = |chosen: &[usize]| {
        let switches = free.iter().chain(chosen).map(|index| lemmas[*index].switch);
        let assumptions: Vec<Term> = switches.chain([negated]).collect();
        (solver.check_assuming(&assumptions) == Satisfiability::Unsatisfiable).then(|| {
            let core = solver.core();
            chosen.iter().copied().filter(|index| core.contains(&lemmas[*index].switch)).collect::<Vec<_>>()
        })
    };
    support = core_of(&support)?;
    // The longest go first.
    let mut order = support.clone();
    order.sort_by_cached_key(|index| std::cmp::Reverse(Term::subterms([lemmas[*index].formula]).len()));
    for doubtful in order {
        let rest: Vec<usize> = support.iter().copied().filter(|index| *index != doubtful).collect();
        if rest.len() < support.len() {
            support = core_of(&rest).unwrap_or(support);
        }
    }
    Some(support)
}
