//! Reads and writes, and the lives of objects.

use std::rc::Rc;

use ipsmp_ir::{Fresh, InputId, InputKind, ObjectSource, Operand, Storage, Usage, VariableId};

use super::places::{Part, Place};
use super::pointers::NEAR_NULL;
use super::{Observer, Step};
use crate::memory::{
    Bits, Blur, Contents, Fill, Gap, Held, Kind, Natures, Object, ObjectId, Objects, Pointer, Positions, Qualities,
    Quality, Run, Size, Source, Span, Sureness, Value,
};
use crate::numbers::{Empty, Facts, Feasible, Form, Range};
use crate::survey::Spot;

/// In bytes. A longer copy shares the blocks that it points to.
const LONGEST_STRUCT: i128 = 512;
/// Of a table that is followed entry by entry. That is enough for the classes of characters.
const MOST_ENTRIES: u64 = 384;

impl<O: Observer> Step<'_, '_, O> {
    pub(super) fn allocate(
        &mut self,
        size: Operand,
        (storage, fresh): (Storage, Fresh),
        source: &ObjectSource,
    ) -> Feasible<Value> {
        let (size, world) = (self.unsigned(size)?, self.world);
        let byte = match fresh {
            Fresh::Zero => Blur::zero(),
            Fresh::Arbitrary(site) => world.chosen_at(site, 8),
        };
        let natures = match storage {
            Storage::Stack | Storage::RepeatedStack => Natures::LOCAL,
            Storage::Heap | Storage::Lent => Natures::block(source.allocator),
            Storage::Static => Natures::FIXED,
        };
        let (site, facts) = (world.site_of(source), &mut self.state.facts);
        let kind = Kind {
            is_counted: world.checks_leaks && storage == Storage::Heap,
            layout: world.layout_of(site, &facts.range(&size).as_constant().map_or_else(|| size.clone(), Form::from)),
            ..Kind::new(natures, source.alignment.unwrap_or(1), site)
        };
        // Offsets are signed, so no access reaches further.
        let most = facts.range(&size).high.clamp(0, i64::MAX.into()) as u64;
        let mut object = Object::new(kind, Size::Exact(size), Contents::uniform(most, byte));
        object.presence = i128::from(world.checks_leaks).into();
        // A real argument ends at its first zero. One with more room would only hide faults.
        if matches!(fresh, Fresh::Arbitrary(site) if matches!(world.program.inputs[site].kind, InputKind::Argument { .. }))
        {
            object.learn(Qualities::only(Quality::Nonzero), &object.whole(), facts);
        }
        let id = facts.new_name();
        self.state.heap.insert(id, Rc::new(object));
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
        let is_only = pointer.objects.len() == 1;
        let is_sure = is_only && !pointer.may_be_number(&self.state.facts);
        for &id in &pointer.objects {
            let own = self.world.object(&self.state.heap, id).kind.natures;
            if !own.may_be(natures) {
                continue;
            }
            let ends = is_sure && (must_apply || own.is_within(natures));
            if ends {
                self.state.drop_cells_of(id);
            }
            self.state.loosen_all_pointees(&self.world.object(&self.state.heap, id).clone());
            let (object, facts) = (self.state.heap.change(id).expect("it is no constant"), &mut self.state.facts);
            object.end_life(ends);
            if is_only && must_apply && object.may_be_present(facts) {
                let may_stay = facts.supposing(&object.presence, true).is_some_and(|it| pointer.may_be_number(&it));
                object.presence =
                    facts.both(object.presence.clone(), if may_stay { pointer.is_number.clone() } else { 0.into() });
                if !object.may_be_present(facts) {
                    object.end_life(true);
                }
            }
        }
    }

    pub(super) fn load(&mut self, address: Operand, target: VariableId) -> Feasible<Held> {
        let size = u64::from(self.outline.width(target).div_ceil(8));
        let address = self.read(address)?;
        let place = self.locate(&address, Usage::Read, &i128::from(size).into())?;
        let held = self.load_from(&place, size, self.is_signed(target))?;
        self.state.disown(held.objects());
        Ok(held)
    }

