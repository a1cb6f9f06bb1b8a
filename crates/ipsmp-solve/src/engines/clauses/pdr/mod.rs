//! Property-directed reachability (IC3) on single bits, for programs that are only loops over scalars.
//!
//! See Bradley, "SAT-Based Model Checking without Unrolling", VMCAI 2011, and Eén, Mishchenko and Brayton,
//! "Efficient Implementation of Property Directed Reachability", FMCAD 2011.

mod constants;
mod frames;
mod search;
mod transitions;

use ipsmp_chc::Theory;
use ipsmp_check::{Checked, GaveUp, check};
use ipsmp_term::Sort;

use self::search::{Outcome, search};
use self::transitions::Transitions;
use crate::task::Task;

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let (problem, theory) = (task.problem, Theory::BitVectors);
    let system = &problem.encoding(theory)?.system;
    let is_bits = |sort: Sort| matches!(sort, Sort::Bool | Sort::Bits(_));
    if !system.is_linear() || !system.subterms().iter().all(|term| is_bits(term.sort())) {
        return Err("it needs a program without procedures, holes, arrays and floats".into());
    }
    let transitions = Transitions::new(system, &constants::find(system));
    match search(&transitions) {
        Outcome::Unreachable(cubes) => check::model(problem, theory, transitions.model(&cubes)),
        Outcome::Reachable(steps) => check::derivation(problem, theory, &transitions.derivation(&steps)),
    }
}
