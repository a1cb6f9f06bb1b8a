//! Guesses from short runs: equations and bounds, among the scalars and for the cells of a range.

use std::collections::BTreeSet;

use ipsmp_chc::System;
use ipsmp_term::{BaseSort, Integer, Rewriter, Sort, Term};

use super::induction::Lemmas;
use crate::engines::clauses::houdini::{Sample, State, equations, samples_with_arrays, value_in};
use crate::engines::clauses::loops::reads::mentions;
use crate::engines::clauses::loops::{Loop, Loops};

const MOST_ROWS: usize = 300;
/// A range with more cells in some state is not one that the runs have covered.
const LONGEST_RANGE: i64 = 200;
const MOST_INTEGERS: usize = 10;

pub fn observed_lemmas(system: &System, loops: &Loops) -> Lemmas {
    let samples = samples_with_arrays(loops);
    let mut lemmas = Lemmas::new();
    for the_loop in loops.all() {
        let formals = system.relations[the_loop.head].formals();
        let integers: Vec<Term> = formals.iter().copied().filter(|formal| formal.sort() == Sort::Int).collect();
        let (zero, one) = (Term::integer(0), Term::integer(1));
        let mut found: Vec<Term> =
            integers.iter().flat_map(|x| [x.at_least(zero), x.at_least(one), x.at_most(zero)]).collect();
        if let Some(samples) = samples.get(&the_loop.head).filter(|_| integers.len() <= MOST_INTEGERS) {
            let states: Vec<State> = samples.iter().map(|sample| sample.iter().map(number).collect()).collect();
            found.extend(integers.iter().flat_map(|low| integers.iter().map(|high| low.at_most(*high))));
            found = scalar_facts(the_loop, &states, &integers, &found);
            let is_array = |formal: &&Term| formal.sort() == Sort::Array(BaseSort::Int, BaseSort::Int);
            let cells = Cells {
                samples,
                states: &states,
                integers: &integers,
                arrays: formals.iter().filter(is_array).copied().collect(),
            };
            found.extend(ranges(the_loop, loops, &integers).into_iter().flat_map(|range| cells.facts(the_loop, range)));
        }
        lemmas.extend(found.into_iter().filter(|fact| !fact.is_constant()).map(|fact| (the_loop.head, fact)));
    }
    lemmas
}

/// The candidates and equations that hold always, or from the second turn on: the first often sets things up.
fn scalar_facts(the_loop: &Loop, states: &[State], integers: &[Term], candidates: &[Term]) -> Vec<Term> {
    let facts_where = |case: Term| -> Vec<Term> {
        let states: Vec<State> = states.iter().filter(|state| value_in(state, case).is_one()).cloned().collect();
        let holding =
            candidates.iter().copied().filter(|fact| states.iter().all(|state| value_in(state, *fact).is_one()));
        if states.is_empty() { Vec::new() } else { holding.chain(equations(&thinned(&states), integers, 3)).collect() }
    };
    let mut facts = facts_where(Term::boolean(true));
    for is_later in the_loop.counters.keys().map(|counter| counter.at_least(Term::integer(1))) {
        let is_new = |fact: &Term| states.iter().any(|state| value_in(state, *fact).is_zero());
        facts.extend(facts_where(is_later).into_iter().filter(is_new).map(|fact| is_later.implies(fact)));
    }
    facts
}

fn number(value: &Term) -> Integer {
    value.as_integer().cloned().unwrap_or_default()
}

fn thinned(states: &[State]) -> Vec<&State> {
    states.iter().step_by(states.len() / MOST_ROWS + 1).collect()
}

/// From the first index up to, and without, the second: what a counter has passed, has ahead, and both.
fn ranges(the_loop: &Loop, loops: &Loops, integers: &[Term]) -> BTreeSet<(Term, Term)> {
    let (zero, one) = (Term::integer(0), Term::integer(1));
    let conditions = Term::all(loops.leaving(the_loop.head).flat_map(|step| &step.conditions).map(|c| c.literal().0));
    let is_limit = |formal: &Term| !the_loop.changes(*formal) && mentions(conditions, |node| node == *formal);
    let limits: Vec<Term> = integers.iter().copied().filter(is_limit).collect();
    let mut ranges: BTreeSet<_> = limits.iter().map(|limit| (zero, *limit)).chain([(zero, one)]).collect();
    for (counter, step) in &the_loop.counters {
        let frontier = if *step > Integer::ZERO { *counter } else { *counter + one };
        ranges.extend(limits.iter().map(|limit| (frontier, *limit)).chain([(zero, frontier)]));
    }
    ranges
}

struct Cells<'a> {
    samples: &'a BTreeSet<Sample>,
    states: &'a [State],
    integers: &'a [Term],
    arrays: Vec<Term>,
}

impl Cells<'_> {
    fn facts(&self, the_loop: &Loop, (from, to): (Term, Term)) -> Vec<Term> {
        let Some(rows) = self.rows(from, to).filter(|rows| !rows.is_empty()) else { return Vec::new() };
        let column = |index| Term::parameter(self.states[0].len() + index, Sort::Int);
        let (index, bound) = (column(0), Term::bound(0, Sort::Int));
        let cells: Vec<Term> = (1..=self.arrays.len()).map(column).collect();
        let lasting = self.integers.iter().copied().filter(|formal| !the_loop.changes(*formal));
        let (known, rows) = (lasting.chain([index]).collect::<Vec<_>>(), thinned(&rows));
        let mut facts = equations(&rows, &[&known[..], &cells].concat(), 1);
        for &cell in &cells {
            let own = |degree| equations(&rows, &[&known[..], &[cell]].concat(), degree).into_iter();
            let definition = (1..=3).flat_map(own).find(|equation| mentions(*equation, |node| node == cell));
            let values = || rows.iter().map(|row| value_in(row, cell));
            let small = |limit: Option<Integer>| limit.filter(|limit| i8::try_from(limit).is_ok()).map(Term::integer);
            let bounds = [
                small(values().min()).map(|least| cell.at_least(least)),
                small(values().max()).map(|most| cell.at_most(most)),
            ];
            facts.extend(
                definition.map_or_else(|| bounds.into_iter().flatten().collect(), |definition| vec![definition]),
            );
        }
        facts.retain(|fact| mentions(*fact, |node| cells.contains(&node)));
        let reads = cells.iter().zip(&self.arrays).map(|(cell, array)| (*cell, array.select(bound)));
        let mut reading = Rewriter::substituting(reads.chain([(index, bound)]));
        let is_inside = from.at_most(bound).and(bound.less_than(to));
        facts.into_iter().map(|fact| is_inside.implies(reading.apply(fact)).for_all()).collect()
    }

    /// For each state and each index of the range: the state, the index, and each array's cell.
    fn rows(&self, from: Term, to: Term) -> Option<Vec<State>> {
        let mut rows = Vec::new();
        for (sample, state) in self.samples.iter().zip(self.states).step_by(self.states.len() / MOST_ROWS + 1) {
            let [first, end] = [from, to].map(|end| i64::try_from(value_in(state, end)).ok());
            for index in first?..end.filter(|end| end.saturating_sub(first.unwrap_or(0)) <= LONGEST_RANGE)? {
                let cell = |array: &Term| number(&array.instantiate(sample).select(Term::integer(index)));
                rows.push(state.iter().cloned().chain([index.into()]).chain(self.arrays.iter().map(cell)).collect());
            }
        }
        Some(rows)
    }
}
