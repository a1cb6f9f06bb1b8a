//! Arithmetic on pointers, and questions about them. The rules are those of [`ipsmp_ir`].

use std::rc::Rc;

use ipsmp_ir::eval::pointers::{compare_with_number, may_keep_object, on_offset};
use ipsmp_ir::{
    BinaryOperator, Comparison, NULL_PAGE, ObjectProperty, Operand, Overflow, Usage, VariableId, eval::integers::signed,
};

use super::{Observer, Step};
use crate::memory::{Natures, Object, ObjectId, Pointer, Value};
use crate::numbers::{Facts, Feasible, Form, Range};

pub(super) const NEAR_NULL: Range = Range { low: -NULL_PAGE, high: NULL_PAGE - 1 };

/// Whether none of these numbers can be the address of an object.
fn are_plain(numbers: Range) -> bool {
    NEAR_NULL.contains(numbers) || numbers.as_constant().is_some()
}

impl<O: Observer> Step<'_, '_, O> {
    pub(super) fn targets<'t>(&'t self, pointer: &'t Pointer) -> impl Iterator<Item = &'t Object> {
        pointer.objects.iter().map(|id| &**self.world.object(&self.state.heap, *id))
    }

    /// What is done with the value could depend on the rest of its object.
    pub(super) fn needs_whole(&mut self, objects: &[ObjectId]) {
        for id in objects.iter().filter(|id| self.state.heap.get(**id).is_some_and(|it| it.may_be_piece())) {
            self.observer.meets_overrun(*id);
        }
    }

    /// Two pieces may be of one whole.
    fn may_be_siblings(&self, first: &Pointer, second: &Pointer) -> bool {
        !self.is_one_object(first, second)
            && [first, second].iter().all(|it| self.targets(it).any(Object::may_be_piece))
    }

    /// Then no valid accesses of the two overlap.
    pub(super) fn are_in_different_pieces(&mut self, first: Operand, second: Operand) -> Feasible<bool> {
        let values = [self.read(first)?, self.read(second)?];
        let are_plain = values.iter().all(|it| self.numbers_of(it).is_none_or(|it| NEAR_NULL.contains(it)));
        let [Value::Pointer(first), Value::Pointer(second)] = &values else { return Ok(false) };
        let has_piece = self.targets(first).chain(self.targets(second)).any(Object::may_be_piece);
        Ok(are_plain && has_piece && self.are_in_different_objects(first, second))
    }

    /// Both point into one object, or to its end. With 64 bits, no object lies where addresses change their sign.
    pub(super) fn are_near_each_other(&mut self, first: Operand, second: Operand) -> Feasible<bool> {
        let (Value::Pointer(first), Value::Pointer(second)) = (self.read(first)?, self.read(second)?) else {
            return Ok(false);
        };
        let (is_one, offsets) =
            (self.is_one_object(&first, &second), [&first, &second].map(|it| self.signed_offset(&it.offset)));
        let facts = &self.state.facts;
        let is_inside = |(pointer, offset): (&&Rc<Pointer>, &Form)| {
            !pointer.may_be_number(facts) && self.targets(pointer).all(|it| fits(it, pointer, offset, &0.into(), facts))
        };
        Ok(is_one && self.world.program.pointer_width == 64 && [&first, &second].iter().zip(&offsets).all(is_inside))
    }

    pub(super) fn signed_offset(&mut self, form: &Form) -> Form {
        self.state.facts.read_as(form, self.world.program.pointer_width, true)
    }

    /// The numbers that the value may be.
    pub fn numbers_of(&mut self, value: &Value) -> Option<Range> {
        match value {
            Value::Pointer(pointer) => pointer.may_be_number(&self.state.facts).then_some(pointer.numbers),
            Value::Number(form) => Some(self.within_pointer_width(self.state.facts.range(form))),
        }
    }

    fn within_pointer_width(&self, numbers: Range) -> Range {
        let width = self.world.program.pointer_width;
        let window = Range::of_type(width, true);
        numbers.shift_into(window, width).map_or(window, |shift| numbers.moved(shift))
    }

    fn is_one_object(&self, first: &Pointer, second: &Pointer) -> bool {
        first.objects == second.objects && first.objects.len() == 1 && !self.targets(first).any(|it| it.is_many)
    }

