//! Operators on bits, and what each means under both integer models.

use serde::{Deserialize, Serialize};

/// Both operands and the result have one width.
///
/// Division by zero and a shift by the width or more are undefined behaviour. With mathematical
/// integers both divisions round toward zero, a shift multiplies or divides (rounding down) by a
/// power of two, and the bitwise operators act on an endless two's complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BinaryOperator {
    Add,
    Subtract,
    Multiply,
    SignedDivide,
    SignedRemainder,
    UnsignedDivide,
    UnsignedRemainder,
    ShiftLeft,
    SignedShiftRight,
    UnsignedShiftRight,
    And,
    Or,
    Xor,
}

impl BinaryOperator {
    /// As C writes it.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::SignedDivide | Self::UnsignedDivide => "/",
            Self::SignedRemainder | Self::UnsignedRemainder => "%",
            Self::ShiftLeft => "<<",
            Self::SignedShiftRight | Self::UnsignedShiftRight => ">>",
            Self::And => "&",
            Self::Or => "|",
            Self::Xor => "^",
        }
    }
    pub const ALL: [Self; 13] = [
        Self::Add,
        Self::Subtract,
        Self::Multiply,
        Self::SignedDivide,
        Self::SignedRemainder,
        Self::UnsignedDivide,
        Self::UnsignedRemainder,
        Self::ShiftLeft,
        Self::SignedShiftRight,
        Self::UnsignedShiftRight,
        Self::And,
        Self::Or,
        Self::Xor,
    ];
}

/// What happens when the result on signed operands does not fit. It applies to `Add`, `Subtract`,
/// `Multiply`, `ShiftLeft`, and to the least value divided (or reduced) by -1; only to machine integers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Overflow {
    #[default]
    Wraps,
    /// Lowered form only: it wraps, and is unsigned arithmetic that the source has written. The front end
    /// can tell so only where a sanitiser marks it.
    WrapsInSource,
    /// The execution ends.
    Undefined,
    /// Only with holes: the result is the true one, though it leaves its type. Signed operations and comparisons take
    /// such a value as it is, and all others take its low bits. A run cannot hold it, and so does not know it.
    Exact,
    /// Flat form only: arithmetic on offsets, which fits in every defined execution and so needs
    /// neither a wrap nor a check. With `SignedDivide` it also promises that nothing remains.
    Impossible,
}

/// With mathematical integers, an unsigned comparison orders negative values above all others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Comparison {
    Equal,
    NotEqual,
    SignedLess,
    SignedLessOrEqual,
    UnsignedLess,
    UnsignedLessOrEqual,
}

impl Comparison {
    /// Whether it is `==` or `!=`.
    pub fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::NotEqual)
    }
}

/// With mathematical integers the first three keep the value, but a truncation to one bit tests
/// for non-zero, and a set bit sign-extends to -1. A conversion to a float rounds to nearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Cast {
    Truncate,
    ZeroExtend,
    SignExtend,
    /// Rounds toward zero; undefined behaviour if the result does not fit.
    FloatToSigned,
    /// Rounds toward zero; undefined behaviour if the result does not fit.
    FloatToUnsigned,
    SignedToFloat,
    UnsignedToFloat,
    FloatToFloat,
}

/// IEEE 754, rounding to nearest even. The bits of a computed NaN are unspecified.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum FloatOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Absolute,
    SquareRoot,
    Floor,
    Ceiling,
    /// To a whole number, toward zero.
    Truncate,
    /// To a whole number, ties away from zero.
    Round,
    /// To a whole number, ties to even.
    RoundEven,
}

/// Holds when the operands stand in one of the chosen relations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FloatComparison {
    pub less: bool,
    pub equal: bool,
    pub greater: bool,
    /// One of them is NaN.
    pub unordered: bool,
}
