//! A pointer into a row of a matrix must stay in that row (C17 6.5.6p8).
//!
//! One into the first row is also how programs walk the whole matrix. So it is held only where the library takes it
//! for a string.

use ipsmp_ir::Operand;

use super::body::Body;
use super::builder::Lowered;
use super::pieces::address_step;
use super::signature::source_types;
use crate::debug::Form;
use crate::llvm::{Opcode, Type, TypeKind, Value};
use crate::members::selected_member;

impl Body<'_, '_> {
    /// The base of a `getelementptr`, with its limits if it is a row.
    pub fn limited_to_row(&mut self, step: Value, base: Operand) -> Operand {
        let (row, ty) = (step.operand(0), step.indexed_type());
        let TypeKind::Array { element, length: 2.. } = ty.kind() else { return base };
        if !self.tells_limits() || step.operand_count() != 3 || !step.operand(1).is_zero() {
            return base;
        }
        let is_held = match row.opcode() {
            Some(Opcode::LLVMGetElementPtr) if selected_member(self.unit.layout, row).is_some() => false,
            Some(Opcode::LLVMGetElementPtr) if !row.operand(row.operand_count() - 1).is_zero() => true,
            Some(Opcode::LLVMLoad) => true,
            _ if row.is(Opcode::LLVMGetElementPtr) || row.is_global_variable() && row.contents_type() != ty => {
                step.users().any(|user| self.takes_as_text(user, step))
            }
            _ => false,
        };
        let is_checked = self.has_bounds_checks() && self.is_only_indexed(step, self.unit.layout.size(element));
        if is_held && !is_checked { self.limited(base, self.unit.layout.size(ty)) } else { base }
    }

    /// The address of a global's row is a constant, in which clang has folded the step to its first element.
    pub fn lower_call_with_rows(&mut self, call: Value) -> Lowered<()> {
        let mut rows = Vec::new();
        for argument in Vec::from_iter(call.arguments().filter(|it| it.is_constant() && self.tells_limits())) {
            if let Some(size) = self.constant_row(argument).filter(|_| self.takes_as_text(call, argument)) {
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
        if !callee.is_declaration() && !file.is_some_and(|file| self.unit.files.table[file].is_runtime) {
            return false;
        }
        let types = &mut self.unit.types;
        call.arguments().zip(source_types(callee).into_iter().skip(1)).any(|(argument, ty)| {
            let target = ty.filter(|_| argument == pointer).and_then(|ty| types.target(ty));
            target.is_some_and(|target| matches!(*types.form(target), Form::Scalar { size: 1, .. }))
        })
    }
}
