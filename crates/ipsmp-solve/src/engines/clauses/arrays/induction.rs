//! Puts guessed lemmas, quantified or not, to the Houdini filter.

use std::collections::BTreeSet;
use std::time::Duration;

use ipsmp_chc::{Clause, Model, RelationId, System};
use ipsmp_check::instances::ground;
use ipsmp_smt::{Satisfiability, Setting, Solver};
use ipsmp_term::{Sort, Term};

use crate::engines::clauses::houdini::{Aim, Filter, Order};

/// In Z3's own units, so that a busy machine loses no lemma. The time is for where Z3 does not count its work.
const QUERY_WORK: u32 = 1_000_000;

pub type Lemmas = BTreeSet<(RelationId, Term)>;

/// A model of all the clauses, made of those guesses that its proof uses.
pub fn prove(system: &System, guesses: &Lemmas, query_time: Duration) -> Option<Model> {
    let mut filter = Filter::new(system, Model::uniform(system, true), Order::QueriesFirst);
    for &(relation, guess) in guesses {
        filter.add(relation, guess);
    }
    while let Some((index, goals)) = filter.next(Aim::Queries) {
        let Some(&goal) = goals.last() else {
            filter.record(index, goals, support(&system.clauses[index], Term::boolean(false), &filter, query_time)?);
            continue;
        };
        // One guess goes through all its clauses before those that it uses are tested, as most guesses fall.
        let (relation, formula) = filter.get(goal);
        for (index, clause) in system.clauses_for(Some(relation)) {
            if filter.keeps(index, goal) {
                continue;
            }
            let Some(uses) = support(clause, formula, &filter, query_time) else {
                log::trace!("clause {index} does not keep {formula}");
                filter.drop(goal);
                break;
            };
            filter.record(index, vec![goal], uses);
        }
    }
    Some(filter.model(Aim::Queries))
}

/// Guesses about the premises from which the clause concludes `goal`.
fn support(clause: &Clause, goal: Term, filter: &Filter, query_time: Duration) -> Option<Vec<usize>> {
    let offers: Vec<_> = (clause.premises.iter())
        .flat_map(|premise| filter.alive(premise.atom.relation).map(move |guess| (premise, guess)))
        .collect();
    let lemmas: Vec<Term> =
        offers.iter().map(|(premise, guess)| filter.get(*guess).1.instantiate(&premise.atom.arguments)).collect();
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
