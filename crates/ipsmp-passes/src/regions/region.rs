//! What is known of each region.

use std::collections::BTreeMap;
use std::rc::Rc;

use cranelift_entity::{EntitySet, PrimaryMap};
use ipsmp_ir::{FunctionId, SourceName, SourceType, View};
use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::transfer::Transfer;
use crate::points_to::{Congruence, ObjectId, Place, Span, Targets};

pub(crate) struct Regions {
    pub(super) regions: PrimaryMap<ObjectId, Region>,
    pub(super) region_of: PrimaryMap<ObjectId, ObjectId>,
    /// How each copy and fill is done.
    pub(crate) transfers: FxHashMap<Place, Transfer>,
    /// The regions that unknown code reaches through a stored pointer.
    pub(crate) clobbered_indirectly: EntitySet<ObjectId>,
}

#[derive(Default)]
pub(crate) struct Region {
    pub(crate) has_many_instances: bool,
    /// For a single object on the stack, the function whose callers never see it.
    pub(crate) owner: Option<FunctionId>,
    /// Of its largest object, if all sizes are constant.
    pub(crate) size: Option<i64>,
    pub(crate) is_read: bool,
    /// False for a global that keeps its initial scalars.
    pub(crate) is_written: bool,
    /// A write to it is undefined, and unknown code leaves it alone.
    pub(crate) is_constant: bool,
    /// The program asks for the size of its objects.
    pub(crate) is_measured: bool,
    /// Some of its objects start with arbitrary contents.
    pub(crate) starts_arbitrary: bool,
    pub(crate) layout: Layout,
    pub(super) accesses: BTreeMap<Span, View>,
    pub(super) pointers: BTreeMap<Span, ()>,
    pub(super) name: Option<SourceName>,
    pub(super) source_type: Option<Rc<SourceType>>,
}

impl Region {
    pub(super) fn note_write(&mut self) {
        self.is_written |= !self.is_constant;
    }
}

impl Regions {
    pub(crate) fn iter(&self) -> impl Iterator<Item = (ObjectId, &Region)> {
        self.regions.iter().filter(|(id, _)| self.region_of[*id] == *id)
    }

    pub(crate) fn of(&self, object: ObjectId) -> ObjectId {
        self.region_of[object]
    }

    /// The regions of `targets`, each once.
    pub(crate) fn group(&self, targets: &[(ObjectId, Congruence)]) -> Targets {
        let mut grouped: Targets = targets.iter().map(|(object, offsets)| (self.of(*object), *offsets)).collect();
        grouped.sort_unstable();
        grouped.dedup_by(|next, kept| {
            let is_same = next.0 == kept.0;
            if is_same {
                kept.1 = kept.1.join(next.1);
            }
            is_same
        });
        grouped
    }
}

impl std::ops::Index<ObjectId> for Regions {
    type Output = Region;

    fn index(&self, object: ObjectId) -> &Region {
        &self.regions[self.of(object)]
    }
}
