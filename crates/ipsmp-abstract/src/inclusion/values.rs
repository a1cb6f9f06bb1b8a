//! The part of the matching that concerns one variable or cell.

use super::{Matcher, require};
use crate::memory::{Gap, Held, Pointer, Value};
use crate::numbers::{Form, Range};

impl<'a> Matcher<'a> {
    /// With `keeps_names`, each object that it points to must have its own name in the wide state.
    pub(super) fn held(&mut self, wide: &'a Held, narrow: &Held, width: u32, keeps_names: bool) -> Option<()> {
        self.gap(wide.gap.as_deref(), narrow.gap.as_deref())?;
        match (&wide.value, narrow.value.clone().settled(&mut self.facts)) {
            (Value::Number(wide), Value::Number(narrow)) => self.number(wide, narrow, width),
            (Value::Number(_), Value::Pointer(_)) => require(false),
            (Value::Pointer(wide), Value::Number(number)) => {
                require(
                    wide.numbers.is_full(width) || self.facts.range(&number).shift_into(wide.numbers, width).is_some(),
                )?;
                self.solve(&wide.is_number, 1.into(), None)
            }
            (Value::Pointer(wide), Value::Pointer(narrow)) => {
                require(wide.numbers.contains(narrow.numbers) || !narrow.may_be_number(&self.facts))?;
                self.solve(&wide.is_number, narrow.is_number.clone(), None)?;
                self.number(&wide.offset, narrow.offset.clone(), width)?;
                self.bounds(wide, &narrow)?;
                self.targets(&wide.objects, &narrow.objects, keeps_names)
            }
        }
    }

    pub(super) fn gap(&mut self, wide: Option<&'a Gap>, narrow: Option<&Gap>) -> Option<()> {
        if let Some(wide) = wide.filter(|gap| gap.is_exact) {
            return require(narrow == Some(wide) && wide.when.is_older_than(self.question.rigid));
        }
        let narrow = narrow.filter(|gap| gap.may_apply(&self.facts));
        let Some(wide) = wide else { return require(narrow.is_none()) };
        let when = narrow.map_or_else(Form::default, Gap::rough_when);
        self.loose.extend([(&wide.when, when, Range::at_least(0)), (&wide.when, 1.into(), Range::at_most(0))]);
        require(narrow.is_none_or(|gap| wide.bits.contains(gap.bits)))
    }

    fn bounds(&mut self, wide: &'a Pointer, narrow: &Pointer) -> Option<()> {
        require(wide.is_read_only || !narrow.is_read_only)?;
        if wide.extent.is_none() && wide.limits.is_none() {
            return require(narrow.limits.is_none());
        }
        let extent = self.question.world.extent_of(narrow, &self.narrow.heap, &mut self.facts);
        let is_kept = |it: &&Form| {
            it.is_older_than(self.question.rigid) && narrow.extent.as_ref().is_some_and(|own| own.is_same(it))
        };
        if let Some(wide) = wide.extent.as_ref().filter(|it| !is_kept(it)) {
            self.solve(wide, extent.clone(), None)?;
        }
        let Some(limits) = wide.limits.as_deref() else { return require(narrow.limits.is_none()) };
        let own = narrow.limits_within(&extent);
        let [from, to] = match (limits.is_exact, &narrow.limits) {
            (true, _) => [Range::ZERO; 2],
            (false, Some(_)) => [Range::at_least(0), Range::at_most(0)],
            (false, None) => [Range::ALL; 2],
        };
        self.loose.extend([(&limits.from, own.from, from), (&limits.to, own.to, to)]);
        require(own.is_exact || !limits.is_exact)
    }
}
