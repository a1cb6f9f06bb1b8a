//! Unsigned arithmetic that wraps around. C defines it, but some projects forbid it.

use ipsmp_ir::BinaryOperator::{Add, Multiply, Subtract, UnsignedDivide};
use ipsmp_ir::Comparison::UnsignedLessOrEqual;
use ipsmp_ir::{CheckKind, Instruction, Overflow, View};

use super::arithmetic::Operation;
use super::pass::{CheckPass, Method, Requirement};
use crate::builder::Builder;

pub const CHECK: CheckPass = CheckPass {
    sanitisers: &["unsigned-integer-overflow"],
    ..CheckPass::new(
        CheckKind::UnsignedOverflow,
        "unsigned arithmetic wraps around",
        Method::Guard { concerns, requirements },
    )
};

fn concerns(instruction: &Instruction) -> bool {
    Operation::marked(instruction, Overflow::WrapsInSource).is_some()
}

fn requirements(out: &mut Builder, instruction: &Instruction) -> Vec<Requirement> {
    let Some(operation) = Operation::of(instruction) else { return Vec::new() };
    let Operation { operator, left, right } = operation;
    let greatest = out.constant_like(-1, left);
    let (value, limit) = match operator {
        Subtract => (right, left),
        Add => (left, out.binary(Subtract, greatest, right)),
        Multiply if let Some(exact) = operation.widened(out, View::Unsigned) => {
            (exact, out.resize(greatest, out.width(exact), View::Unsigned))
        }
        Multiply => {
            let is_zero = out.is_zero(right);
            let divisor = out.choose(is_zero, out.constant_like(1, right), right);
            (left, out.binary(UnsignedDivide, greatest, divisor))
        }
        _ => return Vec::new(),
    };
    operation.requires(View::Unsigned, [out.compare(UnsignedLessOrEqual, value, limit)])
}
