//! Results and errors for a terminal.

mod checks;
mod excerpt;
mod library;
mod style;
mod trace;

use std::collections::BTreeMap;

use annotate_snippets::{Group, Level};

use crate::outcome::{ForcedPoint, Outcome, Position, Verdict};
use crate::source_text::Sources;
use crate::values::count;
use crate::{StepKind, bodiless, wording};
use style::{BAD, DOUBTFUL, FAINT, GOOD, HEADING, PLAIN, Page, VALUE, printable};

/// A longer chain shows the executions of this many points at each end.
const POINTS_IN_FULL: usize = 3;
/// And one line for each of this many more.
const POINTS_IN_BRIEF: usize = 5;
const WITNESS_LINES: usize = 12;
const LINE_WIDTH: usize = 100;
const LONGEST_COMMAND: usize = 2000;

impl Outcome {
    /// What `--format text` prints, with ANSI colours if asked. Excerpts are read from the source files.
    pub fn to_text(&self, colour: bool) -> String {
        let mut page = Page::new(colour);
        let sources = Sources::of(&self.paths, &self.drivers);
        let style = self.verdict.holds().map_or(DOUBTFUL, |holds| if holds { GOOD } else { BAD });
        let of_check = self.violation.as_ref().filter(|violation| self.checked.contains(&violation.name));
        let kind = of_check.map(|violation| format!(" [{}]", violation.name)).unwrap_or_default();
        page.line(&[
            (style, &self.verdict.to_string()),
            (HEADING, ": "),
            (HEADING, &wording::summary(self)),
            (FAINT, &kind),
        ]);
        self.searched.sentences().iter().for_each(|sentence| page.line(&[(PLAIN, "  "), (PLAIN, sentence)]));
        chain(&mut page, &sources, &self.forced);
        if self.functions.is_empty() {
            violation(&mut page, &sources, self);
            predicates(&mut page, self);
            invariants(&mut page, self);
            rankings(&mut page, self);
            checks::table(&mut page, self);
        } else {
            library::report(&mut page, &sources, self);
        }
        page.blank();
        self.acceptance().iter().for_each(|line| page.line(&[(HEADING, line)]));
        for warning in &self.warnings {
            page.line(&[(DOUBTFUL, "warning"), (PLAIN, ": "), (PLAIN, warning)]);
        }
        for hint in &self.hints {
            page.line(&[(VALUE, "help"), (PLAIN, ": "), (PLAIN, hint)]);
        }
        page.line(&[(FAINT, &wording::footnote(self))]);
        page.text
    }
}

/// An error message, shown on its source line.
pub fn error_text(message: &str, position: Option<&Position>, help: Option<&str>, colour: bool) -> String {
    let message = printable(message);
    let (title, details) = message.trim_end().split_once('\n').unwrap_or((message.trim_end(), ""));
    let mut group = Group::with_title(Level::ERROR.primary_title(title));
    if let Some(position) = position {
        group = excerpt::with_line(group, &Sources::new(&BTreeMap::new()), position, "");
    }
    if !details.is_empty() {
        group = group.element(Level::NOTE.message(details));
    }
    excerpt::render(group.elements(help.map(|help| Level::HELP.message(printable(help)))), colour)
}

fn chain(page: &mut Page, sources: &Sources, points: &[ForcedPoint]) {
    let listed = POINTS_IN_FULL + POINTS_IN_BRIEF;
    let (mut follows_listing, mut previous) = (true, &[][..]);
    for (index, point) in points.iter().enumerate() {
        let from_an_end = index.min(points.len() - 1 - index);
        let is_in_full = from_an_end < POINTS_IN_FULL;
        if is_in_full || follows_listing {
            page.blank();
        }
        follows_listing = is_in_full;
        if from_an_end >= listed {
            if index == listed {
                page.line(&[(FAINT, &format!("... {}", count(points.len() - 2 * listed, "more point")))]);
            }
            continue;
        }
        let heading = format!("[{}] {}", index + 1, wording::forcing(point));
        if is_in_full {
            page.line(&[(HEADING, &heading)]);
            page.text += &excerpt::excerpt(Level::NOTE, sources, &point.position, "forced here", page.colour);
            page.line(&[(PLAIN, "  by this execution:")]);
            trace::listing(page, sources, (previous, &point.trace), &point.position.file);
            previous = &point.trace;
        } else {
            page.line(&[(HEADING, &heading), (FAINT, &format!("  ({})", point.position))]);
        }
    }
}

