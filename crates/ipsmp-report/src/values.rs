//! Concrete values as a reader should see them.

use ipsmp_ir::{HolePoint, Program, Shown, View};

use crate::c_expression::floats::has_bits;
use crate::c_expression::names::leaf;

pub(crate) fn shown_list(values: &[Shown]) -> String {
    values.iter().map(Shown::to_string).collect::<Vec<_>>().join(", ")
}

/// Such as `x == 0 && !done`.
pub(crate) fn point(program: &Program, point: &HolePoint) -> String {
    let parameters = &program.holes[point.hole].parameters;
    let equations = parameters.iter().zip(&point.arguments).map(|(parameter, value)| {
        let is_plain = parameter.text.replace("->", ".").chars().all(|c| c.is_alphanumeric() || "_.[]".contains(c));
        let text = if is_plain { parameter.text.clone() } else { format!("({})", parameter.text) };
        match (parameter.scalar.view, value) {
            (View::Boolean, 0) => format!("!{text}"),
            (View::Boolean, _) => text,
            (View::Float, _) => has_bits(&leaf(&parameter.text, parameter.scalar), *value).to_string(),
            _ => format!("{text} == {}", parameter.scalar.decimal(*value)),
        }
    });
    equations.reduce(|left, right| format!("{left} && {right}")).unwrap_or_else(|| "true".to_owned())
}

/// `1 step`, `2 steps`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `a`, `a and b`, `a, b and c`.
pub fn enumeration(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}
