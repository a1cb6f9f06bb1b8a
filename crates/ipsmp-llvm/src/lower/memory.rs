//! Objects, addresses, loads and stores.

use std::rc::Rc;

use ipsmp_ir::{
    BinaryOperator, Comparison, Errors, Expression, Fresh, Grounds, Hazard, InputKind, Instruction, IntegerModel,
    ObjectSource, Operand, Storage, VariableId, View,
};

use ipsmp_ir::eval::pointers::heap_alignment;

use super::body::Body;
use super::builder::{Lowered, read_as, undefined, unsupported};
use super::intrinsic::combine_lanes;
use super::markers::is_hole;
use super::pieces::{Part, Piece, packed_fields};
use super::signature::refine_view;
use crate::llvm::{AtomicOperator, Opcode, Type, TypeKind, Value};

impl Body<'_, '_> {
    pub fn lower_alloca(&mut self, local: Value) -> Lowered<()> {
        if self.slot_variables.contains_key(&local) {
            return Ok(());
        }
        let holder = self.holders.get(&local).copied();
        // A jump back to before its declaration ends the one that there was. What `alloca` makes is no variable.
        if let Some(holder) = holder.filter(|_| self.locals.at_address.contains_key(&local)) {
            self.end_held(holder);
        }
        let address = match self.has_scope(local) || self.is_scoped(local) {
            true => self.builder.temporary(self.pointer_width(), View::Pointer).into(),
            false => self.allocate_local(local)?,
        };
        if let Some(holder) = holder {
            self.builder.assign(holder, address);
        }
        self.define(local, &[address])
    }

    pub fn allocate_local(&mut self, local: Value) -> Lowered<Operand> {
        let element = i128::from(self.unit.layout.size(local.allocated_type()));
        let size = match self.size_operand(local.operand(0))? {
            Operand::Constant(count) => Operand::constant(count.value.wrapping_mul(element), count.width),
            // As compiled, the size wraps around, and the array is then too small.
            count if self.unit.options.specification.checks_accesses() && !self.covers(Hazard::Undefined) => {
                self.builder.binary_with(BinaryOperator::Multiply, count, element)
            }
            count => self.array_size(count, self.builder.number(element, count)),
        };
        let source = self.object_source(local);
        let resumed = self.builder.location;
        self.builder.location = source.name.as_ref().map_or(resumed, |name| name.declared);
        let address = self.allocate(size, Storage::Stack, source);
        self.builder.location = resumed;
        Ok(address)
    }

    /// Goes on only with an array that [fits](Self::array_fits).
    pub fn array_size(&mut self, count: Operand, element: Operand) -> Operand {
        let fits = self.array_fits(count, element, self.largest_size());
        self.require_possible_size(fits);
        self.builder.binary(BinaryOperator::Multiply, count, element)
    }

    /// clang marks the products that give the size of an array of variable length, and no others, as never wrapping.
    pub fn require_unwrapped_size(&mut self, product: Value, left: Operand, right: Operand) {
        let is_short = |factor: Value| {
            factor.is(Opcode::LLVMZExt)
                && 2 * self.unit.layout.size(factor.operand(0).ty()) <= self.unit.layout.size(factor.ty())
        };
        let may_wrap = !is_short(product.operand(0)) || !is_short(product.operand(1));
        if may_wrap && self.checks_sizes() && !self.is_from_sanitiser(product) {
            let fits = self.array_fits(left, right, self.largest_size());
            self.require_possible_size(fits);
        }
    }

    /// clang cuts the length of an array to the width of a pointer.
    pub fn require_uncut_length(&mut self, length: Value) -> Lowered<()> {
        let length = self.operand(length)?;
        if self.checks_sizes() && self.builder.width(length) > self.pointer_width() {
            let fits = self.array_fits(length, self.builder.number(1, length), self.largest_size());
            self.require_possible_size(fits);
        }
        Ok(())
    }

    fn checks_sizes(&self) -> bool {
        self.covers(Hazard::Undefined) && !self.is_optimised && !self.grants_any_size()
    }

    /// Whether the property, the proof or the integers say that no request for memory is too large.
    pub fn grants_any_size(&self) -> bool {
        let options = self.unit.options;
        options.conventions.object_bits.is_some()
            || options.specification.errors != Errors::Assertions
            || options.integers == IntegerModel::Math
    }

    fn require_possible_size(&mut self, fits: Operand) {
        if self.grants_any_size() {
            self.builder.push(Instruction::Assume(fits, Grounds::Stated));
        } else {
            self.builder.require(fits, undefined("makes an object that is larger than any can be"));
        }
    }

