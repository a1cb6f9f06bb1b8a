//! Abstract interpretation of the whole program. Without a proof, it still tells which checks hold.

use std::time::Instant;

use ipsmp_abstract::{Effort, Refusal};
use ipsmp_check::{Checked, GaveUp, surveyed};

use crate::Finding;
use crate::task::{Notice, Task};

/// The part of the time that the search gets. The check of its states takes the rest.
const FOR_SEARCH: f64 = 0.7;

pub fn run(task: &mut Task, effort: Effort) -> Result<Checked, GaveUp> {
    let now = Instant::now();
    let deadline = task.budget().deadline.map(|end| now + end.saturating_duration_since(now).mul_f64(FOR_SEARCH));
    let survey =
        ipsmp_abstract::survey(task.problem.executable, effort, deadline).map_err(|refusal| match refusal {
            Refusal::Unfit => "it needs machine integers, one thread, no holes and no outside",
            Refusal::TooHard => "it found no invariant for a loop of the entry function",
            Refusal::NotClosed => "its states failed the check for closure",
        })?;
    let proof = surveyed::proof(task.problem, &survey);
    (task.notify)(Notice::Found(Finding::Survey(survey)));
    proof
}
