//! Division by zero.

use ipsmp_ir::BinaryOperator::{SignedDivide, SignedRemainder, UnsignedDivide, UnsignedRemainder};
use ipsmp_ir::{CheckKind, Instruction, Subject};

use super::arithmetic::Operation;
use super::pass::{CheckPass, Method, Requirement};
use crate::builder::Builder;

pub const CHECK: CheckPass = CheckPass {
    sanitisers: &["integer-divide-by-zero"],
    is_vital: true,
    ..CheckPass::new(CheckKind::DivisionByZero, "a division by zero", Method::Guard { concerns, requirements })
};

fn division(instruction: &Instruction) -> Option<Operation> {
    let divides = [SignedDivide, SignedRemainder, UnsignedDivide, UnsignedRemainder];
    Operation::of(instruction).filter(|operation| divides.contains(&operation.operator))
}

fn concerns(instruction: &Instruction) -> bool {
    division(instruction).is_some_and(|it| it.right.as_constant().is_none_or(|divisor| divisor.value == 0))
        || matches!(instruction, Instruction::Note { subject: Subject::Divisor, .. })
}

fn requirements(out: &mut Builder, instruction: &Instruction) -> Vec<Requirement> {
    match division(instruction) {
        Some(operation) => operation.requires(out.view(operation.left), [out.is_not_zero(operation.right)]),
        None => Requirement::noted(out, instruction),
    }
}