    pub fn largest_size(&self) -> i128 {
        match self.unit.options.conventions.object_bits {
            Some(bits) => 1 << (self.pointer_width() - bits - 1),
            None => (1 << (self.pointer_width() - 1)) - 1,
        }
    }

    /// Whether it has at most `largest` bytes.
    pub fn array_fits(&mut self, count: Operand, element: Operand, largest: i128) -> Operand {
        let (count, element) = if element.as_constant().is_none() { (element, count) } else { (count, element) };
        match element {
            Operand::Constant(element) => {
                let most = self.builder.number(largest / element.value.max(1), count);
                self.builder.compare(Comparison::UnsignedLessOrEqual, count, most)
            }
            Operand::Variable(_) => {
                let [count, element] = [count, element].map(|factor| self.builder.resize(factor, 128, View::Unsigned));
                let product = self.builder.binary(BinaryOperator::Multiply, count, element);
                self.builder.compare(Comparison::UnsignedLessOrEqual, product, Operand::constant(largest, 128))
            }
        }
    }

    /// Makes an object with arbitrary contents.
    pub fn allocate(&mut self, size: Operand, storage: Storage, source: ObjectSource) -> Operand {
        let name = source.name.as_ref().map(|name| name.text.clone());
        let site = self.unit.input(InputKind::Uninitialised { name }, self.builder.location);
        self.allocate_with(size, storage, Fresh::Arbitrary(site), source)
    }

    pub fn allocate_with(&mut self, size: Operand, storage: Storage, contents: Fresh, source: ObjectSource) -> Operand {
        // The offsets in a larger object would be negative, and so invalid.
        let is_limited = match self.grants_any_size() {
            true => self.unit.options.specification.checks_accesses(),
            // A request to the heap has been tested.
            false => storage != Storage::Heap,
        };
        if is_limited && size.as_constant().is_none_or(|it| it.value > self.largest_size()) {
            let fits = self.array_fits(size, self.builder.number(1, size), self.largest_size());
            self.require_possible_size(fits);
        }
        // What the library hands out for ever with unknown contents is text, which may start anywhere.
        let is_text = storage == Storage::Static && contents != Fresh::Zero;
        let alignment = source.alignment.or((!is_text).then(|| heap_alignment(self.pointer_width())));
        let (target, source) = (
            self.builder.temporary(self.pointer_width(), View::Pointer),
            Rc::new(ObjectSource { alignment, ..source }),
        );
        self.builder.push(Instruction::Allocate { target, size, storage, contents, source });
        target.into()
    }

    /// The callee's own copy of a `byval` argument.
    pub fn copy_argument(&mut self, original: Operand, ty: Type, parameter: Option<Value>) -> Operand {
        let size = Operand::constant(self.unit.layout.size(ty).into(), self.pointer_width());
        let mut source = parameter.map(|parameter| self.object_source(parameter)).unwrap_or_default();
        let declared = parameter.and_then(|it| self.function.parameters().position(|own| own == it));
        source.alignment = declared.and_then(|index| self.function.parameter_alignment(index));
        let target = self.allocate_with(size, Storage::Stack, Fresh::Zero, source);
        self.builder.push(Instruction::CopyMemory { target, source: original, size, forbids_overlap: false });
        target
    }

    fn boolean_slot(&self, address: Value) -> Option<VariableId> {
        let slot =
            self.slot_variables.get(&address).filter(|_| address.allocated_type().kind() == TypeKind::Integer(8))?;
        (self.builder.variable(*slot).ty.width() == 1).then_some(*slot)
    }

    pub fn is_loaded_bit(&self, value: Value) -> bool {
        value.is(Opcode::LLVMLoad) && self.boolean_slot(value.operand(0)).is_some()
    }

    pub fn is_stored_as_bit(&self, value: Value) -> bool {
        value.users().all(|user| user.is(Opcode::LLVMStore) && self.boolean_slot(user.operand(1)).is_some())
    }

