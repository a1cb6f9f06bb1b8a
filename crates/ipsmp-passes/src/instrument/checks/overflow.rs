//! Signed overflow: SV-COMP's `no-overflow`.

use ipsmp_ir::BinaryOperator::*;
use ipsmp_ir::Comparison::{Equal, NotEqual, SignedLess, SignedLessOrEqual, UnsignedLessOrEqual};
use ipsmp_ir::{CheckKind, Hazard, Instruction, Operand, Overflow, View};

use super::arithmetic::Operation;
use super::pass::{CheckPass, Method, Requirement};
use crate::builder::Builder;

pub const CHECK: CheckPass = CheckPass {
    sanitisers: &["signed-integer-overflow", "shift-base"],
    hazard: Some(Hazard::Overflow),
    ..CheckPass::new(CheckKind::Overflow, "signed arithmetic overflows", Method::Guard { concerns, requirements })
};

fn concerns(instruction: &Instruction) -> bool {
    Operation::marked(instruction, Overflow::Undefined).is_some()
}

fn requirements(out: &mut Builder, instruction: &Instruction) -> Vec<Requirement> {
    Operation::of(instruction)
        .map_or_else(Vec::new, |operation| operation.requires(View::Signed, conditions(out, operation)))
}

fn conditions(out: &mut Builder, operation: Operation) -> Vec<Operand> {
    let Operation { operator, left, right } = operation;
    match (operator, left, right) {
        (Add | Subtract, _, Operand::Constant(_)) => leaves_room(out, operation),
        (Add, Operand::Constant(_), _) => leaves_room(out, Operation { operator, left: right, right: left }),
        (Add | Subtract, ..) => fits_when_widened(out, operation).unwrap_or_else(|| leaves_room(out, operation)),
        (Multiply, ..) => fits_when_widened(out, operation).unwrap_or_else(|| vec![divides_back(out, left, right)]),
        (ShiftLeft, ..) => {
            // Too long a shift is undefined too, but no overflow. It must not end the execution in here.
            let is_too_far = out.compare(UnsignedLessOrEqual, out.constant_like(out.width(left).into(), left), right);
            let right = out.choose(is_too_far, out.constant_like(0, right), right);
            fits_when_widened(out, Operation { right, ..operation })
                .unwrap_or_else(|| vec![shifts_back(out, left, right)])
        }
        (SignedDivide | SignedRemainder, ..) => vec![can_divide(out, left, right)],
        (UnsignedDivide | UnsignedRemainder | SignedShiftRight | UnsignedShiftRight | And | Or | Xor, ..) => Vec::new(),
    }
}

/// The least and the greatest value of the operand's type.
fn limits(out: &Builder, operand: Operand) -> [i128; 2] {
    [i128::MIN, i128::MAX].map(|limit| limit >> (128 - out.width(operand)))
}

fn fits_when_widened(out: &mut Builder, operation: Operation) -> Option<Vec<Operand>> {
    let exact = operation.widened(out, View::Signed)?;
    let [least, most] = limits(out, operation.left).map(|limit| out.constant_like(limit, exact));
    Some(vec![out.compare(SignedLessOrEqual, least, exact), out.compare(SignedLessOrEqual, exact, most)])
}

/// Moves one limit of the type by the right operand, and compares the left one with that. For a constant this is
/// one comparison, which engines bear best.
fn leaves_room(out: &mut Builder, Operation { operator, left, right }: Operation) -> Vec<Operand> {
    let [least, most] = limits(out, left).map(|limit| out.constant_like(limit, left));
    let is_negative = out.compare(SignedLess, right, out.constant_like(0, right));
    let (inverse, may_fall) = if operator == Add { (Subtract, is_negative) } else { (Add, out.is_zero(is_negative)) };
    let limit = out.choose(may_fall, least, most);
    let moved = out.binary(inverse, limit, right);
    let (lower, upper) = (out.choose(may_fall, moved, left), out.choose(may_fall, left, moved));
    vec![out.compare(SignedLessOrEqual, lower, upper)]
}

fn can_divide(out: &mut Builder, left: Operand, right: Operand) -> Operand {
    let is_other_divisor = out.compare(NotEqual, right, out.constant_like(-1, right));
    if is_other_divisor == Operand::boolean(true) {
        return is_other_divisor;
    }
    let is_not_least = out.compare(NotEqual, left, out.constant_like(limits(out, left)[0], left));
    out.or(is_not_least, is_other_divisor)
}

fn divides_back(out: &mut Builder, left: Operand, right: Operand) -> Operand {
    let (product, is_zero) = (out.binary(Multiply, left, right), out.is_zero(right));
    let divisor = out.choose(is_zero, out.constant_like(1, right), right);
    let quotient = out.binary(SignedDivide, product, divisor);
    let (is_restored, can_divide) = (out.compare(Equal, quotient, left), can_divide(out, left, right));
    let is_exact = out.and(is_restored, can_divide);
    out.or(is_zero, is_exact)
}

fn shifts_back(out: &mut Builder, left: Operand, right: Operand) -> Operand {
    let shifted = out.binary(ShiftLeft, left, right);
    let restored = out.binary(SignedShiftRight, shifted, right);
    out.compare(Equal, restored, left)
}
