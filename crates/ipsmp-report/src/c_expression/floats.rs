//! Facts about floats as C. A proof over integers knows a float by its bits, which the reader does not.

use std::rc::Rc;

use ipsmp_ir::{FloatOperator, Scalar, View};
use ipsmp_term::{Operator, Term};

use super::integers::literal;
use super::names::Tree;
use crate::c::{CExpression, COperator, type_name};

/// The bits of a float, as an unsigned number.
pub fn bits_of(float: &Tree) -> Tree {
    let scalar = Scalar::new(float.scalar().width, View::Unsigned);
    Rc::new(CExpression::Name { text: format!("__builtin_bit_cast({}, {float})", type_name(scalar)).into(), scalar })
}

/// That a float has exactly these bits.
pub fn has_bits(float: &Tree, bits: i128) -> Tree {
    let (sign, width) = (sign_bit(float), float.scalar().width);
    match CExpression::float(bits, width) {
        Some(value) if bits & !sign != 0 => relate(COperator::Equal, float, value),
        Some(_) => {
            CExpression::and(relate(COperator::Equal, float, CExpression::number(0)), has_sign(float, bits == sign))
        }
        None => relate(COperator::Equal, &bits_of(float), literal(&bits.into())),
    }
}

/// That its bits are at most `bound`. They order the positive floats upward, and then the negative ones downward.
pub fn has_bits_at_most(float: &Tree, bound: i128) -> Option<Tree> {
    let sign = sign_bit(float);
    let value = CExpression::float(bound, float.scalar().width).filter(|_| (0..2 * sign).contains(&bound))?;
    Some(match bound < sign {
        true => CExpression::and(has_sign(float, false), relate(COperator::LessOrEqual, float, value)),
        false => CExpression::or(has_sign(float, false), relate(COperator::GreaterOrEqual, float, value)),
    })
}

/// An atom over terms that are floats.
pub fn comparison(atom: Term, named: &dyn Fn(Term) -> Option<Tree>) -> Option<Tree> {
    let (first, last) = (*atom.operands().first()?, *atom.operands().last()?);
    let is_nan = |float: &Tree| relate(COperator::NotEqual, float, float.clone());
    if *atom.operator() == Operator::Equal {
        // This is identity, under which all NaNs are one and the two zeros differ.
        let (constant, other) = if first.is_constant() { (first, last) } else { (last, first) };
        let (Operator::Float(bits), float) = (constant.operator(), value(other, named)?) else {
            let (left, right) = (value(first, named)?, value(last, named)?);
            let are_same = relate(COperator::Equal, &bits_of(&left), bits_of(&right));
            return Some(CExpression::or(are_same, CExpression::and(is_nan(&left), is_nan(&right))));
        };
        return Some(if constant.is_nan().is_true() { is_nan(&float) } else { has_bits(&float, (*bits).into()) });
    }
    let (left, right) = (value(first, named)?, value(last, named)?);
    match atom.operator() {
        Operator::FloatLess => Some(relate(COperator::Less, &left, right)),
        Operator::FloatEqual => Some(relate(COperator::Equal, &left, right)),
        Operator::IsNan => Some(is_nan(&left)),
        _ => None,
    }
}

fn value(term: Term, named: &dyn Fn(Term) -> Option<Tree>) -> Option<Tree> {
    match (term.operator(), term.operands()) {
        (Operator::Float(bits), _) => CExpression::float((*bits).into(), term.sort().width()),
        (Operator::FloatArithmetic(FloatOperator::Negate), [only]) => {
            Some(Rc::new(CExpression::Negate(value(*only, named)?)))
        }
        (Operator::FloatArithmetic(operator), [left, right]) => Some(Rc::new(CExpression::Binary(
            COperator::of_float(*operator)?,
            value(*left, named)?,
            value(*right, named)?,
        ))),
        _ => named(term),
    }
}

fn sign_bit(float: &Tree) -> i128 {
    1 << (float.scalar().width - 1)
}

fn has_sign(float: &Tree, is_set: bool) -> Tree {
    let test = Rc::new(CExpression::Name { text: format!("__builtin_signbit({float})").into(), scalar: Scalar::TRUTH });
    if is_set { test } else { CExpression::negation(&test) }
}

fn relate(operator: COperator, left: &Tree, right: Tree) -> Tree {
    CExpression::comparison(operator, left.clone(), right)
}
