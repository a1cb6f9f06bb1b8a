//! The value of an expression in one state of a run.

use std::ops::Range;
use std::rc::Rc;

use ipsmp_interp::Value;
use ipsmp_ir::{IntegerModel, Scalar, SourceType, View};

use super::number::{Number, Undefined};
use super::parse::Expression;

/// The values that a quantified variable is tried with. A run is short, and so is the part of an array that it changes.
const INSTANCES: Range<i128> = -1..12;

/// Why an expression has no value here.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    Undefined(Undefined),
    /// It reads outside every live object.
    InvalidRead,
    /// It depends on what the run has not settled, or on a name that cannot be followed.
    Unsettled,
}

impl From<Undefined> for Failure {
    fn from(what: Undefined) -> Self {
        Self::Undefined(what)
    }
}

/// What a name or a path stands for.
#[derive(Clone)]
pub enum Object {
    /// A scalar, with what it points to if it is a pointer.
    Held(Value, Scalar, Option<Rc<SourceType>>),
    /// What lies at an address.
    At(Value, Rc<SourceType>),
}

pub trait World {
    /// `path` is a name, or one followed by members and constant indices.
    fn find(&self, path: &str) -> Option<Object>;

    fn load(&mut self, address: Value, size: u64) -> Result<Value, Failure>;
}

pub struct Evaluator<'w> {
    world: &'w mut dyn World,
    model: IntegerModel,
    bound: Vec<(String, i128)>,
    /// How many nodes it has visited.
    pub steps: usize,
}

impl<'w> Evaluator<'w> {
    pub fn new(world: &'w mut dyn World, model: IntegerModel) -> Self {
        Self { world, model, bound: Vec::new(), steps: 0 }
    }

    pub fn holds(&mut self, expression: &Expression) -> Result<bool, Failure> {
        Ok(self.number(expression)?.is_true())
    }

    fn number(&mut self, expression: &Expression) -> Result<Number, Failure> {
        self.steps += 1;
        let model = self.model;
        Ok(match expression {
            Expression::Literal(number) => number.clone(),
            Expression::Name(_) | Expression::Member(..) | Expression::Element(..) => {
                let object = self.object(expression)?;
                match self.contents(object)? {
                    (Value::Number(bits), scalar, _) => Number::stored(bits, scalar, model),
                    _ => return Err(Failure::Unsettled),
                }
            }
            Expression::Unary(operator, value) => self.number(value)?.unary(*operator, model)?,
            Expression::Cast(scalar, value) => self.number(value)?.cast(*scalar, model)?,
            Expression::BitCast(scalar, value) => self.number(value)?.bit_cast(*scalar)?,
            Expression::SignBit(value) => Number::truth(self.number(value)?.has_sign_bit()),
            Expression::Chain(first, rest) => self.chain(first, rest)?,
            Expression::Conditional(parts) => {
                let (chosen, other) = if self.holds(&parts[0])? { (1, 2) } else { (2, 1) };
                // The other side lends only its type, which it keeps when all its bits are cleared.
                let zero = self
                    .number(&parts[other])
                    .ok()
                    .and_then(|other| other.binary("&", &Number::truth(false), model).ok());
                let chosen = self.number(&parts[chosen])?;
                zero.map_or(Ok(chosen.clone()), |zero| chosen.binary("+", &zero, model))?
            }
            Expression::Forall(variable, body) => Number::truth(INSTANCES.into_iter().all(|value| {
                self.bound.push((variable.clone(), value));
                let outcome = self.holds(body);
                self.bound.pop();
                // It speaks of unbounded arrays and integers, so only a plain `false` counts against it.
                outcome != Ok(false)
            })),
        })
    }

    fn chain(&mut self, first: &Expression, rest: &[(&str, Expression)]) -> Result<Number, Failure> {
        if let [(operator @ ("==" | "!="), Expression::Literal(zero))] = rest
            && !zero.is_true()
            && self.is_pointer(first)
        {
            return Ok(Number::truth(*operator == "!="));
        }
        let mut value = self.number(first)?;
        for (operator, operand) in rest {
            value = match *operator {
                "&&" => Number::truth(value.is_true() && self.holds(operand)?),
                "||" => Number::truth(value.is_true() || self.holds(operand)?),
                _ => value.binary(operator, &self.number(operand)?, self.model)?,
            };
        }
        Ok(value)
    }

