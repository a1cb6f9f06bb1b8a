//! Where locals in memory begin and end, if that is not with their function.
//!
//! An optimiser computes addresses before an object begins and merges objects that do not overlap in
//! time, so in optimised code every local lives as long as its function.

use ipsmp_ir::Instruction;

use super::body::Body;
use super::builder::Lowered;
use crate::llvm::{Opcode, Value};

impl Body<'_, '_> {
    /// Whether the local is made anew each time that its block is entered.
    pub fn has_scope(&self, local: Value) -> bool {
        let is_object = local.is(Opcode::LLVMAlloca) && !self.slot_variables.contains_key(&local);
        !self.is_optimised && is_object && local.users().any(|user| user.calls("llvm.lifetime.start"))
    }

    pub fn start_lifetime(&mut self, local: Value) -> Lowered<()> {
        if self.has_scope(local)
            && let Some(target) = self.operand(local)?.as_variable()
        {
            let address = self.allocate_local(local)?;
            self.builder.assign_last_use(target, address);
        }
        Ok(())
    }

    pub fn end_lifetime(&mut self, local: Value) -> Lowered<()> {
        if self.has_scope(local) { self.end_local(local) } else { Ok(()) }
    }

    /// Ends the arrays of variable length that come straight after the stack was saved. A later one in the
    /// same scope lives until its function returns.
    pub fn restore_stack(&mut self, saved: Value) -> Lowered<()> {
        let Some(save) = save_of(saved).filter(|_| !self.is_optimised) else { return Ok(()) };
        let following = std::iter::successors(save.next(), |instruction| instruction.next());
        let in_scope = following.take_while(|next| !next.calls("llvm.stacksave") && !next.calls("llvm.stackrestore"));
        in_scope.filter(|next| next.is(Opcode::LLVMAlloca)).try_for_each(|local| self.end_local(local))
    }

    fn end_local(&mut self, local: Value) -> Lowered<()> {
        if !self.slot_variables.contains_key(&local) {
            let address = self.operand(local)?;
            self.builder.push(Instruction::EndLifetime(address));
        }
        Ok(())
    }
}

/// clang keeps each saved stack pointer in a local of its own.
fn save_of(saved: Value) -> Option<Value> {
    let slot = saved.is(Opcode::LLVMLoad).then(|| saved.operand(0)).filter(|slot| slot.is(Opcode::LLVMAlloca))?;
    let [store] = slot.users().filter(|user| !user.is(Opcode::LLVMLoad)).collect::<Vec<_>>()[..] else { return None };
    store.is(Opcode::LLVMStore).then(|| store.operand(0)).filter(|stored| stored.calls("llvm.stacksave"))
}
