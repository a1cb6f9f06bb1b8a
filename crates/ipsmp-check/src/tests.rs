//! Claims that cover too little must not pass.

use std::iter::empty;
use std::time::Duration;

use ipsmp_chc::{Model, Theory};
use ipsmp_interp::ReplayLimits;
use ipsmp_ir::Program;

use crate::bounded::{Coverage, Prefix, induction};
use crate::conclusion::Evidence;
use crate::unwound::Unwinder;
use crate::{Answer, Basis, Checked, Problem, check};

/// Counts from 1 to 4, and asserts that the count is never this.
fn counter(forbidden: i32) -> Program {
    let text = format!(
        r#"program entry function0 pointers 64
        function0: "f" () from block0 {{
          v0: i32 signed
          v1: i1 boolean
          block0: {{ v0 = 0i32 jump block1 }}
          block1: {{
            v0 = add v0, 1i32
            v1 = ne v0, {forbidden}i32
            assert v1
            v1 = ne v0, 4i32
            branch v1, block1, block2
          }}
          block2: {{ exit }}
        }}"#
    );
    text.parse().unwrap()
}

fn basis(checked: Checked) -> Option<Basis> {
    if let Evidence::Exhaustive(basis) = checked.0 { Some(basis) } else { None }
}

#[test]
fn a_bound_passes_only_if_no_execution_fails_or_goes_beyond_it() {
    for (forbidden, bound) in [4, 9].into_iter().flat_map(|forbidden| (0..8).map(move |bound| (forbidden, bound))) {
        let program = counter(forbidden);
        let problem = Problem::new(&program, ReplayLimits::default());
        let mut prefix = Prefix::new(&problem, Theory::Integers).unwrap();
        for _ in 0..bound {
            prefix.extend();
        }
        // The first step leads to the loop.
        assert_eq!(matches!(prefix.check(), Ok(Coverage::Whole(_))), forbidden == 9 && bound > 4, "{bound} steps");
        let unwinder = Unwinder::new(&problem, Theory::Integers, &[], ReplayLimits::default()).unwrap();
        let checked = unwinder.unwind(&mut |_, round, _| round <= bound).unwrap().check();
        assert_eq!(checked.ok().and_then(basis).is_some(), forbidden == 9 && bound >= 3, "{bound} more rounds");
    }
}

#[test]
fn induction_proves_nothing_false_at_any_depth_or_with_false_lemmas() {
    let program = counter(4);
    let problem = Problem::new(&program, ReplayLimits::default());
    let nothing = Model::uniform(&problem.encoding(Theory::Integers).unwrap().system, false);
    for depth in 0..8 {
        assert!([None, Some(&nothing)].iter().all(|it| induction(&problem, Theory::Integers, *it, depth).is_err()));
    }
}

#[test]
fn paths_without_any_formula_are_trusted() {
    let program = counter(9);
    let checked = check::paths(&Problem::new(&program, ReplayLimits::default()), [], Some(empty()), Duration::MAX);
    assert_eq!(basis(checked.unwrap()), Some(Basis::Trusted));
}

#[test]
fn a_proof_that_ignores_obstacles_is_no_verdict() {
    let program = counter(9);
    let problem = Problem::new(&program, ReplayLimits::default()).ignoring_obstacles();
    assert!(matches!(check::trusted(&problem).unwrap().into_answer(&problem, false), Answer::OnlyObstaclesRemain));
}
