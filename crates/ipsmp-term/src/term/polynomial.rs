//! The normal form of integer terms: sums of monomials.

use dashu_int::ops::Gcd;

use super::{Operator, Sort, Term};
use crate::Integer;

/// A longer sum stays one addend of the next, which keeps long chains of additions linear.
const MOST_ADDENDS: usize = 96;
/// A product that would have more monomials is not multiplied out.
const MOST_MONOMIALS: usize = 48;
const MOST_FACTORS: usize = 12;

/// `constant + Σ coefficient * term`, with terms in order, distinct and not constant.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sum {
    pub addends: Vec<(Term, Integer)>,
    pub constant: Integer,
}

impl Sum {
    pub fn of(term: Term) -> Self {
        debug_assert_eq!(term.sort(), Sort::Int);
        match term.operator() {
            Operator::Integer(value) => Self { addends: Vec::new(), constant: value.clone() },
            Operator::Sum { coefficients, constant } if coefficients.len() <= MOST_ADDENDS => Self {
                addends: term.operands().iter().copied().zip(coefficients.iter().cloned()).collect(),
                constant: constant.clone(),
            },
            _ => Self::single(term),
        }
    }

    /// Adds up multiples of any integer terms.
    pub fn combine(parts: impl IntoIterator<Item = (Term, Integer)>) -> Self {
        let mut total = Self::default();
        for (term, factor) in parts {
            let part = Self::of(term);
            total.constant += part.constant * &factor;
            total.addends.extend(part.addends.into_iter().map(|(term, coefficient)| (term, coefficient * &factor)));
        }
        total.addends.sort_by_key(|addend| addend.0);
        total.addends.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            if same {
                earlier.1 += &later.1;
            }
            same
        });
        total.addends.retain(|addend| !addend.1.is_zero());
        total
    }

    pub fn into_term(self) -> Term {
        match &self.addends[..] {
            [] => return Term::integer(self.constant),
            [(term, coefficient)] if coefficient.is_one() && self.constant.is_zero() => return *term,
            _ => {}
        }
        let (operands, coefficients): (Vec<_>, Vec<_>) = self.addends.into_iter().unzip();
        Term::intern(Operator::Sum { coefficients: coefficients.into(), constant: self.constant }, &operands, Sort::Int)
    }

    /// The greatest common divisor of the coefficients; zero if there are none.
    pub fn common_factor(&self) -> Integer {
        self.addends.iter().fold(Integer::ZERO, |factor, addend| (&factor).gcd(&addend.1).into())
    }

    pub(super) fn product(left: Term, right: Term) -> Term {
        let (mut first, mut second) = (Self::of(left), Self::of(right));
        let degree = |sum: &Self| sum.addends.iter().map(|addend| addend.0.factors().len()).max().unwrap_or(0);
        let is_large = (first.addends.len() + 1) * (second.addends.len() + 1) > MOST_MONOMIALS
            || degree(&first) + degree(&second) > MOST_FACTORS;
        if is_large && !left.is_constant() && !right.is_constant() {
            return Term::intern(Operator::Product, &[left.min(right), left.max(right)], Sort::Int);
        }
        let one = Term::integer(1);
        first.addends.push((one, first.constant));
        second.addends.push((one, second.constant));
        let pairs = first.addends.iter().flat_map(|left| second.addends.iter().map(move |right| (left, right)));
        let nonzero = pairs.filter(|(left, right)| !left.1.is_zero() && !right.1.is_zero());
        Self::combine(nonzero.map(|(left, right)| (monomial(left.0, right.0), &left.1 * &right.1))).into_term()
    }

    fn single(term: Term) -> Self {
        Self { addends: vec![(term, Integer::ONE)], constant: Integer::ZERO }
    }
}

impl Term {
    /// The factors of a product, or else the term itself.
    pub fn factors(self) -> Vec<Term> {
        match self.operator() {
            Operator::Product => self.operands().to_vec(),
            _ => vec![self],
        }
    }
}

/// A constant operand is 1.
fn monomial(left: Term, right: Term) -> Term {
    if left.is_constant() {
        return right;
    }
    if right.is_constant() {
        return left;
    }
    let mut factors = [left.factors(), right.factors()].concat();
    factors.sort_unstable();
    Term::intern(Operator::Product, &factors, Sort::Int)
}
