//! Floats, in the theory of bit-vectors.

use ipsmp_ir::{Cast, FloatComparison};
use ipsmp_term::{Operator, Sort, Term};

use super::bit_vectors;
use super::value::{Effects, Value};

/// SMT-LIB cannot ask for the bits of a float, since a NaN has many: they are a constrained unknown.
pub(super) fn bits_of(value: &Value, effects: &mut Effects) -> Term {
    let Sort::Float(width) = value.term.sort() else { return value.term };
    match value.term.operator() {
        Operator::FloatFromBits => value.term.operands()[0],
        Operator::Float(bits) if value.term.is_nan().is_false() => Term::bits((*bits).into(), width),
        _ => {
            let bits = Term::fresh("bits", Sort::Bits(width));
            effects.assumed.push(bits.float_from_bits().equals(value.term));
            bits
        }
    }
}

pub(super) fn compare(comparison: FloatComparison, left: Term, right: Term) -> Term {
    if comparison.unordered {
        let FloatComparison { less, equal, greater, .. } = comparison;
        return !compare(
            FloatComparison { less: !less, equal: !equal, greater: !greater, unordered: false },
            left,
            right,
        );
    }
    let less = comparison.less.then(|| left.float_less(right));
    let equal = comparison.equal.then(|| left.float_equal(right));
    let greater = comparison.greater.then(|| right.float_less(left));
    Term::any([less, equal, greater].into_iter().flatten())
}

pub(super) fn convert(cast: Cast, value: &Value, width: u32, effects: &mut Effects) -> Value {
    let operand = match cast {
        Cast::FloatToSigned | Cast::FloatToUnsigned => return to_integer(cast, value.as_float(), width, effects),
        Cast::FloatToFloat => value.as_float(),
        _ if value.term.sort() == Sort::Bool => value.term.ite(Term::bits(1, 1), Term::bits(0, 1)),
        _ => bits_of(value, effects),
    };
    Value::plain(operand.convert(cast, width), width)
}

fn to_integer(cast: Cast, float: Term, width: u32, effects: &mut Effects) -> Value {
    let constant = |value: f64| Term::float_near(value, float.sort().width());
    let is_signed = cast == Cast::FloatToSigned;
    let end = 2f64.powi(width as i32 - i32::from(is_signed));
    let least = if is_signed { -end } else { 0.0 };
    effects.assumed.push(float.float_less(constant(end)));
    // Where one less than the least integer rounds back to it, no float lies between the two.
    effects.assumed.push(constant(least - 1.0).float_less(float).or(float.float_equal(constant(least))));
    bit_vectors::resize(float.convert(cast, width), is_signed, width)
}