    fn load_from(&mut self, place: &Place, size: u64, is_signed: bool) -> Feasible<Held> {
        let parts = self.parts(place, &i128::from(size).into(), Usage::Read);
        let only = if let [part] = &parts[..] { Some(part).filter(|it| !self.object_of(it).is_many) } else { None };
        let is_plain = |part: &&Part| self.is_one_cell(part) || self.world.constant(part.id).is_some();
        let known =
            only.filter(is_plain).and_then(|part| self.object_of(part).cell(&part.offset, size, &self.state.facts));
        let was_known = known.is_some();
        let (mut held, mut is_news) = match known {
            Some(held) => (held, false),
            None => self.any_of(place, &parts, size, is_signed)?,
        };
        if let Some(exact) = held.gap.as_ref().and_then(|gap| gap.made_exact(&mut self.state.facts)) {
            (held.gap, is_news) = (Some(exact), is_news || was_known);
        }
        let Some(part) = only.filter(|part| self.is_one_cell(part)) else { return Ok(self.with_extent(held)) };
        let at = self.state.facts.rough_range(&part.offset).as_constant();
        if let (Value::Pointer(pointer), Some(at)) = (held.value.clone(), at) {
            held = self.single_out(part, (at as u64, size), &pointer, held);
        }
        if matches!(&held.value, Value::Pointer(it) if it.extent.is_none()) {
            let plain = held.clone();
            held = self.with_extent(held);
            is_news |= held != plain;
        }
        if is_news {
            let (object, facts) = self.change(part);
            object.remember(&part.offset, size, held.clone(), facts);
        }
        Ok(held)
    }

    /// With whether it is worth remembering.
    fn any_of(&mut self, place: &Place, parts: &[Part], size: u64, is_signed: bool) -> Feasible<(Held, bool)> {
        let width = 8 * size as u32;
        let mut blurs =
            parts.iter().filter_map(|part| self.readable(part).gather(&part.offset, size, &self.state.facts));
        let mut blur = if parts.is_empty() { Blur::any(width) } else { blurs.next().ok_or(Empty)? };
        blurs.for_each(|other| blur.add(&other, width));
        if blur.is_torn {
            self.observer.meets_tear();
        }
        let value = match blur.numbers {
            Some(_)
                if let ([part], 2, false) = (parts, size, blur.is_torn)
                    && let Some(entry) = self.entry_of_table(part, size) =>
            {
                entry.into()
            }
            Some(numbers) if size == 1 && numbers.step > 0 && numbers.range.has(0) && !parts.is_empty() => {
                let values = if numbers.range.is_full(8) { Range::of_type(8, is_signed) } else { numbers.range };
                self.character(place, parts, values).into()
            }
            _ => blur.member(width, is_signed, &mut self.state.facts),
        };
        let is_vague = value.forms().any(|form| form.as_constant().is_none());
        Ok((Held { value, gap: blur.gap() }, is_vague && !blur.is_torn))
    }

    fn entry_of_table(&mut self, part: &Part, size: u64) -> Option<Form> {
        let (table, facts) = (&self.world.constant(part.id)?.contents, &self.state.facts);
        let places =
            Positions::among(facts.strided(&part.offset), size, table.end()).filter(|it| it.count() <= MOST_ENTRIES)?;
        let entry = |at: u64| {
            let value = table.gather(Positions::only(at), size, facts).as_constant()?;
            Some((at.into(), value.rem_euclid(1 << (8 * size))))
        };
        let entries = places.iter().map(entry).collect::<Option<_>>()?;
        Some(self.state.facts.look_up(&part.offset, entries))
    }

    fn with_extent(&mut self, held: Held) -> Held {
        match &held.value {
            Value::Pointer(it) if it.extent.is_none() && self.size_at(&it.objects, None).is_none() => {
                let extent = Some(self.world.extent_of(it, &self.state.heap, &mut self.state.facts));
                Held { value: Pointer { extent, ..(**it).clone() }.into(), ..held }
            }
            _ => held,
        }
    }

    /// Lets a cell at a constant place have one target, as far as that pays. Gives what it then holds.
    fn single_out(&mut self, part: &Part, (at, size): (u64, u64), pointer: &Pointer, mut held: Held) -> Held {
        let mut pointer = pointer.clone();
        if let Some(taken) = self.state.take_out(&pointer, held.is_written(&self.state.facts)) {
            (pointer, held.value) = (taken.clone(), taken.into());
            let (object, facts) = self.change(part);
            object.contents.replace(vec![Run::new(at, at + size, Fill::One(held.clone()))], facts);
            self.state.heap.change(part.id).expect("it is there").life.may_be_changed = true;
        }
        if let Some([own, other]) = self.can_fork().then(|| self.state.cases_of(&pointer)).flatten() {
            for (case, is_own) in [(other, false), (own, true)] {
                held.value = case.into();
                let (object, facts) = self.change(part);
                object.remember(&part.offset, size, held.clone(), facts);
                if !is_own {
                    self.fork(self.state.clone());
                }
            }
        }
        held
    }

