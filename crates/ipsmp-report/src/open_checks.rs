//! The words for a check that has no answer: what is known of it, and what stands in the way.

use ipsmp_abstract::{Doubt, Known, Quantity, Range, Spot};
use ipsmp_check::Reason;
use ipsmp_ir::BinaryOperator;

use crate::{CheckResult, Suspicion, reason_text};

/// The kind of the row of an obstacle.
pub const UNSUPPORTED: &str = "unsupported";

/// A bound that is missed by no more than this looks like a slip in counting.
const NEAR_MISS: i128 = 8;
/// A range that reaches this far is taken for one that nothing has bounded.
const UNBOUNDED: i128 = 1 << 30;

/// `reason` is that of the solvers, if they have had a turn.
pub fn explain(row: &mut CheckResult, doubt: Option<&Doubt>, reason: Option<&Reason>) {
    let known = doubt.and_then(|doubt| doubt.known.as_ref());
    let certainty = doubt.filter(|doubt| doubt.is_certain).map(|_| "in some call it fails if it is reached".to_owned());
    let parts = Vec::from_iter(known.map(known_text).into_iter().chain(certainty));
    row.known = (!parts.is_empty()).then(|| parts.join("; "));
    row.suspicion = Some(doubt.map_or(Suspicion::Low, suspicion));
    row.hindrance = Some(match reason {
        None | Some(Reason::Time(None) | Reason::Uncovered) => "the solvers have not had enough time".to_owned(),
        Some(Reason::NoEngine(_)) => "no engine found an answer".to_owned(),
        Some(reason) => reason_text(reason),
    });
}

pub fn kind_of_spot(spot: &Spot) -> &'static str {
    if let Spot::Unsupported(_) = spot { UNSUPPORTED } else { "not-followed" }
}

pub fn explain_spot(row: &mut CheckResult, spot: &Spot) {
    row.suspicion = Some(if let Spot::Unsupported(_) = spot { Suspicion::Medium } else { Suspicion::Low });
    row.known = Some(match spot {
        Spot::Unsupported(construct) => format!("ipsmp cannot follow {construct}"),
        Spot::UnknownTarget => "the pointer may be one that was made of a number".to_owned(),
        Spot::UncheckedAccess => "the access may be invalid, and no check asks that".to_owned(),
        Spot::UnknownCallee => "the pointer may lead to no function of this type".to_owned(),
        Spot::HiddenWrite => "the callee may write through a pointer that was kept as a number".to_owned(),
        Spot::TooHard(function) => format!("the analysis gave up on this call of `{function}`"),
    });
}

fn suspicion(doubt: &Doubt) -> Suspicion {
    let by_excess =
        |values: Range, limit: i128| match values.high.saturating_sub(limit).max(values.low.saturating_neg()) {
            1..=NEAR_MISS => Suspicion::High,
            excess if (1..UNBOUNDED).contains(&excess) => Suspicion::Medium,
            _ => Suspicion::Low,
        };
    match &doubt.known {
        _ if doubt.is_certain => Suspicion::High,
        Some(Known::Index { index, length }) => by_excess(index.values, length.values.high.saturating_sub(1)),
        Some(Known::Access { offsets, bytes, sizes, .. }) => by_excess(*offsets, sizes.high.saturating_sub(bytes.high)),
        Some(Known::MayBeNull | Known::MayBeOver { .. }) => Suspicion::Medium,
        _ => Suspicion::Low,
    }
}

fn known_text(known: &Known) -> String {
    let name_of = |object: &Option<String>| object.as_ref().map_or("the object".to_owned(), |name| format!("`{name}`"));
    match known {
        Known::Index { index, length } => {
            format!("{}, and {}", quantity(index, "the index"), quantity(length, "the array's length"))
        }
        Known::Operands { operator, left, right } => {
            use BinaryOperator::*;
            let (first, second) = match operator {
                SignedDivide | UnsignedDivide | SignedRemainder | UnsignedRemainder => ("the dividend", "the divisor"),
                ShiftLeft | SignedShiftRight | UnsignedShiftRight => ("the value", "the count"),
                _ => ("the left operand", "the right one"),
            };
            format!("{}, and {}", quantity(left, first), quantity(right, second))
        }
        Known::Access { offsets, bytes, object, sizes } => {
            let (length, object) = (amount_of_bytes(*bytes), name_of(object));
            format!("it uses {length} at an offset {}, and {object} has {}", of(*offsets), amount_of_bytes(*sizes))
        }
        Known::MayBeNull => "the pointer may be null".to_owned(),
        Known::MayBeWild => "the pointer may lead to no object".to_owned(),
        Known::MayBeOver { object } => format!("the lifetime of {} may be over", name_of(object)),
        Known::NotAnalysed => "it comes after a hard spot that the analysis could not go past".to_owned(),
    }
}

fn quantity(Quantity { name, values }: &Quantity, role: &str) -> String {
    let subject = name.as_ref().map_or(role.to_owned(), |name| format!("`{name}`"));
    values
        .as_constant()
        .map_or_else(|| format!("{subject} is {}", of(*values)), |value| format!("{subject} is {value}"))
}

fn of(range: Range) -> String {
    range.as_constant().map_or_else(|| format!("in {}..{}", range.low, range.high), |value| format!("of {value}"))
}

fn amount_of_bytes(range: Range) -> String {
    match range.as_constant() {
        Some(1) => "1 byte".to_owned(),
        Some(count) => format!("{count} bytes"),
        None => format!("{}..{} bytes", range.low, range.high),
    }
}
