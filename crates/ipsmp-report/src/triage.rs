//! Tells new results from those that a project has accepted: by a comment in its source, or by an earlier result.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;
use sha2::{Digest, Sha256};

use crate::source_text::Sources;
use crate::{CheckResult, CheckStatus, FunctionStatus, Outcome, Position, Verdict, wording};

const WAIVER: &str = "ipsmp-waive ";

/// What an earlier run has left violated or open.
#[derive(Clone, Debug, Deserialize)]
pub struct Baseline {
    #[serde(rename = "verdict")]
    _verdict: Verdict,
    checks: Vec<EarlierCheck>,
    #[serde(default)]
    functions: Vec<EarlierFunction>,
}

#[derive(Clone, Debug, Deserialize)]
struct EarlierCheck {
    status: CheckStatus,
    fingerprint: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
struct EarlierFunction {
    name: String,
    file: String,
    status: FunctionStatus,
    assumes: Vec<String>,
}

impl Baseline {
    /// Reads what [`Outcome::to_json`] has written.
    ///
    /// # Errors
    ///
    /// What is wrong with the text.
    pub fn from_json(bytes: &[u8]) -> Result<Self, String> {
        serde_json::from_slice(&ipsmp_c::text::without_mark(bytes)).map_err(|error| error.to_string())
    }
}

/// Gives a fingerprint to each check that does not hold, and finds the waivers.
pub fn mark(outcome: &mut Outcome) {
    let (sources, mut counts) = (Sources::new(&outcome.paths), BTreeMap::<_, u32>::new());
    for check in &mut outcome.checks {
        if check.status.holds() {
            continue;
        }
        let line = sources.line(&check.position).map(|it| it.text).unwrap_or_default();
        // Neither a comment at the end nor a change of layout makes it another check.
        let code = String::from_iter(ipsmp_c::lexer::lex(line.as_bytes()).filter_map(|it| line.get(it.bytes)));
        let file = check.position.file.trim_start_matches("./");
        let key =
            [file, &check.function, &check.kind, &code, if check.status == CheckStatus::Violated { "v" } else { "" }]
                .join("\0");
        let number = counts.entry(key.clone()).and_modify(|it| *it += 1).or_default();
        let digest = Sha256::digest(format!("{key}\0{number}"));
        check.fingerprint = Some(digest[..12].iter().map(|byte| format!("{byte:02x}")).collect());
        let Some((kinds, reason)) = waiver(&sources, check).filter(|_| check.status == CheckStatus::Violated) else {
            continue;
        };
        let flaw = match () {
            () if kinds.split(',').all(|it| it.trim() != check.kind) => format!("does not name `{}`", check.kind),
            () if reason.is_empty() => "gives no reason".to_owned(),
            () => {
                check.waiver = Some(reason);
                continue;
            }
        };
        outcome.warnings.push(format!("the waiver at {} {flaw}, so it does not count", check.position));
    }
    outcome.lead_with_news();
}

/// The kinds and the reason in a comment that ends the check's line, or that fills the line above.
fn waiver(sources: &Sources, check: &CheckResult) -> Option<(String, String)> {
    let on_line = |line: u32| {
        let text = sources.line(&Position { line, ..check.position.clone() })?.text;
        let (at, mut code) = (text.find(WAIVER)?, ipsmp_c::lexer::lex(text.as_bytes()));
        let is_comment = !code.any(|it| line != check.position.line || it.bytes.contains(&at));
        let rest = text[at + WAIVER.len()..].split("*/").next().filter(|_| is_comment)?;
        let (kinds, reason) = rest.split_once(':').unwrap_or((rest, ""));
        Some((kinds.to_owned(), reason.trim().to_owned()))
    };
    on_line(check.position.line).or_else(|| on_line(check.position.line.checked_sub(1)?))
}

impl Outcome {
    /// Marks the checks and functions that were violated or open before.
    pub fn compare_with(&mut self, baseline: &Baseline) {
        let earlier = baseline.checks.iter().filter(|it| !it.status.holds());
        let earlier = BTreeSet::from_iter(earlier.filter_map(|it| it.fingerprint.as_ref()));
        for check in &mut self.checks {
            check.is_in_baseline = check.fingerprint.as_ref().is_some_and(|it| earlier.contains(it));
        }
        self.lead_with_news();
        let mut earlier = BTreeMap::<_, Vec<_>>::new();
        for function in &baseline.functions {
            earlier.entry((function.file.trim_start_matches("./"), &function.name)).or_default().push(function);
        }
        for function in &mut self.functions {
            let Some(all) = earlier.get(&(function.position.file.trim_start_matches("./"), &function.name)) else {
                continue;
            };
            let (was_proved, is_proved) =
                (all.iter().all(|it| it.status == FunctionStatus::Proved), function.status == FunctionStatus::Proved);
            let is_new = |condition: &String| all.iter().all(|it| !it.assumes.contains(condition));
            let has_slipped = was_proved && (!is_proved || function.assumes.iter().any(is_new));
            (function.is_in_baseline, function.has_slipped) = (!was_proved && !is_proved, has_slipped);
        }
    }

