//! Linear forms.

use smallvec::{SmallVec, smallvec};

use super::range::gcd;

/// An unknown integer. Later ones have greater numbers.
pub(crate) type Symbol = u32;

const LOST: Symbol = Symbol::MAX;

/// A constant plus multiples of symbols. The value of a variable is congruent to its form, modulo the type's size.
///
/// A form whose numbers have overflowed is *lost*. It stands for any integer, and for another one at each use.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Form {
    pub constant: i128,
    /// In the order of the symbols, and without zeros.
    terms: SmallVec<[(Symbol, i64); 3]>,
}

/// The derived one copies term by term, which shows in profiles.
impl Clone for Form {
    fn clone(&self) -> Self {
        Self { constant: self.constant, terms: SmallVec::from_slice(&self.terms) }
    }
}

impl From<i128> for Form {
    fn from(constant: i128) -> Self {
        Self { constant, terms: SmallVec::new() }
    }
}

impl Form {
    pub fn of(symbol: Symbol) -> Self {
        Self { constant: 0, terms: smallvec![(symbol, 1)] }
    }

    pub fn lost() -> Self {
        Self::of(LOST)
    }

    pub fn is_lost(&self) -> bool {
        self.newest() == Some(LOST)
    }

    pub fn terms(&self) -> &[(Symbol, i64)] {
        &self.terms
    }

    pub fn symbols(&self) -> impl DoubleEndedIterator<Item = Symbol> {
        self.terms.iter().map(|term| term.0)
    }

    pub fn newest(&self) -> Option<Symbol> {
        self.terms.last().map(|term| term.0)
    }

    pub fn is_older_than(&self, limit: Symbol) -> bool {
        self.newest().is_none_or(|newest| newest < limit)
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// Whether the two always have one value.
    pub fn is_same(&self, other: &Self) -> bool {
        self == other && !self.is_lost()
    }

    pub fn coefficient(&self, symbol: Symbol) -> i64 {
        self.terms.iter().find(|term| term.0 == symbol).map_or(0, |term| term.1)
    }

    /// The greatest common divisor of the coefficients.
    pub fn stride(&self) -> u64 {
        self.terms.iter().fold(0, |stride, term| gcd(stride, term.1.unsigned_abs()))
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.plus_times(other, 1)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus_times(other, -1)
    }

    pub fn times(&self, factor: i128) -> Self {
        Self::default().plus_times(self, factor)
    }

    pub fn moved(&self, distance: i128) -> Self {
        match self.constant.checked_add(distance) {
            Some(constant) => Self { constant, ..self.clone() },
            None => Self::lost(),
        }
    }

    /// Of a truth value.
    pub fn not(&self) -> Self {
        Self::from(1).minus(self)
    }

    pub fn plus_times(&self, other: &Self, factor: i128) -> Self {
        self.checked_plus_times(other, factor).unwrap_or_else(Self::lost)
    }

    fn checked_plus_times(&self, other: &Self, factor: i128) -> Option<Self> {
        let added = match factor {
            _ if self.is_lost() || other.is_lost() => return None,
            1 => other.constant,
            -1 => other.constant.checked_neg()?,
            _ => other.constant.checked_mul(factor)?,
        };
        let constant = self.constant.checked_add(added)?;
        if other.terms.is_empty() {
            return Some(Self { constant, terms: SmallVec::from_slice(&self.terms) });
        }
        let (mut terms, mut own, factor) = (SmallVec::new(), &self.terms[..], i64::try_from(factor).ok()?);
        for &(symbol, coefficient) in &other.terms {
            let mut before = 0;
            while let [first, later @ ..] = own
                && first.0 <= symbol
            {
                if first.0 < symbol {
                    terms.push(*first);
                } else {
                    before = first.1;
                }
                own = later;
            }
            match coefficient.checked_mul(factor)?.checked_add(before)? {
                0 => {}
                i64::MIN => return None,
                sum => terms.push((symbol, sum)),
            }
        }
        terms.extend_from_slice(own);
        Some(Self { constant, terms })
    }

    /// If each of its numbers is a multiple of the divisor.
    pub fn divided(&self, divisor: i64) -> Option<Self> {
        if divisor == 1 {
            return Some(self.clone());
        }
        let is_exact =
            self.constant.checked_rem(divisor.into())? == 0 && self.terms.iter().all(|it| it.1 % divisor == 0);
        let terms = self.terms.iter().map(|&(symbol, coefficient)| (symbol, coefficient / divisor));
        is_exact.then(|| Self { constant: self.constant / i128::from(divisor), terms: terms.collect() })
    }

    /// The terms alone, divided by the factor that makes them least and the newest one positive. With that factor.
    pub fn primitive(&self) -> (Self, i64) {
        let factor = self.stride().max(1) as i64 * self.terms.last().map_or(1, |term| term.1.signum());
        (Self { constant: 0, terms: self.terms.iter().map(|term| (term.0, term.1 / factor)).collect() }, factor)
    }

    /// With its constant.
    pub fn keeping(&self, mut keeps: impl FnMut(Symbol, i64) -> bool) -> Self {
        let terms = self.terms.iter().copied().filter(|term| term.0 == LOST || keeps(term.0, term.1)).collect();
        Self { constant: self.constant, terms }
    }

    /// A symbol without an image stays.
    pub fn substituted(&self, mut image: impl FnMut(Symbol) -> Option<Self>) -> Self {
        self.terms.iter().fold(self.constant.into(), |sum: Self, &(symbol, coefficient)| {
            let image = if symbol == LOST { None } else { image(symbol) };
            sum.plus_times(&image.unwrap_or_else(|| Self::of(symbol)), coefficient.into())
        })
    }
}
