//! The merge of the objects of one group.

use std::rc::Rc;

use super::contents::widened;
use super::{Members, Merge, Purpose, Role};
use crate::memory::{MANY_HOLDERS, Object, ObjectId, Run, Size, Strings};
use crate::numbers::{Form, Range};

pub(super) fn is_folded(members: &Members) -> bool {
    members.iter().any(|side| side.len() > 1 || side.iter().any(|it| it.is_many))
}

impl Merge<'_> {
    pub(super) fn objects(&mut self) -> Vec<(ObjectId, Rc<Object>)> {
        let (world, states) = (self.plan.question.world, self.states);
        let (mut objects, mut changed) = (Vec::new(), Vec::<(ObjectId, Members)>::new());
        for group in &self.pairing.groups {
            let members = |side: usize| group.members[side].iter().map(move |id| world.object(&states[side].heap, *id));
            match [0, 1].map(|side| members(side).next()) {
                [Some(first), Some(second)]
                    if (Rc::ptr_eq(first, second) || first == second) && self.is_unchanged(group.id, first) =>
                {
                    objects.push((group.id, first.clone()));
                }
                _ => changed.push((group.id, [0, 1].map(|side| members(side).cloned().collect()))),
            }
        }
        // What only one side has is best said in the symbols of the rest, and so are the bounds of tables.
        changed.sort_by_key(|(_, members)| {
            (members.iter().flatten().any(|it| it.kind.grid().is_some()), members.iter().any(Vec::is_empty))
        });
        let mut merged = Vec::new();
        for (id, members) in &mut changed {
            let may_inherit = *id < self.plan.question.rigid;
            merged.push(self.with_elements(members, may_inherit).unwrap_or_else(|| {
                for (side, facts) in members.iter_mut().zip(&self.facts) {
                    side.iter_mut().filter(|it| it.elements.is_some()).for_each(|it| Object::change(it).flatten(facts));
                }
                self.object(members, may_inherit)
            }));
        }
        for ((id, members), mut object) in changed.iter().zip(merged) {
            self.add_spans(members, &mut object);
            object.life.may_be_changed |= self.plan.purpose != Purpose::Entry && self.loses_names(members, &object);
            objects.push((*id, Rc::new(object)));
        }
        objects
    }

    fn is_unchanged(&self, id: ObjectId, object: &Object) -> bool {
        let rigid = self.plan.question.rigid;
        self.plan.purpose != Purpose::Entry
            && id < rigid
            && object.has_only_symbols_below(rigid)
            && [0, 1].iter().all(|side| self.pairing.keeps_names(*side, &object.digest().pointees))
    }

    fn loses_names(&self, members: &Members, merged: &Object) -> bool {
        let parts = merged.elements.iter().flat_map(|it| it.parts()).map(|it| &**it);
        parts.chain([merged]).flat_map(|it| &it.contents.runs).any(Run::is_torn)
            || !(0..2).all(|side| members[side].iter().all(|it| self.pairing.keeps_names(side, &it.digest().pointees)))
    }

    /// Without its spans and its elements.
    pub(super) fn object(&mut self, members: &Members, may_inherit: bool) -> Object {
        let all = || members.iter().flatten();
        let first = all().next().expect("there is one");
        let mut kind = all().fold(first.kind.clone(), |all, it| all.or(&it.kind));
        let mut life = all().fold(first.life, |all, it| all.or(it.life));
        if self.plan.purpose == Purpose::Entry {
            (kind.natures, life) = (kind.natures.seen_by_callee(), life.seen_by_callee());
        }
        let is_many = is_folded(members);
        let holders =
            if kind.is_block() { all().map(|it| it.holders).fold(is_many.into(), u8::max) } else { MANY_HOLDERS };
        let (size, contents) = (self.size(members), self.contents(members, is_many, may_inherit));
        let mut object = Object { is_many, life, holders, ..Object::new(kind, size, contents) };
        let sides = || [0, 1].into_iter().flat_map(|side| members[side].iter().map(move |it| (&**it, side)));
        if is_many {
            let live =
                Vec::from_iter(sides().filter(|it| it.0.life.may_go_on).map(|(it, side)| (it, &self.facts[side])));
            object.strings = if live.is_empty() { Strings::default() } else { Strings::common(&live) };
        } else if self.plan.question.world.checks_leaks {
            let presence =
                |side: &Vec<Rc<Object>>| Some(side.first().map_or_else(Form::default, |it| it.presence.clone()));
            object.presence = self.form(members.each_ref().map(presence), 1, Role::Flag);
        }
        object
    }

    fn size(&mut self, members: &Members) -> Size {
        let exact = members.each_ref().map(|side| {
            let first = side.first()?.exact_size()?;
            side[1..].iter().all(|it| it.exact_size().is_some_and(|own| own.is_same(first))).then(|| first.clone())
        });
        if [0, 1].iter().all(|side| exact[*side].is_some() || members[*side].is_empty()) {
            return Size::Exact(self.form(exact, 64, Role::Bound));
        }
        let sizes = [0, 1].map(|side| members[side].iter().map(|it| it.sizes(&self.facts[side])).reduce(Range::hull));
        let hull = sizes.into_iter().flatten().reduce(Range::hull).expect("there is one");
        Size::Within(sizes[0].filter(|_| self.plan.round > 1).map_or(hull, |old| widened(old, hull, 64)))
    }
}
