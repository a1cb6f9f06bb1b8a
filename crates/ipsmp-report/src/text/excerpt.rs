//! A source line with a label under it.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::style::printable;
use crate::outcome::Position;
use crate::source_text::{Line, Sources};

/// Adds the line at `position` to the group, or only its name if it cannot be read.
pub(super) fn with_line<'a>(group: Group<'a>, sources: &Sources, position: &Position, label: &str) -> Group<'a> {
    let file = printable(&position.file);
    match sources.line(position) {
        Some(line) => {
            let annotation =
                AnnotationKind::Primary.span(span(&line)).label((!label.is_empty()).then(|| label.to_owned()));
            group.element(
                Snippet::source(line.text).path(file).line_start(position.line as usize).annotation(annotation),
            )
        }
        None if file.is_empty() => group,
        None if position.line == 0 => group.element(Origin::path(file)),
        None => group.element(Origin::path(file).line(position.line as usize)),
    }
}

pub(super) fn excerpt(level: Level, sources: &Sources, position: &Position, label: &str, colour: bool) -> String {
    if position.file.is_empty() {
        return String::new();
    }
    render(with_line(Group::with_level(level), sources, position, label), colour)
}

pub(super) fn render(group: Group, colour: bool) -> String {
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[group]) + "\n"
}

/// The word at the column with the brackets that follow it, or the whole line if the column is unknown.
fn span(line: &Line) -> Range<usize> {
    let Some(start) = line.offset else {
        let end = line.text.trim_end().len();
        return end - line.text.trim().len()..end;
    };
    let rest = &line.text[start..];
    let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
    if word == 0 {
        return start..start + rest.chars().next().map_or(0, char::len_utf8);
    }
    let mut depth = 0;
    for (index, character) in rest[word..].char_indices() {
        match character {
            '(' => depth += 1,
            ')' if depth == 1 => return start..start + word + index + 1,
            _ if depth == 0 && character != ' ' => break,
            ')' => depth -= 1,
            _ => {}
        }
    }
    start..start + word
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_span_covers_a_call_a_word_or_an_operator() {
        let text = "  assert(f(x) < y + 1); ";
        let covered = |offset| &text[span(&Line { text: text.to_owned(), offset })];
        assert_eq!(covered(Some(2)), "assert(f(x) < y + 1)");
        assert_eq!(covered(Some(11)), "x");
        assert_eq!(covered(Some(18)), "+");
        assert_eq!(covered(None), "assert(f(x) < y + 1);");
    }
}
