//! Operations from floats to floats of the same width.

use ipsmp_ir::FloatOperator;

use super::{EXPONENT_WIDTH, Floats, Number, exponent, magnitude};
use crate::circuit::Bit;
use crate::words::{Word, constant, resized, top};

impl Floats<'_> {
    pub fn apply(self, operator: FloatOperator, operands: &[&[Bit]]) -> Word {
        let first = operands[0];
        let with_sign = |float: &[Bit], sign: Bit| [magnitude(float), &[sign]].concat();
        match operator {
            FloatOperator::Add => self.round(self.sum(first, operands[1])),
            FloatOperator::Subtract => self.round(self.sum(first, &with_sign(operands[1], !top(operands[1])))),
            FloatOperator::Multiply => self.round(self.product(self.unpack(first), self.unpack(operands[1]))),
            FloatOperator::Divide => self.round(self.quotient(self.unpack(first), self.unpack(operands[1]))),
            FloatOperator::SquareRoot => self.round(self.root(self.unpack(first))),
            FloatOperator::Negate => with_sign(first, self.circuit.and(!top(first), !self.is_nan(first))),
            FloatOperator::Absolute => with_sign(first, Bit::FALSE),
            FloatOperator::Floor
            | FloatOperator::Ceiling
            | FloatOperator::Truncate
            | FloatOperator::Round
            | FloatOperator::RoundEven => self.whole(first, operator),
        }
    }

    fn sum(self, left: &[Bit], right: &[Bit]) -> Number {
        let circuit = self.circuit;
        let swaps = circuit.less(false, magnitude(left), magnitude(right));
        let large = self.unpack(&circuit.choose_word(swaps, right, left));
        let small = self.unpack(&circuit.choose_word(swaps, left, right));
        let subtracts = circuit.xor(top(left), top(right));
        // Three more bits below are enough to round, and one above takes the carry.
        let widened = |number: &Number| [&constant(0, 3), &number.significand[..], &[Bit::FALSE]].concat();
        let aligned = circuit.shift_right_sticky(&widened(&small), &circuit.subtract(&large.exponent, &small.exponent));
        let significand = circuit.add(&widened(&large), &circuit.negate_if(subtracts, &aligned));
        let cancels = circuit.and(subtracts, circuit.equal(magnitude(left), magnitude(right)));
        Number {
            // By its bits, a NaN is larger than any number.
            is_nan: circuit.or(large.is_nan, circuit.and(large.is_infinite, cancels)),
            is_infinite: large.is_infinite,
            is_negative: circuit.and(large.is_negative, !cancels),
            exponent: circuit.add(&large.exponent, &exponent(1)),
            significand,
        }
    }

    fn product(self, left: Number, right: Number) -> Number {
        let circuit = self.circuit;
        let is_infinite = circuit.or(left.is_infinite, right.is_infinite);
        let is_zero = circuit.or(circuit.is_zero(&left.significand), circuit.is_zero(&right.significand));
        let widened = |number: &Number| resized(&number.significand, Bit::FALSE, 2 * self.precision);
        Number {
            is_nan: circuit.any([left.is_nan, right.is_nan, circuit.and(is_infinite, is_zero)]),
            is_infinite,
            is_negative: circuit.xor(left.is_negative, right.is_negative),
            exponent: circuit.add(&circuit.add(&left.exponent, &right.exponent), &exponent(1)),
            significand: circuit.multiply(&widened(&left), &widened(&right)),
        }
    }

    fn quotient(self, left: Number, right: Number) -> Number {
        let circuit = self.circuit;
        let (left, mut right) = (self.normalise(left), self.normalise(right));
        let (is_zero, is_by_zero) = (!top(&left.significand), !top(&right.significand));
        // It is set unless the quotient goes unused, and saying so lets half of the long division fold.
        right.significand[self.precision - 1] = Bit::TRUE;
        let extra = self.precision + 2;
        let (digits, remainder) = circuit.divide(&[constant(0, extra), left.significand].concat(), &right.significand);
        let significand = [&[!circuit.is_zero(&remainder)], &digits[..=extra]].concat();
        let is_undefined =
            circuit.or(circuit.and(is_zero, is_by_zero), circuit.and(left.is_infinite, right.is_infinite));
        Number {
            is_nan: circuit.any([left.is_nan, right.is_nan, is_undefined]),
            is_infinite: circuit.or(left.is_infinite, is_by_zero),
            is_negative: circuit.xor(left.is_negative, right.is_negative),
            exponent: circuit.subtract(&left.exponent, &right.exponent),
            significand: significand.iter().map(|bit| circuit.and(*bit, !right.is_infinite)).collect(),
        }
    }

    fn root(self, number: Number) -> Number {
        let circuit = self.circuit;
        let number = self.normalise(number);
        let is_below_zero = circuit.and(number.is_negative, top(&number.significand));
        // An odd exponent gives its last factor of two to the significand.
        let even = [&constant(0, self.precision + 3), &number.significand[..], &[Bit::FALSE]].concat();
        let (digits, is_exact) = circuit.square_root(&circuit.shift_left(&even, &number.exponent[..1]));
        Number {
            is_nan: circuit.or(number.is_nan, is_below_zero),
            exponent: resized(&number.exponent[1..], top(&number.exponent), EXPONENT_WIDTH),
            significand: [vec![!is_exact], digits].concat(),
            ..number
        }
    }

    fn whole(self, float: &[Bit], direction: FloatOperator) -> Word {
        let circuit = self.circuit;
        let (number, last) = (self.unpack(float), exponent(self.precision as i128 - 1));
        let is_whole = !circuit.less(true, &number.exponent, &last);
        let digits = [&constant(0, 2), &number.significand[..]].concat();
        let digits = circuit.shift_right_sticky(&digits, &circuit.subtract(&last, &number.exponent));
        let is_inexact = !circuit.is_zero(&digits[..2]);
        let grows = match direction {
            FloatOperator::Floor => circuit.and(is_inexact, number.is_negative),
            FloatOperator::Ceiling => circuit.and(is_inexact, !number.is_negative),
            FloatOperator::Round => digits[1],
            FloatOperator::RoundEven => self.rounds_up_to_even(&digits),
            _ => Bit::FALSE,
        };
        let rounded = self.of_magnitude(number.is_negative, circuit.increment_if(grows, &digits[2..]));
        circuit.choose_word(is_whole, float, &rounded)
    }
}
