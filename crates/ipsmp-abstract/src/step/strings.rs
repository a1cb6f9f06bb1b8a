//! Strings by their lengths, as the models of the library ask for them.

use ipsmp_ir::{Operand, Usage};

use super::places::{Part, Place};
use super::{Observer, Step};
use crate::memory::{Object, Pointer, Qualities, Quality, Span, Value};
use crate::numbers::{Definition, Feasible, Form, Range};

impl<O: Observer> Step<'_, '_, O> {
    /// `None` unless the pointer is sure to lead into an object.
    fn start_of_string(&mut self, text: Operand) -> Feasible<Option<(Place, Vec<Part>)>> {
        let Value::Pointer(pointer) = self.read(text)? else { return Ok(None) };
        let offset = self.signed_offset(&pointer.offset);
        if pointer.may_be_number(&self.state.facts) || !self.state.facts.lies_in(&offset, Range::at_least(0)) {
            return Ok(None);
        }
        let Pointer { objects, extent, .. } = (*pointer).clone();
        let place = Place { objects, offset, extent };
        let parts = self.parts(&place, &1.into(), Usage::Read);
        Ok(Some((place, parts)))
    }

    /// How far after its start the string in each target ends at most, if each has one.
    fn longest_string(&self, place: &Place, parts: &[Part]) -> Option<i128> {
        let longest = |part: &Part| {
            let (object, facts) = (self.object_of(part), &self.state.facts);
            let size = place.extent.clone().filter(|_| part.window.is_none()).unwrap_or_else(|| object.least_size());
            Some(object.end_of_string(&part.offset, &size, facts)? - facts.range(&part.offset).low)
        };
        parts.iter().map(longest).try_fold(0, |most, own| Some(most.max(own?)))
    }

    pub(super) fn knowledge_of_string(&mut self, text: Operand) -> Feasible<Form> {
        let Some((place, parts)) = self.start_of_string(text)? else { return Ok(0.into()) };
        let is_known = |part: &Part| {
            let at = part.offset.as_constant().and_then(|at| u64::try_from(at).ok());
            at.is_some_and(|at| self.object_of(part).has_known_string(at, &self.state.facts))
        };
        Ok(match (self.longest_string(&place, &parts), &parts[..]) {
            (None, _) => 0.into(),
            (_, [only]) if is_known(only) => 2.into(),
            _ => 1.into(),
        })
    }

    pub(super) fn length_of_string(&mut self, text: Operand) -> Feasible<Form> {
        let any = Range::new(0, Range::of_type(self.world.program.pointer_width, true).high);
        let Some((place, parts)) = self.start_of_string(text)? else { return Ok(self.state.facts.fresh(any)) };
        let (mut least, mut most) = (Vec::new(), Vec::new());
        if let [part] = &parts[..] {
            let (object, facts) = (self.object_of(part), &self.state.facts);
            // Beyond the end, descriptions may contradict one another. Beyond a window, the object goes on.
            let is_inside = |end: &Form| facts.is_at_most(end, &object.least_size());
            let is_sure = |at: &Form| part.window.is_none() || is_inside(&at.moved(1));
            let distance = |end: Form| end.minus(&part.offset);
            least.extend(object.ends_of_nonzero(&part.offset, facts).into_iter().filter(is_inside).map(distance));
            most.extend(object.terminators(&part.offset, facts).filter(is_sure).map(distance));
        }
        let longest = self.longest_string(&place, &parts);
        if let Some(last) = self.last_byte(&place).filter(|_| longest.is_some()) {
            let is_tight = |it: &Object| it.is_tight(&self.state.facts);
            least.extend(
                parts
                    .iter()
                    .all(|it| it.window.is_none() && is_tight(self.object_of(it)))
                    .then(|| last.minus(&place.offset)),
            );
            most.push(last.minus(&place.offset));
        }
        let facts = &mut self.state.facts;
        if let Some(exact) = most.iter().find(|most| least.iter().any(|least| facts.is_at_most(most, least))) {
            return Ok(exact.clone());
        }
        let length = facts.fresh(Range::new(0, longest.unwrap_or(any.high)));
        least.iter().try_for_each(|least| facts.assume(&length.minus(least), Range::at_least(0)))?;
        most.iter().try_for_each(|most| facts.assume(&length.minus(most), Range::at_most(0)))?;
        Ok(length)
    }

    /// Of the very object.
    fn last_byte(&self, place: &Place) -> Option<Form> {
        self.size_at(&place.objects, place.extent.as_ref()).map(|size| size.moved(-1))
    }

    pub(super) fn note_scanned(&mut self, text: Operand, count: Operand, has_terminator: bool) -> Feasible {
        let count = self.unsigned(count)?;
        let size = count.moved(has_terminator.into());
        if !self.state.facts.lies_in(&size, Range::at_least(1)) {
            return self.locate_range(&[(text, Usage::Read)], &size).map(drop);
        }
        let address = self.read(text)?;
        let place = self.locate(&address, Usage::Read, &size)?;
        if let [part] = &self.parts(&place, &size, Usage::Read)[..] {
            let characters = Span::sized(&part.offset, &count);
            if has_terminator {
                self.learn(part, Qualities::only(Quality::Zero), &Span::of(&characters.to, 1));
            }
            self.learn(part, Qualities::only(Quality::Nonzero), &characters);
        }
        Ok(())
    }

    /// One of these values, which is zero if it is a terminator.
    pub(super) fn character(&mut self, place: &Place, parts: &[Part], values: Range) -> Form {
        let (facts, mut distances) = (&self.state.facts, Vec::new());
        if let [part] = parts {
            distances.extend(self.object_of(part).terminators(&part.offset, facts).map(|at| at.minus(&part.offset)));
        }
        let ends_with_zero = |part: &Part| part.window.is_none() && self.object_of(part).ends_with_zero(facts);
        if distances.is_empty() && parts.iter().all(ends_with_zero) {
            distances.extend(self.last_byte(place).map(|last| last.minus(&place.offset)));
        }
        if place.offset.as_constant().is_none() {
            distances.iter().for_each(|distance| self.observer.meets_comparison(&distance.times(-1), false));
        }
        self.state.facts.add(values, (!distances.is_empty()).then_some(Definition::ZeroWith(distances)))
    }
}
