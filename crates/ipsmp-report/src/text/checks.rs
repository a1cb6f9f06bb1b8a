//! The checks as a table, by function and line.

use std::cmp::Reverse;

use super::style::{BAD, DOUBTFUL, FAINT, GOOD, HEADING, PLAIN, Page};
use crate::values::count;
use crate::{CheckResult, CheckStatus, Outcome, Suspicion, bodiless, wording};

/// With more checks than this, those that hold are only counted, and the likeliest faults come first.
const MOST_ROWS: usize = 40;

pub(super) fn table(page: &mut Page, outcome: &Outcome) {
    if outcome.checks.is_empty() {
        return;
    }
    page.blank();
    page.line(&[(HEADING, &wording::tally(outcome))]);
    if outcome.checks.iter().any(|check| check.kind == "contract") {
        return functions(page, &outcome.checks);
    }
    let is_short = outcome.checks.len() <= MOST_ROWS;
    if let conditional @ 1.. = outcome.checks.iter().filter(|check| check.is_conditional && !is_short).count() {
        page.line(&[(FAINT, &format!("  {conditional} of them hold only {}", wording::PROVISO))]);
    }
    let is_listed = |check: &&CheckResult| is_short || !check.status.holds();
    let width = outcome.checks.iter().filter(is_listed).map(|check| check.kind.len()).max().unwrap_or(0);
    let share_function = |one: &CheckResult, next: &CheckResult| {
        (&one.function, &one.position.file) == (&next.function, &next.position.file)
    };
    let mut groups = Vec::from_iter(outcome.checks.chunk_by(share_function));
    if !is_short {
        groups.sort_by_cached_key(|checks| checks.iter().map(urgency).min());
    }
    let (listed, mut hindrance) = (groups.partition_point(|checks| checks.iter().any(|it| is_listed(&it))), None);
    for checks in &groups[..listed] {
        page.line(&[(PLAIN, &format!("  in {}", checks[0].function)), (FAINT, &summary(checks))]);
        let mut rows = Vec::from_iter(checks.iter().filter(is_listed));
        let is_unseen = |check: &mut &CheckResult| check.suspicion.is_none() && check.hindrance.is_some() && !is_short;
        let unseen = rows.extract_if(.., is_unseen).count();
        rows.sort_by_key(|check| (!is_short).then(|| urgency(check)));
        for check in rows {
            let column = if check.position.column == 0 { String::new() } else { format!(":{}", check.position.column) };
            let place = format!("{:>8}{column:<5}{:width$}  ", check.position.line, check.kind);
            row(page, &place, check);
            // Most rows have the same, so it is said when it changes.
            if let Some(text) = check.hindrance.as_ref().filter(|it| hindrance.replace(*it) != Some(*it)) {
                page.line(&[(FAINT, &format!("{:13}in the way: {text}", ""))]);
            }
        }
        if unseen > 0 {
            page.line(&[(
                DOUBTFUL,
                &format!("{:13}a hard spot has kept the survey from {}", "", count(unseen, "check")),
            )]);
        }
    }
    if listed < groups.len() {
        let others = count(groups.len() - listed, if listed == 0 { "function" } else { "more function" });
        page.line(&[(FAINT, &format!("  in {others}, no check is open"))]);
    }
}

fn urgency(check: &CheckResult) -> Reverse<(bool, bool, Option<Suspicion>)> {
    Reverse((check.status == CheckStatus::Violated, !check.status.holds(), check.suspicion))
}

fn summary(checks: &[CheckResult]) -> String {
    let with = |status| checks.iter().filter(|check| check.status == status).count();
    let proved = format!("  {}; {} of {} proved", checks[0].position.file, with(CheckStatus::Proved), checks.len());
    match with(CheckStatus::Unreachable) {
        0 => proved,
        unreachable => format!("{proved}, {unreachable} unreachable"),
    }
}

/// One row for each.
fn functions(page: &mut Page, checks: &[CheckResult]) {
    let name = |check: &CheckResult| format!("{}  {}", check.function, check.position);
    let width = checks.iter().map(|check| name(check).len()).max().unwrap_or(0);
    checks.iter().for_each(|check| row(page, &format!("  {:width$}  ", name(check)), check));
}

fn row(page: &mut Page, start: &str, check: &CheckResult) {
    let style = match check.status {
        CheckStatus::Proved => GOOD,
        CheckStatus::Unreachable => FAINT,
        CheckStatus::Violated => BAD,
        CheckStatus::Unknown => DOUBTFUL,
    };
    let remark = check.violation.as_ref().map(|violation| &*violation.message).or(check.known.as_deref());
    let remark = remark.or(check.is_conditional.then_some(wording::PROVISO));
    let message = remark.map(|remark| format!("  {remark}")).unwrap_or_default();
    let doubt = check.violation.as_ref().and_then(|it| bodiless::proviso(&it.bodiless)).unwrap_or_default();
    let standing = wording::standing(check).map(|it| format!("; {it}")).unwrap_or_default();
    page.line(&[
        (PLAIN, start),
        (style, wording::status(check.status)),
        (PLAIN, &message),
        (FAINT, &doubt),
        (FAINT, &standing),
    ]);
}
