//! Makes outcomes, and carries them from the driver to its parent.
//!
//! These are functions and not methods because [`Outcome`] is part of the stable API.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::time::Duration;

use ipsmp_check::{Basis, Conclusion, Reason};
use ipsmp_ir::{Function, Hazard, IntegerModel, Location, Program, Replay, Warning};
use serde::{Deserialize, Serialize};

use crate::c_expression::Printed;
use crate::outcome::{
    Artifact, Evidence, Integers, Invariant, Outcome, PhaseTime, Position, Predicate, Ranking, Searched, Verdict,
};
use crate::scopes::Scopes;
use crate::steps::position;
use crate::{CheckResult, CheckStatus, FunctionStatus, StepKind, executions, reason_text, warning_text, wording};

pub fn undecided(reason: &Reason, integers: Integers) -> Outcome {
    unknown(reason_text(reason), integers)
}

pub fn warn(outcome: &mut Outcome, warnings: &[Warning]) {
    outcome.warnings.extend(warnings.iter().map(warning_text));
}

pub fn unknown(reason: String, integers: Integers) -> Outcome {
    Outcome {
        verdict: Verdict::Unknown,
        reason: Some(reason),
        claim: None,
        assumed_contracts: Vec::new(),
        evidence: None,
        integers,
        checked: Vec::new(),
        engine: None,
        seconds: 0.0,
        predicates: Vec::new(),
        invariants: Vec::new(),
        rankings: Vec::new(),
        thread_invariant: None,
        violation: None,
        inputs: Vec::new(),
        trace: Vec::new(),
        relies_on: Vec::new(),
        forced: Vec::new(),
        checks: Vec::new(),
        functions: Vec::new(),
        searched: Searched::default(),
        warnings: Vec::new(),
        hints: Vec::new(),
        fingerprint: None,
        phases: Vec::new(),
        sources: Vec::new(),
        paths: BTreeMap::new(),
        artifacts: BTreeMap::new(),
        solutions: Vec::new(),
        drivers: Vec::new(),
    }
}

/// `program` is in the executable form.
pub fn concluded(program: &Program, printed: Printed, conclusion: &Conclusion, integers: Integers) -> Outcome {
    let mut checked = Vec::new();
    for check in program.specification.usual_checks() {
        if !checked.iter().any(|kind| kind == check.kind.name()) {
            checked.push(check.kind.name().to_owned());
        }
    }
    let verdict = match (conclusion, program.templates.is_empty()) {
        (Conclusion::Unknown(reason), _) => {
            return Outcome { checked, paths: paths(program), ..undecided(reason, integers) };
        }
        (Conclusion::Holds(_), true) => Verdict::Safe,
        (Conclusion::Holds(_), false) => Verdict::Realizable,
        (Conclusion::Violated(_), true) => Verdict::Unsafe,
        (Conclusion::Violated(_), false) => Verdict::Unrealizable,
    };
    let predicates = printed.predicates.into_iter().map(|predicate| Predicate {
        position: position(program, program.templates[predicate.template].location),
        name: predicate.name,
        parameters: predicate.parameters,
        expression: predicate.expression,
        optimal: None,
    });
    let invariants = printed.invariants.into_iter().map(|invariant| Invariant {
        position: position(program, invariant.location),
        function: invariant.function,
        expression: invariant.expression,
    });
    let rankings = printed.rankings.into_iter().map(|ranking| Ranking {
        position: position(program, ranking.location),
        function: ranking.function,
        decreases: ranking.decreases,
        requires: ranking.requires,
    });
    let mut outcome = Outcome {
        verdict,
        reason: None,
        evidence: Some(evidence_of(conclusion)),
        checked,
        predicates: predicates.collect(),
        invariants: invariants.collect(),
        rankings: rankings.collect(),
        thread_invariant: printed.thread_invariant,
        paths: paths(program),
        ..unknown(String::new(), integers)
    };
    if let Conclusion::Violated(replay) = conclusion {
        executions::describe(&mut outcome, program, replay);
    }
    outcome
}

pub fn add_searched(outcome: &mut Outcome, program: &Program, searched: &ipsmp_ir::Searched) {
    if outcome.verdict == Verdict::Unknown {
        outcome.searched = Searched::of(program, searched);
    }
}

fn evidence_of(conclusion: &Conclusion) -> Evidence {
    match conclusion {
        Conclusion::Holds(proof) => match proof.basis() {
            Basis::Invariants => Evidence::Invariants,
            Basis::Queries => Evidence::Queries,
            Basis::ClosedStates => Evidence::Abstract,
            Basis::Trusted => Evidence::Trusted,
        },
        _ => Evidence::Replayed,
    }
}

