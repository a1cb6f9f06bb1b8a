//! Expressions over ranges and pointers.

use ipsmp_ir::IntegerModel::Machine;
use ipsmp_ir::eval::integers::{self, Fault};
use ipsmp_ir::eval::pointers;
use ipsmp_ir::{BinaryOperator, Cast, Comparison, Expression, ObjectProperty, Operand, Overflow};
use ipsmp_term::Interval;

use super::forest::{Range, Storage};
use super::runner::{Pause, Runner, whole_type};
use super::state::Value;

const POINTER_BITS: Pause = Pause::Alarm("a use of a pointer's numeric value");

impl Runner<'_, '_> {
    pub fn evaluate(&mut self, expression: &Expression, width: u32) -> Result<Value, Pause> {
        match *expression {
            Expression::Copy(value) => Ok(self.read(value)),
            Expression::Binary { operator, overflow, left, right } => {
                self.binary(operator, overflow, width, [left, right])
            }
            Expression::Compare { comparison, left, right } => Ok(self
                .compare(comparison, left, right)?
                .map_or_else(|| self.any_number(1), |holds| Value::Known(holds.into()))),
            Expression::Cast { cast: cast @ (Cast::Truncate | Cast::ZeroExtend | Cast::SignExtend), value } => {
                self.resize(cast, value, width)
            }
            Expression::Choose { condition, then, otherwise } => {
                let chosen = if self.is_true(condition)? { then } else { otherwise };
                Ok(self.read(chosen))
            }
            Expression::Offset { base, bytes, ref indices } => {
                let mut distance = i128::from(bytes);
                for &(index, scale) in indices {
                    let exact = self.exactly(index)?.ok_or(Pause::Alarm("an index with many values"))?;
                    let exact = integers::resize(Machine, Cast::SignExtend, self.width(index), width, exact);
                    distance = distance.wrapping_add(exact.wrapping_mul(scale.into()));
                }
                Ok(self.advance(base, distance, width))
            }
            Expression::Object(ObjectProperty::IsAlive | ObjectProperty::AllowsLoad, pointer) => {
                Ok(Value::Known((self.storage_at(pointer) != Some(Storage::Ended)).into()))
            }
            Expression::Object(ObjectProperty::IsExternal, pointer) => {
                let is_external =
                    matches!(self.storage_at(pointer), Some(Storage::Static(id)) if self.start.is_external(id));
                Ok(Value::Known(is_external.into()))
            }
            Expression::Object(ObjectProperty::IsFixedAddress, pointer) => {
                let is_fixed = matches!(self.read(pointer), Value::Known(number) if !ipsmp_ir::is_near_null(number));
                Ok(Value::Known(is_fixed.into()))
            }
            Expression::Object(ObjectProperty::MayBeFrom(_), _) => Ok(self.any_number(1)),
            Expression::Object(ObjectProperty::Size, pointer) => match self.read(pointer) {
                Value::Known(0) => Ok(Value::Known(0)),
                value => {
                    let object = self.live_object(&value)?.0;
                    Ok(Value::Known(integers::normalise(Machine, self.state.objects[object].size.into(), width)))
                }
            },
            Expression::Object(ObjectProperty::Offset, pointer) => Ok(match self.read(pointer) {
                Value::Pointer { offset, .. } => Value::Known(offset.into()),
                _ => self.any_number(width),
            }),
            Expression::SameObject(left, right) => Ok(match (self.read(left), self.read(right)) {
                // It may stand for the bytes of a pointer.
                (Value::Unknown(_), _) | (_, Value::Unknown(_)) => self.any_number(1),
                (left, right) => Value::Known((left.target() == right.target()).into()),
            }),
            Expression::Allows { usage, pointer, size } => self.require_allowed(usage, pointer, size),
            Expression::Heap(property) => self.require_of_heap(property),
            Expression::IsNewState => Ok(self.any_number(width)),
            Expression::Cast { .. } | Expression::Float { .. } | Expression::FloatCompare { .. } => {
                Ok(self.any_number(width))
            }
            Expression::Address(_)
            | Expression::IsSummarised(_)
            | Expression::ForAll { .. }
            | Expression::Object(ObjectProperty::Exposed, _)
            | Expression::Select { .. }
            | Expression::Update { .. }
            | Expression::Splice { .. }
            | Expression::ConstantArray(_) => {
                unreachable!("not in linked code")
            }
        }
    }

