//! Whether a function has run a `return`. clang returns what a place without a name holds, whether or not it was set.

use ipsmp_ir::{Hazard, Mark, Operand, Subject, View};

use super::body::Body;
use super::scopes::uses_of;
use super::watched::Outcome;
use crate::compile::FlawKind;
use crate::llvm::{Opcode, Value};

impl Body<'_, '_> {
    pub fn find_result(&mut self) {
        let is_told = self.covers(Hazard::Undefined) && !self.is_optimised && self.function.subprogram().is_some();
        let last = self.blocks.iter().map(|block| block.terminator()).find(|it| is_told && it.is(Opcode::LLVMRet));
        let Some(place) = last.and_then(|last| self.place_of_result(last)) else { return };
        let writes = uses_of(place).into_iter().map(|it| it.1);
        let writes = writes.filter(|user| user.is(Opcode::LLVMStore) || user.is_call() && !is_copy_from(place, *user));
        let (writes, is_set) = (writes.collect(), self.builder.temporary(1, View::Boolean));
        self.builder.assign(is_set, Operand::boolean(false));
        self.result = Some(Outcome { writes, is_set });
    }

    /// Before an instruction.
    pub fn follow_result(&mut self, instruction: Value) {
        let Some(Outcome { ref writes, is_set }) = self.result else { return };
        if writes.contains(&instruction) {
            self.builder.assign(is_set, Operand::boolean(true));
        } else if instruction.is(Opcode::LLVMRet) {
            self.note(Subject::Mark(Mark::Result), &[is_set.into()]);
        }
    }

    fn place_of_result(&mut self, last: Value) -> Option<Value> {
        let loaded = (last.operand_count() == 1).then(|| last.operand(0)).filter(|value| value.is(Opcode::LLVMLoad));
        let mut place = loaded.map(|load| load.operand(0));
        if let Some(slot) = place.filter(|slot| self.slot_variables.contains_key(slot)) {
            return place
                .filter(|_| self.slots.uninitialised.contains(&slot) && !self.locals.at_address.contains_key(&slot));
        }
        let location = self.unit.files.of_instruction(last)?;
        self.flaw_at(location, FlawKind::MissingReturn, |column| column == location.column).then_some(())?;
        if self.function.attribute_type(0, "sret").is_some() {
            place = self.function.parameters().next().filter(|_| self.function.users().any(may_use_result));
        } else {
            place = copied_to(place?).or(place);
        }
        place.filter(|place| !place.is_constant() && !self.locals.at_address.contains_key(place))
    }
}

fn is_copy_from(place: Value, call: Value) -> bool {
    call.calls("llvm.memcpy") && call.operand(1) == place
}

/// A struct that is smaller than its registers is copied to a larger place before it is returned.
fn copied_to(place: Value) -> Option<Value> {
    let [copy] = Vec::from_iter(place.users().filter(|user| !user.is(Opcode::LLVMLoad)))[..] else { return None };
    let is_last = copy.calls("llvm.memcpy") && copy.block().terminator().is(Opcode::LLVMRet);
    is_last.then(|| copy.operand(1))
}

/// For a use of a function that returns through memory.
fn may_use_result(user: Value) -> bool {
    let is_other = |other: Value| other != user && !other.calls("llvm.lifetime");
    !user.is_call() || !user.operand(0).is(Opcode::LLVMAlloca) || user.operand(0).users().any(is_other)
}
