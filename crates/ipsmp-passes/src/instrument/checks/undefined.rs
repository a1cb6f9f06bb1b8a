//! The undefined behaviour that has no check of its own.

use ipsmp_ir::{
    Cast, CheckKind, Expression, FloatComparison, FloatOperator, Hazard, Instruction, Operand, Rule, Subject, View,
};

use super::pass::{CheckPass, Method, Requirement};
use crate::builder::Builder;

pub const FLOAT_CAST: CheckPass = CheckPass {
    name: "float-cast",
    native_sanitiser: Some("float-cast-overflow"),
    is_vital: true,
    ..CheckPass::new(
        CheckKind::Undefined,
        "a float does not fit its new type",
        Method::Guard {
            concerns: |instruction| {
                let Instruction::Assign { value: Expression::Cast { cast, .. }, .. } = instruction else {
                    return false;
                };
                matches!(cast, Cast::FloatToSigned | Cast::FloatToUnsigned)
            },
            requirements: fits,
        },
    )
};

pub const LENGTH: CheckPass = CheckPass {
    name: "array-length",
    sanitisers: &["vla-bound"],
    ..CheckPass::new(
        CheckKind::Undefined,
        "the length of an array is not positive",
        Method::Guard {
            concerns: |instruction| matches!(instruction, Instruction::Note { subject: Subject::Length, .. }),
            requirements: Requirement::noted,
        },
    )
};

pub const UNREACHABLE: CheckPass = CheckPass {
    name: "unreachable",
    native_sanitiser: Some("unreachable,return,builtin"),
    hazard: Some(Hazard::Undefined),
    ..CheckPass::new(CheckKind::Undefined, "the execution reaches what must be unreachable", Method::Halts)
};

const fn of_rule(name: &'static str, message: &'static str, concerns: fn(&Instruction) -> bool) -> CheckPass {
    CheckPass {
        name,
        ..CheckPass::new(CheckKind::Undefined, message, Method::Guard { concerns, requirements: Requirement::noted })
    }
}

pub fn states(instruction: &Instruction, rule: Rule) -> bool {
    matches!(*instruction, Instruction::Note { subject: Subject::Rule(own), .. } if own == rule)
}

pub const BOOL: CheckPass = CheckPass {
    sanitisers: &["bool"],
    ..of_rule("bool", "a `_Bool` holds neither 0 nor 1", |it| states(it, Rule::ValidBool))
};

pub const BIT_COUNT: CheckPass = CheckPass {
    sanitisers: &["builtin"],
    ..of_rule("bit-count", "counts the leading or trailing zeros of 0", |it| states(it, Rule::SomeBitIsSet))
};

pub const POINTER_WRAP: CheckPass = CheckPass {
    sanitisers: &["pointer-overflow"],
    ..of_rule("pointer-wrap", "pointer arithmetic wraps around", |it| states(it, Rule::NoPointerWrap))
};

fn fits(out: &mut Builder, instruction: &Instruction) -> Vec<Requirement> {
    let Instruction::Assign { target, value: Expression::Cast { cast, value } } = *instruction else {
        return Vec::new();
    };
    let (is_signed, width) = (cast == Cast::FloatToSigned, out.width(value));
    let end = 2_f64.powi(out.width(target.into()) as i32 - i32::from(is_signed));
    let whole =
        out.compute(width, View::Float, Expression::Float { operator: FloatOperator::Truncate, operands: vec![value] });
    let mut relates = |less: bool, limit: f64| {
        let bits = if width == 32 {
            (limit as f32).to_bits().cast_signed().into()
        } else {
            limit.to_bits().cast_signed().into()
        };
        let comparison = FloatComparison { less, equal: !less, greater: !less, unordered: false };
        out.compute(
            1,
            View::Boolean,
            Expression::FloatCompare { comparison, left: whole, right: Operand::constant(bits, width) },
        )
    };
    let (is_above, is_below) = (relates(false, if is_signed { -end } else { 0.0 }), relates(true, end));
    let holds = out.and(is_above, is_below);
    vec![Requirement::about(holds, Subject::Conversion, &[holds, value])]
}