    pub fn is_true(&mut self, condition: Operand) -> Result<bool, Pause> {
        Ok(self.exactly(condition)?.ok_or(POINTER_BITS)? != 0)
    }

    fn storage_at(&mut self, pointer: Operand) -> Option<Storage> {
        let Value::Pointer { object, .. } = self.read(pointer) else { return None };
        Some(self.state.objects[object].storage)
    }

    /// An integer sum is a pointer only while it stays with its object.
    fn add_to_address(&mut self, base: Operand, distance: i128, width: u32) -> Result<Value, Pause> {
        let sum = self.advance(base, distance, width);
        let (object, offset) = self.live_object(&sum).or(Err(POINTER_BITS))?;
        (offset as u64 <= self.state.objects[object].size).then_some(sum).ok_or(POINTER_BITS)
    }

    /// Whether pointers into two different objects may still be one address.
    fn may_coincide(&self, first: (usize, i64), second: (usize, i64)) -> bool {
        [(first, second), (second, first)].into_iter().any(|((one, end), (other, start))| {
            let (one, other) = (&self.state.objects[one], &self.state.objects[other]);
            let abuts = start == 0 && end != 0 && one.size == end as u64;
            abuts || one.storage == Storage::Ended && !matches!(other.storage, Storage::Static(_))
        })
    }

    fn advance(&mut self, base: Operand, distance: i128, width: u32) -> Value {
        let moved = |start: i128| integers::normalise(Machine, start.wrapping_add(distance), width);
        match self.read(base) {
            Value::Known(number) => Value::Known(moved(number)),
            Value::Pointer { object, offset } if width <= 64 => {
                Value::Pointer { object, offset: moved(offset.into()) as i64 }
            }
            _ => self.any_number(width),
        }
    }

    fn binary(
        &mut self,
        operator: BinaryOperator,
        overflow: Overflow,
        width: u32,
        operands: [Operand; 2],
    ) -> Result<Value, Pause> {
        use BinaryOperator::{Add, Subtract};
        let [left, right] = operands;
        let (Some(first), Some(second)) = (self.range(left)?, self.range(right)?) else {
            return match (operator, self.read(left), self.read(right)) {
                (Add, _, Value::Known(distance)) => self.add_to_address(left, distance, width),
                (Add, Value::Known(distance), _) => self.add_to_address(right, distance, width),
                (Subtract, _, Value::Known(distance)) => self.add_to_address(left, distance.wrapping_neg(), width),
                (Subtract, Value::Pointer { object, offset }, Value::Pointer { object: other, offset: start })
                    if object == other =>
                {
                    Ok(Value::Known(integers::normalise(Machine, i128::from(offset) - i128::from(start), width)))
                }
                (_, Value::Pointer { object, offset }, _) if let Some(constant) = self.exactly(right)? => {
                    self.on_offset(operator, (object, offset), constant, width).ok_or(POINTER_BITS)
                }
                _ => Err(POINTER_BITS),
            };
        };
        let is_exact = first.0 == first.1 && second.0 == second.1;
        if let Some(exact) = (!is_exact && (2..=64).contains(&width)).then(|| bounds(operator, first, second)).flatten()
        {
            return self.fitted(exact, overflow, width);
        }
        match (self.exactly(left)?, self.exactly(right)?) {
            (Some(left), Some(right)) => match integers::binary(Machine, operator, overflow, width, left, right) {
                Ok(number) => Ok(Value::Known(number)),
                Err(Fault::Undefined(_)) => Err(Pause::Ends),
                Err(Fault::TooLarge) => Err(Pause::Alarm("a huge integer")),
            },

            _ => Ok(self.any_number(width)),
        }
    }

    fn on_offset(
        &self,
        operator: BinaryOperator,
        (object, offset): (usize, i64),
        constant: i128,
        width: u32,
    ) -> Option<Value> {
        let alignment = match self.state.objects[object].storage {
            Storage::Static(id) => self.start.alignment_of(id),
            Storage::Heap => Some(pointers::heap_alignment(self.start.code().program.pointer_width)),
            _ => None,
        };
        let rule = pointers::on_offset(operator, constant, alignment?)?;
        let bits =
            integers::binary(Machine, rule.operator, Overflow::Wraps, width, offset.into(), rule.constant).ok()?;
        Some(if rule.keeps_object { Value::Pointer { object, offset: bits as i64 } } else { Value::Known(bits) })
    }

