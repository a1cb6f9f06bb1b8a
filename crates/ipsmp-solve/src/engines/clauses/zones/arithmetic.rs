//! Casts and binary operators on zones.

use ipsmp_ir::BinaryOperator::*;
use ipsmp_ir::BinaryOperator::{self};
use ipsmp_ir::{Cast, Operand, Overflow, VariableId};
use ipsmp_term::Interval;

use super::form::{FAR, Form, Range, contains, hull};
use super::plan::{Plan, limits};
use super::step::cases;
use super::zone::{Empty, Zone};

const AT_MOST: Range = (-FAR, 0);

impl Plan<'_> {
    pub fn cast(&self, mut zone: Zone, target: VariableId, cast: Cast, value: Operand) -> Vec<Zone> {
        let width = self.function.type_of(value).width();
        match cast {
            Cast::Truncate => {
                let form = self.read(&mut zone, value, self.is_signed(value));
                cases([self.set(zone, target, form)])
            }
            Cast::ZeroExtend | Cast::SignExtend => {
                let is_signed = cast == Cast::SignExtend;
                cases(self.readable(zone, value, is_signed).into_iter().map(|mut zone| {
                    let form = self.read(&mut zone, value, is_signed);
                    self.set(zone, target, form.map(|form| form.times(if is_signed && width == 1 { -1 } else { 1 })))
                }))
            }
            _ => cases([self.set(zone, target, None)]),
        }
    }

    pub fn binary(
        &self,
        mut zone: Zone,
        target: VariableId,
        (operator, overflow): (BinaryOperator, Overflow),
        operands: [Operand; 2],
    ) -> Vec<Zone> {
        let width = self.function.variables[target].ty.width();
        let [left, right] = operands.map(|operand| {
            let is_signed = match operator {
                SignedDivide | SignedRemainder | SignedShiftRight => true,
                UnsignedDivide | UnsignedRemainder | UnsignedShiftRight => false,
                And | Or | Xor if operand.as_constant().is_some() => false,
                _ => overflow != Overflow::Wraps || self.is_signed(operand),
            };
            self.read(&mut zone, operand, is_signed)
        });
        let (Some(left), Some(right)) = (left, right) else { return cases([self.set(zone, target, None)]) };
        let (first, second) = (zone.range(&left), zone.range(&right));
        let power =
            (right.terms.is_empty() && (0..width.into()).contains(&right.constant)).then(|| 1 << right.constant);
        let exact = match (operator, power) {
            _ if width == 1 => return cases([self.on_bits(zone, target, operator, [first, second])]),
            (Add, _) => left.plus(1, &right),
            (Subtract, _) => left.minus(&right),
            (Multiply, _) if right.terms.is_empty() => left.times(right.constant),
            (Multiply, _) if left.terms.is_empty() => right.times(left.constant),
            (ShiftLeft, Some(power)) => left.times(power),
            (And, _) if right.terms.is_empty() => return self.masked(zone, target, &left, right.constant),
            (And, _) if left.terms.is_empty() => return self.masked(zone, target, &right, left.constant),
            _ => {
                let (range, relations) = bounds(operator, width, (&left, first), (&right, second));
                return cases([self.set_within(zone, target, range, &relations)]);
            }
        };
        let signed = limits(width, true);
        let is_in_type = overflow == Overflow::Wraps || contains(signed, zone.range(&exact));
        cases([match overflow {
            _ if is_in_type => self.set(zone, target, Some(exact)),
            Overflow::Undefined => {
                zone.within(&exact, signed).and_then(|zone| self.set_exact(zone, target, exact, signed))
            }
            _ => self.set_exact(zone, target, exact, signed),
        }])
    }

    /// For a result that is known to fit a signed type, though the zone may not show that.
    fn set_exact(&self, mut zone: Zone, target: VariableId, exact: Form, signed: Range) -> Result<Zone, Empty> {
        if contains(signed, zone.range(&exact)) || self.limits(target) != Some(signed) {
            return self.set(zone, target, Some(exact));
        }
        zone.assign(target, zone.range(&exact), &[(exact, (0, 0))])?;
        zone.clip(target, signed).map(|()| zone)
    }

    fn on_bits(
        &self,
        zone: Zone,
        target: VariableId,
        operator: BinaryOperator,
        [left, right]: [Range; 2],
    ) -> Result<Zone, Empty> {
        let apply = |left: i128, right: i128| match operator {
            And | Multiply => left & right,
            Or => left | right,
            _ => left ^ right,
        };
        let results = [left.0, left.1].into_iter().flat_map(|bit| [apply(bit, right.0), apply(bit, right.1)]);
        let range = if matches!(operator, And | Multiply | Or | Xor) { hull(results) } else { (0, 1) };
        self.set_within(zone, target, range, &[])
    }

    fn masked(&self, zone: Zone, target: VariableId, value: &Form, mask: i128) -> Vec<Zone> {
        let (low, high) = zone.range(value);
        let step = mask & -mask;
        if (mask + 1).count_ones() == 1 && low & !mask == high & !mask {
            return cases([self.set(zone, target, Some(value.clone().shifted(-(low & !mask))))]);
        }
        // The bits below the mask's lowest do not matter, so the result changes only at each step.
        if mask > 0 && high.div_euclid(step) - low.div_euclid(step) <= 2 {
            let starts = (low.div_euclid(step)..=high.div_euclid(step)).map(|count| count * step);
            let case = |start: i128| {
                self.set(
                    zone.clone().within(value, (start, start + step - 1))?,
                    target,
                    Some(Form::constant(start & mask)),
                )
            };
            return cases(starts.map(case));
        }
        let is_natural = low >= 0;
        let relations = Vec::from_iter(is_natural.then(|| (value.clone(), AT_MOST)));
        cases([self.set_within(zone, target, (0, if is_natural { mask.min(high) } else { mask }), &relations)])
    }
}