/// Where a violation is reported, and the function that holds that place.
pub fn blamed_place<'p>(program: &'p Program, conclusion: &Conclusion) -> Option<(Option<&'p Function>, Location)> {
    let Conclusion::Violated(replay) = conclusion else { return None };
    let scopes = Scopes::new(program);
    let frame = executions::blamed_frame(program, &scopes, replay.executions.last()?)?;
    Some((scopes.function(&frame.function), frame.location))
}

fn paths(program: &Program) -> BTreeMap<String, std::path::PathBuf> {
    program.files.values().map(|file| (file.name.clone(), file.path.clone())).collect()
}

/// Shows the execution that stands in the way of a verdict.
pub fn blame_undefined(outcome: &mut Outcome, program: &Program, replay: &Replay) {
    executions::describe(outcome, program, replay);
    outcome.reason = outcome
        .trace
        .last()
        .map(|last| format!("undefined behaviour stands in the way: {}", wording::at(&last.text, &last.position)));
    outcome.hints.extend(check_for_undefined(program).map(|option| format!("{option} reports that as a violation")));
}

/// The option that would make undefined behaviour a violation, unless it is given or cannot be.
fn check_for_undefined(program: &Program) -> Option<&'static str> {
    let is_possible = program.integers == IntegerModel::Machine && !program.specification.covers(Hazard::Undefined);
    is_possible.then_some("`--check undefined`")
}

/// For a verdict that covers an execution only as far as this.
pub fn warning_of_undefined(program: &Program, replay: &Replay) -> Option<String> {
    const MOST_INPUTS: usize = 4;
    let mut shown = unknown(String::new(), Integers::Machine);
    executions::describe(&mut shown, program, replay);
    let last = shown.trace.last()?;
    let inputs = shown.trace.iter().filter(|step| step.kind == StepKind::Input && step.is_relevant);
    let mut inputs: Vec<_> = inputs.map(|step| format!("{} on line {}", step.text, step.position.line)).collect();
    if inputs.len() > MOST_INPUTS {
        inputs.splice(MOST_INPUTS - 1.., [format!("{} more inputs follow", inputs.len() + 1 - MOST_INPUTS)]);
    }
    let condition =
        if inputs.is_empty() { String::new() } else { format!(", when {}", crate::values::enumeration(&inputs)) };
    let remedy = check_for_undefined(program).map(|option| format!("; {option} reports that as a violation"));
    Some(format!(
        "an execution ends at undefined behaviour: {}{condition}{}",
        wording::at(&last.text, &last.position),
        remedy.unwrap_or_default()
    ))
}

/// `failure` is the outcome of the execution that fails it, if there is one.
pub fn check_result(
    program: &Program,
    (location, function, kind): (Location, &str, &str),
    status: CheckStatus,
    failure: Option<Outcome>,
) -> CheckResult {
    let (position, function, kind) = (position(program, location), function.to_owned(), kind.to_owned());
    let (violation, inputs, trace, is_conditional, known, hindrance, suspicion) = Default::default();
    let (calls, fingerprint, waiver, is_in_baseline) = Default::default();
    let plain = CheckResult {
        position,
        function,
        kind,
        status,
        violation,
        inputs,
        trace,
        is_conditional,
        known,
        hindrance,
        suspicion,
        calls,
        fingerprint,
        waiver,
        is_in_baseline,
    };
    match failure {
        Some(Outcome { violation, inputs, trace, .. }) => {
            CheckResult { status: CheckStatus::Violated, violation, inputs, trace, ..plain }
        }
        None => plain,
    }
}

/// The row of a function that was checked apart.
pub fn part_result(
    program: &Program,
    (location, function, has_contract): (Location, &str, bool),
    conclusion: &Conclusion,
    failure: Option<Outcome>,
) -> CheckResult {
    let status = if let Conclusion::Holds(_) = conclusion { CheckStatus::Proved } else { CheckStatus::Unknown };
    check_result(program, (location, function, if has_contract { "contract" } else { "entry" }), status, failure)
}

/// Says which function a reason is about.
pub fn name_part(outcome: &mut Outcome, function: &str) {
    outcome.reason = outcome.reason.take().map(|reason| format!("in `{function}`, {reason}"));
}

