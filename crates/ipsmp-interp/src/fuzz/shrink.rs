//! Makes the inputs of a violating run smaller, with little effort.

use ipsmp_ir::Counterexample;

use super::chooser::Plan;
use super::facts::Facts;
use super::mutate::values_of;
use super::runner::Runner;
use super::values::{Habit, Source};
use crate::stop::Stop;

/// For all attempts together.
const FUEL: i64 = 1 << 20;
const FUEL_PER_RESTART: i64 = 256;

/// `runner` has just violated the property.
pub(super) fn shrink(runner: &mut Runner, facts: &Facts) -> Counterexample {
    let mut best = runner.counterexample(facts);
    let (mut values, mut length, mut fuel) = (values_of(&runner.chooser.log), runner.spent, FUEL);
    let mut attempt = |values: &mut Vec<i128>, index: usize, smaller: i128| {
        if fuel < length || values.get(index).is_none_or(|value| value.unsigned_abs() <= smaller.unsigned_abs()) {
            return false;
        }
        let mut start = values.clone();
        start[index] = smaller;
        runner.begin(Plan { start, habit: Habit::steady(Source::Zero), seed: None });
        let stop = runner.advance(length + 16, facts, &mut ());
        fuel -= runner.spent + FUEL_PER_RESTART + values.len() as i64;
        let violates = matches!(stop, Stop::Violation(_));
        if violates {
            (best, *values, length) = (runner.counterexample(facts), values_of(&runner.chooser.log), runner.spent);
        }
        violates
    };
    for index in 0..values.len() {
        if [0, 1, -1, 2].into_iter().any(|small| attempt(&mut values, index, small)) {
            continue;
        }
        // Bisects between a value that violates and a smaller one that does not.
        let mut harmless = 0;
        while let Some(gap) = values.get(index).map(|value| value - harmless).filter(|gap| gap.unsigned_abs() > 1) {
            if !attempt(&mut values, index, harmless + gap / 2) {
                harmless += gap / 2;
            }
        }
    }
    best
}
