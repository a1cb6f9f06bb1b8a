//! Whether pointers are sure to lead to every block. Only blocks that are not folded are followed.

use super::{Fill, Heap, Held, Object, ObjectId, State, Value};
use crate::numbers::{Facts, Range};

/// What a state does not show of the blocks that are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Losses {
    /// This call may have left a live block that no object here stands for with its presence.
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
    /// Whether it would be a leak to forget it.
    pub fn may_be_lost(&self, facts: &Facts) -> bool {
        self.kind.is_counted && facts.range(&self.presence) != Range::ZERO
    }
}

impl State {
    fn counted(&self) -> impl Iterator<Item = ObjectId> {
        self.heap.iter().filter(|it| it.1.may_be_lost(&self.facts)).map(|it| it.0)
    }

    pub fn has_no_blocks(&self) -> bool {
        self.losses == Losses::default() && self.counted().next().is_none()
    }

    /// The registers are the variables that may still be read.
    pub fn tracks_all_blocks(&self) -> bool {
        !self.losses.may_have_lost
            && !self.losses.callers_may_have_lost
            && self.counted().all(|id| self.surely_holds(id, &Heap::default()))
    }

    /// For a callee that sees this part, and takes its anchors to be held. The registers are those that outlast the call.
    pub fn losses_for_callee(&self, part: &Heap, anchors: &[ObjectId]) -> Losses {
        let mut held_here = self.counted().filter(|id| part.get(*id).is_none() || anchors.contains(id));
        let Losses { may_have_lost, callers_may_have_lost, callers_may_have_blocks } = self.losses;
        Losses {
            may_have_lost: false,
            callers_may_have_lost: may_have_lost
                || callers_may_have_lost
                || !held_here.all(|id| self.surely_holds(id, part)),
            callers_may_have_blocks: callers_may_have_blocks || self.counted().any(|id| part.get(id).is_none()),
        }
    }

    /// Whether pointers lead to the block wherever it is present, without the cells of `unsteady`.
    fn surely_holds(&self, block: ObjectId, unsteady: &Heap) -> bool {
        let presence = &self.heap.get(block).expect("it is counted").presence;
        let Some(facts) = self.facts.supposing(presence, true) else { return true };
        let target = |held: &Held| match (&held.value, held.objects()) {
            (Value::Pointer(pointer), &[id]) if !pointer.may_be_number(&facts) && held.is_written(&facts) => Some(id),
            _ => None,
        };
        let is_root = |(id, object): &(ObjectId, &std::rc::Rc<Object>)| {
            (!object.kind.is_counted || self.anchors.contains(id)) && facts.range(&object.presence) == Range::only(1)
        };
        let mut pending = Vec::from_iter(self.heap.iter().filter(is_root).map(|it| it.0));
        pending.extend(self.registers.iter().filter_map(target));
        let mut seen = Vec::new();
        while let Some(id) = pending.pop() {
            if id == block {
                return true;
            }
            let is_firm = |it: &&std::rc::Rc<Object>| !it.is_many && !it.life.may_be_over && unsteady.get(id).is_none();
            if let Some(object) = self.heap.get(id).filter(is_firm).filter(|_| !seen.contains(&id)) {
                seen.push(id);
                for run in &object.contents.runs {
                    if let Fill::One(held) = &run.fill
                        && object.is_plain(Range::new(run.start.into(), run.end.into()))
                        && facts.lies_in(&object.least_size(), Range::at_least(run.end.into()))
                    {
                        pending.extend(target(held));
                    }
                }
            }
        }
        false
    }
}
