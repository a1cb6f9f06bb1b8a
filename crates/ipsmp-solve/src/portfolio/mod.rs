//! Runs engines in worker processes until one has a checked answer.

mod scheduler;
mod share;
mod table;
mod worker;

use std::time::Instant;

use ipsmp_check::{Conclusion, Problem};
use ipsmp_ir::{Function, InputError, Program};

pub use self::table::SURVEY;
use self::table::{ENGINES, Input, OPTIMISER, PLAIN_SPACER, Setting};
use crate::engines::clauses::external;
use crate::features::Features;
use crate::{Hindrance, Progress, SolveOptions, Solved};

const AUTO: &str = "auto";
/// The variable that lists engines and settings for `auto` to do without, to measure what they add.
const LEFT_OUT: &str = "IPSMP_WITHOUT_ENGINES";
/// In statements.
const LARGE_PROGRAM: usize = 2500;
/// Its clauses may take seconds to make, and no solver is likely to decide them whole.
const WHOLE_PROGRAM: usize = 12_000;

/// What an engine is given.
#[derive(Clone, Copy)]
struct Context<'a> {
    problem: &'a Problem<'a>,
    features: Features,
    options: &'a SolveOptions,
}

/// A setting that is to run, with its share.
#[derive(Clone, Copy)]
struct Entrant<'a> {
    setting: &'static Setting,
    weight: u32,
    context: Context<'a>,
}

/// The values of `--engine`, each with a line of help. An engine with several settings is followed by those.
pub fn engine_names() -> Vec<(&'static str, &'static str)> {
    let mut names = vec![(AUTO, "a portfolio of the engines below")];
    for engine in ENGINES {
        names.push((engine.name, engine.help));
        names.extend(engine.settings.iter().filter(|it| it.name != engine.name).map(|it| (it.name, it.help)));
    }
    names
}

pub fn is_whole_program(program: &Program) -> bool {
    program.functions.values().flat_map(Function::instructions).nth(WHOLE_PROGRAM).is_some()
        && ipsmp_abstract::can_survey(program)
}

fn settings() -> impl Iterator<Item = &'static Setting> {
    ENGINES.iter().flat_map(|engine| engine.settings)
}

/// What this value of `--engine` stands for.
fn asked_for(name: &str) -> impl Iterator<Item = &'static Setting> {
    // `spacer` is promised to be the paper's method, the baseline of every comparison.
    let name = if name == PLAIN_SPACER.engine() { PLAIN_SPACER.name } else { name };
    settings().filter(move |setting| setting.is_named(name))
}

pub fn run(
    problem: &Problem,
    options: &SolveOptions,
    progress: &mut dyn FnMut(Progress),
) -> Result<Solved, InputError> {
    if let Some(solved) = before_flattening(problem, options, progress)? {
        return Ok(solved);
    }
    let context = Context { problem, features: Features::of(problem), options };
    log::debug!("{:?}", context.features);
    let mut entrants = choose(context)?;
    let pairs = problem.with_pairs_of_threads();
    if let Some(problem) = &pairs {
        let others = choose(Context { problem, features: Features::of(problem), options })?;
        entrants.extend(others.into_iter().filter(|entrant| entrant.setting.input == Input::Clauses));
    }
    let first = decide(context, &entrants, progress);
    if options.goals.is_empty() || !matches!(first.conclusion, Conclusion::Holds(_)) {
        return Ok(first);
    }
    let deadline = options.budget.ending_within(options.budget.optimising).deadline;
    let better = scheduler::race(context, deadline, &[Entrant { setting: &OPTIMISER, weight: 1, context }], progress);
    Ok(if let Conclusion::Holds(_) = better.conclusion {
        Solved { engine: first.engine, undefined: first.undefined, ..better }
    } else {
        first
    })
}

