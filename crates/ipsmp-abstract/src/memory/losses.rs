//! Whether pointers are sure to lead to every block. A proof trusts this.
//!
//! A block that is not *loose* has a *keeper*: a cell of a live object that points into it. Keepers form no circle, so they
//! lead up to a loose object. Only those need to be looked at, and all members of a folded object can be kept.

use std::rc::Rc;

use super::{Fill, Heap, Held, Object, ObjectId, Objects, Run, Span, State, Value};
use crate::numbers::{Facts, Range};

/// What a state does not show of the blocks that are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Losses {
    /// This call may have left a live block without a keeper, that no loose object here stands for.
    pub may_have_lost: bool,
    /// The callers may have lost one, or may hold one only through what this call can change.
    pub callers_may_have_lost: bool,
    /// The callers may have a block that this call cannot see.
    pub callers_may_have_blocks: bool,
}

impl Losses {
    pub fn or(self, other: Self) -> Self {
        Self {
            may_have_lost: self.may_have_lost || other.may_have_lost,
            callers_may_have_lost: self.callers_may_have_lost || other.callers_may_have_lost,
            callers_may_have_blocks: self.callers_may_have_blocks || other.callers_may_have_blocks,
        }
    }
}

impl Object {
    /// Whether it may be one block that is live and counted.
    pub fn may_be_present(&self, facts: &Facts) -> bool {
        self.kind.is_counted && facts.range(&self.presence) != Range::ZERO
    }

    fn may_be_allocated(&self, facts: &Facts) -> bool {
        self.may_be_present(facts) || self.kind.is_counted && self.is_many && self.life.may_go_on
    }

    /// Whether it would be a leak to forget it.
    pub fn may_be_lost(&self, facts: &Facts) -> bool {
        self.life.may_be_loose && self.may_be_allocated(facts)
    }

    /// Whether a block may have a keeper here that no pointee stands for.
    pub fn may_hide_keeper(&self) -> bool {
        let parts = self.elements.iter().flat_map(|it| it.parts()).map(|it| &**it);
        parts.chain([self]).flat_map(|it| &it.contents.runs).any(Run::is_torn)
    }

    /// Whether it may have no keeper above it, and yet its loss is not counted.
    pub fn may_be_root(&self) -> bool {
        !self.kind.is_counted && self.life.may_go_on
    }

    /// Those at a constant place of it or of a window.
    fn sure_cells<'a>(&'a self, facts: &'a Facts) -> impl Iterator<Item = &'a Held> {
        let windows = self.elements.iter().flat_map(|it| &it.windows).map(|it| &*it.element);
        windows.chain([self]).flat_map(move |part| {
            part.contents.runs.iter().filter_map(move |run| match &run.fill {
                Fill::One(held) if !held.objects().is_empty() => (part
                    .is_plain(Range::new(run.start.into(), run.end.into()))
                    && facts.lies_in(&part.least_size(), Range::at_least(run.end.into())))
                .then_some(held),
                _ => None,
            })
        })
    }

    /// The runs that may describe some of these bytes.
    fn runs_in<'a>(&'a self, span: &Span, facts: &Facts) -> Vec<&'a Run> {
        let (hull, clip) = (span.hull(facts), |at: i128| at.clamp(0, u64::MAX.into()) as u64);
        let mut runs = Vec::from_iter(self.contents.overlapping(clip(hull.low), clip(hull.high)));
        if let Some(elements) = &self.elements {
            let is_met = |own: &Span| !own.is_empty(facts) && !own.is_apart_from(span, facts);
            let table = elements.table.iter().filter(|_| elements.may_have_member(facts) && is_met(&elements.span));
            let windows = elements.windows.iter().filter(|it| is_met(&Span::of(&it.base, elements.grid.stride)));
            runs.extend(table.chain(windows.map(|it| &it.element)).flat_map(|it| &it.contents.runs));
        }
        runs
    }
}

fn sure_target(held: &Held, facts: &Facts) -> Option<ObjectId> {
    match (&held.value, held.objects()) {
        (Value::Pointer(pointer), &[id]) if !pointer.may_be_number(facts) && held.is_written(facts) => Some(id),
        _ => None,
    }
}

