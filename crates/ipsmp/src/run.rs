//! The caller's side of a run: starts the driver under its limits, and hears what becomes of it.

use std::cell::RefCell;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use ipsmp_process::{Ending, Limits};
use ipsmp_report::assemble::Packed;
use ipsmp_report::{Outcome, PhaseTime, Verdict, assemble, warning_text};

use crate::driver;
use crate::error::{Error, ErrorKind};
use crate::infer::{Contract, Inference};
use crate::message::{Message, Refusal, Sender};
use crate::options::{Encoding, Options};
use crate::problem::Problem;
use crate::tally::Tally;
use crate::{artifacts, variants};

/// What a run is doing now.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// For people to read: the phases may change between versions.
    pub phase: String,
    /// The engines that are running.
    pub engines: Vec<String>,
    /// The files that the program came from, headers included. Empty until it has been compiled.
    pub sources: Vec<PathBuf>,
    /// How the checks stand, once the run knows that.
    pub tally: Option<Tally>,
}

/// A problem in the format of other solvers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Encoded {
    /// The whole input for the solver.
    pub text: String,
    /// What was assumed along the way.
    pub warnings: Vec<String>,
}

/// Decides a problem.
///
/// # Errors
///
/// Bad input and faults in ipsmp are errors. A limit that is reached is [`Verdict::Unknown`](crate::Verdict::Unknown).
pub fn verify(problem: &Problem, options: &Options) -> Result<Outcome, Error> {
    verify_with_progress(problem, options, |_| {})
}

/// Like [`verify`], and calls `on_progress` on this thread whenever the run turns to something new.
/// The limits are not watched during that call, so keep it short.
pub fn verify_with_progress(
    problem: &Problem,
    options: &Options,
    mut on_progress: impl FnMut(&Progress),
) -> Result<Outcome, Error> {
    check_engine(options)?;
    variants::verify(problem, options, &mut |problem, options| verify_one(problem, options, &mut on_progress))
}

fn verify_one(problem: &Problem, options: &Options, on_progress: &mut dyn FnMut(&Progress)) -> Result<Outcome, Error> {
    let mut run = Run::new(problem, options)?;
    let deadline = run.limits.deadline;
    let mut outcome = match run.supervise(|sender| driver::verify(problem, options, deadline, sender), on_progress) {
        Ok(Message::Verified(packed)) => packed.unpack(),
        Ok(_) => return Err(run.fault("gave the wrong kind of answer")),
        Err(error) if error.kind() == ErrorKind::Limit => assemble::unknown(error.to_string(), problem.integer_model()),
        Err(error) => return Err(error),
    };
    outcome.warnings.splice(0..0, run.warnings);
    outcome.warnings.extend(artifacts::not_applicable(outcome.verdict, options));
    ipsmp_report::triage::mark(&mut outcome);
    outcome.fingerprint = run.fingerprint;
    outcome.phases = run.phases;
    outcome.sources = run.progress.sources;
    outcome.seconds = assemble::seconds(run.start.elapsed());
    Ok(outcome)
}

/// Translates a problem for other solvers. Of the options, only the limits count.
///
/// # Errors
///
/// Bad input, a problem that the format cannot express, a limit that is reached, and faults in ipsmp.
pub fn encode(problem: &Problem, encoding: Encoding, options: &Options) -> Result<Encoded, Error> {
    let mut run = Run::new(problem, options)?;
    let answer = run.supervise(|sender| driver::encode(problem, encoding, sender), &mut |_| {})?;
    match answer {
        Message::Encoded(text) => Ok(Encoded { text, warnings: [run.warnings, variants::left_out(problem)].concat() }),
        _ => Err(run.fault("gave the wrong kind of answer")),
    }
}

/// Compiles the program, and gives what [`Outcome::fingerprint`] would now be. Of the options, only the limits count.
///
/// # Errors
///
/// Bad input, a limit that is reached, and faults in ipsmp.
pub fn fingerprint(problem: &Problem, options: &Options) -> Result<String, Error> {
    let mut run = Run::new(problem, options)?;
    match run.supervise(|sender| driver::fingerprint(problem, sender), &mut |_| {})? {
        Message::Fingerprint(hash) => Ok(hash),
        _ => Err(run.fault("gave the wrong kind of answer")),
    }
}

/// From now on, Ctrl-Z stops the processes of this one's runs too, which the terminal's signal does not reach.
///
/// # Errors
///
/// If the system refuses the handler.
pub fn pause_with_terminal() -> std::io::Result<()> {
    ipsmp_process::pause_with_terminal()
}

/// Finds for each function a contract under which it passes the problem's checks, callees first. If the problem's
/// entry is not `main`, only for that function. `on_progress` hears the name of each function that is done.
///
/// # Errors
///
/// Bad input, and a limit that is reached while compiling. A function without a result costs only its own entry.
pub fn infer(problem: &Problem, options: &Options, mut on_progress: impl FnMut(&str)) -> Result<Inference, Error> {
    let start = Instant::now();
    check_engine(options)?;
    let mut run = Run::new(problem, options)?;
    let deadline = run.limits.deadline;
    run.on_tried = Some(&mut on_progress);
    let answer = run.supervise(|sender| crate::infer::drive(problem, options, deadline, sender), &mut |_| {})?;
    let Message::Inferred(mut findings) = answer else { return Err(run.fault("gave the wrong kind of answer")) };
    findings.sort_by_key(|finding| (finding.position.file.clone(), finding.position.line));
    let contracts = findings.into_iter().map(Contract::new).collect();
    let warnings = [run.warnings, variants::left_out(problem)].concat();
    Ok(Inference { contracts, warnings, seconds: assemble::seconds(start.elapsed()) })
}

