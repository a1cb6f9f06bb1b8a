//! Whether a clause may call a function. An effect would change the program that is checked, and a circle would hide it.

use rustc_hash::FxHashSet;

use super::body::Body;
use super::builder::{Lowered, unsupported};
use super::clause_functions::is_of_clauses;
use super::contracted::never_returns;
use super::primitives::{BuiltIn, ContractBuiltIn};
use super::roles::{Ending, Library, Role};
use crate::llvm::{Opcode, Value};

impl Body<'_, '_> {
    pub fn consult(&mut self, callee: Value) -> Lowered<()> {
        if !callee.is_function() {
            return Err(unsupported("a clause that calls through a pointer"));
        }
        let refusal =
            |fault: &str| Err(unsupported(format!("a clause that calls `{}`, which {fault}", callee.source_name())));
        let (mut seen, mut pending) = (FxHashSet::default(), vec![callee]);
        while let Some(function) = pending.pop() {
            if function == self.function {
                return refusal("may lead back to that clause");
            }
            if !seen.insert(function) {
                continue;
            }
            if self.has_own_effect(function) || function == callee && self.unit.role(callee) == Role::Assume {
                return refusal("may have an effect");
            }
            pending.extend(self.unit.statements.of(function));
            pending.extend(function.instructions().filter_map(Value::called_function));
        }
        Ok(())
    }

    fn has_own_effect(&mut self, function: Value) -> bool {
        if function.is_declaration() {
            return match self.unit.role(function) {
                Role::Library(library) => !is_harmless(library),
                Role::Unknown => {
                    never_returns(function) && !["llvm.", "__ubsan_"].iter().any(|it| function.name().starts_with(it))
                }
                _ => false,
            };
        }
        let is_clause = is_of_clauses(function);
        let file = self.unit.files.of_function(function).file;
        let is_model = file.is_some_and(|file| self.unit.files.table[file].is_runtime);
        function.instructions().any(|instruction| match (written(instruction), instruction.called_function()) {
            (Some(pointer), _) => !is_clause && !is_own(function, pointer),
            (None, None) => instruction.is_call(),
            (None, Some(callee)) => match self.unit.role(callee) {
                Role::Assume => !is_model && callee.name() != "__ipsmp_assume",
                // Of a function, and not of a loop.
                Role::BuiltIn(BuiltIn::Contract(ContractBuiltIn::Target(..))) => instruction.operand(0).is_zero(),
                _ => false,
            },
        })
    }
}

fn is_harmless(library: Library) -> bool {
    use Library::*;
    matches!(
        library,
        Absolute
            | Float(_)
            | Approximated(_)
            | ObjectSize
            | AllocateOnStack
            | Print { to_buffer: false, ending: Ending::Returns, .. }
    )
}

fn written(instruction: Value) -> Option<Value> {
    match instruction.opcode()? {
        Opcode::LLVMStore => Some(instruction.operand(1)),
        Opcode::LLVMAtomicRMW | Opcode::LLVMAtomicCmpXchg => Some(instruction.operand(0)),
        _ => instruction.calls("llvm.mem").then(|| instruction.operand(0)),
    }
}

/// Whether it points into a local, the result, or a parameter's copy.
pub fn is_own(function: Value, mut pointer: Value) -> bool {
    while pointer.is(Opcode::LLVMGetElementPtr) {
        pointer = pointer.operand(0);
    }
    let is_in_memory = |index| ["sret", "byval"].iter().any(|name| function.attribute_type(index, name).is_some());
    pointer.is(Opcode::LLVMAlloca) || function.parameters().position(|it| it == pointer).is_some_and(is_in_memory)
}
