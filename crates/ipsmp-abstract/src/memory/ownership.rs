//! Blocks that one cell each points to, as in a list, a tree or an array of rows. The count of an object's holders is the
//! predicate "is shared" of Sagiv, Reps and Wilhelm, "Parametric Shape Analysis via 3-Valued Logic", TOPLAS 2002.
//!
//! A folded object is *owned* if each member has at most one holder, and no variable or caller points to any. A read of
//! that holder takes the member out as an object of its own, which can be changed and freed apart from the rest.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Field, Fill, Held, Link, Natures, Object, ObjectId, Objects, Pointer, Run, State, Value};
use crate::numbers::Form;

/// Any number.
pub(crate) const MANY_HOLDERS: u8 = 3;

impl Object {
    pub fn is_owned(&self) -> bool {
        self.is_many && self.holders <= 1
    }

    fn is_live_and_unshared(&self) -> bool {
        self.holders <= 1 && !self.life.may_be_over
    }

    /// What is redirected counts as written, since a caller knows only the old name.
    fn redirect(&mut self, names: &FxHashMap<ObjectId, ObjectId>) {
        let is_renamed = |objects: &[ObjectId]| objects.iter().any(|id| names.contains_key(id));
        let renamed = |objects: &[ObjectId]| {
            let mut images = Objects::from_iter(objects.iter().map(|id| *names.get(id).unwrap_or(id)));
            images.sort_unstable();
            images.dedup();
            images
        };
        for run in &mut self.contents.runs {
            let fill = match &run.fill {
                Fill::One(Held { value: Value::Pointer(it), gap }) if is_renamed(&it.objects) => {
                    let value = Pointer { objects: renamed(&it.objects), ..(**it).clone() }.into();
                    Fill::One(Held { value, gap: gap.clone() })
                }
                Fill::Many(fields) if fields.iter().any(|it| is_renamed(&it.blur.objects)) => {
                    let field = |it: &Field| it.with_objects(renamed(&it.blur.objects));
                    Fill::Many(fields.iter().map(field).collect())
                }
                _ => continue,
            };
            *run = Run::new(run.start, run.end, fill);
        }
        self.known.retain(|it| !is_renamed(it.2.objects()));
        self.elements.iter_mut().flat_map(|it| it.parts_mut()).for_each(|part| Self::change(part).redirect(names));
        self.life.may_be_changed = true;
    }
}

impl State {
    /// One more cell may point to each of these, or with `is_copy` as many more as there are.
    pub fn add_holder(&mut self, objects: &[ObjectId], is_copy: bool) {
        for &id in objects {
            if self.heap.get(id).is_some_and(|it| {
                it.kind.natures.may_be(Natures::ANY_BLOCK) && (it.holders < MANY_HOLDERS || !it.life.may_be_held_anew)
            }) {
                let object = self.heap.change(id).expect("it is there");
                let more = if object.is_many {
                    MANY_HOLDERS
                } else if is_copy {
                    object.holders
                } else {
                    1
                };
                (object.holders, object.life.may_be_held_anew) = (MANY_HOLDERS.min(object.holders + more), true);
            }
        }
    }

    /// A cell that held this is overwritten.
    pub fn drop_holder(&mut self, old: &Held) {
        if let (Value::Pointer(pointer), &[id]) = (&old.value, old.objects())
            && old.is_written(&self.facts)
            && self.heap.get(id).is_some_and(|it| !it.is_many && (1..MANY_HOLDERS).contains(&it.holders))
            && !pointer.may_be_number(&self.facts)
        {
            self.heap.change(id).expect("it is there").holders -= 1;
        }
    }

    /// The object exists, and its life ends.
    pub fn drop_cells_of(&mut self, id: ObjectId) {
        let is_plain = |it: &&Rc<Object>| !it.is_many && !it.life.may_be_over && it.elements.is_none();
        let Some(object) = self.heap.get(id).filter(is_plain).filter(|it| !it.digest().pointees.is_empty()).cloned()
        else {
            return;
        };
        let size = object.sizes(&self.facts).low;
        for run in object.contents.runs.iter().take_while(|run| i128::from(run.end) <= size) {
            if let Fill::One(held) = &run.fill {
                self.drop_holder(held);
            }
        }
    }

