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

use ipsmp_check::{Checked, GaveUp, check};

use self::fuzzer::{FuzzOutcome, Fuzzer};
use crate::task::{Notice, Task};

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let code = task.problem.code();
    let mut fuzzer = Fuzzer::new(&code, task.seed.into(), task.budget().memory_part, &task.options.samples);
    let (mut has_faded, mut start) = (false, std::time::Instant::now());
    loop {
        let outcome = fuzzer.run_for(task.budget().fuzzing);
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
                start = std::time::Instant::now();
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
}
