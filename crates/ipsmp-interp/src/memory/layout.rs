//! The addresses of objects. An object gets one only when the execution first needs it.

use std::collections::BTreeMap;

use ipsmp_ir::Location;
use rustc_hash::FxHashMap;

use super::Origin;
use crate::value::{ObjectId, Value};

/// The gap before an object is fewer than this many times its alignment.
const MOST_SPACING: u64 = 256;
/// In the first choice, this bit puts all objects where those of a 32-bit program lie.
const LOW: u64 = 2 * MOST_SPACING;
/// And this one packs them just above null, where the program allows that.
const NEAR_NULL: u64 = 2 * LOW;

#[derive(Clone, Debug, Default)]
pub struct Layout {
    by_base: BTreeMap<u64, Placed>,
    bases: FxHashMap<ObjectId, u64>,
    is_near_null: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Placed {
    pub object: ObjectId,
    pub origin: Origin,
    pub size: u64,
    /// Where its address was first used.
    pub location: Location,
}

impl Layout {
    /// `choice` is that for the first object.
    pub fn new(choice: u64, may_be_near_null: bool) -> Self {
        Self { is_near_null: may_be_near_null && choice & NEAR_NULL != 0, ..Self::default() }
    }

    pub fn base_of(&self, object: ObjectId) -> Option<u64> {
        self.bases.get(&object).copied()
    }

    /// The pointer with this address, if it lies in a placed object or just past its end.
    pub fn pointer_at(&self, address: u64) -> Option<Value> {
        let (base, placed) = self.by_base.range(..=address).next_back()?;
        (address - base <= placed.size)
            .then(|| Value::Pointer { object: placed.object, offset: (address - base) as i64 })
    }

    pub fn iter(&self) -> impl Iterator<Item = (u64, &Placed)> {
        self.by_base.iter().map(|(base, placed)| (*base, placed))
    }

    /// Puts it above or below all others. A `choice` of 0 puts it just above, and aligns it no better than it must be.
    pub fn place(&mut self, placed: Placed, alignment: u64, choice: u64, pointer_size: u64) -> Option<u64> {
        let base = match self.is_near_null {
            true => self.lowest_free(placed.size, alignment),
            false => self.usual_base(placed.size, alignment, choice, pointer_size),
        }?;
        self.bases.insert(placed.object, base);
        self.by_base.insert(base, placed);
        Some(base)
    }

    fn lowest_free(&self, size: u64, alignment: u64) -> Option<u64> {
        let end = self.by_base.last_key_value().map_or(0, |(base, highest)| base + highest.size);
        let base = (end + 1).next_multiple_of(alignment);
        (base.checked_add(size)? <= i32::MAX as u64).then_some(base)
    }

    fn usual_base(&self, size: u64, alignment: u64, choice: u64, pointer_size: u64) -> Option<u64> {
        // Usual places for data, and clear of those where devices lie.
        let is_low = self.by_base.first_key_value().map_or(choice & LOW != 0, |(base, _)| base >> 32 == 0);
        let (middle, room) =
            if pointer_size == 4 || is_low { (0x2000_0000_u64, 1 << 28) } else { (0x5555_0000_0000, 1 << 44) };
        let gap = (1 + (choice >> 1) % MOST_SPACING).checked_mul(alignment)?;
        let base = match (choice & 1, self.by_base.first_key_value(), self.by_base.last_key_value()) {
            (1, Some((lowest, _)), _) => lowest.checked_sub(size)?.checked_sub(gap)? & !(alignment - 1),
            (_, _, highest) => {
                let end = highest.map_or(middle, |(base, highest)| base + highest.size);
                end.next_multiple_of(2 * alignment).checked_add(gap)?
            }
        };
        (base >= middle - room && base.checked_add(size)? < middle + room).then_some(base)
    }
}
