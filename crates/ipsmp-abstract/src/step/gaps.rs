//! Which bits of a result may never have been written, and the checks of that.
//!
//! It may find gaps where there are none. So a check that passes shows nothing about the facts, unless its gap is exact.

use std::rc::Rc;

use cranelift_entity::EntityRef;
use ipsmp_ir::BinaryOperator::{Add, And, Or, ShiftLeft, SignedShiftRight, UnsignedShiftRight, Xor};
use ipsmp_ir::eval::integers::unsigned;
use ipsmp_ir::{Cast, Expression, ObjectProperty, Operand, Overflow, Usage};

use super::{Observer, Slot, Step};
use crate::memory::{Bits, Gap, Held, Object, Qualities, Quality, Span, Value};
use crate::numbers::{Feasible, Form, Range};

impl<O: Observer> Step<'_, '_, O> {
    pub(super) fn gap_of(&mut self, expression: &Expression, width: u32) -> Feasible<Option<Rc<Gap>>> {
        let mut operands = smallvec::SmallVec::<[Operand; 4]>::new();
        expression.for_each_operand(|operand| operands.push(operand));
        if let Expression::Choose { condition, then, otherwise } = *expression
            && self.gap(condition)?.is_none()
        {
            return self.gap_of_choice(condition, [otherwise, then], width);
        }
        if let Expression::Copy(value) | Expression::Cast { cast: Cast::ZeroExtend | Cast::SignExtend, value } =
            *expression
            && let Some(gap) = self.gap(value)?
        {
            let bits = Bits::of(self.spoilt_bits(expression, width)?, width);
            return Ok(Some(Rc::new(Gap { bits, ..(*gap).clone() })));
        }
        let mut when = None;
        for operand in &operands {
            if let Some(gap) = self.gap(*operand)? {
                when = Some(when.map_or_else(|| gap.rough_when(), |it| self.state.facts.either(it, gap.rough_when())));
            }
        }
        let Some(when) = when else { return Ok(None) };
        Ok(Gap::new(Bits::of(self.spoilt_bits(expression, width)?, width), when))
    }

    fn gap(&mut self, operand: Operand) -> Feasible<Option<Rc<Gap>>> {
        let Some(variable) = operand.as_variable() else { return Ok(None) };
        let gap = self.held_by(variable)?.gap.clone();
        Ok(gap.filter(|gap| gap.may_apply(&self.state.facts)))
    }

    fn mask(&mut self, operand: Operand) -> Feasible<u128> {
        Ok(self.gap(operand)?.map_or(0, |gap| gap.bits.mask(self.width(operand))))
    }

    /// The first arm is for a condition of 0.
    fn gap_of_choice(&mut self, condition: Operand, arms: [Operand; 2], width: u32) -> Feasible<Option<Rc<Gap>>> {
        let (condition, mut bits, mut when) = (self.truth(condition)?, Bits::NONE, Form::default());
        for (arm, applies) in arms.into_iter().zip([condition.not(), condition]) {
            if self.state.facts.rough_range(&applies) != Range::ZERO
                && let Some(gap) = self.gap(arm)?
            {
                let own = self.state.facts.both(applies, gap.rough_when());
                (bits, when) = (bits.or(gap.bits, width), self.state.facts.either(when, own));
            }
        }
        Ok(Gap::new(bits, when))
    }

    /// If it is a number that is known in full.
    fn known_bits(&mut self, operand: Operand) -> Feasible<Option<u128>> {
        let Value::Number(form) = self.read(operand)? else { return Ok(None) };
        let value = self.state.facts.rough_range(&form).as_constant().map(|it| unsigned(it, self.width(operand)));
        Ok(if self.mask(operand)? == 0 { value } else { None })
    }

