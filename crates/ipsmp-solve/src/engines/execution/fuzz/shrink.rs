//! Turns a violating run into a counterexample, and makes its executions smaller with little effort.

use std::collections::BTreeSet;

use ipsmp_interp::Stop;
use ipsmp_interp::random::{Plan, Source, vector_of};
use ipsmp_ir::{Counterexample, InputId, TestVector};

use super::facts::{Facts, Usage};
use super::mutate::values_of;
use super::runner::Runner;

/// For the attempts on the violating run, and again for those on all forcing runs.
const FUEL: i64 = 1 << 20;
const FUEL_FOR_ROUNDS: i64 = 1 << 21;
/// So many choices may come before the loop.
const LONGEST_START: usize = 32;
const FUEL_PER_RESTART: i64 = 64;
/// Choices come in groups, one for each turn of a loop. Groups up to this length are dropped.
const LONGEST_GROUP: usize = 8;

/// `runner` has just violated the property.
pub(super) fn counterexample(runner: &mut Runner, facts: &Facts) -> Counterexample {
    let (violating, assumed) = Shrinker::new(runner, facts, None, &mut { FUEL }).shrink();
    let (mut forcing, mut fuel) = (Vec::new(), FUEL);
    // A point relies only on earlier points, so taking the latest first takes each once.
    let mut needed = BTreeSet::from_iter(assumed);
    while let Some(index) = needed.pop_last() {
        let (point, log, length) = facts.origin(index);
        rerun(runner, facts, Some(index), values_of(log), length);
        let (vector, assumed) = Shrinker::new(runner, facts, Some(index), &mut fuel).shrink();
        forcing.push((vector, point.clone()));
        needed.extend(assumed);
    }
    forcing.reverse();
    Counterexample { forcing, violating }
}

/// Says whether these choices force the point with the index `goal` or, without one, violate the property.
fn rerun(runner: &mut Runner, facts: &Facts, goal: Option<usize>, start: Vec<i128>, length: i64) -> bool {
    runner.begin(Plan { start, ..Plan::steady(Source::Zero) });
    runner.usage = Usage::aiming_at(goal);
    match runner.advance(length + 16, facts, None) {
        Stop::Violation(_) => goal.is_none(),
        stop => matches!(stop, Stop::Hole { .. }),
    }
}

struct Shrinker<'s, 'c> {
    runner: &'s mut Runner<'c>,
    facts: &'s Facts,
    goal: Option<usize>,
    fuel: &'s mut i64,
    /// Of the best run so far: its choices, its fuel, and its test vector with the points that it assumed.
    values: Vec<i128>,
    sites: Vec<InputId>,
    length: i64,
    best: (TestVector, Vec<usize>),
}

impl<'s, 'c> Shrinker<'s, 'c> {
    /// `runner` has just reached the goal.
    fn new(runner: &'s mut Runner<'c>, facts: &'s Facts, goal: Option<usize>, fuel: &'s mut i64) -> Self {
        let mut shrinker = Self {
            runner,
            facts,
            goal,
            fuel,
            values: Vec::new(),
            sites: Vec::new(),
            length: 0,
            best: Default::default(),
        };
        shrinker.keep();
        shrinker
    }

    fn shrink(mut self) -> (TestVector, Vec<usize>) {
        self.drop_rounds();
        let halves = std::iter::successors(Some(self.values.len() / 2), |size| Some(size / 2));
        for size in halves.take_while(|size| *size > LONGEST_GROUP).chain((1..=LONGEST_GROUP).rev()) {
            self.drop_groups(size);
        }
        let mut index = 0;
        while index < self.values.len() && self.can_attempt() {
            self.lower(index);
            index += 1;
        }
        self.best
    }

    /// The first site that is asked twice is taken to start each round of the outermost loop. That has fuel of its own.
    fn drop_rounds(&mut self) {
        let repeats = |site: &&InputId| self.sites.iter().filter(|it| it == site).nth(1).is_some();
        let Some(&head) = self.sites.iter().take(LONGEST_START).find(repeats).filter(|_| self.goal.is_none()) else {
            return;
        };
        let (fuel, mut count) = (std::mem::replace(self.fuel, FUEL_FOR_ROUNDS), usize::MAX);
        let starts = |sites: &[InputId]| Vec::from_iter((0..sites.len()).filter(|at| sites[*at] == head));
        while count > 1 {
            count = count.min(starts(&self.sites).len()).div_ceil(2);
            let mut first = 0;
            while let all = starts(&self.sites)
                && first + count < all.len()
                && self.can_attempt()
            {
                if !self.attempt([&self.values[..all[first]], &self.values[all[first + count]..]].concat()) {
                    first += count;
                }
            }
        }
        *self.fuel = fuel;
    }

    /// Leaves half of the fuel for the values.
    fn drop_groups(&mut self, size: usize) {
        let mut start = 0;
        while start + size <= self.values.len() && *self.fuel - self.length > FUEL / 2 {
            let shorter = [&self.values[..start], &self.values[start + size..]].concat();
            if !self.attempt(shorter) {
                start += if size > LONGEST_GROUP { size } else { 1 };
            }
        }
    }

    fn lower(&mut self, index: usize) {
        if [0, 1, -1, 2].into_iter().any(|small| self.attempt_value(index, small)) {
            return;
        }
        // Bisects between a value that works and a smaller one that does not.
        let mut too_small = 0;
        while let Some(gap) = self.values.get(index).map(|value| value - too_small).filter(|gap| gap.unsigned_abs() > 1)
        {
            if !self.attempt_value(index, too_small + gap / 2) {
                too_small += gap / 2;
            }
        }
    }

    fn attempt_value(&mut self, index: usize, smaller: i128) -> bool {
        if !self.can_attempt() || self.values.get(index).is_none_or(|old| old.unsigned_abs() <= smaller.unsigned_abs())
        {
            return false;
        }
        let mut values = self.values.clone();
        values[index] = smaller;
        self.attempt(values)
    }

    fn attempt(&mut self, values: Vec<i128>) -> bool {
        let most_choices = values.len();
        let works = rerun(self.runner, self.facts, self.goal, values, self.length);
        *self.fuel -= self.runner.spent + FUEL_PER_RESTART + self.values.len() as i64;
        let is_better = works && self.runner.chooser.log.len() <= most_choices;
        if is_better {
            self.keep();
        }
        is_better
    }

    fn can_attempt(&self) -> bool {
        *self.fuel > self.length
    }

    fn keep(&mut self) {
        let log = &self.runner.chooser.log;
        (self.values, self.length) = (values_of(log), self.runner.spent);
        self.sites = log.iter().map(|drawn| drawn.site).collect();
        self.best = (vector_of(log), self.runner.usage.assumed.clone());
    }
}
