//! Intervals of unbounded integers, and their arithmetic. A result holds all exact results of members.

use dashu_int::ops::{Abs, BitTest, DivEuclid};
use ipsmp_ir::{Scalar, View};

use crate::{Integer, Term};

/// Both ends belong to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: Integer,
    pub high: Integer,
}

impl From<(i128, i128)> for Interval {
    fn from((low, high): (i128, i128)) -> Self {
        Self { low: low.into(), high: high.into() }
    }
}

impl Interval {
    pub fn only(value: impl Into<Integer>) -> Self {
        let value = value.into();
        Self { low: value.clone(), high: value }
    }

    pub fn of_type(width: u32, is_signed: bool) -> Self {
        let low = if is_signed { -power_of_two(width - 1) } else { Integer::ZERO };
        Self { high: &low + power_of_two(width) - Integer::ONE, low }
    }

    /// A Boolean of any width is 0 or 1.
    pub fn of_scalar(scalar: Scalar) -> Self {
        Self::of_type(if scalar.view == View::Boolean { 1 } else { scalar.width }, scalar.view == View::Signed)
    }

    /// The least interval that holds all the values; there must be one.
    fn spanning<const N: usize>(mut values: [Integer; N]) -> Self {
        values.sort();
        Self { low: values[0].clone(), high: values[N - 1].clone() }
    }

    /// `None` if one is too large.
    pub fn ends(&self) -> Option<(i128, i128)> {
        i128::try_from(&self.low).ok().zip(i128::try_from(&self.high).ok())
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn is_natural(&self) -> bool {
        self.low >= Integer::ZERO
    }

    pub fn hull(&self, other: &Self) -> Self {
        Self { low: (&self.low).min(&other.low).clone(), high: (&self.high).max(&other.high).clone() }
    }

    /// The part that lies in `limits`, or the nearest of their ends if there is none.
    pub fn clipped(&self, limits: &Self) -> Self {
        let clip = |end: &Integer| end.clamp(&limits.low, &limits.high).clone();
        Self { low: clip(&self.low), high: clip(&self.high) }
    }

    /// Says that a term in this interval lies in `limits`.
    pub fn fits(&self, term: Term, limits: &Self) -> Term {
        let above = (self.low < limits.low).then(|| term.at_least(Term::integer(limits.low.clone())));
        let below = (self.high > limits.high).then(|| term.at_most(Term::integer(limits.high.clone())));
        Term::all(above.into_iter().chain(below))
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self { low: &self.low + &other.low, high: &self.high + &other.high }
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self { low: &self.low - &other.high, high: &self.high - &other.low }
    }

    pub fn times(&self, other: &Self) -> Self {
        self.at_corners(other, |left, right| left * right)
    }

    /// Rounded toward zero, as in C. A divisor of zero has no result.
    pub fn quotient(&self, divisor: &Self) -> Self {
        if !divisor.contains(&Self::only(0)) {
            self.at_corners(divisor, |left, right| left / right)
        } else if divisor.is_natural() {
            self.hull(&Self::only(0))
        } else {
            Self::around_zero(self.magnitude())
        }
    }

    /// Of [`Self::quotient`].
    pub fn remainder(&self, divisor: &Self) -> Self {
        self.hull(&Self::only(0)).clipped(&Self::around_zero((divisor.magnitude() - Integer::ONE).max(Integer::ZERO)))
    }

    /// Narrower than [`Self::remainder`] where there is one divisor, and one quotient.
    pub fn tight_remainder(&self, divisor: &Self) -> Self {
        let by = &divisor.low;
        if *by == divisor.high && !by.is_zero() && &self.low / by == &self.high / by {
            Self { low: &self.low % by, high: &self.high % by }
        } else {
            self.remainder(divisor)
        }
    }

    /// By any amount from the first to the second.
    pub fn shifted_left(&self, amounts: [u32; 2]) -> Self {
        self.times(&Self::spanning(amounts.map(power_of_two)))
    }

    pub fn shifted_right(&self, amounts: [u32; 2]) -> Self {
        self.at_corners(&Self::spanning(amounts.map(power_of_two)), |value, factor| value.div_euclid(factor))
    }

    /// `None` if both may be negative.
    pub fn bit_and(&self, other: &Self) -> Option<Self> {
        let high = [self, other].into_iter().filter(|it| it.is_natural()).map(|it| &it.high).min()?;
        Some(Self { low: Integer::ZERO, high: high.clone() })
    }

    /// Inclusive or exclusive. `None` if either may be negative.
    pub fn bit_or(&self, other: &Self) -> Option<Self> {
        let both = self.hull(other);
        both.is_natural().then(|| Self::of_type(both.high.bit_len() as u32, false))
    }

    /// For an operation that is monotone in each operand.
    fn at_corners(&self, other: &Self, apply: impl Fn(&Integer, &Integer) -> Integer) -> Self {
        let (Self { low, high }, Self { low: least, high: most }) = (self, other);
        Self::spanning([apply(low, least), apply(low, most), apply(high, least), apply(high, most)])
    }

    fn magnitude(&self) -> Integer {
        (&self.low).abs().max((&self.high).abs())
    }

    fn around_zero(magnitude: Integer) -> Self {
        Self { low: -&magnitude, high: magnitude }
    }
}

pub fn power_of_two(exponent: u32) -> Integer {
    Integer::ONE << exponent as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_covers_every_concrete_result() {
        let mut random = fastrand::Rng::with_seed(1);
        // Ends near zero and the ends themselves are where the cases part, so most draws are those.
        let mut draw = || {
            let mut end = || i128::from(random.i64(..) >> if random.bool() { 61 } else { random.u32(..64) });
            let (one, other) = (end(), end());
            let (low, high) = (one.min(other), one.max(other));
            (Interval::from((low, high)), [low, high, random.i128(low..=high)][random.usize(..3)], random.u32(..32))
        };
        for _ in 0..20_000 {
            let ((left, x, fewest), (right, y, more)) = (draw(), draw());
            let (amounts, amount) = ([fewest, fewest + more], fewest + more * (x.rem_euclid(3) as u32) / 2);
            let results = [
                ("+", Some(left.plus(&right)), Some(x + y)),
                ("-", Some(left.minus(&right)), Some(x - y)),
                ("*", Some(left.times(&right)), Some(x * y)),
                ("/", Some(left.quotient(&right)), x.checked_div(y)),
                ("%", Some(left.remainder(&right)), x.checked_rem(y)),
                ("tight %", Some(left.tight_remainder(&right)), x.checked_rem(y)),
                ("<<", Some(left.shifted_left(amounts)), Some(x << amount)),
                (">>", Some(left.shifted_right(amounts)), Some(x >> amount)),
                ("&", left.bit_and(&right), Some(x & y)),
                ("|", left.bit_or(&right), Some(x | y)),
                ("^", left.bit_or(&right), Some(x ^ y)),
            ];
            for (operator, bounds, concrete) in results {
                let is_covered = bounds.zip(concrete).is_none_or(|(bounds, it)| bounds.contains(&Interval::only(it)));
                assert!(is_covered, "{x} in {left:?} {operator} {y} in {right:?}, or by {amount} in {amounts:?}");
            }
        }
    }
}