    /// Without those whose size is not the pointer's extent.
    pub(super) fn with_possible_targets(&self, value: Value) -> Value {
        let Value::Pointer(pointer) = &value else { return value };
        let Some(extent) = pointer.extent.as_ref().filter(|_| pointer.objects.len() > 1) else { return value };
        let (facts, mut objects) = (&self.state.facts, pointer.objects.clone());
        let sizes = facts.rough_range(extent);
        objects.retain(|id| self.world.object(&self.state.heap, *id).sizes(facts).meet(sizes).is_some());
        if objects.is_empty() || objects == pointer.objects {
            value
        } else {
            Pointer { objects, ..(**pointer).clone() }.into()
        }
    }

    /// A constant that a caller has passed has a name of its own, besides that of the global.
    fn are_in_different_objects(&self, first: &Pointer, second: &Pointer) -> bool {
        const MOST_COMPARED: u64 = 64;
        let facts = &self.state.facts;
        let may_be_one = |one: &Object, other: &Object| {
            let byte =
                |it: &Object, at: u64| it.gather(&i128::from(at).into(), 1, facts)?.as_constant().map(|it| it as u8);
            let differ = |at| byte(one, at).zip(byte(other, at)).is_some_and(|(own, other)| own != other);
            let common = one.sizes(facts).meet(other.sizes(facts));
            [one, other].iter().all(|it| it.kind.natures.may_be(Natures::CONSTANT))
                && common.is_some_and(|sizes| !(0..(sizes.low as u64).min(MOST_COMPARED)).any(differ))
        };
        first.objects.iter().zip(self.targets(first)).all(|(id, one)| {
            let may_alias = |(other_id, other): (&u32, &Object)| {
                id == other_id || *id.max(other_id) >= self.world.first_name && may_be_one(one, other)
            };
            !second.objects.iter().zip(self.targets(second)).any(may_alias)
        })
    }

    pub(super) fn moved(&mut self, base: Value, distance: &Form) -> Value {
        match base {
            Value::Number(form) => self.state.facts.shortened(form.plus(distance)).into(),
            Value::Pointer(pointer) => {
                let numbers = match pointer.may_be_number(&self.state.facts) {
                    true => self.within_pointer_width(pointer.numbers.plus(self.state.facts.range(distance))),
                    false => Range::ZERO,
                };
                let offset = self.state.facts.shortened(pointer.offset.plus(distance));
                let offset = if offset.is_lost() { self.signed_offset(&offset) } else { offset };
                Pointer { offset, numbers, ..(*pointer).clone() }.into()
            }
        }
    }

    /// At least one operand is a pointer.
    pub(super) fn on_addresses(
        &mut self,
        (operator, overflow): (BinaryOperator, Overflow),
        width: u32,
        left: Value,
        right: Value,
    ) -> Feasible<Value> {
        use BinaryOperator::{Add, Subtract};
        let wrapping = |operator| (operator, Overflow::Wraps);
        let is_sure = |this: &Self, pointer: &Pointer| !pointer.may_be_number(&this.state.facts);
        match (operator, &left, &right) {
            (Subtract, Value::Pointer(first), Value::Pointer(second))
                if self.is_one_object(first, second) && is_sure(self, first) && is_sure(self, second) =>
            {
                return Ok(first.offset.minus(&second.offset).into());
            }
            (Add | Subtract, base @ Value::Pointer(_), Value::Number(distance))
            | (Add, Value::Number(distance), base @ Value::Pointer(_)) => {
                let moved = self.moved(base.clone(), &distance.times(if operator == Add { 1 } else { -1 }));
                let Value::Pointer(pointer) = &moved else { unreachable!("it was one") };
                let offset = self.signed_offset(&pointer.offset);
                if self.targets(pointer).all(|object| fits(object, pointer, &offset, &0.into(), &self.state.facts)) {
                    return Ok(moved);
                }
                self.observer.meets_tear();
                let (is_number, numbers) = (self.state.facts.fresh_truth(), Range::of_type(width, true));
                return Ok(Pointer { is_number, numbers, ..(**pointer).clone() }.into());
            }
            (_, Value::Pointer(pointer), Value::Number(mask)) | (_, Value::Number(mask), Value::Pointer(pointer))
                if may_keep_object(operator) && operator != Subtract || matches!(left, Value::Pointer(_)) =>
            {
                let alignment = self.targets(pointer).map(|object| object.kind.alignment).min().unwrap_or(1);
                if let Some(rule) =
                    mask.as_constant().and_then(|mask| on_offset(operator, signed(mask, width), alignment))
                {
                    let facts = &mut self.state.facts;
                    let [bits, of_numbers] = [pointer.offset.clone(), facts.fresh(pointer.numbers)]
                        .map(|form| facts.binary(wrapping(rule.operator), width, &form, &rule.constant.into()));
                    let result = match rule.keeps_object {
                        true => Pointer { offset: bits?, is_number: 0.into(), ..(**pointer).clone() }.into(),
                        false => bits?.into(),
                    };
                    return self.choose(&pointer.is_number, [result, of_numbers?.into()], width);
                }
            }
            _ => {}
        }
        // The whole may be better aligned, or hold both.
        [&left, &right].into_iter().for_each(|it| self.needs_whole(it.objects()));
        let (left, right) = (self.bits_of(left, width), self.bits_of(right, width));
        Ok(self.state.facts.binary((operator, overflow), width, &left, &right)?.into())
    }

