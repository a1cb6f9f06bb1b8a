//! Pointer arithmetic, and what the checks must know of addresses: wraps, members and alignment.

use ipsmp_ir::{
    BinaryOperator, Comparison, Expression, Hazard, Mark, Operand, Overflow, Rule, SourceType, Subject, View,
};

use super::body::Body;
use super::builder::{Lowered, unsupported};
use super::pieces::address_step;
use super::sanitisers::is_pointer_check;
use super::scopes::bases_of;
use super::views::predicate_view;
use crate::catalogue::is_inside_stream;
use crate::llvm::{Opcode, Predicate, Type, TypeKind, Value};
use crate::members::{annotated_array, distance_to_next_field, selected_member};

/// How the source reads the index of pointer arithmetic. LLVM's own is always signed.
#[derive(Clone, Copy, PartialEq)]
enum Index {
    Signed,
    Added,
    /// It is the negation of an unsigned one.
    Subtracted,
}

impl Body<'_, '_> {
    pub fn lower_element_pointer(&mut self, pointer: Value) -> Lowered<()> {
        if is_inside_stream(pointer) {
            return Err(unsupported("the members of the C library's `FILE`"));
        }
        let step = address_step(self.unit.layout, pointer).ok_or_else(|| unsupported("a vector of addresses"))?;
        let is_field = pointer.indexed_type().kind() == TypeKind::Struct && pointer.operand_count() > 2;
        if is_field && !is_element(pointer.operand(0), pointer.indexed_type()) {
            // A flexible member lies beyond the size of its struct.
            let member = selected_member(self.unit.layout, pointer).map(Type::kind);
            let is_flexible = matches!(member, Some(TypeKind::Array { length: 0, .. }));
            let size = self.unit.layout.size(pointer.indexed_type()) + u64::from(is_flexible);
            self.note_record(pointer.operand(0), size)?;
        }
        let (base, width) = (self.operand(pointer.operand(0))?, self.pointer_width());
        let indices = step.indices.iter().map(|(index, scale)| Ok((self.operand(*index)?, *scale)));
        let indices = indices.collect::<Lowered<Vec<_>>>()?;
        let base = self.limited_to_row(pointer, base);
        self.note_wrap(pointer)?;
        let bytes = if width == 32 { (step.bytes as i32).into() } else { step.bytes };
        let address = match indices.is_empty() {
            true => self.builder.offset(base, bytes),
            false if self.may_wrap_around(pointer) => {
                let origin = self.builder.number(0, base);
                let right =
                    self.builder.compute(Expression::Offset { base: origin, bytes, indices }, width, View::Signed);
                let sum =
                    Expression::Binary { operator: BinaryOperator::Add, overflow: Overflow::Wraps, left: base, right };
                self.builder.compute(sum, width, View::Pointer)
            }
            false => self.builder.compute(Expression::Offset { base, bytes, indices }, width, View::Pointer),
        };
        let address = self.limited_to_member(pointer, address, selected_member(self.unit.layout, pointer));
        self.define(pointer, &[address])?;
        if step.indices.is_empty() && bytes < -1 {
            self.note_step_back(pointer)?;
        }
        Ok(())
    }

    /// This may be `container_of`, where no variable and no field shows the struct's type.
    fn note_step_back(&mut self, pointer: Value) -> Lowered<()> {
        let ty = pointer.indexed_type();
        if ty.kind() == TypeKind::Struct {
            return self.note_record(pointer, self.unit.layout.size(ty));
        }
        let Some(user) = pointer.only_user().filter(|_| ty.kind() == TypeKind::Integer(8)) else { return Ok(()) };
        // `offsetof` is unsigned.
        let is_offset = index_reading(pointer) == Some(Index::Subtracted);
        let steps_out = match user.opcode() {
            Some(Opcode::LLVMStore | Opcode::LLVMRet) => {
                is_offset && user.operand(0) == pointer && self.keeps_as_void(user)
            }
            _ => user.is_call() && (is_offset || !self.takes_characters(user, pointer)),
        };
        if steps_out { self.note_record(pointer, self.largest_size() as u64 / 2) } else { Ok(()) }
    }

    /// An annotation that says that its operand is a member; see [`crate::members`].
    pub fn lower_member(&mut self, annotation: Value) -> Lowered<()> {
        let address = self.operand(annotation.operand(0))?;
        let address = self.limited_to_member(annotation, address, annotated_array(self.unit.layout, annotation));
        self.define(annotation, &[address])
    }

    /// Under `-fwrapv` a pointer may leave its object, and a program may test for that. The optimiser
    /// drops `inbounds` from much else, so there only an ordering counts as such a test.
    fn may_wrap_around(&self, pointer: Value) -> bool {
        let may_test = |user: Value| match user.opcode() {
            Some(Opcode::LLVMICmp) => predicate_view(user.predicate()).is_some() || !self.is_optimised,
            Some(Opcode::LLVMLoad | Opcode::LLVMGetElementPtr) => false,
            Some(Opcode::LLVMStore) => user.operand(0) == pointer && !self.is_optimised,
            _ => !self.is_optimised,
        };
        !pointer.is_in_bounds() && pointer.users().any(may_test)
    }

