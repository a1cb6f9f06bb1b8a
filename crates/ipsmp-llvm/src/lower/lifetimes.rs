//! Where locals in memory begin and end, if that is not with their function.
//!
//! An optimiser computes addresses before an object begins and merges objects that do not overlap in
//! time, so in optimised code every local lives as long as its function.

use ipsmp_ir::{Instruction, Operand};
use rustc_hash::FxHashSet;

use super::body::Body;
use super::builder::{Lowered, unsupported};
use crate::llvm::{Opcode, Value};

impl Body<'_, '_> {
    /// Whether clang marks where the local is made anew, each time that its block is entered.
    pub fn has_scope(&self, local: Value) -> bool {
        let is_object = local.is(Opcode::LLVMAlloca) && !self.slot_variables.contains_key(&local);
        !self.is_optimised && is_object && local.users().any(|user| user.calls("llvm.lifetime.start"))
    }

    pub fn start_lifetime(&mut self, local: Value) -> Lowered<()> {
        if self.has_scope(local) { self.begin_local(local).map(drop) } else { Ok(()) }
    }

    /// Gives its address.
    pub fn begin_local(&mut self, local: Value) -> Lowered<Operand> {
        let target = self.operand(local)?.as_variable().ok_or_else(|| unsupported("a local without an address"))?;
        let address = self.allocate_local(local)?;
        self.builder.assign_last_use(target, address);
        Ok(target.into())
    }

    pub fn end_lifetime(&mut self, local: Value) -> Lowered<()> {
        if self.has_scope(local) { self.end_local(local) } else { Ok(()) }
    }

    /// clang saves the stack only before the first array of variable length in a block. A later one may not have been
    /// made when the block is left, so it needs a holder.
    pub fn find_later_arrays(&mut self) {
        let saves = self.function.instructions().filter(|it| !self.is_optimised && it.calls("llvm.stacksave"));
        let (mut first, mut all) = (FxHashSet::default(), Vec::new());
        for save in Vec::from_iter(saves) {
            first.extend(made_at_once(save));
            all.extend(made_until_restored(save));
        }
        for array in all {
            // What `alloca` makes ends with them.
            if !first.contains(&array) && !self.holders.contains_key(&array) {
                let holder = self.new_holder();
                self.holders.insert(array, holder);
            }
        }
    }

    /// Ends the arrays of variable length that were made after the stack was saved.
    pub fn restore_stack(&mut self, saved: Value) -> Lowered<()> {
        let Some(save) = save_of(saved).filter(|_| !self.is_optimised) else { return Ok(()) };
        for array in made_until_restored(save) {
            if let Some(holder) = self.holders.get(&array) {
                self.end_held(*holder);
            }
        }
        made_at_once(save).try_for_each(|local| self.end_local(local))
    }

    fn end_local(&mut self, local: Value) -> Lowered<()> {
        if !self.slot_variables.contains_key(&local) {
            let address = self.operand(local)?;
            self.builder.push(Instruction::EndLifetime(address));
        }
        Ok(())
    }
}

/// The arrays that are sure to be made once the stack is saved here.
fn made_at_once(save: Value) -> impl Iterator<Item = Value> {
    let following = std::iter::successors(save.next(), |instruction| instruction.next());
    let in_scope = following.take_while(|next| !next.calls("llvm.stacksave") && !next.calls("llvm.stackrestore"));
    in_scope.filter(|next| next.is(Opcode::LLVMAlloca))
}

fn made_until_restored(save: Value) -> Vec<Value> {
    let (mut made, mut seen, mut waiting) = (Vec::new(), FxHashSet::default(), Vec::from_iter(save.next()));
    while let Some(instruction) = waiting.pop() {
        if instruction.calls("llvm.stackrestore") && save_of(instruction.operand(0)) == Some(save) {
            continue;
        }
        made.extend(Some(instruction).filter(|it| it.is(Opcode::LLVMAlloca)));
        match instruction.next() {
            Some(next) => waiting.push(next),
            None => waiting.extend(
                instruction.successors().filter(|it| seen.insert(*it)).filter_map(|it| it.instructions().next()),
            ),
        }
    }
    made
}

/// clang keeps each saved stack pointer in a local of its own.
fn save_of(saved: Value) -> Option<Value> {
    let slot = saved.is(Opcode::LLVMLoad).then(|| saved.operand(0)).filter(|slot| slot.is(Opcode::LLVMAlloca))?;
    let [store] = slot.users().filter(|user| !user.is(Opcode::LLVMLoad)).collect::<Vec<_>>()[..] else { return None };
    store.is(Opcode::LLVMStore).then(|| store.operand(0)).filter(|stored| stored.calls("llvm.stacksave"))
}