fn violation(page: &mut Page, sources: &Sources, outcome: &Outcome) {
    let Some(last) = outcome.trace.last() else { return };
    if let Some(violation) = outcome.violation.as_ref().filter(|_| outcome.verdict == Verdict::Unrealizable) {
        page.blank();
        page.line(&[(HEADING, &wording::conclusion(violation, &outcome.relies_on))]);
    }
    let level = if last.kind == StepKind::Violation { Level::ERROR } else { Level::WARNING };
    page.text += &excerpt::excerpt(level, sources, &last.position, &last.text, page.colour);
    for remark in outcome.violation.iter().flat_map(|violation| &violation.remarks) {
        page.line(&[(PLAIN, &format!("  {}", wording::at(&remark.message, &remark.position)))]);
    }
    if let Some(note) = outcome.violation.as_ref().and_then(|violation| bodiless::note(&violation.bodiless)) {
        page.line(&[(DOUBTFUL, &format!("  {note}"))]);
    }
    page.line(&[(PLAIN, "  in this execution:")]);
    match outcome.violation.as_ref().and_then(|violation| violation.command.as_ref()) {
        Some(command) if command.len() <= LONGEST_COMMAND => page.line(&[(FAINT, "  $ "), (VALUE, command)]),
        Some(_) => page.line(&[(FAINT, "  its command is too long for this; --emit-report and --format json show it")]),
        None => {}
    }
    for buffer in outcome.violation.iter().flat_map(|violation| &violation.buffers) {
        match buffer.len() <= LONGEST_COMMAND {
            true => page.line(&[(FAINT, "  input "), (VALUE, buffer)]),
            false => page.line(&[(FAINT, "  an input is too long for this; --emit-input and --format json give it")]),
        }
    }
    let previous = outcome.forced.last().map_or(&[][..], |point| &point.trace);
    trace::listing(page, sources, (previous, &outcome.trace), &last.position.file);
}

fn predicates(page: &mut Page, outcome: &Outcome) {
    if outcome.predicates.is_empty() {
        return;
    }
    page.blank();
    page.line(&[(HEADING, wording::predicates_heading(outcome.verdict))]);
    for predicate in &outcome.predicates {
        let signature = format!("  {}({})", predicate.name, predicate.parameters.join(", "));
        let optimal = predicate
            .optimal
            .map_or("", |is_proved| if is_proved { "; proved optimal" } else { "; not proved optimal" });
        page.line(&[(PLAIN, &signature), (FAINT, &format!("  {}{optimal}", predicate.position))]);
        // A solution is the answer, and is never cut. A witness only sums up the chain.
        expression(page, &predicate.expression, outcome.violation.is_some().then_some(WITNESS_LINES));
    }
}

fn invariants(page: &mut Page, outcome: &Outcome) {
    if let Some(invariant) = &outcome.thread_invariant {
        page.blank();
        page.line(&[(HEADING, "Thread invariant")]);
        expression(page, invariant, None);
    }
    if outcome.invariants.is_empty() {
        return;
    }
    page.blank();
    page.line(&[(HEADING, wording::invariants_heading(outcome.verdict))]);
    for invariant in &outcome.invariants {
        page.line(&[(PLAIN, &format!("  in {}", invariant.function)), (FAINT, &format!("  {}", invariant.position))]);
        expression(page, &invariant.expression, None);
    }
}

fn rankings(page: &mut Page, outcome: &Outcome) {
    if outcome.rankings.is_empty() {
        return;
    }
    page.blank();
    page.line(&[(HEADING, "Ranking functions")]);
    for ranking in &outcome.rankings {
        page.line(&[(PLAIN, &format!("  in {}", ranking.function)), (FAINT, &format!("  {}", ranking.position))]);
        expression(page, &wording::ranking(ranking), None);
    }
}

fn expression(page: &mut Page, text: &str, line_limit: Option<usize>) {
    let lines = broken(text);
    let shown = line_limit.filter(|limit| limit + 1 < lines.len()).unwrap_or(lines.len());
    for line in &lines[..shown] {
        page.line(&[(PLAIN, "    "), (VALUE, line)]);
    }
    if shown < lines.len() {
        page.line(&[(FAINT, &format!("    ... {}; --format json shows all", count(lines.len() - shown, "more line")))]);
    }
}

/// A long expression, broken before each of its loosest connectives.
fn broken(expression: &str) -> Vec<&str> {
    let outside_brackets = |connective: &str| {
        let mut depth = 0;
        let is_break = |(index, byte): &(usize, u8)| {
            depth += i32::from(*byte == b'(') - i32::from(*byte == b')');
            depth == 0 && expression.as_bytes()[*index..].starts_with(connective.as_bytes())
        };
        expression.bytes().enumerate().filter(is_break).map(|(index, _)| index).collect::<Vec<_>>()
    };
    if expression.len() <= LINE_WIDTH {
        return vec![expression];
    }
    let breaks = ["||", "&&"].into_iter().map(outside_brackets).find(|breaks| !breaks.is_empty()).unwrap_or_default();
    let ends = breaks.iter().copied().chain([expression.len()]);
    [0].iter().chain(&breaks).zip(ends).map(|(start, end)| expression[*start..end].trim_end()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_long_expressions_break_and_only_at_the_top() {
        assert_eq!(broken("a || b"), ["a || b"]);
        let long = "x".repeat(LINE_WIDTH);
        assert_eq!(broken(&format!("(a || b) && {long}")), ["(a || b)", &format!("&& {long}")]);
        assert_eq!(broken(&format!("a && b || {long}")), ["a && b", &format!("|| {long}")]);
    }

    #[test]
    fn an_error_cannot_steer_the_terminal() {
        let text = error_text("no file \x1b[2J.c\nsecond \x07line", None, Some("\x1b[1m"), false);
        assert!(text.starts_with("error: no file") && text.contains("second"), "{text}");
        assert!(!text.contains(['\x1b', '\x07']), "{text:?}");
    }
}