    pub(super) fn store(&mut self, address: Operand, value: Operand) -> Feasible {
        let (width, mut held) = (self.width(value), self.read_held(value)?);
        match width {
            1 => held.value = self.truth(value)?.into(),
            _ if !width.is_multiple_of(8) => {
                held.value = self.state.facts.any_of_width(width.next_multiple_of(8), true).into()
            }
            _ => {}
        }
        if !width.is_multiple_of(8) {
            held.gap = held.gap.and_then(|it| Gap::new(Bits::ALL, it.when.clone()));
        }
        let (address, size) = (self.read(address)?, u64::from(width.div_ceil(8)));
        let length = Form::from(i128::from(size));
        let place = self.locate(&address, Usage::Write, &length)?;
        let qualities = Qualities::such_that(|quality| held.has(quality, size, &self.state.facts));
        for part in self.parts(&place, &length, Usage::Write) {
            let aim = self.aim(&place, &part, &length, qualities);
            let at = part.offset.as_constant().filter(|_| aim.is_sure && self.is_one_cell(&part));
            if let Some(old) = at.and_then(|at| self.object_of(&part).contents.exactly(at as u64, size)).cloned() {
                self.state.drop_holder(&old);
                self.loosen_pointees(&part, &length);
            } else if self.world.checks_leaks
                && let Some(old) = self.object_of(&part).gather(&part.offset, size, &self.state.facts)
            {
                self.state.loosen(&old.objects, old.is_torn);
            }
            let (object, facts) = self.change(&part);
            object.store(&part.offset, size, &held, aim, facts);
        }
        if !place.objects.is_empty() {
            self.state.keep(&held, &place.objects);
        }
        self.state.add_holder(held.objects(), false);
        Ok(())
    }

    pub(super) fn fill(&mut self, target: Operand, byte: Operand, size: Operand) -> Feasible {
        let byte = Held { value: self.number(byte)?.into(), gap: self.read_held(byte)?.gap };
        let size = self.unsigned(size)?;
        let Some((places, supposed)) = self.locate_range(&[(target, Usage::Write)], &size)? else { return Ok(()) };
        self.fill_place(&places[0], &Blur::of_held(&byte, 8, &self.state.facts), &size, &supposed);
        Ok(())
    }

    fn fill_place(&mut self, place: &Place, byte: &Blur, size: &Form, supposed: &Facts) {
        let (least, qualities) = (self.state.facts.range(size).low, Qualities::such_that(|it| byte.has(it, 1)));
        for part in self.parts(place, size, Usage::Write) {
            let aim = self.aim(place, &part, size, qualities);
            self.loosen_pointees(&part, size);
            let (object, whole) = self.change(&part);
            object.fill(&Span::sized(&part.offset, size), byte, Sureness { aim, least, facts: supposed, whole });
        }
    }

    fn loosen_pointees(&mut self, part: &Part, size: &Form) {
        self.state.loosen_pointees(&self.object_of(part).clone(), &Span::sized(&part.offset, size));
    }

    pub(super) fn copy(&mut self, target: Operand, source: Operand, size: Operand) -> Feasible {
        if std::mem::take(&mut self.is_moving) && self.take_over(target, source)? {
            return Ok(());
        }
        let (size, uses) = (self.unsigned(size)?, [(target, Usage::Write), (source, Usage::Read)]);
        let Some((places, supposed)) = self.locate_range(&uses, &size)? else { return Ok(()) };
        let [to, from] = &places[..] else { unreachable!("one for each use") };
        if from.objects.is_empty() {
            self.fill_place(to, &Blur::any(8), &size, &supposed);
            return Ok(());
        }
        self.single_out_all(from, &size)?;
        let parts = self.parts(from, &size, Usage::Read);
        let snapshot = |part: &Part| match self.readable(part) {
            std::borrow::Cow::Owned(plain) => Rc::new(plain),
            std::borrow::Cow::Borrowed(_) => self.object_of(part).clone(),
        };
        let extent = self.size_at(&from.objects, from.extent.as_ref()).filter(|_| parts[0].window.is_none());
        let source = Source { objects: parts.iter().map(snapshot).collect(), offset: parts[0].offset.clone(), extent };
        let (least, qualities) = (self.state.facts.range(&size).low, source.qualities(&size, &supposed));
        for part in self.parts(to, &size, Usage::Write) {
            let aim = self.aim(to, &part, &size, qualities);
            self.loosen_pointees(&part, &size);
            let (object, whole) = self.change(&part);
            object.copy(&Span::sized(&part.offset, &size), &source, Sureness { aim, least, facts: &supposed, whole });
        }
        self.state.add_holder(&source.pointees(&size, &supposed), true);
        Ok(())
    }

