//! The answer for a library: its faults, what its callers may owe, and then each function.

use annotate_snippets::Level;

use super::excerpt::excerpt;
use super::style::{BAD, DOUBTFUL, FAINT, GOOD, HEADING, PLAIN, Page, VALUE};
use crate::source_text::Sources;
use crate::{CheckResult, CheckStatus, FunctionResult, FunctionStatus, Outcome, bodiless, functions, wording};

const LONGEST_CALL: usize = 400;

pub(super) fn report(page: &mut Page, sources: &Sources, outcome: &Outcome) {
    let violated = wording::ranked(outcome.checks.iter().filter(|it| it.status == CheckStatus::Violated));
    for (check, number) in violated.into_iter().zip(1..) {
        let Some(violation) = &check.violation else { continue };
        let (heading, standing) = (wording::at(&violation.message, &violation.position), wording::standing(check));
        page.blank();
        page.line(&[(BAD, &format!("[{number}] ")), (HEADING, &heading), (FAINT, &format!(" [{}]", check.kind))]);
        if let Some(standing) = standing {
            page.line(&[(FAINT, &format!("  {standing}"))]);
            continue;
        }
        page.text += &excerpt(Level::ERROR, sources, &violation.position, "", page.colour);
        calls(page, check);
        violation.command.iter().for_each(|command| page.line(&[(FAINT, "  $ "), (VALUE, command)]));
        bodiless::note(&violation.bodiless).iter().for_each(|note| page.line(&[(DOUBTFUL, &format!("  {note}"))]));
    }
    let owed =
        Vec::from_iter(outcome.checks.iter().filter(|it| it.status == CheckStatus::Unknown && !it.calls.is_empty()));
    if !owed.is_empty() {
        page.blank();
        page.line(&[
            (HEADING, "Needs a stronger pre-condition"),
            (FAINT, "  these calls fail, but their caller seems to be at fault"),
        ]);
    }
    for check in owed {
        page.line(&[(
            PLAIN,
            &format!("  {}", wording::at(check.known.as_deref().unwrap_or_default(), &check.position)),
        )]);
        calls(page, check);
        page.line(&[(FAINT, &format!("    {}", check.hindrance.as_deref().unwrap_or_default()))]);
    }
    let has_targets = outcome.functions.iter().any(|it| it.target != outcome.functions[0].target);
    for own in outcome.functions.chunk_by(|one, next| one.target == next.target) {
        page.blank();
        let name = if has_targets { format!("{}, ", own[0].target) } else { String::new() };
        page.line(&[(HEADING, &name), (HEADING, &functions::tally(own))]);
        table(page, own);
    }
    page.blank();
    page.line(&[(HEADING, &wording::tally(outcome)), (FAINT, "  --emit-report shows them beside the source")]);
}

fn calls(page: &mut Page, check: &CheckResult) {
    for call in &check.calls {
        let end = call.floor_char_boundary(LONGEST_CALL);
        page.line(&[(PLAIN, "    "), (VALUE, &call[..end]), (FAINT, if end < call.len() { "…" } else { "" })]);
    }
}

fn table(page: &mut Page, functions: &[FunctionResult]) {
    let (mut sorted, mut invariants) = (Vec::from_iter(functions), Vec::new());
    sorted.sort_by_key(|it| it.status);
    let width = functions.iter().map(|it| it.name.chars().count()).max().unwrap_or(0).min(40);
    for function in sorted {
        let style = match function.status {
            FunctionStatus::Proved => GOOD,
            FunctionStatus::Violated => BAD,
            FunctionStatus::Unknown => DOUBTFUL,
        };
        page.line(&[
            (PLAIN, &format!("  {:width$}  ", function.name)),
            (style, function.status.word()),
            (PLAIN, &function.remark()),
        ]);
        invariants.extend(function.invariant.as_ref().filter(|it| !invariants.contains(it)));
    }
    for invariant in invariants {
        let names = functions.iter().filter(|it| it.invariant.as_ref() == Some(invariant)).map(|it| it.name.clone());
        page.blank();
        page.line(&[
            (HEADING, "Invariant of the state"),
            (FAINT, &format!("  between calls of {}", crate::enumeration(&Vec::from_iter(names)))),
        ]);
        super::expression(page, invariant, None);
    }
}
