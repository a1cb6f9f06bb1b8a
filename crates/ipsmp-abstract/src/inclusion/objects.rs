//! The part of the matching that concerns objects.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Matcher, require};
use crate::memory::{Elements, Fill, MANY_HOLDERS, Object, ObjectId, Run, Size, Span};
use crate::numbers::{Form, Range};

impl<'a> Matcher<'a> {
    fn objects(&self, narrow: ObjectId, wide: ObjectId) -> Option<(&'a Rc<Object>, &'a Rc<Object>)> {
        let own = self.question.world.constant(narrow).or_else(|| self.narrow.heap.get(narrow));
        own.zip(self.wide.heap.get(wide))
    }

    fn can_pair(&self, narrow: ObjectId, wide: ObjectId) -> bool {
        let Some((own, other)) = self.objects(narrow, wide) else { return false };
        (wide == narrow || wide >= self.question.rigid)
            && wide < self.wide.facts.next
            && (other.is_many || !own.is_many && !self.taken.contains(&wide))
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
            let own = world.object(&self.narrow.heap, id);
            let fitness = |other: &ObjectId| {
                let object = self.wide.heap.get(*other)?;
                let has_life = object.life.may_go_on == own.life.may_go_on;
                Some((object.kind.site == own.kind.site, has_life, *other == id, !object.is_many))
            };
            let chosen = match self.found.objects.get(&id).or(self.hint.objects.get(&id)) {
                Some(known) => *known,
                None if is_listed && id < rigid => id,
                None => wide.iter().rev().copied().filter(|other| self.can_pair(id, *other)).max_by_key(fitness)?,
            };
            require(wide.binary_search(&chosen).is_ok() && (chosen == id || !keeps_names))?;
            self.pair(id, chosen)?;
        }
        Some(())
    }

    /// Elements come as late as they can, since other places tend to fix their bounds.
    pub(super) fn all_objects(&mut self) -> Option<()> {
        let mut done = 0;
        loop {
            while let Some(&(narrow, wide)) = self.pending.get(done) {
                self.object(narrow, wide)?;
                done += 1;
            }
            self.retry_postponed()?;
            let Some((narrow, wide)) = self.tabled.pop() else { return Some(()) };
            self.elements(narrow, wide)?;
        }
    }

    fn object(&mut self, narrow_id: ObjectId, wide_id: ObjectId) -> Option<()> {
        let ((narrow, wide), is_call) = (self.objects(narrow_id, wide_id)?, self.question.is_call);
        let is_named = || self.wide.anchors.contains(&wide_id) || self.wide.pointees().any(|id| id == wide_id);
        require(!wide.is_owned() || !is_named())?;
        if self.is_shared(narrow, wide) {
            return wide.digest().pointees.iter().try_for_each(|id| self.targets(&[*id], &[*id], true));
        }
        let is_flattened = wide.elements.is_none() && narrow.elements.is_some();
        let narrow = if is_flattened { Rc::new(narrow.flattened(&self.facts).into_owned()) } else { narrow.clone() };
        let natures = if is_call { narrow.kind.natures.seen_by_callee() } else { narrow.kind.natures };
        let life = if is_call { narrow.life.seen_by_callee() } else { narrow.life };
        require(natures.is_within(wide.kind.natures) && wide.kind.alignment <= narrow.kind.alignment)?;
        require(wide.life.or(life) == wide.life && (wide.kind.is_counted || !narrow.kind.is_counted))?;
        require(wide.holders >= if wide.kind.is_block() { narrow.holders } else { MANY_HOLDERS })?;
        if wide.is_many {
            require(wide.presence == Form::default() && wide.elements.is_none())?;
        } else {
            self.solve(&wide.presence, narrow.presence.clone(), None)?;
        }
        match (&wide.size, &narrow.size) {
            (Size::Exact(wide), Size::Exact(narrow)) => self.solve(wide, narrow.clone(), None)?,
            (Size::Within(sizes), _) => require(wide.is_many && sizes.contains(narrow.sizes(&self.facts)))?,
            (Size::Exact(_), Size::Within(_)) => require(false)?,
        }
        if !narrow.life.may_go_on {
            return Some(());
        }
        self.tabled.extend(wide.elements.is_some().then_some((narrow_id, wide_id)));
        self.runs(wide, &narrow, |run| wide.elements.is_none() || is_beside_elements(run, [wide, &narrow]))?;
        self.qualities(wide, narrow)
    }

    fn is_shared(&self, narrow: &Rc<Object>, wide: &Rc<Object>) -> bool {
        !self.question.is_call
            && (Rc::ptr_eq(narrow, wide) || narrow == wide)
            && wide.has_only_symbols_below(self.question.rigid)
    }

    /// A caller keeps its own knowledge of what the callee has not changed, with the names that it gave.
    fn is_left_to_caller(&self, wide: &Object) -> bool {
        !self.question.is_call && !wide.life.may_be_changed
    }

    fn runs(&mut self, wide: &'a Object, narrow: &Object, is_meant: impl Fn(&Run) -> bool) -> Option<()> {
        let limit = narrow.limit(&self.facts);
        require(limit <= wide.contents.end())?;
        wide.contents.overlapping(0, limit).filter(|run| is_meant(run)).try_for_each(|run| {
            let is_inherited = run.is_inherited && !self.question.is_call;
            let (last, size, _) = run.scalar_at(run.end.min(limit) - 1);
            require(!is_inherited || narrow.contents.overlapping(run.start, last + size).all(|own| own.is_inherited))?;
            self.run_holds(run, &narrow.contents, limit, is_inherited || self.is_left_to_caller(wide))
        })
    }

    fn qualities(&mut self, wide: &'a Object, narrow: Rc<Object>) -> Option<()> {
        require(!wide.is_many || wide.contents.runs.iter().all(|run| matches!(run.fill, Fill::Many(_))))?;
        require(wide.known.is_empty() && wide.strings.hold_of(&narrow, &self.facts))?;
        self.spanned.extend(wide.spans.all().next().map(|_| (narrow, wide)));
        Some(())
    }

    fn elements(&mut self, narrow_id: ObjectId, wide_id: ObjectId) -> Option<()> {
        let (narrow, wide) = self.objects(narrow_id, wide_id)?;
        let Elements { grid, span, table, windows } = wide.elements.as_deref()?;
        let own = narrow.elements.as_deref().filter(|own| own.grid == *grid);
        let likely = own.map_or_else(|| narrow.used_elements(*grid), |own| own.span.clone());
        let bases = windows.iter().rev().zip(own.iter().flat_map(|own| own.windows.iter().rev()));
        for (wide, narrow) in
            span.bounds().into_iter().zip(likely.bounds()).chain(bases.map(|it| (&it.0.base, &it.1.base)))
        {
            if !self.is_suggested(wide) {
                self.try_to_solve(wide, narrow.clone());
            }
        }
        let span = Span { from: self.image(&span.from)?, to: self.image(&span.to)? };
        let bases = windows.iter().map(|window| self.image(&window.base)).collect::<Option<Vec<_>>>()?;
        let arranged = narrow.rearranged(*grid, &span, &bases, &mut self.facts);
        require(arranged.as_ref().is_some_and(|it| !it.life.may_be_changed || !self.is_left_to_caller(wide)))?;
        let arranged = arranged?;
        self.runs(wide, &arranged, |run| !is_beside_elements(run, [wide, narrow]))?;
        let own = arranged.elements.as_deref()?;
        require(
            table.as_ref().map_or(own.table.is_none(), |it| it.is_many) && windows.iter().all(|it| !it.element.is_many),
        )?;
        let parts = windows.iter().zip(&own.windows).map(|it| (&it.0.element, &it.1.element));
        for (part, own) in parts.chain(table.iter().zip(&own.table)) {
            require(part.elements.is_none() && part.size == own.size && part.contents.end() == grid.stride)?;
            for run in &part.contents.runs {
                self.run_holds(run, &own.contents, grid.stride, self.is_left_to_caller(wide))?;
            }
            self.qualities(part, own.clone())?;
        }
        Some(())
    }

    /// Of an entry.
    pub(super) fn anchors(&self) -> Option<()> {
        let (wide, narrow) = (self.wide, self.narrow);
        for (own, id) in &self.found.objects {
            let is_assumed_held = || narrow.heap.get(*own).is_some_and(|it| it.may_be_present(&self.facts));
            match [narrow.anchors.contains(own), wide.anchors.contains(id)] {
                [true, false] => require(false)?,
                [false, true] => require(wide.losses.callers_may_have_lost || !is_assumed_held())?,
                _ => {}
            }
        }
        require(wide.held_by_owned().all(|id| wide.anchors.contains(&id)))
    }

    /// For the objects of either state that have no partner.
    pub(super) fn presences(&mut self) -> Option<()> {
        if !self.question.world.checks_leaks {
            return Some(());
        }
        let (wide, matched) = (self.wide, FxHashSet::from_iter(self.found.objects.values().copied()));
        for (_, object) in wide.heap.iter().filter(|it| !matched.contains(&it.0)) {
            self.solve(&object.presence, Form::default(), None)?;
        }
        let mut dropped = self.narrow.heap.iter().filter(|it| !self.found.objects.contains_key(&it.0));
        let is_kept = |id: &ObjectId| self.narrow.heap.get(*id).is_some_and(|it| !it.life.may_be_loose);
        let is_missed = |object: &Object| {
            object.may_be_lost(&self.facts)
                || object.may_hide_keeper()
                || object.may_be_root() && object.digest().pointees.iter().any(is_kept)
        };
        require(wide.losses.may_have_lost || !dropped.any(|it| is_missed(it.1)))
    }
}

fn is_beside_elements(run: &Run, objects: [&Object; 2]) -> bool {
    objects.iter().all(|object| object.is_plain(Range::new(run.start.into(), run.end.into())))
}
