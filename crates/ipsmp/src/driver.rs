//! The child's side of a run: from files to an answer that is plain data.
//!
//! Terms are never freed and LLVM and Z3 may crash, so all of this happens in a process of its own.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::thread;
use std::time::Instant;

use ipsmp_check::Reason;
use ipsmp_ir::InputError;
use ipsmp_llvm::{InputFile, LoadOptions, Loaded, Project, Target};
use ipsmp_passes::References;
use ipsmp_report::Artifact;
use ipsmp_report::assemble::{self, Packed};
use ipsmp_solve::{Budget, SolveOptions};

use crate::claim::Claim;
use crate::message::{Message, Refusal, Sender};
use crate::options::{Encoding, Options};
use crate::part::{self, Instrumented, Request};
use crate::problem::Problem;
use crate::scope::{self, Scope};
use crate::{library, modular};

pub(crate) fn verify(
    problem: &Problem,
    options: &Options,
    deadline: Option<Instant>,
    sender: Sender,
) -> Result<Message, Refusal> {
    let start = Instant::now();
    if let Some(reason) = obstacle(problem) {
        return Ok(Message::Verified(Packed::new(assemble::undecided(&reason, problem.integer_model()))));
    }
    let (context, load_options) = (ipsmp_llvm::new_context(), problem.load_options()?);
    announce(sender, "compiling");
    let (project, solving) = (Project::compile(&context, &load_options)?, solve_options(options, deadline));
    let loaded = match scope::of(&project, problem)? {
        Scope::AllFiles => project.load()?,
        Scope::Program(target) => load_program(project, &target)?,
        Scope::Targets(targets) => {
            let sources = project.sources().iter().map(OsString::from).collect();
            sender(Message::Loaded { sources, warnings: Vec::new(), fingerprint: None });
            let request = Request { problem, options, claim: &Claim::default(), start, sender: Some(sender) };
            return Ok(Message::Verified(Packed::new(library::decide(&project, targets, &request, &solving)?)));
        }
    };
    tell_of(&loaded, sender);
    let program = loaded.program;
    let request = Request { problem, options, claim: &Claim::of(&program), start, sender: Some(sender) };
    request.announce("expanding templates", &[]);
    Ok(Message::Verified(match program.contracts.is_empty() {
        true => part::decide(Instrumented::of(program)?, &request, &solving)?.outcome,
        false => Packed::new(modular::decide(&program, &request, &solving)?),
    }))
}

pub(crate) fn encode(problem: &Problem, encoding: Encoding, sender: Sender) -> Result<Message, Refusal> {
    refuse_obstacle(problem)?;
    let mut program = load(&problem.load_options()?, sender)?.program;
    if !program.contracts.is_empty() {
        let references = References::of(&program);
        let whole = ipsmp_passes::as_one_part(ipsmp_passes::parts(&references));
        program = ipsmp_passes::extract(&references, &ipsmp_passes::Part { spanning: Default::default(), ..whole });
    }
    let program = Instrumented::of(program)?.program;
    announce(sender, "encoding");
    let forms = ipsmp_check::Problem::new(&program, Default::default());
    let system = &forms.encoding(forms.exact_theory()).map_err(InputError::new)?.system;
    Ok(Message::Encoded(match encoding {
        Encoding::Chc => ipsmp_chc::smtlib::horn_clauses(system),
        Encoding::Sygus => ipsmp_chc::smtlib::sygus(system),
    }))
}

pub(crate) fn fingerprint(problem: &Problem, sender: Sender) -> Result<Message, Refusal> {
    announce(sender, "compiling");
    Ok(Message::Fingerprint(ipsmp_llvm::fingerprint(&problem.load_options()?)?))
}

fn obstacle(problem: &Problem) -> Option<Reason> {
    let unsupported = &problem.load.proof.as_ref()?.unsupported;
    (!unsupported.is_empty()).then(|| Reason::UnsupportedSettings(unsupported.clone()))
}

pub(crate) fn refuse_obstacle(problem: &Problem) -> Result<(), InputError> {
    obstacle(problem).map_or(Ok(()), |reason| Err(InputError::new(ipsmp_report::reason_text(&reason))))
}

pub(crate) fn load(options: &LoadOptions, sender: Sender) -> Result<Loaded, InputError> {
    announce(sender, "compiling");
    let loaded = ipsmp_llvm::load(options)?;
    tell_of(&loaded, sender);
    Ok(loaded)
}

/// A file that failed may define what the program calls.
fn load_program(project: Project, target: &Target) -> Result<Loaded, InputError> {
    let is_needed = |file: &InputFile| file.targets.is_empty() || file.targets.contains(&target.name);
    if let Some((_, error)) = project.failures.iter().find(|it| is_needed(it.0)) {
        return Err(error.clone());
    }
    project.load_target(target)
}

fn tell_of(loaded: &Loaded, sender: Sender) {
    let sources = loaded.sources.iter().map(OsString::from).collect();
    sender(Message::Loaded { sources, warnings: loaded.warnings.clone(), fingerprint: loaded.fingerprint.clone() });
}

pub(crate) fn solve_options(options: &Options, deadline: Option<Instant>) -> SolveOptions {
    let defaults = SolveOptions::default();
    SolveOptions {
        engine: options.engine.clone().unwrap_or(defaults.engine.clone()),
        jobs: options.jobs.or_else(|| thread::available_parallelism().ok()).map_or(defaults.jobs, NonZeroUsize::get),
        budget: Budget::new(options.timeout, deadline, options.memory_bytes()),
        solver_command: options.solver_command.clone(),
        wants_certificate: options.artifacts.contains(&Artifact::Certificate),
        samples: options.samples[..].into(),
        ..defaults
    }
}

fn announce(sender: Sender, phase: &str) {
    sender(Message::Phase { name: phase.to_owned(), engines: Vec::new() });
}
