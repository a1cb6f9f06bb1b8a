//! Makes one answer of the results of all jobs.

use std::collections::{BTreeMap, BTreeSet};

use ipsmp_check::Reason;
use ipsmp_ir::CheckKind;
use ipsmp_llvm::Project;
use ipsmp_report::{
    Artifact, CheckResult, CheckStatus, Evidence, FunctionResult, FunctionStatus, Outcome, Verdict, assemble,
    enumeration, reason_text,
};

use super::attempt::NO_PROOF;
use super::blame::Blame;
use super::job::{Done, Job, Kind, Part};
use crate::part::Request;

const LEAKS_IGNORED: &str = "
/* The driver does not free its arguments. */
const char *__asan_default_options(void) { return \"detect_leaks=0\"; }
";
const EDITING_DRIVERS: &str = "`--emit-drivers FOLDER` writes the driver of each function, which you can edit and check as a \
    program, and C that makes each violation happen natively";

pub type Results = BTreeMap<Job, Result<Done, String>>;

pub fn results_of(results: &Results, part: usize) -> impl Iterator<Item = (Kind, &Done)> + Clone {
    let own = results.range(Job { part, kind: Kind::Single(0) }..=Job { part, kind: Kind::Program });
    own.filter_map(|(job, result)| Some((job.kind, result.as_ref().ok()?)))
}

#[derive(Default)]
struct Summary<'a> {
    functions: Vec<FunctionResult>,
    checks: BTreeMap<(&'a str, u32, u32, &'a str), &'a CheckResult>,
    /// By their names: those that an exported function may call in ways that no driver has covered.
    uncovered: BTreeSet<&'a str>,
    evidence: Vec<Evidence>,
    gaps: BTreeSet<String>,
    /// The place of one failure for each function that needs a stronger pre-condition.
    owed: BTreeSet<(&'a str, u32, u32)>,
}

pub fn outcome(project: &Project, parts: &[Part], results: &Results, request: &Request) -> Outcome {
    let (mut summary, mut outcome) =
        (Summary::default(), assemble::unknown(String::new(), request.problem.integer_model()));
    for (index, part) in parts.iter().enumerate() {
        let first = summary.functions.len();
        summary.add_library(part, index, results);
        summary.add_programs(part, index, results);
        summary.functions[first..].iter_mut().for_each(|it| it.target.clone_from(&part.target.name));
    }
    let all = || results.values().flatten();
    all().for_each(|done| assemble::add_context(&mut outcome, &done.report.outcome));
    let mut checks = Vec::new();
    for check in summary.checks.into_values() {
        let mut check = check.clone();
        if check.status.holds() && summary.uncovered.contains(&*check.function) {
            (check.status, check.hindrance) =
                (CheckStatus::Unknown, Some("no driver covers some calls that lead here".to_owned()));
        }
        // Its function is listed with one such call already.
        if check.status != CheckStatus::Violated
            && !summary.owed.contains(&(&check.position.file, check.position.line, check.position.column))
        {
            check.calls.clear();
        }
        checks.push(check);
    }
    (outcome.functions, outcome.checks) = (summary.functions, checks);
    let claim = all().find_map(|it| it.report.outcome.claim.as_ref());
    outcome.claim =
        Some(format!("in each function, if its assumptions hold, {}", claim.map_or("no check fails", |it| it)));
    let strength = |it: &Evidence| {
        [Evidence::Trusted, Evidence::Abstract, Evidence::Queries].iter().position(|own| own == it).unwrap_or(3)
    };
    outcome.evidence = summary.evidence.into_iter().min_by_key(strength);
    for (file, error) in &project.failures {
        outcome.warnings.push(format!("{} is left out: {error}", file.path.display()));
        let mut row = FunctionResult::default();
        (row.name, row.reason) = (file.path.display().to_string(), Some("it does not compile".to_owned()));
        row.target = outcome.functions.last().map(|it| it.target.clone()).unwrap_or_default();
        outcome.functions.push(row);
    }
    assemble::conclude_library(&mut outcome);
    outcome.engine = outcome.verdict.holds().map(|_| "the drivers".to_owned());
    outcome.hints.extend(summary.gaps);
    outcome.hints.extend((outcome.verdict != Verdict::Safe).then(|| EDITING_DRIVERS.to_owned()));
    attach_files(&mut outcome, all(), request.options.artifacts.contains(&Artifact::Harness));
    outcome
}

fn attach_files<'a>(outcome: &mut Outcome, all: impl Iterator<Item = &'a Done>, wants_harness: bool) {
    let mut files = Vec::new();
    for (done, (name, text)) in all.filter_map(|it| Some((it, it.driver.as_ref()?))) {
        files.push((name.clone(), text.clone()));
        for finding in &done.report.findings {
            let (Some(harness), position) = (&finding.harness, &done.report.outcome.checks[finding.row].position)
            else {
                continue;
            };
            let own = format!("{}.fails-at-{}-{}.c", name.trim_end_matches(".c"), position.line, position.column);
            let is_leak = done.report.outcome.checks[finding.row].kind == CheckKind::Leak.name();
            let text = harness
                .replacen("Save it as harness.c and build", "Set DRIVERS to its folder, and build", 1)
                .replacen(&format!(" {name} "), &format!(" \"$DRIVERS\"/{name} "), 1)
                .replacen(" harness.c -lm", &format!(" \"$DRIVERS\"/{own} -lm"), 1)
                + if is_leak { "" } else { LEAKS_IGNORED };
            files.extend(files.iter().all(|it| it.0 != own).then_some((own, text)));
        }
    }
    outcome.warnings.extend(
        wants_harness
            .then(|| "there is no harness: for a library, --emit-drivers writes one for each violation".to_owned()),
    );
    assemble::attach_drivers(outcome, files);
}

