//! How SMT-LIB spells sorts, constants and operators.

use ipsmp_ir::{BinaryOperator, Cast, FloatOperator};
use ipsmp_term::{Integer, Operator, Sort, Term};

pub(super) const BITS_OPERATORS: [(BinaryOperator, &str); 13] = [
    (BinaryOperator::Add, "bvadd"),
    (BinaryOperator::Subtract, "bvsub"),
    (BinaryOperator::Multiply, "bvmul"),
    (BinaryOperator::SignedDivide, "bvsdiv"),
    (BinaryOperator::SignedRemainder, "bvsrem"),
    (BinaryOperator::UnsignedDivide, "bvudiv"),
    (BinaryOperator::UnsignedRemainder, "bvurem"),
    (BinaryOperator::ShiftLeft, "bvshl"),
    (BinaryOperator::SignedShiftRight, "bvashr"),
    (BinaryOperator::UnsignedShiftRight, "bvlshr"),
    (BinaryOperator::And, "bvand"),
    (BinaryOperator::Or, "bvor"),
    (BinaryOperator::Xor, "bvxor"),
];

pub(super) fn sort_text(sort: Sort) -> String {
    match sort {
        Sort::Bool => "Bool".to_owned(),
        Sort::Int => "Int".to_owned(),
        Sort::Bits(width) => format!("(_ BitVec {width})"),
        Sort::Float(width) => format!("(_ FloatingPoint {})", float_format(width)),
        Sort::Array(index, element) => format!("(Array {} {})", sort_text(index.into()), sort_text(element.into())),
    }
}

/// `(function operands…)`, or the bare function if there are none.
pub(super) fn application(function: &str, operands: &[String]) -> String {
    if operands.is_empty() { function.to_owned() } else { format!("({function} {})", operands.join(" ")) }
}

/// Like [`application`], for an associative function, which SMT-LIB does not apply to fewer than two operands.
pub(super) fn chain(function: &str, neutral: &str, mut operands: Vec<String>) -> String {
    operands.retain(|operand| operand != neutral);
    if operands.len() > 1 { application(function, &operands) } else { operands.pop().unwrap_or(neutral.to_owned()) }
}

/// One node, given the text of its operands. Variables and quantifiers are the printer's business.
pub(super) fn node_text(term: Term, mut operands: Vec<String>) -> String {
    let width = || term.sort().width();
    let function = match term.operator() {
        Operator::Variable(_) | Operator::Parameter(_) | Operator::Forall => panic!("{term} is not in scope"),
        Operator::Bound(index) => &format!("k!{index}!{}", term.id()),
        Operator::Boolean(value) => &value.to_string(),
        Operator::Not => "not",
        Operator::And => "and",
        Operator::Or => "or",
        Operator::Ite => "ite",
        Operator::Equal => "=",
        Operator::Marked(_) => return operands.remove(0),
        Operator::Integer(value) if *value < Integer::ZERO => &format!("(- {})", -value),
        Operator::Integer(value) => &value.to_string(),
        Operator::Sum { coefficients, constant } => return sum_text(coefficients, operands, constant),
        Operator::Product => "*",
        Operator::Divide => "div",
        Operator::Modulo => "mod",
        Operator::AtMost => "<=",
        Operator::Bits(value) => &format!("(_ bv{value} {})", width()),
        Operator::BitsBinary(operator) => {
            BITS_OPERATORS.iter().find(|(known, _)| known == operator).expect("the table has every operator").1
        }
        Operator::BitsLess { signed: true } => "bvslt",
        Operator::BitsLess { signed: false } => "bvult",
        Operator::Extract { low } => &format!("(_ extract {} {low})", low + width() - 1),
        Operator::Extend { signed } => {
            let added = width() - term.operands()[0].sort().width();
            &format!("(_ {}_extend {added})", if *signed { "sign" } else { "zero" })
        }
        Operator::Float(bits) => &format!("((_ to_fp {}) (_ bv{bits} {}))", float_format(width()), width()),
        Operator::FloatArithmetic(operator) => float_function(*operator),
        Operator::FloatLess => "fp.lt",
        Operator::FloatEqual => "fp.eq",
        Operator::IsNan => "fp.isNaN",
        Operator::FloatFromBits => &format!("(_ to_fp {})", float_format(width())),
        Operator::Convert(Cast::FloatToSigned) => &format!("(_ fp.to_sbv {}) RTZ", width()),
        Operator::Convert(Cast::FloatToUnsigned) => &format!("(_ fp.to_ubv {}) RTZ", width()),
        Operator::Convert(Cast::UnsignedToFloat) => &format!("(_ to_fp_unsigned {}) RNE", float_format(width())),
        Operator::Convert(_) => &format!("(_ to_fp {}) RNE", float_format(width())),
        Operator::Select => "select",
        Operator::Store => "store",
        Operator::Uniform => &format!("(as const {})", sort_text(term.sort())),
    };
    application(function, &operands)
}

/// Subtracts what is negative: `(- x y 1)`, and not `(+ x (* (- 1) y) (- 1))`.
fn sum_text(coefficients: &[Integer], operands: Vec<String>, constant: &Integer) -> String {
    let (mut added, mut subtracted) = (Vec::new(), Vec::new());
    let constant = (!constant.is_zero()).then(|| (constant, "1".to_owned()));
    for (coefficient, operand) in coefficients.iter().zip(operands).chain(constant) {
        let side = if *coefficient < Integer::ZERO { &mut subtracted } else { &mut added };
        side.push(chain("*", "1", vec![(coefficient * coefficient.signum()).to_string(), operand]));
    }
    match (added.is_empty(), subtracted.is_empty()) {
        (_, true) => chain("+", "0", added),
        (true, _) => format!("(- {})", chain("+", "0", subtracted)),
        _ => format!("(- {} {})", chain("+", "0", added), subtracted.join(" ")),
    }
}

fn float_function(operator: FloatOperator) -> &'static str {
    match operator {
        FloatOperator::Add => "fp.add RNE",
        FloatOperator::Subtract => "fp.sub RNE",
        FloatOperator::Multiply => "fp.mul RNE",
        FloatOperator::Divide => "fp.div RNE",
        FloatOperator::Negate => "fp.neg",
        FloatOperator::Absolute => "fp.abs",
        FloatOperator::SquareRoot => "fp.sqrt RNE",
        FloatOperator::Floor => "fp.roundToIntegral RTN",
        FloatOperator::Ceiling => "fp.roundToIntegral RTP",
        FloatOperator::Truncate => "fp.roundToIntegral RTZ",
        FloatOperator::Round => "fp.roundToIntegral RNA",
        FloatOperator::RoundEven => "fp.roundToIntegral RNE",
    }
}

/// The bits of the exponent and of the significand.
fn float_format(width: u32) -> &'static str {
    if width == 32 { "8 24" } else { "11 53" }
}