    fn fitted(&mut self, exact: Range, overflow: Overflow, width: u32) -> Result<Value, Pause> {
        let (least, most) = whole_type(width);
        let within = (exact.0.max(least), exact.1.min(most));
        match overflow {
            _ if within == exact => Ok(self.state.number(exact)),

            Overflow::Undefined if within.0 > within.1 => Err(Pause::Ends),
            Overflow::Undefined => Ok(self.state.number(within)),
            _ => Ok(self.any_number(width)),
        }
    }

    fn resize(&mut self, cast: Cast, operand: Operand, width: u32) -> Result<Value, Pause> {
        let Some((low, high)) = self.range(operand)? else {
            let keeps_pointer =
                (self.start.code().program.pointer_width..=64).contains(&width) && cast != Cast::SignExtend;
            return if keeps_pointer { Ok(self.advance(operand, 0, width)) } else { Err(POINTER_BITS) };
        };
        let from = self.width(operand);
        let resized = |number: i128| integers::resize(Machine, cast, from, width, number);
        // The numbers that a cast leaves as they are form one range.
        if resized(low) == low && resized(high) == high {
            return Ok(self.read(operand));
        }
        Ok(self.exactly(operand)?.map_or_else(|| self.any_number(width), |number| Value::Known(resized(number))))
    }

    /// `None` if either outcome is possible, and splitting would not tell.
    fn compare(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Result<Option<bool>, Pause> {
        use Comparison::*;
        let width = self.width(left);
        let (Some(first), Some(second)) = (self.range(left)?, self.range(right)?) else {
            let specification = &self.start.code().program.specification;
            return Ok(match (comparison, self.read(left), self.read(right)) {
                (_, Value::Pointer { object, offset }, Value::Pointer { object: other, offset: end })
                    if object == other =>
                {
                    Some(integers::compare_offsets(comparison, offset, end))
                }
                (_, Value::Pointer { object, offset }, Value::Pointer { object: other, offset: end })
                    if self.may_coincide((object, offset), (other, end)) =>
                {
                    None
                }
                (Equal | NotEqual, Value::Pointer { .. }, Value::Pointer { .. }) => Some(comparison == NotEqual),
                (_, Value::Pointer { .. }, Value::Known(number)) => {
                    pointers::compare_with_number(specification, comparison, number, false)
                }
                (_, Value::Known(number), Value::Pointer { .. }) => {
                    pointers::compare_with_number(specification, comparison, number, true)
                }
                _ => None,
            });
        };
        let holds = |left: i128, right: i128| integers::compare(comparison, width, left, right);
        if self.read(left) == self.read(right) {
            return Ok(Some(holds(0, 0)));
        }
        for (operand, (low, high)) in [(left, second), (right, first)] {
            if matches!(comparison, UnsignedLess | UnsignedLessOrEqual) {
                self.separate(operand, 0)?;
            }
            if low == high {
                self.separate(operand, low)?;
                self.separate(operand, low.saturating_add(1))?;
            }
        }
        let are_exact = first.0 == first.1 && second.0 == second.1;
        let keeps_sign = |(low, high): Range| low >= 0 || high < 0;
        let is_ordered =
            !matches!(comparison, UnsignedLess | UnsignedLessOrEqual) || keeps_sign(first) && keeps_sign(second);
        let are_apart = is_ordered && (first.1 < second.0 || second.1 < first.0);
        Ok((are_exact || are_apart).then(|| holds(first.0, second.0)))
    }
}

/// The range of an operation's exact results, for operands of at most 64 bits.
fn bounds(operator: BinaryOperator, first: Range, second: Range) -> Option<Range> {
    use BinaryOperator::*;
    let is_signed = matches!(operator, SignedDivide | SignedRemainder);
    let divides_plainly = second.0 > 0 && (is_signed || first.0 >= 0);
    let (left, right) = (Interval::from(first), Interval::from(second));
    match operator {
        Add => left.plus(&right).ends(),
        Subtract => left.minus(&right).ends(),
        Multiply => left.times(&right).ends(),
        SignedDivide | UnsignedDivide if divides_plainly => left.quotient(&right).ends(),
        SignedRemainder | UnsignedRemainder if divides_plainly => left.tight_remainder(&right).ends(),
        And => left.bit_and(&right)?.ends(),
        UnsignedRemainder if second.0 > 0 => Some((0, second.1 - 1)),
        _ => None,
    }
}