    /// The distance, as the source means it, must be one that an object can have.
    fn note_wrap(&mut self, pointer: Value) -> Lowered<()> {
        let reading = match pointer.is_constant() {
            true => (self.covers(Hazard::Undefined) && !self.is_optimised && pointer.is_in_bounds())
                .then_some(Index::Signed),
            false => self.has_sanitisers().then(|| index_reading(pointer)).flatten(),
        };
        let Some(reading) = reading else { return Ok(()) };
        let element = match (pointer.operand_count(), pointer.indexed_type().kind()) {
            (2, _) => pointer.indexed_type(),
            (3, TypeKind::Array { element, length }) if length <= 1 || !self.has_bounds_checks() => element,
            _ => return Ok(()),
        };
        let index = pointer.operand(pointer.operand_count() - 1);
        let (scale, width) = (self.unit.layout.size(element).max(1), self.pointer_width());
        let most = ((1_i128 << (width - 1)) - 1) / i128::from(scale);
        let (least, most) = match reading {
            Index::Signed => (-most - 1, most),
            Index::Added => (0, most),
            Index::Subtracted => (-most, 0),
        };
        for holds in self.lies_between(index, least, most)? {
            self.note(Subject::Rule(Rule::NoPointerWrap), &[holds]);
        }
        // clang cuts a wide index at the place of the whole expression, and a cast has a place of its own.
        if index.is(Opcode::LLVMTrunc) && !index.is_constant() && index.location() == pointer.location() {
            let wide = index.operand(0);
            let is_in_macro = !wide.is_constant() && wide.opcode().is_some() && wide.location() == index.location();
            for holds in self.lies_between(wide, least, most)? {
                match is_in_macro {
                    true => self.builder.require(holds, unsupported("an index that a macro may cut without a cast")),
                    false => self.note(Subject::Rule(Rule::NoPointerWrap), &[holds]),
                }
            }
        }
        Ok(())
    }

    /// The conditions for it that may fail.
    fn lies_between(&mut self, index: Value, least: i128, most: i128) -> Lowered<Vec<Operand>> {
        let ((lowest, highest), value) = (range_of(index), self.operand(index)?);
        let mut pairs = Vec::new();
        if lowest < least {
            pairs.push((self.builder.number(least, value), value));
        }
        if highest > most {
            pairs.push((value, self.builder.number(most, value)));
        }
        Ok(pairs
            .into_iter()
            .map(|(lower, upper)| self.builder.compare(Comparison::SignedLessOrEqual, lower, upper))
            .collect())
    }

    /// `array` is the type of the member that `pointer` points to, if that is an array.
    fn limited_to_member(&mut self, pointer: Value, address: Operand, array: Option<Type>) -> Operand {
        let Some(TypeKind::Array { element, length }) = array.filter(|_| self.tells_limits()).map(Type::kind) else {
            return address;
        };
        // An array of one element at the end of a struct is an old way to write a flexible one.
        if length <= 1 && !self.has_member_after(pointer) {
            return self.limited(address, 0);
        }
        let size = length * self.unit.layout.size(element);
        if size == 0 || !pointer.is_constant() && self.is_only_indexed(pointer, size) {
            return address;
        }
        self.limited(address, size)
    }

    /// LLVM's types have fields for padding too.
    fn has_member_after(&mut self, member: Value) -> bool {
        let distance = distance_to_next_field(self.unit.layout, member);
        let next = distance.and_then(|distance| Some(self.place(member)?.moved(distance as i64)));
        next.is_some_and(|next| !self.unit.types.has_bit_field_at(next))
    }

    /// A copy of the address that may be used only for so many bytes. 0 stands for all that follow.
    pub fn limited(&mut self, address: Operand, size: u64) -> Operand {
        self.marked(address, Mark::Member, Operand::constant(size.into(), self.pointer_width()))
    }

    /// A copy of the address, with a mark that takes a size.
    pub fn marked(&mut self, address: Operand, mark: Mark, size: Operand) -> Operand {
        let copy = self.builder.copy_of(address);
        self.note(Subject::Mark(mark), &[copy, size]);
        copy
    }

    /// Whether all that happens to a pointer to so many bytes is accesses that stay inside, or that clang checks.
    pub fn is_only_indexed(&self, pointer: Value, size: u64) -> bool {
        let layout = self.unit.layout;
        pointer.users().all(|user| match user.opcode() {
            Some(Opcode::LLVMLoad) => layout.size(user.ty()) <= size,
            Some(Opcode::LLVMStore) => user.operand(0) != pointer && layout.size(user.operand(0).ty()) <= size,
            Some(Opcode::LLVMGetElementPtr) if user.operand_count() == 3 && user.operand(1).is_zero() => {
                let whole = user.indexed_type();
                layout.size(whole) <= size
                    && match whole.kind() {
                        TypeKind::Array { element, .. } => {
                            self.has_bounds_checks() && self.is_only_indexed(user, layout.size(element))
                        }
                        _ => true,
                    }
            }
            _ => self.is_from_sanitiser(user),
        })
    }

