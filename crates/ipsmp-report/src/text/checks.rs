//! The checks as a table, by function and line.

use super::style::{BAD, DOUBTFUL, FAINT, GOOD, HEADING, PLAIN, Page};
use crate::{CheckResult, CheckStatus, Outcome, wording};

/// With more checks than this, those that hold take one row for each function.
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
    let lists_proved = outcome.checks.len() <= MOST_ROWS;
    let width = outcome.checks.iter().map(|check| check.kind.len()).max().unwrap_or(0);
    let share_function = |one: &CheckResult, next: &CheckResult| {
        (&one.function, &one.position.file) == (&next.function, &next.position.file)
    };
    for checks in outcome.checks.chunk_by(share_function) {
        let with = |status| checks.iter().filter(|check| check.status == status).count();
        let mut summary =
            format!("  {}; {} of {} proved", checks[0].position.file, with(CheckStatus::Proved), checks.len());
        if let count @ 1.. = with(CheckStatus::Unreachable) {
            summary += &format!(", {count} unreachable");
        }
        page.line(&[(PLAIN, &format!("  in {}", checks[0].function)), (FAINT, &summary)]);
        for check in checks.iter().filter(|check| lists_proved || !check.status.holds()) {
            let place = format!("{:>8}:{:<4}{:width$}  ", check.position.line, check.position.column, check.kind);
            row(page, &place, check);
        }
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
    let message = check.violation.as_ref().map(|violation| format!("  {}", violation.message)).unwrap_or_default();
    page.line(&[(PLAIN, start), (style, wording::status(check.status)), (PLAIN, &message)]);
}
