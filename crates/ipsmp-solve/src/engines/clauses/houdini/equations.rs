//! The polynomial equations that a set of states satisfies (Buchberger and Möller's algorithm).
//! Using them as candidates follows Sharma and others, "A Data Driven Approach for Algebraic Loop Invariants", ESOP 2013.
//!
//! The linear algebra runs modulo a prime. Coefficients are read back as small fractions, and each
//! equation is then confirmed on the exact values.

use dashu_int::ops::{Gcd, RemEuclid};
use ipsmp_term::{Integer, Sum, Term};
use rustc_hash::FxHashMap;

use super::valuation::{State, holds_in, value_in};

const PRIME: u64 = (1 << 61) - 1;
const LARGEST_COEFFICIENT: i128 = 1 << 26;
/// A degree is tried only if it brings the monomials to at most this many.
const MOST_MONOMIALS: usize = 170;
/// Among more unknowns, a long equation is nearly always chance, and costs a solver call to refute.
const MOST_FOR_LONG_EQUATIONS: usize = 24;
/// A non-linear equation needs this many more states than monomials, or it is probably chance.
const SPARE_STATES: usize = 8;

/// Equations over `unknowns`, none a multiple of another. There must be a state.
pub fn equations(states: &[&State], unknowns: &[Term], degree: usize) -> Vec<Term> {
    let column = |term: Term| -> Vec<u64> { states.iter().map(|state| residue(&value_in(state, term))).collect() };
    let mut basis = Basis::default();
    basis.add(Term::integer(1), vec![1; states.len()]);
    let (mut found, mut leading): (Vec<Term>, Vec<Term>) = (Vec::new(), Vec::new());
    let mut monomials = unknowns.to_vec();
    let mut movements = FxHashMap::from_iter([(vec![0; states.len()], Term::integer(1))]);
    let mut free_unknowns = Vec::new();
    for present in 1..=degree {
        let mut independent = Vec::new();
        for monomial in monomials {
            if present > 1 && basis.rows.len() + SPARE_STATES > states.len() {
                return found;
            }
            let values = column(monomial);
            // The basis would hide that two unknowns move together, if both depend on others.
            let movement: Vec<u64> = values.iter().map(|value| (value + PRIME - values[0]) % PRIME).collect();
            let twin = *movements.entry(movement).or_insert(monomial);
            let pair = (twin != monomial).then(|| vec![(twin, PRIME - 1), (monomial, 1)]);
            let Some(combination) = pair.or_else(|| basis.add(monomial, values)) else {
                independent.push(monomial);
                continue;
            };
            leading.push(monomial);
            if unknowns.len() > MOST_FOR_LONG_EQUATIONS
                && combination.iter().filter(|part| !part.0.is_constant()).count() > 3
            {
                continue;
            }
            found.extend(
                equation(&combination, states[0])
                    .filter(|equation| states.iter().all(|state| holds_in(state, *equation))),
            );
        }
        if present == 1 {
            free_unknowns = independent.clone();
        }
        if present == degree || independent.len() * free_unknowns.len() > MOST_MONOMIALS * MOST_MONOMIALS {
            break;
        }
        monomials =
            independent.iter().flat_map(|monomial| free_unknowns.iter().map(|unknown| *monomial * *unknown)).collect();
        monomials.sort_unstable();
        monomials.dedup();
        monomials.retain(|monomial| !leading.iter().any(|lower| divides(*lower, *monomial)));
        if basis.rows.len() + monomials.len() > MOST_MONOMIALS {
            break;
        }
    }
    found
}

/// The independent columns so far, in echelon form.
#[derive(Default)]
struct Basis {
    monomials: Vec<Term>,
    rows: Vec<Row>,
}

struct Row {
    pivot: usize,
    /// 1 at the pivot.
    values: Vec<u64>,
    /// How `values` is made from the monomials' columns.
    recipe: Vec<u64>,
}