    /// Where some operand has a gap.
    fn spoilt_bits(&mut self, expression: &Expression, width: u32) -> Feasible<u128> {
        let with_sign =
            |mask: u128, width: u32| ((mask << (128 - width)).cast_signed() >> (128 - width)).cast_unsigned();
        Ok(match *expression {
            Expression::Copy(value)
            | Expression::Object(ObjectProperty::Exposed, value)
            | Expression::Cast { cast: Cast::Truncate | Cast::ZeroExtend, value } => self.mask(value)?,
            Expression::Cast { cast: Cast::SignExtend, value } => with_sign(self.mask(value)?, self.width(value)),
            Expression::Binary { operator, overflow, left, right } => {
                let (own, other) = (self.mask(left)?, self.mask(right)?);
                let known = self.known_bits(right)?.or(self.known_bits(left)?);
                match (operator, known) {
                    (And, Some(known)) => (own | other) & known,
                    (Or, Some(known)) => (own | other) & !known,
                    (And | Or | Xor, _) => own | other,
                    (ShiftLeft, Some(by)) if other == 0 && by < width.into() => own << by,
                    (UnsignedShiftRight, Some(by)) if other == 0 && by < width.into() => own >> by,
                    (SignedShiftRight, Some(by)) if other == 0 && by < width.into() => {
                        (with_sign(own, width).cast_signed() >> by).cast_unsigned()
                    }
                    (Add, _)
                        if overflow == Overflow::Wraps
                            && (self.lies_below(left, right)? || self.lies_below(right, left)?) =>
                    {
                        own | other
                    }
                    _ => u128::MAX,
                }
            }
            _ => u128::MAX,
        })
    }

    /// Whether each bit that the one may have is below each that the other may have, as where the parts of a struct join.
    fn lies_below(&mut self, low: Operand, high: Operand) -> Feasible<bool> {
        let (Value::Number(first), Value::Number(second)) = (self.read(low)?, self.read(high)?) else {
            return Ok(false);
        };
        let values = self.state.facts.range(&first);
        let used = u128::BITS - (values.high.cast_unsigned() | self.mask(low)?).leading_zeros();
        let free = (second.constant.cast_unsigned() | u128::from(second.stride()) | self.mask(high)?).trailing_zeros();
        Ok(values.low >= 0 && used <= free && !second.is_lost())
    }

    pub(super) fn is_written(&mut self, value: Operand) -> Feasible<bool> {
        Ok(self.gap(value)?.is_none())
    }

    /// A check has shown that these have been written.
    pub(super) fn close_gaps(&mut self, values: &[Operand]) -> Feasible {
        for variable in values.iter().filter_map(|value| value.as_variable()) {
            if let Some(gap) = self.held_by(variable)?.gap.clone() {
                if gap.is_exact {
                    self.state.facts.assume_truth(&gap.when, false)?;
                }
                self.slots[variable.index()] = Slot::Ready(Held::from(self.held_by(variable)?.value.clone()));
            }
        }
        Ok(())
    }

    /// The bytes are known to lie in their object.
    pub(super) fn is_range_written(&mut self, start: Operand, size: Operand) -> Feasible<bool> {
        let size = self.unsigned(size)?;
        let Some((places, supposed)) = self.locate_range(&[(start, Usage::Read)], &size)? else { return Ok(true) };
        let parts = self.parts(&places[0], &size, Usage::Read);
        let is_written = |object: &Object, span: &Span| {
            let is_in_table = |it: &crate::memory::Elements| {
                it.span.contains(span, &supposed)
                    && it.parts().all(|it| it.has(Quality::Written, &it.whole(), &supposed))
            };
            object.has(Quality::Written, span, &supposed)
                || object
                    .elements
                    .as_deref()
                    .is_some_and(|it| is_in_table(it) && object.has_only_elements(span, &supposed))
        };
        let holds = parts.iter().all(|part| {
            let span = Span::sized(&part.offset, &size);
            is_written(self.object_of(part), &span) || self.readable(part).has(Quality::Written, &span, &supposed)
        });
        Ok(holds && !parts.is_empty())
    }

    /// A check has shown that.
    pub(super) fn close_gaps_in_range(&mut self, start: Operand, size: Operand) -> Feasible {
        let size = self.unsigned(size)?;
        let Some((places, _)) = self.locate_range(&[(start, Usage::Read)], &size)? else { return Ok(()) };
        if self.state.facts.lies_in(&size, Range::at_least(1))
            && let [part] = &self.parts(&places[0], &size, Usage::Read)[..]
        {
            self.learn(part, Qualities::only(Quality::Written), &Span::sized(&part.offset, &size));
        }
        Ok(())
    }
}
