//! Expressions over numbers, pointers and unknown values.

use ipsmp_ir::eval::integers::{self, Fault, normalise};
use ipsmp_ir::eval::{floats, pointers};
use ipsmp_ir::{
    BinaryOperator, Cast, Comparison, Expression, FloatOperator, Initial, IntegerModel, ObjectProperty, Operand,
    Overflow, Symbol, UndefinedBehaviour, is_near_null,
};

use super::Machine;
use crate::memory::{Environment, Origin};
use crate::stop::Stop;
use crate::value::{Cause, Inexactness, ObjectId, Value};

impl Machine<'_> {
    pub(super) fn evaluate(
        &mut self,
        expression: &Expression,
        width: u32,
        environment: &mut dyn Environment,
    ) -> Result<Value, Stop> {
        let result = self.evaluate_in_any_layout(expression, width);
        if let Ok(Value::Unknown(why)) | Err(Stop::Inexact(why)) = result
            && why.cause == Cause::PointerBits
            && let Some(result) = self.evaluate_on_addresses(expression, width, environment)
        {
            return result;
        }
        result
    }

    /// `None` if an operand has no bits to be had.
    fn evaluate_on_addresses(
        &mut self,
        expression: &Expression,
        width: u32,
        environment: &mut dyn Environment,
    ) -> Option<Result<Value, Stop>> {
        let mut bits = |machine: &mut Self, operand| {
            machine.bits_of(machine.read(operand), machine.code.width(operand), environment).map(Value::Number)
        };
        Some(match *expression {
            Expression::Binary { operator, overflow, left, right } => {
                let (first, second) = (bits(self, left)?, bits(self, right)?);
                let objects = [left, right].map(|side| self.read(side).object());
                self.binary(operator, overflow, width, first, second).map(|number| {
                    let pointer = self.state.memory.resolved(number);
                    let stays = pointers::may_keep_object(operator) && objects.contains(&pointer.object());
                    if stays && width == self.code.program.pointer_width { pointer } else { number }
                })
            }
            Expression::Compare { comparison, left, right } => {
                let (first, second) = (bits(self, left)?, bits(self, right)?);
                Ok(self.compare(comparison, self.code.width(left), first, second))
            }
            Expression::Cast { cast: cast @ (Cast::Truncate | Cast::ZeroExtend | Cast::SignExtend), value } => {
                let number = bits(self, value)?;
                self.resize(cast, self.code.width(value), width, number)
            }
            _ => return None,
        })
    }

    /// The object that an operand points into, and its offset.
    fn read_pointer(&self, operand: Operand) -> Value {
        self.state.memory.resolved(self.read(operand))
    }

    fn evaluate_in_any_layout(&mut self, expression: &Expression, width: u32) -> Result<Value, Stop> {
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
                unknown => Value::Unknown(self.inexactness([unknown, self.read(then), self.read(otherwise)])),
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
            Expression::Object(ObjectProperty::IsAlive | ObjectProperty::AllowsLoad, pointer) => {
                let is_alive =
                    self.read_pointer(pointer).object().is_none_or(|id| self.state.memory.object(id).is_some());
                Ok(Value::Number(is_alive.into()))
            }
            Expression::Object(ObjectProperty::IsExternal, pointer) => {
                Ok(Value::Number(self.read_pointer(pointer).object().is_some_and(|id| self.is_external(id)).into()))
            }
            Expression::Object(ObjectProperty::MayBeFrom(allocator), pointer) => {
                let own = self.read_pointer(pointer).object().and_then(|object| self.allocator_of(object));
                Ok(Value::Number(own.is_none_or(|own| own == allocator).into()))
            }
            Expression::Object(ObjectProperty::IsFixedAddress, pointer) => match self.read_pointer(pointer) {
                Value::Symbolic { object: None, .. } => Err(Stop::Symbolic),
                other => Ok(Value::Number(matches!(other, Value::Number(number) if !is_near_null(number)).into())),
            },
            Expression::Object(ObjectProperty::Size, pointer) => {
                let start = match self.read_pointer(pointer) {
                    Value::Number(0) => return Ok(Value::Number(0)),
                    other => other.object().map_or(other, |object| Value::Pointer { object, offset: 0 }),
                };
                let memory = &self.state.memory;
                let size = memory.object(memory.locate(start, 0, false)?.object).map_or(0, |object| object.size);
                Ok(Value::Number(normalise(self.model(), size.into(), width)))
            }
            Expression::Object(ObjectProperty::Offset, pointer) => {
                Ok(match self.state.memory.resolved(self.concrete(pointer)?) {
                    Value::Pointer { offset, .. } => Value::Number(offset.into()),
                    other => other,
                })
            }
            Expression::SameObject(left, right) => Ok(match [left, right].map(|side| self.read_pointer(side)) {
                sides if sides.iter().any(|side| side.may_be_address() && side.object().is_none()) => {
                    Value::Unknown(self.inexactness(sides))
                }
                [left, right] => Value::Number((left.object() == right.object()).into()),
            }),
            Expression::Allows { usage, pointer, size } => Ok(Value::Number(self.allows(usage, pointer, size)?.into())),
            Expression::Heap(property) => Ok(Value::Number(self.heap_has(property)?.into())),
            Expression::IsNewState => Ok(Value::Number(self.is_new_state().into())),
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

    /// Why a result of these operands is unknown. The cause tells whether an address went into it.
    pub(super) fn inexactness<const COUNT: usize>(&self, operands: [Value; COUNT]) -> Inexactness {
        let inherited = operands.iter().find_map(|value| match value {
            Value::Unknown(why) if why.cause != Cause::PartOfPointer => Some(*why),
            _ => None,
        });
        let own =
            Inexactness { cause: Cause::PointerBits, origin: inherited.map_or(self.state.address, |why| why.origin) };
        inherited.filter(|_| !operands.into_iter().any(Value::may_be_address)).unwrap_or(own)
    }

    /// Whether it is a global that the program never defines.
    pub fn is_external(&self, id: ObjectId) -> bool {
        match self.state.memory.object(id).map(|object| object.origin) {
            Some(Origin::Symbol(Symbol::Global(global))) => {
                matches!(self.code.program.globals[global].initial, Initial::Arbitrary(_))
            }
            _ => false,
        }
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
            integers::binary(self.model(), operator, overflow, width, left, right).map_err(|fault| self.fault(fault))
        };
        match (operator, left, right) {
            (_, Number(left), Number(right)) => match apply(overflow, left, right) {
                Err(Stop::Inexact(why)) if overflow == Overflow::Exact => Ok(Value::Unknown(why)),
                result => result.map(Number),
            },
            (Add | Subtract, Pointer { object, offset }, Number(distance))
            | (Add, Number(distance), Pointer { object, offset })
                if let Ok(moved) = apply(Overflow::Wraps, offset.into(), distance)
                    && self.state.memory.spans(object, moved) =>
            {
                Ok(Pointer { object, offset: moved as i64 })
            }
            (Subtract, Pointer { object, offset }, Pointer { object: other, offset: start }) if object == other => {
                apply(Overflow::Wraps, offset.into(), start.into()).map(Number)
            }
            _ if let Some(result) = self.on_offset(operator, width, left, right) => Ok(result),
            _ => {
                let is_defined = match (operator, right) {
                    (And | Or | Xor, _) => true,
                    (Add | Subtract | Multiply | ShiftLeft, _) if overflow == Overflow::Undefined => false,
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

    fn fault(&self, fault: Fault) -> Stop {
        match fault {
            Fault::Undefined(behaviour) => Stop::Undefined(behaviour),
            Fault::TooLarge => Stop::Inexact(Inexactness { cause: Cause::HugeInteger, origin: self.state.address }),
        }
    }

    /// Whether pointers into two different objects may still be one address.
    fn may_coincide(&self, first: (ObjectId, i64), second: (ObjectId, i64)) -> bool {
        let memory = &self.state.memory;
        let abuts = |(id, end): (ObjectId, i64), (_, start): (ObjectId, i64)| {
            start == 0 && end != 0 && memory.object(id).is_some_and(|object| object.size == end as u64)
        };
        abuts(first, second) || abuts(second, first) || memory.may_share_place(first.0, second.0)
    }

    fn compare(&mut self, comparison: Comparison, width: u32, left: Value, right: Value) -> Value {
        use Comparison::*;
        use Value::{Number, Pointer};
        let specification = &self.code.program.specification;
        let holds = match (comparison, left, right) {
            (_, Number(left), Number(right)) => integers::compare(comparison, width, left, right),
            (_, Pointer { object, offset: left }, Pointer { object: other, offset: right }) if object == other => {
                integers::compare_offsets(comparison, left, right)
            }
            (Equal | NotEqual, Pointer { object, offset: left }, Pointer { object: other, offset: right }) => {
                self.state.is_exhaustive &= !self.may_coincide((object, left), (other, right));
                comparison == NotEqual
            }
            (_, Pointer { .. }, Number(number)) | (_, Number(number), Pointer { .. })
                if let Some(holds) =
                    pointers::compare_with_number(specification, comparison, number, left == Number(number)) =>
            {
                holds
            }
            _ => return Value::Unknown(self.inexactness([left, right])),
        };
        Number(holds.into())
    }

    fn resize(&self, cast: Cast, from: u32, to: u32, value: Value) -> Result<Value, Stop> {
        Ok(match value {
            Value::Number(number) => Value::Number(integers::resize(self.model(), cast, from, to, number)),
            Value::Pointer { object, offset } if to >= self.code.program.pointer_width && cast != Cast::SignExtend => {
                Value::Pointer { object, offset: normalise(self.model(), offset.into(), to) as i64 }
            }
            other => Value::Unknown(self.inexactness([other])),
        })
    }

    fn convert(&mut self, cast: Cast, from: u32, to: u32, value: i128) -> Result<Value, Stop> {
        let result = floats::cast(self.model(), cast, from, to, value)
            .ok_or(Stop::Undefined(UndefinedBehaviour::FloatOutOfRange))?;
        Ok(match cast {
            Cast::FloatToSigned | Cast::FloatToUnsigned => Value::Number(result),
            _ => self.computed_float(result, to),
        })
    }

    fn computed_float(&mut self, bits: i128, width: u32) -> Value {
        self.state.is_exhaustive &= !floats::decode(bits, width).is_nan();
        Value::Number(bits)
    }

    fn offset(&self, width: u32, base: Operand, bytes: i64, indices: &[(Operand, i64)]) -> Result<Value, Stop> {
        let apply = |operator, left, right| self.binary(operator, Overflow::Wraps, width, left, right);
        let mut distance = Value::Number(bytes.into());
        for &(index, scale) in indices {
            let mut term = self.resize(Cast::SignExtend, self.code.width(index), width, self.concrete(index)?)?;
            if scale != 1 {
                term = apply(BinaryOperator::Multiply, term, Value::Number(scale.into()))?;
            }
            distance = apply(BinaryOperator::Add, distance, term)?;
        }
        // Unlike an integer sum, this may only leave its object by undefined behaviour.
        let Value::Pointer { object, offset } = self.concrete(base)? else {
            return apply(BinaryOperator::Add, self.concrete(base)?, distance);
        };
        Ok(match apply(BinaryOperator::Add, Value::Number(offset.into()), distance)? {
            Value::Number(moved) if let Ok(offset) = i64::try_from(moved) => Value::Pointer { object, offset },
            other => Value::Unknown(self.inexactness([other, self.read(base)])),
        })
    }
}