    pub(super) fn compare(&mut self, comparison: Comparison, width: u32, left: Value, right: Value) -> Form {
        let truth = |holds: bool| Form::from(i128::from(holds));
        // What comes out if no pointer is a number, what if all are, and whether they all or some are.
        let (of_pointers, of_numbers, [all, some]) = match (&left, &right) {
            (Value::Number(left), Value::Number(right)) => return self.compare_numbers(comparison, width, left, right),
            (Value::Pointer(first), Value::Pointer(second)) => {
                let of_pointers = self.compare_pointers(comparison, first, second);
                let facts = &mut self.state.facts;
                let (all, some) = (
                    facts.both(first.is_number.clone(), second.is_number.clone()),
                    facts.either(first.is_number.clone(), second.is_number.clone()),
                );
                (of_pointers, [first.numbers, second.numbers].map(|it| facts.fresh(it)), [all, some])
            }
            (Value::Pointer(pointer), Value::Number(number)) | (Value::Number(number), Value::Pointer(pointer)) => {
                let (is_left, specification) = (matches!(left, Value::Number(_)), &self.world.program.specification);
                let constant = self.state.facts.rough_range(number).as_constant();
                let holds =
                    constant.and_then(|it| compare_with_number(specification, comparison, signed(it, width), is_left));
                // The pointers of a table that ends with a null are as good as the characters of a known string.
                let global =
                    pointer.objects.first().filter(|id| **id < self.world.first_name && pointer.objects.len() == 1);
                self.compared = global.map(|id| i128::from(id.wrapping_mul(*id) % 251).into());
                let mut numbers = [self.state.facts.fresh(pointer.numbers), number.clone()];
                numbers.rotate_left(is_left.into());
                (
                    holds.map_or_else(|| self.state.facts.fresh_truth(), truth),
                    numbers,
                    [(); 2].map(|()| pointer.is_number.clone()),
                )
            }
        };
        if self.state.facts.rough_range(&some) == Range::ZERO {
            return of_pointers;
        }
        let of_numbers = self.compare_numbers(comparison, width, &of_numbers[0], &of_numbers[1]);
        let are_near_null =
            [&left, &right].into_iter().all(|it| self.numbers_of(it).is_none_or(|it| NEAR_NULL.contains(it)));
        let facts = &mut self.state.facts;
        let of_mixed = match comparison.is_equality() && are_near_null {
            true => truth(comparison == Comparison::NotEqual),
            false => facts.fresh_truth(),
        };
        let is_mixed = if all.is_same(&some) { 0.into() } else { facts.both(some.clone(), all.not()) };
        let cases = [(some.not(), of_pointers), (all, of_numbers), (is_mixed, of_mixed)];
        cases.into_iter().fold(0.into(), |any, (applies, holds)| {
            let case = facts.both(applies, holds);
            facts.either(any, case)
        })
    }

