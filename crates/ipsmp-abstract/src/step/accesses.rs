//! Reads and writes, and the lives of objects. An execution goes on only where its access was valid.

use std::rc::Rc;

use ipsmp_ir::{Fresh, ObjectSource, Operand, Storage, Usage, VariableId};

use super::pointers::{NEAR_NULL, fits, may_fit};
use super::{Observer, Step};
use crate::memory::{Blur, Contents, Kind, Natures, Object, ObjectId, Objects, Pointer, Size, Source, Span, Value};
use crate::numbers::{Empty, Facts, Feasible, Form, Range};
use crate::survey::Spot;

/// Where a valid access goes. Without objects, it goes to memory that we cannot follow.
#[derive(Default)]
struct Place {
    objects: Objects,
    offset: Form,
}

impl<O: Observer> Step<'_, '_, O> {
    pub(super) fn allocate(
        &mut self,
        size: Operand,
        (storage, fresh): (Storage, Fresh),
        source: &ObjectSource,
    ) -> Feasible<Value> {
        let size = self.unsigned(size)?;
        let byte = match fresh {
            Fresh::Zero => Blur::zero(),
            Fresh::Arbitrary(site) => self.world.chosen_at(site, 8),
        };
        let natures = match storage {
            Storage::Stack | Storage::RepeatedStack => Natures::LOCAL,
            Storage::Heap | Storage::Lent => Natures::block(source.allocator),
            Storage::Static => Natures::FIXED,
        };
        let kind = Kind { natures, alignment: source.alignment.unwrap_or(1), site: self.world.site_of(source) };
        // Offsets are signed, so no access reaches further.
        let most = self.state.facts.range(&size).high.clamp(0, i64::MAX.into()) as u64;
        let id = self.state.facts.new_name();
        self.state.heap.insert(id, Rc::new(Object::new(kind, Size::Exact(size), Contents::uniform(most, byte))));
        Ok(Pointer::to(id, 0).into())
    }

    pub(super) fn free(&mut self, address: Operand) -> Feasible {
        let value = self.read(address)?;
        let is_allowed = self.allows(Usage::Free, &value, &Form::default());
        if !self.world.checks_accesses && self.state.facts.supposing(&is_allowed, false).is_some() {
            self.observer.meets_spot(self.location, Spot::UncheckedAccess);
        }
        if self.numbers_of(&value).is_some_and(|numbers| !NEAR_NULL.contains(numbers)) {
            self.observer.meets_spot(self.location, Spot::UnknownTarget);
        }
        self.end(&value, Natures::ANY_BLOCK, true);
        Ok(())
    }

    pub(super) fn end_lifetime(&mut self, address: Operand) -> Feasible {
        let value = self.read(address)?;
        self.end(&value, Natures::LOCAL, false);
        Ok(())
    }

    /// It applies to objects of these natures. With `must_apply`, no execution goes on after another.
    fn end(&mut self, value: &Value, natures: Natures, must_apply: bool) {
        let Value::Pointer(pointer) = value else { return };
        let is_only = pointer.objects.len() == 1 && !pointer.may_be_number(&self.state.facts);
        for &id in &pointer.objects {
            let own = self.world.object(&self.state.heap, id).kind.natures;
            if own.may_be(natures) {
                self.state
                    .heap
                    .change(id)
                    .expect("it is no constant")
                    .end_life(is_only && (must_apply || own.is_within(natures)));
            }
        }
    }

    /// Narrows the facts to the executions in which the access is valid. The size is not zero.
    fn locate(&mut self, address: &Value, usage: Usage, size: &Form) -> Feasible<Place> {
        let numbers = self.numbers_of(address);
        let may_be_far = numbers.is_some_and(|numbers| !NEAR_NULL.contains(numbers));
        if may_be_far {
            self.observer.meets_spot(self.location, Spot::UnknownTarget);
        } else if numbers.is_some() && !self.world.checks_accesses {
            self.observer.meets_spot(self.location, Spot::UncheckedAccess);
        }
        let before = may_be_far.then(|| self.state.facts.clone());
        let place = match address {
            Value::Pointer(pointer) => self.locate_in_objects(pointer, usage, size),
            Value::Number(_) => Err(Empty),
        };
        place.or_else(|_| {
            self.state.facts = before.ok_or(Empty)?;
            Ok(Place::default())
        })
    }

