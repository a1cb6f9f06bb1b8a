//! Where the values of unoptimised code come from.

use crate::llvm::{BasicBlock, Opcode, Value};

pub(super) fn is_cast(value: Value) -> bool {
    use Opcode::*;
    matches!(value.opcode(), Some(LLVMZExt | LLVMSExt | LLVMTrunc | LLVMBitCast | LLVMFPExt))
}

pub(super) fn without_casts(mut value: Value) -> Value {
    while is_cast(value) {
        value = value.operand(0);
    }
    value
}

/// What an address is computed from.
pub(super) fn base_of(mut address: Value) -> Value {
    while address.is(Opcode::LLVMGetElementPtr) || is_cast(address) {
        address = address.operand(0);
    }
    address
}

pub(super) fn is_local(address: Value) -> bool {
    base_of(address).is(Opcode::LLVMAlloca)
}

/// The local variable that it was loaded from.
pub(super) fn variable_behind(value: Value) -> Option<Value> {
    let value = without_casts(value);
    value.is(Opcode::LLVMLoad).then(|| value.operand(0)).filter(|it| it.is(Opcode::LLVMAlloca))
}

pub(super) fn stores_to(variable: Value) -> impl Iterator<Item = Value> {
    variable.users().filter(move |it| it.is(Opcode::LLVMStore) && it.operand(1) == variable)
}

/// The index of the argument that a variable starts as.
pub(super) fn argument_in(variable: Value) -> Option<usize> {
    let argument = stores_to(variable).map(|it| without_casts(it.operand(0))).find(|it| it.owner().is_some())?;
    argument.owner()?.parameters().position(|it| it == argument)
}

pub(super) fn argument_behind(value: Value) -> Option<usize> {
    argument_in(variable_behind(value)?)
}

/// A sanitiser has added it.
pub(super) fn is_added(instruction: Value) -> bool {
    instruction.attachment("nosanitize").is_some()
}

pub(super) fn is_failed_assertion(call: Value) -> bool {
    call.calls("__assert")
}

pub(super) fn ends_in_failure(block: BasicBlock) -> bool {
    block
        .instructions()
        .any(|it| is_failed_assertion(it) || it.called_function().is_some_and(|it| it.name() == "abort"))
}

/// It has no effect that a caller could see.
pub(super) fn is_marker(call: Value) -> bool {
    ["llvm.dbg.", "llvm.lifetime.", "llvm.ubsan", "__ubsan_"].into_iter().any(|start| call.calls(start))
}

pub(super) fn operands(value: Value) -> impl Iterator<Item = Value> {
    (0..value.operand_count()).map(move |index| value.operand(index))
}

/// Of a global: code outside the library can name it.
pub(super) fn is_shared(global: Value) -> bool {
    !global.is_static() && !global.is_hidden() && !global.name().starts_with("llvm.")
}