/// Makes the outcome of the part that speaks for all that of the whole, whose conclusion is given.
pub fn add_parts<'a>(
    whole: &mut Outcome,
    conclusion: &Conclusion,
    others: impl Iterator<Item = &'a Outcome>,
    has_certificate: bool,
) {
    whole.searched = Searched::default();
    if let Conclusion::Holds(proof) = conclusion {
        whole.evidence = Some(evidence_of(conclusion));
        whole.artifacts.remove(&Artifact::Certificate);
        whole
            .artifacts
            .extend(proof.certificate().filter(|_| has_certificate).map(|text| (Artifact::Certificate, text.into())));
    }
    for other in others {
        if let Conclusion::Holds(_) = conclusion {
            let is_new = |it: &&Invariant| whole.invariants.iter().all(|known| known.position != it.position);
            whole.invariants.extend(Vec::from_iter(other.invariants.iter().filter(is_new).cloned()));
            whole.rankings.extend(other.rankings.iter().cloned());
        }
        add_context(whole, other);
    }
}

/// Adds what a part of a run checked, read and assumed.
pub fn add_context(whole: &mut Outcome, part: &Outcome) {
    for (all, own) in [(&mut whole.warnings, &part.warnings), (&mut whole.checked, &part.checked)] {
        all.extend(Vec::from_iter(own.iter().filter(|it| !all.contains(it)).cloned()));
    }
    whole.paths.extend(part.paths.clone());
    whole.sources.extend(Vec::from_iter(part.sources.iter().filter(|it| !whole.sources.contains(it)).cloned()));
}

pub fn attach(outcome: &mut Outcome, artifact: Artifact, contents: Vec<u8>) {
    outcome.artifacts.insert(artifact, contents);
}

pub fn attach_solutions(outcome: &mut Outcome, files: Vec<(String, Vec<u8>)>) {
    if let [(_, only)] = &files[..] {
        attach(outcome, Artifact::Solution, only.clone());
    }
    outcome.solutions = files;
}

pub fn attach_drivers(outcome: &mut Outcome, files: Vec<(String, String)>) {
    outcome.drivers = files;
}

/// Gives an outcome that has its functions and checks the verdict that follows from them.
pub fn conclude_library(outcome: &mut Outcome) {
    let first = outcome.checks.iter().filter(|it| it.violation.is_some()).min_by_key(|it| it.urgency()).cloned();
    let open = outcome.functions.iter().filter(|it| it.status != FunctionStatus::Proved).count();
    (outcome.verdict, outcome.reason) = match (&first, open) {
        (Some(_), ..) => (Verdict::Unsafe, None),
        (None, 0) => (Verdict::Safe, None),
        (None, ..) => {
            let all = crate::values::count(outcome.functions.len(), "function");
            (Verdict::Unknown, Some(format!("no fault was found, but {open} of {all} could not be proved")))
        }
    };
    if outcome.verdict != Verdict::Safe {
        (outcome.claim, outcome.evidence) = (None, first.as_ref().map(|_| Evidence::Replayed));
    }
    if let Some(CheckResult { violation, inputs, trace, .. }) = first {
        (outcome.violation, outcome.inputs, outcome.trace) = (violation, inputs, trace);
    }
}

pub fn phase_time(name: &str, time: Duration) -> PhaseTime {
    PhaseTime { name: name.to_owned(), seconds: seconds(time) }
}

/// Rounded, so that reports do not show noise.
pub fn seconds(time: Duration) -> f64 {
    (time.as_secs_f64() * 1e4).round() / 1e4
}

pub fn public_position(position: ipsmp_ir::Position) -> Position {
    Position { file: position.file, line: position.line, column: position.column }
}

/// An [`Outcome`] with the parts that its JSON leaves out, in a form that a binary format can carry.
#[derive(Serialize, Deserialize)]
pub struct Packed {
    json: String,
    paths: Vec<(String, OsString)>,
    artifacts: BTreeMap<Artifact, Vec<u8>>,
    solutions: Vec<(String, Vec<u8>)>,
    drivers: Vec<(String, String)>,
}

impl Packed {
    pub fn new(outcome: Outcome) -> Self {
        let json = serde_json::to_string(&outcome).expect("an outcome has only strings for keys");
        let paths = outcome.paths.into_iter().map(|(name, path)| (name, path.into())).collect();
        Self { json, paths, artifacts: outcome.artifacts, solutions: outcome.solutions, drivers: outcome.drivers }
    }

    pub fn unpack(self) -> Outcome {
        let outcome = serde_json::from_str(&self.json).expect("an outcome reads what it wrote");
        let paths = self.paths.into_iter().map(|(name, path)| (name, path.into())).collect();
        Outcome { paths, artifacts: self.artifacts, solutions: self.solutions, drivers: self.drivers, ..outcome }
    }
}
