//! A shift by a negative amount, or by the width or more.

use ipsmp_ir::BinaryOperator::{ShiftLeft, SignedShiftRight, UnsignedShiftRight};
use ipsmp_ir::{CheckKind, Comparison, Instruction, Overflow, Subject, View};

use super::arithmetic::Operation;
use super::pass::{CheckPass, Method, Requirement};
use crate::builder::Builder;

pub const CHECK: CheckPass = CheckPass {
    sanitisers: &["shift-exponent"],
    is_vital: true,
    ..CheckPass::new(
        CheckKind::Shift,
        "the amount of a shift is negative or too large",
        Method::Guard { concerns, requirements },
    )
};

/// C17 6.5.7p4. The sanitiser marks the shifts whose left operand is signed.
pub const OF_NEGATIVE: CheckPass = CheckPass {
    name: "negative-shift",
    sanitisers: &["shift-base"],
    ..CheckPass::new(
        CheckKind::Shift,
        "a negative value is shifted left",
        Method::Guard { concerns: |it| signed_left_shift(it).is_some(), requirements: is_natural },
    )
};

fn signed_left_shift(instruction: &Instruction) -> Option<Operation> {
    Operation::marked(instruction, Overflow::Undefined).filter(|operation| operation.operator == ShiftLeft)
}

fn is_natural(out: &mut Builder, instruction: &Instruction) -> Vec<Requirement> {
    let Some(operation) = signed_left_shift(instruction) else { return Vec::new() };
    let zero = out.constant_like(0, operation.left);
    operation.requires(View::Signed, [out.compare(Comparison::SignedLessOrEqual, zero, operation.left)])
}

fn shift(instruction: &Instruction) -> Option<Operation> {
    Operation::of(instruction).filter(|it| matches!(it.operator, ShiftLeft | SignedShiftRight | UnsignedShiftRight))
}

fn concerns(instruction: &Instruction) -> bool {
    let may_be_too_far =
        |it: Operation| it.right.as_constant().is_none_or(|by| !(0..by.width.into()).contains(&by.value));
    shift(instruction).is_some_and(may_be_too_far)
        || matches!(instruction, Instruction::Note { subject: Subject::ShiftAmount, .. })
}

fn requirements(out: &mut Builder, instruction: &Instruction) -> Vec<Requirement> {
    let Some(operation) = shift(instruction) else { return Requirement::noted(out, instruction) };
    let width = out.constant_like(out.width(operation.left).into(), operation.left);
    operation.requires(out.view(operation.right), [out.compare(Comparison::UnsignedLess, operation.right, width)])
}
