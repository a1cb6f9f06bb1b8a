//! The child's side of a run: from files to an answer that is plain data.
//!
//! Terms are never freed and LLVM and Z3 may crash, so all of this happens in a process of its own.

use std::cell::RefCell;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::thread;
use std::time::{Duration, Instant};

use ipsmp_check::Conclusion;
use ipsmp_ir::{BackTranslation, InputError, Program, Replay};
use ipsmp_process::Sender;
use ipsmp_report::assemble::{self, Packed};
use ipsmp_report::c::{TemplateBody, decompile_templates};
use ipsmp_report::c_expression::Printed;
use ipsmp_report::{Artifact, Verdict};
use ipsmp_solve::{Budget, SolveOptions, Solved};
use serde::{Deserialize, Serialize};

use crate::check_table::CheckTable;
use crate::options::{Encoding, Options};
use crate::problem::Problem;
use crate::{artifacts, claim, goals, hints, idleness, keep_going, reachability, second_opinion, undefined};

#[derive(Serialize, Deserialize)]
pub(crate) enum Message {
    Phase {
        name: String,
        engines: Vec<String>,
    },
    Loaded {
        sources: Vec<OsString>,
        warnings: Vec<String>,
        fingerprint: Option<String>,
    },
    /// The answer if a limit is reached before it has been written out in full.
    Provisional(Packed),
    Verified(Packed),
    Encoded(String),
    Fingerprint(String),
    /// These are to be decided one by one.
    Parts(Vec<ipsmp_llvm::Part>),
    Interfaces(Vec<ipsmp_llvm::Interface>),
    Rejected(InputError),
    /// A fault in ipsmp itself, by which there is no answer.
    Fault(String),
}

pub(crate) fn verify(
    problem: &Problem,
    options: &Options,
    deadline: Option<Instant>,
    sender: &mut Sender<Message>,
) -> Result<Message, InputError> {
    let start = Instant::now();
    if let Some(reason) = obstacle(problem) {
        return Ok(Message::Verified(Packed::new(assemble::unknown(reason, problem.integer_model()))));
    }
    let Instrumented { mut program, bodies, back, parts, had_operations } = load(problem, sender)?;
    // Parts would each fill the holes in their own way.
    if !parts.is_empty() && program.holes.is_empty() {
        return Ok(Message::Parts(parts));
    }
    let solving = SolveOptions { goals: goals::of(options, &program)?, ..solve_options(options, deadline) };
    if options.keeps_going {
        ipsmp_passes::place_assertions_at_calls(&mut program);
    }
    let mut table = CheckTable::new(&program);
    let mut solved = solve(&program, &mut table, (problem, options.keeps_going), (&solving, &back), sender)?;
    if table.all().is_empty() {
        solved.warnings.extend(idleness::warning(&program, had_operations));
    }
    let claim = matches!(solved.conclusion, Conclusion::Holds(_)).then(|| claim::of(&program));
    announce(sender, "reporting", &[]);
    // With templates, the predicates are the answer.
    if matches!(solved.conclusion, Conclusion::Holds(_)) && program.templates.is_empty() {
        let mut bare = assemble::concluded(&program, Printed::default(), &solved.conclusion, problem.integer_model());
        bare.engine = Some(solved.engine.clone());
        bare.claim = claim.clone();
        bare.warnings = solved.warnings.clone();
        options.keeps_going.then(|| table.fill(&mut bare));
        bare.warnings.push("a limit was reached before the proof's invariants and files were written".to_owned());
        sender.send(&Message::Provisional(Packed::new(bare)));
    }
    if options.keeps_going && !options.ignores_reachability {
        announce(sender, "looking for unreachable checks", &[]);
        table.find_unreachable(|proved| reachability::unreachable(&program, proved, &solving, start.elapsed()));
        announce(sender, "reporting", &[]);
    }
    let printed = Printed::of(&program, &bodies, &solved.conclusion);
    if let Err(finding) = second_opinion::ask(&program, &solved, &printed, start.elapsed(), &solving.budget) {
        return Ok(Message::Fault(format!("had an answer from {}, but {finding}", solved.engine)));
    }
    if matches!(solved.conclusion, Conclusion::Holds(_)) {
        solved.warnings.extend(goals::hints(&printed, &solving.goals));
    }
    let mut outcome = assemble::concluded(&program, printed, &solved.conclusion, problem.integer_model());
    outcome.engine = (outcome.verdict != Verdict::Unknown).then(|| solved.engine.clone());
    outcome.warnings = solved.warnings.clone();
    outcome.claim = claim;
    outcome.hints = hints::of(problem, &program, &solved.conclusion);
    if options.keeps_going || outcome.verdict == Verdict::Unknown && !program.specification.checks.is_empty() {
        table.fill(&mut outcome);
    }
    goals::tell(&mut outcome, &program, &solving.goals, &solved.optimal);
    undefined::tell(&mut outcome, &program, &solved, &solving.budget);
    artifacts::attach(&mut outcome, problem, options, &program, &solved.conclusion);
    // The process is about to end, and freeing a large program takes time.
    drop(table);
    std::mem::forget((program, solved.flat));
    Ok(Message::Verified(Packed::new(outcome)))
}

