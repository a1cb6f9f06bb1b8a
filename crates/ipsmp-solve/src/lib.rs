//! Internal to ipsmp, with no stable API: the engines, and the portfolio that runs them side by side.

mod budget;
mod engines;
mod features;
mod minimise;
mod optimise;
mod options;
mod portfolio;
mod task;

pub use budget::Budget;
use ipsmp_check::{Conclusion, Problem};
use ipsmp_ir::{InputError, Obligation, Program};
pub use options::*;
pub use portfolio::{SURVEY, engine_names, is_whole_program};

/// Decides a program in the executable form. It forks workers, and ends them before it returns.
pub fn solve(
    program: &Program,
    options: &SolveOptions,
    progress: &mut dyn FnMut(Progress),
) -> Result<Solved, InputError> {
    ipsmp_smt::version::check_z3_version().map_err(|error| InputError::new(error.to_string()))?;

    progress(Progress { phase: "encoding", engines: Vec::new(), findings: Vec::new() });
    let problem = Problem::new(program, options.budget.replay_limits());
    let solved = portfolio::run(&problem, options, progress)?;
    let is_blocked = matches!(solved.hindrance, Some(Hindrance::Obstacle | Hindrance::UndefinedBehaviour));
    if !is_blocked || options.stage.has_no_clauses() {
        return Ok(Solved { flat: problem.into_flat(), ..solved });
    }
    // There is no proof. But a violation may lie before the obstacle, and a proof that none does ends the search.
    let rest = portfolio::run(&problem.ignoring_obstacles(), options, progress)?;
    let open = rest.open.clone().map(|open| open.into_iter().chain([Obligation::Obstacle]).collect());
    Ok(Solved { open, ..if let Conclusion::Violated(_) = rest.conclusion { rest } else { solved } })
}
