//! `malloc`, `new` and their kin.

use std::collections::BTreeSet;

use ipsmp_ir::{
    Allocator, BinaryOperator, Comparison, Errors, Expression, Fresh, InputKind, Instruction, ObjectProperty,
    ObjectSource, Operand, Scalar, SourceType, Storage, Subject, Terminator, Usage, View,
};

use super::body::Body;
use super::builder::{Lowered, unsupported};
use super::origins::origins;
use super::roles::{ALIGNED, Library, NOTHROW, Role, split_form};
use crate::llvm::{Opcode, Value};

pub const PAGE: u64 = 4096;
/// No processor gives a program more than this.
const ADDRESS_SPACE: i128 = 1 << 56;
/// Linux's `ENOMEM`.
const OUT_OF_MEMORY: i128 = 12;

impl Body<'_, '_> {
    pub fn allocate_on_heap(&mut self, call: Value, size: Value) -> Lowered<Operand> {
        let (size, source) = (self.size_operand(size)?, self.heap_source(call));
        let fits = self.size_fits(size);
        Ok(self.unless_allocation_fails(call, fits, |body| body.allocate(size, Storage::Heap, source.clone())))
    }

    pub fn allocate_for_new(&mut self, call: Value, size: Value) -> Lowered<Operand> {
        if call.called().name().ends_with(NOTHROW) {
            return self.allocate_on_heap(call, size);
        }
        let (size, source) = (self.size_operand(size)?, self.heap_source(call));
        if !self.may_refuse(size, self.builder.number(1, size)) {
            return Ok(self.allocate(size, Storage::Heap, source));
        }
        let fits = self.array_fits(size, self.builder.number(1, size), self.largest_request());
        let result = self.builder.temporary(self.pointer_width(), View::Pointer);
        self.either(fits, |body, fits| {
            let object = if fits {
                body.allocate(size, Storage::Heap, source.clone())
            } else {
                body.throw_bad_alloc()?;
                body.note_failure();
                body.builder.number(0, size)
            };
            body.builder.assign(result, object);
            Ok(())
        });
        Ok(result.into())
    }

    /// `None` where the property or the proof says that every request is granted.
    fn size_fits(&mut self, size: Operand) -> Option<Operand> {
        self.can_be_granted(size, self.builder.number(1, size))
    }

    fn can_be_granted(&mut self, count: Operand, element: Operand) -> Option<Operand> {
        let may_fail = self.unit.options.allocation_may_fail || self.may_refuse(count, element);
        may_fail.then(|| self.array_fits(count, element, self.largest_request()))
    }

    fn may_refuse(&self, count: Operand, element: Operand) -> bool {
        let size = count
            .as_constant()
            .zip(element.as_constant())
            .and_then(|(count, element)| count.value.checked_mul(element.value));
        !size.is_some_and(|size| (0..=self.largest_request()).contains(&size)) && !self.grants_any_size()
    }

    fn largest_request(&self) -> i128 {
        if self.unit.options.conventions.object_bits.is_some() {
            self.largest_size()
        } else {
            self.largest_size().min(ADDRESS_SPACE)
        }
    }

    /// Gives null where the request does not fit, or where it may fail and does.
    fn unless_allocation_fails(
        &mut self,
        call: Value,
        fits: Option<Operand>,
        mut allocate: impl FnMut(&mut Self) -> Operand,
    ) -> Operand {
        let Some(mut succeeds) = fits else { return allocate(self) };
        if self.unit.options.allocation_may_fail {
            // A harness must make the function fail that the program calls. It cannot reach a model's helper.
            let is_model = self.builder.location.file.is_some_and(|file| self.unit.files.table[file].is_runtime);
            let function = if is_model { self.function } else { call.called() }.source_name();
            let kind = match is_model && self.function.is_static() {
                true => InputKind::Library { function },
                false => InputKind::AllocationFailure { function },
            };
            let fails = self.input(kind, Scalar::TRUTH);
            succeeds = self.builder.choose(fails, Operand::boolean(false), succeeds);
        }
        let result = self.builder.temporary(self.pointer_width(), View::Pointer);
        self.either(succeeds, |body, succeeds| {
            let object = if succeeds { allocate(body) } else { Operand::constant(0, body.pointer_width()) };
            body.builder.assign(result, object);
            if succeeds {
                return Ok(());
            }
            body.note_failure();
            body.set_errno(|_| Operand::constant(OUT_OF_MEMORY, 32))
        });
        result.into()
    }

