//! What the IR's operators mean as terms, in either theory.

mod bit_vectors;
mod bitwise;
mod booleans;
mod floats;
mod integers;
#[cfg(test)]
mod tests;
mod value;

use ipsmp_ir::{Cast, Comparison, Constant, Expression, IntegerModel, Operand, Scalar, Type, View};
use serde::{Deserialize, Serialize};

use self::integers::Integers;
pub use self::value::{Effects, Value};
use ipsmp_term::{BaseSort, Mark, Operator, Sort, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Theory {
    /// Exact but for floats and for bitwise operations on two unknown values.
    Integers,
    /// Exact, with floats. Only for machine integers.
    BitVectors,
}

#[derive(Clone, Copy, Debug)]
pub struct Semantics {
    pub theory: Theory,
    pub integers: IntegerModel,
}

impl Semantics {
    /// The sort of the canonical term for a value of this type.
    pub fn sort(self, ty: Type, view: View) -> Sort {
        match ty {
            Type::Bits(width) => self.base_sort(width, view).into(),
            Type::Array { index, element } => {
                Sort::Array(self.base_sort(index, View::Signed), self.base_sort(element, view))
            }
        }
    }

    pub fn constant(self, constant: Constant) -> Value {
        match self.theory {
            _ if constant.width == 1 => Value::boolean(Term::boolean(constant.value & 1 == 1)),
            Theory::Integers => self.arithmetic().constant(constant.value.into(), constant.width),
            Theory::BitVectors => Value::plain(Term::bits(constant.value as u128, constant.width), constant.width),
        }
    }

    /// The value whose canonical term, in this view, is `term`.
    pub fn read(self, term: Term, ty: Type, view: View) -> Value {
        match ty {
            Type::Bits(width) if term.sort() == Sort::Int => self.arithmetic().read(term, width, view),
            _ => Value { ty, view, ..Value::plain(term, ty.width()) },
        }
    }

    /// Like `read`, for an unknown term: it is also assumed to lie within its type.
    pub fn read_unknown(self, term: Term, ty: Type, view: View, effects: &mut Effects) -> Value {
        let value = self.read(term, ty, view);
        if let Some(range) = &value.range {
            let mark =
                |condition: Term, is_far: bool| condition.marked(if is_far { Mark::Defined } else { Mark::InType });
            let is_wide = ty.width() > 16;
            effects
                .assumed
                .push(mark(term.at_least(Term::integer(range.low.clone())), is_wide && !range.low.is_zero()));
            effects.assumed.push(mark(term.at_most(Term::integer(range.high.clone())), is_wide));
        }
        value
    }

    /// The value whose term, of sort `Int`, may lie outside its signed type.
    pub fn read_unbounded(self, term: Term, ty: Type) -> Value {
        Value { ty, view: View::Signed, ..Value::plain(term, ty.width()) }
    }

    /// The form in which a variable holds the value, by whether it may leave its type.
    pub fn held(self, value: Value, is_unbounded: bool) -> Value {
        match value.term.sort() {
            Sort::Int if is_unbounded => self.arithmetic().in_view(&value, true),
            Sort::Int if value.range.is_none() => self.arithmetic().reduced(&value, true),
            _ => value,
        }
    }

    /// Any value of the type, and its canonical term.
    pub fn input(self, name: &str, ty: Type, view: View, effects: &mut Effects) -> (Value, Term) {
        if let (Type::Bits(width @ 2..), View::Boolean) = (ty, view) {
            let value = self.widen(Term::fresh(name, Sort::Bool), false, width);
            let term = value.term;
            return (value, term);
        }
        let term = Term::fresh(name, self.sort(ty, view));
        (self.read_unknown(term, ty, view, effects), term)
    }

    /// The one term that stands for the value in this view.
    pub fn canonical(self, value: &Value, view: View, effects: &mut Effects) -> Term {
        let sort = self.sort(value.ty, view);
        match sort {
            Sort::Bool => value.term,
            Sort::Int => self.arithmetic().in_view(value, view == View::Signed).term,
            Sort::Bits(_) => floats::bits_of(value, effects),
            Sort::Float(_) => value.as_float(),
            Sort::Array(_, element) => {
                let is_ranged = element == BaseSort::Int && self.integers == IntegerModel::Machine;
                if sort == value.term.sort() && !(is_ranged && (view == View::Signed) != (value.view == View::Signed)) {
                    return value.term;
                }
                effects.approximated = Some("an array that is read as another type");
                Term::fresh("retyped", sort)
            }
        }
    }

    /// The same value, in the form that suits a variable of this view.
    pub fn settle(self, value: Value, view: View, effects: &mut Effects) -> Value {
        match value.ty {
            Type::Array { .. } => self.read(self.canonical(&value, view, effects), value.ty, view),
            Type::Bits(_) if value.range.is_some() && value.term.is_constant() => {
                self.arithmetic().in_view(&value, view == View::Signed)
            }
            Type::Bits(_) => value,
        }
    }

    pub fn compare(self, comparison: Comparison, left: &Value, right: &Value, effects: &mut Effects) -> Term {
        match self.theory {
            _ if left.ty == Type::BOOLEAN => booleans::compare(comparison, left.term, right.term),
            Theory::Integers => self.arithmetic().compare(comparison, left, right),
            Theory::BitVectors => {
                bit_vectors::compare(comparison, floats::bits_of(left, effects), floats::bits_of(right, effects))
            }
        }
    }

    /// The value of any expression but those about addresses, for a target of this type and view.
    pub fn evaluate(
        self,
        expression: &Expression,
        (ty, view): (Type, View),
        read: &mut impl FnMut(Operand) -> Value,
        effects: &mut Effects,
    ) -> Value {
        let width = ty.width();
        let is_float_cast = |cast: &Cast| !matches!(cast, Cast::Truncate | Cast::ZeroExtend | Cast::SignExtend);
        let uses_floats = matches!(expression, Expression::Float { .. } | Expression::FloatCompare { .. })
            || matches!(expression, Expression::Cast { cast, .. } if is_float_cast(cast));
        if uses_floats && self.theory == Theory::Integers {
            effects.approximated = Some("floating-point arithmetic");
            return self.input("float", ty, view, effects).0;
        }
        match *expression {
            Expression::Copy(operand) => read(operand),
            Expression::Binary { operator, overflow, left, right } => {
                let (left, right) = (read(left), read(right));
                match self.theory {
                    _ if width == 1 => Value::boolean(booleans::binary(operator, left.term, right.term, effects)),
                    Theory::Integers => self.arithmetic().binary(operator, overflow, &left, &right, effects),
                    Theory::BitVectors => {
                        let (left, right) = (floats::bits_of(&left, effects), floats::bits_of(&right, effects));
                        Value::plain(bit_vectors::binary(operator, overflow, left, right, effects), width)
                    }
                }
            }
            Expression::Compare { comparison, left, right } => {
                Value::boolean(self.compare(comparison, &read(left), &read(right), effects))
            }
            Expression::Cast { cast, value } if uses_floats => floats::convert(cast, &read(value), width, effects),
            Expression::Cast { cast, value } => self.resize(&read(value), cast == Cast::SignExtend, width, effects),
            Expression::Choose { condition, then, otherwise } => {
                let (then, otherwise) =
                    (self.settle(read(then), view, effects), self.settle(read(otherwise), view, effects));
                let is_unbounded = then.range.is_none() || otherwise.range.is_none();
                let [then, otherwise] = [then, otherwise].map(|value| self.held(value, is_unbounded));
                Value::choose(read(condition).term, &then, &otherwise)
            }
            Expression::Float { operator, ref operands } => {
                let operands: Vec<Term> = operands.iter().map(|operand| read(*operand).as_float()).collect();
                Value::plain(Term::float_arithmetic(operator, &operands), width)
            }
            Expression::FloatCompare { comparison, left, right } => {
                Value::boolean(floats::compare(comparison, read(left).as_float(), read(right).as_float()))
            }
            Expression::Select { array, index } => {
                let array = read(array.into());
                let element = array.term.select(self.canonical(&read(index), View::Signed, effects));
                self.read_unknown(element, ty, array.view, effects)
            }
            Expression::Update { array, index, value } => {
                let array = read(array.into());
                let index = self.canonical(&read(index), View::Signed, effects);
                Value { term: array.term.store(index, self.canonical(&read(value), array.view, effects)), ..array }
            }
            Expression::ConstantArray(value) => {
                let Sort::Array(index, _) = self.sort(ty, view) else { panic!("a uniform value is an array") };
                self.read(Term::uniform(index, self.canonical(&read(value), view, effects)), ty, view)
            }
            Expression::Address(_)
            | Expression::Offset { .. }
            | Expression::Object(..)
            | Expression::SameObject(..)
            | Expression::Allows { .. }
            | Expression::IsSummarised(_)
            | Expression::IsNewState
            | Expression::ForAll { .. }
            | Expression::Splice { .. }
            | Expression::Heap(_) => {
                panic!("it has no term")
            }
        }
    }

    /// A constant term as the IR's number: read in its view, or for a float its bits.
    pub fn number(constant: Term, scalar: Scalar) -> Option<i128> {
        match constant.operator() {
            Operator::Boolean(value) => Some((*value).into()),
            Operator::Integer(value) if scalar.width == 128 && scalar.view != View::Signed => {
                i128::try_from(value).ok().or_else(|| u128::try_from(value).ok().map(|value| value as i128))
            }
            Operator::Integer(value) => value.try_into().ok(),
            Operator::Bits(_) if scalar.view == View::Signed => constant.as_signed_bits(),
            Operator::Bits(bits) => Some(*bits as i128),
            Operator::Float(bits) => Some((*bits).into()),
            _ => None,
        }
    }

    /// Says that a canonical term lies within its type.
    pub fn within_type(self, term: Term, scalar: Scalar) -> Term {
        match self.read(term, Type::Bits(scalar.width), scalar.view).range {
            Some(range) => term.at_least(Term::integer(range.low)).and(term.at_most(Term::integer(range.high))),
            None => Term::boolean(true),
        }
    }

    fn resize(self, value: &Value, is_signed: bool, width: u32, effects: &mut Effects) -> Value {
        match self.theory {
            _ if value.ty == Type::Bits(width) => value.clone(),
            _ if value.ty == Type::BOOLEAN => self.widen(value.term, is_signed, width),
            Theory::Integers => self.arithmetic().resize(value, is_signed, width),
            Theory::BitVectors => bit_vectors::resize(floats::bits_of(value, effects), is_signed, width),
        }
    }

    fn widen(self, bit: Term, is_signed: bool, width: u32) -> Value {
        let constant = |value| self.constant(Constant { value, width });
        Value::choose(bit, &constant(if is_signed { -1 } else { 1 }), &constant(0))
    }

    fn base_sort(self, width: u32, view: View) -> BaseSort {
        match (self.theory, width, view) {
            (_, 1, _) => BaseSort::Bool,
            (Theory::Integers, ..) => BaseSort::Int,
            (Theory::BitVectors, 32 | 64, View::Float) => BaseSort::Float(width),
            (Theory::BitVectors, ..) => BaseSort::Bits(width),
        }
    }

    fn arithmetic(self) -> Integers {
        Integers { wraps: self.integers == IntegerModel::Machine }
    }
}
