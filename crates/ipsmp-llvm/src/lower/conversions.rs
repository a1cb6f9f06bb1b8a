//! A cast of a pointer leaves no instruction. Its new type shows only where it is stored, passed or returned, and its
//! limits change there.

use ipsmp_ir::{Mark, Operand};

use super::body::Body;
use super::builder::Lowered;
use super::signature::source_types;
use crate::debug::Form;
use crate::llvm::{AttributePlace, Node, Opcode, TypeKind, Value};

impl Body<'_, '_> {
    /// While `lower` runs, the instruction's pointers stand for copies that have their new limits.
    pub fn with_conversions(
        &mut self,
        instruction: Value,
        lower: impl FnOnce(&mut Self) -> Lowered<()>,
    ) -> Lowered<()> {
        let mut copies = Vec::new();
        for at in (0..instruction.operand_count()).filter(|_| self.tells_limits()).collect::<Vec<_>>() {
            let pointer = instruction.operand(at);
            if pointer.ty().kind() == TypeKind::Pointer && !self.slot_variables.contains_key(&pointer) {
                copies.extend(self.converted_pointer(instruction, at)?.map(|copy| (pointer, copy)));
            }
        }
        let originals = Vec::from_iter(copies.iter().map(|(pointer, _)| (*pointer, self.values.get(pointer).cloned())));
        for (pointer, copy) in copies {
            self.define(pointer, &[copy])?;
        }
        let result = lower(self);
        for (pointer, parts) in originals {
            match parts {
                Some(parts) => self.values.insert(pointer, parts),
                None => self.values.remove(&pointer),
            };
        }
        result
    }

    fn converted_pointer(&mut self, user: Value, at: usize) -> Lowered<Option<Operand>> {
        let pointer = user.operand(at);
        if self.is_lent_constant(user, pointer) {
            let address = self.operand(pointer)?;
            return Ok(Some(self.read_only(address)));
        }
        let target = self.new_target(user, at).map(|ty| self.unit.types.form(ty));
        let size = match target.as_deref() {
            Some(&Form::Scalar { size, .. }) => return self.element_of_row(pointer, size),
            Some(Form::Pointer(_)) => return self.element_of_row(pointer, (self.pointer_width() / 8).into()),
            // A variable is marked when it is assigned.
            _ if user.is(Opcode::LLVMStore) && self.slot_variables.contains_key(&user.operand(1)) => None,
            Some(&Form::Record { size, .. }) if !user.is_call() => Some(size),
            _ => self.size_passed_by_value(user, at),
        };
        let Some(size) = size.filter(|size| self.may_be_narrower(pointer, *size)) else { return Ok(None) };
        let address = self.operand(pointer)?;
        Ok(Some(self.marked(address, Mark::Record, Operand::constant(size.into(), self.pointer_width()))))
    }

    /// What an operand points to, by the type of what receives it.
    fn new_target(&mut self, user: Value, at: usize) -> Option<Node> {
        let ty = self.new_type(user, at)?;
        self.unit.types.target(ty)
    }

    /// Whether a store or a return makes a `void *` of its operand.
    pub fn keeps_as_void(&mut self, user: Value) -> bool {
        self.new_type(user, 0).is_some_and(|ty| matches!(*self.unit.types.form(ty), Form::Pointer(None)))
    }

    fn new_type(&mut self, user: Value, at: usize) -> Option<Node> {
        Some(match user.opcode()? {
            Opcode::LLVMStore if at == 0 => {
                let (place, size) = (self.place(user.operand(1))?, self.pointer_width() / 8);
                self.unit.types.scalar_at(place, size.into())?
            }
            Opcode::LLVMRet => (*source_types(self.function).first()?)?,
            _ => (*source_types(user.called_function()?).get(at + 1)?)?,
        })
    }

    /// Whether the callee declares the argument as a `char *`.
    pub fn takes_characters(&mut self, call: Value, pointer: Value) -> bool {
        (0..call.arguments().len()).filter(|at| call.operand(*at) == pointer).any(|at| {
            self.new_target(call, at)
                .is_some_and(|ty| matches!(*self.unit.types.form(ty), Form::Scalar { size: 1, .. }))
        })
    }

    /// A small struct is loaded as one number. Unlike a number of the source, that may have undefined bits.
    fn size_passed_by_value(&self, user: Value, at: usize) -> Option<u64> {
        if user.is_call() {
            return user.attribute_type(at, "byval").map(|ty| self.unit.layout.size(ty));
        }
        let call = user.only_user().filter(|it| user.is(Opcode::LLVMLoad) && it.is_call() && !it.calls("llvm."))?;
        let place = AttributePlace::Parameter(call.arguments().position(|argument| argument == user)?);
        let is_whole = !user.operand(0).is(Opcode::LLVMGetElementPtr) || user.operand(0).operand_count() == 2;
        (is_whole && !call.has_attribute(place, "noundef")).then(|| self.unit.layout.size(user.ty()))
    }

    /// Whether the pointer may still have the limits of a member that is smaller than this.
    fn may_be_narrower(&mut self, pointer: Value, size: u64) -> bool {
        let is_new = pointer.is_constant()
            || pointer.is(Opcode::LLVMAlloca)
            || pointer.called_function().is_some_and(|it| it.is_declaration() && !pointer.calls("llvm."));
        let target = self.declared_type(pointer).and_then(|ty| self.unit.types.target(ty));
        let is_as_large = |form: &Form| matches!(*form, Form::Record { size: own, .. } if own >= size);
        !is_new && !target.is_some_and(|ty| is_as_large(&self.unit.types.form(ty)))
    }
}
