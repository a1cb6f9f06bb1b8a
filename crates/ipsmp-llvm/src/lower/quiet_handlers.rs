//! The signal handlers that only store to flags.

use rustc_hash::FxHashMap;

use super::cycles::is_in_loop;
use super::signature::is_address_taken;
use crate::llvm::{Module, Opcode, TypeKind, Value};

#[derive(Default)]
pub struct QuietHandlers {
    pub functions: Vec<Value>,
    /// What they may store to each flag. `None` stands for any value.
    pub stored: FxHashMap<Value, Vec<Option<i128>>>,
}

impl QuietHandlers {
    pub fn of(module: Module) -> Self {
        let mut handlers = Self::default();
        if module.function("__ipsmp_may_run_handler").is_none() {
            return handlers;
        }
        for function in module.functions().filter(|it| is_quiet(*it) && is_address_taken(*it)) {
            handlers.functions.push(function);
            for store in function.instructions().filter(|it| it.is(Opcode::LLVMStore) && is_flag(it.operand(1))) {
                handlers.stored.entry(store.operand(1)).or_default().push(store.operand(0).bits());
            }
        }
        handlers
    }
}

fn is_quiet(function: Value) -> bool {
    let is_parameter_home = |local: Value| {
        local.is(Opcode::LLVMAlloca)
            && local.users().any(|it| it.is(Opcode::LLVMStore) && it.operand(0).owner().is_some())
    };
    let is_harmless = |instruction: Value| match instruction.opcode() {
        Some(Opcode::LLVMAlloca | Opcode::LLVMICmp | Opcode::LLVMBr | Opcode::LLVMSwitch | Opcode::LLVMRet) => true,
        Some(Opcode::LLVMLoad) => is_flag(instruction.operand(0)) || is_parameter_home(instruction.operand(0)),
        Some(Opcode::LLVMStore) => is_flag(instruction.operand(1)) || is_parameter_home(instruction.operand(1)),
        _ => instruction.calls("llvm.dbg."),
    };
    !function.is_declaration() && function.instructions().all(is_harmless) && !function.blocks().any(is_in_loop)
}

/// Whether it is a `volatile sig_atomic_t` that is only used by its name.
fn is_flag(variable: Value) -> bool {
    let is_int = |value: Value| value.ty().kind() == TypeKind::Integer(32);
    let is_plain_access = |user: Value| match user.opcode() {
        Some(Opcode::LLVMLoad) => user.is_volatile() && is_int(user),
        Some(Opcode::LLVMStore) => user.is_volatile() && is_int(user.operand(0)),
        _ => false,
    };
    variable.is_global_variable()
        && !variable.is_declaration()
        && !variable.is_read_only()
        && variable.contents_type().kind() == TypeKind::Integer(32)
        && variable.users().all(is_plain_access)
}