impl Basis {
    /// Adds an independent column. For a dependent one, returns a combination that is zero everywhere.
    fn add(&mut self, monomial: Term, mut values: Vec<u64>) -> Option<Vec<(Term, u64)>> {
        let mut recipe = vec![0; self.rows.len()];
        recipe.push(1);
        for row in &self.rows {
            let factor = PRIME - values[row.pivot];
            if factor != PRIME {
                for (own, theirs) in values.iter_mut().zip(&row.values).chain(recipe.iter_mut().zip(&row.recipe)) {
                    *own = (*own + multiply(factor, *theirs)) % PRIME;
                }
            }
        }
        let Some(pivot) = values.iter().position(|value| *value != 0) else {
            return Some(
                self.monomials.iter().copied().chain([monomial]).zip(recipe).filter(|part| part.1 != 0).collect(),
            );
        };
        let scale = inverse(values[pivot]);
        for value in values.iter_mut().chain(&mut recipe) {
            *value = multiply(*value, scale);
        }
        self.monomials.push(monomial);
        self.rows.push(Row { pivot, values, recipe });
        None
    }
}

/// The constant comes from a state, since it may be too large to read back.
fn equation(combination: &[(Term, u64)], state: &State) -> Option<Term> {
    let variable_parts = combination.iter().filter(|part| !part.0.is_constant());
    let fractions: Vec<(Term, Integer, Integer)> = variable_parts
        .map(|(monomial, value)| fraction(*value).map(|(top, bottom)| (*monomial, top, bottom)))
        .collect::<Option<_>>()?;
    let common =
        fractions.iter().fold(Integer::ONE, |common, part| &common * &part.2 / Integer::from((&common).gcd(&part.2)));
    if common > Integer::from(LARGEST_COEFFICIENT) {
        return None;
    }
    let left = Sum::combine(fractions.into_iter().map(|(monomial, top, bottom)| (monomial, top * &common / bottom)))
        .into_term();
    Some(left.equals(Term::integer(value_in(state, left))))
}

/// Rational reconstruction, by the extended Euclidean algorithm.
fn fraction(value: u64) -> Option<(Integer, Integer)> {
    let (mut previous, mut present) = ((i128::from(PRIME), 0), (i128::from(value), 1i128));
    while present.0 > LARGEST_COEFFICIENT {
        let quotient = previous.0 / present.0;
        (previous, present) = (present, (previous.0 - quotient * present.0, previous.1 - quotient * present.1));
    }
    (present.1.abs() <= LARGEST_COEFFICIENT).then(|| ((present.0 * present.1.signum()).into(), present.1.abs().into()))
}

fn divides(lower: Term, higher: Term) -> bool {
    let mut factors = higher.factors().into_iter();
    lower.factors().into_iter().all(|needed| factors.any(|factor| factor == needed))
}

fn residue(value: &Integer) -> u64 {
    value.rem_euclid(Integer::from(PRIME)).try_into().expect("a residue is less than the prime")
}

fn multiply(left: u64, right: u64) -> u64 {
    let product = u128::from(left) * u128::from(right);
    ((product as u64 & PRIME) + (product >> 61) as u64) % PRIME
}

fn inverse(value: u64) -> u64 {
    (0..61)
        .rev()
        .fold(1, |power, bit| multiply(multiply(power, power), if (PRIME - 2) >> bit & 1 == 1 { value } else { 1 }))
}

#[cfg(test)]
mod tests {
    use ipsmp_term::Sort;

    use super::*;

    #[test]
    fn finds_the_sum_of_the_first_numbers_and_no_multiple_of_it() {
        let [count, sum, copy] = [0, 1, 2].map(|index| Term::parameter(index, Sort::Int));
        let states: Vec<State> =
            (0..60i64).map(|n| [n, n * (n + 1) / 2, n + (1 << 40)].map(Integer::from).to_vec()).collect();
        let found = equations(&states.iter().collect::<Vec<_>>(), &[count, sum, copy], 3);
        let expected = [copy.equals(count + Term::integer(1i64 << 40)), (sum + sum).equals(count * count + count)];
        assert_eq!(found, expected);
    }
}
