//! Where an access goes. An execution goes on only where its access was valid.

use std::borrow::Cow;

use ipsmp_ir::{Operand, Usage};

use super::pointers::{NEAR_NULL, fits, may_fit};
use super::{Observer, Step};
use crate::memory::{Aim, Focus, Natures, Object, ObjectId, Objects, Pointer, Qualities, Span, Value};
use crate::numbers::{Empty, Facts, Feasible, Form, Range};
use crate::survey::Spot;

/// Without objects, it is memory that we cannot follow.
#[derive(Default)]
pub(super) struct Place {
    pub objects: Objects,
    pub offset: Form,
    pub extent: Option<Form>,
}

/// One object of a place, or a window of it, with the offset in that.
pub(super) struct Part {
    pub id: ObjectId,
    pub window: Option<usize>,
    pub offset: Form,
    /// The bytes may lie in elements of the object, and no window has them.
    is_spread: bool,
}

impl<O: Observer> Step<'_, '_, O> {
    /// Narrows the facts to the executions in which the access is valid. The size is not zero.
    pub(super) fn locate(&mut self, address: &Value, usage: Usage, size: &Form) -> Feasible<Place> {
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
        let (offset, extent) = (self.signed_offset(&pointer.offset), pointer.extent.clone());
        let facts = &self.state.facts;
        let is_valid = |object: &Object| {
            fits(object, pointer, &offset, size, facts)
                && (usage == Usage::Read || !object.kind.natures.may_be(Natures::CONSTANT))
        };
        if !self.world.checks_accesses && !self.targets(pointer).all(is_valid) {
            self.observer.meets_spot(self.location, Spot::UncheckedAccess);
        }
        for &id in &pointer.objects {
            let object = self.world.object(&self.state.heap, id);
            if object.may_be_piece() && !fits(object, pointer, &offset, size, &self.state.facts) {
                self.observer.meets_overrun(id);
            }
        }
        let (facts, object) = (&self.state.facts, |id: &ObjectId| self.world.object(&self.state.heap, *id));
        let objects = Objects::from_iter(
            pointer.objects.iter().copied().filter(|id| may_fit(object(id), usage, &offset, size, facts)),
        );
        let greatest = objects.iter().map(|id| object(id).sizes(facts).high).max().ok_or(Empty)?;
        let limit = self.size_at(&objects, extent.as_ref()).unwrap_or(greatest.into());
        let facts = &mut self.state.facts;
        facts.assume(&offset, Range::at_least(0))?;
        let excess = offset.plus(size).minus(&limit);
        if !facts.lies_in(&excess, Range::at_most(0)) {
            facts.assume(&excess, Range::at_most(0))?;
        }
        Ok(Place { objects, offset, extent })
    }

    /// The size of the very object that a pointer with these targets points into.
    pub(super) fn size_at(&self, objects: &[ObjectId], extent: Option<&Form>) -> Option<Form> {
        self.world.common_size(&self.state.heap, objects).or(extent).cloned()
    }