impl<'a> Summary<'a> {
    /// The gravest of the results for one check stays, and of equals the one with the fewest calls.
    fn add_check(&mut self, check: &'a CheckResult) {
        let gravity = |it: &CheckResult| {
            let status = [CheckStatus::Unreachable, CheckStatus::Proved, CheckStatus::Unknown]
                .iter()
                .position(|own| *own == it.status);
            (status.unwrap_or(3), !it.calls.is_empty(), std::cmp::Reverse(it.calls.len()), it.is_conditional)
        };
        let known = self
            .checks
            .entry((&check.position.file, check.position.line, check.position.column, &check.kind))
            .or_insert(check);
        if gravity(check) > gravity(known) {
            *known = check;
        }
    }

    fn add_library(&mut self, part: &'a Part, index: usize, results: &'a Results) {
        let library = &part.library;
        let group_of = BTreeMap::from_iter(
            library.groups.iter().enumerate().flat_map(|(at, it)| it.functions.iter().map(move |own| (*own, at))),
        );
        let gaps = Vec::from_iter(library.groups.iter().map(|it| library.gap_in(it)));
        let mut findings = BTreeMap::<&str, Vec<_>>::new();
        for (kind, done) in results_of(results, index) {
            done.report.findings.iter().for_each(|it| findings.entry(&it.function).or_default().push((kind, done, it)));
        }
        for (function, export) in library.api.functions.iter().enumerate() {
            let (name, group) = (&export.name, group_of.get(&function).copied());
            let kinds = [Some(Kind::Single(function)), group.map(Kind::Session)].into_iter().flatten();
            let tried = Vec::from_iter(kinds.filter_map(|kind| Some((kind, results.get(&Job { part: index, kind })?))));
            let own_rows = |done: &'a Done| {
                let is_driver = |it: &CheckResult| done.driver.as_ref().is_some_and(|own| own.0 == it.position.file);
                done.report
                    .outcome
                    .checks
                    .iter()
                    .filter(move |it| export.effects.functions.contains(&it.function) && !is_driver(it))
            };
            let open_lines = |done: &'a Done| {
                BTreeSet::from_iter(
                    own_rows(done)
                        .filter(|it| it.status == CheckStatus::Unknown)
                        .map(|it| (&it.position.file, it.position.line)),
                )
                .len()
            };
            let done = tried.iter().filter_map(|(kind, it)| Some((*kind, it.as_ref().ok()?)));
            let best = done.min_by_key(|(_, it)| (!it.report.proved.contains(name), open_lines(it)));
            let is_proved = best.is_some_and(|it| it.1.report.proved.contains(name));
            let own_findings = findings.get(&**name).map_or(&[][..], |it| it);
            let fault = own_findings.iter().find(|it| it.2.blame == Blame::Library);
            let owed = own_findings.iter().filter(|it| matches!(it.2.blame, Blame::Caller(_)) && !is_proved);
            let owed = owed.min_by_key(|it| it.1.report.outcome.checks[it.2.row].calls.len());

