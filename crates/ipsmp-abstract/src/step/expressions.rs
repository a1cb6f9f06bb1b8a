//! The right sides of assignments.

use ipsmp_ir::eval::{floats, integers};
use ipsmp_ir::{
    BinaryOperator, Cast, Comparison, Expression, HeapProperty, IntegerModel, ObjectProperty, Operand, Overflow,
    Summary, VariableId,
};

use super::{Observer, Step};
use crate::memory::{Limits, Object, Pointer, State, Value};
use crate::numbers::{Empty, Feasible, Form, Range};
use crate::world::layouts;

impl<O: Observer> Step<'_, '_, O> {
    pub(super) fn evaluate(&mut self, expression: &Expression, target: VariableId) -> Feasible<Value> {
        let width = self.outline.width(target);
        Ok(Value::Number(match *expression {
            Expression::Copy(value) => return self.read(value),
            Expression::Object(ObjectProperty::Exposed, value) => {
                return Ok(match self.read(value)? {
                    Value::Pointer(it) => Pointer { limits: None, is_read_only: false, ..(*it).clone() }.into(),
                    number => number,
                });
            }
            Expression::Binary { operator, overflow, left, right } => {
                return self.binary((operator, overflow), width, left, right);
            }
            Expression::Compare { comparison, left, right } => {
                let (first, second) = (self.read(left)?, self.read(right)?);
                self.compare(comparison, self.width(left), first, second)
            }
            Expression::Cast { cast: Cast::Truncate, value } => {
                let form = self.number(value)?;
                if width == 1 { self.state.facts.read_as(&form, 1, false) } else { form }
            }
            Expression::Cast { cast: cast @ (Cast::ZeroExtend | Cast::SignExtend), value } => {
                let (form, from) = (self.number(value)?, self.width(value));
                self.state.facts.read_as(&form, from, cast == Cast::SignExtend)
            }
            Expression::Cast { cast, value } => match self.constant(value)? {
                Some(bits) => {
                    let result =
                        floats::cast(IntegerModel::Machine, cast, self.width(value), width, bits).ok_or(Empty)?;
                    let is_float = !matches!(cast, Cast::FloatToSigned | Cast::FloatToUnsigned);
                    if is_float { self.computed_float(result, target) } else { result.into() }
                }
                None => self.any(target),
            },
            Expression::Choose { condition, then, otherwise } => {
                let condition = self.truth(condition)?;
                if let Some(holds) = self.state.facts.rough_range(&condition).as_constant() {
                    return self.read(if holds == 1 { then } else { otherwise });
                }
                let arms = [self.read(otherwise)?, self.read(then)?];
                return self.choose(&condition, arms, width);
            }
            Expression::Float { operator, ref operands } => {
                match self.constant(operands[0])?.zip(self.constant(operands[operands.len() - 1])?) {
                    Some((left, right)) => self.computed_float(floats::operate(operator, width, left, right), target),
                    None => self.any(target),
                }
            }
            Expression::FloatCompare { comparison, left, right } => {
                match self.constant(left)?.zip(self.constant(right)?) {
                    Some((first, second)) => {
                        i128::from(floats::compare(comparison, self.width(left), first, second)).into()
                    }
                    None => self.state.facts.fresh_truth(),
                }
            }
            Expression::Address(symbol) => return Ok(Pointer::to(self.world.id_of(symbol), 0).into()),
            Expression::Offset { base, bytes, ref indices } => {
                let mut distance = Form::from(i128::from(bytes));
                for &(index, scale) in indices {
                    let (form, own) = (self.number(index)?, self.width(index));
                    let form = if own < width { self.state.facts.read_as(&form, own, true) } else { form };
                    distance = distance.plus_times(&form, scale.into());
                }
                let base = self.read(base)?;
                if let [(Operand::Variable(_), stride)] = indices[..] {
                    self.guess_layout(&base, bytes, stride);
                }
                return Ok(self.moved(base, &distance));
            }
            Expression::Object(property, pointer) => {
                let pointer = self.read(pointer)?;
                return self.property(property, pointer, target);
            }
            Expression::SameObject(left, right) => {
                let (left, right) = (self.read(left)?, self.read(right)?);
                self.same_object(&left, &right)
            }
            Expression::Allows { usage, pointer, size } => {
                let (pointer, size) = (self.read(pointer)?, self.unsigned(size)?);
                self.allows(usage, &pointer, &size)
            }
            Expression::Heap(property) => {
                let registers = self.read_all(self.live.iter().map(|variable| Operand::from(*variable)))?;
                let mut whole = State { registers, ..self.state.clone() };
                let test =
                    if property == HeapProperty::IsEmpty { State::has_no_blocks } else { State::tracks_all_blocks };
                let holds = test(&whole) || {
                    whole.tidy();
                    test(&whole)
                };
                self.truth_among([!holds, true])
            }
            Expression::IsSummarised(Summary::Clauses | Summary::Survey) => 1.into(),
            Expression::IsSummarised(Summary::Unwinding | Summary::Induction) => 0.into(),
            Expression::IsSummarised(Summary::Obstacle) | Expression::IsNewState | Expression::ForAll { .. } => {
                self.state.facts.fresh(Range::TRUTH)
            }
            Expression::Select { .. }
            | Expression::Update { .. }
            | Expression::Splice { .. }
            | Expression::ConstantArray(_) => {
                unreachable!("only in the flat form")
            }
        }))
    }

