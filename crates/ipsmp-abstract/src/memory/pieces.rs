//! A member of an object, as an object of its own for the time of one call. A proof trusts this.
//!
//! The callee then sees neither the other members nor what they lead to, and one summary serves the member wherever it
//! lies. A step that could tell a *piece* from its whole reports an overrun, and the call must then be given the whole.

use std::rc::Rc;

use super::{Blur, Fill, Kind, Layout, Limits, Natures, Object, ObjectId, Pointer, Qualities, Run, Size, Span, State};
use crate::numbers::{Facts, Form};

pub(crate) struct Piece {
    pub id: ObjectId,
    pub whole: ObjectId,
    start: u64,
    end: u64,
    /// The whole before the cut, and the whole and the piece just after it.
    versions: [Rc<Object>; 3],
}

impl Object {
    pub fn may_be_piece(&self) -> bool {
        self.kind.natures.may_be(Natures::PIECE)
    }

    pub fn can_be_cut(&self, (start, end): (u64, u64), facts: &Facts) -> bool {
        // An empty base class has one byte, and shares it with a member.
        let is_between_scalars =
            |at: u64| self.contents.runs.get(self.contents.index_at(at)).is_none_or(|run| run.scalar_at(at).0 == at);
        !self.is_many
            && is_between_scalars(start)
            && is_between_scalars(end)
            && !self.life.may_be_over
            && !self.kind.natures.may_be(Natures::CONSTANT.and(Natures::EXTERNAL))
            && start < end
            && self.sizes(facts).low >= end.into()
            && self.is_plain(Span::constant(start, end).hull(facts))
    }

    /// What the spans of another object say of one of its ranges holds here, so many bytes later.
    fn learn_from(&mut self, other: &Self, range: &Span, distance: i128, facts: &Facts) {
        let inner = |own: &Form, end: &Form, is_start: bool| {
            let is_inside =
                |one, other| if is_start { facts.is_at_most(other, one) } else { facts.is_at_most(one, other) };
            [(own, end), (end, own)].into_iter().find(|it| is_inside(it.0, it.1)).map(|it| it.0.moved(distance))
        };
        for (quality, span) in other.spans.iter().filter(|it| !it.1.is_apart_from(range, facts)) {
            if let Some((from, to)) = inner(&span.from, &range.from, true).zip(inner(&span.to, &range.to, false)) {
                self.learn(Qualities::only(quality), &Span { from, to }, facts);
            }
        }
    }
}

impl Piece {
    /// For a pointer that has the whole as its only target. A flexible member has its limit at `endless`.
    pub fn pointer_for(&self, pointer: &Pointer, endless: &Form) -> Pointer {
        let moved = |form: &Form| form.moved(-i128::from(self.start));
        let limits = pointer.limits.as_deref().map(|it| {
            let to = if it.to == *endless { endless.clone() } else { moved(&it.to) };
            Rc::new(Limits { from: moved(&it.from), to, is_exact: it.is_exact })
        });
        Pointer {
            objects: [self.id][..].into(),
            offset: moved(&pointer.offset),
            extent: None,
            limits,
            ..pointer.clone()
        }
    }
}

impl State {
    /// Until the piece is put back, the whole must not be used.
    pub fn cut(&mut self, whole: ObjectId, (start, end): (u64, u64), layout: Option<Rc<Layout>>) -> Piece {
        let (id, facts) = (self.facts.new_name(), &self.facts);
        let before = self.heap.get(whole).expect("it is there").clone();
        let alignment = before.kind.alignment.min(1 << start.trailing_zeros().min(63));
        let kind = Kind { layout, ..Kind::new(Natures::FIXED.and(Natures::PIECE), alignment, before.kind.site) };
        let mut contents = before.contents.slice(start, end, 0, facts);
        contents.runs.iter_mut().for_each(|run| run.is_inherited = true);
        let mut piece = Object::new(kind, Size::Exact(i128::from(end - start).into()), contents);
        piece.presence = before.presence.clone();
        piece.learn_from(&before, &Span::constant(start, end), -i128::from(start), facts);
        self.heap.insert(id, Rc::new(piece));
        // No cell may count twice as a holder.
        let hollow = vec![Run::new(start, end, Fill::of(1, Blur::none()))];
        self.heap.change(whole).expect("it is there").contents.replace(hollow, facts);
        let [rest, piece] = [whole, id].map(|id| self.heap.get(id).expect("it is there").clone());
        Piece { id, whole, start, end, versions: [before, rest, piece] }
    }

    /// The latest piece comes first. `None` if something still points into it.
    pub fn put_back(&mut self, piece: &Piece) -> Option<()> {
        let (Piece { id, whole, start, end, versions: [before, rest, given] }, facts) = (piece, &self.facts);
        if self.heap.iter().any(|it| it.1.digest().pointees.contains(id)) || self.pointees().any(|it| it == *id) {
            return None;
        }
        let now = self.heap.remove(*id)?;
        if Rc::ptr_eq(&now, given) && Rc::ptr_eq(self.heap.get(*whole)?, rest) {
            self.heap.insert(*whole, before.clone());
            return Some(());
        }
        let (now, object) = (now.flattened(facts), self.heap.change(*whole)?);
        if now.life.may_be_changed {
            object.forget(&Span::constant(*start, *end), now.life.writes, false, facts);
        }
        let moved = |run: &Run| {
            let (start, end) = (run.start + start, run.end + start);
            let was_inherited = before.contents.overlapping(start, end).all(|it| it.is_inherited);
            Run {
                start,
                end,
                fill: run.fill.clone(),
                is_inherited: run.is_inherited && was_inherited && !run.is_torn(),
            }
        };
        object.contents.replace(now.contents.runs.iter().map(moved).collect(), facts);
        object.learn_from(&now, &now.whole(), (*start).into(), facts);
        Some(())
    }
}
