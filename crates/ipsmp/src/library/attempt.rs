//! One run of the verifier on a driver or a program, with its result as plain data.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use ipsmp_check::Conclusion;
use ipsmp_drivers::{Driver, Library};
use ipsmp_ir::{Function, Program};
use ipsmp_llvm::Loaded;
use ipsmp_report::{Artifact, CheckResult, CheckStatus, Outcome, Verdict, assemble};
use ipsmp_solve::{Budget, SolveOptions, Stage};
use serde::{Deserialize, Serialize};

use super::blame::{Blame, Case, Remedy};
use super::calls::Calls;
use super::{globals, preconditions, store};
use crate::claim::Claim;
use crate::message::Refusal;
use crate::options::Options;
use crate::part::{self, Instrumented, Request};
use crate::problem::Problem;
use crate::{artifacts, hints, modular};

pub const NO_PROOF: &str = "it relies on an invariant of the library's state";
const FAILED_ALLOCATION: &str = "// An allocation fails on the way.";

pub struct Attempt<'a> {
    pub library: &'a Library,
    pub request: &'a Request<'a>,
    pub options: &'a SolveOptions,
    pub time: Duration,
}

#[derive(Serialize, Deserialize)]
pub struct Report {
    pub outcome: Outcome,
    pub proved: BTreeSet<String>,
    pub findings: Vec<Finding>,
    /// More time may give more.
    pub is_late: bool,
}

/// A replayed failure. Its check stays violated only if the library is at fault.
#[derive(Serialize, Deserialize)]
pub struct Finding {
    /// Of the outcome's checks.
    pub row: usize,
    /// The exported function in which it happens.
    pub function: String,
    pub blame: Blame,
    /// What would rule it out.
    pub remedy: Option<Remedy>,
    pub harness: Option<String>,
}

impl Report {
    pub fn finds_fault_in(&self, function: &str) -> bool {
        self.findings.iter().any(|it| it.blame == Blame::Library && it.function == function)
    }

    pub fn worth(&self) -> (usize, usize, usize) {
        let with =
            |is_wanted: fn(CheckStatus) -> bool| self.outcome.checks.iter().filter(|it| is_wanted(it.status)).count();
        (with(|it| it == CheckStatus::Violated), self.proved.len(), with(CheckStatus::holds))
    }
}

/// The options on which a stored result depends.
pub fn settings(options: &Options) -> String {
    format!("{:?}", (&options.engine, &options.solver_command, options.memory_megabytes, &options.samples))
}

fn refusal_text(refusal: Refusal) -> String {
    match refusal {
        Refusal::Input(error) => error.to_string(),
        Refusal::Fault(what) => format!("internal fault: ipsmp {what}"),
    }
}

