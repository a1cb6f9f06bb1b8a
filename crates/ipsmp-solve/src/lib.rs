//! Internal to ipsmp, with no stable API: engines, the portfolio and the checker.

mod options;

use ipsmp_chc::{Conclusion, System};
use ipsmp_ir::{InputError, Program};
pub use options::*;

/// Decides a program in the executable form. It forks workers, and ends them before it returns.
pub fn solve(_: &Program, _: &SolveOptions, _progress: &mut dyn FnMut(Progress)) -> Result<Solved, InputError> {
    let conclusion = Conclusion::Unknown("no engine is built in".to_owned());
    Ok(Solved { conclusion, engine: String::new(), warnings: Vec::new(), phases: Vec::new() })
}

/// The exact clauses of a program in the executable form, for other solvers.
pub fn export(_: &Program) -> Result<System, InputError> {
    Err(InputError::new("no encoder is built in"))
}

/// The values of `--engine`, each with a line of help.
pub fn engine_names() -> Vec<(&'static str, &'static str)> {
    vec![("auto", "a portfolio of all engines"), ("spacer", "the paper's method: Spacer alone")]
}
