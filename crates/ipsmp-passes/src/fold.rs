//! Constant folding. It leaves alone whatever would end an execution or outgrow 128 bits.

use ipsmp_ir::{BinaryOperator, Cast, Comparison, Constant, Expression, IntegerModel, Operand, Overflow};

/// An operand that always equals `expression`, whose result has `width` bits.
pub(crate) fn fold(expression: &Expression, width: u32, integers: IntegerModel) -> Option<Operand> {
    let result = |value| Operand::constant(signed(Constant { value, width }, integers), width);
    match *expression {
        Expression::Copy(Operand::Constant(constant)) => Some(result(constant.value)),
        Expression::Copy(value) => Some(value),
        Expression::Binary { operator, overflow, left: Operand::Constant(left), right: Operand::Constant(right) } => {
            let exact = binary(operator, left, right, integers)?;
            let fits = signed(Constant { value: exact, width }, integers) == exact;
            (fits || overflow == Overflow::Wraps).then(|| result(exact))
        }
        Expression::Binary { operator, left, right, .. } => identity(operator, left, right, integers),
        Expression::Compare { comparison, left, right } if left == right => Some(Operand::boolean(matches!(
            comparison,
            Comparison::Equal | Comparison::SignedLessOrEqual | Comparison::UnsignedLessOrEqual
        ))),
        Expression::Compare { comparison, left, right } => {
            compare(comparison, left.as_constant()?, right.as_constant()?, integers).map(Operand::boolean)
        }
        Expression::Cast { cast, value } => convert(cast, value.as_constant()?, width, integers).map(result),
        Expression::Choose { then, otherwise, .. } if then == otherwise => Some(then),
        Expression::Choose { condition, then, otherwise } => {
            Some(if condition.as_constant()?.value == 0 { otherwise } else { then })
        }
        _ => None,
    }
}

/// The one value that stands for all constants with these bits. A single bit stays 0 or 1.
pub(crate) fn signed(Constant { value, width }: Constant, integers: IntegerModel) -> i128 {
    match integers {
        _ if width == 1 => value & 1,
        IntegerModel::Machine => value << (128 - width) >> (128 - width),
        IntegerModel::Math => value,
    }
}

fn unsigned(constant: Constant, integers: IntegerModel) -> Option<i128> {
    match integers {
        IntegerModel::Machine if constant.width < 128 => Some(constant.value & (i128::MAX >> (127 - constant.width))),
        _ => (constant.value >= 0).then_some(constant.value),
    }
}

fn binary(operator: BinaryOperator, left: Constant, right: Constant, integers: IntegerModel) -> Option<i128> {
    let (first, second) = (signed(left, integers), signed(right, integers));
    let shift = || u32::try_from(second).ok().filter(|shift| *shift < left.width.min(127));
    match operator {
        BinaryOperator::And => Some(first & second),
        BinaryOperator::Or => Some(first | second),
        BinaryOperator::Xor => Some(first ^ second),
        _ if left.width == 1 => None,
        BinaryOperator::Add => first.checked_add(second),
        BinaryOperator::Subtract => first.checked_sub(second),
        BinaryOperator::Multiply => first.checked_mul(second),
        BinaryOperator::SignedDivide | BinaryOperator::SignedRemainder if second == -1 => None,
        BinaryOperator::SignedDivide => first.checked_div(second),
        BinaryOperator::SignedRemainder => first.checked_rem(second),
        BinaryOperator::UnsignedDivide => unsigned(left, integers)?.checked_div(unsigned(right, integers)?),
        BinaryOperator::UnsignedRemainder => unsigned(left, integers)?.checked_rem(unsigned(right, integers)?),
        BinaryOperator::ShiftLeft => first.checked_mul(1 << shift()?),
        BinaryOperator::SignedShiftRight => Some(first >> shift()?),
        BinaryOperator::UnsignedShiftRight => Some(unsigned(left, integers)? >> shift()?),
    }
}

fn identity(operator: BinaryOperator, left: Operand, right: Operand, integers: IntegerModel) -> Option<Operand> {
    use BinaryOperator::{Add, And, Multiply, Or, SignedDivide, Subtract, UnsignedShiftRight, Xor};
    let (variable, constant) = match (left, right) {
        (_, Operand::Constant(constant)) => (left, constant),
        (Operand::Constant(constant), _) if matches!(operator, Add | Multiply | And | Or | Xor) => (right, constant),
        _ => return None,
    };
    let is_bit = constant.width == 1;
    match (operator, signed(constant, integers)) {
        (Add | Subtract | Or | Xor, 0) => Some(variable),
        (UnsignedShiftRight, 0) if integers == IntegerModel::Machine => Some(variable),
        (Multiply | And, 0) => Some(Operand::constant(0, constant.width)),
        (Multiply | SignedDivide, 1) if !is_bit => Some(variable),
        (And, 1) if is_bit => Some(variable),
        (Or, 1) if is_bit => Some(Operand::boolean(true)),
        _ => None,
    }
}

fn compare(comparison: Comparison, left: Constant, right: Constant, integers: IntegerModel) -> Option<bool> {
    let (first, second) = (signed(left, integers), signed(right, integers));
    match comparison {
        Comparison::Equal => Some(first == second),
        Comparison::NotEqual => Some(first != second),
        _ if left.width == 1 => None,
        Comparison::SignedLess => Some(first < second),
        Comparison::SignedLessOrEqual => Some(first <= second),
        Comparison::UnsignedLess => Some((first < 0, first) < (second < 0, second)),
        Comparison::UnsignedLessOrEqual => Some((first < 0, first) <= (second < 0, second)),
    }
}

fn convert(cast: Cast, constant: Constant, width: u32, integers: IntegerModel) -> Option<i128> {
    let value = signed(constant, integers);
    match (cast, integers) {
        (Cast::SignExtend, _) if constant.width == 1 => Some(-value),
        (Cast::Truncate, IntegerModel::Math) if width == 1 => Some((value != 0).into()),
        (Cast::ZeroExtend, IntegerModel::Machine) => unsigned(constant, integers),
        (Cast::Truncate | Cast::ZeroExtend | Cast::SignExtend, _) => Some(value),
        _ => None,
    }
}