    fn locate_in_objects(&mut self, pointer: &Pointer, usage: Usage, size: &Form) -> Feasible<Place> {
        self.state.facts.assume_truth(&pointer.is_number, false)?;
        let offset = self.signed_offset(&pointer.offset);
        let (facts, world) = (&mut self.state.facts, self.world);
        let targets = || pointer.objects.iter().map(|id| (*id, world.object(&self.state.heap, *id)));
        let is_valid = |object: &Object| {
            fits(object, &offset, size, facts)
                && (usage == Usage::Read || !object.kind.natures.may_be(Natures::CONSTANT))
        };
        if !world.checks_accesses && !targets().all(|it| is_valid(it.1)) {
            self.observer.meets_spot(self.location, Spot::UncheckedAccess);
        }
        let possible = Vec::from_iter(targets().filter(|it| may_fit(it.1, usage, &offset, size, facts)));
        let limit = match possible[..] {
            [(_, only)] if let Size::Exact(size) = &only.size => size.clone(),
            _ => possible.iter().map(|it| it.1.sizes(facts).high).max().ok_or(Empty)?.into(),
        };
        facts.assume(&offset, Range::at_least(0))?;
        let excess = offset.plus(size).minus(&limit);
        if !facts.lies_in(&excess, Range::at_most(0)) {
            facts.assume(&excess, Range::at_most(0))?;
        }
        Ok(Place { objects: possible.iter().map(|it| it.0).collect(), offset })
    }

    pub(super) fn load(&mut self, address: Operand, target: VariableId) -> Feasible<Value> {
        let size = u64::from(self.outline.width(target).div_ceil(8));
        let (address, width, is_signed) = (self.read(address)?, 8 * size as u32, self.is_signed(target));
        let Place { objects, offset } = self.locate(&address, Usage::Read, &i128::from(size).into())?;
        let (facts, heap, world) = (&mut self.state.facts, &mut self.state.heap, self.world);
        let only = if let [id] = objects[..] { Some(world.object(heap, id)).filter(|it| !it.is_many()) } else { None };
        if let Some(value) = only.and_then(|object| object.cell(&offset, size, facts)) {
            return Ok(value);
        }
        let mut blurs = objects.iter().filter_map(|id| world.object(heap, *id).gather(&offset, size, facts));
        let mut blur = if objects.is_empty() { Blur::any(width) } else { blurs.next().ok_or(Empty)? };
        blurs.for_each(|other| blur.add(&other, width));
        if blur.is_torn {
            self.observer.meets_tear();
        }
        let value = match (only, blur.numbers) {
            (Some(object), Some(numbers)) if size == 1 && numbers.step > 0 && numbers.range.has(0) => {
                if offset.as_constant().is_none() {
                    object
                        .terminators(&offset, facts)
                        .for_each(|at| self.observer.meets_comparison(&offset.minus(&at), false));
                }
                let values = if numbers.range.is_full(8) { Range::of_type(8, is_signed) } else { numbers.range };
                object.byte_before_terminators(&offset, values, facts).into()
            }
            _ => blur.member(width, is_signed, facts),
        };
        if only.is_some()
            && value.forms().any(|form| form.as_constant().is_none())
            && !blur.is_torn
            && world.constant(objects[0]).is_none()
        {
            heap.change(objects[0]).expect("it is no constant").remember(&offset, size, value.clone(), facts);
        }
        Ok(value)
    }

    pub(super) fn store(&mut self, address: Operand, value: Operand) -> Feasible {
        let width = self.width(value);
        let value = match width {
            1 => self.truth(value)?.into(),
            _ if !width.is_multiple_of(8) => self.state.facts.any_of_width(width.next_multiple_of(8), true).into(),
            _ => self.read(value)?,
        };
        let (address, size) = (self.read(address)?, u64::from(width.div_ceil(8)));
        let Place { objects, offset } = self.locate(&address, Usage::Write, &i128::from(size).into())?;
        for &id in &objects {
            let object = self.state.heap.change(id).expect("it is no constant");
            object.store(&offset, size, &value, objects.len() == 1, &self.state.facts);
        }
        Ok(())
    }

