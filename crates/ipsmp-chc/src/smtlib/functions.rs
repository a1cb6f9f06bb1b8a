//! SMT-LIB's theory functions, applied to terms. Each gives `None` for an unknown name or wrong operands.

use ipsmp_ir::BinaryOperator;
use ipsmp_term::{Sort, Term};

use super::operators::BITS_OPERATORS;

pub(super) const WIDEST_BIT_VECTOR: u32 = 128;

pub(super) fn apply(name: &str, operands: &[Term]) -> Option<Term> {
    let sorts: Vec<Sort> = operands.iter().map(|operand| operand.sort()).collect();
    match (name, &sorts[..]) {
        ("and" | "or", []) => Some(Term::boolean(name == "and")),
        ("ite", [Sort::Bool, then, otherwise]) if then == otherwise => Some(operands[0].ite(operands[1], operands[2])),
        ("select", &[Sort::Array(index, _), at]) if at == index.into() => Some(operands[0].select(operands[1])),
        ("store", &[Sort::Array(index, element), at, value]) if (at, value) == (index.into(), element.into()) => {
            Some(operands[0].store(operands[1], operands[2]))
        }
        ("concat", [_, _, ..]) => operands[1..].iter().try_fold(operands[0], |high, low| concatenate(high, *low)),
        (_, [first, rest @ ..]) if rest.iter().any(|other| other != first) => None,
        ("=", [_, _, ..]) => Some(chained(operands, Term::equals)),
        ("distinct", [_, _, ..]) => {
            let pairs = (1..operands.len()).flat_map(|right| (0..right).map(move |left| (left, right)));
            Some(!Term::any(pairs.map(|(left, right)| operands[left].equals(operands[right]))))
        }
        (_, [Sort::Bool, ..]) => on_booleans(name, operands),
        (_, [Sort::Int, ..]) => on_integers(name, operands),
        (_, [Sort::Bits(width), ..]) => on_bits(name, operands, *width),
        _ => None,
    }
}

/// Applies `(_ name indices…)`.
pub(super) fn apply_indexed(name: &str, indices: &[u32], operand: Term) -> Option<Term> {
    match (name, indices, operand.sort()) {
        ("extract", &[high, low], Sort::Bits(width)) if low <= high && high < width => {
            Some(operand.extract(low, high - low + 1))
        }
        ("bit2bool", &[bit], Sort::Bits(width)) if bit < width => {
            Some(operand.extract(bit, 1).equals(Term::bits(1, 1)))
        }
        ("sign_extend" | "zero_extend", &[added], Sort::Bits(width)) if added <= WIDEST_BIT_VECTOR - width => {
            Some(operand.extend(name == "sign_extend", width + added))
        }
        ("divisible", &[divisor], Sort::Int) if divisor > 0 => {
            Some(operand.modulo(Term::integer(divisor)).equals(Term::integer(0)))
        }
        _ => None,
    }
}

fn on_booleans(name: &str, operands: &[Term]) -> Option<Term> {
    let each = operands.iter().copied();
    match (name, operands) {
        ("not", &[only]) => Some(!only),
        ("and", _) => Some(Term::all(each)),
        ("or", _) => Some(Term::any(each)),
        ("xor", _) => each.reduce(|left, right| !left.equals(right)),
        ("=>", _) => each.rev().reduce(|conclusion, premise| premise.implies(conclusion)),
        _ => None,
    }
}

fn on_integers(name: &str, operands: &[Term]) -> Option<Term> {
    let each = operands.iter().copied();
    match (name, operands) {
        ("-", &[only]) => Some(-only),
        ("abs", &[only]) => Some(only.less_than(Term::integer(0)).ite(-only, only)),
        ("+", _) => each.reduce(|left, right| left + right),
        ("-", _) => each.reduce(|left, right| left - right),
        ("*", _) => each.reduce(|left, right| left * right),
        ("div", _) => each.reduce(Term::divide),
        ("mod", &[left, right]) => Some(left.modulo(right)),
        ("<=", [_, _, ..]) => Some(chained(operands, Term::at_most)),
        (">=", [_, _, ..]) => Some(chained(operands, Term::at_least)),
        ("<", [_, _, ..]) => Some(chained(operands, Term::less_than)),
        (">", [_, _, ..]) => Some(chained(operands, |left, right| right.less_than(left))),
        _ => None,
    }
}

fn on_bits(name: &str, operands: &[Term], width: u32) -> Option<Term> {
    // Z3 adds this suffix where it knows that the divisor is not zero.
    let name = name.strip_suffix("_i").unwrap_or(name);
    let signed = name.starts_with("bvs");
    match (name, operands) {
        ("bvnot", &[only]) => Some(only.bits_binary(BinaryOperator::Xor, Term::bits(u128::MAX, width))),
        ("bvneg", &[only]) => Some(Term::bits(0, width).bits_binary(BinaryOperator::Subtract, only)),
        ("bvult" | "bvslt", &[left, right]) => Some(left.bits_less(signed, right)),
        ("bvugt" | "bvsgt", &[left, right]) => Some(right.bits_less(signed, left)),
        ("bvule" | "bvsle", &[left, right]) => Some(!right.bits_less(signed, left)),
        ("bvuge" | "bvsge", &[left, right]) => Some(!left.bits_less(signed, right)),
        _ => {
            let (operator, _) = BITS_OPERATORS.iter().find(|(_, known)| *known == name)?;
            operands.iter().copied().reduce(|left, right| left.bits_binary(*operator, right))
        }
    }
}

fn concatenate(high: Term, low: Term) -> Option<Term> {
    let (Sort::Bits(high_width), Sort::Bits(low_width)) = (high.sort(), low.sort()) else { return None };
    let width = Some(high_width + low_width).filter(|width| *width <= WIDEST_BIT_VECTOR)?;
    let shifted = high.extend(false, width).bits_binary(BinaryOperator::ShiftLeft, Term::bits(low_width.into(), width));
    Some(shifted.bits_binary(BinaryOperator::Or, low.extend(false, width)))
}

/// `a < b < c` is `a < b ∧ b < c`.
fn chained(operands: &[Term], compare: impl Fn(Term, Term) -> Term) -> Term {
    Term::all(operands.windows(2).map(|pair| compare(pair[0], pair[1])))
}
