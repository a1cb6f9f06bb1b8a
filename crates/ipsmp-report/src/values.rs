//! Concrete values as a reader should see them.

use ipsmp_ir::{HolePoint, Program, Scalar, Shown, View};

use crate::c_expression::floats::has_bits;
use crate::c_expression::names::leaf;

pub(crate) fn shown(value: &Shown) -> String {
    match value {
        Shown::Number { value: 0, scalar: Scalar { view: View::Pointer, .. } } => "NULL".to_owned(),
        Shown::Number { value, scalar } => decimal(*value, *scalar),
        Shown::Pointer(expression) => expression.clone(),
    }
}

pub(crate) fn shown_list(values: &[Shown]) -> String {
    values.iter().map(shown).collect::<Vec<_>>().join(", ")
}

/// `value` has been read in the scalar's view.
pub(crate) fn decimal(value: i128, scalar: Scalar) -> String {
    match (scalar.view, scalar.width) {
        (View::Float, 32) => format!("{:?}", f32::from_bits(value as u32)),
        (View::Float, 64) => format!("{:?}", f64::from_bits(value as u64)),
        (View::Unsigned, 128) => (value as u128).to_string(),
        _ => value.to_string(),
    }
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
            _ => format!("{text} == {}", decimal(*value, parameter.scalar)),
        }
    });
    equations.reduce(|left, right| format!("{left} && {right}")).unwrap_or_else(|| "true".to_owned())
}

/// `1 step`, `2 steps`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `a`, `a and b`, `a, b and c`.
pub(crate) fn enumeration(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}