    /// The pointer is used as one to a struct of this size.
    pub fn note_record(&mut self, pointer: Value, size: u64) -> Lowered<()> {
        if self.tells_limits() && !pointer.is_constant() && !pointer.is(Opcode::LLVMAlloca) {
            // The variable that it was read from keeps its limits.
            let address = self.operand(pointer)?;
            let address = if pointer.only_user().is_some() { self.builder.copy_of(address) } else { address };
            self.define(pointer, &[address])?;
            self.note(Subject::Mark(Mark::Record), &[address, self.builder.number(size.into(), address)]);
        }
        Ok(())
    }

    /// After a variable has been assigned.
    pub fn note_record_in(&mut self, variable: ipsmp_ir::VariableId) {
        if let (Some(&SourceType::Record { size, .. }), true) =
            (self.builder.variable(variable).pointee.as_deref(), self.tells_limits())
        {
            self.note(
                Subject::Mark(Mark::Record),
                &[variable.into(), self.builder.number(size.into(), variable.into())],
            );
        }
    }

    /// The optimiser's addresses say nothing of the source's members, and the models' members are not the user's.
    pub fn tells_limits(&self) -> bool {
        self.covers(Hazard::BeyondLimits) && !self.is_optimised && !self.is_model()
    }

    pub fn is_model(&self) -> bool {
        self.builder.location.file.is_some_and(|file| self.unit.files.table[file].is_runtime)
    }

    pub fn has_bounds_checks(&self) -> bool {
        let checks = |instruction: Value| instruction.calls("__ubsan_handle_out_of_bounds");
        *self.has_bounds_checks.get_or_init(|| self.function.instructions().any(checks))
    }

    /// Before an access that the compiler takes to be aligned so.
    pub fn note_alignment(&mut self, pointer: Value, alignment: u64) -> Lowered<()> {
        let is_object = pointer.is(Opcode::LLVMAlloca) || pointer.is_global_variable();
        let is_sure = alignment <= 1 || is_object && pointer.alignment().is_some_and(|own| own >= alignment);
        // clang has a struct returned straight into a packed member, which is no fault of the program.
        let result = self.function.attribute_type(0, "sret").and(self.function.parameters().next());
        let is_sure = is_sure || result.is_some() && bases_of(pointer).last() == result;
        if self.covers(Hazard::Misalignment)
            && !is_sure
            && !self.is_model()
            && !self.slot_variables.contains_key(&pointer)
        {
            let address = self.operand(pointer)?;
            self.note(Subject::Alignment(alignment as u32), &[address]);
        }
        Ok(())
    }
}

/// Whether the pointer comes from an index into an array of this type, so that no conversion lies between.
fn is_element(pointer: Value, ty: Type) -> bool {
    pointer.is(Opcode::LLVMGetElementPtr)
        && pointer.operand_count() == 3
        && matches!(pointer.indexed_type().kind(), TypeKind::Array { element, .. } if element == ty)
}

/// The sanitiser's check follows the address, and orders it with its base.
fn index_reading(pointer: Value) -> Option<Index> {
    if pointer.is_constant() || !is_pointer_check(pointer.block().terminator()) {
        return None;
    }
    let mut reading = None;
    for instruction in std::iter::successors(pointer.next(), |it| it.next()) {
        instruction.attachment("nosanitize")?;
        reading = match instruction.opcode()? {
            Opcode::LLVMICmp if instruction.predicate() == Predicate::LLVMIntUGE => Some(Index::Added),
            Opcode::LLVMICmp if instruction.predicate() == Predicate::LLVMIntULE => Some(Index::Subtracted),
            Opcode::LLVMICmp if instruction.predicate() == Predicate::LLVMIntULT => Some(Index::Signed),
            _ => reading,
        };
    }
    reading
}

/// Of an integer that is read as signed, as far as its own instruction tells.
fn range_of(value: Value) -> (i128, i128) {
    let half = |value: Value| {
        if let TypeKind::Integer(width @ ..128) = value.ty().kind() { 1 << (width - 1) } else { i128::MAX }
    };
    match value.opcode() {
        None if let Some(constant) = value.bits() => (constant, constant),
        Some(Opcode::LLVMZExt) => (0, 2 * half(value.operand(0)) - 1),
        Some(Opcode::LLVMSExt) => (-half(value.operand(0)), half(value.operand(0)) - 1),
        Some(Opcode::LLVMSub) if value.operand(0).is_zero() => {
            let (low, high) = range_of(value.operand(1));
            if -low < half(value) { (-high, -low) } else { (-half(value), half(value) - 1) }
        }
        _ => (-half(value), half(value) - 1),
    }
}