impl State {
    /// Cells that may point to these are gone. With `is_torn`, they may also point to any other.
    pub fn loosen(&mut self, objects: &[ObjectId], is_torn: bool) {
        self.losses.may_have_lost |= is_torn;
        for &id in objects {
            let is_news = |it: &Rc<Object>| it.kind.is_counted && it.life.may_go_on && !it.life.may_be_loosened;
            if self.heap.get(id).is_some_and(is_news) {
                let life = &mut self.heap.change(id).expect("it is there").life;
                (life.may_be_loose, life.may_be_loosened) = (true, true);
            }
        }
    }

    /// These bytes of the object are about to be overwritten or to end.
    pub fn loosen_pointees(&mut self, object: &Object, span: &Span) {
        if self.checks_leaks && !span.is_empty(&self.facts) {
            let runs = object.runs_in(span, &self.facts);
            let may_point = |run: &&&Run| match &run.fill {
                Fill::One(Held { value: Value::Pointer(pointer), .. }) => pointer.may_point(&self.facts),
                _ => true,
            };
            let pointees = Objects::from_iter(runs.iter().filter(may_point).flat_map(|run| run.pointees()));
            self.loosen(&pointees, runs.iter().any(|run| run.is_torn()));
        }
    }

    pub fn loosen_all_pointees(&mut self, object: &Object) {
        self.loosen_pointees(object, &Span::constant(0, u64::MAX));
    }

    /// This has just been stored in one of the `hosts`.
    pub fn keep(&mut self, held: &Held, hosts: &[ObjectId]) {
        if let &[id] = held.objects()
            && let Some(facts) = self.supposing_loose(id)
            && sure_target(held, &facts).is_some()
            && self.reach_of(id).is_some_and(|reach| hosts.iter().all(|host| reach.get(*host).is_none()))
        {
            self.set_kept(id);
        }
    }

    /// Gives a keeper to each block that can have one.
    pub fn keep_blocks(&mut self) {
        let loose = self.heap.iter().filter(|it| it.1.kind.is_counted && it.1.life.may_be_loose && !it.1.is_many);
        for id in Vec::from_iter(loose.map(|it| it.0).filter(|id| self.can_be_kept(*id, &Heap::default()))) {
            self.set_kept(id);
        }
    }

    fn set_kept(&mut self, id: ObjectId) {
        let life = &mut self.heap.change(id).expect("it is there").life;
        (life.may_be_loose, life.may_be_loosened) = (false, false);
    }

    /// The facts where it is present, if it is one block that may be loose.
    fn supposing_loose(&self, id: ObjectId) -> Option<Facts> {
        let block = self.heap.get(id).filter(|it| it.kind.is_counted && it.life.may_be_loose && !it.is_many)?;
        self.facts.supposing(&block.presence, true)
    }

    /// All that it may lead to, itself included, if that is known.
    fn reach_of(&self, id: ObjectId) -> Option<Heap> {
        Some(self.heap.reachable([id])).filter(|reach| !reach.iter().any(|it| it.1.may_hide_keeper()))
    }

    /// Whether a cell outside `unsteady` can be its keeper, wherever it is present.
    fn can_be_kept(&self, block: ObjectId, unsteady: &Heap) -> bool {
        let presence = &self.heap.get(block).expect("it is counted").presence;
        let Some(facts) = self.facts.supposing(presence, true) else { return true };
        let mut hosts = self.heap.iter().filter(|(id, it)| {
            it.digest().pointees.contains(&block)
                && !it.is_many
                && !it.life.may_be_over
                && unsteady.get(*id).is_none()
                && facts.range(&it.presence) == Range::only(1)
                && it.sure_cells(&facts).any(|held| sure_target(held, &facts) == Some(block))
        });
        hosts.any(|(host, _)| self.reach_of(block).is_some_and(|reach| reach.get(host).is_none()))
    }