    /// A block of no known type is taken for an array of what is first indexed in it.
    fn guess_layout(&mut self, base: &Value, bytes: i64, stride: i64) {
        let is_untyped = |it: &&std::rc::Rc<Object>| {
            it.kind.layout.is_none() && it.kind.is_block() && !self.world.has_type(it.kind.site)
        };
        if let (Value::Pointer(pointer), &[id]) = (base, base.objects())
            && stride >= (self.world.program.pointer_width / 8).into()
            && self.state.heap.get(id).filter(is_untyped).is_some()
            && let Some(origin) = pointer.offset.moved(bytes.into()).as_constant().and_then(|it| u64::try_from(it).ok())
            && let Some(layout) = layouts::with_stride(origin, stride as u64)
        {
            self.state.heap.change(id).expect("it is there").kind.layout = Some(layout);
        }
    }

    /// As the interpreter keeps it.
    fn constant(&mut self, operand: Operand) -> Feasible<Option<i128>> {
        Ok(self.number(operand)?.as_constant().map(|value| integers::wrap(value, self.width(operand))))
    }

    /// The bits of a NaN are unspecified.
    fn computed_float(&mut self, bits: i128, target: VariableId) -> Form {
        if floats::decode(bits, self.outline.width(target)).is_nan() { self.any(target) } else { bits.into() }
    }

    fn binary(
        &mut self,
        operation: (BinaryOperator, Overflow),
        width: u32,
        left: Operand,
        right: Operand,
    ) -> Feasible<Value> {
        let left = self.read(left)?;
        if operation.0 == BinaryOperator::And && left == Value::default() {
            return Ok(left);
        }
        match (left, self.read(right)?) {
            (Value::Number(left), Value::Number(right)) => {
                let mask = right.as_constant().filter(|_| operation.0 == BinaryOperator::And);
                if let Some(entry) = mask.and_then(|mask| self.state.facts.masked_entry(&left, mask)) {
                    return Ok(entry.into());
                }
                Ok(self.state.facts.binary(operation, width, &left, &right)?.into())
            }
            // The check `member` follows a pointer only through a sum whose left operand it is.
            (left @ Value::Pointer(_), right) if operation.0 == BinaryOperator::Add => {
                self.on_addresses(operation, width, left, right)
            }
            (left, right) => Ok(match self.on_addresses(operation, width, left, right)? {
                Value::Pointer(it) => {
                    Pointer { limits: it.limits.clone().map(Limits::inexact), ..(*it).clone() }.into()
                }
                number => number,
            }),
        }
    }

    pub(super) fn compare_numbers(&mut self, comparison: Comparison, width: u32, left: &Form, right: &Form) -> Form {
        if let (Some(first), Some(second)) = (left.as_constant(), right.as_constant()) {
            let [first, second] = [first, second].map(|it| integers::wrap(it, width));
            self.compared = Some(first.saturating_sub(second).into());
            return i128::from(integers::compare(comparison, width, first, second)).into();
        }
        let difference = self.state.facts.difference(comparison, width, left, right);
        if width > 1 {
            self.observer.meets_comparison(&difference, false);
            self.compared = Some(difference.clone());
        }
        self.state.facts.compare_with_zero(comparison, difference)
    }
}