    /// The first line names a violation that fails the run, if there is one.
    fn lead_with_news(&mut self) {
        let ranked = wording::ranked(self.checks.iter().filter(|it| it.violation.is_some()));
        if self.verdict == Verdict::Unsafe && ranked.iter().any(|it| wording::standing(it).is_some()) {
            let CheckResult { violation, inputs, trace, .. } = ranked[0].clone();
            (self.violation, self.inputs, self.trace) = (violation, inputs, trace);
        }
    }

    /// The verdict without what is waived or in the baseline. The exit code follows this one.
    pub fn verdict_on_news(&self) -> Verdict {
        let is_accepted = |it: &CheckResult| it.waiver.is_some() || it.is_in_baseline;
        if !self.checks.iter().any(is_accepted) && !self.functions.iter().any(|it| it.is_in_baseline || it.has_slipped)
        {
            return self.verdict;
        }
        let has_new = |status| self.checks.iter().any(|it| it.status == status && !is_accepted(it));
        let slips = |status| self.functions.iter().any(|it| it.status == status && it.has_slipped);
        let is_open = match self.functions.is_empty() {
            true => has_new(CheckStatus::Unknown),
            false => {
                slips(FunctionStatus::Proved)
                    || self.functions.iter().any(|it| it.reason.is_some() && !it.is_in_baseline)
            }
        };
        // A check that one caller has failed before may now fail for another.
        let is_old = |it: &CheckResult| it.status == CheckStatus::Violated && it.is_in_baseline && it.waiver.is_none();
        match has_new(CheckStatus::Violated) || slips(FunctionStatus::Violated) && self.checks.iter().any(is_old) {
            true => self.verdict,
            false if is_open => Verdict::Unknown,
            false => Verdict::Safe,
        }
    }

    /// One line, if something is waived or in the baseline.
    pub(crate) fn acceptance(&self) -> Option<String> {
        let violated = || self.checks.iter().filter(|it| it.status == CheckStatus::Violated);
        let waived = violated().filter(|it| it.waiver.is_some()).count();
        let old = violated().filter(|it| it.waiver.is_none() && it.is_in_baseline).count();
        let new = violated().count() - waived - old;
        let slipped =
            Vec::from_iter(self.functions.iter().filter(|it| it.has_slipped).map(|it| format!("`{}`", it.name)));
        let slips = format!("; the baseline has proved more of {}", crate::enumeration(&slipped));
        let rest = match self.verdict_on_news() {
            Verdict::Safe => "; the run passes",
            _ if !slipped.is_empty() => &slips,
            Verdict::Unknown => "; something else is open, and new",
            _ => "",
        };
        let is_worth_telling = waived + old > 0 || self.verdict_on_news() != self.verdict;
        is_worth_telling.then(|| format!("violations: {new} new, {old} in the baseline and {waived} waived{rest}"))
    }
}
