//! Internal to ipsmp, with no stable API: engines, the portfolio and the checker.
//!
//! The portfolio forks a worker for each engine. An engine's answer is a claim until `check` has
//! turned it into a `Checked`, which nothing else can make.

mod arrays;
mod check;
mod derive;
mod engines;
mod guessing;
mod instances;
mod options;
mod polish;
mod portfolio;
mod problem;
mod task;
mod unrolling;

use ipsmp_chc::System;
use ipsmp_ir::{InputError, Program};
pub use options::*;
pub use portfolio::engine_names;
use problem::Problem;

/// Decides a program in the executable form. It forks workers, and ends them before it returns.
pub fn solve(
    program: &Program,
    options: &SolveOptions,
    progress: &mut dyn FnMut(Progress),
) -> Result<Solved, InputError> {
    ipsmp_smt::version::check_z3_version().map_err(|error| InputError::new(error.to_string()))?;

    progress(Progress { phase: "encoding", engines: Vec::new() });
    let problem = Problem::new(program);
    let solved = portfolio::run(&problem, options, progress)?;
    Ok(Solved { flat: problem.into_flat(), ..solved })
}

/// The clauses of a program in the executable form, for other solvers: over integers if that is
/// exact, else over bit-vectors.
pub fn export(program: &Program) -> Result<System, InputError> {
    let problem = Problem::new(program);
    Ok(problem.encoding(problem.exact_theory()).map_err(InputError::new)?.system.clone())
}
