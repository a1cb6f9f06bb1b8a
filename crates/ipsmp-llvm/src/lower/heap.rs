//! `malloc` and its kin.

use ipsmp_ir::{
    BinaryOperator, Comparison, Errors, Expression, Fresh, Instruction, ObjectProperty, ObjectSource, Operand,
    SourceType, Storage, View,
};

use super::body::Body;
use super::builder::{Lowered, unsupported};
use crate::llvm::{Opcode, Value};

/// Linux's `ENOMEM`.
const OUT_OF_MEMORY: i128 = 12;

impl Body<'_, '_> {
    pub fn allocate_on_heap(&mut self, call: Value, size: Value) -> Lowered<Operand> {
        let (size, source) = (self.size_operand(size)?, self.heap_source(call));
        Ok(self.allocate(size, Storage::Heap, source))
    }

    /// Versions of glibc differ on an alignment that is no power of two.
    pub fn allocate_aligned(&mut self, call: Value, alignment: Value, size: Value) -> Lowered<Operand> {
        let alignment = self.size_operand(alignment)?;
        let below = self.builder.binary_with(BinaryOperator::Subtract, alignment, 1);
        let changed = self.builder.binary(BinaryOperator::Xor, alignment, below);
        let is_power = self.builder.is_less(View::Unsigned, below, changed);
        self.builder.require(is_power, unsupported("an alignment that is no power of two"));
        self.allocate_on_heap(call, size)
    }

    /// Gives null if no object can be so large, unless SV-COMP's rule holds that every allocation succeeds.
    pub fn allocate_zeroed(&mut self, call: Value, count: Value, element: Value) -> Lowered<Operand> {
        let (count, element, source) = (self.size_operand(count)?, self.size_operand(element)?, self.heap_source(call));
        let allocate = |body: &mut Self, size| body.allocate_with(size, Storage::Heap, Fresh::Zero, source.clone());
        if let (Operand::Constant(count), Operand::Constant(element)) = (count, element)
            && count.value.max(element.value) < 1 << 15
        {
            return Ok(allocate(self, Operand::constant(count.value * element.value, count.width)));
        }
        if self.unit.options.specification.errors != Errors::Assertions {
            let size = self.array_size(count, element);
            return Ok(allocate(self, size));
        }
        let (fits, result) =
            (self.array_fits(count, element), self.builder.temporary(self.pointer_width(), View::Pointer));
        self.either(fits, |body, fits| {
            if !fits {
                body.builder.assign(result, Operand::constant(0, body.pointer_width()));
                return body.set_errno(|_| Operand::constant(OUT_OF_MEMORY, 32));
            }
            let size = body.builder.binary(BinaryOperator::Multiply, count, element);
            let object = allocate(body, size);
            body.builder.assign(result, object);
            Ok(())
        });
        Ok(result.into())
    }

    /// As glibc does it: a size of zero frees the old object, if there is one, and gives null.
    pub fn reallocate(&mut self, call: Value, old: Value, size: Value) -> Lowered<Operand> {
        let (old, size, source) = (self.address(old)?, self.size_operand(size)?, self.heap_source(call));
        let (has_old, is_empty) =
            (self.builder.is_nonzero(old), self.builder.compare(Comparison::Equal, size, self.builder.number(0, size)));
        let only_frees = self.builder.binary(BinaryOperator::And, has_old, is_empty);
        let (result, null) = (self.builder.temporary(self.pointer_width(), View::Pointer), self.builder.number(0, old));
        self.either(only_frees, |body, only_frees| {
            let new = if only_frees { null } else { body.allocate(size, Storage::Heap, source.clone()) };
            body.when(has_old, |body| {
                if !only_frees {
                    let old_size = Expression::Object(ObjectProperty::Size, old);
                    let old_size = body.builder.compute(old_size, body.pointer_width(), View::Unsigned);
                    let kept = body.builder.minimum(View::Unsigned, old_size, size);
                    body.builder.push(Instruction::CopyMemory { target: new, source: old, size: kept });
                }
                body.builder.push(Instruction::Free(old));
                // The new object may lie where the old one did. Only an allocation after the `Free` says so.
                let after = body.allocate_with(null, Storage::Heap, Fresh::Zero, ObjectSource::default());
                body.builder.push(Instruction::Free(after));
                Ok(())
            });
            body.builder.assign(result, new);
            Ok(())
        });
        Ok(result.into())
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

    /// The program's own function that the library's `operator new` or `operator delete` comes down to.
    pub fn replacement_of(&self, callee: Value) -> Lowered<Option<Value>> {
        let mut name = &*callee.name();
        loop {
            name = match name {
                "_Znam" => "_Znwm",
                "_Znaj" => "_Znwj",
                "_Znwm" | "_Znwj" => "malloc",
                "_ZdaPvm" | "_ZdaPvj" => "_ZdaPv",
                "_ZdaPv" | "_ZdlPvm" | "_ZdlPvj" => "_ZdlPv",
                "_ZdlPv" => "free",
                _ => return Ok(None),
            };
            match self.unit.module.function(name).filter(|function| !function.is_declaration()) {
                // The library would try it again, or throw, if it gave null.
                Some(_) if name == "malloc" => {
                    return Err(unsupported("`new` in a program with a `malloc` of its own"));
                }
                Some(function) => return Ok(Some(function)),
                None => {}
            }
        }
    }
}