    fn is_pointer(&mut self, expression: &Expression) -> bool {
        let contents = self.object(expression).and_then(|object| self.contents(object));
        contents.is_ok_and(|(value, ..)| value.object().is_some())
    }

    fn object(&mut self, expression: &Expression) -> Result<Object, Failure> {
        if let Some(path) = constant_path(expression) {
            let bound = self.bound.iter().rfind(|(name, _)| *name == path);
            let bound = bound.map(|(_, value)| Object::Held(Value::Number(*value), Scalar::INT, None));
            if let Some(found) = bound.or_else(|| self.world.find(&path)) {
                return Ok(found);
            }
        }
        match expression {
            Expression::Member(record, name) => {
                let Object::At(address, layout) = self.object(record)? else { return Err(Failure::Unsettled) };
                let (offset, layout) = member(&layout, name).ok_or(Failure::Unsettled)?;
                Ok(Object::At(moved(address, offset as i64)?, layout))
            }
            Expression::Element(array, index) => {
                let (start, element) = match self.object(array)? {
                    Object::At(address, ref layout) if let SourceType::Array { element, .. } = &**layout => {
                        (address, Some(element.clone()))
                    }
                    pointer => self.contents(pointer).map(|(address, _, element)| (address, element))?,
                };
                let (element, index) = (element.ok_or(Failure::Unsettled)?, self.number(index)?.as_index());
                let distance = element.size().zip(index).and_then(|(size, index)| index.checked_mul(size as i64));
                Ok(Object::At(moved(start, distance.ok_or(Failure::Unsettled)?)?, element))
            }
            _ => Err(Failure::Unsettled),
        }
    }

    fn contents(&mut self, object: Object) -> Result<(Value, Scalar, Option<Rc<SourceType>>), Failure> {
        let (address, layout) = match object {
            Object::Held(value, scalar, pointee) => return Ok((value, scalar, pointee)),
            Object::At(address, layout) => (address, layout),
        };
        let (size, view, pointee) = match &*layout {
            SourceType::Scalar { size, view } => (*size, *view, None),
            SourceType::Pointer { size, target, .. } => (*size, View::Pointer, target.clone()),
            SourceType::Array { .. } | SourceType::Record { .. } => return Err(Failure::Unsettled),
        };
        match self.world.load(address, size)? {
            // C gives other bytes in a `_Bool` no meaning.
            Value::Number(byte) if view == View::Boolean && !(0..=1).contains(&byte) => Err(Failure::Unsettled),
            value => Ok((value, Scalar::new(8 * size as u32, view), pointee)),
        }
    }
}

fn constant_path(expression: &Expression) -> Option<String> {
    match expression {
        Expression::Name(name) => Some(name.clone()),
        Expression::Member(record, name) => Some(format!("{}.{name}", constant_path(record)?)),
        Expression::Element(array, index) => match &**index {
            Expression::Literal(index) => Some(format!("{}[{}]", constant_path(array)?, index.as_index()?)),
            _ => None,
        },
        _ => None,
    }
}

/// With its offset. The members of a nameless member count as the record's own.
fn member(record: &SourceType, name: &str) -> Option<(u64, Rc<SourceType>)> {
    let SourceType::Record { fields, .. } = record else { return None };
    let own = fields.iter().find(|field| field.name == name).map(|field| (field.offset, field.layout.clone()));
    let mut nameless = fields.iter().filter(|field| field.name.is_empty());
    own.or_else(|| {
        nameless.find_map(|field| member(&field.layout, name).map(|(offset, layout)| (field.offset + offset, layout)))
    })
}

fn moved(address: Value, distance: i64) -> Result<Value, Failure> {
    match address {
        Value::Pointer { object, offset } => Ok(Value::Pointer { object, offset: offset.saturating_add(distance) }),
        Value::Number(0) => Err(Failure::InvalidRead),
        _ => Err(Failure::Unsettled),
    }
}
