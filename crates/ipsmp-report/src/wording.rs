//! The sentences that the text, SARIF and HTML reports share.

use crate::outcome::{Evidence, ForcedPoint, Integers, Outcome, Ranking, Verdict, Violation};
use crate::values::{count, enumeration};
use crate::{CheckResult, CheckStatus, Position};

/// More names than this do not fit in a headline.
const NAMES_IN_SUMMARY: usize = 4;
const REFERENCES_LISTED: usize = 8;

/// What the verdict means for this problem.
pub(crate) fn summary(outcome: &Outcome) -> String {
    let names: Vec<_> = outcome.predicates.iter().map(|predicate| predicate.name.clone()).collect();
    let names =
        if (1..=NAMES_IN_SUMMARY).contains(&names.len()) { enumeration(&names) } else { "the predicates".to_owned() };
    let claim = outcome.claim.as_deref().unwrap_or("no execution violates the property");
    match (outcome.verdict, &outcome.violation) {
        (Verdict::Safe, _) => claim.to_owned(),
        (Verdict::Realizable, _) => format!("with this choice of {names}, {claim}"),
        (Verdict::Unsafe, Some(violation)) => at(&violation.message, &violation.position),
        (Verdict::Unrealizable, _) => format!("no choice of {names} makes the program correct"),
        _ => outcome.reason.clone().unwrap_or_default(),
    }
}

pub(crate) fn at(event: &str, position: &Position) -> String {
    format!("{event}{} at {position}", if event.contains(", ") { "," } else { "" })
}

/// Such as "12 checks: 9 proved, 1 violated and 2 unknown".
pub(crate) fn tally(outcome: &Outcome) -> String {
    let with = |status| outcome.checks.iter().filter(|check| check.status == status).count();
    let statuses =
        [CheckStatus::Proved, CheckStatus::Unreachable, CheckStatus::Violated, CheckStatus::Unknown].into_iter();
    let parts = statuses
        .filter(|it| *it == CheckStatus::Proved || with(*it) > 0)
        .map(|it| format!("{} {}", with(it), status(it)));
    format!("{}: {}", count(outcome.checks.len(), "check"), enumeration(&parts.collect::<Vec<_>>()))
}

/// Why a check does not fail the run.
pub(crate) fn standing(check: &CheckResult) -> Option<String> {
    let waived = check.waiver.as_ref().map(|reason| format!("waived: {reason}"));
    waived.or(check.is_in_baseline.then(|| "in the baseline".to_owned()))
}

/// The new ones first, of those the ones that break memory, and then the shortest. One fault often fails several checks
/// of its line, so only the first of those stays.
pub(crate) fn ranked<'a>(violated: impl Iterator<Item = &'a CheckResult>) -> Vec<&'a CheckResult> {
    let mut all = Vec::from_iter(violated);
    all.sort_by_key(|it| (standing(it).is_some(), it.urgency()));
    let mut lines = std::collections::BTreeSet::new();
    all.retain(|it| lines.insert((&it.position.file, it.position.line)));
    all
}

/// For the rows that are conditional.
pub(crate) const PROVISO: &str = "if the hard spots are harmless";

pub(crate) fn status(status: CheckStatus) -> &'static str {
    match status {
        CheckStatus::Proved => "proved",
        CheckStatus::Unreachable => "unreachable",
        CheckStatus::Violated => "violated",
        CheckStatus::Unknown => "unknown",
    }
}

/// Under what reading of C the verdict holds, and how it was found.
pub(crate) fn footnote(outcome: &Outcome) -> String {
    let integers = match outcome.integers {
        Integers::Machine => "Machine",
        Integers::Math => "Mathematical",
    };
    let time = match &outcome.engine {
        Some(engine) => {
            format!(
                "Found by {engine}{}. The run took {:.2} s.",
                outcome.evidence.map_or("", evidence),
                outcome.seconds
            )
        }
        None => format!("Stopped after {:.2} s.", outcome.seconds),
    };
    let has_gaps = outcome.verdict.holds() == Some(true) && outcome.checked.iter().all(|kind| kind != "undefined");
    let reading = if has_gaps { "; an execution ends at undefined behaviour that is not checked" } else { "" };
    format!("{integers} integers{reading}. {time}")
}

fn evidence(evidence: Evidence) -> &'static str {
    match evidence {
        Evidence::Replayed => ", and replayed in the interpreter",
        Evidence::Invariants => ", and checked clause by clause",
        Evidence::Queries => ", and its solver queries checked again",
        Evidence::Abstract => ", and its abstract states checked statement by statement",
        Evidence::Trusted => ", and taken on its word: there is no proof to check",
    }
}

pub(crate) fn forcing(point: &ForcedPoint) -> String {
    let given =
        if point.relies_on.is_empty() { String::new() } else { format!("Given {}, ", references(&point.relies_on)) };
    let place = if point.point == "true" { String::new() } else { format!(" at {}", point.point) };
    format!("{given}{} must hold{place}", point.predicate)
}

/// The last link of the chain that shows a problem unrealizable.
pub(crate) fn conclusion(violation: &Violation, relies_on: &[usize]) -> String {
    let failure = at(&violation.message, &violation.position);
    match relies_on {
        [] => format!("Whatever fills the holes, {failure}"),
        _ => format!("But given {}, {failure}", references(relies_on)),
    }
}

pub(crate) fn predicates_heading(verdict: Verdict) -> &'static str {
    if verdict == Verdict::Unrealizable { "So any solution would have to include" } else { "Predicates" }
}

pub(crate) fn invariants_heading(verdict: Verdict) -> &'static str {
    if verdict == Verdict::Unsafe { "It never leaves these states" } else { "Loop invariants" }
}

pub(crate) fn ranking(ranking: &Ranking) -> String {
    let given = ranking.requires.as_ref().map(|fact| format!(", given {fact}")).unwrap_or_default();
    match ranking.decreases.as_slice() {
        [] => "decreases something that has no name here; the certificate has it".to_owned(),
        parts => format!("decreases {}{given}", parts.join(", then ")),
    }
}

/// Readers count forced points from 1.
pub(crate) fn references(indices: &[usize]) -> String {
    let listed = if indices.len() > REFERENCES_LISTED { REFERENCES_LISTED - 1 } else { indices.len() };
    let mut names: Vec<_> = indices[..listed].iter().map(|index| format!("[{}]", index + 1)).collect();
    names.extend((listed < indices.len()).then(|| format!("{} more", indices.len() - listed)));
    enumeration(&names)
}
