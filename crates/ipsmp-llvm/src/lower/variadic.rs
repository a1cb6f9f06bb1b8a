//! Variadic functions.
//!
//! clang expands `va_arg` for the target's calling convention. So the caller lays the further
//! arguments out as x86 does on the stack, and `va_start` says that no register holds any.

use ipsmp_ir::{Fresh, Instruction, ObjectSource, Operand, Storage};

use super::body::Body;
use super::builder::{Lowered, unsupported};
use super::pieces::Part;
use crate::llvm::{Opcode, Type, TypeKind, Value};

/// The `va_list` of x86-64: how far the integer and the float registers are used, then the stack.
const INTEGER_REGISTERS_END: i128 = 48;
const FLOAT_REGISTERS_END: i128 = 176;
const LIST_SIZE: i128 = 24;

impl Body<'_, '_> {
    /// Returns the address of a call's arguments from `first` on.
    pub fn pass_variadic(&mut self, call: Value, first: usize) -> Lowered<Operand> {
        let (width, layout) = (self.pointer_width(), self.unit.layout);
        let size_of =
            |index, argument: Value| layout.size(call.attribute_type(index, "byval").unwrap_or(argument.ty()));
        let arguments: Vec<_> = call.arguments().enumerate().skip(first).collect();
        let (slot, is_i386) = (u64::from(width / 8), width == 32 && self.unit.is_x86());
        let (mut offsets, mut end, mut alignment) = (Vec::new(), 0_u64, 16);
        for &(index, argument) in &arguments {
            let own = match call.attribute_type(index, "byval") {
                _ if is_i386 => slot,
                Some(ty) => call.parameter_alignment(index).unwrap_or(layout.alignment(ty)),
                None => layout.alignment(integer_starting_with(argument).unwrap_or(argument.ty())),
            };
            alignment = alignment.max(own);
            offsets.push(end.next_multiple_of(own.max(slot)));
            end = offsets[offsets.len() - 1] + size_of(index, argument).next_multiple_of(slot);
        }
        let source = ObjectSource { alignment: Some(alignment), ..ObjectSource::default() };
        let area = self.allocate_with(Operand::constant(end.into(), width), Storage::Stack, Fresh::Zero, source);
        for (&(index, argument), offset) in arguments.iter().zip(offsets) {
            let target = self.builder.offset(area, offset as i64);
            if call.attribute_type(index, "byval").is_some() {
                let (source, size) =
                    (self.operand(argument)?, Operand::constant(size_of(index, argument).into(), width));
                self.builder.push(Instruction::CopyMemory { target, source, size, forbids_overlap: false });
            } else {
                self.parts(argument)?.into_iter().try_for_each(|part| self.store(target, part))?;
            }
        }
        Ok(area)
    }

    /// For the step by which `va_arg` aligns its place, where a register could have held the argument instead. The caller
    /// passes such a struct in pieces that do not show its alignment.
    pub fn refuse_aligned_pair(&self, aligned: Value) -> Lowered<()> {
        let mut choices = aligned.users().filter(|user| user.is(Opcode::LLVMPHI) && self.unit.is_x86());
        let is_va_arg = aligned.operand(0).is(Opcode::LLVMGetElementPtr) && aligned.operand(1).bits() == Some(-16);
        match is_va_arg && choices.any(|choice| choice.users().any(|user| user.calls("llvm.memcpy"))) {
            true => Err(unsupported("`va_arg` of a small struct that is aligned to 16 bytes")),
            false => Ok(()),
        }
    }

    pub fn start_variadic(&mut self, list: Value) -> Lowered<()> {
        let triple = self.unit.module.triple();
        let is_known = self.unit.is_x86()
            || self.pointer_width() == 32 && ["arm", "thumb", "riscv32"].iter().any(|it| triple.starts_with(it));
        let area =
            self.further_arguments.filter(|_| is_known && !triple.contains("windows") && !triple.ends_with("x32"));
        let area = area.ok_or_else(|| unsupported(format!("`va_start` for the target {triple}")))?;
        let list = self.operand(list)?;
        if self.pointer_width() == 32 {
            return self.store(list, Part { offset: 0, operand: area });
        }
        let registers = [INTEGER_REGISTERS_END, FLOAT_REGISTERS_END].map(|end| Operand::constant(end, 32));
        let fields = [(0, registers[0]), (32, registers[1]), (64, area), (128, Operand::constant(0, 64))];
        fields.into_iter().try_for_each(|(offset, operand)| self.store(list, Part { offset, operand }))
    }

    pub fn copy_variadic(&mut self, target: Value, source: Value) -> Lowered<()> {
        let size = Operand::constant(if self.pointer_width() == 32 { 4 } else { LIST_SIZE }, self.pointer_width());
        let (target, source) = (self.operand(target)?, self.operand(source)?);
        // For CBMC a `va_list` is a pointer, so a harness may make one of any size.
        let is_whole = if self.unit.options.conventions.has_lenient_calls {
            self.is_accessible(source, size)
        } else {
            Operand::boolean(true)
        };
        let copy = |body: &mut Self| {
            body.builder.push(Instruction::CopyMemory { target, source, size, forbids_overlap: false });
            Ok(())
        };
        match is_whole {
            Operand::Constant(_) => copy(self),
            _ => {
                self.when(is_whole, copy);
                Ok(())
            }
        }
    }
}

/// clang passes a 128-bit integer in halves, which it loads from a local of that type.
fn integer_starting_with(argument: Value) -> Option<Type> {
    let half = argument.is(Opcode::LLVMLoad).then(|| argument.operand(0))?;
    let is_first = half.is(Opcode::LLVMGetElementPtr) && half.operand_count() == 3 && half.operand(2).is_zero();
    let whole = is_first.then(|| half.operand(0)).filter(|it| it.is(Opcode::LLVMAlloca))?.allocated_type();
    matches!(whole.kind(), TypeKind::Integer(65..)).then_some(whole)
}
