//! Thins guessed lemmas, quantified or not, to those that are inductive together (Houdini).

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use ipsmp_chc::{Clause, Model, RelationId, System};
use ipsmp_check::instances::ground;
use ipsmp_smt::{Satisfiability, Setting, Solver};
use ipsmp_term::{Sort, Term};

/// In Z3's own units, so that a busy machine loses no lemma. The time is for where Z3 does not count its work.
const QUERY_WORK: u32 = 1_000_000;

pub type Lemmas = BTreeSet<(RelationId, Term)>;

/// A model of all the clauses, made of those guesses that its proof uses.
///
/// A guess is put to the test only once a proof has used it. Those that fail are removed.
pub fn prove(system: &System, mut guesses: Lemmas, query_time: Duration) -> Option<Model> {
    let mut proofs = BTreeMap::<(usize, Term), Lemmas>::new();
    'search: loop {
        let mut needed = Lemmas::new();
        let mut goals = vec![(None, Term::boolean(false))];
        while let Some((relation, goal)) = goals.pop() {
            for (index, clause) in system.clauses_for(relation) {
                if !proofs.get(&(index, goal)).is_some_and(|used| used.is_subset(&guesses)) {
                    let Some(used) = support(clause, goal, &guesses, query_time) else {
                        log::trace!("clause {index} does not keep {goal}");
                        guesses.remove(&(relation?, goal));
                        continue 'search;
                    };
                    proofs.insert((index, goal), used);
                }
            }
            for (index, _) in system.clauses_for(relation) {
                let news = proofs[&(index, goal)].iter().filter(|lemma| needed.insert(**lemma));
                goals.extend(news.map(|(relation, lemma)| (Some(*relation), *lemma)));
            }
        }
        let definition = |relation| Term::all(needed.iter().filter(|lemma| lemma.0 == relation).map(|lemma| lemma.1));
        return Some(Model { definitions: system.relations.keys().map(definition).collect() });
    }
}

/// Guesses about the premises from which the clause concludes `goal`.
fn support(clause: &Clause, goal: Term, guesses: &Lemmas, query_time: Duration) -> Option<Lemmas> {
    let offers: Vec<_> = (clause.premises.iter())
        .flat_map(|premise| {
            guesses.iter().filter(|guess| guess.0 == premise.atom.relation).map(move |guess| (premise, *guess))
        })
        .collect();
    let lemmas: Vec<Term> =
        offers.iter().map(|(premise, guess)| guess.1.instantiate(&premise.atom.arguments)).collect();
    let goal = clause.head.as_ref().map_or(goal, |head| goal.instantiate(&head.arguments));
    let (refutation, instances) = ground(clause.constraint, goal, &lemmas);
    let mut solver = Solver::incremental();
    solver.set_timeout(Some(query_time));
    solver.set(&[("rlimit", Setting::Number(QUERY_WORK))]);
    solver.assert(refutation);
    let switches: Vec<Term> = offers.iter().map(|_| Term::fresh("guess", Sort::Bool)).collect();
    for ((switch, (premise, _)), instance) in switches.iter().zip(&offers).zip(instances) {
        solver.assert(switch.and(premise.guard).implies(instance));
    }
    let answer = solver.check_assuming(&switches);
    let core = (answer == Satisfiability::Unsatisfiable).then(|| solver.core())?;
    Some(switches.iter().zip(offers).filter(|(switch, _)| core.contains(switch)).map(|(_, (_, guess))| guess).collect())
}
