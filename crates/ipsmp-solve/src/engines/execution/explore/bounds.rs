//! Bounds of integer terms. Unlike an [`Interval`], they may lack either end.

use ipsmp_term::{Interval, Operator, Term, TermMap};

use crate::engines::execution::set::{ABOVE_ALL, BELOW_ALL, Set, as_end};

/// The least and the greatest value, where they are known.
type Ends = (Option<i128>, Option<i128>);

/// Below this many levels a term is only looked up.
const MOST_DEPTH: u32 = 64;

/// Holds every value of the term, if `set_of` does so for each of its parts.
pub fn bounds(term: Term, set_of: &impl Fn(Term) -> Set, known: &mut TermMap<Set>) -> Set {
    bounds_within(term, set_of, known, MOST_DEPTH)
}

fn bounds_within(term: Term, set_of: &impl Fn(Term) -> Set, known: &mut TermMap<Set>, depth: u32) -> Set {
    if let Some(number) = term.as_integer() {
        return as_end(number).map_or_else(Set::everything, Set::only);
    }
    if term.is_variable() || depth == 0 {
        return set_of(term);
    }
    if let Some(set) = known.get(&term) {
        return set.clone();
    }
    let mut ends = |part: &Term| bounds_within(*part, set_of, known, depth - 1).ends();
    let (low, high) = match (term.operator(), term.operands()) {
        (Operator::Sum { coefficients, constant }, addends) => {
            let scaled = addends.iter().zip(coefficients).map(|(addend, factor)| scale(ends(addend), as_end(factor)));
            let add = |left: Option<i128>, right: Option<i128>| left?.checked_add(right?);
            scaled.fold((as_end(constant), as_end(constant)), |sum, part| (add(sum.0, part.0), add(sum.1, part.1)))
        }
        (Operator::Product, factors) => factors.iter().map(ends).try_fold((1, 1), multiply).unzip(),
        (Operator::Ite, [_, then, otherwise]) => {
            let (then, otherwise) = (ends(then), ends(otherwise));
            (then.0.min(otherwise.0), then.1.zip(otherwise.1).map(|(first, second)| first.max(second)))
        }
        (Operator::Modulo, [_, divisor]) => match ends(divisor) {
            (Some(1..), most) => (Some(0), most.map(|most| most - 1)),
            _ => (None, None),
        },
        (Operator::Divide, [dividend, divisor]) => match (ends(dividend), divisor.as_integer().and_then(as_end)) {
            ((low, high), Some(by @ 1..)) => (low.map(|low| low.div_euclid(by)), high.map(|high| high.div_euclid(by))),
            _ => (None, None),
        },
        _ => (None, None),
    };
    let computed = Set::range(low.and_then(as_end).unwrap_or(BELOW_ALL), high.and_then(as_end).unwrap_or(ABOVE_ALL));
    let set = computed.intersection(&set_of(term));
    known.insert(term, set.clone());
    set
}

fn scale((low, high): Ends, factor: Option<i128>) -> Ends {
    let times = |end: Option<i128>| end?.checked_mul(factor?);
    if factor < Some(0) { (times(high), times(low)) } else { (times(low), times(high)) }
}

fn multiply(product: (i128, i128), factor: Ends) -> Option<(i128, i128)> {
    Interval::from(product).times(&factor.0.zip(factor.1)?.into()).ends()
}
