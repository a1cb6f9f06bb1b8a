//! Whether a function has run a `return`. clang returns what a place without a name holds, whether or not it was set.

use ipsmp_ir::{Hazard, Mark, Operand, Subject, View};
use rustc_hash::FxHashSet;

use super::body::Body;
use super::scopes::{bases_of, passes_on, uses_of};
use super::watched::Outcome;
use crate::compile::FlawKind;
use crate::llvm::{Opcode, Value};

impl Body<'_, '_> {
    pub fn find_result(&mut self) {
        let is_told = self.covers(Hazard::Undefined) && !self.is_optimised && self.function.subprogram().is_some();
        let last = self.blocks.iter().map(|block| block.terminator()).find(|it| is_told && it.is(Opcode::LLVMRet));
        let Some(place) = last.and_then(|last| self.place_of_result(last)) else { return };
        let is_write = |&(pointer, user): &(Value, Value)| {
            user.is(Opcode::LLVMStore) || user.is_call() && !is_copy_from(pointer, user)
        };
        let writes = uses_of(place).into_iter().filter(is_write).map(|it| it.1).collect();
        let is_set = self.builder.temporary(1, View::Boolean);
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

    /// Just before a call. A struct goes through memory, where the check cannot follow it.
    pub fn note_fate_of_result(&mut self, call: Value) {
        let may_lack = self.unit.flaws.iter().any(|flaw| flaw.kind == FlawKind::MissingReturn);
        if may_lack
            && !self.is_optimised
            && call.called_function().is_none_or(|callee| self.returns_aggregate(callee))
            && let Some(mark) = self.fate_of_result(call)
        {
            self.note(Subject::Mark(mark), &[]);
        }
    }

    /// `None` if it is used. It is followed through the places that clang makes for it.
    fn fate_of_result(&mut self, call: Value) -> Option<Mark> {
        let own = self.function.attribute_type(0, "sret").and(self.function.parameters().next());
        let (mut values, mut places) =
            (vec![call], Vec::from_iter(call.attribute_type(0, "sret").map(|_| call.operand(0))));
        let (mut seen, mut is_returned) = (FxHashSet::default(), false);
        while !values.is_empty() || !places.is_empty() {
            for value in std::mem::take(&mut values) {
                for user in value.users() {
                    match user.opcode()? {
                        Opcode::LLVMExtractValue | Opcode::LLVMTrunc => values.push(user),
                        Opcode::LLVMStore if user.operand(0) == value => places.push(user.operand(1)),
                        Opcode::LLVMRet => is_returned = true,
                        _ => return None,
                    }
                }
            }
            let Some(place) = places.pop().and_then(|it| bases_of(it).last()).filter(|it| seen.insert(*it)) else {
                continue;
            };
            if self.locals.at_address.contains_key(&place) || !place.is(Opcode::LLVMAlloca) && Some(place) != own {
                return None;
            }
            is_returned |= Some(place) == own;
            for (pointer, user) in uses_of(place) {
                if user.is(Opcode::LLVMLoad) {
                    values.push(user);
                } else if is_copy_from(pointer, user) {
                    places.push(user.operand(0));
                } else if passes_on(pointer, user) {
                    return None;
                }
            }
        }
        match is_returned {
            true => self.returns_aggregate(self.function).then_some(Mark::HandedOn),
            false => Some(Mark::Dropped),
        }
    }

    fn returns_aggregate(&mut self, function: Value) -> bool {
        let ty = function.subprogram().and_then(|it| *it.signature().first()?);
        ty.is_some_and(|ty| self.unit.types.view(ty).is_none())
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
            place = self.function.parameters().next();
        } else {
            // clang reads a struct of one member at that member.
            place = bases_of(copied_to(place?).or(place)?).last();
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
