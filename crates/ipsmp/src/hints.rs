//! What a user can do about a violation, if the program is meant to be as it is, and about checks that are open.

use ipsmp_check::Conclusion;
use ipsmp_ir::{Choice, Failure, Function, Hazard, InputKind, Program, Replay, Shown};
use ipsmp_report::{CheckStatus, Outcome, bodiless, open_checks};

use crate::claim::{UNDEFINED, narrowest_check};
use crate::problem::Problem;

const TESTING_RESULTS: &str = "a call that fails writes nothing, so test the result of `scanf`, `fgets` and their kin";
const DECLARING_INPUTS: &str =
    "if the value is an input, set it with `__VERIFIER_nondet_memory(p, n)` or from a function without a body";
const GRANTING_ALLOCATIONS: &str = "an allocation fails in this execution; `--allocation succeeds` rules that out";
const DESCRIBING_POINTERS: &str = "a clause follows a pointer that may have no object; describe it first, as in \
    `__CPROVER_requires(__CPROVER_is_fresh(p, sizeof *p))`, or with `__CPROVER_r_ok` if it may alias";

const GIVING_BODIES: &str = "give an unsupported function a body of your own with `--stubs`";
const NARROWING: &str = "for an open check, raise `--timeout`, state what its function needs as a contract, or start nearer \
    to it with `--entry`; the manual's page unknown.md has more";

pub(crate) fn for_open_checks(program: &Program, outcome: &Outcome) -> Vec<String> {
    let open = || outcome.checks.iter().filter(|check| check.status == CheckStatus::Unknown);
    let has = |kind| open().any(|check| check.kind == kind);
    let hints = [
        bodiless::hint(program).filter(|_| has(open_checks::UNSUPPORTED) || has(open_checks::NOT_FOLLOWED)),
        has(open_checks::UNSUPPORTED).then(|| GIVING_BODIES.to_owned()),
        open().any(|check| check.hindrance.is_some()).then(|| NARROWING.to_owned()),
    ];
    hints.into_iter().flatten().collect()
}

pub(crate) fn of(problem: &Problem, program: &Program, conclusion: &Conclusion) -> Vec<String> {
    let Conclusion::Violated(replay) = conclusion else { return Vec::new() };
    let mut hints = Vec::new();
    if problem.load.allocation_may_fail && has_failed_allocation(program, replay) {
        hints.push(GRANTING_ALLOCATIONS.to_owned());
    }
    let Some(Failure::Check(id)) = conclusion.failure() else { return hints };
    if follows_null_in_clause(replay) {
        hints.push(DESCRIBING_POINTERS.to_owned());
        return hints;
    }
    let check = &program.specification.checks[id];
    if check.hazard == Some(Hazard::Uninitialised) {
        if values(program, replay).any(|(kind, _)| matches!(kind, InputKind::Library { .. })) {
            hints.push(TESTING_RESULTS.to_owned());
        }
        hints.push(DECLARING_INPUTS.to_owned());
    }
    // A pragma or a proof's Makefile asks for its checks itself.
    let is_asked_for = problem.load.proof.is_some() || !program.specification.switches.is_empty();
    if let Some(named) = narrowest_check(&check.name).filter(|_| !is_asked_for && is_default(problem, &check.name)) {
        let others = if named.name == UNDEFINED { ", with the rest of undefined behaviour" } else { "" };
        hints.push(format!("this check is on by default; `--no-check {}` turns it off{others}", named.name));
    }
    hints
}

fn follows_null_in_clause(replay: &Replay) -> bool {
    let Some(last) = replay.executions.last() else { return false };
    // All that a statement calls is part of a clause, but for the function that it is about.
    let is_in_clause = last.stack.iter().enumerate().find_map(|(depth, frame)| {
        let subject = frame.function.strip_prefix(Function::CONTRACT_OF)?;
        Some(last.stack[..depth].last().is_none_or(|callee| callee.function != subject))
    });
    is_in_clause == Some(true) && last.explanation.as_ref().is_some_and(|it| it.lacks_object)
}

pub(crate) fn has_failed_allocation(program: &Program, replay: &Replay) -> bool {
    values(program, replay).any(|(kind, value)| matches!(kind, InputKind::AllocationFailure { .. }) && value != 0)
}

/// The numbers that the environment chose.
fn values<'a>(program: &'a Program, replay: &'a Replay) -> impl Iterator<Item = (&'a InputKind, i128)> {
    replay.executions.iter().flat_map(|execution| &execution.choices).filter_map(|choice| match choice {
        Choice::Value { site, value: Shown::Number { value, .. } } => Some((&program.inputs[*site].kind, *value)),
        _ => None,
    })
}

fn is_default(problem: &Problem, pass: &str) -> bool {
    let without_defaults = problem.clone().no_check("all").load_options();
    without_defaults.is_ok_and(|options| options.specification.checks.values().all(|check| check.name != pass))
}