    /// A variable gets a pointer to one of these.
    pub fn disown(&mut self, objects: &[ObjectId]) {
        let owned =
            Objects::from_iter(objects.iter().copied().filter(|id| self.heap.get(*id).is_some_and(|it| it.is_owned())));
        self.add_holder(&owned, false);
    }

    /// What the cell that holds the pointer must hold from now on, if it may point to a member of an owned object.
    pub fn take_out(&mut self, pointer: &Pointer, is_written: bool) -> Option<Pointer> {
        let is_taken = |id: &ObjectId| self.heap.get(*id).is_some_and(|it| it.is_many && it.is_live_and_unshared());
        let (taken, mut objects): (Objects, Objects) = pointer.objects.iter().copied().partition(is_taken);
        let owned = Vec::from_iter(taken.iter().filter_map(|id| self.heap.get(*id)).map(|it| &**it));
        let mut member = match owned[..] {
            [] => return None,
            [only] => only.member(&mut self.facts),
            _ => Object::folded(&owned, &self.facts).member(&mut self.facts),
        };
        if self.checks_leaks {
            let is_only = is_written && objects.is_empty();
            member.presence = if is_only { Form::from(1).minus(&pointer.is_number) } else { self.facts.fresh_truth() };
        }
        let id = self.facts.new_name();
        self.heap.insert(id, Rc::new(member));
        objects.push(id);
        Some(Pointer { objects, extent: None, ..pointer.clone() })
    }

