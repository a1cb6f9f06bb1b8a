//! Locals that are declared `const`. LLVM does not know them, as their initialisers write to them.

use std::cmp::Ordering;

use ipsmp_ir::{Hazard, Location, Mark, SourceType, Subject, Terminator};
use rustc_hash::FxHashMap;

use super::body::Body;
use super::builder::Lowered;
use super::clause_functions::is_of_clauses;
use super::cycles::is_in_loop;
use super::sanitisers::straight_from;
use super::scopes::{bases_of, passes_on, uses_of};
use super::watched::Protection;
use crate::compile::FlawKind;
use crate::debug::is_constant;
use crate::llvm::{Opcode, TypeKind, Value};

impl Body<'_, '_> {
    pub fn find_constants(&mut self) {
        // A clause may give an object to its copy of a `const` parameter.
        if is_of_clauses(self.function) {
            return;
        }
        let declared = self.locals.at_address.iter().filter(|_| self.tells_limits());
        let constants =
            declared.filter_map(|(local, it)| Some((*local, it.base_type().filter(|ty| is_constant(*ty))?)));
        let is_copy = |local: Value| {
            let index = self.function.parameters().position(|parameter| parameter == local);
            index.is_some_and(|index| self.function.attribute_type(index, "byval").is_some())
        };
        let constants = Vec::from_iter(constants.filter(|it| it.0.is(Opcode::LLVMAlloca) || is_copy(it.0)));
        if constants.is_empty() {
            return;
        }
        let order: FxHashMap<Value, usize> = self.function.instructions().zip(0..).collect();
        for (local, ty) in constants {
            let mut users = Vec::from_iter(local.users());
            users.sort_by_key(|user| order[user]);
            let layout = self.unit.types.layout(ty);
            if let Some(SourceType::Scalar { .. } | SourceType::Pointer { .. }) = layout.as_deref() {
                // `-ftrivial-auto-var-init` annotates its own stores.
                let is_write = |it: &&Value| {
                    it.is(Opcode::LLVMStore) && it.operand(1) == local && it.attachment("annotation").is_none()
                };
                self.protections
                    .extend(users.iter().filter(is_write).skip(1).map(|store| (*store, Protection::Breach)));
            }
            // A constructor and a `mutable` member may write to a constant of C++.
            let may_be_class = layout.as_deref().is_none_or(has_record) && !self.is_in_c();
            let is_object = !self.slot_variables.contains_key(&local);
            let first = if is_object { self.first_write(local) } else { None };
            for (pointer, store) in uses_of(local).into_iter().filter(|_| !may_be_class) {
                if self.is_assignment_through_cast(local, first, pointer, store)
                    || self.is_later_copy(local, first, pointer, store)
                {
                    self.protections.push((store, Protection::Breach));
                }
            }
            if !may_be_class && layout.as_deref().is_some_and(|layout| !layout.has_pointer()) {
                self.closed_constants.push(local);
            }
            // The mark stays until the local is made anew.
            let is_initialised_once = self.has_scope(local)
                || !local.is(Opcode::LLVMAlloca)
                || users.first().is_some_and(|it| !is_in_loop(it.block()));
            if is_object && !may_be_class && !is_used_by_initialiser(local, &order) {
                let protection = if is_initialised_once { Protection::Begins(local) } else { Protection::Lends(local) };
                let finished = users.into_iter().filter(|user| is_use_of_value(local, *user));
                self.protections.extend(finished.map(|user| (user, protection)));
            }
        }
    }

    pub fn is_lent_constant(&self, user: Value, pointer: Value) -> bool {
        self.protections.iter().any(|it| it.0 == user && matches!(it.1, Protection::Lends(local) if local == pointer))
    }

    /// Whether this copies to the local or fills it, and is no part of its initialiser. That computes no target after the
    /// place of the call, and does not replace all that it has written.
    fn is_later_copy(&mut self, local: Value, first: Option<Value>, pointer: Value, call: Value) -> bool {
        let Some(size @ 1..) =
            (call.calls("llvm.mem") && call.operand(0) == pointer).then(|| call.operand(2).bits()).flatten()
        else {
            return false;
        };
        if !local.is(Opcode::LLVMAlloca) || self.order_in_source(pointer, call) == Some(Ordering::Greater) {
            return true;
        }
        size == self.unit.layout.size(local.allocated_type()).into()
            && call.attachment("annotation").is_none()
            && first.is_some_and(|first| first != call)
    }

    /// The first write of the initialiser, unless a branch comes before it.
    fn first_write(&self, local: Value) -> Option<Value> {
        let writes = |it: &Value| {
            let target = match it.is(Opcode::LLVMStore) {
                true => Some(it.operand(1)),
                false => (it.calls("llvm.mem") || it.is_call() && it.attribute_type(0, "sret").is_some())
                    .then(|| it.operand(0)),
            };
            it.attachment("annotation").is_none() && target.and_then(|it| bases_of(it).last()) == Some(local)
        };
        straight_from(self.declaration_of(local)?).find(writes)
    }

