//! Runs engines in worker processes until one has a checked answer.

mod scheduler;
mod table;
mod worker;

use std::time::{Duration, Instant};

use ipsmp_chc::Conclusion;
use ipsmp_ir::InputError;

use self::table::{ENGINES, Engine};
use crate::engines::{bdd, external};
use crate::problem::Problem;
use crate::{Progress, SolveOptions, Solved};

const AUTO: &str = "auto";
/// On a Boolean program the decision procedure runs alone at first, as its answer is the least solution.
const BDD_HEAD_START: Duration = Duration::from_secs(1);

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
    external::check_options(options, chosen.iter().any(|(engine, _)| engine.name == external::NAME))?;
    if options.engine == bdd::NAME {
        bdd::check_fit(problem)?;
    }
    if options.engine == AUTO && problem.features.widest_state == Some(1) {
        let end = Instant::now() + BDD_HEAD_START;
        let brief =
            SolveOptions { deadline: Some(options.deadline.map_or(end, |own| own.min(end))), ..options.clone() };
        let alone: Vec<_> = chosen.iter().copied().filter(|(engine, _)| engine.name == bdd::NAME).collect();
        let solved = scheduler::race(problem, &brief, &alone, progress);
        if !matches!(solved.conclusion, Conclusion::Unknown(_)) {
            return Ok(solved);
        }
    }
    Ok(scheduler::race(problem, options, &chosen, progress))
}
