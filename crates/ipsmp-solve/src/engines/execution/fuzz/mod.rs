//! Fuzzing: concrete runs on random inputs, guided by coverage as in AFL and by the operands of comparisons as in
//! Aschermann and others, "REDQUEEN", NDSS 2019.

mod archive;
mod bytes;
mod editor;
mod facts;
mod fuzzer;
mod mutate;
mod neighbours;
mod runner;
mod shrink;
#[cfg(test)]
mod tests;
mod typist;
mod words;

use std::time::Instant;

use ipsmp_check::{Checked, GaveUp, check};
use ipsmp_ir::Searched;

use self::fuzzer::{FuzzOutcome, Fuzzer};
use crate::Finding;
use crate::task::{Notice, Task};

/// Into which the time for the likeliest bugs is cut. After each, the solver may get one part in so many of it.
const SLICES: u32 = 4;
const SOLVER_SHARE: u32 = 4;

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let code = task.problem.code();
    let mut fuzzer = Fuzzer::new(&code, task.seed.into(), task.budget().memory_part, &task.options.samples);
    let (mut has_faded, mut start) = (false, Instant::now());
    let (slice, mut told) = (task.budget().fuzzing / SLICES, None);
    for round in 1u32.. {
        let outcome = fuzzer.run_for(slice);
        let pause = Instant::now();
        while outcome.is_none()
            && (round > SLICES || !fuzzer.is_gaining())
            && pause.elapsed() < slice / SOLVER_SHARE
            && fuzzer.consult_solver(task.budget())
        {}
        if round.is_multiple_of(SLICES)
            && let Some(missed) = fuzzer.missed_lines().filter(|it| told.as_ref() != Some(it))
        {
            told = Some(missed);
            (task.notify)(Notice::Found(Finding::Searched(Searched { bound: None, missed: told.clone() })));
        }
        if let Some(claim) = fuzzer.undefined.take() {
            (task.notify)(Notice::Undefined(claim));
        }
        match outcome {
            Some(FuzzOutcome::Violation(claim)) => {
                let violation = check::counterexample(task.problem, &claim)?;
                if !task.options.keeps_going {
                    return Ok(violation);
                }
                if !task.report(violation).is_some_and(|failed| fuzzer.settle(failed)) {
                    return Err("a replay failed another check than its run".into());
                }
                start = Instant::now();
            }
            Some(FuzzOutcome::OnlyExecutionIsSafe) => return check::trusted(task.problem),
            Some(FuzzOutcome::Stuck(_)) if task.problem.ignores_obstacles => return check::trusted(task.problem),
            Some(FuzzOutcome::Stuck(what)) => return Err(format!("the only execution ends at {what}").into()),
            None if start.elapsed() >= task.budget().fuzzing
                && !fuzzer.is_on_only_execution()
                && !fuzzer.is_gaining()
                && !std::mem::replace(&mut has_faded, true) =>
            {
                (task.notify)(Notice::LowerPriority)
            }
            None => {}
        }
    }
    Err("it has made all its runs".into())
}
