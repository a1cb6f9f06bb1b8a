//! Computing with addresses, as [`ipsmp_ir::eval::pointers`] defines them.
//!
//! A base is an unknown. What holds of it is assumed wherever it is read, so that no invariant has to carry that.

use ipsmp_ir::Comparison::{Equal, NotEqual, UnsignedLessOrEqual};
use ipsmp_ir::eval::pointers;
use ipsmp_ir::{
    BinaryOperator, Comparison, Expression, Grounds, Instruction, NULL_PAGE, Operand, Overflow, Symbol, VariableId,
    View,
};

use super::context::{Lowering, NO_OBJECT, Value, identity_of};
use crate::fold::signed;
use crate::points_to::{ObjectId, Origin};
use crate::regions::State;

/// An operand with the place of its object. For a plain number, the base and the size are 0.
#[derive(Clone, Copy)]
struct Located {
    value: Value,
    base: Operand,
    size: Operand,
    /// As wide as the operand.
    address: Operand,
}

impl Lowering<'_> {
    pub(super) fn choose_base(&mut self, id: ObjectId) {
        if self.regions[id].has_base {
            let target = self.state_to_write(State::Base(id));
            self.out.emit(Instruction::Havoc { target, reason: Some("where an object lies".into()) });
        }
    }

    /// For a statement that has addresses. `None` if the general rules are exact for it.
    pub(super) fn on_addresses(&mut self, target: VariableId, expression: &Expression) -> Option<Value> {
        let width = self.out.width(target.into());
        Some(match *expression {
            Expression::Binary { operator, overflow, left, right } => match self.on_offset(operator, left, right) {
                Some(value) => value,
                None => self.binary_on_addresses(target, (operator, overflow), left, right),
            },
            Expression::Compare { comparison, left, right } => {
                Value::plain(self.compare_addresses(comparison, left, right))
            }
            Expression::Cast { cast, value }
                if width < self.program.pointer_width || cast == ipsmp_ir::Cast::SignExtend =>
            {
                let value = self.locate(value).address;
                Value::plain(self.out.compute(width, View::Signed, Expression::Cast { cast, value }))
            }
            _ => return None,
        })
    }

    fn on_offset(&mut self, operator: BinaryOperator, left: Operand, right: Operand) -> Option<Value> {
        let swaps = left.as_constant().is_some() && pointers::may_keep_object(operator);
        let (pointer, constant) = if swaps { (right, left) } else { (left, right) };
        let targets = self.facts.targets(self.function, pointer).iter();
        let alignment = targets.map(|target| self.facts.objects[target.0].alignment).min()?;
        let rule = pointers::on_offset(operator, signed(constant.as_constant()?, self.program.integers), alignment)?;
        let value = self.read(pointer);
        let bits = self.out.binary(rule.operator, value.bits, self.out.constant_like(rule.constant, pointer));
        Some(Value { identity: if rule.keeps_object { value.identity } else { NO_OBJECT }, bits })
    }

    fn binary_on_addresses(
        &mut self,
        target: VariableId,
        (operator, overflow): (BinaryOperator, Overflow),
        left: Operand,
        right: Operand,
    ) -> Value {
        let (width, [first, second]) = (self.out.width(left), self.locate_both(left, right));
        let expression = Expression::Binary { operator, overflow, left: first.address, right: second.address };
        let address = self.out.compute(width, View::Signed, expression);
        let mut result = Value::plain(address);
        let targets = self.facts.targets(self.function, target.into());
        if targets.is_empty() || !pointers::may_keep_object(operator) {
            return result;
        }
        let (is_first_plain, is_second_plain) =
            (self.out.is_zero(first.value.identity), self.out.is_zero(second.value.identity));
        let mut owners = vec![(first, is_second_plain)];
        owners.extend((operator != BinaryOperator::Subtract).then_some((second, is_first_plain)));
        // Rounding up may pass the end of an arena, before the mask comes back into it.
        if let ([(only, _)], BinaryOperator::And) = (targets, operator)
            && matches!(self.facts.objects[*only].origin, Origin::Symbol(Symbol::Global(_)))
        {
            let (value, (base, size)) = (
                Value { identity: identity_of(*only), ..result },
                self.extent(*only, NO_OBJECT, Operand::boolean(true)),
            );
            owners.push((Located { value, base, size, address }, Operand::boolean(true)));
        }
        for (owner, is_alone) in owners.into_iter().filter(|owner| owner.0.value.identity != NO_OBJECT) {
            let [base, size] = [owner.base, owner.size].map(|it| self.out.resize(it, width, View::Unsigned));
            let offset = match operator {
                BinaryOperator::Add | BinaryOperator::Subtract => {
                    self.out.binary(operator, first.value.bits, second.value.bits)
                }
                _ => self.out.binary(BinaryOperator::Subtract, address, base),
            };
            let (is_inside, is_pointer) =
                (self.out.compare(UnsignedLessOrEqual, offset, size), self.out.is_not_zero(owner.value.identity));
            let stays = [is_pointer, is_alone].into_iter().fold(is_inside, |all, one| self.out.and(all, one));
            result = self.choose_value(stays, Value { bits: offset, ..owner.value }, result);
        }
        result
    }

    fn compare_addresses(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Operand {
        let [first, second] = self.locate_both(left, right);
        let of_addresses = self.out.compare(comparison, first.address, second.address);
        let (is_same, of_offsets) = (
            self.out.compare(Equal, first.value.identity, second.value.identity),
            self.compare_in_one_object(comparison, first.value, second.value),
        );
        self.out.choose(is_same, of_offsets, of_addresses)
    }

    /// Also assumes that two live objects do not overlap.
    fn locate_both(&mut self, left: Operand, right: Operand) -> [Located; 2] {
        let [first, second] = [left, right].map(|operand| self.locate(operand));
        if first.value.identity == NO_OBJECT || second.value.identity == NO_OBJECT {
            return [first, second];
        }
        let mut excuses = vec![self.out.compare(Equal, first.value.identity, second.value.identity)];
        for ((one, other), (old, new)) in [((first, second), (left, right)), ((second, first), (right, left))] {
            let end = self.out.binary(BinaryOperator::Add, one.base, one.size);
            excuses.extend([self.out.compare(UnsignedLessOrEqual, end, other.base), self.may_be_replaced(old, new)]);
        }
        let holds = excuses.into_iter().fold(Operand::boolean(false), |any, one| self.out.or(any, one));
        self.out.emit(Instruction::Assume(holds, Grounds::Covered));
        [first, second]
    }

    fn locate(&mut self, operand: Operand) -> Located {
        let (value, zero) = (self.read(operand), self.offset_constant(0));
        let mut regions: Vec<_> =
            self.regions.group(self.facts.targets(self.function, operand)).iter().map(|it| it.0).collect();
        // At most one region has identities that are not constants.
        regions.sort_by_key(|region| !self.regions[*region].has_many_instances);
        let (mut base, mut size) = (zero, zero);
        for &region in &regions {
            let mut is_there = self.may_point_into(value.identity, region);
            for other in regions.iter().filter(|other| **other != region && self.regions[region].has_many_instances) {
                let is_not_other = self.out.compare(NotEqual, value.identity, identity_of(*other));
                is_there = self.out.and(is_there, is_not_other);
            }
            let own = self.extent(region, value.identity, is_there);
            (base, size) = (self.out.choose(is_there, own.0, base), self.out.choose(is_there, own.1, size));
        }
        let wide = self.out.resize(base, self.out.width(operand), View::Unsigned);
        Located { value, base, size, address: self.out.binary(BinaryOperator::Add, wide, value.bits) }
    }

    /// The base and the size of an object, if the pointer `is_there`.
    fn extent(&mut self, id: ObjectId, identity: Operand, is_there: Operand) -> (Operand, Operand) {
        let region = &self.regions[id];
        let (base, size) =
            (self.get(State::Base(id), region.has_many_instances.then_some(identity)), self.size_in(id, identity));
        let (top, low_bits) = (self.offset_constant(-NULL_PAGE - 1), self.offset_constant(region.alignment - 1));
        let (highest, misalignment) =
            (self.out.binary(BinaryOperator::Subtract, top, size), self.out.and(base, low_bits));
        let facts = [
            self.out.is_zero(misalignment),
            self.out.compare(
                UnsignedLessOrEqual,
                self.offset_constant(pointers::lowest_address(&self.program.specification)),
                base,
            ),
            self.out.compare(UnsignedLessOrEqual, base, highest),
        ];
        let holds = facts.into_iter().fold(Operand::boolean(true), |all, one| self.out.and(all, one));
        // No layout has room for a huge object, but the execution must not be lost.
        let is_huge = self.out.compare(Comparison::SignedLess, size, self.offset_constant(0));
        let is_elsewhere = self.out.is_zero(is_there);
        let holds = [is_huge, is_elsewhere].into_iter().fold(holds, |any, one| self.out.or(any, one));
        self.out.emit(Instruction::Assume(holds, Grounds::Covered));
        (base, size)
    }

    /// Where the program makes numbers of addresses, one that is not constant may be such a number.
    pub(super) fn is_fixed_address(&mut self, pointer: Operand) -> Operand {
        let (value, numbers) = (self.read(pointer), self.facts.values(self.function, pointer).numbers);
        let is_wild = self.is_wild(value);
        match numbers.map(|numbers| numbers.as_constant()) {
            None => Operand::boolean(false),
            Some(None) if self.regions.has_derived_numbers => {
                self.out.unless(is_wild, "whether a number is the address of a device", is_wild)
            }
            Some(_) => is_wild,
        }
    }
}
