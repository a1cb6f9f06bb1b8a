use std::time::Duration;

use ipsmp_interp::{Code, replay};
use ipsmp_ir::{Choice, Shown};

use super::fuzzer::{FuzzOutcome, Fuzzer};
use crate::engines::execution::compile;

/// A slice of no time is one run, or one stride of a long run.
fn outcome(source: &str, runs: usize) -> Option<FuzzOutcome> {
    let program = compile(source);
    let code = Code::new(&program);
    let mut fuzzer = Fuzzer::new(&code, 0, 1 << 30, &[]);
    (0..runs).find_map(|_| fuzzer.run_for(Duration::ZERO))
}

/// The inputs of the last execution of a counterexample that replays.
fn violation(source: &str) -> Vec<i128> {
    let Some(FuzzOutcome::Violation(claim)) = outcome(source, 200_000) else { panic!("no violation in {source}") };
    let replay = replay(&Code::new(&compile(source)), &claim, Default::default()).unwrap();
    let number = |choice: &Choice| match choice {
        Choice::Value { value: Shown::Number { value, .. }, .. } => Some(*value),
        _ => None,
    };
    replay.executions.last().unwrap().choices.iter().filter_map(number).collect()
}

#[test]
fn comparisons_guide_inputs() {
    let source = "int main() { int x = input(), y = input(); assume(x == 123456); assert(x + y != 7654321); }";
    assert_eq!(violation(source), [123456, 7654321 - 123456]);
}

#[test]
fn counterexamples_are_shrunk() {
    assert_eq!(violation("int main() { int x = input(), y = input(); assert(x / 1000 < 77); return y; }"), [77000, 0]);
}

#[test]
fn idle_turns_are_dropped() {
    let source = "int main() { for (int step = 0;;) { if (input() == 3 + step) step++; assert(step < 3); } }";
    assert_eq!(violation(source), [3, 4, 5]);
}

#[test]
fn a_site_may_repeat_its_value() {
    let source = "int main() { int turns = 0; while (input()) turns++; assert(turns < 1500); }";
    assert!(violation(source).len() > 1500);
}

#[test]
fn long_runs_find_deep_bugs() {
    violation("int main() { unsigned x = 0, y = input(); while (x < 3000000) x += 2; assert(x + y != x); }");
}

#[test]
fn inputs_are_steered_to_forced_points() {
    violation(
        "bool PRED_TEMPLATE Reached(int x, int y) { return (x == 40 && y == 900) || synth(x, y); }
         int main() { int x = input(), y = input(); assume(Reached(x, y));
           assert(Reached(x + 17, y * 3)); assert(y < 900 * 200 || y % 7 == 0); }",
    );
}

#[test]
fn only_a_run_without_choices_is_a_proof() {
    let with = |body: &str| outcome(&format!("int main() {{ int cells[2]; cells[0] = 1; {body} }}"), 50);
    assert_eq!(with("input(); assert(cells[0]);"), Some(FuzzOutcome::OnlyExecutionIsSafe));
    assert_eq!(with("assert(input() * 0 == 0);"), None);
    assert_eq!(with("assert(cells[1] * 0 == 0);"), None);
    assert!(matches!(with("assert(cells[cells[0] + 1]);"), Some(FuzzOutcome::Stuck(_))));
    assert_ne!(with("assert((long)cells % 8 == 0);"), Some(FuzzOutcome::OnlyExecutionIsSafe));
}
