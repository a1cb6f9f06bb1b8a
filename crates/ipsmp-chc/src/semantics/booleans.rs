//! Operators on one bit.

use ipsmp_ir::{BinaryOperator, Comparison};
use ipsmp_term::Term;

use super::value::Effects;

pub(super) fn binary(operator: BinaryOperator, left: Term, right: Term, effects: &mut Effects) -> Term {
    use BinaryOperator::*;
    let (defined, result) = match operator {
        Add | Subtract | Xor => return !left.equals(right),
        Multiply | And => return left.and(right),
        Or => return left.or(right),
        SignedDivide | UnsignedDivide => (right, left),
        SignedRemainder | UnsignedRemainder => (right, Term::boolean(false)),
        ShiftLeft | SignedShiftRight | UnsignedShiftRight => (!right, left),
    };
    effects.assumed.push(defined);
    result
}

/// Read as signed, a set bit is -1.
pub(super) fn compare(comparison: Comparison, left: Term, right: Term) -> Term {
    match comparison {
        Comparison::Equal => left.equals(right),
        Comparison::NotEqual => !left.equals(right),
        Comparison::SignedLess => left.and(!right),
        Comparison::SignedLessOrEqual => right.implies(left),
        Comparison::UnsignedLess => right.and(!left),
        Comparison::UnsignedLessOrEqual => left.implies(right),
    }
}
