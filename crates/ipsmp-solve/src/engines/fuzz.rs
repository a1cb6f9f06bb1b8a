//! Concrete runs on random inputs.

use std::time::Duration;

use ipsmp_interp::{Code, FuzzOutcome, Fuzzer};

use crate::check::{self, Checked};
use crate::task::{GaveUp, Task};

pub const NAME: &str = "fuzz";

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let code = Code::new(task.problem.executable);
    let mut fuzzer = Fuzzer::new(&code, 0);
    loop {
        match fuzzer.run_for(Duration::from_secs(1)) {
            Some(FuzzOutcome::Violation(claim)) => return check::counterexample(task.problem, &claim),
            Some(FuzzOutcome::OnlyExecutionIsSafe) => return check::exhaustion(task.problem, []),
            Some(FuzzOutcome::Stuck(what)) => return Err(format!("the only execution ends at {what}").into()),
            None => {}
        }
    }
}