    /// The places of a use of so many bytes, with the facts where there are any. `None` if there cannot be.
    pub(super) fn locate_range(
        &mut self,
        uses: &[(Operand, Usage)],
        size: &Form,
    ) -> Feasible<Option<(Vec<Place>, Facts)>> {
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

    /// One for each object. It may close the windows of earlier parts.
    pub(super) fn parts(&mut self, place: &Place, size: &Form, usage: Usage) -> Vec<Part> {
        let span = Span::sized(&place.offset, size);
        let part = |&id: &ObjectId| {
            let whole = Part { id, window: None, offset: place.offset.clone(), is_spread: false };
            let Some(object) = self.state.heap.get(id) else { return whole };
            let focus = match place.objects.len() {
                1 if object.needs_focus(&span, &self.state.facts) => self.focus(id, &span),
                _ if object.is_plain(span.hull(&self.state.facts)) => return whole,
                _ => Focus::Spread,
            };
            match (focus, usage) {
                (Focus::Window(index, offset), _) => Part { window: Some(index), offset, ..whole },
                (_, Usage::Read) => Part { is_spread: true, ..whole },
                _ => {
                    self.state.heap.change(id).expect("it is there").flatten(&self.state.facts);
                    whole
                }
            }
        };
        place.objects.iter().map(part).collect()
    }

    fn focus(&mut self, id: ObjectId, span: &Span) -> Focus {
        let mut forks = 0..2;
        loop {
            let focus = self.state.heap.change(id).expect("it is there").focus(span, &mut self.state.facts);
            let (Focus::Undecided(distance), true) = (&focus, self.can_fork() && forks.next().is_some()) else {
                return focus;
            };
            let case = |range| {
                let mut facts = self.state.facts.clone();
                facts.assume(distance, range).ok().map(|()| facts)
            };
            match [Range::at_most(0), Range::at_least(1)].map(case) {
                [Some(own), Some(other)] => {
                    self.fork(crate::memory::State { facts: other, ..self.state.clone() });
                    self.state.facts = own;
                }
                [Some(only), None] | [None, Some(only)] => self.state.facts = only,
                [None, None] => return focus,
            }
        }
    }

    /// Its runs may not describe the bytes.
    pub(super) fn object_of(&self, part: &Part) -> &std::rc::Rc<Object> {
        let object = self.world.object(&self.state.heap, part.id);
        part.window.map_or(object, |index| &object.elements.as_ref().expect("it has a window").windows[index].element)
    }

    /// Its runs do.
    pub(super) fn readable(&self, part: &Part) -> Cow<'_, Object> {
        if part.is_spread {
            self.object_of(part).flattened(&self.state.facts)
        } else {
            Cow::Borrowed(self.object_of(part))
        }
    }

    /// Whether what is read there can be noted there.
    pub(super) fn is_one_cell(&self, part: &Part) -> bool {
        !part.is_spread && !self.object_of(part).is_many && self.world.constant(part.id).is_none()
    }

    /// With the facts. It must be no constant.
    pub(super) fn change(&mut self, part: &Part) -> (&mut Object, &Facts) {
        let object = self.state.heap.change(part.id).expect("it is no constant");
        let Some(index) = part.window else { return (object, &self.state.facts) };
        let window = &mut object.elements.as_mut().expect("it has a window").windows[index];
        (Object::change(&mut window.element), &self.state.facts)
    }

    /// Before a write of so many bytes with these qualities to a part of the place.
    pub(super) fn aim(&mut self, place: &Place, part: &Part, size: &Form, qualities: Qualities) -> Aim {
        let (span, facts) = (Span::sized(&place.offset, size), &self.state.facts);
        let is_sure = place.objects.len() == 1;
        if part.window.is_some() {
            self.state.heap.change(part.id).expect("it is no constant").forget(&span, qualities, false, facts);
            return Aim { is_sure, spares_end: false };
        }
        let is_single = is_sure && !self.object_of(part).is_many;
        let size = (!is_single).then(|| self.size_at(&place.objects, place.extent.as_ref())).flatten();
        Aim { is_sure, spares_end: size.is_some_and(|size| facts.is_at_most(&span.to.moved(1), &size)) }
    }

    /// These bytes of the only part of a place have these qualities.
    pub(super) fn learn(&mut self, part: &Part, qualities: Qualities, span: &Span) {
        let (object, facts) = (self.object_of(part), &self.state.facts);
        let is_known = crate::memory::Quality::ALL.iter().all(|it| !qualities.has(*it) || object.has(*it, span, facts));
        if is_known || object.is_many || self.world.constant(part.id).is_some() {
            return;
        }
        let (object, facts) = self.change(part);
        object.learn(qualities, span, facts);
        // Otherwise a caller would not hear of it.
        self.state.heap.change(part.id).expect("it is there").life.may_be_changed |= part.window.is_some();
    }
}