    /// Versions of glibc differ on an alignment that is no power of two.
    pub fn allocate_aligned(&mut self, call: Value, asked: Value, size: Value) -> Lowered<Operand> {
        let alignment = self.size_operand(asked)?;
        let below = self.builder.binary_with(BinaryOperator::Subtract, alignment, 1);
        let changed = self.builder.binary(BinaryOperator::Xor, alignment, below);
        let is_power = self.builder.is_less(View::Unsigned, below, changed);
        self.builder.require(is_power, unsupported("an alignment that is no power of two"));
        // Each choice below is an object of its own. CBMC has no check of alignment, so its proofs leave that open.
        if asked.bits().is_some() || self.unit.options.conventions.has_lenient_library {
            return self.allocate_on_heap(call, size);
        }
        let (size, source) = (self.size_operand(size)?, self.heap_source(call));
        let (fits, choices) = (self.size_fits(size), self.possible_alignments(asked));
        // All objects from one instruction have the same alignment.
        Ok(self.unless_allocation_fails(call, fits, |body| {
            let (result, after) =
                (body.builder.temporary(body.pointer_width(), View::Pointer), body.builder.add_block());
            for &choice in &choices {
                let most = body.builder.number(choice.into(), alignment);
                let is_enough = body.builder.compare(Comparison::UnsignedLessOrEqual, alignment, most);
                body.when(is_enough, |body| {
                    let source = ObjectSource { alignment: Some(choice), ..source.clone() };
                    let block = body.allocate(size, Storage::Heap, source);
                    body.builder.assign(result, block);
                    Err(Terminator::Jump(after))
                });
            }
            body.builder.terminate(unsupported("a computed alignment of more than a page"));
            body.builder.enter(after);
            result.into()
        }))
    }

    /// Those of the constants that the value may be a copy of, or else all up to a page.
    fn possible_alignments(&self, asked: Value) -> BTreeSet<u64> {
        let constant = |origin: &Value| origin.bits().map(|bits| bits as u64);
        let constants = origins(asked).and_then(|origins| origins.iter().map(constant).collect::<Option<Vec<_>>>());
        let asked = constants.unwrap_or_else(|| (0..=PAGE.ilog2()).map(|power| 1 << power).collect());
        let least = ipsmp_ir::eval::pointers::heap_alignment(self.pointer_width());
        asked.into_iter().filter(|it| it.is_power_of_two()).map(|it| it.max(least)).collect()
    }

    /// Gives null if no object can be so large, unless SV-COMP's rule holds that every allocation succeeds.
    pub fn allocate_zeroed(&mut self, call: Value, count: Value, element: Value) -> Lowered<Operand> {
        let (count, element, source) = (self.size_operand(count)?, self.size_operand(element)?, self.heap_source(call));
        let small = count
            .as_constant()
            .zip(element.as_constant())
            .filter(|(count, element)| count.value.max(element.value) < 1 << 15);
        let fits = self.can_be_granted(count, element).or_else(|| {
            let may_overflow = small.is_none() && self.unit.options.specification.errors == Errors::Assertions;
            may_overflow.then(|| self.array_fits(count, element, self.largest_size()))
        });
        Ok(self.unless_allocation_fails(call, fits, |body| {
            let size = match small {
                Some((count, element)) => Operand::constant(count.value * element.value, count.width),
                None if fits.is_some() => body.builder.binary(BinaryOperator::Multiply, count, element),
                None => body.array_size(count, element),
            };
            body.allocate_with(size, Storage::Heap, Fresh::Zero, source.clone())
        }))
    }

