//! What each statement does to a zone. It may split the zone into cases.

use std::cmp::Ordering;

use ipsmp_ir::eval::integers::in_view;
use ipsmp_ir::{Comparison, Expression, Instruction, IntegerModel, Operand, Scalar, VariableId, View};

use super::form::{FAR, Form, Range, contains, hull};
use super::plan::{Plan, Zero, limits};
use super::zone::{Empty, Zone};

/// The zones that are not empty.
pub fn cases(results: impl IntoIterator<Item = Result<Zone, Empty>>) -> Vec<Zone> {
    results.into_iter().filter_map(Result::ok).collect()
}

impl Zone {
    pub fn within(mut self, form: &Form, range: Range) -> Result<Self, Empty> {
        self.assume_within(form, range).map(|()| self)
    }

    /// The cases that the form is below, at and above zero. Those that cannot be are left out.
    pub fn by_sign(self, form: &Form) -> Vec<(Ordering, Self)> {
        let (low, high) = self.range(form);
        if low.signum() == high.signum() {
            return vec![(low.cmp(&0), self)];
        }
        let parts =
            [(low, -1), (0, 0), (1, high)].into_iter().filter(|part| part.0 <= part.1 && contains((low, high), *part));
        parts.filter_map(|part| Some((part.0.cmp(&0), self.clone().within(form, part).ok()?))).collect()
    }
}