fn check_engine(options: &Options) -> Result<(), Error> {
    let names: Vec<_> = crate::installation::engines().iter().map(|engine| engine.name).collect();
    match &options.engine {
        Some(name) if !names.contains(&name.as_str()) => Err(Error::input(format!("there is no engine `{name}`"))
            .with_help(format!("the engines are {}", names.join(", ")))),
        _ => Ok(()),
    }
}

/// What is known of a run so far. It outlives a driver that is ended at a limit.
struct Run<'a> {
    options: &'a Options,
    limits: Limits,
    start: Instant,
    progress: Progress,
    phase_start: Instant,
    phases: Vec<PhaseTime>,
    warnings: Vec<String>,
    fingerprint: Option<String>,
    on_tried: Option<&'a mut dyn FnMut(&str)>,
}

impl<'a> Run<'a> {
    fn new(problem: &Problem, options: &'a Options) -> Result<Self, Error> {
        problem.load_options().map_err(Error::from_input)?;
        let start = Instant::now();
        let limits = Limits {
            deadline: options.timeout.and_then(|timeout| start.checked_add(timeout)),
            memory: options.memory_bytes().or_else(ipsmp_process::spare_memory),
            interruption: options.interruption.clone(),
        };
        let progress = Progress { phase: "starting".to_owned(), ..Progress::default() };
        Ok(Self {
            options,
            limits,
            start,
            progress,
            phase_start: start,
            phases: Vec::new(),
            warnings: Vec::new(),
            fingerprint: None,
            on_tried: None,
        })
    }

    /// The driver's last message.
    fn supervise(
        &mut self,
        driver: impl FnOnce(Sender) -> Result<Message, Refusal>,
        on_progress: &mut dyn FnMut(&Progress),
    ) -> Result<Message, Error> {
        let mut answer = None;
        let body = |sender: &mut ipsmp_process::Sender<Message>| {
            let sender = RefCell::new(sender);
            let send = |message: Message| sender.borrow_mut().send(&message);
            send(driver(&send).unwrap_or_else(Message::Refused));
        };
        let ending = ipsmp_process::supervise(self.limits.clone(), body, |message| match message {
            Message::Phase { name, engines } => {
                self.enter_phase(name);
                self.progress.engines = engines;
                on_progress(&self.progress);
            }
            Message::Loaded { sources, warnings, fingerprint } => {
                self.progress.sources = sources.into_iter().map(PathBuf::from).collect();
                self.warnings = warnings.iter().map(warning_text).collect();
                self.fingerprint = fingerprint;
            }
            Message::Tally(tally) => {
                self.progress.tally = Some(tally);
                on_progress(&self.progress);
            }
            Message::Tried(function) => self.on_tried.iter_mut().for_each(|on_tried| on_tried(&function)),
            last => answer = Some(last),
        });
        let result = match (answer, ending) {
            (Some(Message::Refused(Refusal::Input(error))), _) => Err(Error::from_input(error)),
            (Some(Message::Refused(Refusal::Fault(what))), _) => Err(self.fault(&what)),
            (Some(Message::Provisional(packed)), ending) if self.cause_of(&ending).is_some() => {
                let mut outcome = packed.unpack();
                if outcome.verdict == Verdict::Unknown {
                    outcome.reason = Some(self.unfinished(&ending).to_string());
                }
                Ok(Message::Verified(Packed::new(outcome)))
            }
            (Some(Message::Inferred(_)), ending @ (Ending::Failed(_) | Ending::Signal(_))) => {
                Err(self.unfinished(&ending))
            }
            (Some(Message::Provisional(_)) | None, ending) => Err(self.unfinished(&ending)),
            (Some(answer), _) => Ok(answer),
        };
        self.enter_phase(String::new());
        result
    }

    fn enter_phase(&mut self, name: String) {
        if name == self.progress.phase {
            return;
        }
        let ended = std::mem::replace(&mut self.progress.phase, name);
        let mut time = std::mem::replace(&mut self.phase_start, Instant::now()).elapsed();
        // Solving and checking can take turns.
        let earlier = self.phases.iter().position(|phase| phase.name == ended);
        time += earlier.map_or(Duration::ZERO, |index| Duration::from_secs_f64(self.phases.remove(index).seconds));
        self.phases.insert(earlier.unwrap_or(self.phases.len()), assemble::phase_time(&ended, time));
    }

    /// If it is a limit.
    fn cause_of(&self, ending: &Ending) -> Option<String> {
        Some(match ending {
            Ending::TimedOut => format!("the time limit of {} s was reached", self.options.timeout?.as_secs_f64()),
            Ending::OutOfMemory => format!("the memory limit of {} MB was reached", self.limits.memory? >> 20),
            Ending::Interrupted => "the run was interrupted".to_owned(),
            // Nothing of ours kills a driver without saying why, but the kernel does.
            Ending::Signal(9) => "the run was killed, perhaps for want of memory,".to_owned(),
            _ => return None,
        })
    }

    fn unfinished(&self, ending: &Ending) -> Error {
        match self.cause_of(ending) {
            Some(cause) => Error::new(ErrorKind::Limit, format!("{cause} while {}", self.progress.phase)),
            None => self.fault(&ending.to_string()),
        }
    }

    fn fault(&self, what: &str) -> Error {
        let version = env!("CARGO_PKG_VERSION");
        Error::new(ErrorKind::Internal, format!("internal fault while {}: ipsmp {version} {what}", self.progress.phase))
            .with_help("this is a bug in ipsmp; please report it with this message, the command and the input files")
    }
}