    pub fn lower_load(&mut self, load: Value) -> Lowered<()> {
        let pointer = load.operand(0);
        if let Some(&slot) = self.slot_variables.get(&pointer) {
            let variable = self.builder.variable(slot);
            let operand = match self.slots.direct_loads.contains(&load) {
                true => slot.into(),
                false => self.builder.compute(Expression::Copy(slot.into()), variable.ty.width(), variable.view),
            };
            return self.define(load, &[operand]);
        }
        self.note_alignment(pointer, load.alignment().unwrap_or(1))?;
        let mut pieces = self.wanted_pieces(load).map_or_else(|| self.pieces(load.ty()), Ok)?;
        let (address, place) = (self.operand(pointer)?, self.place(pointer));
        let hint = if place.is_none() && pieces.len() == 1 { self.view_by_use(load) } else { None };
        let mut parts = Vec::new();
        for piece in &mut pieces {
            refine_view(piece, place, &mut self.unit.types);
            piece.view = hint.filter(|_| piece.view == View::Signed).unwrap_or(piece.view);
            parts.push(piece.holding(self.read(load, address, *piece)?));
        }
        if let (Some(place), [part], TypeKind::Pointer) = (place, &parts[..], load.ty().kind()) {
            self.give_pointee(part.operand, place);
        }
        if self.is_unbounded_bit_field(load) {
            parts[0].operand = self.builder.wrapped(parts[0].operand, View::Unsigned);
        }
        self.values.insert(load, parts);
        Ok(())
    }

    /// How the one user of a load wants it cut, if it passes a packed struct.
    fn wanted_pieces(&mut self, load: Value) -> Option<Vec<Piece>> {
        let user = load.only_user()?;
        if user.is(Opcode::LLVMRet) {
            return Some(self.signature.results.clone());
        }
        let callee = user.called_function()?;
        if self.unit.templates.contains_key(&self.function) && is_hole(user) {
            return packed_fields(self.unit.layout, load.operand(0), load.ty());
        }
        let index = user.arguments().position(|argument| argument == load)?;
        callee.parameters().nth(index).filter(|parameter| parameter.ty() == load.ty() && !callee.is_declaration())?;
        Some(self.unit.signature(callee).ok()?.parameters[index].clone())
    }

    pub fn address_of(&mut self, base: Operand, bits: u64) -> Lowered<Operand> {
        if !bits.is_multiple_of(8) {
            return Err(unsupported("a vector of bits in memory"));
        }
        Ok(self.builder.offset(base, (bits / 8) as i64))
    }

    pub fn load(&mut self, base: Operand, piece: Piece) -> Lowered<Operand> {
        let address = self.address_of(base, piece.offset)?;
        let target = self
            .builder
            .temporary(piece.width.next_multiple_of(8), if piece.width == 1 { View::Unsigned } else { piece.view });
        self.builder.push(Instruction::Load { target, address });
        Ok(self.builder.resize(target.into(), piece.width, piece.view))
    }

    pub fn lower_store(&mut self, store: Value) -> Lowered<()> {
        let (mut value, pointer) = (store.operand(0), store.operand(1));
        if let Some(&slot) = self.slot_variables.get(&pointer) {
            let is_boolean = self.boolean_slot(pointer).is_some();
            let mut is_last_use = value.only_user().is_some();
            if is_boolean && value.bits().is_none() {
                value = value.operand(0);
                is_last_use &= value.only_user().is_some();
            }
            let source = if is_boolean && value.is_constant() {
                Operand::boolean(!value.is_zero())
            } else {
                self.operand(value)?
            };
            if is_last_use && self.is_fresh(value) {
                self.builder.assign_last_use(slot, source);
            } else {
                self.builder.assign(slot, source);
            }
            self.note_record_in(slot);
            return Ok(());
        }
        self.note_alignment(pointer, store.alignment().unwrap_or(1))?;
        let (parts, address) = (self.parts(value)?, self.operand(pointer)?);
        for mut part in parts {
            if let Operand::Constant(constant) = part.operand {
                let mut piece = Piece { offset: part.offset, width: constant.width, view: View::Signed };
                let place = if constant.value < 0 { self.place(pointer) } else { None };
                refine_view(&mut piece, place, &mut self.unit.types);
                part.operand = read_as(part.operand, piece.view);
            }
            self.write(store, (pointer, address), part)?;
        }
        Ok(())
    }

    /// Whether the value is held in a temporary that no other value shares.
    fn is_fresh(&self, value: Value) -> bool {
        use Opcode::*;
        match value.opcode() {
            Some(LLVMLoad) => !self.slot_variables.contains_key(&value.operand(0)),
            Some(LLVMTrunc) => !self.is_loaded_bit(value.operand(0)),
            Some(
                LLVMAdd | LLVMSub | LLVMMul | LLVMSDiv | LLVMUDiv | LLVMSRem | LLVMURem | LLVMAnd | LLVMOr | LLVMXor,
            ) => true,
            Some(LLVMShl | LLVMLShr | LLVMAShr | LLVMICmp | LLVMSelect | LLVMZExt | LLVMSExt) => true,
            _ => false,
        }
    }

