//! One conjunction of bounds and differences.

use cranelift_entity::packed_option::ReservedValue;
use ipsmp_ir::VariableId;

use super::form::{FAR, Form, Range, hull, product};

/// A difference that is larger says little more than the types do.
const LARGEST_DIFFERENCE: i128 = 1 << 24;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Zone {
    /// In order. Nothing is known of any other variable.
    pub bounds: Vec<(VariableId, Range)>,
    /// `x - y <= c`, in order, where that is more than the bounds say.
    pub differences: Vec<((VariableId, VariableId), i128)>,
    /// Equations that are no differences, such as `size == 4 * count`. They are only substituted and compared.
    pub sums: Vec<(VariableId, Form)>,
}

/// A zone that has no solution.
pub struct Empty;

impl Zone {
    pub fn knows(&self, variable: VariableId) -> bool {
        self.find(variable).is_ok()
    }

    pub fn bounds_of(&self, variable: VariableId) -> Range {
        self.find(variable).map_or((-FAR, FAR), |index| self.bounds[index].1)
    }

    /// Without regard to what else is known.
    pub fn set_bounds(&mut self, variable: VariableId, range: Range) {
        match self.find(variable) {
            Ok(index) => self.bounds[index].1 = range,
            Err(index) => self.bounds.insert(index, (variable, range)),
        }
    }

    /// The most that `x - y` may be.
    pub fn difference(&self, x: VariableId, y: VariableId) -> i128 {
        let by_bounds = self.bounds_of(x).1 - self.bounds_of(y).0;
        let stored = self.differences.binary_search_by_key(&(x, y), |entry| entry.0);
        stored.map_or(by_bounds, |index| self.differences[index].1.min(by_bounds))
    }

    /// Stores `x - y <= most`, if that is worth knowing, and nothing that follows from it.
    pub fn set_difference(&mut self, x: VariableId, y: VariableId, most: i128) {
        if x != y && most.abs() <= LARGEST_DIFFERENCE && most < self.difference(x, y) {
            match self.differences.binary_search_by_key(&(x, y), |entry| entry.0) {
                Ok(index) => self.differences[index].1 = most,
                Err(index) => self.differences.insert(index, ((x, y), most)),
            }
        }
    }

    /// Another variable that is a constant away, as a form that equals this one.
    pub fn twin_of(&self, variable: VariableId, is_fit: impl Fn(VariableId) -> bool) -> Option<Form> {
        let mut above = self.differences.iter().filter(|((x, y), _)| *x == variable && is_fit(*y));
        let ((_, twin), distance) = above.find(|((x, y), most)| self.difference(*y, *x) == -most)?;
        Some(Form::of(*twin).shifted(*distance))
    }

    pub fn range(&self, form: &Form) -> Range {
        let ranges = self.equal_forms(form).map(|form| self.plain_range(&form));
        ranges.fold(self.plain_range(form), |(low, high), other| (low.max(other.0), high.min(other.1)))
    }

    /// Adds `form <= 0`.
    pub fn assume(&mut self, form: &Form) -> Result<(), Empty> {
        let others: Vec<_> = self.equal_forms(form).collect();
        others.iter().chain([form]).try_for_each(|form| self.assume_plainly(form))
    }

    pub fn assume_within(&mut self, form: &Form, (low, high): Range) -> Result<(), Empty> {
        self.assume(&form.clone().shifted(-high))?;
        self.assume(&Form::constant(low).minus(form))
    }

    /// Gives the variable a value in `range`, such that `variable - form` is in the range beside each form.
    pub fn assign(&mut self, variable: VariableId, range: Range, relations: &[(Form, Range)]) -> Result<(), Empty> {
        // The forms may be about the variable's old value.
        let new = VariableId::reserved_value();
        self.set_bounds(new, range);
        for (form, distance) in relations {
            match form.terms[..] {
                [] | [(_, 1)] => self.assume_within(&Form::of(new).minus(form), *distance)?,
                _ if *distance == (0, 0) => self.sums.push((new, form.clone())),
                _ => {}
            }
        }
        self.forget(|old| old == variable);
        let renamed = |it: VariableId| if it == new { variable } else { it };
        let (_, range) = self.bounds.pop().expect("the new variable is the last");
        self.set_bounds(variable, range);
        for (pair, _) in &mut self.differences {
            *pair = (renamed(pair.0), renamed(pair.1));
        }
        self.differences.sort_unstable();
        for (defined, form) in &mut self.sums {
            *defined = renamed(*defined);
            if form.factor_of(new) != 0 {
                *form = form.replaced(new, &Form::of(variable));
            }
        }
        Ok(())
    }

