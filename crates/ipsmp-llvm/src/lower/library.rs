//! The library functions that are lowered directly. The rest have models in `runtime/library`.

use std::ops::Range;

use ipsmp_ir::{
    Callee, Comparison, Expression, Fresh, InputKind, Instruction, ObjectSource, Operand, SourceType, Storage,
    Terminator, View,
};

use super::body::Body;
use super::builder::{Builder, Lowered, unsupported};
use super::floats::require_float;
use super::roles::Library;
use super::streams::stores_count;
use super::unit::{Unit, function_name};
use crate::llvm::{Opcode, TypeKind, Value};

impl Body<'_, '_> {
    pub fn call_library(&mut self, call: Value, callee: Value, function: Library) -> Lowered<()> {
        let (name, arguments) = (function_name(callee), call.arguments().collect::<Vec<_>>());
        let mismatch = || unsupported(format!("a call of `{name}` with the wrong types"));
        let is_integer = |value: Value| matches!(value.ty().kind(), TypeKind::Integer(_));
        let result = match (function, &arguments[..]) {
            (Library::Abort, _) => return Err(Terminator::Exit),
            (Library::Exit, _) => {
                run_exit_handlers(self.unit, &mut self.builder);
                return Err(Terminator::Exit);
            }
            (Library::Allocate(index), _) => {
                let (size, source) =
                    (self.size_operand(*arguments.get(index).ok_or_else(mismatch)?)?, self.heap_source(call));
                self.allocate(size, Storage::Heap, source)
            }
            (Library::AllocateZeroed, &[count, element]) => {
                let size = match (self.size_operand(count)?, self.size_operand(element)?) {
                    (Operand::Constant(count), Operand::Constant(element))
                        if count.value.max(element.value) < 1 << 15 =>
                    {
                        Operand::constant(count.value * element.value, count.width)
                    }
                    (count, element) => self.array_size(count, element),
                };
                let source = self.heap_source(call);
                self.allocate_with(size, Storage::Heap, Fresh::Zero, source)
            }
            (Library::AllocateOnStack, &[size]) => {
                let size = self.size_operand(size)?;
                self.allocate(size, Storage::Stack, ObjectSource::default())
            }
            (Library::Reallocate, &[old, size]) => self.reallocate(call, old, size)?,
            (Library::Free, &[address, ..]) => {
                let address = self.address(address)?;
                self.builder.push(Instruction::Free(address));
                return Ok(());
            }
            (Library::CopyMemory, &[target, source, size, ..]) => self.copy_memory(target, source, size)?,
            (Library::FillMemory, &[target, byte, size, ..]) => self.fill_memory(target, byte, size)?,
            (Library::Absolute, &[value]) if is_integer(value) && value.ty() == call.ty() => {
                let value = self.operand(value)?;
                self.builder.absolute(value, self.signed_overflow())
            }
            (Library::Float(operator), &[value]) if value.ty() == call.ty() => {
                require_float(value.ty())?;
                let value = self.operand(value)?;
                self.builder.float(operator, &[value])
            }

            (Library::Scan(format), _) if is_integer(call) => {
                return self.scan(call, name.trim_start_matches("__isoc99_"), format);
            }

            (Library::Print { format, .. }, _) if arguments.get(format).is_some_and(|format| stores_count(*format)) => {
                return Err(unsupported(format!("`%n` in the format of `{name}`")));
            }
            (Library::Print { to_buffer, .. }, _) => return self.approximate(call, &name, 0..to_buffer.into()),
            (Library::Writes(first, end), _) => return self.approximate(call, &name, first..end),
            _ => return Err(mismatch()),
        };
        if !call.is_used() {
            return Ok(());
        }
        if self.lane(call.ty())?.width != self.builder.width(result) {
            return Err(mismatch());
        }
        self.define(call, &[result])
    }