impl Plan<'_> {
    pub fn step(&self, mut zone: Zone, instruction: &Instruction) -> Vec<Zone> {
        match *instruction {
            Instruction::Assign { target, ref value } if self.limits(target).is_some() => {
                self.assign(zone, target, value)
            }
            Instruction::Assume(condition, _) | Instruction::Assert(condition, _) => {
                cases([self.given(zone, condition, 1)])
            }
            _ => {
                zone.forget(|variable| instruction.targets().contains(&variable));
                vec![zone]
            }
        }
    }

    /// Where an operand has this value.
    pub fn given(&self, mut zone: Zone, operand: Operand, value: i128) -> Result<Zone, Empty> {
        let Some(form) = self.read(&mut zone, operand, self.is_signed(operand)) else { return Ok(zone) };
        let width = self.function.type_of(operand).width();
        let value = in_view(IntegerModel::Machine, value, scalar(width, self.is_signed(operand)));
        zone.within(&form, (value, value))
    }

    pub fn is_signed(&self, operand: Operand) -> bool {
        operand.as_variable().is_none_or(|variable| self.function.variables[variable].view == View::Signed)
    }

    /// Its value as signed or unsigned, unless that is no linear form.
    pub fn read(&self, zone: &mut Zone, operand: Operand, is_signed: bool) -> Option<Form> {
        let width = Some(self.function.type_of(operand).width()).filter(|width| *width <= 64)?;
        let form = match operand {
            Operand::Constant(constant) => {
                return Some(Form::constant(in_view(IntegerModel::Machine, constant.value, scalar(width, is_signed))));
            }
            Operand::Variable(variable) => {
                if !zone.knows(variable) {
                    zone.set_bounds(variable, self.limits(variable)?);
                }
                match zone.bounds_of(variable) {
                    (low, high) if low == high => Form::constant(low),
                    _ => Form::of(variable),
                }
            }
        };
        wrapped(zone, form, limits(width, is_signed))
    }

    fn range_of(&self, zone: &mut Zone, operand: Operand, is_signed: bool) -> Range {
        self.read(zone, operand, is_signed).map_or((-FAR, FAR), |form| zone.range(&form))
    }

    /// Gives the target the value of a form, which wraps around.
    pub fn set(&self, mut zone: Zone, target: VariableId, form: Option<Form>) -> Result<Zone, Empty> {
        let whole = self.limits(target).expect("the target is followed");
        let Some(form) = form.and_then(|form| wrapped(&zone, form, whole)) else {
            return self.set_within(zone, target, whole, &[]);
        };
        let (range, mut relations) = (zone.range(&form), vec![(form.clone(), (0, 0))]);
        for &(variable, factor) in form.terms.iter().filter(|_| form.terms.len() > 1 || form.terms[0].1 != 1) {
            let single = Form::of(variable);
            relations.extend((factor > 0).then(|| (single.clone(), zone.range(&form.minus(&single)))));
        }
        let sums = zone.sums.iter().filter(|(defined, _)| form.factor_of(*defined) != 0);
        let equal = sums.map(|(defined, sum)| form.replaced(*defined, sum)).filter(|form| form.terms.len() <= 2);
        relations.extend(equal.map(|form| (form, (0, 0))).collect::<Vec<_>>());
        zone.assign(target, range, if range.0 == range.1 { &[] } else { &relations }).map(|()| zone)
    }

    /// Gives the target any value in a range, as far from each form as is given beside it.
    pub fn set_within(
        &self,
        mut zone: Zone,
        target: VariableId,
        range: Range,
        relations: &[(Form, Range)],
    ) -> Result<Zone, Empty> {
        match self.limits(target) {
            Some(whole) if contains(whole, range) && whole != range => zone.assign(target, range, relations)?,
            _ => zone.forget(|variable| variable == target),
        }
        Ok(zone)
    }

    fn assign(&self, mut zone: Zone, target: VariableId, value: &Expression) -> Vec<Zone> {
        match *value {
            Expression::Copy(value) => cases([self.copy(zone, target, value)]),
            Expression::Compare { left, right, .. } if self.selectors.contains(target) => {
                let [left, right] =
                    [left, right].map(|operand| self.range_of(&mut zone, operand, self.is_signed(left)));
                let is_possible = contains(left, right);
                cases([self.set_within(zone, target, (i128::from(left == right), i128::from(is_possible)), &[])])
            }
            Expression::Choose { condition: Operand::Variable(condition), then, otherwise }
                if self.selectors.contains(condition) && !self.is_array(target) =>
            {
                cases([match zone.bounds_of(condition) {
                    (1, 1) => self.copy(zone, target, then),
                    (0, 0) => self.copy(zone, target, otherwise),
                    _ => {
                        let is_signed = self.is_signed(target.into());
                        let [one, other] = [then, otherwise].map(|value| self.range_of(&mut zone, value, is_signed));
                        self.set_within(zone, target, hull([one.0, one.1, other.0, other.1]), &[])
                    }
                }])
            }
            Expression::Choose { condition, then, otherwise } => cases(
                [(1, then), (0, otherwise)]
                    .map(|(truth, value)| self.copy(self.given(zone.clone(), condition, truth)?, target, value)),
            ),
            Expression::Compare { comparison, left, right } => self.compare(zone, target, comparison, [left, right]),
            Expression::Cast { cast, value } => self.cast(zone, target, cast, value),
            Expression::Binary { operator, overflow, left, right } => {
                self.binary(zone, target, (operator, overflow), [left, right])
            }
            Expression::Select { array, index } if self.limits(array).is_some() => {
                self.select(zone, target, array, index)
            }
            Expression::Update { array, index, value } => {
                let (index, is_zero) =
                    (self.read(&mut zone, index, true), self.read(&mut zone, value, true) == Some(Form::default()));
                let misses = |index: &Form| !contains(zone.range(&index.minus(&Form::of(array))), (0, 0));
                let is_kept = zone.knows(array) && (is_zero || index.as_ref().is_some_and(misses));
                match is_kept {
                    true if target == array => vec![zone],
                    true => cases([self.set(zone, target, Some(Form::of(array)))]),
                    false => cases([self.set(zone, target, index.filter(|_| is_zero))]),
                }
            }
            _ => cases([self.set(zone, target, None)]),
        }
    }

    fn select(&self, mut zone: Zone, target: VariableId, array: VariableId, index: Operand) -> Vec<Zone> {
        let (Some(index), zero) = (self.read(&mut zone, index, true), Some(Form::default())) else {
            return cases([self.set(zone, target, None)]);
        };
        let sides =
            if zone.knows(array) { zone.by_sign(&index.minus(&Form::of(array))) } else { vec![(Ordering::Less, zone)] };
        let cell = |(side, zone): (Ordering, Zone)| match side {
            Ordering::Equal => vec![self.set(zone, target, zero.clone())],
            Ordering::Less if self.zero == Zero::Found => {
                let (least, most) = self.limits(target).expect("the target is followed");
                let others = [(least, -1), (1, most)].into_iter().filter(|(low, high)| low <= high);
                let mut results: Vec<_> =
                    others.map(|range| self.set_within(zone.clone(), target, range, &[])).collect();
                results.push(
                    self.set(zone, array, Some(index.clone())).and_then(|zone| self.set(zone, target, zero.clone())),
                );
                results
            }
            _ => vec![self.set(zone, target, None)],
        };
        cases(sides.into_iter().flat_map(cell))
    }

    fn copy(&self, mut zone: Zone, target: VariableId, value: Operand) -> Result<Zone, Empty> {
        let form = match value {
            Operand::Variable(array) if self.is_array(array) => zone.knows(array).then(|| Form::of(array)),
            _ => self.read(&mut zone, value, self.is_signed(value)),
        };
        self.set(zone, target, form)
    }

    fn compare(
        &self,
        zone: Zone,
        target: VariableId,
        comparison: Comparison,
        [left, right]: [Operand; 2],
    ) -> Vec<Zone> {
        use Comparison::*;
        let is_signed = match comparison {
            Equal | NotEqual => self.is_signed(left) && self.is_signed(right),
            _ => matches!(comparison, SignedLess | SignedLessOrEqual),
        };
        let readable =
            self.readable(zone, left, is_signed).into_iter().flat_map(|zone| self.readable(zone, right, is_signed));
        let mut results = Vec::new();
        for mut zone in readable.collect::<Vec<_>>() {
            let Some((left, right)) = self.read(&mut zone, left, is_signed).zip(self.read(&mut zone, right, is_signed))
            else {
                results.push(self.set(zone, target, None));
                continue;
            };
            let (difference, outcome) =
                (left.minus(&right), |zone, holds: bool| self.set(zone, target, Some(Form::constant(holds.into()))));
            let last = if matches!(comparison, SignedLess | UnsignedLess) { -1 } else { 0 };
            match (comparison, zone.range(&difference)) {
                (Equal | NotEqual, _) => {
                    let sides = zone.by_sign(&difference).into_iter();
                    results.extend(sides.map(|(side, zone)| outcome(zone, side.is_eq() == (comparison == Equal))));
                }
                (_, (low, high)) if high <= last || low > last => results.push(outcome(zone, high <= last)),
                (_, (low, high)) => {
                    results.push(zone.clone().within(&difference, (low, last)).and_then(|zone| outcome(zone, true)));
                    results.push(zone.within(&difference, (last + 1, high)).and_then(|zone| outcome(zone, false)));
                }
            }
        }
        cases(results)
    }

    /// Cases in each of which the operand can be read in this way, if it can be at all.
    pub fn readable(&self, mut zone: Zone, operand: Operand, is_signed: bool) -> Vec<Zone> {
        let Some(variable) = operand.as_variable().filter(|it| self.limits(*it).is_some()) else { return vec![zone] };
        if self.read(&mut zone, operand, is_signed).is_some() {
            return vec![zone];
        }
        let (form, (low, high)) = (Form::of(variable), zone.bounds_of(variable));
        let edge = if is_signed { limits(self.function.type_of(operand).width(), true).1 + 1 } else { 0 };
        cases([zone.clone().within(&form, (low, edge - 1)), zone.within(&form, (edge, high))])
    }
}

fn scalar(width: u32, is_signed: bool) -> Scalar {
    Scalar::new(width, if is_signed && width > 1 { View::Signed } else { View::Unsigned })
}

/// The form, moved into a type by a multiple of its size, if the same multiple serves for all its values.
fn wrapped(zone: &Zone, form: Form, (least, most): Range) -> Option<Form> {
    let ((low, high), size) = (zone.range(&form), most - least + 1);
    let shift = (low - least).div_euclid(size) * size;
    (high - shift <= most && shift.abs() <= 2 * size).then(|| form.shifted(-shift))
}