            for (_, done, finding) in own_findings.iter().filter(|it| it.2.blame == Blame::Library).chain(owed) {
                let check = &done.report.outcome.checks[finding.row];
                if !check.calls.is_empty() && done.driver.as_ref().is_none_or(|it| it.0 != check.position.file) {
                    self.add_check(check);
                    self.owed.insert((&check.position.file, check.position.line, check.position.column));
                }
            }
            match best {
                // The faults of other functions come with those.
                Some((_, done)) => {
                    own_rows(done).filter(|it| !is_proved || it.status.holds()).for_each(|it| self.add_check(it))
                }
                None => self.uncovered.extend(export.effects.functions.iter().map(String::as_str)),
            }
            self.evidence.extend(best.map(|it| {
                it.1.report.outcome.evidence.filter(|it| *it != Evidence::Replayed).unwrap_or(Evidence::Trusted)
            }));

            let mut result = FunctionResult::default();
            (result.name, result.position) = (name.clone(), assemble::public_position(export.position.clone()));
            let speaker = fault.map(|it| (it.0, it.1)).or(best).or(owed.map(|it| (it.0, it.1)));
            let in_session = speaker.map_or(library.helpers(function).is_none(), |it| !matches!(it.0, Kind::Single(_)));
            let limits = speaker.map_or(&part.limits, |it| &it.1.limits);
            let own_group = group.filter(|_| in_session).map(|it| &library.groups[it]);
            let mut assumptions = ipsmp_drivers::assumptions(library, limits, function, own_group);
            if is_proved && fault.is_none() {
                assumptions.extend(ipsmp_drivers::of_earlier_calls(library, limits, function, own_group));
            }
            let words = Vec::from_iter(assumptions.iter().map(|it| it.words.clone()));
            (result.proviso, result.assumes) = (
                (!words.is_empty()).then(|| enumeration(&words)),
                assumptions.into_iter().map(|it| it.condition).collect(),
            );
            result.driver = speaker.and_then(|it| it.1.driver.as_ref()).map(|it| it.0.clone());
            result.invariant = best.filter(|_| is_proved && in_session).and_then(|it| invariant_of(it.1));
            result.needs_precondition = owed.is_some();
            result.status = match (fault, is_proved) {
                (Some(_), _) => FunctionStatus::Violated,
                (None, true) => FunctionStatus::Proved,
                (None, false) => FunctionStatus::Unknown,
            };
            let relies_on_state =
                own_findings.iter().any(|it| it.2.blame == Blame::State) || library.helpers(function).is_none();
            let failure = tried.iter().find_map(|it| it.1.as_ref().err());
            result.reason =
                match (owed.map(|it| &it.2.blame), best.map(|it| open_lines(it.1))) {
                    _ if is_proved && fault.is_none() => None,
                    (None, Some(0)) if fault.is_some() => None,
                    (Some(Blame::Caller(words)), _) => Some(format!("it needs a stronger pre-condition: {words}")),
                    _ if let Some(obstacle) = library.obstacle(function) => Some(obstacle.to_owned()),
                    _ if let Some(gap) = group.and_then(|it| gaps[it].as_ref()).filter(|_| relies_on_state) => {
                        self.gaps.insert(format!("no invariant of a state can be proved, since {gap}"));
                        Some(NO_PROOF.to_owned())
                    }
                    (_, Some(1)) => Some("1 line is open".to_owned()),
                    (_, Some(count @ 2..)) => Some(format!("{count} lines are open")),
                    (_, Some(0)) => Some(best.and_then(|it| why_without_rows(it.1, name)).unwrap_or_else(|| {
                        if group.is_some() { NO_PROOF } else { "its driver is not proved" }.to_owned()
                    })),
                    (_, None) => Some(failure.cloned().unwrap_or_else(|| reason_text(&Reason::Time(None)))),
                };
            self.functions.push(result);
        }
    }

    /// Its `main`, or its functions with contracts.
    fn add_programs(&mut self, part: &Part, index: usize, results: &'a Results) {
        let kind = match (part.target.is_program, part.has_contracts) {
            (true, _) => Kind::Program,
            (false, true) => Kind::Contracts,
            (false, false) => return,
        };
        let mut whole = FunctionResult::default();
        whole.name = if kind == Kind::Program { "main" } else { "the functions with contracts" }.to_owned();
        let outcome = match results.get(&Job { part: index, kind }) {
            Some(Ok(done)) => &done.report.outcome,
            failure => {
                whole.reason = Some(
                    failure
                        .and_then(|it| it.as_ref().err().cloned())
                        .unwrap_or_else(|| reason_text(&Reason::Time(None))),
                );
                return self.functions.push(whole);
            }
        };
        outcome.checks.iter().for_each(|it| self.add_check(it));
        self.evidence.extend(outcome.evidence);
        let status_of = |holds: Option<bool>| {
            holds.map_or(
                FunctionStatus::Unknown,
                |it| if it { FunctionStatus::Proved } else { FunctionStatus::Violated },
            )
        };
        if kind == Kind::Contracts && !outcome.checks.is_empty() {
            return self.functions.extend(outcome.checks.iter().map(|check| {
                let mut result = FunctionResult::default();
                (result.name, result.position) = (check.function.clone(), check.position.clone());
                result.status = status_of((check.status != CheckStatus::Unknown).then_some(check.status.holds()));
                result.proviso = Some("its contract's requirements hold".to_owned());
                result.reason = (check.status == CheckStatus::Unknown).then(|| "its contract is not proved".to_owned());
                result
            }));
        }
        whole.position =
            outcome.checks.iter().find(|it| it.function == "main").map(|it| it.position.clone()).unwrap_or_default();
        let has_open = outcome.checks.iter().any(|it| it.status == CheckStatus::Unknown);
        (whole.status, whole.reason) = (
            status_of(outcome.verdict.holds()),
            outcome.reason.clone().or(has_open.then(|| "some lines are open".to_owned())),
        );
        self.functions.push(whole);
    }
}

/// That of the driver's loop.
fn invariant_of(done: &Done) -> Option<String> {
    let own = done.report.outcome.invariants.iter().filter(|it| it.function == "main" && it.expression != "true");
    own.min_by_key(|it| it.position.line).map(|it| it.expression.replace(ipsmp_drivers::ARROW, "->"))
}

fn why_without_rows(done: &Done, function: &str) -> Option<String> {
    let own = Vec::from_iter(done.report.outcome.checks.iter().filter(|it| it.function == function));
    let is_unreached = !own.is_empty() && own.iter().all(|it| it.status == CheckStatus::Unreachable);
    is_unreached.then(|| "no sequence of calls gets there".to_owned()).or(done.report.outcome.reason.clone())
}