    /// Lets a proof go on past a function that has no model. `written` are indices of arguments.
    pub fn approximate(&mut self, call: Value, name: &str, written: Range<usize>) -> Lowered<()> {
        let kind = InputKind::Unmodelled { function: name.trim_start_matches("__isoc99_").to_owned() };
        for argument in call.arguments().take(written.end).skip(written.start) {
            let (address, site) = (self.address(argument)?, self.unit.input(kind.clone(), self.builder.location));
            self.builder.push(Instruction::Clobber { address, site });
        }
        if call.is_used() {
            let parts = self.inputs(&kind, &self.pieces(call.ty())?);
            self.values.insert(call, parts);
        }
        Ok(())
    }

    /// Takes a new object to be an array of what the pointer that receives it points to.
    fn heap_source(&mut self, call: Value) -> ObjectSource {
        let mut layout = || {
            let store = call.users().find(|user| user.is(Opcode::LLVMStore) && user.operand(0) == call)?;
            let (place, size) = (self.place(store.operand(1))?, (self.pointer_width() / 8).into());
            let pointer = self.unit.types.scalar_at(place, size)?;
            let element = self.unit.types.target(pointer).and_then(|target| self.unit.types.layout(target))?;
            let is_single =
                call.arguments().len() == 1 && call.operand(0).bits().map(|size| size as u64) == element.size();
            Some(if is_single { element } else { SourceType::Array { element, length: None }.into() })
        };
        ObjectSource { name: None, layout: layout() }
    }

    fn reallocate(&mut self, call: Value, old: Value, size: Value) -> Lowered<Operand> {
        let (old, size, source) = (self.address(old)?, self.size_operand(size)?, self.heap_source(call));
        let new = self.allocate(size, Storage::Heap, source);
        let condition = self.builder.compare(Comparison::NotEqual, old, self.builder.number(0, old));
        let (then, otherwise) = (self.builder.add_block(), self.builder.add_block());
        self.builder.terminate(Terminator::Branch { condition, then, otherwise });
        self.builder.enter(then);
        let old_size = self.builder.compute(Expression::ObjectSize(old), self.pointer_width(), View::Unsigned);
        let kept = self.builder.minimum(View::Unsigned, old_size, size);
        self.builder.push(Instruction::CopyMemory { target: new, source: old, size: kept });
        self.builder.push(Instruction::Free(old));
        self.builder.terminate(Terminator::Jump(otherwise));
        self.builder.enter(otherwise);
        Ok(new)
    }
}

/// Runs what `atexit` registered, and then the destructors.
pub fn run_exit_handlers(unit: &mut Unit, builder: &mut Builder) {
    let destructors = by_priority(unit, "llvm.global_dtors").into_iter().rev();
    let handlers = unit.module.function("__ipsmp_run_exit_handlers").into_iter().chain(destructors);
    call_each(unit, builder, handlers);
}

pub fn run_constructors(unit: &mut Unit, builder: &mut Builder) {
    let constructors = by_priority(unit, "llvm.global_ctors");
    call_each(unit, builder, constructors.into_iter());
}

fn by_priority(unit: &Unit, table: &str) -> Vec<Value> {
    let mut entries = unit.module.table(table);
    entries.retain(|entry| entry.operand_count() > 1);
    entries.sort_by_key(|entry| entry.operand(0).bits());
    entries.iter().map(|entry| entry.operand(1).resolved()).filter(|function| function.is_function()).collect()
}

fn call_each(unit: &mut Unit, builder: &mut Builder, functions: impl Iterator<Item = Value>) {
    for function in functions {
        match unit
            .signature(function)
            .ok()
            .filter(|signature| signature.parameters.is_empty() && !function.contents_type().is_variadic())
        {
            Some(signature) => {
                let results =
                    signature.results.iter().map(|piece| builder.temporary(piece.width, piece.view)).collect();
                let callee = Callee::Direct(unit.function_address(function));
                builder.push(Instruction::Call { callee, arguments: Vec::new(), results });
            }
            None => {
                builder.require(Operand::boolean(false), unsupported("a constructor or destructor with parameters"))
            }
        }
    }
}