/// Gives the verdict, and puts into the table what that shows of each check.
fn solve(
    program: &Program,
    table: &mut CheckTable,
    (problem, keeps_going): (&Problem, bool),
    (options, back): (&SolveOptions, &BackTranslation<Replay>),
    sender: &mut Sender<Message>,
) -> Result<Solved, InputError> {
    let sender = RefCell::new(sender);
    let mut solve = |program: &Program, time: Option<Duration>| {
        let options = SolveOptions {
            budget: time.map_or(options.budget, |time| options.budget.ending_within(time)),
            ..options.clone()
        };
        let on_progress = &mut |progress: ipsmp_solve::Progress| {
            announce(&mut sender.borrow_mut(), progress.phase, &progress.engines)
        };
        let decide = if program.must_terminate() { crate::termination::solve } else { ipsmp_solve::solve };
        let solved = decide(program, &options, on_progress)?;
        Ok(Solved { conclusion: solved.conclusion.translated(back), ..solved })
    };
    if !keeps_going {
        let solved = solve(program, None)?;
        if let Conclusion::Unknown(_) = solved.conclusion {
            table.record(table.all(), &solved.conclusion, solved.open.as_ref());
        }
        return Ok(solved);
    }
    keep_going::decide_each(program, table, options.budget.deadline, &mut solve, &mut |table, so_far| {
        let mut outcome = match so_far.conclusion {
            Conclusion::Violated(_) => {
                assemble::concluded(program, Printed::default(), &so_far.conclusion, problem.integer_model())
            }
            _ => assemble::unknown("a limit was reached".to_owned(), problem.integer_model()),
        };
        outcome.engine = outcome.verdict.holds().map(|_| so_far.engine.clone());
        outcome.hints = hints::of(problem, program, &so_far.conclusion);
        table.fill(&mut outcome);
        sender.borrow_mut().send(&Message::Provisional(Packed::new(outcome)));
    })
}

pub(crate) fn encode(
    problem: &Problem,
    encoding: Encoding,
    sender: &mut Sender<Message>,
) -> Result<Message, InputError> {
    let program = load(problem, sender)?.program;
    announce(sender, "encoding", &[]);
    let forms = ipsmp_check::Problem::new(&program, Default::default());
    let system = &forms.encoding(forms.exact_theory()).map_err(InputError::new)?.system;
    Ok(Message::Encoded(match encoding {
        Encoding::Chc => ipsmp_chc::smtlib::horn_clauses(system),
        Encoding::Sygus => ipsmp_chc::smtlib::sygus(system),
    }))
}

pub(crate) fn interfaces(problem: &Problem, sender: &mut Sender<Message>) -> Result<Message, InputError> {
    announce(sender, "compiling", &[]);
    let (interfaces, warnings) = ipsmp_llvm::interfaces(&problem.load_options()?)?;
    sender.send(&Message::Loaded { sources: Vec::new(), warnings, fingerprint: None });
    Ok(Message::Interfaces(interfaces))
}

pub(crate) fn fingerprint(problem: &Problem, sender: &mut Sender<Message>) -> Result<Message, InputError> {
    announce(sender, "compiling", &[]);
    Ok(Message::Fingerprint(ipsmp_llvm::fingerprint(&problem.load_options()?)?))
}

struct Instrumented {
    /// In the executable form.
    program: Program,
    /// Of the templates.
    bodies: Vec<TemplateBody>,
    back: BackTranslation<'static, Replay>,
    parts: Vec<ipsmp_llvm::Part>,
    had_operations: bool,
}

fn obstacle(problem: &Problem) -> Option<String> {
    problem.load.proof.as_ref()?.obstacle.clone()
}

fn load(problem: &Problem, sender: &mut Sender<Message>) -> Result<Instrumented, InputError> {
    obstacle(problem).map_or(Ok(()), |reason| Err(InputError::new(reason)))?;
    announce(sender, "compiling", &[]);
    let ipsmp_llvm::Loaded { mut program, warnings, sources, exemptions, parts, fingerprint } =
        ipsmp_llvm::load(&problem.load_options()?)?;
    sender.send(&Message::Loaded { sources: sources.into_iter().map(OsString::from).collect(), warnings, fingerprint });
    let had_operations = idleness::has_operations(&program);
    announce(sender, "expanding templates", &[]);
    ipsmp_passes::unroll_templates(&mut program);
    let purity = ipsmp_passes::check_templates(&program)?;
    let bodies = decompile_templates(&mut program, &|helper| purity.writes_through_parameters(helper));
    let back = ipsmp_passes::instrument(&mut program)?;
    exemptions.iter().for_each(|(file, lines, kind)| ipsmp_passes::exempt(&mut program, *file, lines, kind));
    Ok(Instrumented { program, bodies, back, parts, had_operations })
}

fn solve_options(options: &Options, deadline: Option<Instant>) -> SolveOptions {
    let defaults = SolveOptions::default();

    SolveOptions {
        engine: options.engine.clone().unwrap_or(defaults.engine),
        jobs: options.jobs.or_else(|| thread::available_parallelism().ok()).map_or(defaults.jobs, NonZeroUsize::get),
        budget: Budget::new(options.timeout, deadline, options.memory_bytes()),
        solver_command: options.solver_command.clone(),
        wants_certificate: options.artifacts.contains(&Artifact::Certificate),
        goals: Vec::new(),
    }
}

fn announce(sender: &mut Sender<Message>, phase: &str, engines: &[&str]) {
    let engines = engines.iter().map(|engine| (*engine).to_owned()).collect();
    sender.send(&Message::Phase { name: phase.to_owned(), engines });
}