/// The engines that run a large program need not wait for its clauses. They get about as long as those take.
fn before_flattening(
    problem: &Problem,
    options: &SolveOptions,
    progress: &mut dyn FnMut(Progress),
) -> Result<Option<Solved>, InputError> {
    let features = Features { is_large: true, ..Features::of_executable(problem) };
    let (size, is_opening) = (features.statements, options.stage.has_no_clauses());
    let is_only = is_opening
        || asked_for(&options.engine).any(|setting| setting.input == Input::Program && setting.decides(&features));
    let is_worthwhile = size >= LARGE_PROGRAM && (is_only || options.engine == AUTO && features.has_outside);
    if features.has_holes || !(is_opening || is_worthwhile) {
        return Ok(None);
    }
    let (context, budget) = (Context { problem, features, options }, &options.budget);
    let mut entrants = choose(context)?;
    entrants.retain(|entrant| entrant.setting.input == Input::Program);
    let deadline =
        if is_only { budget.deadline } else { budget.ending_within(budget.for_each_statement * size as u32).deadline };
    let solved = scheduler::race(context, deadline, &entrants, progress);
    let is_hindered = matches!(solved.hindrance, Some(Hindrance::Obstacle | Hindrance::Surveyed));
    let is_over = is_only || deadline == budget.deadline || is_hindered;
    Ok(Some(solved).filter(|solved| is_over || is_settled(solved)))
}

/// It has a verdict, or has ruled out all that it was asked about.
fn is_settled(solved: &Solved) -> bool {
    !matches!(solved.conclusion, Conclusion::Unknown(_)) || solved.open.as_ref().is_some_and(|open| open.is_empty())
}

fn decide(context: Context, chosen: &[Entrant], progress: &mut dyn FnMut(Progress)) -> Solved {
    let options = context.options;
    // On a Boolean program the least solution is quickly found, and is the answer that users expect.
    if options.engine == AUTO && context.features.widest_state == Some(1) {
        let end = Instant::now() + options.budget.head_start;
        let deadline = Some(options.budget.deadline.map_or(end, |own| own.min(end)));
        let alone: Vec<_> = chosen.iter().copied().filter(|it| it.setting.gives_least_solution).collect();
        let solved = scheduler::race(context, deadline, &alone, progress);
        if is_settled(&solved) {
            return solved;
        }
    }
    scheduler::race(context, options.budget.deadline, chosen, progress)
}

fn choose(context: Context) -> Result<Vec<Entrant>, InputError> {
    let (Context { problem, features, options }, name) = (context, &context.options.engine);
    let entrant = |setting: &'static Setting| {
        // The hole that flattening makes for threads is none of the program's.
        let has_holes =
            if setting.input == Input::Clauses { features.has_holes } else { !problem.executable.holes.is_empty() };
        let context = Context { features: Features { has_holes, ..features }, ..context };
        Entrant { setting, weight: (setting.share)(&context.features, options), context }
    };
    if name != AUTO && asked_for(name).next().is_none() {
        return Err(InputError::new(format!("there is no engine named `{name}`")));
    }
    // Termination is decided apart from the rest, and the user's engine may know only one of the two.
    let mut chosen = Vec::from_iter(asked_for(name).filter(|setting| setting.decides(&features)).map(entrant));
    if chosen.is_empty() {
        options.solver_command.iter().try_for_each(|command| external::check_command(command))?;
        let left_out = std::env::var(LEFT_OUT).unwrap_or_default();
        let is_wanted =
            |setting: &&Setting| setting.decides(&features) && !left_out.split(',').any(|it| setting.is_named(it));
        return Ok(settings().filter(is_wanted).map(entrant).filter(|entrant| entrant.weight > 0).collect());
    }
    for Entrant { setting, .. } in &chosen {
        match (&options.solver_command, setting.uses_solver_command) {
            (None, true) => return Err(InputError::new(format!("the engine `{name}` needs --solver-command"))),
            (Some(_), false) => {
                return Err(InputError::new(format!("the engine `{name}` does not use --solver-command")));
            }
            (Some(command), true) => external::check_command(command)?,
            (None, false) => {}
        }
        (setting.check_fit)(problem)?;
    }
    // What the user asks for runs even where the portfolio would leave it out.
    if chosen.iter().all(|entrant| entrant.weight == 0) {
        return Ok(chosen.into_iter().map(|entrant| Entrant { weight: 1, ..entrant }).collect());
    }
    chosen.retain(|entrant| entrant.weight > 0);
    Ok(chosen)
}
