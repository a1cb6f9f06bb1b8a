//! The operations of a template on floats, as C.

use std::rc::Rc;

use ipsmp_ir::{Cast, FloatComparison, FloatOperator, Scalar, View};

use super::memory::Value;
use crate::c::{CBits, CExpression, COperator};

type Tree = Rc<CExpression>;

pub fn operate(operator: FloatOperator, operands: &[Tree]) -> Option<Value> {
    Some(Value::Float(Rc::new(match (operator, operands) {
        (FloatOperator::Negate, [only]) => CExpression::Negate(only.clone()),
        (_, [left, right]) => CExpression::Binary(COperator::of_float(operator)?, left.clone(), right.clone()),
        _ => return None,
    })))
}

pub fn compare(comparison: FloatComparison, left: &Tree, right: &Tree) -> Tree {
    let relate = |operator| Rc::new(CExpression::Binary(operator, left.clone(), right.clone()));
    let FloatComparison { less, equal, greater, unordered } = comparison;
    match (less, equal, greater) {
        (true, false, true) if unordered => relate(COperator::NotEqual),
        _ if unordered => {
            let others = FloatComparison { less: !less, equal: !equal, greater: !greater, unordered: false };
            CExpression::negation(&compare(others, left, right))
        }
        (false, false, false) => CExpression::boolean(false),
        (false, true, false) => relate(COperator::Equal),
        (true, _, false) => relate(if equal { COperator::LessOrEqual } else { COperator::Less }),
        (false, _, true) => relate(if equal { COperator::GreaterOrEqual } else { COperator::Greater }),
        (true, _, true) => CExpression::or(
            relate(if equal { COperator::LessOrEqual } else { COperator::Less }),
            relate(COperator::Greater),
        ),
    }
}

/// A cast from or to a float. The widths are those of the operand and of the result.
pub fn convert(cast: Cast, value: &Value, (from, to): (u32, u32)) -> Option<Value> {
    let as_float = |tree| Value::Float(Rc::new(CExpression::Cast(Scalar::new(to, View::Float), tree)));
    let as_integer =
        |view| Some(Value::Bits(CBits::new(Rc::new(CExpression::Cast(Scalar::new(to, view), value.float(from)?)), to)));
    match cast {
        Cast::FloatToFloat => value.float(from).map(as_float),
        Cast::SignedToFloat => Some(as_float(value.bits(from)?.read(View::Signed))),
        Cast::UnsignedToFloat => Some(as_float(value.bits(from)?.read(View::Unsigned))),
        Cast::FloatToSigned => as_integer(View::Signed),
        Cast::FloatToUnsigned => as_integer(View::Unsigned),
        Cast::Truncate | Cast::ZeroExtend | Cast::SignExtend => value.bits(from)?.cast(cast, to).map(Value::Bits),
    }
}
