//! Machine integers as bit-vectors.

use ipsmp_ir::{BinaryOperator, Comparison, Overflow};
use ipsmp_term::Term;

use super::value::{Effects, Value};

pub(super) fn binary(
    operator: BinaryOperator,
    overflow: Overflow,
    left: Term,
    right: Term,
    effects: &mut Effects,
) -> Term {
    use BinaryOperator::*;
    let width = left.sort().width();
    match operator {
        SignedDivide | SignedRemainder | UnsignedDivide | UnsignedRemainder => {
            effects.assumed.push(!right.equals(Term::bits(0, width)));
        }
        ShiftLeft | SignedShiftRight | UnsignedShiftRight => {
            effects.assumed.push(right.bits_less(false, Term::bits(width.into(), width)));
        }
        Add | Subtract | Multiply | And | Or | Xor => {}
    }
    let result = left.bits_binary(operator, right);
    match overflow {
        Overflow::Undefined => effects.require_fit(fits(operator, left, right, result), overflow),
        Overflow::Exact => effects.required = Some(fits(operator, left, right, result)),
        Overflow::Wraps | Overflow::WrapsInSource | Overflow::Impossible => {}
    }
    result
}

pub(super) fn compare(comparison: Comparison, left: Term, right: Term) -> Term {
    match comparison {
        Comparison::Equal => left.equals(right),
        Comparison::NotEqual => !left.equals(right),
        Comparison::SignedLess => left.bits_less(true, right),
        Comparison::SignedLessOrEqual => !right.bits_less(true, left),
        Comparison::UnsignedLess => left.bits_less(false, right),
        Comparison::UnsignedLessOrEqual => !right.bits_less(false, left),
    }
}

pub(super) fn resize(bits: Term, is_signed: bool, width: u32) -> Value {
    match width {
        1 => Value::boolean(bits.extract(0, 1).equals(Term::bits(1, 1))),
        _ if width < bits.sort().width() => Value::plain(bits.extract(0, width), width),
        _ => Value::plain(bits.extend(is_signed, width), width),
    }
}

/// Says that the signed operation did not overflow.
fn fits(operator: BinaryOperator, left: Term, right: Term, result: Term) -> Term {
    use BinaryOperator::*;
    let width = left.sort().width();
    let constant = |value: u128| Term::bits(value, width);
    let is_negative = |term: Term| term.bits_less(true, constant(0));
    let is_least_by_minus_one =
        |first: Term, second: Term| first.equals(constant(1 << (width - 1))).and(second.equals(constant(u128::MAX)));
    match operator {
        Add => is_negative(right).equals(result.bits_less(true, left)),
        Subtract => is_negative(right).equals(left.bits_less(true, result)),
        Multiply if width <= 64 => {
            let wide = |term: Term| term.extend(true, 2 * width);
            wide(left).bits_binary(Multiply, wide(right)).equals(wide(result))
        }
        Multiply => {
            let divides_back = result.bits_binary(SignedDivide, right).equals(left);
            right.equals(constant(0)).or(divides_back.and(!is_least_by_minus_one(left, right)))
        }
        ShiftLeft => result.bits_binary(SignedShiftRight, right).equals(left),
        SignedDivide | SignedRemainder => !is_least_by_minus_one(left, right),
        _ => Term::boolean(true),
    }
}
