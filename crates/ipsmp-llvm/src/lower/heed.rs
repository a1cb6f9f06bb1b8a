//! Whether the program may look at the result of a call.

use super::origins::calls_of;
use crate::llvm::{Module, Opcode, Value};

/// How many locals and returns a result is followed through.
const MOST_STEPS: u32 = 8;

pub fn is_heeded(module: Module, result: Value) -> bool {
    is_heeded_within(module, result, MOST_STEPS)
}

fn is_heeded_within(module: Module, value: Value, steps: u32) -> bool {
    let Some(steps) = steps.checked_sub(1) else { return true };
    value.users().any(|user| {
        copies_by(module, user).is_none_or(|copies| copies.iter().any(|copy| is_heeded_within(module, *copy, steps)))
    })
}

/// `None` unless the instruction only hands its operand on.
fn copies_by(module: Module, user: Value) -> Option<Vec<Value>> {
    let function = user.block().function();
    match user.opcode()? {
        Opcode::LLVMRet if function.name() == "main" => None,
        Opcode::LLVMRet => calls_of(function).or_else(|| possible_calls(module, function)),
        Opcode::LLVMStore if user.operand(1).is(Opcode::LLVMAlloca) => {
            let local = user.operand(1);
            let is_write =
                |it: &Value| it.is(Opcode::LLVMStore) && it.operand(0) != local || it.calls("llvm.lifetime.");
            local.users().filter(|it| !is_write(it)).map(|it| it.is(Opcode::LLVMLoad).then_some(it)).collect()
        }
        _ => None,
    }
}

/// Of a function whose address is taken. `None` if there is none, so that only the library can call it.
fn possible_calls(module: Module, function: Value) -> Option<Vec<Value>> {
    if !function.is_used() && !function.name().ends_with(".wrapper") {
        return None;
    }
    let may_call = |call: &Value| match call.called_function() {
        Some(callee) => callee == function,
        None => {
            call.is_call()
                && call.arguments().len() >= function.parameters().count()
                && call.ty() == function.contents_type().result()
        }
    };
    Some(Vec::from_iter(module.functions().flat_map(Value::instructions).filter(may_call))).filter(|it| !it.is_empty())
}