impl Attempt<'_> {
    /// Its `main`, or else its contracts.
    pub fn of_program(&self, loaded: Loaded, has_main: bool) -> Result<Report, String> {
        let Loaded { program, warnings, .. } = loaded;
        let claim = Claim::of(&program);
        let mut report = self.stored(&program, "", has_main, |request, options| {
            let request = Request { claim: &claim, ..*request };
            let outcome = match program.contracts.is_empty() {
                true => part::decide(Instrumented::of(program.clone())?, &request, options)?.outcome.unpack(),
                false => modular::decide(&program, &request, options)?,
            };
            Ok(Report { outcome, proved: BTreeSet::new(), findings: Vec::new(), is_late: false })
        })?;
        assemble::warn(&mut report.outcome, &warnings);
        Ok(report)
    }

    /// It is about these of the functions that the driver calls.
    pub fn of_driver(
        &self,
        loaded: Loaded,
        (name, driver): (&str, &Driver),
        functions: &[usize],
    ) -> Result<Report, String> {
        let Loaded { mut program, warnings, files, .. } = loaded;
        let mut problem = self.request.problem.clone();
        problem.load.files = files;
        if driver.frees_globals && !globals::free(&mut program, self.library) {
            return Err(NO_PROOF.to_owned());
        }
        preconditions::assume(&mut program, self.library, driver);
        let claim = Claim::of(&program);
        let instrumented = Instrumented::with_bodies(program).map_err(|error| error.to_string())?;
        let program = instrumented.program.clone();
        let exports = Vec::from_iter(functions.iter().map(|it| &self.library.api.functions[*it]));
        let given = Vec::from_iter(exports.iter().map(|it| (&it.name, &it.parameters)));
        let context =
            format!("{:?}", (&driver.marks, given, &problem.load.clang_arguments, Vec::from_iter(problem.files())));
        let mut report = self.stored(&program, &context, driver.is_exact, |request, options| {
            let answer = part::decide(instrumented, &Request { claim: &claim, ..*request }, options)?;
            let mut outcome = answer.outcome.unpack();
            let names = exports.iter().map(|it| it.name.clone());
            let is_proved = |function: &String| {
                answer.doubted.as_ref().is_some_and(|doubted| holds(&program, function, doubted))
                    && is_reached(&outcome, function)
            };
            let proved = names.filter(|it| options.stage != Stage::Search && is_proved(it)).collect();
            let judge = |it: &Conclusion| self.finding(&mut outcome, (&program, &problem), (name, driver), it);
            let findings = answer.violations.iter().filter_map(judge).collect();

            for check in
                outcome.checks.iter_mut().filter(|it| it.calls.is_empty() && it.status == CheckStatus::Violated)
            {
                reopen(check, "the driver fails it before any call");
            }
            (outcome.violation, outcome.trace, outcome.inputs) = Default::default();
            Ok(Report { outcome, proved, findings, is_late: false })
        })?;
        assemble::warn(&mut report.outcome, &warnings);
        Ok(report)
    }

    fn finding(
        &self,
        outcome: &mut Outcome,
        (program, problem): (&Program, &Problem),
        driver: (&str, &Driver),
        conclusion: &Conclusion,
    ) -> Option<Finding> {
        let Conclusion::Violated(replay) = conclusion else { return None };
        let own = assemble::concluded(program, Default::default(), conclusion, outcome.integers);
        let violation = own.violation.as_ref()?;
        let is_its = |it: &ipsmp_report::Violation| (&it.position, &it.name) == (&violation.position, &violation.name);
        let row =
            outcome.checks.iter().position(|it| it.calls.is_empty() && it.violation.as_ref().is_some_and(is_its))?;
        let calls = Calls::of(self.library, driver, (program, replay.executions.last()?), &own.trace);
        let function = self.library.api.functions[calls.all.last()?.function].name.clone();
        let lacks_memory = hints::has_failed_allocation(program, replay);
        let (blame, remedy) =
            Case { library: self.library, calls: &calls, violation, lacks_memory }.judge(driver.1.is_exact);
        let (check, texts) = (&mut outcome.checks[row], calls.all.into_iter().map(|it| it.text));
        // The check for leaks stands at the driver's end.
        if check.position.file == driver.0 {
            (check.position, check.function) = (violation.position.clone(), violation.function.clone());
        }
        check.calls = lacks_memory.then(|| FAILED_ALLOCATION.to_owned()).into_iter().chain(texts).collect();
        let harness = match &blame {
            Blame::Library => artifacts::make(Artifact::Harness, problem, program, conclusion, &mut Vec::new()).ok(),
            Blame::Caller(words) => {
                reopen(check, words);
                None
            }
            Blame::State => {
                reopen(check, NO_PROOF);
                check.calls.clear();
                None
            }
        };
        Some(Finding { row, function, blame, remedy, harness: harness.and_then(|it| String::from_utf8(it).ok()) })
    }

    /// `context` is all that the report depends on beside the program and the options.
    fn stored(
        &self,
        program: &Program,
        context: &str,
        keeps_going: bool,
        decide: impl FnOnce(&Request, &SolveOptions) -> Result<Report, Refusal>,
    ) -> Result<Report, String> {
        let own = self.request.options;
        let all = (self.time, self.options.stage, self.options.wants_certificate, settings(own));
        let entry = store::Entry::of(program, &format!("{context}{all:?}"));
        if let Some(report) = entry.read() {
            return Ok(report);
        }
        let (start, is_for_driver) = (Instant::now(), !context.is_empty());
        let options = Options {
            keeps_going,
            is_for_driver,
            ignores_reachability: true,
            artifacts: BTreeSet::new(),
            ..own.clone()
        };
        let end = self.options.budget.deadline.into_iter().fold(start + self.time, Instant::min);
        let budget = Budget::new(Some(self.time), Some(end), own.memory_bytes());
        let solving = SolveOptions { budget, ..self.options.clone() };
        let mut report =
            decide(&Request { options: &options, ..self.request.silent() }, &solving).map_err(refusal_text)?;
        report.is_late = report.outcome.verdict != Verdict::Safe && start.elapsed() > (end - start).mul_f64(0.6);
        if !report.is_late || end == start + self.time {
            entry.write(&report);
        }
        Ok(report)
    }
}

fn reopen(check: &mut CheckResult, hindrance: &str) {
    check.known = check.violation.take().map(|it| it.message);
    (check.status, check.hindrance, check.trace, check.inputs) =
        (CheckStatus::Unknown, Some(hindrance.to_owned()), vec![], vec![]);
}

/// The driver's own checks count too, since an execution ends where it fails one.
fn holds(program: &Program, function: &str, doubted: &BTreeSet<String>) -> bool {
    let roots = Vec::from_iter(program.functions.iter().filter(|it| *it.1.name == *function).map(|it| it.0));
    let reached = ipsmp_passes::called_from(program, roots.iter().copied());
    let mut names = reached.iter().map(|id| &*program.functions[*id].name).chain(["main", Function::START]);
    !roots.is_empty() && names.all(|name| !doubted.contains(name))
}

/// A proof of a function that the driver never gets to call says nothing.
fn is_reached(outcome: &Outcome, function: &str) -> bool {
    let mut own = outcome.checks.iter().filter(|it| it.function == function).peekable();
    own.peek().is_none() || own.any(|it| it.status != CheckStatus::Unreachable)
}
