//! Sets of evenly spaced integers (Granger's congruences), for offsets and sizes.

/// `base + k * stride` for every integer `k`. With a stride, the base is the least one that is not negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Congruence {
    pub(crate) stride: i64,
    pub(crate) base: i64,
}

impl Congruence {
    pub(crate) const ANY: Self = Self { stride: 1, base: 0 };
    pub(crate) const ZERO: Self = Self { stride: 0, base: 0 };

    /// Keeps both parts small enough that no sum or product of them overflows.
    const LARGEST: u128 = 1 << 48;

    pub(crate) fn new(stride: i128, base: i128) -> Self {
        let is_too_large =
            stride.unsigned_abs() > Self::LARGEST || (stride == 0 && base.unsigned_abs() > Self::LARGEST);
        let stride = gcd(stride, if is_too_large { 1_i128 << 32 } else { 0 });
        Self { stride: stride as i64, base: base.checked_rem_euclid(stride).unwrap_or(base) as i64 }
    }

    pub(crate) fn exactly(value: impl Into<i128>) -> Self {
        Self::new(0, value.into())
    }

    pub(crate) fn as_constant(self) -> Option<i64> {
        (self.stride == 0).then_some(self.base)
    }

    pub(crate) fn contains(self, value: i64) -> bool {
        self.join(Self::exactly(value)) == self
    }

    /// The largest number that divides every member.
    pub(crate) fn divisor(self) -> i64 {
        gcd(self.stride, self.base) as i64
    }

    /// Also every member moved by any multiple of `stride`.
    pub(crate) fn repeated(self, stride: impl Into<i128>) -> Self {
        Self::new(gcd(self.stride, stride), self.base.into())
    }

    pub(crate) fn join(self, other: Self) -> Self {
        if self == other { self } else { self.repeated(other.stride).repeated(self.base - other.base) }
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self::new(gcd(self.stride, other.stride), (self.base + other.base).into())
    }

    pub(crate) fn minus(self, other: Self) -> Self {
        self.plus(Self { base: -other.base, ..other })
    }

    pub(crate) fn times(self, other: Self) -> Self {
        let product = |first: i64, second: i64| i128::from(first) * i128::from(second);
        let stride = gcd(product(self.stride, other.divisor()), product(other.stride, self.base));
        Self::new(stride, product(self.base, other.base))
    }

    /// The members, each wrapped into the signed range of `width` bits.
    pub(crate) fn wrapped(self, width: u32) -> Self {
        let unused = 64 - width.min(64);
        match self.as_constant() {
            Some(value) => Self::exactly(value << unused >> unused),
            None => self.repeated(1_i128 << width.min(64)),
        }
    }
}

/// The `size` bytes from any one of `starts`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub(crate) starts: Congruence,
    pub(crate) size: i64,
}

impl Span {
    /// No value is wider than this many bytes.
    const WIDEST: i64 = 16;

    pub(crate) fn overlaps(self, other: Self) -> bool {
        let Congruence { stride, base } = other.starts.minus(self.starts);
        match stride {
            0 => -other.size < base && base < self.size,
            _ => base < self.size || stride - base < other.size,
        }
    }

    /// The entries that overlap this span, in a map whose keys are the spans of values.
    pub(crate) fn overlapping<T>(self, map: &std::collections::BTreeMap<Span, T>) -> impl Iterator<Item = (Span, &T)> {
        let key = |stride, base| Span { starts: Congruence { stride, base }, size: 0 };
        let near = match self.starts.as_constant() {
            Some(start) => key(0, start - Self::WIDEST)..key(0, start + self.size),
            None => key(0, i64::MIN)..key(1, 0),
        };
        let candidates = map.range(near).chain(map.range(key(1, 0)..));
        candidates.map(|(span, value)| (*span, value)).filter(move |(span, _)| self.overlaps(*span))
    }
}

pub(crate) fn gcd(first: impl Into<i128>, second: impl Into<i128>) -> i128 {
    let (mut first, mut second) = (first.into(), second.into());
    while second != 0 {
        (first, second) = (second, first.wrapping_rem(second));
    }
    first.abs()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_covers_every_pair_of_members() {
        let sets: Vec<_> = (0..7).flat_map(|stride| (-5..6).map(move |base| Congruence::new(stride, base))).collect();
        let members = |set: Congruence| (-2..3).map(move |step| set.base + step * set.stride);
        for (&left, &right) in sets.iter().flat_map(|left| sets.iter().map(move |right| (left, right))) {
            for (first, second) in members(left).flat_map(|first| members(right).map(move |second| (first, second))) {
                assert!(left.plus(right).contains(first + second) && left.minus(right).contains(first - second));
                assert!(left.times(right).contains(first * second) && left.join(right).contains(second));
                assert!(left.wrapped(3).contains(first << 61 >> 61));
                let (one, other) = (Span { starts: left, size: 1 }, Span { starts: right, size: 2 });
                assert!(one.overlaps(other) || !(second..second + 2).contains(&first));
            }
        }
    }

    #[test]
    fn fields_of_an_array_of_records_are_apart() {
        let field = |base| Span { starts: Congruence::new(12, base), size: 4 };
        assert!(!field(0).overlaps(field(4)) && !field(0).overlaps(field(8)) && field(0).overlaps(field(10)));
    }
}
