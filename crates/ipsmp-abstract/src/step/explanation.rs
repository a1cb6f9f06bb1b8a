//! What is known at a check that may fail.

use cranelift_entity::EntityRef;
use ipsmp_ir::{Instruction, Operand, Statement, Subject, Variable, VariableId, View};

use super::pointers::NEAR_NULL;
use super::{Observer, Slot, Step};
use crate::memory::{Held, Object, Value};
use crate::numbers::{Form, Range};
use crate::survey::{Doubt, Known, Quantity};

impl<O: Observer> Step<'_, '_, O> {
    /// It changes nothing, since the search did not ask.
    pub(super) fn doubt(&mut self, condition: &Form, note: Option<&Statement>) -> Doubt {
        let is_certain = self.state.facts.supposing(condition, true).is_none();
        let known = match note.map(|statement| &statement.instruction) {
            Some(Instruction::Note { subject, operands }) => {
                let (state, slots) = (self.state.clone(), self.slots.clone());
                let known = self.known(*subject, operands);
                (self.state, *self.slots) = (state, slots);
                known
            }
            _ => None,
        };
        Doubt { is_certain, is_partial: false, known }
    }

    fn known(&mut self, subject: Subject, operands: &[Operand]) -> Option<Known> {
        Some(match (subject, operands) {
            (Subject::Element(_), &[_, index, length, ..]) => {
                Known::Index { index: self.quantity(index, true)?, length: self.quantity(length, false)? }
            }
            (Subject::Operation(operator, view), &[left, right]) => {
                let [left, right] = [left, right].map(|side| self.quantity(side, view == View::Signed));
                Known::Operands { operator, left: left?, right: right? }
            }
            (Subject::Access(_), &[pointer, bytes]) => {
                let (value, bytes) = (self.read(pointer).ok()?, self.quantity(bytes, false)?.values);
                let numbers = self.numbers_of(&value);
                let Value::Pointer(pointer) = value.clone() else {
                    return Some(if NEAR_NULL.contains(numbers?) { Known::MayBeNull } else { Known::MayBeWild });
                };
                let offset = self.signed_offset(&pointer.offset);
                let facts = &self.state.facts;
                let smallest: &Object = self.targets(&pointer).min_by_key(|object| object.sizes(facts).low)?;
                let object = self.world.name_of(smallest.kind.site);
                match numbers {
                    Some(numbers) if NEAR_NULL.contains(numbers) => Known::MayBeNull,
                    Some(_) => Known::MayBeWild,
                    None if self.targets(&pointer).any(|object| object.life.may_be_over) => Known::MayBeOver { object },
                    // Its offsets and its size are not those that the user knows.
                    None if smallest.may_be_piece() => return None,
                    None => {
                        Known::Access { offsets: facts.range(&offset), bytes, object, sizes: smallest.sizes(facts) }
                    }
                }
            }
            _ => return None,
        })
    }

    fn quantity(&mut self, operand: Operand, is_signed: bool) -> Option<Quantity> {
        let (form, width) = (self.number(operand).ok()?, self.width(operand));
        let form = self.state.facts.read_as(&form, width, is_signed);
        let (slots, facts) = (&self.slots, &mut self.state.facts);
        let mut holds_it = |(id, variable): &(VariableId, &Variable)| match &slots[id.index()] {
            Slot::Ready(Held { value: Value::Number(own), .. })
                if variable.name.is_some() && own.as_constant().is_none() =>
            {
                *own == form || facts.read_as(own, variable.ty.width(), variable.view == View::Signed) == form
            }
            _ => false,
        };
        let name = self.outline.function.variables.iter().find(&mut holds_it).and_then(|it| it.1.name.as_ref());
        let values: Range = self.state.facts.range(&form);
        Some(Quantity { name: name.map(|name| name.text.clone()), values })
    }
}
