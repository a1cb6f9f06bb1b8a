//! The operators on integers, under both models.

use crate::{BinaryOperator, Cast, Comparison, IntegerModel, Overflow, Scalar, UndefinedBehaviour, View};

/// Why an operator has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Undefined(UndefinedBehaviour),
    /// A mathematical integer outgrew 128 bits, or an exact result its type.
    TooLarge,
}

pub fn binary(
    model: IntegerModel,
    operator: BinaryOperator,
    overflow: Overflow,
    width: u32,
    left: i128,
    right: i128,
) -> Result<i128, Fault> {
    use BinaryOperator::*;
    let is_math = model == IntegerModel::Math && width > 1;
    match operator {
        SignedDivide | SignedRemainder | UnsignedDivide | UnsignedRemainder if right == 0 => {
            return Err(Fault::Undefined(UndefinedBehaviour::DivisionByZero));
        }
        ShiftLeft | SignedShiftRight | UnsignedShiftRight if right as u128 >= width.into() => {
            return Err(Fault::Undefined(UndefinedBehaviour::ShiftTooFar));
        }
        _ => {}
    }
    let (left, right) = if is_math { (left, right) } else { (signed(left, width), signed(right, width)) };
    let (result, left_128_bits) = match operator {
        Add => left.overflowing_add(right),
        Subtract => left.overflowing_sub(right),
        Multiply => left.overflowing_mul(right),
        UnsignedDivide if !is_math => return Ok(wrap((unsigned(left, width) / unsigned(right, width)) as i128, width)),
        UnsignedRemainder if !is_math => {
            return Ok(wrap((unsigned(left, width) % unsigned(right, width)) as i128, width));
        }
        UnsignedShiftRight if !is_math => return Ok(wrap((unsigned(left, width) >> right) as i128, width)),
        SignedDivide | UnsignedDivide => left.overflowing_div(right),
        SignedRemainder | UnsignedRemainder => {
            (left.wrapping_rem(right), !is_math && right == -1 && left == -1 << (width - 1))
        }
        ShiftLeft => (left << right, left << right >> right != left),
        SignedShiftRight | UnsignedShiftRight => (left >> right, false),
        And => (left & right, false),
        Or => (left | right, false),
        Xor => (left ^ right, false),
    };
    if is_math {
        return if left_128_bits { Err(Fault::TooLarge) } else { Ok(result) };
    }
    let overflows = model == IntegerModel::Machine && (left_128_bits || signed(result, width) != result);
    match overflow {
        Overflow::Undefined if overflows => Err(Fault::Undefined(UndefinedBehaviour::SignedOverflow)),
        Overflow::Exact if overflows => Err(Fault::TooLarge),
        _ => Ok(wrap(result, width)),
    }
}

/// Sign extension keeps the unsigned order, so both models and all widths compare alike.
pub fn compare(comparison: Comparison, width: u32, left: i128, right: i128) -> bool {
    let (left, right) = if width == 1 { (-left, -right) } else { (left, right) };
    match comparison {
        Comparison::Equal => left == right,
        Comparison::NotEqual => left != right,
        Comparison::SignedLess => left < right,
        Comparison::SignedLessOrEqual => left <= right,
        Comparison::UnsignedLess => (left as u128) < right as u128,
        Comparison::UnsignedLessOrEqual => left as u128 <= right as u128,
    }
}

/// For two pointers into one object. An offset of -1 lies below it, whichever way the addresses are read.
pub fn compare_offsets(comparison: Comparison, left: i64, right: i64) -> bool {
    let place = |offset: i64| i128::from(offset) - i128::from(i64::MIN);
    compare(comparison, 128, place(left), place(right))
}

/// A truncation or an extension.
pub fn resize(model: IntegerModel, cast: Cast, from: u32, to: u32, value: i128) -> i128 {
    match (model, cast) {
        (_, Cast::SignExtend) if from == 1 && to > 1 => -value,
        (IntegerModel::Math, _) if to == 1 => (value != 0).into(),
        (IntegerModel::Math, _) => value,
        (IntegerModel::Machine, Cast::ZeroExtend) => wrap(unsigned(value, from) as i128, to),
        (IntegerModel::Machine, _) => wrap(value, to),
    }
}

