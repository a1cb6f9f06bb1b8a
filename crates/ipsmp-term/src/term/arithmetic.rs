//! Integer terms and their comparisons.

use std::ops::{Add, Mul, Neg, Sub};

use dashu_int::ops::{DivEuclid, RemEuclid};

use super::{Mark, Operator, Sort, Sum, Term};
use crate::Integer;

/// Shared subterms are visited again and again, so the search for needless wraps must be shallow.
const DEEPEST_REDUCTION: u32 = 3;

impl Term {
    pub fn integer(value: impl Into<Integer>) -> Self {
        Self::intern(Operator::Integer(value.into()), &[], Sort::Int)
    }

    pub fn as_integer(self) -> Option<&'static Integer> {
        match self.operator() {
            Operator::Integer(value) => Some(value),
            _ => None,
        }
    }

    pub fn at_most(self, other: Term) -> Self {
        if let (Some(left), Some(right)) = (self.as_integer(), other.as_integer()) {
            return Self::boolean(left <= right);
        }
        let difference = Sum::combine([(self, Integer::ONE), (other, Integer::NEG_ONE)]);
        let Some(factor) = leading_factor(&difference) else {
            return Self::boolean(difference.constant <= Integer::ZERO);
        };
        // With a negative factor, `t <= 0` is `!(1 - t <= 0)`.
        let positive = factor > Integer::ZERO;
        let limit = match positive {
            true => (-&difference.constant).div_euclid(&factor),
            false => (&difference.constant - Integer::ONE).div_euclid(-&factor),
        };
        let (left, limit) = (variable_part(difference, &factor), Self::integer(limit));
        let atom = left.map_constant_leaves(&|leaf| leaf.at_most(limit));
        let atom = atom.unwrap_or_else(|| Self::intern(Operator::AtMost, &[left, limit], Sort::Bool));
        if positive { atom } else { !atom }
    }

    pub fn at_least(self, other: Term) -> Self {
        other.at_most(self)
    }

    pub fn less_than(self, other: Term) -> Self {
        !other.at_most(self)
    }

    pub(super) fn is_zero(self) -> Self {
        let sum = Sum::of(self);
        let Some(factor) = leading_factor(&sum) else { return Self::boolean(sum.constant.is_zero()) };
        if !(&sum.constant % &factor).is_zero() {
            return Self::boolean(false);
        }
        let right = Self::integer(-&sum.constant / &factor);
        let left = variable_part(sum, &factor);
        left.map_constant_leaves(&|leaf| leaf.equals(right))
            .unwrap_or_else(|| Self::intern(Operator::Equal, &[left, right], Sort::Bool))
    }

    /// SMT-LIB's `div`: the remainder is never negative.
    pub fn divide(self, divisor: Term) -> Self {
        let Some(by) = divisor.as_integer().filter(|by| !by.is_zero()) else {
            return Self::intern(Operator::Divide, &[self, divisor], Sort::Int);
        };
        if *by < Integer::ZERO {
            return -self.divide(-divisor);
        }
        let sum = Sum::of(self);
        if (sum.common_factor() % by).is_zero() {
            let constant = Self::integer((&sum.constant).div_euclid(by));
            return variable_part(sum, by) + constant;
        }
        self.map_constant_leaves(&|leaf| leaf.divide(divisor))
            .unwrap_or_else(|| Self::intern(Operator::Divide, &[self, divisor], Sort::Int))
    }

    /// SMT-LIB's `mod`: never negative.
    pub fn modulo(self, divisor: Term) -> Self {
        let Some(by) = divisor.as_integer().filter(|by| !by.is_zero()) else {
            return Self::intern(Operator::Modulo, &[self, divisor], Sort::Int);
        };
        if *by < Integer::ZERO {
            return self.modulo(-divisor);
        }
        let reduced = self.reduced(by, DEEPEST_REDUCTION);
        if let Some(value) = reduced.as_integer() {
            return Self::integer(value.rem_euclid(by));
        }
        reduced
            .map_constant_leaves(&|leaf| leaf.modulo(divisor))
            .unwrap_or_else(|| Self::intern(Operator::Modulo, &[reduced, divisor], Sort::Int))
    }

    /// A term that is congruent to this one, without the remainders and wraps that make no difference.
    fn reduced(self, modulus: &Integer, depth: u32) -> Self {
        let sum = Sum::of(self);
        let parts = sum.addends.into_iter().map(|(term, factor)| (term.reduced_addend(modulus, depth), factor));
        let whole = Sum::combine(parts.chain([(Self::integer(1), sum.constant)]));
        let parts = whole.addends.into_iter().chain([(Self::integer(1), whole.constant)]);
        Sum::combine(parts.map(|(term, factor)| (term, factor % modulus))).into_term()
    }

    fn reduced_addend(self, modulus: &Integer, depth: u32) -> Self {
        let is_multiple = |term: Term| term.as_integer().is_some_and(|number| (number % modulus).is_zero());
        let deeper = |term: Term| depth.checked_sub(1).map_or(term, |depth| term.reduced(modulus, depth));
        match (self.operator(), self.operands()) {
            (Operator::Modulo, &[inner, by]) if is_multiple(by) && by != Self::integer(0) => deeper(inner),
            (Operator::Ite, &[fits, plain, wrapped]) if fits.mark() == Some(Mark::NoWrap) && depth > 0 => {
                let cases = if *wrapped.operator() == Operator::Ite { &wrapped.operands()[1..] } else { &[wrapped] };
                let is_congruent = |case: &Term| is_multiple(case.reduced(modulus, 0) - plain.reduced(modulus, 0));
                if cases.iter().all(is_congruent) { deeper(plain) } else { self }
            }
            (Operator::Product, factors) if depth > 0 => {
                factors.iter().fold(Self::integer(1), |product, factor| product * deeper(*factor))
            }
            _ => self,
        }
    }
}