/// The range of a result that is no linear form, and how it compares with the operands.
fn bounds(
    operator: BinaryOperator,
    width: u32,
    (left, first): (&Form, Range),
    (right, second): (&Form, Range),
) -> (Range, Vec<(Form, Range)>) {
    let amounts = [second.0, second.1].map(|amount| amount.clamp(0, (width - 1).into()) as u32);
    let (is_natural, divisors) = (first.0 >= 0, Interval::from((second.0.max(1), second.1.max(1))));
    let (values, others) = (Interval::from(first), Interval::from(second));
    let no_larger = Vec::from_iter(is_natural.then(|| (left.clone(), AT_MOST)));
    let (range, relations) = match operator {
        Multiply => (Some(values.times(&others)), Vec::new()),
        ShiftLeft => (Some(values.shifted_left(amounts)), Vec::new()),
        SignedShiftRight | UnsignedShiftRight => (Some(values.shifted_right(amounts)), no_larger),
        SignedDivide | UnsignedDivide if second.0 >= 0 => {
            let gap = i128::from(first.0 > 0 && second.0 > 1);
            (Some(values.quotient(&divisors)), Vec::from_iter(is_natural.then(|| (left.clone(), (-FAR, -gap)))))
        }
        SignedRemainder | UnsignedRemainder if second.0 >= 0 => {
            (Some(values.remainder(&divisors)), no_larger.into_iter().chain([(right.clone(), (-FAR, -1))]).collect())
        }
        And if is_natural && second.0 >= 0 => {
            (values.bit_and(&others), vec![(left.clone(), AT_MOST), (right.clone(), AT_MOST)])
        }
        Or | Xor => (values.bit_or(&others), Vec::new()),
        _ => (None, Vec::new()),
    };
    (range.and_then(|range| range.clipped(&(-FAR, FAR).into()).ends()).unwrap_or((-FAR, FAR)), relations)
}
