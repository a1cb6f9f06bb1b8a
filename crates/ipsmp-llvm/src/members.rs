//! Makes clang show where the source names a member.
//!
//! The address of a union's member, or of the first member of a global, is the same value as that of the whole. So every
//! field gets an annotation, and those that tell nothing new are taken out again.

use crate::llvm::{DataLayout, Module, Opcode, Type, TypeKind, Value};

const TEXT: &str = "ipsmp.member";

/// The lines stay as they are.
pub fn annotated(source: &[u8]) -> Vec<u8> {
    let start = format!(
        "#pragma clang attribute ipsmp.push(__attribute__((annotate(\"{TEXT}\"))), apply_to = field)\n#line 1\n"
    );
    [start.as_bytes(), source, b"\n\n#pragma clang attribute ipsmp.pop\n"].concat()
}

pub fn is_member_annotation(call: Value) -> bool {
    call.calls("llvm.ptr.annotation") && call.operand(1).string().is_some_and(|text| text == TEXT)
}

pub fn drop_needless_annotations(module: Module) {
    let intrinsics = module.functions().filter(|function| function.name().starts_with("llvm.ptr.annotation"));
    for call in Vec::from_iter(intrinsics.flat_map(Value::users).filter(|call| is_member_annotation(*call))) {
        let (array, member) = (annotated_array(module.layout(), call), call.operand(0));
        if array.is_none() || !member.is_constant() && array == selected_member(module.layout(), member) {
            module.replace_instruction(call, member);
        }
    }
}

/// The type of the field whose address a `getelementptr` takes.
pub fn selected_member(layout: DataLayout, pointer: Value) -> Option<Type> {
    let (mut ty, mut is_field) = (Some(pointer).filter(|it| it.is(Opcode::LLVMGetElementPtr))?.indexed_type(), false);
    for position in 2..pointer.operand_count() {
        is_field = ty.kind() == TypeKind::Struct;
        ty = layout.member(ty, if is_field { pointer.operand(position).bits()? as u64 } else { 0 })?.0;
    }
    is_field.then_some(ty)
}

/// From the start of the field that a `getelementptr` or an annotation selects. `None` for the last.
pub fn distance_to_next_field(layout: DataLayout, pointer: Value) -> Option<u64> {
    let (record, index) = match pointer.is_call() {
        true if !pointer.operand(0).is(Opcode::LLVMGetElementPtr) => (global_struct(pointer.operand(0))?, 0),
        true => return distance_to_next_field(layout, pointer.operand(0)),
        false if pointer.operand_count() == 3 => (pointer.indexed_type(), pointer.operand(2).bits()? as u64),
        false => return None,
    };
    (record.kind() == TypeKind::Struct && index + 1 < record.field_count().into()).then_some(())?;
    Some(layout.member(record, index + 1)?.1 - layout.member(record, index)?.1)
}

/// The type of an annotated member, if it is an array. `memset(&global.member, …)` shows none, but the global has one.
pub fn annotated_array(layout: DataLayout, annotation: Value) -> Option<Type> {
    let member = annotation.operand(0);
    let is_passed = annotation.only_user().is_some_and(|user| match user.opcode() {
        Some(Opcode::LLVMStore) => user.operand(0) == annotation,
        Some(Opcode::LLVMGetElementPtr) => user.operand_count() == 2,
        Some(Opcode::LLVMRet | Opcode::LLVMPHI | Opcode::LLVMSelect) => true,
        _ => user.is_call() && !is_member_annotation(user),
    });
    let declared = || selected_member(layout, member).or_else(|| Some(layout.member(global_struct(member)?, 0)?.0));
    let declared = (is_passed && member.is_constant()).then(declared).flatten();
    indexed_array(annotation).or(declared.filter(|ty| matches!(ty.kind(), TypeKind::Array { .. })))
}

fn global_struct(pointer: Value) -> Option<Type> {
    let ty = Some(pointer).filter(|it| it.is_global_variable())?.contents_type();
    (ty.kind() == TypeKind::Struct && ty.name().starts_with("struct.")).then_some(ty)
}

/// The type of the array as which a pointer is indexed, or decays.
fn indexed_array(pointer: Value) -> Option<Type> {
    let steps = pointer.users().filter(|user| user.is(Opcode::LLVMGetElementPtr) && user.operand_count() == 3);
    steps.map(Value::indexed_type).find(|ty| matches!(ty.kind(), TypeKind::Array { .. }))
}
