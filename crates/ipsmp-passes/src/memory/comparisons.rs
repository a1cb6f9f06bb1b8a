//! Comparisons of values that may be pointers.

use std::collections::BTreeSet;

use ipsmp_ir::eval::pointers::compare_with_number;
use ipsmp_ir::{Comparison, NULL_PAGE, Operand};

use super::context::{Lowering, Value, identity_of};
use crate::fold::signed;
use crate::points_to::Congruence;
use crate::regions::State;

impl Lowering<'_> {
    pub(super) fn compare(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Operand {
        if comparison.is_equality() {
            return self.test_equality(comparison, left, right);
        }
        let (first, second) = (self.read(left), self.read(right));
        let are_apart = self.out.compare(Comparison::NotEqual, first.identity, second.identity);
        let exact = self.compare_in_one_object(comparison, first, second);
        let with_number = |number: Operand| {
            let value = signed(number.as_constant()?, self.program.integers);
            compare_with_number(&self.program.specification, comparison, value, number == left)
        };
        match with_number(left).or(with_number(right)) {
            Some(holds) => self.out.choose(are_apart, Operand::boolean(holds), exact),
            None => self.out.unless(are_apart, "an ordering of pointers into different objects", exact),
        }
    }

    /// Or of two plain numbers.
    pub(super) fn compare_in_one_object(&mut self, comparison: Comparison, left: Value, right: Value) -> Operand {
        let of_offsets = match comparison {
            // An offset just before its object is negative, and the address is still the lower one.
            Comparison::UnsignedLess => Comparison::SignedLess,
            Comparison::UnsignedLessOrEqual => Comparison::SignedLessOrEqual,
            other => other,
        };
        let of_bits = self.out.compare(comparison, left.bits, right.bits);
        let of_offsets = self.out.compare(of_offsets, left.bits, right.bits);
        let is_plain = self.out.is_zero(left.identity);
        self.out.choose(is_plain, of_bits, of_offsets)
    }

    fn test_equality(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Operand {
        let when_apart = Operand::boolean(comparison == Comparison::NotEqual);
        if self.is_pointer_and_null(left, right) {
            return when_apart;
        }
        let (first, second) = (self.read(left), self.read(right));
        let of_bits = self.out.compare(comparison, first.bits, second.bits);
        let are_apart = self.out.compare(Comparison::NotEqual, first.identity, second.identity);
        let mut result = self.out.choose(are_apart, when_apart, of_bits);
        let doubts = [
            ([self.is_wild(first), self.is_wild(second)], "a comparison of a pointer with a number"),
            (
                [self.may_abut(left, right), self.may_abut(right, left)],
                "a comparison of the end of one object with the start of another",
            ),
            (
                [self.may_be_replaced(left, right), self.may_be_replaced(right, left)],
                "a comparison with the address of a dead object",
            ),
        ];
        for ([one_way, other_way], reason) in doubts {
            let either_way = self.out.or(one_way, other_way);
            let is_unknown = self.out.and(are_apart, either_way);
            result = self.out.unless(is_unknown, reason, result);
        }
        result
    }

    fn is_pointer_and_null(&self, left: Operand, right: Operand) -> bool {
        let is_null = |operand: Operand| operand.as_constant().is_some_and(|constant| constant.value == 0);
        let is_pointer = |operand| self.facts.values(self.function, operand).numbers.is_none();
        (is_null(left) && is_pointer(right)) || (is_null(right) && is_pointer(left))
    }

    /// A plain number that is not near null, and so might be any object's address.
    pub(super) fn is_wild(&mut self, value: Value) -> Operand {
        let [least, most] = [-NULL_PAGE, NULL_PAGE - 1].map(|limit| self.out.constant_like(limit, value.bits));
        let [is_below, is_above] = [(value.bits, least), (most, value.bits)]
            .map(|(low, high)| self.out.compare(Comparison::SignedLess, low, high));
        let (is_plain, is_far) = (self.out.is_zero(value.identity), self.out.or(is_below, is_above));
        self.out.and(is_plain, is_far)
    }

    /// Whether `end` may be just past its object, while `start` is at the start of one.
    fn may_abut(&mut self, end: Operand, start: Operand) -> Operand {
        let (facts, function) = (self.facts, self.function);
        let mut is_at_end = Operand::boolean(false);
        if !facts.targets(function, start).iter().any(|(_, offsets)| offsets.contains(0)) {
            return is_at_end;
        }
        let moved = facts.targets(function, end).iter().filter(|(_, offsets)| *offsets != Congruence::ZERO);
        let sizes = moved.filter_map(|(object, offsets)| {
            match facts.objects[*object].sizes.and_then(Congruence::as_constant) {
                Some(size) if size == 0 || !offsets.contains(size) => None,
                size => Some(size),
            }
        });
        let (end, start) = (self.read(end), self.read(start));
        for size in sizes.collect::<BTreeSet<_>>() {
            let is_there = match size {
                Some(size) => self.out.compare(
                    Comparison::Equal,
                    end.bits,
                    Operand::constant(size.into(), self.out.width(end.bits)),
                ),
                None => self.out.is_not_zero(end.bits),
            };
            is_at_end = self.out.or(is_at_end, is_there);
        }
        let (is_pointer, is_at_start) = (self.out.is_not_zero(start.identity), self.out.is_zero(start.bits));
        let is_start = self.out.and(is_pointer, is_at_start);
        self.out.and(is_at_end, is_start)
    }

    /// Whether the object of `old` may be dead, so that the object of `new` may lie in its place.
    pub(super) fn may_be_replaced(&mut self, old: Operand, new: Operand) -> Operand {
        let (facts, regions) = (self.facts, self.regions);
        let watched = |operand| {
            let targets = regions.group(facts.targets(self.function, operand)).into_iter();
            targets.map(|target| target.0).filter(|region| regions[*region].is_death_watched).collect::<Vec<_>>()
        };
        let (mortal, mut is_dead) = (watched(old), Operand::boolean(false));
        if watched(new).is_empty() {
            return is_dead;
        }
        let (old, new) = (self.read(old).identity, self.read(new).identity);
        for region in mortal {
            let (is_there, may_be_dead) = (self.may_point_into(old, region), self.get(State::MayBeDead(region), None));
            let is_dead_there = self.out.and(is_there, may_be_dead);
            is_dead = self.out.or(is_dead, is_dead_there);
        }
        let is_pointer = self.out.is_not_zero(new);
        self.out.and(is_dead, is_pointer)
    }

    /// Exact for a single object. The identities of many instances are not told from other ones.
    pub(super) fn may_point_into(&mut self, identity: Operand, region: crate::points_to::ObjectId) -> Operand {
        match self.regions[region].has_many_instances {
            true => self.out.is_not_zero(identity),
            false => self.out.compare(Comparison::Equal, identity, identity_of(region)),
        }
    }
}
