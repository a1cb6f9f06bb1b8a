//! Intervals that are cheap to copy. All but linear arithmetic is left to [`Interval`].

use ipsmp_term::Interval;
use serde::{Deserialize, Serialize};

/// Wider types have no window: a value of one is known only while its range is finite.
pub(super) const WIDEST: u32 = 120;

/// Both ends belong to it. The least and the greatest `i128` stand for no end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Range {
    pub low: i128,
    pub high: i128,
}

impl Range {
    pub(crate) const ALL: Self = Self { low: i128::MIN, high: i128::MAX };
    pub(crate) const TRUTH: Self = Self { low: 0, high: 1 };
    pub(crate) const ZERO: Self = Self { low: 0, high: 0 };

    pub(crate) fn new(low: i128, high: i128) -> Self {
        Self { low: low.min(i128::MAX - 1), high: high.max(i128::MIN + 1) }
    }

    pub(crate) fn only(value: i128) -> Self {
        Self::new(value, value)
    }

    pub(crate) fn at_least(low: i128) -> Self {
        Self::new(low, i128::MAX)
    }

    pub(crate) fn at_most(high: i128) -> Self {
        Self::new(i128::MIN, high)
    }

    /// A type that is wider than the widest gets a range without ends, which suits only that of the bounds themselves.
    pub(crate) fn can_describe(width: u32) -> bool {
        width <= WIDEST || width == i128::BITS
    }

    pub(crate) fn of_type(width: u32, is_signed: bool) -> Self {
        match (width > WIDEST, is_signed) {
            (true, true) => Self::ALL,
            (true, false) => Self::at_least(0),
            (false, true) => Self::new(-1 << (width - 1), (1 << (width - 1)) - 1),
            (false, false) => Self::new(0, (1 << width) - 1),
        }
    }

    pub fn as_constant(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub(crate) fn is_finite(self) -> bool {
        self.low != i128::MIN && self.high != i128::MAX
    }

    pub fn has(self, value: i128) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub(crate) fn contains(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub(crate) fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub(crate) fn meet(self, other: Self) -> Option<Self> {
        Some(Self { low: self.low.max(other.low), high: self.high.min(other.high) }).filter(|it| it.low <= it.high)
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        let sum =
            |left: i128, right, none| if left == none || right == none { none } else { left.saturating_add(right) };
        Self::new(sum(self.low, other.low, i128::MIN), sum(self.high, other.high, i128::MAX))
    }

    pub(crate) fn moved(self, distance: i128) -> Self {
        self.plus(Self::only(distance))
    }

    pub(crate) fn scaled(self, factor: i128) -> Self {
        let product = |end: i128| match end {
            i128::MIN | i128::MAX if (end > 0) == (factor > 0) => i128::MAX,
            i128::MIN | i128::MAX => i128::MIN,
            _ if factor == -1 => -end,
            _ => end.saturating_mul(factor),
        };
        match factor {
            0 => Self::ZERO,
            1 => self,
            2.. => Self::new(product(self.low), product(self.high)),
            _ => Self::new(product(self.high), product(self.low)),
        }
    }

    /// The numbers whose product with the factor lies in it.
    pub(crate) fn unscaled(self, factor: i128) -> Option<Self> {
        let (whole, factor) = if factor < 0 { (self.scaled(-1), -factor) } else { (self, factor) };
        if factor == 1 {
            return Some(whole);
        }
        let low = if whole.low == i128::MIN { whole.low } else { -(-whole.low).div_euclid(factor) };
        let high = if whole.high == i128::MAX { whole.high } else { whole.high.div_euclid(factor) };
        (low <= high).then_some(Self { low, high })
    }

    /// The multiple of 2^`width` that moves all of it into `window`.
    pub(crate) fn shift_into(self, window: Self, width: u32) -> Option<i128> {
        if self.is_finite() && window.contains(self) {
            return Some(0);
        }
        if width > WIDEST || !self.is_finite() || !window.is_finite() {
            return None;
        }
        let shift = (self.low.checked_sub(window.low)? >> width << width).checked_neg()?;
        window.contains(self.moved(shift)).then_some(shift)
    }

    /// Whether it has a member for each value of this width.
    pub(crate) fn is_full(self, width: u32) -> bool {
        !self.is_finite() || width <= WIDEST && self.high.saturating_sub(self.low) >= (1 << width) - 1
    }

    pub(super) fn through(self, other: Self, apply: impl FnOnce(&Interval, &Interval) -> Option<Interval>) -> Self {
        let exact = |range: Self| range.is_finite().then(|| Interval::from((range.low, range.high)));
        let ends = || apply(&exact(self)?, &exact(other)?)?.ends();
        ends().map_or(Self::ALL, |(low, high)| Self::new(low, high))
    }
}

/// Every so many members of a range, from its low end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Strided {
    pub range: Range,
    /// 0 for a single member.
    pub step: u64,
}

impl Strided {
    pub fn only(value: i128) -> Self {
        Self::all_of(Range::only(value))
    }

    pub fn all_of(range: Range) -> Self {
        Self { range, step: (range.low != range.high).into() }
    }

    /// Those members of the range that differ from `member` by a multiple of the step.
    pub fn within(range: Range, member: i128, step: u64) -> Option<Self> {
        if step <= 1 || !range.is_finite() {
            return Some(Self::all_of(range));
        }
        let (whole, member) = (i128::from(step), member.rem_euclid(step.into()));
        let range = range.moved(-member).unscaled(whole)?.scaled(whole).moved(member);
        Some(if range.is_finite() && range.low != range.high { Self { range, step } } else { Self::all_of(range) })
    }

    pub fn hull(self, other: Self) -> Self {
        let range = self.range.hull(other.range);
        match u64::try_from(self.range.low.abs_diff(other.range.low)) {
            Ok(distance) if range.is_finite() => Self { range, step: gcd(gcd(self.step, other.step), distance) },
            _ => Self::all_of(range),
        }
    }

    pub fn contains(self, other: Self) -> bool {
        self.range.contains(other.range) && (self.step <= 1 || self.hull(other).step == self.step)
    }

    pub fn moved(self, distance: i128) -> Self {
        let range = self.range.moved(distance);
        if range.is_finite() { Self { range, ..self } } else { Self::all_of(range) }
    }
}

pub(crate) fn gcd(left: u64, right: u64) -> u64 {
    num_integer::gcd(left, right)
}
