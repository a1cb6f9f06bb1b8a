//! Reads, writes and frees: SV-COMP's `valid-deref` and `valid-free`, and what else C forbids of them.

use ipsmp_ir::BinaryOperator::Subtract;
use ipsmp_ir::Comparison::{Equal, SignedLessOrEqual};
use ipsmp_ir::{
    AccessKind, Allocator, Callee, CheckKind, Expression, Function, FunctionId, Hazard, Instruction, IntegerModel,
    ObjectProperty, Operand, Subject, Usage, View,
};

use super::pass::{CheckPass, Method, Requirement};
use crate::builder::Builder;
use crate::points_to::PointsTo;

pub const ACCESS: CheckPass = CheckPass {
    native_sanitiser: Some("address"),
    is_vital: true,
    hazard: Some(Hazard::InvalidAccess),
    ..CheckPass::new(
        CheckKind::InvalidAccess,
        "an access is invalid",
        Method::Guard { concerns: is_access, requirements: accesses },
    )
};

pub const FREE: CheckPass = CheckPass {
    name: "invalid-free",
    kind: CheckKind::InvalidFree,
    message: "a free is invalid",
    method: Method::Guard { concerns: is_free, requirements: accesses },
    ..ACCESS
};

pub const ALLOCATOR: CheckPass = CheckPass {
    name: "allocator",
    message: "a block is released by another allocator than made it",
    is_needless: Some(has_one_allocator),
    method: Method::Guard { concerns: |instruction| release(instruction).is_some(), requirements: suits_allocator },
    ..FREE
};

/// An index may leave its array and stay in the object, as in a struct.
pub const ELEMENT: CheckPass = CheckPass {
    name: "array-bounds",
    message: "an index is outside its array",
    sanitisers: &["array-bounds"],
    native_sanitiser: None,
    is_vital: false,
    method: Method::Guard {
        concerns: |instruction| matches!(instruction, Instruction::Note { subject: Subject::Element(_), .. }),
        requirements: Requirement::noted,
    },
    ..ACCESS
};

pub const OVERLAP: CheckPass = CheckPass {
    name: "overlap",
    message: "the source and the target of a copy overlap",
    method: Method::Guard {
        concerns: |instruction| matches!(instruction, Instruction::CopyMemory { forbids_overlap: true, .. }),
        requirements: apart,
    },
    ..ACCESS
};

fn is_access(instruction: &Instruction) -> bool {
    let effects = instruction.effects(IntegerModel::Machine);
    effects.accesses().any(|access| matches!(access.kind, AccessKind::Read | AccessKind::Write))
        || matches!(effects.calls, Some(Callee::Indirect(_)))
}

fn is_free(instruction: &Instruction) -> bool {
    let mut accesses = instruction.effects(IntegerModel::Machine).accesses();
    !matches!(instruction, Instruction::EndLifetime(_)) && accesses.any(|access| access.kind == AccessKind::End)
}

/// Each with its pointer and its size.
pub(super) fn uses(function: &Function, instruction: &Instruction) -> Vec<(Usage, Operand, Option<Operand>)> {
    let effects = instruction.effects(IntegerModel::Machine);
    let mut uses =
        Vec::from_iter(effects.accesses().filter_map(|it| Some((it.usage()?, it.address, it.size(function)))));
    // A copy reads before it writes.
    uses.reverse();
    if let Some(Callee::Indirect(pointer)) = effects.calls {
        uses.push((Usage::Call, pointer, None));
    }
    uses
}

fn accesses(out: &mut Builder, instruction: &Instruction) -> Vec<Requirement> {
    let uses = uses(&out.function, instruction);
    let requirement = |(usage, pointer, size): (Usage, Operand, Option<Operand>)| {
        let size = size.unwrap_or(out.constant_like(0, pointer));
        let holds = out.compute(1, View::Boolean, Expression::Allows { usage, pointer, size });
        Requirement::about(holds, Subject::Access(usage), &[pointer, size])
    };
    uses.into_iter().map(requirement).collect()
}

fn release(instruction: &Instruction) -> Option<(Allocator, Operand)> {
    let Instruction::Note { subject: Subject::Release(allocator), operands } = instruction else { return None };
    Some((*allocator, operands[0]))
}

fn has_one_allocator(facts: &PointsTo, function: FunctionId, instruction: &Instruction) -> bool {
    release(instruction).is_some_and(|(allocator, pointer)| {
        let mut objects = facts.targets(function, pointer).iter().map(|target| &facts.objects[target.0]);
        objects.all(|object| object.allocator.is_none_or(|own| own == allocator))
    })
}

fn suits_allocator(out: &mut Builder, instruction: &Instruction) -> Vec<Requirement> {
    let Some((allocator, pointer)) = release(instruction) else { return Vec::new() };
    let holds = out.compute(1, View::Boolean, Expression::Object(ObjectProperty::MayBeFrom(allocator), pointer));
    vec![Requirement::about(holds, Subject::Release(allocator), &[pointer])]
}

/// Both ranges are known to lie in their objects. The same range is allowed, as compilers copy a struct onto itself so.
fn apart(out: &mut Builder, instruction: &Instruction) -> Vec<Requirement> {
    let Instruction::CopyMemory { target, source, size, .. } = *instruction else { return Vec::new() };
    let is_same_object = out.compute(1, View::Boolean, Expression::SameObject(target, source));
    let [to, from] = [target, source].map(|pointer| {
        out.compute(out.width(pointer), View::Signed, Expression::Object(ObjectProperty::Offset, pointer))
    });
    let (ahead, behind) = (out.binary(Subtract, to, from), out.binary(Subtract, from, to));
    let ways = [
        out.compare(Equal, to, from),
        out.compare(SignedLessOrEqual, size, ahead),
        out.compare(SignedLessOrEqual, size, behind),
    ];
    let are_different = out.is_zero(is_same_object);
    let holds = ways.into_iter().fold(are_different, |any, way| out.or(any, way));
    vec![Requirement::about(holds, Subject::Overlap, &[target, source, size])]
}
