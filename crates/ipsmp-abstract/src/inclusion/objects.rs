//! The part of the matching that concerns memory.

use std::rc::Rc;

use super::{Matcher, require};
use crate::memory::{Blur, Field, Fill, Object, ObjectId, Positions, Run, Size, Span};
use crate::numbers::Form;

impl<'a> Matcher<'a> {
    fn objects(&self, narrow: ObjectId, wide: ObjectId) -> Option<(&'a Rc<Object>, &'a Rc<Object>)> {
        let own = self.question.world.constant(narrow).or_else(|| self.narrow.heap.get(narrow));
        own.zip(self.wide.heap.get(wide))
    }

    fn can_pair(&self, narrow: ObjectId, wide: ObjectId) -> bool {
        let Some((own, other)) = self.objects(narrow, wide) else { return false };
        (wide == narrow || wide >= self.question.rigid)
            && wide < self.wide.facts.next
            && (other.is_many() || !own.is_many() && !self.taken.contains(&wide))
    }

    pub(super) fn pair(&mut self, narrow: ObjectId, wide: ObjectId) -> Option<()> {
        if let Some(known) = self.found.objects.get(&narrow) {
            return require(*known == wide);
        }
        require(self.can_pair(narrow, wide))?;
        self.found.objects.insert(narrow, wide);
        self.taken.extend((wide >= self.question.rigid).then_some(wide));
        self.pending.push((narrow, wide));
        Some(())
    }

    pub(super) fn targets(&mut self, wide: &[ObjectId], narrow: &[ObjectId], keeps_names: bool) -> Option<()> {
        let (world, rigid) = (self.question.world, self.question.rigid);
        for &id in narrow {
            let is_listed = wide.binary_search(&id).is_ok();
            if world.constant(id).is_some() && is_listed {
                continue;
            }
            let site = world.object(&self.narrow.heap, id).kind.site;
            let fitness = |other: &ObjectId| {
                let object = self.wide.heap.get(*other);
                (object.is_none_or(|it| it.kind.site != site), object.is_none_or(|it| it.is_many()))
            };
            let chosen = match self.found.objects.get(&id).or(self.hint.objects.get(&id)) {
                Some(known) => *known,
                None if is_listed && id < rigid => id,
                None => wide.iter().copied().filter(|other| self.can_pair(id, *other)).min_by_key(fitness)?,
            };
            require(wide.binary_search(&chosen).is_ok() && (chosen == id || !keeps_names))?;
            self.pair(id, chosen)?;
        }
        Some(())
    }

    pub(super) fn object(&mut self, narrow_id: ObjectId, wide_id: ObjectId) -> Option<()> {
        let ((narrow, wide), is_call) = (self.objects(narrow_id, wide_id)?, self.question.is_call);
        if self.is_shared(narrow, wide) {
            return wide.digest().pointees.iter().try_for_each(|id| self.targets(&[*id], &[*id], true));
        }
        let natures = if is_call { narrow.kind.natures.seen_by_callee() } else { narrow.kind.natures };
        let life = if is_call { narrow.life.seen_by_callee() } else { narrow.life };
        require(natures.is_within(wide.kind.natures) && wide.kind.alignment <= narrow.kind.alignment)?;
        require(wide.life.or(life) == wide.life && wide.known.is_empty())?;
        match (&wide.size, &narrow.size) {
            (Size::Exact(wide), Size::Exact(narrow)) => self.solve(wide, narrow.clone(), None)?,
            (Size::EachWithin(sizes), _) => {
                let is_blurred = wide.contents.runs.iter().all(|run| matches!(run.fill, Fill::Many(_)));
                require(is_blurred && wide.zeros.is_empty() && sizes.contains(narrow.sizes(&self.facts)))?;
            }
            (Size::Exact(_), Size::EachWithin(_)) => return None,
        }
        let limit = narrow.limit(&self.facts);
        require(limit <= wide.contents.end())?;
        wide.contents.overlapping(0, limit).try_for_each(|run| self.run_holds(run, narrow, limit))
    }

    fn is_shared(&self, narrow: &Rc<Object>, wide: &Rc<Object>) -> bool {
        let is_rigid = || wide.digest().symbols.last().is_none_or(|newest| *newest < self.question.rigid);
        Rc::ptr_eq(narrow, wide) && !self.question.is_call && is_rigid()
    }

