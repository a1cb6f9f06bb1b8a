//! Makes invariants of guessed lemmas, and finds the checks that those leave open.

use std::collections::BTreeSet;
use std::time::Duration;

use cranelift_entity::SecondaryMap;
use ipsmp_chc::{Encoding, Model, RelationId, System};
use ipsmp_ir::Obligation;
use ipsmp_smt::{Satisfiability, Solver};
use ipsmp_term::Term;
use rustc_hash::FxHashSet;

use super::filter::{Aim, Filter, Order};

/// The known invariants, and the largest part of the guess that is inductive beside them.
pub fn inductive_part(
    system: &System,
    known: &Model,
    guess: SecondaryMap<RelationId, Vec<Term>>,
    query_time: Duration,
) -> Model {
    let mut filter = Filter::new(system, known.clone(), Order::GuessesFirst);
    for (relation, lemmas) in guess.iter() {
        for &lemma in lemmas {
            filter.add(relation, lemma);
        }
    }
    while let Some((index, goals)) = filter.next(Aim::AllGuesses) {
        let clause = &system.clauses[index];
        let (head, body) =
            (clause.head.as_ref().expect("no query is asked"), filter.premises(index).and(clause.constraint));
        let given: FxHashSet<_> = body.conjuncts().into_iter().collect();
        // Most clauses pass most lemmas on as they are.
        let failure = |goal: &usize| {
            let parts = filter.get(*goal).1.instantiate(&head.arguments).conjuncts();
            !Term::all(parts.into_iter().filter(|it| !given.contains(it)))
        };
        let may_fail = possible(body, &Vec::from_iter(goals.iter().map(failure)), query_time);
        filter.record(index, goals.clone(), filter.offers(index));
        for (goal, _) in goals.into_iter().zip(may_fail).filter(|(_, may_fail)| *may_fail) {
            filter.drop(goal);
        }
    }
    filter.model(Aim::AllGuesses)
}

/// What the invariants do not rule out.
pub fn open_obligations(encoding: &Encoding, invariants: &Model, query_time: Duration) -> BTreeSet<Obligation> {
    let mut open = BTreeSet::new();
    for hazards in encoding.hazards.iter().filter(|hazards| !hazards.ways.is_empty()) {
        let start = hazards.start.as_ref().map_or(Term::boolean(true), |start| invariants.holds(start));
        let (obligations, ways): (Vec<_>, Vec<_>) =
            hazards.ways.iter().copied().filter(|way| !open.contains(&way.0)).unzip();
        open.extend(obligations.into_iter().zip(possible(start, &ways, query_time)).filter(|it| it.1).map(|it| it.0));
    }
    open
}

/// For each case, whether it may hold together with the facts.
fn possible(facts: Term, cases: &[Term], query_time: Duration) -> Vec<bool> {
    let mut is_possible = vec![false; cases.len()];
    if facts.and(Term::any(cases.iter().copied())).is_false() {
        return is_possible;
    }
    let mut solver = Solver::incremental();
    solver.set_timeout(Some(query_time));
    solver.assert(facts);
    let mut groups = vec![Vec::from_iter(0..cases.len())];
    while let Some(mut group) = groups.pop() {
        match solver.check_assuming(&[Term::any(group.iter().map(|index| cases[*index]))]) {
            Satisfiability::Unsatisfiable => {}
            Satisfiability::Satisfiable => {
                let (assignment, count) = (solver.assignment(), group.len());
                for index in &group {
                    is_possible[*index] = assignment.holds(cases[*index]);
                }
                group.retain(|index| !is_possible[*index]);
                // A model that shows no case has values that we cannot read.
                if group.len() == count {
                    for index in &group {
                        is_possible[*index] = true;
                    }
                } else {
                    groups.push(group)
                }
            }
            Satisfiability::Unknown(_) if group.len() > 1 => groups.extend([group.split_off(group.len() / 2), group]),
            Satisfiability::Unknown(_) => {
                for index in &group {
                    is_possible[*index] = true;
                }
            }
        }
    }
    is_possible
}
