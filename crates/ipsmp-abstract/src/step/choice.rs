//! One of two values, by a condition that may go either way.

use super::{Observer, Step};
use crate::memory::{Blur, Limits, Pointer, Value, union};
use crate::numbers::{Empty, Facts, Feasible, Form, Range};

impl<O: Observer> Step<'_, '_, O> {
    /// The first arm is for a condition of 0.
    pub(super) fn choose(&mut self, condition: &Form, arms: [Value; 2], width: u32) -> Feasible<Value> {
        let cases = match [false, true].map(|holds| self.state.facts.supposing(condition, holds)) {
            [None, None] => return Err(Empty),
            [Some(first), Some(second)] => [first, second],
            [first, _] => {
                self.state.facts.assume_truth(condition, first.is_none())?;
                return Ok(arms[usize::from(first.is_none())].clone());
            }
        };
        let blurs = [0, 1].map(|arm| Blur::of(&arms[arm], width, &cases[arm]));
        let pointers = [0, 1].map(|arm| match &arms[arm] {
            Value::Pointer(pointer) if !blurs[arm].objects.is_empty() => Some(pointer),
            _ => None,
        });
        let facts = &mut self.state.facts;
        let offset = match pointers {
            [None, None] => {
                let numbers = [0, 1].map(|arm| match &arms[arm] {
                    Value::Number(form) => form.clone(),
                    Value::Pointer(pointer) => pointer.numbers.as_constant().map_or_else(Form::lost, Form::from),
                });
                return Ok(chosen(facts, condition, &numbers, &cases).into());
            }
            [Some(only), None] | [None, Some(only)] => only.offset.clone(),
            [Some(first), Some(second)] => {
                chosen(facts, condition, &[&first.offset, &second.offset].map(Form::clone), &cases)
            }
        };
        let is_number = pointers.map(|pointer| pointer.map_or(1.into(), |it| it.is_number.clone()));
        let window = Range::of_type(width, true);
        let signed = |range: Range| range.shift_into(window, width).map_or(window, |shift| range.moved(shift));
        let numbers = blurs.iter().filter_map(|blur| Some(signed(blur.numbers?.range))).reduce(Range::hull);
        let (objects, is_number) =
            (union(&blurs[0].objects, &blurs[1].objects), chosen(facts, condition, &is_number, &cases));
        let mut pointer = Pointer::new(objects, offset, is_number, numbers.unwrap_or(Range::ZERO));
        pointer.is_read_only = pointers.iter().flatten().any(|it| it.is_read_only);
        let [Some(first), Some(second)] = pointers else {
            let only = pointers.into_iter().flatten().next().expect("one is a pointer");
            return Ok(Pointer { extent: only.extent.clone(), limits: only.limits.clone(), ..pointer }.into());
        };
        let (world, heap) = (self.world, &self.state.heap);
        let sizes = [first, second].map(|it| world.extent_of(it, heap, facts));
        // These know the new symbols too.
        let cases = [false, true].map(|holds| facts.supposing(condition, holds).unwrap_or_else(|| facts.clone()));
        if first.limits.is_some() || second.limits.is_some() {
            let [one, other] = [(first, 0), (second, 1)].map(|(it, arm)| it.limits_within(&sizes[arm]));
            let [from, to] =
                [[one.from, other.from], [one.to, other.to]].map(|it| chosen(facts, condition, &it, &cases));
            pointer.limits = Some(Limits { from, to, is_exact: one.is_exact && other.is_exact }.into());
        }
        if world.common_size(heap, &pointer.objects).is_none() {
            pointer.extent = Some(chosen(facts, condition, &sizes, &cases));
        }
        Ok(pointer.into())
    }
}

/// It equals one of the forms, and is not just congruent to it.
fn chosen(facts: &mut Facts, condition: &Form, arms: &[Form; 2], cases: &[Facts; 2]) -> Form {
    let members = [0, 1].map(|arm| cases[arm].strided(&arms[arm]));
    if let [Some(first), Some(second)] = members.map(|it| it.range.as_constant()) {
        return Form::from(first).plus_times(condition, second.saturating_sub(first));
    }
    if let Some(distance) = arms[1].minus(&arms[0]).as_constant() {
        return facts.shortened(arms[0].plus_times(condition, distance));
    }
    let result = facts.fresh_strided(members[0].hull(members[1]));
    // So a minimum is known to be no greater than either operand. Both cases are possible, so nothing contradicts this.
    for (own, other) in [(0, 1), (1, 0)] {
        if arms[own].as_constant().is_none() {
            let distance = cases[other].range(&arms[other].minus(&arms[own])).hull(Range::ZERO);
            let keep = |end: i128, none| if end == 0 { 0 } else { none };
            _ = facts.assume(
                &result.minus(&arms[own]),
                Range::new(keep(distance.low, i128::MIN), keep(distance.high, i128::MAX)),
            );
        }
    }
    result
}