/// What to divide by to leave coprime coefficients, the first of them positive.
fn leading_factor(sum: &Sum) -> Option<Integer> {
    Some(sum.addends.first()?.1.signum() * sum.common_factor())
}

fn variable_part(sum: Sum, divisor: &Integer) -> Term {
    let addends = sum.addends.into_iter().map(|(term, coefficient)| (term, coefficient / divisor)).collect();
    Sum { addends, constant: Integer::ZERO }.into_term()
}

impl Add for Term {
    type Output = Term;

    fn add(self, other: Term) -> Term {
        Sum::combine([(self, Integer::ONE), (other, Integer::ONE)]).into_term()
    }
}

impl Sub for Term {
    type Output = Term;

    fn sub(self, other: Term) -> Term {
        Sum::combine([(self, Integer::ONE), (other, Integer::NEG_ONE)]).into_term()
    }
}

impl Neg for Term {
    type Output = Term;

    fn neg(self) -> Term {
        Sum::combine([(self, Integer::NEG_ONE)]).into_term()
    }
}

impl Mul for Term {
    type Output = Term;

    fn mul(self, other: Term) -> Term {
        match (self.as_integer(), other.as_integer()) {
            (Some(factor), _) => Sum::combine([(other, factor.clone())]).into_term(),
            (_, Some(factor)) => Sum::combine([(self, factor.clone())]).into_term(),
            // A choice among constants keeps the product linear.
            _ => (self.map_constant_leaves(&|leaf| leaf * other))
                .or_else(|| other.map_constant_leaves(&|leaf| self * leaf))
                .unwrap_or_else(|| Sum::product(self, other)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rewriter;

    #[test]
    fn a_remainder_drops_only_the_wraps_that_it_cannot_see() {
        let [x, y] = ["x", "y"].map(|name| Term::fresh(name, Sort::Int));
        let number = |value: i32| Term::integer(value);
        let wrapped = |term: Term| term.less_than(number(8)).marked(Mark::NoWrap).ite(term, term.modulo(number(8)));
        let term = wrapped(x + y) * wrapped(x + number(3)) + y;
        assert_eq!(term.modulo(number(4)), ((x + y) * (x + number(3)) + y).modulo(number(4)));
        for (modulus, first, second) in
            (2..17).flat_map(|modulus| (0..64).map(move |both| (modulus, both / 8, both % 8)))
        {
            let mut values = Rewriter::substituting([(x, number(first)), (y, number(second))]);
            assert_eq!(values.apply(term.modulo(number(modulus))), values.apply(term).modulo(number(modulus)));
        }
    }
}
