//! The functions that callers can reach though they are not exported.

use rustc_hash::FxHashSet;

use super::types::{CType, Record};
use super::values::{is_marker, is_shared, operands};
use crate::llvm::{Module, Value, ValueKind};

/// Through an alias, an exported table, or the result of one of the `givers`.
pub(super) fn functions(module: Module, givers: impl Iterator<Item = Value>) -> Vec<Value> {
    let (mut seen, mut pending) = (FxHashSet::default(), Vec::from_iter(module.globals().filter(|it| is_shared(*it))));
    let (mut entered, mut givers) = (FxHashSet::default(), Vec::from_iter(givers));
    while let Some(giver) = givers.pop() {
        let is_new = entered.insert(giver);
        for instruction in giver.instructions().filter(|it| is_new && !is_marker(*it)) {
            let callee = instruction.called_function();
            givers.extend(callee.filter(|_| instruction.is_used()));
            pending.extend(operands(instruction).filter(|it| Some(*it) != callee));
        }
    }
    while let Some(value) = pending.pop() {
        if value.is_constant() && seen.insert(value) && !value.is_function() {
            pending.extend(operands(value));
        }
    }
    let has_alias =
        |function: Value| function.users().any(|it| it.kind() == ValueKind::LLVMGlobalAliasValueKind && is_shared(it));
    module.functions().filter(|it| !it.is_declaration() && (seen.contains(it) || has_alias(*it))).collect()
}

/// Whether it is a pointer to a function, or to a constant table of them.
pub(super) fn gives_function(result: &CType, records: &[Record]) -> bool {
    let CType::Pointer { target, is_to_constant } = result else { return false };
    match **target {
        CType::Function(_) => true,
        CType::Record(record) if *is_to_constant => records[record]
            .members
            .iter()
            .any(|it| matches!(&it.ty, CType::Pointer { target, .. } if matches!(**target, CType::Function(_)))),
        _ => false,
    }
}
