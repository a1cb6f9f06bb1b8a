//! What a user can do about a violation, if the program is meant to be as it is.

use ipsmp_check::Conclusion;
use ipsmp_ir::{Failure, Hazard, Obligation, Program};

use crate::claim::narrowest_check;
use crate::problem::Problem;

const DECLARING_INPUTS: &str =
    "if the value is an input, set it with `__VERIFIER_nondet_memory(p, n)` or from a function without a body";

pub(crate) fn of(problem: &Problem, program: &Program, conclusion: &Conclusion) -> Vec<String> {
    let Some(Obligation::Failure(_, Failure::Check(id))) = conclusion.failed_obligation() else { return Vec::new() };
    let (check, mut hints) = (&program.specification.checks[id], Vec::new());
    if check.hazard == Some(Hazard::Uninitialised) {
        hints.push(DECLARING_INPUTS.to_owned());
    }
    if let Some(named) = narrowest_check(&check.name).filter(|_| is_default(problem, &check.name)) {
        hints.push(format!("this check is on by default; `--no-check {}` turns it off", named.name));
    }
    hints
}

fn is_default(problem: &Problem, pass: &str) -> bool {
    let without_defaults = problem.clone().no_check("all").load_options();
    without_defaults.is_ok_and(|options| options.specification.checks.values().all(|check| check.name != pass))
}