    pub fn forget(&mut self, is_dead: impl Fn(VariableId) -> bool) {
        for (defined, form) in std::mem::take(&mut self.sums) {
            let alive = |variable| match is_dead(variable) {
                true => self.twin_of(variable, |twin| !is_dead(twin)),
                false => Some(Form::of(variable)),
            };
            let kept =
                form.terms.iter().try_fold(form.clone(), |form, (old, _)| Some(form.replaced(*old, &alive(*old)?)));
            if let Some((form, holder)) = kept.zip(alive(defined)).filter(|(form, _)| !form.terms.is_empty()) {
                self.sums.push((holder.terms[0].0, form.shifted(-holder.constant)));
            }
        }
        self.bounds.retain(|(variable, _)| !is_dead(*variable));
        self.differences.retain(|((x, y), _)| !is_dead(*x) && !is_dead(*y));
    }

    /// Draws the bounds that follow from the differences, which widening leaves open.
    pub fn tighten(&mut self) -> Result<(), Empty> {
        for ((x, y), most) in self.differences.clone() {
            self.lower(x, self.bounds_of(y).1 + most)?;
            self.raise(y, self.bounds_of(x).0 - most)?;
        }
        Ok(())
    }

    fn find(&self, variable: VariableId) -> Result<usize, usize> {
        self.bounds.binary_search_by_key(&variable, |entry| entry.0)
    }

    /// The short forms that come of putting in one sum.
    fn equal_forms(&self, form: &Form) -> impl Iterator<Item = Form> {
        let used = self.sums.iter().filter(|(defined, _)| form.factor_of(*defined) != 0);
        used.map(|(defined, sum)| form.replaced(*defined, sum)).filter(|form| form.terms.len() <= 2)
    }

    fn plain_range(&self, form: &Form) -> Range {
        if let Some((x, y)) = form.as_difference() {
            return (form.constant - self.difference(y, x), form.constant + self.difference(x, y));
        }
        form.terms.iter().fold((form.constant, form.constant), |(low, high), &(variable, factor)| {
            let (least, most) = self.bounds_of(variable);
            let (least, most) = hull([product(least, factor), product(most, factor)]);
            (low + least, high + most)
        })
    }

    fn assume_plainly(&mut self, form: &Form) -> Result<(), Empty> {
        let (low, high) = self.plain_range(form);
        match form.as_difference() {
            _ if low > 0 => Err(Empty),
            _ if high <= 0 => Ok(()),
            Some((x, y)) => self.add_difference(x, y, -form.constant),
            None => form.terms.iter().try_for_each(|&(variable, factor)| {
                let rest = self.plain_range(&form.plus(-factor, &Form::of(variable))).0;
                let limit = (-rest).div_euclid(factor.abs());
                if factor > 0 { self.lower(variable, limit) } else { self.raise(variable, -limit) }
            }),
        }
    }

    fn add_difference(&mut self, x: VariableId, y: VariableId, most: i128) -> Result<(), Empty> {
        let (below, above) = (self.below(x), self.above(y));
        self.lower(x, self.bounds_of(y).1 + most)?;
        self.raise(y, self.bounds_of(x).0 - most)?;
        for (first, before) in below {
            for (last, after) in &above {
                self.set_difference(first, *last, before + most + after);
            }
        }
        Ok(())
    }

    /// Each `(x, c)` with `x - variable <= c`, the variable itself too.
    fn below(&self, variable: VariableId) -> Vec<(VariableId, i128)> {
        let stored = self.differences.iter().filter(|((_, y), _)| *y == variable);
        stored.map(|((x, _), most)| (*x, *most)).chain([(variable, 0)]).collect()
    }

    /// Each `(y, c)` with `variable - y <= c`.
    fn above(&self, variable: VariableId) -> Vec<(VariableId, i128)> {
        let stored = self.differences.iter().filter(|((x, _), _)| *x == variable);
        stored.map(|((_, y), most)| (*y, *most)).chain([(variable, 0)]).collect()
    }

    fn lower(&mut self, variable: VariableId, most: i128) -> Result<(), Empty> {
        if most >= self.bounds_of(variable).1 {
            return Ok(());
        }
        self.below(variable).into_iter().try_for_each(|(x, distance)| self.clip(x, (-FAR, most + distance)))
    }

    fn raise(&mut self, variable: VariableId, least: i128) -> Result<(), Empty> {
        if least <= self.bounds_of(variable).0 {
            return Ok(());
        }
        self.above(variable).into_iter().try_for_each(|(y, distance)| self.clip(y, (least - distance, FAR)))
    }

    /// Narrows the bounds of this variable alone.
    pub fn clip(&mut self, variable: VariableId, (least, most): Range) -> Result<(), Empty> {
        let (low, high) = self.bounds_of(variable);
        let range = (low.max(least), high.min(most));
        self.set_bounds(variable, range);
        if range.0 <= range.1 { Ok(()) } else { Err(Empty) }
    }
}
