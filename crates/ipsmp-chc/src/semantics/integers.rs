//! Machine and mathematical integers in integer arithmetic. Ranges remove most wraps.

use dashu_int::ops::{BitTest, DivEuclid, RemEuclid};
use ipsmp_ir::{BinaryOperator, Comparison, Overflow, View};
use ipsmp_term::{Integer, Interval, Mark, Sort, Sum, Term, power_of_two};

use super::value::{Effects, Value};

/// An unwrapped product is wrapped once its range is this many times wider than its type.
const WIDEST_UNWRAPPED: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Integers {
    /// False for mathematical integers, whose values have no range.
    pub wraps: bool,
}

impl Integers {
    /// A machine constant is read as signed, so that adding -1 subtracts.
    pub fn constant(self, number: Integer, width: u32) -> Value {
        let value = self.value(Term::integer(number), width, None);
        self.in_view(&value, true)
    }

    pub fn read(self, term: Term, width: u32, view: View) -> Value {
        self.value(term, width, Some(Interval::of_type(width, view == View::Signed)))
    }

    /// A value from its term and bounds, with the bits that follow from them.
    pub fn value(self, term: Term, width: u32, range: Option<Interval>) -> Value {
        let exact = term.as_integer().map(|number| Interval::only(number.clone()));
        let range = exact.or(range.filter(|_| self.wraps));
        let possible_bits = match &range {
            Some(range) if range.low == range.high && (self.wraps || range.low.bit_len() < 127) => {
                u128::try_from((&range.low).rem_euclid(power_of_two(128))).unwrap_or(u128::MAX)
            }
            Some(range) if range.low >= Integer::ZERO && range.high.bit_len() < 128 => (1 << range.high.bit_len()) - 1,
            _ => u128::MAX,
        };
        Value {
            range: range.filter(|_| self.wraps),
            possible_bits: possible_bits & self.all_bits(width),
            ..Value::plain(term, width)
        }
    }

    pub fn all_bits(self, width: u32) -> u128 {
        if self.wraps { u128::MAX >> (128 - width) } else { u128::MAX }
    }

    /// The same value, with a term that lies within the signed or the unsigned type.
    pub fn in_view(self, value: &Value, is_signed: bool) -> Value {
        let Some(range) = &value.range else {
            return if is_signed { value.clone() } else { self.reduced(value, false) };
        };
        let width = value.ty.width();
        let limits = Interval::of_type(width, is_signed);
        if limits.contains(range) {
            return value.clone();
        }
        let modulus = power_of_two(width);
        let turns = |end: &Integer| (end - &limits.low).div_euclid(&modulus);
        let (fewest, most) = (turns(&range.low), turns(&range.high));
        let unwound = |turns: &Integer| value.term - Term::integer(turns * &modulus);
        if fewest == most {
            let shift = &most * &modulus;
            let range = Interval { low: &range.low - &shift, high: &range.high - &shift };
            return Value { term: unwound(&most), range: Some(range), ..*value };
        }
        let wrapped = if fewest < Integer::NEG_ONE || most > Integer::ONE {
            let low = Term::integer(limits.low.clone());
            (value.term - low).modulo(Term::integer(modulus.clone())) + low
        } else if fewest.is_zero() || most.is_zero() {
            unwound(&(&fewest + &most))
        } else {
            value.term.at_most(Term::integer(limits.high.clone())).ite(unwound(&fewest), unwound(&most))
        };
        let term = range.fits(value.term, &limits).marked(Mark::NoWrap).ite(value.term, wrapped);
        Value { term, range: Some(limits), ..*value }
    }

    /// For a value that may have left its type: the one inside it with the same low bits.
    pub fn reduced(self, value: &Value, is_signed: bool) -> Value {
        if value.range.is_some() || !self.wraps {
            return value.clone();
        }
        let (width, limits) = (value.ty.width(), Interval::of_type(value.ty.width(), is_signed));
        let [low, high] = [&limits.low, &limits.high].map(|limit| Term::integer(limit.clone()));
        let fits = value.term.at_least(low).and(value.term.at_most(high)).marked(Mark::NoWrap);
        let wrapped = (value.term - low).modulo(Term::integer(power_of_two(width))) + low;
        self.value(fits.ite(value.term, wrapped), width, Some(limits))
    }

