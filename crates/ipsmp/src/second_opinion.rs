//! Hands a proof, as the user will see it, to the concrete runs that must not contradict it.

use std::time::Duration;

use ipsmp_audit::Claims;
use ipsmp_check::Conclusion;
use ipsmp_ir::Program;
use ipsmp_report::c_expression::{Printed, hole_over_positions};
use ipsmp_solve::{Budget, Solved};

/// The runs get this fraction of the time that the answer took, within the budget.
const SHARE: u32 = 60;

/// An error says what is wrong with the answer.
pub(crate) fn ask(
    program: &Program,
    solved: &Solved,
    printed: &Printed,
    time_so_far: Duration,
    budget: &Budget,
) -> Result<(), String> {
    let mut predicates = printed.predicates.iter().filter(|predicate| predicate.is_spelled_out);
    if !matches!(solved.conclusion, Conclusion::Holds(_)) {
        return predicates.try_for_each(|predicate| ipsmp_audit::check_syntax(&predicate.expression));
    }
    let filling = |hole| Some((hole, hole_over_positions(program, &solved.conclusion, hole)?));
    let claims = Claims {
        invariants: printed
            .invariants
            .iter()
            .map(|invariant| (invariant.location, invariant.expression.clone()))
            .collect(),
        predicates: predicates.map(|predicate| (predicate.template, predicate.expression.clone())).collect(),
        holes: program.holes.keys().filter_map(filling).collect(),
    };
    ipsmp_audit::second_opinion(program, solved.flat.as_ref(), &claims, budget.second_opinion.min(time_so_far / SHARE))
}
