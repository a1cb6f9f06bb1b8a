//! Internal to ipsmp, with no stable API: abstract interpretation of whole programs, after Cousot and Cousot, POPL 1977.
//!
//! The [search](search) guesses an invariant for each loop and a summary for each call. The [check](check) then
//! [walks](walk) each function once more, and shows that the guesses are closed under its statements. Only what the
//! check finds counts. So a proof trusts the [steps](step), [calls] and [inclusion], and no [merge] or guess.

mod calls;
mod check;
mod inclusion;
mod memory;
mod merge;
mod numbers;
mod outline;
mod partitions;
mod search;
mod step;
mod summary;
mod survey;
mod walk;
mod world;

use std::time::Instant;

use ipsmp_ir::{Function, Instruction, IntegerModel, Program};

pub use self::numbers::Range;
pub use self::search::Effort;
pub use self::survey::{Doubt, Known, Quantity, Spot, Survey, Values};
use self::world::World;

/// Why there is no survey.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// It has holes, threads, mathematical integers or an outside, or must terminate, or has integers of nearly 128 bits.
    Unfit,
    /// The entry function itself was too hard.
    TooHard,
    /// The check refused a guess that the search had accepted, which is a fault of ours.
    NotClosed,
}

pub fn can_survey(program: &Program) -> bool {
    let has_threads = |it: &Instruction| it.thread_step().is_some();
    let mut variables = program.functions.values().flat_map(|function| function.variables.values());
    program.integers == IntegerModel::Machine
        && variables.all(|it| Range::can_describe(it.ty.width()))
        && program.holes.is_empty()
        && !program.must_terminate()
        && !program.specification.has_outside()
        && !program.functions.values().flat_map(Function::instructions).any(has_threads)
}

/// Of a program in the executable form. As the deadline nears, it follows fewer calls.
pub fn survey(program: &Program, effort: Effort, deadline: Option<Instant>) -> Result<Survey, Refusal> {
    survey_with(program, effort, deadline, None)
}

/// It also gathers the values of each variable.
pub fn survey_with(
    program: &Program,
    effort: Effort,
    deadline: Option<Instant>,
    values: Option<&mut Values>,
) -> Result<Survey, Refusal> {
    if !can_survey(program) {
        return Err(Refusal::Unfit);
    }
    log::trace!(target: "surveyed", "{program}");
    let functions = program.functions.values().map(Function::without_shadows).collect();
    let plain = program.with_functions(functions);
    let world = World::of(&plain);
    let (summaries, root) = search::run(&world, effort, deadline).ok_or(Refusal::TooHard)?;
    check::run(&world, &summaries, root, values).ok_or(Refusal::NotClosed)
}