    /// Takes out the owned blocks that a struct points to, so that its copy does not share all their kind.
    fn single_out_all(&mut self, from: &Place, size: &Form) -> Feasible {
        let points_to_owned = |id: &ObjectId| {
            let pointees = &self.world.object(&self.state.heap, *id).digest().pointees;
            pointees.iter().any(|it| self.state.heap.get(*it).is_some_and(|it| it.is_owned()))
        };
        let length = size.as_constant().filter(|it| *it <= LONGEST_STRUCT && from.objects.iter().any(points_to_owned));
        let word = u64::from(self.world.program.pointer_width / 8);
        for at in (0..length.unwrap_or(0) / i128::from(word)).map(|index| index * i128::from(word)) {
            let cell = Place { objects: from.objects.clone(), offset: from.offset.moved(at), extent: None };
            let has_pointer = |this: &Self, part: &Part| {
                this.readable(part)
                    .gather(&part.offset, word, &this.state.facts)
                    .is_some_and(|it| !it.objects.is_empty())
            };
            if self.parts(&cell, &i128::from(word).into(), Usage::Read).iter().any(|part| has_pointer(self, part)) {
                self.load_from(&cell, word, true)?;
            }
        }
        Ok(())
    }

    /// For `realloc`. False if the old block is not known well enough.
    fn take_over(&mut self, target: Operand, source: Operand) -> Feasible<bool> {
        let (new, old) = (self.read(target)?, self.read(source)?);
        let block = |value: &Value| match (value, value.objects()) {
            (Value::Pointer(it), &[id])
                if it.offset.as_constant() == Some(0) && !it.may_be_number(&self.state.facts) =>
            {
                self.state.heap.get(id).filter(|it| !it.is_many && !it.life.may_be_over).map(|it| (id, it.clone()))
            }
            _ => None,
        };
        let Some(((id, new), (old_id, old))) = block(&new).zip(block(&old)) else { return Ok(false) };
        self.state.heap.change(id).expect("it is there").take_over(&old, &self.state.facts);
        self.state.loosen_pointees(&old, &Span { from: new.least_size(), to: old.least_size() });
        // Its cells have moved, so its end takes no holder or keeper away.
        self.state.heap.change(old_id).expect("it is there").clear();
        Ok(true)
    }

    pub(super) fn havoc(&mut self, address: Operand, site: InputId) -> Feasible {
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
        self.needs_whole(&objects);
        // The program's own unknown code is taken to write all that it may write.
        let fills = !matches!(self.world.program.inputs[site].kind, InputKind::Unmodelled { .. });
        let filled = if fills { self.surely_reached(&address) } else { Objects::new() };
        if self.state.havoc(objects, &filled) {
            self.observer.meets_tear();
        }
        Ok(())
    }

    fn surely_reached(&self, address: &Value) -> Objects {
        let (facts, mut found, mut pending) = (&self.state.facts, Objects::new(), vec![address]);
        while let Some(value) = pending.pop() {
            if let (Value::Pointer(pointer), &[id]) = (value, value.objects())
                && let Some(object) = self.state.heap.get(id).filter(|it| !it.is_many)
                && !pointer.may_be_number(facts)
                && !found.contains(&id)
            {
                found.push(id);
                let runs = object.contents.runs.iter().filter(|_| object.elements.is_none());
                pending.extend(runs.filter_map(|run| match &run.fill {
                    Fill::One(held) if held.is_written(facts) => Some(&held.value),
                    _ => None,
                }));
            }
        }
        found
    }
}
