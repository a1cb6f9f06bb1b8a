//! Concrete runs on random inputs.

use std::time::Duration;

use ipsmp_interp::{Code, FuzzOutcome, Fuzzer};

use crate::check::{self, Checked};
use crate::task::{GaveUp, Notice, Task};

pub const NAME: &str = "fuzz";
/// Most bugs that random runs find at all, they find within this time.
const SLICE: Duration = Duration::from_millis(700);

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let code = Code::new(task.problem.executable);
    let mut fuzzer = Fuzzer::new(&code, 0);
    let mut has_faded = false;
    loop {
        match fuzzer.run_for(SLICE) {
            Some(FuzzOutcome::Violation(claim)) => return check::counterexample(task.problem, &claim),
            Some(FuzzOutcome::OnlyExecutionIsSafe) => return check::trusted(task.problem),
            Some(FuzzOutcome::Stuck(what)) => return Err(format!("the only execution ends at {what}").into()),
            None if !fuzzer.is_on_only_execution() && !std::mem::replace(&mut has_faded, true) => {
                (task.notify)(Notice::Fading)
            }
            None => {}
        }
    }
}
