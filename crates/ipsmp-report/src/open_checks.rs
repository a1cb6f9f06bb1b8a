//! The words for a check that has no answer: what is known of it, and what stands in the way.

use ipsmp_abstract::{Doubt, Known, Quantity, Range, Spot};
use ipsmp_check::Reason;
use ipsmp_ir::BinaryOperator;

use crate::{CheckResult, Suspicion, reason_text};

/// The kind of the row of an obstacle.
pub const UNSUPPORTED: &str = "unsupported";
/// That of the other hard spots.
pub const NOT_FOLLOWED: &str = "not-followed";

/// A bound that is missed by no more than this looks like a slip in counting.
const NEAR_MISS: i128 = 8;
/// A range that reaches this far is taken for one that nothing has bounded.
const UNBOUNDED: i128 = 1 << 30;
/// No machine has an object of this size.
const ENDLESS: i128 = 1 << 48;

const OF_WHOLE_PROGRAM: &str = "it is made where the program starts or ends";

/// What the table knows of an open row.
pub struct OpenCheck<'a> {
    pub doubt: Option<&'a Doubt>,
    /// That of the solvers, if they have had a turn.
    pub reason: Option<&'a Reason>,
    /// What it tests, in words, for a check of whose operands the survey says nothing.
    pub subject: Option<String>,
    /// It belongs to the wrapper around the entry function, and so to no expression.
    pub is_of_start: bool,
    /// Without a hard spot, the survey can only have passed over the checks of a model.
    pub has_spots: bool,
}

pub fn explain(row: &mut CheckResult, OpenCheck { doubt, reason, subject, is_of_start, has_spots }: OpenCheck) {
    let known = doubt.and_then(|doubt| doubt.known.as_ref());
    let certainty = doubt.filter(|doubt| doubt.is_certain).map(|_| "for some caller it always fails".to_owned());
    let place = is_of_start.then(|| OF_WHOLE_PROGRAM.to_owned());
    let parts = Vec::from_iter([known.and_then(known_text).or(subject), place, certainty].into_iter().flatten());
    row.known = (!parts.is_empty()).then(|| parts.join("; "));
    if known == Some(&Known::NotAnalysed) && has_spots {
        row.hindrance = Some("a hard spot has kept the survey from it".to_owned());
        return;
    }
    row.suspicion = Some(doubt.map_or(Suspicion::Low, suspicion));
    row.hindrance = Some(match reason {
        None | Some(Reason::Time(None) | Reason::Uncovered) => "the solvers have not had enough time".to_owned(),
        Some(Reason::NoEngine(_)) => "no engine found an answer".to_owned(),
        Some(reason) => reason_text(reason),
    });
}

pub fn kind_of_spot(spot: &Spot) -> &'static str {
    if let Spot::Unsupported(_) = spot { UNSUPPORTED } else { NOT_FOLLOWED }
}

pub fn explain_spot(row: &mut CheckResult, spot: &Spot) {
    let costs_much = matches!(spot, Spot::Unsupported(_) | Spot::TooHard(_));
    row.suspicion = Some(if costs_much { Suspicion::Medium } else { Suspicion::Low });
    row.known = Some(match spot {
        Spot::Unsupported(construct) => format!("ipsmp cannot follow {construct}"),
        Spot::UnknownTarget => "the survey does not know all that the pointer may lead to".to_owned(),
        Spot::UncheckedAccess => "the access may be invalid, and no check asks that".to_owned(),
        Spot::UnknownCallee => "the pointer may lead to no function of this type".to_owned(),
        Spot::HiddenWrite => "the callee may write through a pointer that was kept as a number".to_owned(),
        // The source has no call of a helper that checks.
        Spot::TooHard(function) if function.starts_with("__ipsmp_check_") => {
            "the survey gave up on this call".to_owned()
        }
        Spot::TooHard(function) => {
            format!("the survey gave up on this call of `{}`", function.trim_start_matches("__ipsmp_"))
        }
    });
}

fn suspicion(doubt: &Doubt) -> Suspicion {
    let by_excess =
        |values: Range, limit: i128| match values.high.saturating_sub(limit).max(values.low.saturating_neg()) {
            _ if limit >= UNBOUNDED => Suspicion::Low,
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

fn known_text(known: &Known) -> Option<String> {
    let name_of = |object: &Option<String>| object.as_ref().map_or("the object".to_owned(), |name| format!("`{name}`"));
    Some(match known {
        Known::Index { index, length } => {
            format!("{}, and {}", quantity(index, "the index"), quantity(length, "the array's length"))
        }
        Known::Operands { operator, left, right } => {
            use BinaryOperator::*;
            let (first, second) = match operator {
                SignedDivide | UnsignedDivide | SignedRemainder | UnsignedRemainder => ("the dividend", "the divisor"),
                ShiftLeft | SignedShiftRight | UnsignedShiftRight => ("the value", "the count"),
                _ => ("the left operand", "the right operand"),
            };
            format!("{}, and {}", quantity(left, first), quantity(right, second))
        }
        Known::Access { offsets, bytes, object, sizes } => {
            let (length, object) = (amount_of_bytes(*bytes), name_of(object));
            format!("it uses {length} at {}, and {object} has {}", offset(*offsets), amount_of_bytes(*sizes))
        }
        Known::MayBeNull => "the pointer may be null".to_owned(),
        Known::MayBeWild => "the pointer may lead to no object".to_owned(),
        Known::MayBeOver { object } => format!("the lifetime of {} may be over", name_of(object)),
        Known::NotAnalysed => return None,
    })
}

fn quantity(Quantity { name, values }: &Quantity, role: &str) -> String {
    let subject = name.as_ref().map_or(role.to_owned(), |name| format!("`{name}`"));
    match values.as_constant() {
        Some(value) => format!("{subject} is {value}"),
        None => format!("{subject} is in {}..{}", values.low, values.high),
    }
}

fn offset(range: Range) -> String {
    match range.as_constant() {
        Some(value) => format!("the offset {value}"),
        None if range.high >= ENDLESS && range.low <= -ENDLESS => "any offset".to_owned(),
        None if range.high >= ENDLESS => format!("an offset of {} or more", range.low),
        None => format!("an offset in {}..{}", range.low, range.high),
    }
}

fn amount_of_bytes(range: Range) -> String {
    match range.as_constant() {
        Some(1) => "1 byte".to_owned(),
        Some(count) => format!("{count} bytes"),
        None if range.high >= ENDLESS => format!("{} or more bytes", range.low),
        None => format!("{}..{} bytes", range.low, range.high),
    }
}
