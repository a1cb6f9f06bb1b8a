//! Scripts that differ from one in a planned way. To lengthen the input that a parser has just rejected follows Mathis and
//! others, "Parser-Directed Fuzzing", PLDI 2019.

use std::rc::Rc;

use ipsmp_interp::random::{Number, Plan, Script};

use super::runner::Runner;

const MOST_OF_EACH: usize = 6;
const LONGEST_LENGTHENED: usize = 32;
const FUEL_PER_RESTART: i64 = 64;

pub(super) fn changed(plan: &Plan, change: impl Fn(&mut Script)) -> Plan {
    let mut plan = plan.clone();
    plan.script.iter_mut().for_each(|script| change(Rc::make_mut(script)));
    plan
}

/// Of a buffer whose length is an input too.
fn free_length(plan: &Plan, index: usize) -> Option<usize> {
    let buffers = &plan.script.as_ref()?.buffers;
    buffers.numbers.contains(&Number::Length(index)).then(|| buffers.contents.get(index).map(Vec::len))?
}

/// New code is likeliest to go wrong where its input ends early or its call fails, and to lead on by one more byte.
/// The run has made so many calls that can fail.
pub(super) fn nearest(plan: &Plan, risks: u32, endings: &[u8]) -> Vec<Plan> {
    if plan.script.as_ref().is_none_or(|it| it.mishap.is_some()) {
        return Vec::new();
    }
    let length = free_length(plan, 0);
    let shorter = (0..length.unwrap_or(0)).rev().take(MOST_OF_EACH);
    let failing = (0..risks).rev().take(MOST_OF_EACH);
    // The last number may be the one that has ended a sequence of calls.
    let last = plan.script.iter().flat_map(|it| it.buffers.numbers.iter().enumerate().skip(1).next_back());
    let last = { last }.find(|it| matches!(it.1, Number::Plain(_))).map(|it| it.0);
    let choices = last.into_iter().flat_map(|at| endings.iter().filter(|it| it.is_ascii()).map(move |it| (at, *it)));
    let endings = endings.iter().filter(|_| length.is_some_and(|it| it <= LONGEST_LENGTHENED));
    (shorter.map(|length| changed(plan, |it| it.buffers.contents[0].truncate(length))))
        .chain(failing.map(|call| changed(plan, |it| it.mishap = Some(call))))
        .chain(endings.map(|byte| changed(plan, |it| it.buffers.contents[0].push(*byte))))
        .chain(choices.map(|(at, value)| changed(plan, |it| it.buffers.numbers[at] = Number::Plain(value.into()))))
        .collect()
}

/// The runner's plan, without the failed call and the bytes of buffers that it does not need. `serves` finishes a run that
/// has begun. All of them take about so much fuel.
pub(super) fn shortest(runner: &mut Runner, mut fuel: i64, mut serves: impl FnMut(&mut Runner) -> bool) -> Plan {
    let mut best = runner.chooser.completed_plan();
    let mut attempt = |best: &mut Plan, change: &dyn Fn(&mut Script)| {
        if fuel <= 0 {
            return None;
        }
        let plan = changed(best, change);
        runner.begin(plan.clone());
        let works = serves(runner);
        fuel -= runner.spent + FUEL_PER_RESTART;
        if works {
            *best = plan;
        }
        Some(())
    };
    if best.script.as_ref().is_some_and(|it| it.mishap.is_some()) {
        attempt(&mut best, &|script| script.mishap = None);
    }
    for index in 0..best.script.as_ref().map_or(0, |it| it.buffers.contents.len()) {
        for size in std::iter::successors(free_length(&best, index), |size| Some(size / 2)).take_while(|it| *it > 0) {
            let mut end = free_length(&best, index).unwrap_or(0);
            while let Some(start) = end.checked_sub(size)
                && attempt(&mut best, &|it| drop(it.buffers.contents[index].drain(start..end))).is_some()
            {
                end = start;
            }
        }
    }
    best
}