    fn compare_pointers(&mut self, comparison: Comparison, first: &Pointer, second: &Pointer) -> Form {
        let (left, right) = (self.signed_offset(&first.offset), self.signed_offset(&second.offset));
        if self.is_one_object(first, second) {
            let difference = left.minus(&right);
            self.observer.meets_comparison(&difference, false);
            self.compared = Some(difference.clone());
            return self.state.facts.compare_with_zero(comparison, difference);
        }
        let facts = &self.state.facts;
        let may_abut = |(pointer, end): (&Pointer, &Form), start: &Form| {
            let is_inside =
                |object: &Object| fits(object, pointer, end, &1.into(), facts) || facts.range(end) == Range::ZERO;
            facts.range(start).has(0) && !self.targets(pointer).all(is_inside)
        };
        let lies_inside =
            |it: &Pointer, at: &Form| self.targets(it).all(|object| fits(object, it, at, &1.into(), facts));
        let has_piece = self.targets(first).chain(self.targets(second)).any(Object::may_be_piece);
        let are_apart = comparison.is_equality()
            // Outside a piece, nothing tells where its whole starts or ends.
            && (!has_piece || lies_inside(first, &left) && lies_inside(second, &right))
            && self.are_in_different_objects(first, second)
            && self.targets(first).chain(self.targets(second)).all(|object| !object.life.may_be_over)
            && !may_abut((first, &left), &right)
            && !may_abut((second, &right), &left);
        if are_apart { i128::from(comparison == Comparison::NotEqual).into() } else { self.state.facts.fresh_truth() }
    }

    pub(super) fn same_object(&mut self, left: &Value, right: &Value) -> Form {
        if [left, right].into_iter().any(|side| self.numbers_of(side).is_some_and(|it| !are_plain(it))) {
            return self.state.facts.fresh_truth();
        }
        let (first, second) = match (left, right) {
            (Value::Number(_), Value::Number(_)) => return 1.into(),
            (Value::Pointer(it), Value::Number(_)) | (Value::Number(_), Value::Pointer(it)) => {
                return it.is_number.clone();
            }
            (Value::Pointer(first), Value::Pointer(second)) => (first, second),
        };
        let may_be_one = self.may_be_siblings(first, second) || !self.are_in_different_objects(first, second);
        let of_pointers = self.truth_among([!self.is_one_object(first, second), may_be_one]);
        let facts = &mut self.state.facts;
        let are_pointers = facts.both(first.is_number.not(), second.is_number.not());
        let ways =
            [facts.both(are_pointers, of_pointers), facts.both(first.is_number.clone(), second.is_number.clone())];
        facts.either(ways[0].clone(), ways[1].clone())
    }

    pub(super) fn property(&mut self, property: ObjectProperty, value: Value, target: VariableId) -> Feasible<Value> {
        let numbers = self.numbers_of(&value);
        if numbers.is_some_and(|it| !are_plain(it) || property == ObjectProperty::Size && it != Range::ZERO) {
            return Ok(self.any(target).into());
        }
        let of_number = match (property, &value) {
            (ObjectProperty::Offset, Value::Number(form)) => form.clone(),
            (ObjectProperty::Offset, Value::Pointer(pointer)) => self.state.facts.fresh(pointer.numbers),
            (ObjectProperty::IsFixedAddress, _) => i128::from(numbers.is_some_and(|it| !NEAR_NULL.contains(it))).into(),
            (ObjectProperty::Size | ObjectProperty::IsExternal, _) => 0.into(),
            _ => 1.into(),
        };
        let Value::Pointer(pointer) = value else { return Ok(of_number.into()) };
        if matches!(property, ObjectProperty::Offset | ObjectProperty::Size | ObjectProperty::MayBeFrom(_)) {
            self.needs_whole(&pointer.objects);
        }
        let outcomes = |object: &Object| match property {
            ObjectProperty::IsExternal => [true, object.kind.natures.may_be(Natures::EXTERNAL)],
            ObjectProperty::IsFixedAddress => [true, false],
            ObjectProperty::MayBeFrom(allocator) => {
                let others = Natures::ANY_BLOCK.without(Natures::block(None).and(Natures::block(Some(allocator))));
                [object.kind.natures.may_be(others), object.life.may_be_over || !object.kind.natures.is_within(others)]
            }
            _ => [object.life.may_be_over, object.life.may_go_on],
        };
        let of_object = match (property, &pointer.objects[..]) {
            (ObjectProperty::Offset, _) => pointer.offset.clone(),
            (ObjectProperty::Size, _) => self.world.extent_of(&pointer, &self.state.heap, &mut self.state.facts),
            _ => self.truth_among([0, 1].map(|outcome| self.targets(&pointer).any(|object| outcomes(object)[outcome]))),
        };
        match numbers {
            None => Ok(of_object.into()),
            Some(_) => {
                self.choose(&pointer.is_number, [of_object.into(), of_number.into()], self.outline.width(target))
            }
        }
    }