    /// At most how many cells of these objects point to it.
    pub fn holders_among<'a>(objects: impl Iterator<Item = &'a Rc<Object>>, id: ObjectId) -> u8 {
        let mut count = 0;
        for links in objects.map(|object| &object.digest().links) {
            for link in links[links.partition_point(|link| link.0 < id)..].iter().take_while(|link| link.0 == id) {
                count = MANY_HOLDERS.min(count + if link.1 == Link::Blurred { MANY_HOLDERS } else { 1 });
            }
        }
        count
    }

    /// Counts the holders again where it can, and folds the blocks that are in no use into the owned objects of their sites.
    pub fn tidy_blocks(&mut self) {
        self.keep_blocks();
        let objects = || self.heap.iter().map(|it| it.1);
        let shared = self.heap.iter().filter(|it| it.1.holders > 1 && !it.1.is_many && it.1.kind.is_block());
        let counts = shared.map(|(id, object)| (id, object.holders, Self::holders_among(objects(), id)));
        for (id, _, count) in Vec::from_iter(counts.filter(|it| it.2 < it.1)) {
            self.heap.change(id).expect("it is there").holders = count;
        }
        while let Some((id, host)) = self.block_to_fold() {
            let [own, others] = [id, host].map(|id| self.heap.get(id).expect("it is there").clone());
            let mut all = Object::folded(&[&others, &own], &self.facts);
            let host = if host == id { self.facts.new_name() } else { host };
            all.life.may_be_changed = true;
            self.heap.remove(id);
            self.heap.insert(host, Rc::new(all));
            self.redirect(&[(id, host)].into_iter().collect(), |_| true);
        }
    }

    fn block_to_fold(&self) -> Option<(ObjectId, ObjectId)> {
        let unshared = || self.heap.iter().filter(|it| it.1.is_live_and_unshared());
        let is_named = |id: ObjectId| self.anchors.contains(&id) || self.pointees().any(|other| other == id);
        let is_idle = |(id, object): &(ObjectId, &Rc<Object>)| {
            // The first node of a list is as good as named, and so is the block of an element that is in use.
            let is_field = || {
                let mut others = self.heap.iter().filter(|it| it.1.kind.site != object.kind.site);
                others.any(|it| it.1.digest().links.binary_search(&(*id, Link::Sole)).is_ok())
            };
            !is_named(*id) && (object.is_many || !is_field() && !object.may_be_lost(&self.facts))
        };
        // The nodes before a cursor stay apart from those after it.
        let named_after = |id: ObjectId| {
            let reached = self.heap.reachable([id]);
            Vec::from_iter(reached.iter().filter(|it| it.1.kind.is_node() && is_named(it.0)).map(|it| it.0))
        };
        let joining = unshared().filter(|it| it.1.is_many).find_map(|(host, others)| {
            let mut idle = unshared().filter(|it| it.0 != host && it.1.kind.site == others.kind.site).filter(is_idle);
            idle.find(|it| !others.kind.is_node() || named_after(it.0) == named_after(host)).map(|it| (it.0, host))
        });
        // A node that is folded alone gives all lists of its kind one shape.
        // So does a block that only such nodes hold.
        let is_in_folded = |id: ObjectId| {
            self.heap.iter().any(|(_, it)| it.is_owned() && it.kind.is_node() && it.digest().pointees.contains(&id))
        };
        let mut nodes = unshared().filter(|(id, it)| !it.is_many && (it.kind.is_node() || is_in_folded(*id)));
        joining.or_else(|| nodes.find(is_idle).map(|it| (it.0, it.0)))
    }

    fn redirect(&mut self, names: &FxHashMap<ObjectId, ObjectId>, applies: impl Fn(ObjectId) -> bool) {
        let mentions = |object: &Object| object.digest().pointees.iter().any(|id| names.contains_key(id));
        for id in Vec::from_iter(self.heap.iter().filter(|it| applies(it.0) && mentions(it.1)).map(|it| it.0)) {
            self.heap.change(id).expect("it is there").redirect(names);
        }
    }

    /// Gives the members that only cells outside this part lead to an object of their own. A callee can then own the rest.
    pub fn divide_owned(&mut self, part: &super::Heap) {
        let is_inside = |id: ObjectId| part.get(id).is_some();
        if !part.iter().any(|it| it.1.is_owned()) {
            return;
        }
        let outside = self.heap.iter().filter(|it| !is_inside(it.0));
        let mut pending = Vec::from_iter(outside.flat_map(|it| &it.1.digest().pointees).copied());
        let mut names = FxHashMap::default();
        while let Some(id) = pending.pop() {
            if let Some(object) = part.get(id).filter(|it| it.is_owned() && !names.contains_key(&id)) {
                names.insert(id, self.facts.new_name());
                self.heap.insert(names[&id], object.clone());
                pending.extend(&object.digest().pointees);
            }
        }
        self.redirect(&names, |id| !is_inside(id));
    }

    /// Other than owned objects. A caller keeps the members that a callee has left alone, and so knows these by name.
    pub fn held_by_owned(&self) -> impl Iterator<Item = ObjectId> {
        let pointees = self.heap.iter().filter(|it| it.1.is_owned()).flat_map(|it| &it.1.digest().pointees);
        pointees.copied().filter(|id| self.heap.get(*id).is_some_and(|it| !it.is_owned()))
    }

    /// Those whose blocks point to one another, and are not shared freely.
    pub fn linked_sites(&self) -> Vec<u32> {
        let site_of = |id: &ObjectId| self.heap.get(*id).filter(|it| it.holders < MANY_HOLDERS).map(|it| it.kind.site);
        let blocks = self.heap.iter().map(|it| it.1).filter(|it| it.holders < MANY_HOLDERS);
        let linked = blocks
            .filter(|it| it.kind.is_node() || it.digest().pointees.iter().any(|id| site_of(id) == Some(it.kind.site)));
        linked.map(|it| it.kind.site).collect()
    }

    /// The pointer to its first target and to the others, if they are a few nodes that are better taken one by one.
    pub fn cases_of(&self, pointer: &Pointer) -> Option<[Pointer; 2]> {
        const MOST_CASES: usize = 3;
        let is_node = |id: &ObjectId| self.heap.get(*id).is_some_and(|it| !it.is_many && it.holders < MANY_HOLDERS);
        if !(2..=MOST_CASES).contains(&pointer.objects.len()) || !pointer.objects.iter().any(is_node) {
            return None;
        }
        let linked = self.linked_sites();
        let is_linked = |id: &ObjectId| self.heap.get(*id).is_some_and(|it| linked.contains(&it.kind.site));
        let parts = [&pointer.objects[..1], &pointer.objects[1..]];
        pointer.objects.iter().any(is_linked).then(|| parts.map(|it| Pointer { objects: it.into(), ..pointer.clone() }))
    }
}