    pub fn resize(self, value: &Value, is_signed: bool, width: u32) -> Value {
        let is_narrower = width < value.ty.width();
        if self.wraps && value.range.is_none() {
            return match is_signed && !is_narrower {
                true => Value::plain(value.term, width),
                false => self.resize(&self.reduced(value, is_narrower), false, width),
            };
        }
        if width == 1 {
            let is_whole =
                !self.wraps || value.range.as_ref().is_some_and(|range| Interval::of_type(1, false).contains(range));
            let bit = if is_whole { value.term } else { value.term.modulo(Term::integer(2)) };
            return Value::boolean(!bit.equals(Term::integer(0)));
        }
        let source = if is_narrower { value.clone() } else { self.in_view(value, is_signed) };
        let mut result = self.value(source.term, width, source.range);
        if is_narrower || !is_signed || !self.wraps {
            result.possible_bits &= value.possible_bits;
        }
        Value { is_zero: value.is_zero.filter(|_| !is_narrower), ..result }
    }

    pub fn compare(self, comparison: Comparison, left: &Value, right: &Value) -> Term {
        match comparison {
            Comparison::Equal => self.equal(left, right),
            Comparison::NotEqual => !self.equal(left, right),
            Comparison::SignedLess => !self.at_most(right, left, true),
            Comparison::SignedLessOrEqual => self.at_most(left, right, true),
            Comparison::UnsignedLess => !self.at_most(right, left, false),
            Comparison::UnsignedLessOrEqual => self.at_most(left, right, false),
        }
    }

    pub fn binary(
        self,
        operator: BinaryOperator,
        overflow: Overflow,
        left: &Value,
        right: &Value,
        effects: &mut Effects,
    ) -> Value {
        use BinaryOperator::*;
        let keeps_whole = overflow != Overflow::Wraps || operator == SignedShiftRight;
        let is_mask = |it: &&Value| operator == And && it.range.as_ref().is_some_and(|it| it.low >= Integer::ZERO);
        if self.wraps && matches!(operator, And | Or | Xor) && ![left, right].iter().any(is_mask) {
            // The high bits of an exact integer would reach the result.
            let unbounded = [left, right].into_iter().filter(|it| it.range.is_none() && it.term.sort() == Sort::Int);
            effects.required = unbounded.map(|it| it.term.equals(self.reduced(it, true).term)).reduce(Term::and);
        }
        let [left, right] = &[left, right].map(|it| if keeps_whole { it.clone() } else { self.reduced(it, true) });
        let is_signed = match operator {
            And | Or | Xor => return self.bitwise(operator, left, right, effects),
            ShiftLeft | SignedShiftRight | UnsignedShiftRight => {
                return self.shift(operator, overflow, left, right, effects);
            }
            Add | Subtract | Multiply => (overflow != Overflow::Wraps).then_some(true),
            SignedDivide | SignedRemainder => Some(true),
            UnsignedDivide | UnsignedRemainder => Some(false),
        };
        let operand =
            |value: &Value| is_signed.map_or_else(|| value.clone(), |is_signed| self.in_view(value, is_signed));
        let (left, right) = (operand(left), operand(right));
        let exact = match operator {
            Add => self.add(&left, &right),
            Subtract => self.subtract(&left, &right),
            Multiply => self.multiply(&left, &right),
            _ => return self.divide(operator, overflow, &left, &right, effects),
        };
        self.checked(exact, overflow, effects)
    }

    /// Applies the overflow rule to the exact result of a signed operation.
    pub fn checked(self, exact: Value, overflow: Overflow, effects: &mut Effects) -> Value {
        let Some(range) = &exact.range else { return exact };
        let width = exact.ty.width();
        if overflow == Overflow::Wraps {
            let is_huge = (&range.high - &range.low).bit_len() > WIDEST_UNWRAPPED * width as usize;
            return if is_huge { self.in_view(&exact, false) } else { exact };
        }
        let limits = Interval::of_type(width, true);
        if overflow == Overflow::Exact && !limits.contains(range) {
            return Value::plain(exact.term, width);
        }
        effects.require_fit(range.fits(exact.term, &limits), overflow);
        self.value(exact.term, width, Some(range.clipped(&limits)))
    }

    pub fn add(self, left: &Value, right: &Value) -> Value {
        self.combine(left.term + right.term, left, right, Interval::plus)
    }

    pub fn subtract(self, left: &Value, right: &Value) -> Value {
        self.combine(left.term - right.term, left, right, Interval::minus)
    }

    pub fn multiply(self, left: &Value, right: &Value) -> Value {
        self.combine(left.term * right.term, left, right, Interval::times)
    }

    fn combine(
        self,
        term: Term,
        left: &Value,
        right: &Value,
        bounds: impl Fn(&Interval, &Interval) -> Interval,
    ) -> Value {
        let range = left.range.as_ref().zip(right.range.as_ref()).map(|(left, right)| bounds(left, right));
        self.value(term, left.ty.width(), range)
    }

