//! Intervals of unbounded integers.

use ipsmp_ir::{Scalar, View};

use crate::{Integer, Term};

/// Both ends belong to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: Integer,
    pub high: Integer,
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
    pub fn spanning<const N: usize>(mut values: [Integer; N]) -> Self {
        values.sort();
        Self { low: values[0].clone(), high: values[N - 1].clone() }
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
}

pub fn power_of_two(exponent: u32) -> Integer {
    Integer::ONE << exponent as usize
}
