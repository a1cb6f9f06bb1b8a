//! A pointer into a row of a matrix must stay in that row (C17 6.5.6p8).
//!
//! One into the first row is also how programs walk the whole matrix. So it is held only where the library takes it
//! for a string.

use std::cmp::Ordering;

use ipsmp_ir::{BinaryOperator, Mark, Operand};

use super::body::Body;
use super::builder::Lowered;
use super::pieces::address_step;
use crate::debug::Form;
use crate::llvm::{Opcode, Type, TypeKind, Value};
use crate::members::selected_member;

impl Body<'_, '_> {
    /// The base of a `getelementptr`, with its limits if it is a row.
    pub fn limited_to_row(&mut self, step: Value, base: Operand) -> Operand {
        let (row, ty) = (step.operand(0), step.indexed_type());
        let TypeKind::Array { element, length: 1.. } = ty.kind() else { return base };
        if !self.tells_limits() || step.operand_count() != 3 || !step.operand(1).is_zero() {
            return base;
        }
        let (may_be_row, is_first) = match row.opcode() {
            Some(Opcode::LLVMGetElementPtr) => (
                selected_member(self.unit.layout, row).is_none(),
                row.operand_count() > 2 && row.operand(row.operand_count() - 1).is_zero(),
            ),
            Some(Opcode::LLVMLoad | Opcode::LLVMPHI | Opcode::LLVMSelect) => (true, false),
            _ if row.is_call() => (!row.calls("llvm."), false),
            _ => (row.is_global_variable() && row.contents_type() != ty, true),
        };
        if !may_be_row || self.has_bounds_checks() && self.is_only_indexed(step, self.unit.layout.size(element)) {
            return base;
        }
        let size = Operand::constant(self.unit.layout.size(ty).into(), self.pointer_width());
        match step.users().any(|user| self.takes_as_text(user, step)) {
            true => self.marked(base, Mark::Member, size),
            false if is_first => base,
            false => self.marked(base, Mark::Row, size),
        }
    }

    /// A copy with the row's limits, if the pointer leads to a row and is taken for one to its elements of this size. No
    /// step to the first element shows that for a global's row, for one of variable length, or in a cast.
    pub fn element_of_row(&mut self, row: Value, size: u64) -> Lowered<Option<Operand>> {
        if !row.is(Opcode::LLVMGetElementPtr) || selected_member(self.unit.layout, row).is_some() {
            return Ok(None);
        }
        let ty = match (row.operand_count(), row.indexed_type().kind()) {
            (2, _) => row.indexed_type(),
            (3, TypeKind::Array { element, .. }) if !row.operand(2).is_zero() => element,
            _ => return Ok(None),
        };
        let bytes = match ty.kind() {
            TypeKind::Array { element, length: 1.. } if self.unit.layout.size(element) == size => {
                Operand::constant(self.unit.layout.size(ty).into(), self.pointer_width())
            }
            _ if self.unit.layout.size(ty) == size && self.steps_over_variable_rows(row) => {
                let length = self.size_operand(row.operand(1).operand(1))?;
                self.builder.binary_with(BinaryOperator::Multiply, length, size.into())
            }
            _ => return Ok(None),
        };
        let address = self.operand(row)?;
        Ok(Some(self.marked(address, Mark::Row, bytes)))
    }

    /// clang multiplies the index by the length of a row, at the place of the whole expression.
    fn steps_over_variable_rows(&mut self, step: Value) -> bool {
        let (matrix, index) = (step.operand(0), step.operand(1));
        let dimensions = match matrix.opcode() {
            _ if !index.is(Opcode::LLVMMul) || index.is_constant() || index.location() != step.location() => {
                return false;
            }
            Some(Opcode::LLVMAlloca) => 2,
            Some(Opcode::LLVMLoad) => 1,
            _ => return false,
        };
        self.place(matrix).is_some_and(|place| {
            matches!(&*self.unit.types.form(place.ty), Form::Array { lengths, .. }
                if lengths.len() == dimensions && lengths[dimensions - 1].is_none())
        })
    }

    /// The address of a global's row is a constant, in which clang has folded the step to its first element.
    pub fn lower_call_with_rows(&mut self, call: Value) -> Lowered<()> {
        let mut rows = Vec::new();
        for argument in Vec::from_iter(call.arguments().filter(|it| it.is_constant() && self.tells_limits())) {
            if let Some(size) = self.constant_row(argument)
                && self.takes_as_text(call, argument)
                && self.is_indexed(call, argument)
            {
                let address = self.operand(argument)?;
                let limited = self.limited(address, size);
                self.define(argument, &[limited])?;
                rows.push(argument);
            }
        }
        let result = self.lower_call(call);
        rows.iter().for_each(|row| _ = self.values.remove(row));
        result
    }

    /// Whether a constant argument names a row, and is no cast of the whole matrix. Of the index 0 only its check is left.
    fn is_indexed(&mut self, call: Value, pointer: Value) -> bool {
        if pointer.is(Opcode::LLVMGetElementPtr) {
            return pointer.indexed_type().kind() != TypeKind::Integer(8);
        }
        let earlier = Vec::from_iter(self.function.instructions().take_while(|it| *it != call));
        for instruction in earlier.into_iter().rev() {
            if self.order_in_source(instruction, call) == Some(Ordering::Less) {
                break;
            }
            if instruction.calls("__ubsan_handle_out_of_bounds") && instruction.operand(1).is_zero() {
                return true;
            }
        }
        false
    }

    /// The size of the row of characters that starts there.
    fn constant_row(&self, pointer: Value) -> Option<u64> {
        let (global, offset) = match pointer.is(Opcode::LLVMGetElementPtr) {
            true => (pointer.operand(0), address_step(self.unit.layout, pointer)?.bytes),
            false => (pointer, 0),
        };
        let whole = Some(global).filter(|it| it.is_global_variable())?.contents_type();
        let element = |ty: &Type| if let TypeKind::Array { element, .. } = ty.kind() { Some(element) } else { None };
        let mut rows = std::iter::successors(element(&whole), element);
        let size =
            self.unit.layout.size(rows.find(|row| element(row).is_some_and(|it| it.kind() == TypeKind::Integer(8)))?);
        (size >= 2 && offset % size as i64 == 0).then_some(size)
    }

    /// Whether this passes the pointer to the library as a `char *`.
    fn takes_as_text(&mut self, call: Value, pointer: Value) -> bool {
        let Some(callee) = call.called_function() else { return false };
        let file = self.unit.files.of_function(callee).file;
        let is_library = callee.is_declaration() || file.is_some_and(|file| self.unit.files.table[file].is_runtime);
        is_library && self.takes_characters(call, pointer)
    }
}
