//! Shifts and bitwise operators in integer arithmetic.

use ipsmp_ir::{BinaryOperator, Comparison, Overflow};
use ipsmp_term::{Integer, Interval, Sort, Term, power_of_two};

use super::integers::Integers;
use super::value::{Effects, Value};

/// Two unknown values are combined bit by bit if they can share at most this many.
const MOST_SHARED_BITS: u32 = 4;

impl Integers {
    /// An unknown amount is a choice among all amounts, which is still linear.
    pub(super) fn shift(
        self,
        operator: BinaryOperator,
        overflow: Overflow,
        left: &Value,
        right: &Value,
        effects: &mut Effects,
    ) -> Value {
        let width = left.ty.width();
        effects.assumed.push(self.compare(Comparison::UnsignedLess, right, &self.constant(width.into(), width)));
        let amount = self.in_view(right, false);
        let left = match operator {
            BinaryOperator::ShiftLeft if overflow == Overflow::Wraps => left.clone(),
            _ => self.in_view(left, operator != BinaryOperator::UnsignedShiftRight),
        };
        let is_possible = |by: &u32| {
            let is_in_range = |range: &Interval| range.contains(&Interval::only(*by));
            amount.range.as_ref().is_none_or(is_in_range) && !amount.term.equals(Term::integer(*by)).is_false()
        };
        let mut result: Option<Value> = None;
        for by in (0..width).rev().filter(is_possible) {
            let shifted = self.shift_by(operator, &left, by);
            result = Some(match result {
                None => shifted,
                Some(rest) => Value::choose(amount.term.equals(Term::integer(by)), &shifted, &rest),
            });
        }
        let result = result.unwrap_or(left);
        if operator != BinaryOperator::ShiftLeft {
            return result;
        }
        Value { possible_bits: result.possible_bits, ..self.checked(result, overflow, effects) }
    }

    pub(super) fn bitwise(self, operator: BinaryOperator, left: &Value, right: &Value, effects: &mut Effects) -> Value {
        let width = left.ty.width();
        let (left, right) = if left.term.is_constant() { (right, left) } else { (left, right) };
        let both = self.and(left, right, effects);
        let (term, possible_bits) = match operator {
            BinaryOperator::And => return both,
            BinaryOperator::Or => {
                (self.subtract(&self.add(left, right), &both), left.possible_bits | right.possible_bits)
            }
            _ => (
                self.subtract(&self.add(left, right), &self.add(&both, &both)),
                left.possible_bits | right.possible_bits,
            ),
        };
        // If all three terms are the numbers themselves, so is the result, and its bits bound it.
        let is_number =
            |value: &Value| value.range.as_ref().is_some_and(|range| Interval::of_type(width, false).contains(range));
        let range = match [left, right, &both].into_iter().all(is_number) {
            true => Some(Interval { low: Integer::ZERO, high: (possible_bits & self.all_bits(width)).into() }),
            false => term.range,
        };
        Value { possible_bits, ..self.value(term.term, width, range) }
    }

    fn and(self, left: &Value, right: &Value, effects: &mut Effects) -> Value {
        let width = left.ty.width();
        // A constant's bits are exactly its own, whatever was known of them before it folded.
        let right = &if right.term.is_constant() { self.value(right.term, width, None) } else { right.clone() };
        let shared = left.possible_bits & right.possible_bits & self.all_bits(width);
        if left.term == right.term {
            return left.clone();
        }
        let is_mask = right.term.is_constant()
            && (self.wraps || right.term.as_integer().is_some_and(|mask| i64::try_from(mask).is_ok()));
        if is_mask {
            let rest = left.possible_bits & !right.possible_bits & self.all_bits(width);
            let keeps_top = shared > self.all_bits(width) >> 1;
            let kept = match rest == 0 || (keeps_top && (!self.wraps || rest.count_ones() < shared.count_ones())) {
                true => self.subtract(left, &self.masked(left, rest)),
                false => self.masked(left, shared),
            };
            return Value { possible_bits: shared, ..kept };
        }
        let term = if shared.count_ones() <= MOST_SHARED_BITS && (self.wraps || shared >> 127 == 0) {
            let bit_of = |value: &Value, bit: u32| !self.masked(value, 1 << bit).term.equals(Term::integer(0));
            let part = |bit: u32| {
                bit_of(left, bit).and(bit_of(right, bit)).ite(Term::integer(power_of_two(bit)), Term::integer(0))
            };
            (0..128).filter(|bit| shared >> bit & 1 == 1).map(part).fold(Term::integer(0), |sum, part| sum + part)
        } else {
            self.approximate_and(left, right, shared, effects)
        };
        Value {
            possible_bits: shared,
            ..self.value(term, width, Some(Interval { low: Integer::ZERO, high: shared.into() }))
        }
    }

    fn approximate_and(self, left: &Value, right: &Value, shared: u128, effects: &mut Effects) -> Term {
        effects.approximated = Some("a bitwise operation on two unknown values");
        let result = Term::fresh("and", Sort::Int);
        if self.wraps {
            let (first, second) = (self.in_view(left, false).term, self.in_view(right, false).term);
            let either = Term::integer((left.possible_bits | right.possible_bits) & self.all_bits(left.ty.width()));
            let upper = [first, second, Term::integer(shared)].map(|limit| result.at_most(limit));
            let lower = [Term::integer(0), first + second - either].map(|limit| result.at_least(limit));
            effects.assumed.extend(upper.into_iter().chain(lower));
        }
        result
    }

    /// The number made of the chosen bits, as a sum over each run of them.
    fn masked(self, value: &Value, mask: u128) -> Value {
        let width = value.ty.width();
        let (mut sum, mut rest) = (Term::integer(0), mask);
        while rest != 0 {
            let low = rest.trailing_zeros();
            let end = low + (rest >> low).trailing_ones();
            let is_top = value.range.as_ref().is_some_and(|range| Interval::of_type(end, false).contains(range));
            let above = value.term.divide(Term::integer(power_of_two(low)));
            let run = if is_top { above } else { above.modulo(Term::integer(power_of_two(end - low))) };
            sum = sum + run * Term::integer(power_of_two(low));
            rest = rest.checked_shr(end).and_then(|upper| upper.checked_shl(end)).unwrap_or(0);
        }
        self.value(sum, width, Some(Interval { low: Integer::ZERO, high: mask.into() }))
    }

    fn shift_by(self, operator: BinaryOperator, value: &Value, by: u32) -> Value {
        let (width, factor) = (value.ty.width(), power_of_two(by));
        if operator == BinaryOperator::ShiftLeft {
            let scale = self.value(Term::integer(factor), width, None);
            let moved = value.possible_bits << by;
            let lost_top = if !self.wraps && moved >> by != value.possible_bits { 1 << 127 } else { 0 };
            return Value { possible_bits: (moved | lost_top) & self.all_bits(width), ..self.multiply(value, &scale) };
        }
        let range = value.range.as_ref().map(|range| range.shifted_right([by; 2]));
        self.value(value.term.divide(Term::integer(factor)), width, range)
    }
}
