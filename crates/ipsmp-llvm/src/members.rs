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
        let (array, member) = (indexed_array(call), call.operand(0));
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

/// The type of the array as which a pointer is indexed, or decays.
pub fn indexed_array(pointer: Value) -> Option<Type> {
    let steps = pointer.users().filter(|user| user.is(Opcode::LLVMGetElementPtr) && user.operand_count() == 3);
    steps.map(Value::indexed_type).find(|ty| matches!(ty.kind(), TypeKind::Array { .. }))
}
