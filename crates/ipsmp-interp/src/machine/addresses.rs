//! A pointer's bits. An execution that needs more of them than [`ipsmp_ir::eval::pointers`] gives settles on one
//! layout of many, unless its driver wants the result left unknown.

use std::rc::Rc;

use ipsmp_ir::eval::integers::{self, normalise, unsigned};
use ipsmp_ir::eval::pointers;
use ipsmp_ir::{Allocator, BinaryOperator, IntegerModel, Overflow};

use super::Machine;
use crate::memory::{Byte, Environment, Layout, Part, Place, Placed};
use crate::value::{Cause, Inexactness, ObjectId, Value};

/// An object that may need any alignment gets this one.
const SAFE_ALIGNMENT: u64 = 1 << 16;

impl Machine<'_> {
    /// The result where it is the same in every layout.
    pub(super) fn on_offset(&self, operator: BinaryOperator, width: u32, left: Value, right: Value) -> Option<Value> {
        let (object, offset, constant) = match (left, right) {
            (Value::Pointer { object, offset }, Value::Number(constant)) => (object, offset, constant),
            (Value::Number(constant), Value::Pointer { object, offset }) if pointers::may_keep_object(operator) => {
                (object, offset, constant)
            }
            _ => return None,
        };
        let rule = pointers::on_offset(operator, constant, self.alignment_of(object).unwrap_or(1))?;
        let model = self.code.program.integers;
        let bits = integers::binary(model, rule.operator, Overflow::Wraps, width, offset.into(), rule.constant).ok()?;
        Some(if rule.keeps_object { Value::Pointer { object, offset: bits as i64 } } else { Value::Number(bits) })
    }

    /// Of a live object, if the program promises one.
    pub fn alignment_of(&self, object: ObjectId) -> Option<u64> {
        self.code.source_of(self.state.memory.object(object)?.origin)?.alignment
    }

    /// Of a live block, if it is known.
    pub(crate) fn allocator_of(&self, object: ObjectId) -> Option<Allocator> {
        self.code.source_of(self.state.memory.object(object)?.origin)?.allocator
    }

    /// A number itself, or a pointer's address.
    pub(super) fn bits_of(&mut self, value: Value, width: u32, environment: &mut dyn Environment) -> Option<i128> {
        match value {
            Value::Number(number) => Some(number),
            Value::Pointer { object, offset } => {
                let address = self.base_of(object, environment)?.wrapping_add_signed(offset);
                let address = unsigned(address.into(), self.code.program.pointer_width) as i128;
                Some(normalise(IntegerModel::Machine, address, width))
            }
            Value::Symbolic { .. } | Value::Unknown(_) => None,
        }
    }

    fn base_of(&mut self, id: ObjectId, environment: &mut dyn Environment) -> Option<u64> {
        if !self.places_objects || self.code.program.integers == IntegerModel::Math {
            return None;
        }
        if let Some(base) = self.state.memory.layout.as_ref().and_then(|layout| layout.base_of(id)) {
            return Some(base);
        }
        let (object, location) = (self.state.memory.object(id)?, self.shown_location(self.statement().location));
        let placed = Placed { object: id, origin: object.origin, size: object.size, location };
        let choice = self.code.layout_site.map(|site| {
            let turn = environment.open(site, 0);
            if environment.is_concrete() { environment.choose((site, turn), 0, 2) } else { Value::Number(0) }
        });
        let choice = if let Some(Value::Number(choice)) = choice { choice as u64 } else { 0 };
        let alignment = self.alignment_of(id).unwrap_or(SAFE_ALIGNMENT);
        self.state.is_exhaustive = false;
        let may_be_near_null = self.code.program.specification.has_outside();
        let layout = self.state.memory.layout.get_or_insert_with(|| Rc::new(Layout::new(choice, may_be_near_null)));
        let layout = Rc::make_mut(layout);
        layout.place(placed, alignment, choice, (self.code.program.pointer_width / 8).into())
    }

    /// What a load gives whose bytes are not all of one pointer, but hold some.
    pub(super) fn load_torn(&mut self, place: Place, environment: &mut dyn Environment) -> Option<Value> {
        let bytes: Vec<_> = self.state.memory.bytes(place).collect();
        if !self.places_objects {
            let Byte::Part(first @ Part { value: Value::Pointer { .. }, .. }) = bytes[0] else { return None };
            let follows = |(byte, index): (&Byte, u8)| *byte == Byte::Part(Part { index, ..first });
            return bytes.iter().zip(first.index..).all(follows).then(|| {
                let origin = self.parts_of_pointers.insert_full(first).0 as u32;
                Value::Unknown(Inexactness { cause: Cause::PartOfPointer, origin })
            });
        }
        let mut number = 0;
        for byte in bytes.into_iter().rev() {
            let byte = match byte {
                Byte::Plain(byte) => byte,
                Byte::Part(Part { value, size, index }) => {
                    (self.bits_of(value, 8 * u32::from(size), environment)? >> (8 * index)) as u8
                }
                Byte::Unchosen => return None,
            };
            number = number << 8 | i128::from(byte);
        }
        Some(Value::Number(number))
    }

    /// The first byte of a value that is a part of a pointer.
    pub(super) fn part_of_pointer(&self, value: Value) -> Option<Part> {
        let Value::Unknown(Inexactness { cause: Cause::PartOfPointer, origin }) = value else { return None };
        Some(self.parts_of_pointers[origin as usize])
    }
}
