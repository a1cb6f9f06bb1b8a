//! IEEE 754 operators on the bits of 32-bit and 64-bit floats.

use std::cmp::Ordering;

use super::integers::{normalise, signed, unsigned};
use crate::{Cast, FloatComparison, FloatOperator, IntegerModel};

/// Single precision goes through double: its 53 bits are enough for the second rounding of each
/// of these operators to give the correctly rounded result.
pub fn operate(operator: FloatOperator, width: u32, left: i128, right: i128) -> i128 {
    let sign = 1 << (width - 1);
    let (first, second) = (decode(left, width), decode(right, width));
    let result = match operator {
        FloatOperator::Negate => return signed(left ^ sign, width),
        FloatOperator::Absolute => return left & (sign - 1),
        FloatOperator::Add => first + second,
        FloatOperator::Subtract => first - second,
        FloatOperator::Multiply => first * second,
        FloatOperator::Divide => first / second,
        FloatOperator::SquareRoot => first.sqrt(),
        FloatOperator::Floor => first.floor(),
        FloatOperator::Ceiling => first.ceil(),
        FloatOperator::Truncate => first.trunc(),
        FloatOperator::Round => first.round(),
        FloatOperator::RoundEven => first.round_ties_even(),
    };
    encode(result, width)
}

pub fn compare(comparison: FloatComparison, width: u32, left: i128, right: i128) -> bool {
    match decode(left, width).partial_cmp(&decode(right, width)) {
        Some(Ordering::Less) => comparison.less,
        Some(Ordering::Equal) => comparison.equal,
        Some(Ordering::Greater) => comparison.greater,
        None => comparison.unordered,
    }
}

/// A cast from or to a float, of a number as the machine keeps it. `None` if the result does not fit.
pub fn cast(model: IntegerModel, cast: Cast, from: u32, to: u32, value: i128) -> Option<i128> {
    match cast {
        Cast::UnsignedToFloat if model == IntegerModel::Math => convert(Cast::SignedToFloat, from, to, value),
        Cast::UnsignedToFloat => convert(cast, from, to, unsigned(value, from) as i128),
        Cast::SignedToFloat if from == 1 => convert(cast, from, to, -value),
        Cast::FloatToSigned | Cast::FloatToUnsigned => {
            convert(cast, from, to, value).map(|whole| normalise(model, whole, to))
        }
        _ => convert(cast, from, to, value),
    }
}

/// `None` if the result does not fit. An unsigned operand or result is the number that it stands
/// for, cast to `i128`.
pub fn convert(cast: Cast, from: u32, to: u32, value: i128) -> Option<i128> {
    let whole_part_in = |least: f64, end: f64| Some(decode(value, from).trunc()).filter(|x| (least..end).contains(x));
    let power = |exponent: u32| (1u128 << (exponent / 2)) as f64 * (1u128 << exponent.div_ceil(2)) as f64;
    match cast {
        Cast::FloatToSigned => whole_part_in(-power(to - 1), power(to - 1)).map(|whole| whole as i128),
        Cast::FloatToUnsigned => whole_part_in(0.0, power(to)).map(|whole| whole as u128 as i128),
        // Through double precision these two would round twice.
        Cast::SignedToFloat if to == 32 => Some(encode((value as f32).into(), to)),
        Cast::UnsignedToFloat if to == 32 => Some(encode((value as u128 as f32).into(), to)),
        Cast::SignedToFloat => Some(encode(value as f64, to)),
        Cast::UnsignedToFloat => Some(encode(value as u128 as f64, to)),
        _ => Some(encode(decode(value, from), to)),
    }
}

pub fn decode(bits: i128, width: u32) -> f64 {
    let bits = unsigned(bits, width);
    if width == 32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits as u64) }
}

pub fn encode(number: f64, width: u32) -> i128 {
    if width == 32 { (number as f32).to_bits().cast_signed().into() } else { number.to_bits().cast_signed().into() }
}
