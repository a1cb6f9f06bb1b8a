//! The merge of what one variable or cell holds.

use std::rc::Rc;

use super::{Merge, Plan, Role};
use crate::memory::{Bits, Gap, Held, Limits, Objects, Pointer, Value, union};
use crate::numbers::{Form, Range};

/// What one side has.
pub(super) struct Given {
    /// `None` if nothing can depend on it.
    pub value: Option<Value>,
    pub gap: Option<Rc<Gap>>,
}

impl From<&Held> for Given {
    fn from(held: &Held) -> Self {
        Self { value: Some(held.value.clone()), gap: held.gap.clone() }
    }
}

impl Merge<'_> {
    /// A side may lack the place.
    pub(super) fn held(&mut self, sides: [Option<Given>; 2], width: u32, role: Role) -> Held {
        let value = self.value(sides.each_ref().map(|it| it.as_ref()?.value.as_ref()), width, role);
        let gaps = [0, 1].map(|side| sides[side].as_ref()?.gap.as_ref().filter(|gap| gap.may_apply(&self.facts[side])));
        let bits = gaps.iter().flatten().fold(Bits::NONE, |all, gap| all.or(gap.bits, width));
        let is_given_up = self.plan.widens() && gaps[0].is_some_and(|gap| gap.rough_when().as_constant().is_some());
        if bits == Bits::NONE || is_given_up || self.plan.round >= Plan::LAST_GUESS {
            return Held { value, gap: Gap::new(bits, 1.into()) };
        }
        let when = [0, 1].map(|side| sides[side].as_ref().map(|_| gaps[side].map_or(0.into(), |gap| gap.rough_when())));
        Held { value, gap: Gap::new(bits, self.form(when, 1, Role::Flag)) }
    }

    fn value(&mut self, values: [Option<&Value>; 2], width: u32, role: Role) -> Value {
        if let [Some(first), Some(second)] = values
            && first == second
            && first.forms().all(|form| form.is_older_than(self.plan.question.rigid))
            && [0, 1].iter().all(|side| self.pairing.keeps_names(*side, first.objects()))
        {
            return first.clone();
        }
        let values = [0, 1].map(|side| values[side].map(|value| value.clone().settled(&mut self.facts[side])));
        let pointers =
            values.each_ref().map(|value| if let Some(Value::Pointer(it)) = value { Some(&**it) } else { None });
        if pointers == [None, None] {
            return self.number(values.each_ref().map(|it| it.as_ref()?.forms().next().cloned()), width, role).into();
        }
        let window = Range::of_type(width, true);
        let numbers = [0, 1].map(|side| match values[side].as_ref()? {
            Value::Pointer(pointer) => pointer.may_be_number(&self.facts[side]).then_some(pointer.numbers),
            Value::Number(form) => {
                let range = self.facts[side].range(form);
                Some(range.shift_into(window, width).map_or(window, |shift| range.moved(shift)))
            }
        });
        let numbers = match numbers {
            [Some(old), Some(new)] if self.plan.round > 2 && !old.contains(new) => window,
            _ => numbers.into_iter().flatten().reduce(Range::hull).unwrap_or(Range::ZERO),
        };
        let flags = [0, 1]
            .map(|side| values[side].as_ref().map(|_| pointers[side].map_or(1.into(), |it| it.is_number.clone())));
        let is_number = self.form(flags, 1, Role::Flag);
        let offset = self.number(pointers.map(|it| Some(it?.offset.clone())), width, role.max(Role::Offset));
        let objects = [0, 1].map(|side| self.pairing.images(side, pointers[side].map_or(&[], |it| &it.objects)));
        let mut pointer = Pointer::new(union(&objects[0], &objects[1]), offset, is_number, numbers);
        pointer.is_read_only = pointers.iter().flatten().any(|it| it.is_read_only);
        (pointer.extent, pointer.limits) = self.bounds(pointers, &pointer.objects);
        pointer.into()
    }

    fn bounds(&mut self, pointers: [Option<&Pointer>; 2], targets: &Objects) -> (Option<Form>, Option<Rc<Limits>>) {
        let sizes = [0, 1].map(|side| {
            let (pointer, heap) = (pointers[side]?, &self.states[side].heap);
            self.plan.question.world.common_size(heap, &pointer.objects).or(pointer.extent.as_ref()).cloned()
        });
        let is_known = [0, 1].iter().all(|side| sizes[*side].is_some() == pointers[*side].is_some());
        let is_wanted = is_known && self.plan.round < Plan::ONLY_RANGES && !self.have_one_size(targets);
        let extent = is_wanted.then(|| self.form(sizes.clone(), 64, Role::Bound));
        if pointers.iter().flatten().all(|it| it.limits.is_none()) {
            return (extent, None);
        }
        let limits = [0, 1].map(|side| {
            let pointer = pointers[side]?;
            sizes[side].as_ref().map(|size| pointer.limits_within(size)).or_else(|| pointer.limits.as_deref().cloned())
        });
        let is_exact = pointers.iter().flatten().all(|it| it.limits.as_ref().is_some_and(|it| it.is_exact));
        let from = self.form(limits.each_ref().map(|it| Some(it.as_ref()?.from.clone())), 64, Role::Offset);
        let to = self.form(limits.map(|it| Some(it?.to)), 64, Role::Bound);
        (extent, Some(Rc::new(Limits { from, to, is_exact })))
    }

    /// Of objects of the result.
    fn have_one_size(&self, targets: &Objects) -> bool {
        let members =
            [0, 1].map(|side| Objects::from_iter(targets.iter().flat_map(|id| self.pairing.members(side, *id))));
        let sizes = [0, 1].map(|side| self.plan.question.world.common_size(&self.states[side].heap, &members[side]));
        [0, 1].iter().all(|side| sizes[*side].is_some() || members[*side].is_empty())
            && (targets.len() == 1
                || sizes[0] == sizes[1] && sizes[0].is_some_and(|it| it.is_older_than(self.plan.question.rigid)))
    }
}
