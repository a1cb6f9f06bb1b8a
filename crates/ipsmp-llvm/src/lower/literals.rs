//! The compound literal of an assignment such as `*node = (struct node){next, name}`.

use ipsmp_ir::{Instruction, Operand};

use super::body::Body;
use super::builder::Lowered;
use super::sanitisers::straight_from;
use super::scopes::uses_of;
use crate::llvm::{Opcode, TypeKind, Value};
use crate::members::is_member_annotation;

impl Body<'_, '_> {
    /// Clears the pointers in a local that only this copy reads, if they are stored anew before it. Left there, they would
    /// hide leaks, and make each block look shared.
    pub fn clear_copied_literal(&mut self, copy: Value) -> Lowered<()> {
        let local = copy.operand(1);
        let is_unnamed = self.function.subprogram().is_some() && !self.locals.at_address.contains_key(&local);
        if !local.is(Opcode::LLVMAlloca) || !is_unnamed || copy.operand(0) == local {
            return Ok(());
        }
        let uses = uses_of(local);
        let reads_nothing = |&(pointer, user): &(Value, Value)| match user.opcode() {
            Some(Opcode::LLVMStore) => user.operand(0) != pointer,
            Some(Opcode::LLVMGetElementPtr) => (1..user.operand_count()).all(|at| user.operand(at).is_constant()),
            _ if user.calls("llvm.memcpy") => user.operand(1) != pointer || user == copy,
            _ => user.calls("llvm.memset") || is_member_annotation(user),
        };
        if !uses.iter().all(reads_nothing) {
            return Ok(());
        }
        for (pointer, store) in uses.into_iter().filter(|it| it.1.is(Opcode::LLVMStore)) {
            if store.operand(0).ty().kind() == TypeKind::Pointer && leads_straight_to(store, copy) {
                let (address, value) = (self.operand(pointer)?, Operand::constant(0, self.pointer_width()));
                self.builder.push(Instruction::Store { address, value });
            }
        }
        Ok(())
    }
}

/// With no other way in.
fn leads_straight_to(start: Value, end: Value) -> bool {
    let has_one_way_in = |it: &Value| it.block() == start.block() || it.block().jumps_here().count() == 1;
    straight_from(start).take_while(has_one_way_in).any(|it| it == end)
}
