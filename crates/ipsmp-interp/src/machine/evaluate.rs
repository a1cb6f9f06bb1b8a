//! Expressions over numbers, pointers and unknown values.

use ipsmp_ir::{BinaryOperator, Cast, Comparison, Expression, Failure, FloatOperator, IntegerModel, Operand, Overflow};

use super::Machine;
use crate::floats;
use crate::integers::{self, Fault, normalise, unsigned};
use crate::stop::Stop;
use crate::value::{Cause, Inexactness, Value};

impl Machine<'_> {
    pub(super) fn evaluate(&mut self, expression: &Expression, width: u32) -> Result<Value, Stop> {
        match *expression {
            Expression::Copy(value) => Ok(self.read(value)),
            Expression::Binary { operator, overflow, left, right } => {
                self.binary(operator, overflow, width, self.concrete(left)?, self.concrete(right)?)
            }
            Expression::Compare { comparison, left, right } => {
                Ok(self.compare(comparison, self.code.width(left), self.concrete(left)?, self.concrete(right)?))
            }
            Expression::Cast { cast: cast @ (Cast::Truncate | Cast::ZeroExtend | Cast::SignExtend), value } => {
                self.resize(cast, self.code.width(value), width, self.concrete(value)?)
            }
            Expression::Cast { cast, value } => self.convert(cast, self.code.width(value), width, self.number(value)?),
            Expression::Choose { condition, then, otherwise } => Ok(match self.concrete(condition)? {
                Value::Number(0) => self.read(otherwise),
                Value::Number(_) => self.read(then),
                unknown => unknown,
            }),
            Expression::Float { operator, ref operands } => {
                let (left, right) = (self.number(operands[0])?, self.number(operands[operands.len() - 1])?);
                let result = floats::operate(operator, width, left, right);
                let keeps_bits = matches!(operator, FloatOperator::Negate | FloatOperator::Absolute);
                Ok(if keeps_bits { Value::Number(result) } else { self.computed_float(result, width) })
            }
            Expression::FloatCompare { comparison, left, right } => {
                let holds = floats::compare(comparison, self.code.width(left), self.number(left)?, self.number(right)?);
                Ok(Value::Number(holds.into()))
            }
            Expression::Offset { base, bytes, ref indices } => self.offset(width, base, bytes, indices),
            Expression::ObjectSize(pointer) => {
                let start = match self.read(pointer) {
                    Value::Number(0) => return Ok(Value::Number(0)),
                    other => other.object().map_or(other, |object| Value::Pointer { object, offset: 0 }),
                };
                let memory = &self.state.memory;
                let size = memory.object(memory.locate(start, 0, false)?.object).map_or(0, |object| object.size);
                Ok(Value::Number(normalise(self.model(), size.into(), width)))
            }
            Expression::Address(_) | Expression::Select { .. } | Expression::Update { .. } | Expression::Uniform(_) => {
                unreachable!("not in linked code")
            }
        }
    }

    /// Why a result of these operands is unknown.
    pub(super) fn inexactness(&self, operands: impl IntoIterator<Item = Value>) -> Inexactness {
        let inherited =
            operands.into_iter().find_map(|value| if let Value::Unknown(why) = value { Some(why) } else { None });
        inherited.unwrap_or(Inexactness { cause: Cause::PointerBits, origin: self.state.address })
    }

    fn model(&self) -> IntegerModel {
        self.code.program.integers
    }

    fn concrete(&self, operand: Operand) -> Result<Value, Stop> {
        match self.read(operand) {
            Value::Symbolic { .. } => Err(Stop::Symbolic),
            value => Ok(value),
        }
    }

    fn binary(
        &self,
        operator: BinaryOperator,
        overflow: Overflow,
        width: u32,
        left: Value,
        right: Value,
    ) -> Result<Value, Stop> {
        use BinaryOperator::*;
        use Value::{Number, Pointer};
        let apply = |overflow, left: i128, right: i128| {
            integers::binary(self.model(), operator, overflow, width, left, right)
                .map_err(|fault| self.fault(fault, overflow))
        };
        match (operator, left, right) {
            (_, Number(left), Number(right)) => apply(overflow, left, right).map(Number),
            (Add | Subtract, Pointer { object, offset }, Number(distance))
            | (Add, Number(distance), Pointer { object, offset }) => {
                let offset = apply(Overflow::Wraps, offset.into(), distance)?;
                Ok(i64::try_from(offset)
                    .map_or(Value::Unknown(self.inexactness([])), |offset| Pointer { object, offset }))
            }
            (Subtract, Pointer { object, offset }, Pointer { object: other, offset: start }) if object == other => {
                apply(Overflow::Wraps, offset.into(), start.into()).map(Number)
            }
            _ => {
                let is_defined = match (operator, right) {
                    (And | Or | Xor, _) => true,
                    (Add | Subtract | Multiply | ShiftLeft, _) if overflow != Overflow::Wraps => false,
                    (Add | Subtract | Multiply, _) => true,
                    (ShiftLeft | SignedShiftRight | UnsignedShiftRight, Number(amount)) => {
                        (0..width.into()).contains(&amount)
                    }
                    (_, divisor) => matches!(divisor, Number(1..)),
                };
                let why = self.inexactness([left, right]);
                if is_defined { Ok(Value::Unknown(why)) } else { Err(Stop::Inexact(why)) }
            }
        }
    }

    fn fault(&self, fault: Fault, overflow: Overflow) -> Stop {
        match fault {
            Fault::Overflow if overflow == Overflow::Violation => Stop::Violation(Failure::Overflow),
            Fault::Overflow => Stop::Undefined("a signed overflow"),
            Fault::DivisionByZero => Stop::Undefined("a division by zero"),
            Fault::ShiftTooFar => Stop::Undefined("a shift by the width of its type or more"),
            Fault::TooLarge => Stop::Inexact(Inexactness { cause: Cause::HugeInteger, origin: self.state.address }),
        }
    }

    fn compare(&self, comparison: Comparison, width: u32, left: Value, right: Value) -> Value {
        use Comparison::*;
        use Value::{Number, Pointer};
        let holds = match (comparison, left, right) {
            (_, Number(left), Number(right)) => integers::compare(comparison, width, left, right),
            (_, Pointer { object, offset: left }, Pointer { object: other, offset: right }) if object == other => {
                integers::compare_offsets(comparison, left, right)
            }
            (Equal | NotEqual, Pointer { .. } | Number(0), Pointer { .. } | Number(0)) => comparison == NotEqual,
            (UnsignedLess | UnsignedLessOrEqual, Number(0), Pointer { .. }) => true,
            (UnsignedLess | UnsignedLessOrEqual, Pointer { .. }, Number(0)) => false,
            _ => return Value::Unknown(self.inexactness([left, right])),
        };
        Number(holds.into())
    }

    fn resize(&self, cast: Cast, from: u32, to: u32, value: Value) -> Result<Value, Stop> {
        Ok(match value {
            Value::Number(number) => Value::Number(integers::resize(self.model(), cast, from, to, number)),
            Value::Pointer { object, offset } if to >= self.code.program.pointer_width => {
                Value::Pointer { object, offset: normalise(self.model(), offset.into(), to) as i64 }
            }
            other => Value::Unknown(self.inexactness([other])),
        })
    }

    fn convert(&mut self, cast: Cast, from: u32, to: u32, value: i128) -> Result<Value, Stop> {
        let (cast, value) = match cast {
            Cast::UnsignedToFloat if self.model() == IntegerModel::Math => (Cast::SignedToFloat, value),
            Cast::UnsignedToFloat => (cast, unsigned(value, from) as i128),
            Cast::SignedToFloat if from == 1 => (cast, -value),
            _ => (cast, value),
        };
        let result =
            floats::convert(cast, from, to, value).ok_or(Stop::Undefined("a float that does not fit its new type"))?;
        Ok(match cast {
            Cast::FloatToSigned | Cast::FloatToUnsigned => Value::Number(normalise(self.model(), result, to)),
            _ => self.computed_float(result, to),
        })
    }

    fn computed_float(&mut self, bits: i128, width: u32) -> Value {
        self.state.is_exhaustive &= !floats::decode(bits, width).is_nan();
        Value::Number(bits)
    }

    fn offset(&self, width: u32, base: Operand, bytes: i64, indices: &[(Operand, i64)]) -> Result<Value, Stop> {
        let apply = |operator, left, right| self.binary(operator, Overflow::Wraps, width, left, right);
        let mut sum = apply(BinaryOperator::Add, self.concrete(base)?, Value::Number(bytes.into()))?;
        for &(index, scale) in indices {
            let mut term = self.resize(Cast::SignExtend, self.code.width(index), width, self.concrete(index)?)?;
            if scale != 1 {
                term = apply(BinaryOperator::Multiply, term, Value::Number(scale.into()))?;
            }
            sum = apply(BinaryOperator::Add, sum, term)?;
        }
        Ok(sum)
    }
}