    /// As glibc does it: a size of zero frees the old object, if there is one, and gives null.
    pub fn reallocate(&mut self, call: Value, old: Value, size: Value) -> Lowered<Operand> {
        let (old, size, source) = (self.address(old)?, self.size_operand(size)?, self.heap_source(call));
        self.note(Subject::Release(Allocator::Malloc), &[old]);
        self.note_use(Usage::Free, old, size);
        let (has_old, is_empty) =
            (self.builder.is_nonzero(old), self.builder.compare(Comparison::Equal, size, self.builder.number(0, size)));
        let only_frees = self.builder.binary(BinaryOperator::And, has_old, is_empty);
        let result = self.builder.temporary(self.pointer_width(), View::Pointer);
        self.either(only_frees, |body, only_frees| {
            let new = if only_frees {
                body.builder.push(Instruction::Free(old));
                body.builder.number(0, old)
            } else {
                let fits = body.size_fits(size);
                body.unless_allocation_fails(call, fits, |body| body.move_block((old, has_old), size, source.clone()))
            };
            body.builder.assign(result, new);
            Ok(())
        });
        Ok(result.into())
    }

    fn move_block(&mut self, (old, has_old): (Operand, Operand), size: Operand, source: ObjectSource) -> Operand {
        let new = self.allocate(size, Storage::Heap, source);
        self.when(has_old, |body| {
            let old_size = Expression::Object(ObjectProperty::Size, old);
            let old_size = body.builder.compute(old_size, body.pointer_width(), View::Unsigned);
            let kept = body.builder.minimum(View::Unsigned, old_size, size);
            if body.covers(ipsmp_ir::Hazard::InvalidAccess) {
                body.note(Subject::Cue(ipsmp_ir::Cue::Move), &[]);
            }
            body.builder.push(Instruction::CopyMemory { target: new, source: old, size: kept, forbids_overlap: false });
            body.builder.push(Instruction::Free(old));
            // The new object may lie where the old one did. Only an allocation after the `Free` says so.
            let after =
                body.allocate_with(body.builder.number(0, old), Storage::Lent, Fresh::Zero, ObjectSource::default());
            body.builder.push(Instruction::Free(after));
            Ok(())
        });
        new
    }

    /// Takes a new object to be an array of what the pointer that receives it points to.
    pub fn heap_source(&mut self, call: Value) -> ObjectSource {
        let mut layout = || {
            let store = call.users().find(|user| user.is(Opcode::LLVMStore) && user.operand(0) == call)?;
            let (place, size) = (self.place(store.operand(1))?, (self.pointer_width() / 8).into());
            let pointer = self.unit.types.scalar_at(place, size)?;
            let element = self.unit.types.target(pointer).and_then(|target| self.unit.types.layout(target))?;
            let is_single =
                call.arguments().len() == 1 && call.operand(0).bits().map(|size| size as u64) == element.size();
            Some(if is_single { element } else { SourceType::Array { element, length: None }.into() })
        };
        let layout = layout();
        let least = ipsmp_ir::eval::pointers::heap_alignment(self.pointer_width());
        let alignment = match self.unit.role(call.called()) {
            Role::Library(Library::AllocateAligned) => call.operand(0).bits().map(|asked| least.max(asked as u64)),
            Role::Library(Library::New(_)) if call.called().name().contains(ALIGNED) => {
                call.operand(1).bits().map(|asked| least.max(asked as u64))
            }
            _ if call.called().name() == "valloc" => Some(PAGE),
            _ => Some(least),
        };
        let allocator = match self.unit.role(call.called()) {
            Role::Library(Library::New(allocator)) => Some(allocator),
            Role::Library(_) => Some(Allocator::Malloc),
            _ => None,
        };
        ObjectSource { name: None, layout, alignment: alignment.filter(|it| it.is_power_of_two()), allocator }
    }

    /// The program's own function that the library's `operator new` or `operator delete` comes down to.
    pub fn replacement_of(&self, callee: Value) -> Lowered<Option<Value>> {
        let mut name = &*callee.name();
        if let Some((plain, form)) = split_form(name).filter(|it| !it.1.is_empty()) {
            let is_replaced = |other: Value| {
                let is_related = |(stem, its_form): (&str, &str)| {
                    stem[..3] == plain[..3] && its_form.contains(ALIGNED) == form.contains(ALIGNED)
                };
                !other.is_declaration() && split_form(&other.name()).is_some_and(is_related)
            };
            if self.unit.module.functions().any(is_replaced) {
                return Err(unsupported("a form of `new` or `delete` in a program that replaces another form of it"));
            }
        }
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