    pub fn store(&mut self, base: Operand, part: Part) -> Lowered<()> {
        let address = self.address_of(base, part.offset)?;
        let value =
            self.builder.resize(part.operand, self.builder.width(part.operand).next_multiple_of(8), View::Unsigned);
        self.builder.push(Instruction::Store { address, value });
        Ok(())
    }

    /// Returns the target.
    pub fn copy_memory(&mut self, [target, source, size]: [Value; 3], forbids_overlap: bool) -> Lowered<Operand> {
        let (target, source, size) = (self.address(target)?, self.address(source)?, self.size_operand(size)?);
        self.builder.push(Instruction::CopyMemory { target, source, size, forbids_overlap });
        Ok(target)
    }

    /// Returns the target.
    pub fn fill_memory(&mut self, target: Value, byte: Value, size: Value) -> Lowered<Operand> {
        let (target, size) = (self.address(target)?, self.size_operand(size)?);
        let byte = match self.operand(byte)? {
            Operand::Constant(byte) => Operand::constant(byte.value & 0xff, 8),
            byte => self.builder.resize(byte, 8, View::Unsigned),
        };
        self.builder.push(Instruction::FillMemory { target, byte, size });
        Ok(target)
    }

    /// Of an argument that should be a pointer, though old C may pass an integer.
    pub fn address(&mut self, value: Value) -> Lowered<Operand> {
        let address = self.operand(value)?;
        Ok(self.builder.resize(address, self.pointer_width(), View::Pointer))
    }

    /// The address of an atomic operation, what it holds, and the given operand.
    fn load_atomic(&mut self, operation: Value, operand: usize) -> Lowered<(Operand, Operand, Operand)> {
        self.note_alignment(operation.operand(0), operation.alignment().unwrap_or(1))?;
        let (address, value) = (self.operand(operation.operand(0))?, self.operand(operation.operand(operand))?);
        let mut piece = self.pieces(operation.operand(operand).ty())?[0];
        let place = self.place(operation.operand(0));
        refine_view(&mut piece, place, &mut self.unit.types);
        Ok((address, self.read(operation, address, piece)?, value))
    }

    pub fn lower_atomic_update(&mut self, update: Value) -> Lowered<()> {
        use AtomicOperator::*;
        let (address, old, value) = self.load_atomic(update, 1)?;
        let mut combine = |name| combine_lanes(&mut self.builder, name, old, value);
        let new = match update.atomic_operator() {
            LLVMAtomicRMWBinOpXchg => Some(value),
            LLVMAtomicRMWBinOpAdd => combine("add"),
            LLVMAtomicRMWBinOpAnd => combine("and"),
            LLVMAtomicRMWBinOpOr => combine("or"),
            LLVMAtomicRMWBinOpXor => combine("xor"),
            LLVMAtomicRMWBinOpMax => combine("smax"),
            LLVMAtomicRMWBinOpMin => combine("smin"),
            LLVMAtomicRMWBinOpUMax => combine("umax"),
            LLVMAtomicRMWBinOpUMin => combine("umin"),
            LLVMAtomicRMWBinOpNand => {
                combine("and").map(|both| self.builder.binary_with(BinaryOperator::Xor, both, -1))
            }
            LLVMAtomicRMWBinOpSub => Some(self.builder.binary(BinaryOperator::Subtract, old, value)),
            _ => None,
        };
        let operand = new.ok_or_else(|| unsupported("this atomic operation"))?;
        self.write(update, (update.operand(0), address), Part { offset: 0, operand })?;
        self.define(update, &[old])
    }

    pub fn lower_atomic_exchange(&mut self, exchange: Value) -> Lowered<()> {
        let (address, old, expected) = self.load_atomic(exchange, 1)?;
        let (mut is_expected, desired) =
            (self.builder.compare(Comparison::Equal, old, expected), self.operand(exchange.operand(2))?);
        if exchange.is_weak() {
            let fails = self.machine_choice("a weak compare-and-exchange, which may fail for no reason,");
            is_expected = self.builder.choose(fails, Operand::boolean(false), is_expected);
        }
        let operand = self.builder.choose(is_expected, desired, old);
        self.store(address, Part { offset: 0, operand })?;
        self.define(exchange, &[old, is_expected])
    }
}
