//! Which heap blocks no pointer leads to.

use ipsmp_ir::Storage;

use super::Memory;
use crate::value::{Cause, Inexactness, ObjectId, Value};

impl Memory {
    /// The live objects of [`Storage::Heap`].
    pub(crate) fn blocks(&self) -> impl Iterator<Item = ObjectId> {
        let blocks = self.objects.iter().filter(|object| object.tag > 0 && object.origin.storage() == Storage::Heap);
        blocks.map(|object| ObjectId(object.tag as u64))
    }

    /// Whether one of these live objects, other than itself, holds a pointer to it.
    pub(crate) fn is_pointed_to(&self, object: ObjectId, holders: &[ObjectId]) -> bool {
        holders.iter().filter(|holder| **holder != object).any(|holder| {
            let mut is_found = false;
            self.contents(*holder).for_each_special(self.pointer_size, |it| is_found |= it.object() == Some(object));
            is_found
        })
    }

    /// The blocks that neither `roots` nor an object of another storage leads to. If there are some, but a
    /// value on the way was computed from an address, that value might still lead to them.
    pub(crate) fn lost_blocks(&self, roots: impl Iterator<Item = Value>) -> Result<Vec<ObjectId>, Inexactness> {
        if self.heap_blocks == 0 {
            return Ok(Vec::new());
        }
        let mut search = Search::new(self);
        for root in roots {
            search.visit(root);
        }
        let others = self.objects.iter().filter(|object| object.tag > 0 && object.origin.storage() != Storage::Heap);
        for object in others {
            search.visit(Value::Pointer { object: ObjectId(object.tag as u64), offset: 0 });
        }
        while let Some(object) = search.pending.pop() {
            if search.blocks == self.heap_blocks {
                return Ok(Vec::new());
            }
            self.contents(object).for_each_special(self.pointer_size, |value| search.visit(value));
        }
        let lost: Vec<_> = self.blocks().filter(|block| !search.is_seen[block.index()]).collect();
        // A number may lead to a block that has an address.
        let is_placed = |block: &ObjectId| self.layout.as_ref().is_some_and(|layout| layout.base_of(*block).is_some());
        let placed = lost.iter().any(is_placed).then_some(Inexactness { cause: Cause::PointerBits, origin: u32::MAX });
        search.doubt.or(placed).filter(|_| !lost.is_empty()).map_or(Ok(lost), Err)
    }
}

struct Search<'m> {
    memory: &'m Memory,
    is_seen: Vec<bool>,
    pending: Vec<ObjectId>,
    /// How many heap blocks have been seen.
    blocks: usize,
    doubt: Option<Inexactness>,
}

impl<'m> Search<'m> {
    fn new(memory: &'m Memory) -> Self {
        Self { memory, is_seen: vec![false; memory.objects.len()], pending: Vec::new(), blocks: 0, doubt: None }
    }

    fn visit(&mut self, value: Value) {
        if let Value::Unknown(why) = value {
            self.doubt = self.doubt.or(value.may_be_address().then_some(why));
        } else if let Some((id, object)) = value.object().and_then(|id| Some((id, self.memory.object(id)?)))
            && !std::mem::replace(&mut self.is_seen[id.index()], true)
        {
            self.blocks += usize::from(object.origin.storage() == Storage::Heap);
            self.pending.push(id);
        }
    }
}
