//! Results for code scanners and editors: SARIF 2.1.0.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};

use crate::outcome::{Outcome, Position, Step, StepKind, Verdict, Violation};
use crate::source_text::Sources;
use crate::{CheckResult, CheckStatus, wording};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');
/// Always listed. A violation of another check adds its own rule.
const RULES: [(&str, &str); 4] = [
    ("assertion", "An assertion can fail."),
    ("error-call", "An error function can be called."),
    ("overflow", "Signed arithmetic can overflow."),
    ("unrealizable", "No choice of the predicates makes the program correct."),
];

impl Outcome {
    /// What `--format sarif` prints: a log with one result for each violation that was found.
    pub fn to_sarif(&self) -> String {
        let sources = Sources::of(&self.paths, &self.drivers);
        let failures = failures(self);
        let mut rules = RULES.to_vec();
        for violation in failures.iter().map(|failure| failure.0) {
            if rules.iter().all(|rule| rule.0 != violation.name) {
                rules.push((&violation.name, &violation.name));
            }
        }
        let results: Vec<_> =
            failures.iter().map(|(violation, trace)| result(self, violation, trace, &rules, &sources)).collect();
        let rules = rules.into_iter().map(|(id, text)| {
            json!({"id": id, "shortDescription": {"text": text}, "defaultConfiguration": {"level": "error"}})
        });
        let rules: Vec<_> = rules.collect();
        // Without this, `unknown` would read as a clean bill of health.
        let reason = self.reason.iter().map(|reason| ("error", format!("unknown: {reason}")));
        let notifications = reason.chain(self.warnings.iter().map(|warning| ("warning", warning.clone())));
        let unproved = self.functions.iter().filter_map(|it| Some((it, it.reason.as_ref()?)));
        let notifications = notifications.chain(
            unproved.map(|(it, reason)| ("warning", format!("unknown: `{}` at {}: {reason}", it.name, it.position))),
        );
        // The functions of a library speak for its open checks.
        let open = self.checks.iter().filter(|check| check.status == CheckStatus::Unknown && self.functions.is_empty());
        let notifications = notifications.chain(open.map(|it| {
            let details = String::from_iter(it.known.iter().chain(&it.hindrance).map(|text| format!("; {text}")));
            ("warning", format!("unknown: the check for {} at {}{details}", it.kind, it.position))
        }));
        let unreached = self.checks.iter().filter(|it| it.status == CheckStatus::Unreachable && !it.is_conditional);
        let notifications = notifications
            .chain(unreached.map(|it| ("note", format!("unreachable: the check for {} at {}", it.kind, it.position))))
            .chain(self.searched.sentences().into_iter().chain(self.hints.clone()).map(|text| ("note", text)));
        let notifications: Vec<_> =
            notifications.map(|(level, text)| json!({"level": level, "message": message(&text)})).collect();

        crate::json::pretty(&json!({
            "$schema": SCHEMA,
            "version": "2.1.0",
            "runs": [{
                "tool": {"driver": {"name": "ipsmp", "semanticVersion": env!("CARGO_PKG_VERSION"), "rules": rules}},
                "invocations": [{
                    "executionSuccessful": self.verdict != Verdict::Unknown,
                    "toolExecutionNotifications": notifications,
                }],
                "columnKind": "unicodeCodePoints",
                "results": results,
                "properties": {
                    "verdict": self.verdict,
                    "summary": wording::summary(self),
                    "integers": self.integers,
                    "note": wording::footnote(self),
                    "predicates": self.predicates,
                    "invariants": self.invariants,
                    "rankings": self.rankings,
                },
            }],
        }))
    }
}

fn failures(outcome: &Outcome) -> Vec<(&Violation, &[Step])> {
    let first = outcome.violation.iter().map(|violation| (violation, &outcome.trace[..]));
    let is_first = |other: &Violation| {
        outcome.violation.as_ref().is_some_and(|it| (&it.position, &it.name) == (&other.position, &other.name))
    };
    let others = outcome.checks.iter().filter_map(|check| Some((check.violation.as_ref()?, &check.trace[..])));
    first.chain(others.filter(|other| !is_first(other.0))).collect()
}