/// The form in which the machine keeps a number of this width.
pub fn normalise(model: IntegerModel, value: i128, width: u32) -> i128 {
    if model == IntegerModel::Math && width > 1 { value } else { wrap(value, width) }
}

/// The form in which the machine keeps an input of this type.
pub fn normalise_input(model: IntegerModel, value: i128, scalar: Scalar) -> i128 {
    match scalar.view {
        View::Boolean => (normalise(model, value, scalar.width) != 0).into(),
        View::Float => wrap(value, scalar.width),
        _ => normalise(model, value, scalar.width),
    }
}

/// The number as the source sees it. An unsigned 128-bit value is cast to `i128`.
pub fn in_view(model: IntegerModel, value: i128, scalar: Scalar) -> i128 {
    match (model, scalar.view) {
        (_, View::Float) => unsigned(value, scalar.width) as i128,
        (IntegerModel::Math, _) => value,
        (IntegerModel::Machine, View::Signed) => wrap(value, scalar.width),
        (IntegerModel::Machine, _) => unsigned(value, scalar.width) as i128,
    }
}

pub fn wrap(value: i128, width: u32) -> i128 {
    if width == 1 { value & 1 } else { signed(value, width) }
}

pub fn signed(value: i128, width: u32) -> i128 {
    value << (128 - width) >> (128 - width)
}

pub fn unsigned(value: i128, width: u32) -> u128 {
    (value as u128) << (128 - width) >> (128 - width)
}

#[cfg(test)]
mod tests {
    use BinaryOperator::*;

    use super::*;

    #[test]
    fn bytes_agree_with_rust() {
        for (left, right) in (i8::MIN..=i8::MAX).flat_map(|left| (i8::MIN..=i8::MAX).map(move |right| (left, right))) {
            let run = |operator, overflow| {
                let result = binary(IntegerModel::Machine, operator, overflow, 8, left.into(), right.into());
                result.ok().map(|value| i8::try_from(value).unwrap())
            };
            let (natural, amount) = (left as u8, u32::from(right as u8));
            assert_eq!(run(Add, Overflow::Undefined), left.checked_add(right));
            assert_eq!(run(Subtract, Overflow::Wraps), Some(left.wrapping_sub(right)));
            assert_eq!(run(Multiply, Overflow::Undefined), left.checked_mul(right));
            assert_eq!(run(SignedDivide, Overflow::Undefined), left.checked_div(right));
            assert_eq!(run(SignedRemainder, Overflow::Undefined), left.checked_rem(right));
            assert_eq!(run(UnsignedDivide, Overflow::Wraps), natural.checked_div(right as u8).map(u8::cast_signed));
            assert_eq!(run(UnsignedRemainder, Overflow::Wraps), natural.checked_rem(right as u8).map(u8::cast_signed));
            assert_eq!(run(ShiftLeft, Overflow::Wraps), left.checked_shl(amount));
            assert_eq!(run(SignedShiftRight, Overflow::Wraps), left.checked_shr(amount));
            assert_eq!(run(UnsignedShiftRight, Overflow::Wraps), natural.checked_shr(amount).map(u8::cast_signed));
            assert_eq!(compare(Comparison::UnsignedLess, 8, left.into(), right.into()), natural < right as u8);
        }
    }

    #[test]
    fn mathematical_integers_never_wrap() {
        let run = |operator, left, right| binary(IntegerModel::Math, operator, Overflow::Undefined, 8, left, right);
        assert_eq!(run(Multiply, 100, 100), Ok(10_000));
        assert_eq!(run(UnsignedDivide, -7, 2), Ok(-3));
        assert_eq!(run(UnsignedShiftRight, -7, 1), Ok(-4));
        assert_eq!(run(ShiftLeft, 1, 8), Err(Fault::Undefined(UndefinedBehaviour::ShiftTooFar)));
        assert_eq!(run(Add, i128::MAX, 1), Err(Fault::TooLarge));
    }
}
