//! What CBMC 6 checks, under the names in its flags and pragmas.

use ipsmp_ir::{Cast, CheckKind, Expression, FloatComparison, FloatOperator, Instruction, Operand, Rule, View};

use super::pass::{CheckPass, Method, Requirement};
use super::undefined::states;
use super::{conversion, division, leak, memory, overflow, shift, undefined, unsigned_overflow};
use crate::builder::Builder;

pub const OF_CBMC: &[(&str, &[CheckPass])] = &[
    ("bounds", &[memory::ELEMENT]),
    ("pointer", &[memory::ACCESS, memory::FREE, RELATED]),
    ("pointer-primitive", &[PRIMITIVE]),
    ("pointer-overflow", &[IN_OBJECT]),
    ("signed-overflow", &[overflow::CHECK]),
    ("unsigned-overflow", &[unsigned_overflow::CHECK]),
    ("div-by-zero", &[division::CHECK]),
    ("undefined-shift", &[shift::CHECK, shift::OF_NEGATIVE]),
    ("conversion", &[CONVERSION, undefined::FLOAT_CAST]),
    ("float-overflow", &[FLOAT_OVERFLOW]),
    ("nan", &[NAN]),
    ("memory-leak", &[leak::LEFT_AT_RETURN]),
    ("memory-cleanup", &[leak::LEFT]),
];

/// No flag turns these off.
pub const ALWAYS_IN_CBMC: &[CheckPass] = &[memory::OVERLAP, COPY, CALLEE, BODY];

macro_rules! of_rule {
    ($rule:ident, $name:literal, $kind:ident, $message:literal) => {
        CheckPass {
            name: $name,
            rule: Some(Rule::$rule),
            ..CheckPass::new(
                CheckKind::$kind,
                $message,
                Method::Guard { concerns: |it| states(it, Rule::$rule), requirements: Requirement::noted },
            )
        }
    };
}

const RELATED: CheckPass = of_rule!(
    Related,
    "pointer-relation",
    InvalidPointer,
    "two pointers that are ordered or subtracted do not lie in one object"
);
const IN_OBJECT: CheckPass =
    of_rule!(InObject, "pointer-overflow", InvalidPointer, "pointer arithmetic does not stay in a live object");
const PRIMITIVE: CheckPass = of_rule!(
    NullOrValid,
    "pointer-primitive",
    InvalidPointer,
    "a built-in is given a pointer that is neither null nor in a live object"
);
const COPY: CheckPass = of_rule!(
    ValidForCopy,
    "empty-copy",
    InvalidAccess,
    "a copy or a fill is given a pointer that is in no live object"
);
const CALLEE: CheckPass = of_rule!(
    AllowedCallee,
    "callee",
    InvalidCall,
    "a call goes to a function that RESTRICT_FUNCTION_POINTER does not list"
);
const BODY: CheckPass =
    of_rule!(HasBody, "body", InvalidCall, "a function is called that no file of the proof defines");

/// Casts count, and bit-fields do not.
const CONVERSION: CheckPass = CheckPass {
    name: "cast",
    message: "a conversion changes the value",
    sanitisers: &["implicit-integer-conversion"],
    sees_casts: true,
    ..conversion::CHECK
};

const NAN: CheckPass = CheckPass {
    is_of_source: true,
    ..CheckPass::new(
        CheckKind::Nan,
        "arithmetic on floats makes a NaN",
        Method::Guard { concerns, requirements: makes_no_nan },
    )
};

const FLOAT_OVERFLOW: CheckPass = CheckPass {
    is_of_source: true,
    ..CheckPass::new(
        CheckKind::FloatOverflow,
        "arithmetic on floats makes an infinity",
        Method::Guard { concerns, requirements: makes_no_infinity },
    )
};

fn concerns(instruction: &Instruction) -> bool {
    use FloatOperator::*;
    let Instruction::Assign { value, .. } = instruction else { return false };
    matches!(
        value,
        Expression::Float { operator: Add | Subtract | Multiply | Divide, .. }
            | Expression::Cast { cast: Cast::FloatToFloat, .. }
    )
}

fn makes_no_nan(out: &mut Builder, instruction: &Instruction) -> Vec<Requirement> {
    let unordered = FloatComparison { less: false, equal: false, greater: false, unordered: true };
    only_hands_on(out, instruction, |out, left| {
        out.compute(1, View::Boolean, Expression::FloatCompare { comparison: unordered, left, right: left })
    })
}

fn makes_no_infinity(out: &mut Builder, instruction: &Instruction) -> Vec<Requirement> {
    let comparison = FloatComparison { less: false, equal: true, greater: false, unordered: false };
    only_hands_on(out, instruction, |out, value| {
        let width = out.width(value);
        let infinity = if width == 32 { f32::INFINITY.to_bits().into() } else { f64::INFINITY.to_bits().into() };
        let left = out.compute(
            width,
            View::Float,
            Expression::Float { operator: FloatOperator::Absolute, operands: vec![value] },
        );
        out.compute(
            1,
            View::Boolean,
            Expression::FloatCompare { comparison, left, right: Operand::constant(infinity, width) },
        )
    })
}

/// The result may pass the test only if an operand does.
fn only_hands_on(
    out: &mut Builder,
    instruction: &Instruction,
    test: impl Fn(&mut Builder, Operand) -> Operand,
) -> Vec<Requirement> {
    let Instruction::Assign { target, value } = instruction else { return Vec::new() };
    let (result, mut operands) = (out.compute(out.width((*target).into()), View::Float, value.clone()), Vec::new());
    value.for_each_operand(|operand| operands.push(operand));
    let passes = test(out, result);
    let mut holds = out.is_zero(passes);
    for operand in operands {
        let passes = test(out, operand);
        holds = out.or(holds, passes);
    }
    vec![Requirement { holds, note: None }]
}
