//! Integer operations that the IR lacks, from those that it has.

use ipsmp_ir::BinaryOperator::{self, *};
use ipsmp_ir::{Comparison, Expression, Grounds, Instruction, Operand, Overflow, View};

use super::builder::{Builder, Lowered, read_as, unsupported};

impl Builder {
    pub fn is_less(&mut self, view: View, left: Operand, right: Operand) -> Operand {
        let comparison = if view == View::Signed { Comparison::SignedLess } else { Comparison::UnsignedLess };
        self.compare(comparison, read_as(left, view), read_as(right, view))
    }

    /// Keeps the executions in which a signed input lies in this range.
    pub fn assume_within(&mut self, value: Operand, least: i128, most: i128) {
        for (lower, upper) in [(self.number(least, value), value), (value, self.number(most, value))] {
            let is_ordered = self.compare(Comparison::SignedLessOrEqual, lower, upper);
            self.push(Instruction::Assume(is_ordered, Grounds::Input));
        }
    }

    /// The machine integer with the same low bits as a mathematical one.
    pub fn wrapped(&mut self, value: Operand, view: View) -> Operand {
        let width = self.width(value);
        let bias = if view == View::Signed { 1 << (width - 1) } else { 0 };
        let raised = self.binary_with(Add, value, bias);
        let low = self.binary_with(And, raised, (1 << width) - 1);
        let (right, overflow) = (self.number(bias, value), Overflow::Wraps);
        self.compute(Expression::Binary { operator: Subtract, overflow, left: low, right }, width, view)
    }

    pub fn minimum(&mut self, view: View, left: Operand, right: Operand) -> Operand {
        let is_less = self.is_less(view, left, right);
        self.choose(is_less, read_as(left, view), read_as(right, view))
    }

    pub fn maximum(&mut self, view: View, left: Operand, right: Operand) -> Operand {
        let is_less = self.is_less(view, left, right);
        self.choose(is_less, read_as(right, view), read_as(left, view))
    }

    /// -1, 0 or 1.
    pub fn order(&mut self, view: View, left: Operand, right: Operand, width: u32) -> Operand {
        let (is_less, is_greater) = (self.is_less(view, left, right), self.is_less(view, right, left));
        let otherwise = self.resize(is_greater, width, View::Signed);
        self.choose(is_less, Operand::constant(-1, width), otherwise)
    }

    pub fn absolute(&mut self, value: Operand, overflow: Overflow) -> Operand {
        let zero = self.number(0, value);
        // Only the least value overflows, and that one is negated in any case.
        let negated = Expression::Binary { operator: Subtract, overflow, left: zero, right: value };
        let negated = self.compute(negated, self.width(value), View::Signed);
        let is_negative = self.is_less(View::Signed, value, zero);
        self.choose(is_negative, negated, value)
    }

    /// The wrapped result, and whether it differs from the true one.
    pub fn with_overflow(
        &mut self,
        operator: BinaryOperator,
        view: View,
        left: Operand,
        right: Operand,
    ) -> Lowered<[Operand; 2]> {
        let width = self.width(left);
        let wide = if operator == Multiply { 2 * width } else { width + 1 };
        if wide > 128 {
            return Err(unsupported("an overflow test on more than 64 bits"));
        }
        let (left, right) = (self.resize(left, wide, view), self.resize(right, wide, view));
        let exact = self.binary(operator, left, right);
        let wrapped = self.resize(exact, width, view);
        let restored = self.resize(wrapped, wide, view);
        Ok([wrapped, self.compare(Comparison::NotEqual, restored, exact)])
    }

    pub fn saturating(
        &mut self,
        operator: BinaryOperator,
        view: View,
        left: Operand,
        right: Operand,
    ) -> Lowered<Operand> {
        let [wrapped, overflows] = self.with_overflow(operator, view, left, right)?;
        let least = -1_i128 << (self.width(left) - 1);
        let bound = match (view, operator) {
            (View::Signed, _) => {
                let is_negative = self.is_less(view, left, self.number(0, left));
                self.choose(is_negative, self.number(least, left), self.number(!least, left))
            }
            (_, Add) => read_as(self.number(-1, left), view),
            _ => self.number(0, left),
        };
        Ok(self.choose(overflows, bound, wrapped))
    }

    /// `count` bits from `start` on, as a number as wide as the value.
    fn bit_field(&mut self, value: Operand, start: u32, count: u32) -> Operand {
        let shifted = self.binary_with(UnsignedShiftRight, read_as(value, View::Unsigned), start.into());
        self.binary_with(And, shifted, (1 << count) - 1)
    }

    pub fn count_ones(&mut self, value: Operand) -> Operand {
        (0..self.width(value)).fold(self.number(0, value), |sum, position| {
            let bit = self.bit_field(value, position, 1);
            self.binary(Add, sum, bit)
        })
    }

    /// The zeros above the highest one, or below the lowest.
    pub fn count_zeros(&mut self, value: Operand, is_leading: bool) -> Operand {
        let width = self.width(value);
        (0..width).rev().fold(self.number(width.into(), value), |count, zeros| {
            let bit = self.bit_field(value, if is_leading { width - 1 - zeros } else { zeros }, 1);
            let is_set = self.is_nonzero(bit);
            self.choose(is_set, self.number(zeros.into(), value), count)
        })
    }

    /// Reverses the order of the groups of `group` bits.
    pub fn reverse(&mut self, value: Operand, group: u32) -> Operand {
        let width = self.width(value);
        (0..width).step_by(group as usize).fold(self.number(0, value), |result, start| {
            let field = self.bit_field(value, start, group);
            let moved = self.binary_with(ShiftLeft, field, (width - group - start).into());
            self.binary(Or, result, moved)
        })
    }

    /// Shifts `high` joined with `low`, and keeps the half that the bits move toward.
    pub fn funnel_shift(&mut self, high: Operand, low: Operand, count: Operand, is_left: bool) -> Operand {
        let width = i128::from(self.width(high));
        let (count, rest) = match read_as(count, View::Unsigned) {
            Operand::Constant(constant) => (
                self.number(constant.value.rem_euclid(width), high),
                self.number((-constant.value).rem_euclid(width), high),
            ),
            count => {
                let count = self.binary_with(UnsignedRemainder, count, width);
                let rest = self.binary(Subtract, self.number(width, high), count);
                (count, self.binary_with(UnsignedRemainder, rest, width))
            }
        };
        let upper = self.binary(ShiftLeft, high, if is_left { count } else { rest });
        let lower = self.binary(UnsignedShiftRight, read_as(low, View::Unsigned), if is_left { rest } else { count });
        let (joined, moves) = (self.binary(Or, upper, lower), self.is_nonzero(count));
        self.choose(moves, joined, if is_left { high } else { low })
    }
}