    pub(super) fn allows(&mut self, usage: Usage, value: &Value, size: &Form) -> Form {
        let has_size = matches!(usage, Usage::Read | Usage::Write);
        let is_empty = if has_size { self.state.facts.equals_zero(size.clone()) } else { 0.into() };
        let numbers = self.numbers_of(value).unwrap_or(Range::ZERO);
        let of_numbers = match numbers {
            Range::ZERO if usage == Usage::Free => 1.into(),
            _ if NEAR_NULL.contains(numbers) && (usage != Usage::Free || !numbers.has(0)) => 0.into(),
            _ => self.truth_among([numbers.as_constant().is_none() || NEAR_NULL.contains(numbers), true]),
        };
        let Value::Pointer(pointer) = value else { return self.state.facts.either(is_empty, of_numbers) };
        let offset = self.signed_offset(&pointer.offset);
        if usage == Usage::Free {
            self.needs_whole(&pointer.objects);
        }
        if let Some(limit) = self.size_at(&pointer.objects, pointer.extent.as_ref()).filter(|_| has_size) {
            self.observer.meets_comparison(&offset.plus(size).minus(&limit), true);
        }
        let case = self.state.facts.supposing(&is_empty, false).and_then(|it| it.supposing(&pointer.is_number, false));
        let of_objects = case.map_or(1.into(), |facts| {
            let outcomes = |object: &Object| {
                let (natures, life) = (object.kind.natures, object.life);
                match usage {
                    Usage::Call => [false, true],
                    Usage::Free => [
                        life.may_be_over
                            || !natures.is_within(Natures::ANY_BLOCK)
                            || facts.range(&offset) != Range::ZERO,
                        life.may_go_on && natures.may_be(Natures::ANY_BLOCK) && facts.range(&offset).has(0),
                    ],
                    Usage::Read | Usage::Write => [
                        usage == Usage::Write && natures.may_be(Natures::CONSTANT)
                            || !fits(object, pointer, &offset, size, &facts),
                        object.may_be_piece() || may_fit(object, usage, &offset, size, &facts),
                    ],
                }
            };
            let possible =
                self.targets(pointer).map(outcomes).fold([false; 2], |all, it| [all[0] || it[0], all[1] || it[1]]);
            self.truth_among(possible)
        });
        let facts = &mut self.state.facts;
        let ways = [
            facts.both(pointer.is_number.not(), of_objects.clone()),
            facts.both(pointer.is_number.clone(), of_numbers.clone()),
        ];
        let is_valid =
            if of_objects.is_same(&of_numbers) { of_objects } else { facts.either(ways[0].clone(), ways[1].clone()) };
        facts.either(is_empty, is_valid)
    }
}

/// Whether so many bytes are sure to lie in a live object, if the pointer leads to it.
pub(super) fn fits(object: &Object, pointer: &Pointer, offset: &Form, size: &Form, facts: &Facts) -> bool {
    let ends_by = |limit: &Form| facts.is_at_most(&offset.plus(size), limit);
    !object.life.may_be_over
        && facts.lies_in(offset, Range::at_least(0))
        && (ends_by(&object.least_size()) || pointer.extent.as_ref().is_some_and(ends_by))
}

pub(super) fn may_fit(object: &Object, usage: Usage, offset: &Form, size: &Form, facts: &Facts) -> bool {
    let offsets = facts.rough_range(offset);
    object.life.may_go_on
        && (usage != Usage::Write || !object.kind.natures.is_within(Natures::CONSTANT.and(Natures::EXTERNAL)))
        && offsets.high >= 0
        && offsets.low.max(0).saturating_add(facts.rough_range(size).low) <= object.sizes(facts).high
}