    /// Whether the pointer leads into one of the `closed_constants`.
    pub fn is_closed_constant(&self, pointer: Value) -> bool {
        bases_of(pointer).any(|base| self.closed_constants.contains(&base))
    }

    /// An initialiser lets no array decay, and its writes start at its brace, before any cast in it. An assignment starts
    /// after a cast, or at the same place in a macro.
    fn is_assignment_through_cast(&mut self, local: Value, first: Option<Value>, pointer: Value, store: Value) -> bool {
        if !store.is(Opcode::LLVMStore) || store.operand(1) != pointer {
            return false;
        }
        let is_step = |it: Value, operands| it.is(Opcode::LLVMGetElementPtr) && it.operand_count() == operands;
        let is_decay = |it: Value| is_step(it, 3) && matches!(it.indexed_type().kind(), TypeKind::Array { .. });
        if bases_of(pointer).any(|it| is_step(it, 2) && is_decay(it.operand(0))) {
            return true;
        }
        let Some(start) = self.start_of_write(store) else { return false };
        // Without another write before it, only a target that stands before the store tells an assignment.
        let earlier = first.filter(|first| self.start_of_write(*first) != Some(start));
        if earlier.is_none() && self.order_in_source(pointer, store) != Some(Ordering::Less) {
            return false;
        }
        // An initialiser that is a macro may follow its own clearing of the local.
        let may_be_macro = earlier.is_some_and(|earlier| !earlier.calls("llvm.memset"));
        let name = self.declaration_of(local).and_then(|it| self.unit.files.of_instruction(it));
        self.flaw_at(start, FlawKind::LostQualifier, |column| {
            let cast = Location { column, ..start };
            name < Some(cast) && (cast < start || cast == start && may_be_macro)
        })
    }

    fn declaration_of(&self, local: Value) -> Option<Value> {
        self.function.instructions().find(|it| it.calls("llvm.dbg.declare") && it.operand(0).described() == Some(local))
    }

    /// The place of the first step to the target of a write, or that of the write itself.
    fn start_of_write(&mut self, write: Value) -> Option<Location> {
        let target = write.operand(usize::from(write.is(Opcode::LLVMStore)));
        let step = bases_of(target).filter(|it| it.is(Opcode::LLVMGetElementPtr)).last();
        self.unit.files.of_instruction(step.unwrap_or(write))
    }

    /// Before an instruction.
    pub fn protect_constants(&mut self, instruction: Value) -> Lowered<()> {
        for index in 0..self.protections.len() {
            match self.protections[index] {
                (user, _) if user != instruction => {}
                (_, Protection::Lends(_)) => {}
                (_, Protection::Breach) => {
                    return Err(Terminator::Halt(Hazard::BeyondLimits, "writes to a constant".into()));
                }
                (_, Protection::Begins(local)) => {
                    let address = self.operand(local)?;
                    self.note(Subject::Mark(Mark::ReadOnly), &[address]);
                }
            }
        }
        Ok(())
    }
}

fn has_record(layout: &SourceType) -> bool {
    match layout {
        SourceType::Array { element, .. } => has_record(element),
        other => matches!(other, SourceType::Record { .. }),
    }
}

/// An initialiser's loop keeps its place in a phi.
fn is_use_of_value(local: Value, user: Value) -> bool {
    let is_step = user.is(Opcode::LLVMGetElementPtr);
    let uses = if is_step { uses_of(user) } else { vec![(local, user)] };
    uses.into_iter().any(|(pointer, user)| {
        user.is(Opcode::LLVMLoad) && !is_update(user) || passes_on(pointer, user) && !user.is(Opcode::LLVMPHI)
    })
}

/// A bit-field is initialised by a load, a mask and a store.
fn is_update(load: Value) -> bool {
    load.users().all(|user| user.is(Opcode::LLVMAnd))
}

/// As in `const struct node self = {&self}`: the address is passed on, and a direct write follows on the same line.
fn is_used_by_initialiser(local: Value, order: &FxHashMap<Value, usize>) -> bool {
    let (uses, line) = (uses_of(local), |instruction: Value| instruction.location().map(|it| it.place().1));
    let writes =
        Vec::from_iter(uses.iter().filter(|(pointer, user)| user.is(Opcode::LLVMStore) && user.operand(1) == *pointer));
    let mut others = uses
        .iter()
        .filter(|(pointer, user)| passes_on(*pointer, *user) || user.is(Opcode::LLVMLoad) && !is_update(*user));
    others
        .any(|(_, other)| writes.iter().any(|(_, write)| order[write] >= order[other] && line(*write) <= line(*other)))
}