    /// The places of a use of so many bytes, with the facts where there are any. `None` if there cannot be.
    fn locate_range(&mut self, uses: &[(Operand, Usage)], size: &Form) -> Feasible<Option<(Vec<Place>, Facts)>> {
        let mut addresses = Vec::new();
        for (address, _) in uses {
            addresses.push(match self.read(*address)? {
                // Its symbols must not be made under the supposition.
                Value::Pointer(it) => Pointer { offset: self.signed_offset(&it.offset), ..(*it).clone() }.into(),
                number => number,
            });
        }
        let may_be_empty = self.state.facts.range(size).has(0);
        let whole = self.state.facts.clone();
        let places = self.state.facts.assume(size, Range::at_least(1)).and_then(|()| {
            addresses
                .iter()
                .zip(uses)
                .map(|(address, it)| self.locate(address, it.1, size))
                .collect::<Feasible<Vec<_>>>()
        });
        if !may_be_empty {
            return Ok(Some((places?, self.state.facts.clone())));
        }
        let next = self.state.facts.next;
        let supposed = std::mem::replace(&mut self.state.facts, Facts { next, ..whole });
        let most = if places.is_ok() { supposed.range(size).high } else { 0 };
        self.state.facts.assume(size, Range::at_most(most))?;
        Ok(places.ok().map(|places| (places, supposed)))
    }

    pub(super) fn fill(&mut self, target: Operand, byte: Operand, size: Operand) -> Feasible {
        let (byte, size) = (self.number(byte)?, self.unsigned(size)?);
        let Some((places, supposed)) = self.locate_range(&[(target, Usage::Write)], &size)? else { return Ok(()) };
        self.fill_place(&places[0], &Blur::of(&byte.into(), 8, &self.state.facts), &size, &supposed);
        Ok(())
    }

    fn fill_place(&mut self, place: &Place, byte: &Blur, size: &Form, supposed: &Facts) {
        let sureness = (place.objects.len() == 1, self.state.facts.range(size).low);
        for &id in &place.objects {
            let span = Span { from: place.offset.clone(), to: place.offset.plus(size) };
            self.state.heap.change(id).expect("it is no constant").fill(
                span,
                byte,
                sureness,
                supposed,
                &self.state.facts,
            );
        }
    }

    pub(super) fn copy(&mut self, target: Operand, source: Operand, size: Operand) -> Feasible {
        let (size, uses) = (self.unsigned(size)?, [(target, Usage::Write), (source, Usage::Read)]);
        let Some((places, supposed)) = self.locate_range(&uses, &size)? else { return Ok(()) };
        let [to, from] = &places[..] else { unreachable!("one for each use") };
        if from.objects.is_empty() {
            self.fill_place(to, &Blur::any(8), &size, &supposed);
            return Ok(());
        }
        let objects = from.objects.iter().map(|id| self.world.object(&self.state.heap, *id).clone()).collect();
        let source = Source { objects, offset: from.offset.clone() };
        let sureness = (to.objects.len() == 1, self.state.facts.range(&size).low);
        for &id in &to.objects {
            let span = Span { from: to.offset.clone(), to: to.offset.plus(&size) };
            self.state.heap.change(id).expect("it is no constant").copy(
                span,
                &source,
                sureness,
                &supposed,
                &self.state.facts,
            );
        }
        Ok(())
    }

    pub(super) fn havoc(&mut self, address: Operand) -> Feasible {
        let address = self.read(address)?;
        let objects = self.world.reach(&self.state.heap, address.objects());
        let holds_address = |id: &ObjectId| {
            let sizes = self.world.object(&self.state.heap, *id).sizes(&self.state.facts);
            sizes.high >= (self.world.program.pointer_width / 8).into()
        };
        let may_find_address = objects.iter().any(holds_address);
        if may_find_address || self.numbers_of(&address).is_some_and(|it| !NEAR_NULL.contains(it)) {
            self.observer.meets_havoc(self.location);
        }
        self.observer.meets_escape(self.location, &objects);
        if self.state.havoc(objects) {
            self.observer.meets_tear();
        }
        Ok(())
    }
}
