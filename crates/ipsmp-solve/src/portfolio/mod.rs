//! Runs engines in worker processes until one has a checked answer.

mod scheduler;
mod table;
mod worker;

use ipsmp_ir::InputError;

use self::table::{ENGINES, Engine};
use crate::problem::Problem;
use crate::{Progress, SolveOptions, Solved};

const AUTO: &str = "auto";

/// The values of `--engine`, each with a line of help.
pub fn engine_names() -> Vec<(&'static str, &'static str)> {
    [(AUTO, "a portfolio of the engines below")]
        .into_iter()
        .chain(ENGINES.iter().map(|engine| (engine.name, engine.help)))
        .collect()
}

pub fn run(
    problem: &Problem,
    options: &SolveOptions,
    progress: &mut dyn FnMut(Progress),
) -> Result<Solved, InputError> {
    let share = |engine: &Engine| match options.engine.as_str() {
        AUTO => (engine.share)(&problem.features, options),
        name => u32::from(name == engine.name),
    };
    let chosen: Vec<(&Engine, u32)> =
        ENGINES.iter().map(|engine| (engine, share(engine))).filter(|entry| entry.1 > 0).collect();
    if chosen.is_empty() && options.engine != AUTO {
        return Err(InputError::new(format!("there is no engine named `{}`", options.engine)));
    }
    Ok(scheduler::race(problem, options, &chosen, progress))
}
