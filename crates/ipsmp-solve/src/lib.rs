//! Internal to ipsmp, with no stable API: the engines, and the portfolio that runs them side by side.

mod budget;
mod engines;
mod features;
mod minimise;
mod options;
mod portfolio;
mod task;

pub use budget::Budget;
use ipsmp_check::Problem;
use ipsmp_ir::{InputError, Program};
pub use options::*;
pub use portfolio::engine_names;

/// Decides a program in the executable form. It forks workers, and ends them before it returns.
pub fn solve(
    program: &Program,
    options: &SolveOptions,
    progress: &mut dyn FnMut(Progress),
) -> Result<Solved, InputError> {
    ipsmp_smt::version::check_z3_version().map_err(|error| InputError::new(error.to_string()))?;

    progress(Progress { phase: "encoding", engines: Vec::new() });
    let problem = Problem::new(program, options.budget.replay_limits());
    let solved = portfolio::run(&problem, options, progress)?;
    Ok(Solved { flat: problem.into_flat(), ..solved })
}