    /// Of these registers, which are never read again. One that names a node would only make one more shape of its list.
    pub fn forget_needless_roots(&mut self, places: &[usize]) {
        for &place in places {
            let is_needless =
                |it: &Rc<Object>| !it.may_be_lost(&self.facts) && (it.kind.is_node() || !it.life.may_go_on);
            let targets = self.registers[place].objects();
            if !targets.is_empty() && targets.iter().all(|id| self.heap.get(*id).is_some_and(is_needless)) {
                self.registers[place] = Held::default();
            }
        }
    }

    /// Before all but the `rest` is forgotten.
    pub fn count_losses(&mut self, rest: &Heap) {
        let dropped = Vec::from_iter(self.heap.iter().map(|it| it.0).filter(|id| rest.get(*id).is_none()));
        let object = |state: &Self, id: &ObjectId| state.heap.get(*id).expect("it is there").clone();
        for id in &dropped {
            let own = object(self, id);
            self.losses.may_have_lost |= own.may_hide_keeper();
            if own.may_be_root() {
                self.loosen_all_pointees(&own);
            }
        }
        self.losses.may_have_lost |= dropped.iter().any(|id| object(self, id).may_be_lost(&self.facts));
    }

    fn may_have_blocks_beside(&self, part: &Heap) -> bool {
        let mut others = self.heap.iter().filter(|it| part.get(it.0).is_none());
        others.any(|it| it.1.may_be_allocated(&self.facts) || it.1.may_hide_keeper())
    }

    pub fn has_no_blocks(&self) -> bool {
        self.losses == Losses::default() && !self.may_have_blocks_beside(&Heap::default())
    }

    /// The registers are the variables that may still be read.
    pub fn tracks_all_blocks(&self) -> bool {
        let mut loose = self.heap.iter().filter(|it| it.1.may_be_lost(&self.facts));
        !self.losses.may_have_lost
            && !self.losses.callers_may_have_lost
            && loose.all(|it| self.surely_holds(it.0, &Heap::default()))
    }

    /// For a callee that sees this part, and takes its anchors to be held. The registers are those that outlast the call.
    pub fn losses_for_callee(&self, part: &Heap, anchors: &[ObjectId]) -> Losses {
        let is_held = |(id, object): (ObjectId, &Rc<Object>)| match part.get(id) {
            None => !object.may_be_lost(&self.facts) || self.surely_holds(id, part),
            Some(_) if !anchors.contains(&id) || !object.may_be_present(&self.facts) => true,
            Some(_) => self.surely_holds(id, part) || self.can_be_kept(id, part),
        };
        let Losses { may_have_lost, callers_may_have_lost, callers_may_have_blocks } = self.losses;
        Losses {
            may_have_lost: false,
            callers_may_have_lost: may_have_lost || callers_may_have_lost || !self.heap.iter().all(is_held),
            callers_may_have_blocks: callers_may_have_blocks || self.may_have_blocks_beside(part),
        }
    }

    /// Whether pointers lead to the block wherever it is present, without the cells of `unsteady`.
    fn surely_holds(&self, block: ObjectId, unsteady: &Heap) -> bool {
        let Some(own) = self.heap.get(block).filter(|it| !it.is_many) else { return false };
        let Some(facts) = self.facts.supposing(&own.presence, true) else { return true };
        let is_root = |(id, object): &(ObjectId, &Rc<Object>)| {
            (!object.kind.is_counted || self.anchors.contains(id)) && facts.range(&object.presence) == Range::only(1)
        };
        let mut pending = Vec::from_iter(self.heap.iter().filter(is_root).map(|it| it.0));
        pending.extend(self.registers.iter().filter_map(|held| sure_target(held, &facts)));
        let mut seen = Vec::new();
        while let Some(id) = pending.pop() {
            if id == block {
                return true;
            }
            let is_firm = |it: &&Rc<Object>| !it.is_many && !it.life.may_be_over && unsteady.get(id).is_none();
            if let Some(object) = self.heap.get(id).filter(is_firm).filter(|_| !seen.contains(&id)) {
                seen.push(id);
                pending.extend(object.sure_cells(&facts).filter_map(|held| sure_target(held, &facts)));
            }
        }
        false
    }
}
