//! Conversions among floats and integers.

use super::{Floats, Number, exponent};
use crate::circuit::Bit;
use crate::words::{Word, resized, top};

impl Floats<'_> {
    /// From a float of any width.
    pub fn of_float(self, float: &[Bit]) -> Word {
        self.round(Floats::new(self.circuit, float.len()).unpack(float))
    }

    pub fn of_integer(self, is_signed: bool, integer: &[Bit]) -> Word {
        let is_negative = if is_signed { top(integer) } else { Bit::FALSE };
        self.of_magnitude(is_negative, self.circuit.negate_if(is_negative, integer))
    }

    /// Rounds toward zero. The result means nothing if it does not fit.
    pub fn to_integer(self, float: &[Bit], width: usize) -> Word {
        let (number, point) = (self.unpack(float), self.precision - 1);
        // A negative exponent reads as a long shift, which gives zero.
        let scaled =
            self.circuit.shift_left(&resized(&number.significand, Bit::FALSE, point + width), &number.exponent);
        self.circuit.negate_if(number.is_negative, &scaled[point..])
    }

    pub(super) fn of_magnitude(self, is_negative: Bit, significand: Word) -> Word {
        let exponent = exponent(significand.len() as i128 - 1);
        self.round(Number { is_nan: Bit::FALSE, is_infinite: Bit::FALSE, is_negative, exponent, significand })
    }
}
