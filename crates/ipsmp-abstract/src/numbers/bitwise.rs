//! `&`, `|` and `^` on forms.

use ipsmp_ir::BinaryOperator::{self, And, Or, Xor};
use ipsmp_ir::eval::integers::signed;
use ipsmp_term::Interval;

use super::{Definition, Facts, Form, Range};

impl Facts {
    pub(super) fn bitwise(&mut self, operator: BinaryOperator, width: u32, left: &Form, right: &Form) -> Form {
        if left.is_same(right) {
            return if operator == Xor { 0.into() } else { left.clone() };
        }
        if width == 1 {
            let (left, right) = (self.read_as(left, 1, false), self.read_as(right, 1, false));
            return match operator {
                And => self.both(left, right),
                Or => self.either(left, right),
                _ => self.equals_zero(left.minus(&right)).not(),
            };
        }
        for (value, other) in [(left, right), (right, left)] {
            let mask = self.rough_range(other).as_constant().map(|mask| signed(mask, width));
            if let Some(result) = mask.and_then(|mask| self.masked(operator, width, value, mask)) {
                return result;
            }
        }
        let (left, right) = (self.read_as_any(left, width), self.read_as_any(right, width));
        let (first, second) = (self.range(&left), self.range(&right));
        if Range::TRUTH.contains(first.hull(second)) {
            return self.bitwise(operator, 1, &left, &right);
        }
        let fits_below = |low: Range, high: &Form| {
            let zeros = high.stride().trailing_zeros().min(high.constant.trailing_zeros()).min(62);
            Range::new(0, (1 << zeros) - 1).contains(low)
        };
        if fits_below(first, &right) || fits_below(second, &left) {
            return if operator == And { 0.into() } else { self.shortened(left.plus(&right)) };
        }
        let range = match first.through(second, if operator == And { Interval::bit_and } else { Interval::bit_or }) {
            Range::ALL => Self::with_same_sign_bits(first.hull(second)),
            range if operator == Or => Range::new(first.low.max(second.low), range.high),
            range => range,
        };
        let limits = [(first, left.clone()), (second, right.clone())];
        let result = self.defined(Definition::Operation { operator, width, left, right }, range);
        // A mask that is computed limits an index. Nothing is known yet that this could contradict.
        if let [_, (Range { low: 0.., high }, mask)] = &limits
            && operator == And
            && *high > 0xff
            && limits[0].0.high > *high
        {
            _ = self.assume(&result.minus(mask), Range::at_most(0));
        }
        result
    }

    /// All numbers that have as many copies of their sign bit as each member has.
    fn with_same_sign_bits(range: Range) -> Range {
        let magnitude = (!range.low).max(range.high).max(0);
        Range::of_type((129 - magnitude.leading_zeros()).min(128), true)
    }

    /// Where the result is linear, or a quotient or a remainder.
    fn masked(&mut self, operator: BinaryOperator, width: u32, value: &Form, mask: i128) -> Option<Form> {
        let low_bits =
            |mask: i128| i64::try_from(mask.checked_add(1)?).ok().filter(|it| *it > 0 && it.count_ones() == 1);
        Some(match (operator, mask) {
            (And, 0) | (Or, -1) => mask.into(),
            (And, -1) | (Or | Xor, 0) => value.clone(),
            (Xor, -1) => Form::from(-1).minus(value),
            (And, _) if let Some(by) = low_bits(mask) => self.modulo(value, by),
            (And, _) if let Some(by) = low_bits(!mask) => {
                let value = self.read_as_any(value, width);
                self.quotient(&value, by).times(by.into())
            }
            // One run of bits in the middle.
            (And, 1..) if let Some(count) = low_bits(mask >> mask.trailing_zeros()).filter(|_| mask < 1 << 62) => {
                let (value, unit) = (self.read_as_any(value, width), 1 << mask.trailing_zeros());
                let above = self.quotient(&value, unit);
                self.modulo(&above, count).times(unit.into())
            }
            _ => return None,
        })
    }
}
