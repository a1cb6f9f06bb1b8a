//! Expressions on values that may be pointers.

use ipsmp_ir::{BinaryOperator, Cast, Comparison, Expression, Instruction, Operand, Overflow, VariableId, View};

use super::context::{Lowering, NO_OBJECT, Sum, Value, identity_of};

impl Lowering<'_> {
    /// Returns the parts of the target, if it is an address.
    pub(super) fn assignment(&mut self, target: VariableId, expression: &Expression) -> Option<Sum> {
        let width = self.out.width(target.into());
        let mut has_pointer = false;
        expression.for_each_operand(|operand| has_pointer |= !self.facts.targets(self.function, operand).is_empty());
        let mut sum = None;
        let value = match *expression {
            Expression::Address(symbol) => {
                Value { identity: identity_of(self.facts.object_of(symbol)), bits: self.offset_constant(0) }
            }
            Expression::Offset { base, bytes, ref indices } => {
                let value;
                (value, sum) = self.offset(base, bytes, indices);
                value
            }
            Expression::ObjectSize(pointer) => Value::plain(self.object_size(pointer, width)),
            Expression::Copy(value) => {
                sum = value.as_variable().and_then(|source| self.sums.get(&source)).cloned();
                self.read(value)
            }
            Expression::Choose { condition, then, otherwise } if has_pointer => {
                self.choose_value(condition, self.read(then), self.read(otherwise))
            }
            Expression::Binary {
                operator: operator @ (BinaryOperator::Add | BinaryOperator::Subtract),
                overflow,
                left,
                right,
            } if has_pointer => self.add_or_subtract(operator, overflow, self.read(left), self.read(right)),
            Expression::Compare {
                comparison: comparison @ (Comparison::Equal | Comparison::NotEqual),
                left,
                right,
            } if has_pointer && self.is_pointer_and_null(left, right) => {
                Value::plain(Operand::boolean(comparison == Comparison::NotEqual))
            }
            Expression::Compare { comparison, left, right } if has_pointer => {
                Value::plain(self.compare(comparison, self.read(left), self.read(right)))
            }
            Expression::Cast { cast: cast @ (Cast::Truncate | Cast::ZeroExtend | Cast::SignExtend), value }
                if has_pointer && width >= self.program.pointer_width =>
            {
                self.resize_pointer(cast, self.read(value), width)
            }
            _ => {
                self.on_numbers(Instruction::Assign { target, value: expression.clone() });
                return None;
            }
        };
        self.write(target, value);
        sum
    }

    /// Emits an instruction that knows nothing of provenance.
    pub(super) fn on_numbers(&mut self, mut instruction: Instruction) {
        instruction.for_each_operand_mut(|operand| *operand = self.read_number(*operand));
        let identity = instruction.targets().first().and_then(|target| self.identities[*target]);
        self.out.emit(instruction);
        if let Some(identity) = identity {
            self.out.copy(identity, NO_OBJECT);
        }
    }

    pub(super) fn choose_value(&mut self, condition: Operand, then: Value, otherwise: Value) -> Value {
        Value {
            identity: self.out.choose(condition, then.identity, otherwise.identity),
            bits: self.out.choose(condition, then.bits, otherwise.bits),
        }
    }

    fn add_or_subtract(&mut self, operator: BinaryOperator, overflow: Overflow, left: Value, right: Value) -> Value {
        let exact = Expression::Binary { operator, overflow, left: left.bits, right: right.bits };
        let bits = self.out.compute(self.out.width(left.bits), View::Signed, exact);
        let right_is_pointer = self.out.is_not_zero(right.identity);
        let (clashes, otherwise) = if operator == BinaryOperator::Add {
            let left_is_pointer = self.out.is_not_zero(left.identity);
            (left_is_pointer, self.out.choose(left_is_pointer, NO_OBJECT, right.identity))
        } else {
            (self.out.compare(Comparison::NotEqual, left.identity, right.identity), NO_OBJECT)
        };
        let is_unknown = self.out.and(right_is_pointer, clashes);
        let bits = self.out.unless(is_unknown, "arithmetic between pointers into different objects", bits);
        let identity = self.out.choose(right_is_pointer, otherwise, left.identity);
        Value { identity, bits }
    }

    fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Operand {
        let of_bits = self.out.compare(comparison, left.bits, right.bits);
        let are_apart = self.out.compare(Comparison::NotEqual, left.identity, right.identity);
        let of_offsets = match comparison {
            Comparison::Equal | Comparison::NotEqual => {
                let exact = self.out.choose(are_apart, Operand::boolean(comparison == Comparison::NotEqual), of_bits);
                let (first, second) = (self.is_wild(left), self.is_wild(right));
                let is_wild = self.out.or(first, second);
                let is_unknown = self.out.and(are_apart, is_wild);
                return self.out.unless(is_unknown, "a comparison of a pointer with a number", exact);
            }
            // An offset just before its object is negative, and the address is still the lower one.
            Comparison::UnsignedLess | Comparison::SignedLess => Comparison::SignedLess,
            Comparison::UnsignedLessOrEqual | Comparison::SignedLessOrEqual => Comparison::SignedLessOrEqual,
        };
        let of_offsets = self.out.compare(of_offsets, left.bits, right.bits);
        let is_plain = self.out.is_zero(left.identity);
        let exact = self.out.choose(is_plain, of_bits, of_offsets);
        self.out.unless(are_apart, "an ordering of pointers into different objects", exact)
    }

    fn is_pointer_and_null(&self, left: Operand, right: Operand) -> bool {
        let is_null = |operand: Operand| operand.as_constant().is_some_and(|constant| constant.value == 0);
        let is_pointer = |operand| self.facts.values(self.function, operand).numbers.is_none();
        (is_null(left) && is_pointer(right)) || (is_null(right) && is_pointer(left))
    }

    /// A plain number other than zero, which might be any object's address.
    fn is_wild(&mut self, value: Value) -> Operand {
        let (is_plain, is_set) = (self.out.is_zero(value.identity), self.out.is_not_zero(value.bits));
        self.out.and(is_plain, is_set)
    }

    fn resize_pointer(&mut self, cast: Cast, value: Value, width: u32) -> Value {
        let as_number = self.out.compute(width, View::Signed, Expression::Cast { cast, value: value.bits });
        let as_offset = self.out.resize(value.bits, width, View::Signed);
        let is_plain = self.out.is_zero(value.identity);
        Value { bits: self.out.choose(is_plain, as_number, as_offset), ..value }
    }
}
