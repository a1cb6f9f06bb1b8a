//! An access at an address that its type does not allow (C17 6.3.2.3p7).

use ipsmp_ir::{
    BinaryOperator, CheckKind, Expression, FunctionId, Hazard, Instruction, ObjectProperty, Operand, Subject, View,
};

use super::pass::{CheckPass, Method, Requirement};
use crate::builder::Builder;
use crate::points_to::PointsTo;

pub const CHECK: CheckPass = CheckPass {
    name: "alignment",
    native_sanitiser: Some("alignment"),
    hazard: Some(Hazard::Misalignment),
    is_needless: Some(is_always_aligned),
    ..CheckPass::new(
        CheckKind::Undefined,
        "an access is misaligned",
        Method::Guard { concerns: |instruction| noted(instruction).is_some(), requirements },
    )
};

fn noted(instruction: &Instruction) -> Option<(Operand, u32)> {
    let Instruction::Note { subject: Subject::Alignment(bytes), operands } = instruction else { return None };
    Some((operands[0], *bytes))
}

/// A plain number is null, a device or unsupported, and the access itself deals with each.
fn is_always_aligned(facts: &PointsTo, function: FunctionId, instruction: &Instruction) -> bool {
    noted(instruction).is_some_and(|(pointer, bytes)| {
        facts.targets(function, pointer).iter().all(|(object, offsets)| {
            facts.objects[*object].alignment >= bytes.into() && offsets.divisor() % i64::from(bytes) == 0
        })
    })
}

fn requirements(out: &mut Builder, instruction: &Instruction) -> Vec<Requirement> {
    let Some((pointer, bytes)) = noted(instruction) else { return Vec::new() };
    let low_bits = out.binary(BinaryOperator::And, pointer, out.constant_like((bytes - 1).into(), pointer));
    let is_aligned = out.is_zero(low_bits);
    // A dead object has no address, and the check of the access says more.
    let is_alive = out.compute(1, View::Boolean, Expression::Object(ObjectProperty::AllowsLoad, pointer));
    let is_number = out.compute(1, View::Boolean, Expression::SameObject(pointer, out.constant_like(0, pointer)));
    let holds = out.choose(is_alive, is_aligned, Operand::boolean(true));
    vec![Requirement::about(out.or(is_number, holds), Subject::Alignment(bytes), &[pointer])]
}
