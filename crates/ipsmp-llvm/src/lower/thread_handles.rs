//! A `pthread_t` is opaque. The model's are small numbers, and no verdict may rest on that.

use ipsmp_ir::InputKind;

use super::body::Body;
use super::builder::Lowered;
use super::origins::origins;
use crate::debug::is_named;
use crate::llvm::{Opcode, Predicate, TypeKind, Value};

const TYPES: [&str; 2] = ["pthread_t", "thrd_t"];
const OWN_HANDLE: [&str; 2] = ["pthread_self", "thrd_current"];

impl Body<'_, '_> {
    /// Where an operation looks into a handle, it sees an approximation.
    pub fn lower_with_opaque_handles(&mut self, operation: Value) -> Lowered<()> {
        let mut hidden = Vec::new();
        if looks_into_operands(operation) && self.may_have_handles() {
            for operand in (0..operation.operand_count()).map(|index| operation.operand(index)) {
                if self.may_be_handle(operand) {
                    let kind = InputKind::Unmodelled { construct: "the bits of a `pthread_t`".to_owned() };
                    let (own, any) = (self.parts(operand)?, self.inputs(&kind, &self.pieces(operand.ty())?));
                    self.values.insert(operand, any);
                    hidden.push((operand, own));
                }
            }
        }
        let outcome = self.lower_operation(operation);
        self.values.extend(hidden.into_iter().rev());
        outcome
    }

    fn may_have_handles(&mut self) -> bool {
        self.unit.is_strict()
            && (self.unit.has_threads || OWN_HANDLE.iter().any(|name| self.unit.is_called(name)))
            && !self.is_of_runtime(self.function)
    }

    fn may_be_handle(&mut self, value: Value) -> bool {
        if value.is_constant() || value.ty().kind() != TypeKind::Integer(self.pointer_width()) {
            return false;
        }
        for source in origins(value).into_iter().flatten().chain([value]).filter(|it| !it.is_constant()) {
            if source.called_function().is_some_and(|it| OWN_HANDLE.contains(&&*it.name()))
                || self.declared_type(source).is_some_and(|ty| is_named(ty, &TYPES))
            {
                return true;
            }
        }
        false
    }
}

/// Programs compare handles with each other and with 0, and both work in glibc.
fn looks_into_operands(operation: Value) -> bool {
    use Opcode::*;
    use Predicate::{LLVMIntEQ, LLVMIntNE};
    match operation.opcode() {
        Some(LLVMICmp) => {
            let is_number = |index| operation.operand(index).bits().is_some_and(|bits| bits != 0 && bits != -1);
            is_number(0)
                || is_number(1)
                || !matches!(operation.predicate(), LLVMIntEQ | LLVMIntNE) && !operation.operand(1).is_zero()
        }
        Some(
            LLVMTrunc | LLVMAdd | LLVMSub | LLVMMul | LLVMUDiv | LLVMSDiv | LLVMURem | LLVMSRem | LLVMShl | LLVMLShr
            | LLVMAShr | LLVMAnd | LLVMOr | LLVMXor | LLVMGetElementPtr | LLVMUIToFP | LLVMSIToFP,
        ) => true,
        _ => false,
    }
}