    fn run_holds(&mut self, run: &Run, narrow: &Object, limit: u64) -> Option<()> {
        // A scalar that the object's end cuts has bytes that can still be read.
        let (contents, (last, size, field)) = (&narrow.contents, run.scalar_at(run.end.min(limit) - 1));
        let end = (last + size).min(contents.end());
        let keeps_names = run.is_inherited && !self.question.is_call;
        require(!keeps_names || contents.overlapping(run.start, end).all(|own| own.is_inherited))?;
        if last + size > end {
            let whole = match &run.fill {
                Fill::Many(fields) => &fields[field].blur,
                Fill::One(_) => return None,
            };
            let own = contents.gather(Positions::up_to(last, 1, 1, end)?, 1, &self.facts);
            let is_any = whole.contains(&Blur { is_torn: own.is_torn, ..Blur::any(8 * size as u32) }, 8 * size as u32);
            let has_zero = whole.contains(&Blur::zero(), 8 * size as u32);
            require(
                own.is_unwritten()
                    || !(keeps_names && own.is_torn) && is_any
                    || own.as_constant() == Some(0) && has_zero,
            )?;
        }
        let fields: &[Field] = match &run.fill {
            Fill::Many(fields) => fields,
            Fill::One(wide) => {
                let (size, width) = (run.end - run.start, 8 * (run.end - run.start) as u32);
                if let Some(value) = contents.exactly(run.start, size) {
                    return self.value(wide, value, width, keeps_names);
                }
                let blur = contents.gather(Positions::only(run.start), size, &self.facts);
                if blur.is_unwritten() {
                    return Some(());
                }
                require(!blur.is_torn)?;
                let is_signed = wide.forms().next().is_some_and(|form| self.wide.facts.range(form).low < 0);
                let value = blur.member(width, is_signed, &mut self.facts);
                return self.value(wide, &value, width, keeps_names);
            }
        };
        let (period, mut first) = (run.period(), run.start);
        for Field { size, blur } in fields {
            if let Some(positions) = Positions::up_to(first, period, *size, end) {
                let own = contents.gather(positions, *size, &self.facts);
                require(blur.has_numbers_and_offsets_of(&own, 8 * *size as u32) && !(keeps_names && own.is_torn))?;
                self.targets(&blur.objects, &own.objects, keeps_names)?;
            }
            first += size;
        }
        Some(())
    }

    pub(super) fn spans(&mut self, narrow_id: ObjectId, wide_id: ObjectId) -> Option<()> {
        let (narrow, wide) = self.objects(narrow_id, wide_id)?;
        if self.is_shared(narrow, wide) || !narrow.life.may_go_on {
            return Some(());
        }
        wide.zeros.iter().try_for_each(|span| self.span(span, narrow))
    }

    fn span(&mut self, wide: &Span, narrow: &Object) -> Option<()> {
        let holds = |this: &mut Self| {
            let (from, to) = (this.image(&wide.from)?, this.image(&wide.to)?);
            require(narrow.is_zero(&from, &to, &this.facts))
        };
        let open = Vec::from_iter(wide.from.symbols().chain(wide.to.symbols()).filter(|it| self.is_open(*it)));
        if open.is_empty() {
            return holds(self);
        }
        let is_from_open = wide.from.symbols().any(|it| self.is_open(it));
        let from =
            if is_from_open { Form::from(self.wide.facts.range(&wide.from).low) } else { self.image(&wide.from)? };
        let at = self.facts.range(&from).low.clamp(0, u64::MAX.into()) as u64;
        let constant = narrow.zeros_from(at, &self.facts).map(|(start, end)| Span::constant(start.max(at), end));
        let empty = Span { from: from.clone(), to: from };
        let candidates = narrow.zeros.iter().rev().cloned().chain(constant).chain([empty]).map(Some);
        let is_suggested = open.iter().all(|it| self.hint.symbols.get((it - self.question.rigid) as usize).is_some());
        for candidate in is_suggested.then_some(None).into_iter().chain(candidates) {
            let postponed = self.postponed.len();
            let bounds = candidate.into_iter().flat_map(|it| [(&wide.from, it.from), (&wide.to, it.to)]);
            let fits = bounds
                .into_iter()
                .all(|(wide, own)| !wide.symbols().any(|it| self.is_open(it)) || self.solve(wide, own, None).is_some());
            self.postponed.truncate(postponed);
            if fits && holds(self).is_some() {
                return Some(());
            }
            for symbol in &open {
                self.found.symbols[(symbol - self.question.rigid) as usize] = None;
            }
        }
        None
    }
}