fn result(
    outcome: &Outcome,
    violation: &Violation,
    trace: &[Step],
    rules: &[(&str, &str)],
    sources: &Sources,
) -> Value {
    let rule = if outcome.verdict == Verdict::Unrealizable { "unrealizable" } else { &violation.name };
    let ending = match outcome.verdict {
        Verdict::Unrealizable => wording::conclusion(violation, &outcome.relies_on),
        _ => wording::at(&violation.message, &violation.position),
    };
    let summary = if outcome.verdict == Verdict::Unrealizable { wording::summary(outcome) } else { ending.clone() };
    let mut flows = vec![code_flow(&ending, trace, sources)];
    let mut related = Vec::new();
    for (index, point) in outcome.forced.iter().enumerate() {
        let text = format!("[{}] {}", index + 1, wording::forcing(point));
        flows.push(code_flow(&text, &point.trace, sources));
        let mut place = location(&point.position, &text, sources);
        place["id"] = json!(index + 1);
        related.push(place);
    }
    for remark in &violation.remarks {
        let mut place = location(&remark.position, &remark.message, sources);
        place["id"] = json!(related.len() + 1);
        related.push(place);
    }
    let is_its = |it: &&CheckResult| {
        it.violation.as_ref().is_some_and(|it| (&it.position, &it.name) == (&violation.position, &violation.name))
    };
    let check = outcome.checks.iter().find(is_its);
    let mut result = json!({
        "ruleId": rule,
        "ruleIndex": rules.iter().position(|listed| listed.0 == rule),
        "level": "error",
        "message": message(&format!("{}: {summary}", outcome.verdict)),
        "locations": [location(&violation.position, &ending, sources)],
        "relatedLocations": related,
        "codeFlows": flows,
        "properties": {"command": violation.command, "buffers": violation.buffers, "bodiless": violation.bodiless},
    });
    if let Some(check) = check {
        result["partialFingerprints"] = json!({"ipsmp/v1": check.fingerprint.as_deref().unwrap_or_default()});
        result["properties"]["calls"] = json!(check.calls);
        let suppressions = check.waiver.iter().map(|reason| json!({"kind": "inSource", "justification": reason}));
        let accepted = check.is_in_baseline.then(|| json!({"kind": "external", "justification": "in the baseline"}));
        result["suppressions"] = suppressions.chain(accepted).collect();
    }
    result
}

fn code_flow(title: &str, trace: &[Step], sources: &Sources) -> Value {
    let steps = trace.iter().map(|step| {
        let importance = match step.kind {
            _ if !step.is_relevant => "unimportant",
            StepKind::Input | StepKind::Predicate | StepKind::Violation => "essential",
            StepKind::Branch => "unimportant",
            _ => "important",
        };
        let location = location(&step.position, &step.text, sources);
        json!({"location": location, "nestingLevel": step.depth, "importance": importance})
    });
    json!({"message": message(title), "threadFlows": [{"locations": steps.collect::<Vec<_>>()}]})
}

fn location(position: &Position, text: &str, sources: &Sources) -> Value {
    let mut location = json!({"message": message(text)});
    if !position.file.is_empty() {
        let physical = &mut location["physicalLocation"];
        physical["artifactLocation"] = json!({"uri": uri(sources.path(&position.file))});
        if position.line > 0 {
            physical["region"] = json!({"startLine": position.line});
        }
        if let Some(before) = sources.line(position).and_then(|line| Some(line.text[..line.offset?].chars().count())) {
            physical["region"]["startColumn"] = json!(before + 1);
        }
    }
    location
}

/// Relative to the current directory where it can be, as code scanners match paths against the repository.
fn uri(path: &Path) -> String {
    let current = std::env::current_dir().unwrap_or_default();
    let path = path.strip_prefix(current).or(path.strip_prefix(".")).unwrap_or(path);
    let scheme = if path.is_absolute() { "file://" } else { "" };
    format!("{scheme}{}", percent_encode(path.as_os_str().as_bytes(), ESCAPED_IN_PATHS))
}

/// In a message, braces mark placeholders and `](` a link.
fn message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}").replace("](", "] (")})
}
