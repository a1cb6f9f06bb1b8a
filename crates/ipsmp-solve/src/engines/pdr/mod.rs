//! Property-directed reachability (IC3) on single bits, for programs that are only loops over scalars.

mod constants;
mod frames;
mod search;
mod transitions;

use ipsmp_chc::{Sort, Theory};

use self::search::{Outcome, search};
use self::transitions::Transitions;
use crate::check::{self, Checked};
use crate::task::{GaveUp, Task};
use crate::unrolling::Unrolling;

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let (problem, theory) = (task.problem, Theory::BitVectors);
    let system = &problem.encoding(theory)?.system;
    let is_bits = |sort: Sort| matches!(sort, Sort::Bool | Sort::Bits(_));
    if !Unrolling::new(system).is_linear || !system.subterms().iter().all(|term| is_bits(term.sort())) {
        return Err("it needs a program without procedures, holes, arrays and floats".into());
    }
    let transitions = Transitions::new(system, &constants::find(system));
    match search(&transitions) {
        Outcome::Unreachable(cubes) => check::model(problem, theory, transitions.model(&cubes)),
        Outcome::Reachable(steps) => check::derivation(problem, theory, &transitions.derivation(&steps)),
    }
}
