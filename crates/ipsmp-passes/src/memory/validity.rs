//! Whether a use of a pointer is allowed.

use ipsmp_ir::Comparison::{Equal, SignedLessOrEqual, UnsignedLessOrEqual};
use ipsmp_ir::{Allocator, BinaryOperator, Constant, NULL_PAGE, Operand, Usage, View};

use super::addresses::Address;
use super::context::{Lowering, NO_OBJECT, identity_of};
use crate::points_to::ObjectId;

use crate::points_to::Object;

impl Lowering<'_> {
    pub(super) fn allows(&mut self, usage: Usage, pointer: Operand, size: Operand) -> Operand {
        let (address, size) = (self.address(pointer), self.read_number(size));
        let mut regions: Vec<_> = address.targets.iter().map(|target| target.0).collect();
        // Sizes and loads take the last for the default. So a test of those then decides a free without an invariant.
        if usage == Usage::Free {
            regions.reverse();
        }
        // At most one region has identities that are not constants. It takes the default.
        regions.sort_by_key(|region| !self.regions[*region].has_many_instances);
        let mut cases = Vec::new();
        for region in regions {
            let is_allowed = match usage {
                Usage::Read | Usage::Write => self.allows_access(region, &address, size, usage == Usage::Write),
                Usage::Free => self.allows_free(region, &address, pointer),
                Usage::Call => Operand::boolean(true),
            };
            cases.push((identity_of(region), is_allowed));
        }
        if address.may_be_number {
            cases.push((NO_OBJECT, self.allows_number(usage, &address)));
        }
        let is_allowed = cases[1..].iter().fold(cases[0].1, |otherwise, (identity, is_allowed)| {
            let is_there = self.out.compare(Equal, address.identity, *identity);
            self.out.choose(is_there, *is_allowed, otherwise)
        });
        match usage {
            Usage::Read | Usage::Write => {
                let is_empty = self.out.is_zero(size);
                self.out.or(is_empty, is_allowed)
            }
            Usage::Free | Usage::Call => is_allowed,
        }
    }

    pub(super) fn may_be_from(&mut self, allocator: Allocator, pointer: Operand) -> Operand {
        let is_foreign = self.may_point_to(pointer, |object| object.allocator.is_some_and(|own| own != allocator));
        self.out.unless(is_foreign, "which allocator has made a block", Operand::boolean(true))
    }

    /// They are those of the offset, if the object is aligned beyond them.
    pub(super) fn low_bits(&mut self, pointer: Operand, mask: Constant) -> Operand {
        let is_open = self.may_point_to(pointer, |object| i128::from(object.alignment) <= mask.value);
        let of_offset = self.out.and(self.read(pointer).bits, Operand::Constant(mask));
        self.out.unless(is_open, "where an object lies", of_offset)
    }

    /// One bit, which is clear only if it points to no such object.
    fn may_point_to(&mut self, pointer: Operand, is_such: impl Fn(&Object) -> bool) -> Operand {
        let (facts, identity) = (self.facts, self.read(pointer).identity);
        let mut any = Operand::boolean(false);
        for (object, _) in facts.targets(self.function, pointer).iter().filter(|it| is_such(&facts.objects[it.0])) {
            let is_there = self.may_point_into(identity, self.regions.of(*object));
            any = self.out.or(any, is_there);
        }
        any
    }

    fn allows_number(&mut self, usage: Usage, address: &Address) -> Operand {
        let number = self.wrapping_total(&address.offset);
        // Nothing later would stand in the way of freeing a number that is far from null.
        if usage == Usage::Free {
            return self.out.is_zero(number);
        }
        let is_below = self.out.compare(SignedLessOrEqual, number, self.offset_constant(-NULL_PAGE - 1));
        let is_above = self.out.compare(SignedLessOrEqual, self.offset_constant(NULL_PAGE), number);
        self.out.or(is_below, is_above)
    }

    fn allows_access(&mut self, region: ObjectId, address: &Address, size: Operand, is_write: bool) -> Operand {
        if is_write && self.regions[region].is_constant {
            return Operand::boolean(false);
        }
        // No object is so large that its size is negative as a signed number.
        let (offset, whole) = (self.divide(&address.offset, 0, 1), self.size_in(region, address.identity));
        let fits = match size {
            Operand::Constant(size) if (0..1 << 30).contains(&size.value) => Operand::boolean(true),
            _ => self.out.compare(UnsignedLessOrEqual, size, whole),
        };
        let last = self.out.exact(BinaryOperator::Subtract, whole, size);
        let has_started = self.out.compare(SignedLessOrEqual, self.offset_constant(0), offset);
        let has_room = self.out.compare(SignedLessOrEqual, offset, last);
        let has_ended = self.has_ended(region, address.identity);
        [has_started, has_room, self.out.is_zero(has_ended)].into_iter().fold(fits, |all, one| self.out.and(all, one))
    }

    fn allows_free(&mut self, region: ObjectId, address: &Address, pointer: Operand) -> Operand {
        let objects = self.facts.targets(self.function, pointer).iter().map(|target| target.0);
        let own = objects.filter(|object| self.regions.of(*object) == region);
        let kinds: Vec<_> = own.map(|object| self.facts.storage(self.program, object).may_be_freed()).collect();
        let is_on_heap = match (kinds.contains(&true), kinds.contains(&false)) {
            (true, true) => self.out.arbitrary(1, View::Boolean, Some("whether a pointer is into the heap")).into(),
            (is_on_heap, _) => Operand::boolean(is_on_heap),
        };
        let (offset, has_ended) = (self.divide(&address.offset, 0, 1), self.has_ended(region, address.identity));
        let conditions = [self.out.is_zero(offset), self.out.is_zero(has_ended)];
        conditions.into_iter().fold(is_on_heap, |all, one| self.out.and(all, one))
    }
}
