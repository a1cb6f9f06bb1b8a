//! The uses of a pointer's bits whose result is the same wherever its object lies.
//!
//! A pointer's address is the base of its object plus its offset. A base is a multiple of the object's alignment, no
//! object comes near null from either side, and live objects are apart. Every engine takes its rules from here. Only
//! where the program has an outside may an object lie just above null.

use crate::{BinaryOperator, Comparison, NULL_PAGE, Specification, is_near_null};

/// What every block of the heap is aligned to.
pub fn heap_alignment(pointer_width: u32) -> u64 {
    (pointer_width / 4).into()
}

/// SV-COMP's rules promise only that an object is not at null, and its drivers take all but small addresses for errors.
pub fn lowest_address(specification: &Specification) -> i128 {
    if specification.has_outside() { 1 } else { NULL_PAGE }
}

/// An operation on a pointer and a constant, as one on the pointer's offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OnOffset {
    pub operator: BinaryOperator,
    pub constant: i128,
    /// Whether the result is an offset into the same object. Otherwise it is a plain number.
    pub keeps_object: bool,
}

/// Applies where only the bits below the alignment are read or changed. It is right for a plain number too.
pub fn on_offset(operator: BinaryOperator, constant: i128, alignment: u64) -> Option<OnOffset> {
    use BinaryOperator::{And, Or, UnsignedRemainder, Xor};
    let is_low = |bits: i128| (0..alignment.into()).contains(&bits);
    let (operator, constant, keeps_object) = match operator {
        And if is_low(constant) => (And, constant, false),
        And if is_low(!constant) => (And, constant, true),
        Or | Xor if is_low(constant) => (operator, constant, true),
        UnsignedRemainder if constant > 0 && constant.count_ones() == 1 && is_low(constant - 1) => {
            (And, constant - 1, false)
        }
        _ => return None,
    };
    Some(OnOffset { operator, constant, keeps_object })
}

/// Whether the result of this operation, if it lies in an operand's object, points into that.
pub fn may_keep_object(operator: BinaryOperator) -> bool {
    use BinaryOperator::{Add, And, Or, Subtract, Xor};
    matches!(operator, Add | Subtract | And | Or | Xor)
}

/// How a pointer compares with a number, which stands on the left or on the right.
pub fn compare_with_number(
    specification: &Specification,
    comparison: Comparison,
    number: i128,
    is_number_left: bool,
) -> Option<bool> {
    match comparison {
        _ if !is_near_null(number) => None,
        Comparison::Equal => Some(false),
        Comparison::NotEqual => Some(true),
        _ if number >= lowest_address(specification) => None,
        Comparison::UnsignedLess | Comparison::UnsignedLessOrEqual => Some((number >= 0) == is_number_left),
        Comparison::SignedLess | Comparison::SignedLessOrEqual => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::eval::integers::binary;
    use crate::{IntegerModel, Overflow};

    #[test]
    fn an_operation_on_the_offset_agrees_with_that_on_every_address() {
        let apply = |operator, left, right| binary(IntegerModel::Machine, operator, Overflow::Wraps, 32, left, right);
        for operator in BinaryOperator::ALL {
            for (constant, alignment) in (-20..20).flat_map(|constant| [1, 4, 16].map(|it| (constant, it))) {
                let Some(rule) = on_offset(operator, constant, alignment) else { continue };
                for (multiple, offset) in (5001..5005).flat_map(|multiple| (-3..40).map(move |it| (multiple, it))) {
                    let base = multiple * i128::from(alignment);
                    let by_rule = apply(rule.operator, offset, rule.constant).unwrap();
                    let whole = if rule.keeps_object { base + by_rule } else { by_rule };
                    assert_eq!(apply(operator, base + offset, constant), Ok(whole), "{operator:?} {constant}");
                }
            }
        }
    }
}