    /// C's division rounds toward zero; SMT-LIB's does so only for a dividend that is not negative.
    fn divide(
        self,
        operator: BinaryOperator,
        overflow: Overflow,
        left: &Value,
        right: &Value,
        effects: &mut Effects,
    ) -> Value {
        let (width, zero) = (left.ty.width(), Term::integer(0));
        let (dividend, divisor) = (left.term, right.term);
        effects.assumed.push(!self.equal(right, &self.constant(Integer::ZERO, width)));
        if self.wraps && matches!(operator, BinaryOperator::SignedDivide | BinaryOperator::SignedRemainder) {
            let is_least = self.equal(left, &self.constant(-power_of_two(width - 1), width));
            effects.require_fit(!is_least.and(self.equal(right, &self.constant(Integer::NEG_ONE, width))), overflow);
        }
        let is_natural = |value: &Value| self.at_most_terms(&self.constant(Integer::ZERO, width), value);
        if matches!(operator, BinaryOperator::SignedDivide | BinaryOperator::UnsignedDivide) {
            // Solvers do not see that `n * (n + 1)` is even.
            if divisor == Term::integer(2) && is_plainly_even(dividend) {
                effects.assumed.push(dividend.equals(dividend.divide(divisor) * divisor));
            }
            let rounds_down = is_natural(left).or(Term::boolean(overflow == Overflow::Impossible));
            let quotient = rounds_down.ite(dividend.divide(divisor), -(-dividend).divide(divisor));
            let exact = self.combine(quotient, left, right, Interval::quotient);
            let rule = match (operator, overflow) {
                (BinaryOperator::UnsignedDivide, _) | (_, Overflow::Wraps) => Overflow::Wraps,
                (_, Overflow::Exact) => Overflow::Exact,
                _ => Overflow::Impossible,
            };
            return self.checked(exact, rule, effects);
        }
        let natural = dividend.modulo(divisor);
        let magnitude = is_natural(right).ite(divisor, -divisor);
        let remainder = is_natural(left).or(natural.equals(zero)).ite(natural, natural - magnitude);
        Value { is_zero: Some(natural.equals(zero)), ..self.combine(remainder, left, right, Interval::remainder) }
    }

    fn equal(self, left: &Value, right: &Value) -> Term {
        if let Some(is_zero) = left.is_zero.filter(|_| right.term == Term::integer(0)) {
            return is_zero;
        }
        let (Some(left_range), Some(right_range)) = (&left.range, &right.range) else {
            return self.in_view(left, true).term.equals(self.in_view(right, true).term);
        };
        let width = left.ty.width();
        let is_ready = |value: &Value, range: &Interval, is_signed| {
            !value.term.is_constant() && Interval::of_type(width, is_signed).contains(range)
        };
        let readiness = |is_signed| {
            u8::from(is_ready(left, left_range, is_signed)) + u8::from(is_ready(right, right_range, is_signed))
        };
        let difference = match (readiness(true), readiness(false)) {
            (0, 0) => self.in_view(&self.subtract(left, right), true),
            (signed, unsigned) => {
                self.subtract(&self.in_view(left, signed > unsigned), &self.in_view(right, signed > unsigned))
            }
        };
        match &difference.range {
            Some(range) if range.low > Integer::ZERO || range.high < Integer::ZERO => Term::boolean(false),
            _ => difference.term.equals(Term::integer(0)),
        }
    }

    fn at_most(self, left: &Value, right: &Value, is_signed: bool) -> Term {
        let ordered = self.at_most_terms(&self.in_view(left, is_signed), &self.in_view(right, is_signed));
        if self.wraps || is_signed {
            return ordered;
        }
        // Negative values lie above all others.
        let is_natural = |value: &Value| value.term.at_least(Term::integer(0));
        let is_right_negative = !is_natural(right);
        is_natural(left).ite(ordered.or(is_right_negative), ordered.and(is_right_negative))
    }

    pub fn at_most_terms(self, left: &Value, right: &Value) -> Term {
        match (&left.range, &right.range) {
            (Some(left), Some(right)) if left.high <= right.low => Term::boolean(true),
            (Some(left), Some(right)) if left.low > right.high => Term::boolean(false),
            _ => left.term.at_most(right.term),
        }
    }
}

/// Modulo 2, a number is its own square.
fn is_plainly_even(polynomial: Term) -> bool {
    let Sum { addends, constant } = Sum::of(polynomial);
    let square_free = |(monomial, factor): (Term, Integer)| {
        let mut factors = monomial.factors();
        factors.dedup();
        (factors.into_iter().fold(Term::integer(1), |product, factor| product * factor), factor)
    };
    let reduced = Sum::combine(addends.into_iter().map(square_free));
    reduced.addends.iter().map(|addend| &addend.1).chain([&constant]).all(|factor| !factor.bit(0))
}
