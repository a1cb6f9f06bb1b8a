//! Expressions on values that may be pointers.

use ipsmp_ir::{
    BinaryOperator, Cast, Comparison, Expression, Instruction, NULL_PAGE, ObjectProperty, Operand, Overflow,
    VariableId, View,
};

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
            Expression::Object(ObjectProperty::Size, pointer) => Value::plain(self.object_size(pointer, width, true)),
            Expression::Object(ObjectProperty::IsAlive, pointer) => Value::plain(self.is_alive(pointer)),
            Expression::Object(ObjectProperty::AllowsLoad, _) => Value::plain(Operand::boolean(true)),
            Expression::Object(ObjectProperty::IsExternal, pointer) => Value::plain(self.is_external(pointer)),
            Expression::Object(ObjectProperty::IsFixedAddress, pointer) => Value::plain(self.is_fixed_address(pointer)),
            Expression::Object(ObjectProperty::MayBeFrom(allocator), pointer) => {
                Value::plain(self.may_be_from(allocator, pointer))
            }
            Expression::Binary { operator: BinaryOperator::And, left, right: Operand::Constant(mask), .. }
                if has_pointer && (0..NULL_PAGE).contains(&mask.value) =>
            {
                Value::plain(self.low_bits(left, mask))
            }
            Expression::IsSummarised(summary) => Value::plain(Operand::boolean(summary == ipsmp_ir::Summary::Clauses)),
            Expression::IsNewState => Value::plain(Operand::boolean(true)),
            Expression::Object(ObjectProperty::Offset, pointer) => Value::plain(self.read(pointer).bits),
            Expression::SameObject(left, right) => {
                Value::plain(self.out.compare(Comparison::Equal, self.read(left).identity, self.read(right).identity))
            }
            Expression::Allows { usage, pointer, size } => Value::plain(self.allows(usage, pointer, size)),
            Expression::Heap(_) => unreachable!("its statement is needed too"),
            Expression::Copy(value) | Expression::Object(ObjectProperty::Exposed, value) => {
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
            } if has_pointer => self.add_or_subtract(operator, overflow, left, right),
            Expression::Compare { comparison, left, right } if has_pointer => {
                Value::plain(self.compare(comparison, left, right))
            }
            Expression::Cast { cast: cast @ (Cast::Truncate | Cast::ZeroExtend), value }
                if has_pointer && width >= self.program.pointer_width =>
            {
                self.resize_pointer(cast, self.read(value), width)
            }
            Expression::Binary { .. }
            | Expression::Compare { .. }
            | Expression::Cast { .. }
            | Expression::Choose { .. }
            | Expression::Float { .. }
            | Expression::FloatCompare { .. }
            | Expression::Select { .. }
            | Expression::Update { .. }
            | Expression::Splice { .. }
            | Expression::ForAll { .. }
            | Expression::ConstantArray(_) => {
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

    /// The result is a pointer only if it stays with its object. Further off it could be any address.
    fn add_or_subtract(
        &mut self,
        operator: BinaryOperator,
        overflow: Overflow,
        left: Operand,
        right: Operand,
    ) -> Value {
        let (first, second, width) = (self.read(left), self.read(right), self.out.width(left));
        let (is_first_plain, is_second_plain) = (self.out.is_zero(first.identity), self.out.is_zero(second.identity));
        let mut moved = self.out.choose(is_second_plain, first.identity, NO_OBJECT);
        let mut size = self.object_size(left, width, false);
        let is_number = if operator == BinaryOperator::Add {
            let second_size = self.object_size(right, width, false);
            moved = self.out.choose(is_first_plain, second.identity, moved);
            size = self.out.choose(is_first_plain, second_size, size);
            self.out.and(is_first_plain, is_second_plain)
        } else {
            self.out.compare(Comparison::Equal, first.identity, second.identity)
        };
        let offset = self.out.binary(operator, first.bits, second.bits);
        let is_inside = self.out.compare(Comparison::UnsignedLessOrEqual, offset, size);
        let identity = self.out.choose(is_inside, moved, NO_OBJECT);
        let is_pointer = self.out.is_not_zero(identity);
        let is_known = self.out.or(is_number, is_pointer);
        let is_lost = self.out.is_zero(is_known);
        let [left, right] = [first.bits, second.bits]
            .map(|bits| self.out.unless(is_lost, "arithmetic that takes an address out of its object", bits));
        Value {
            identity,
            bits: self.out.compute(width, View::Signed, Expression::Binary { operator, overflow, left, right }),
        }
    }

    fn is_external(&mut self, pointer: Operand) -> Operand {
        let (regions, identity) = (self.regions, self.read(pointer).identity);
        let external =
            self.facts.targets(self.function, pointer).iter().filter(|(object, _)| regions[*object].is_external);
        external.fold(Operand::boolean(false), |any, (object, _)| {
            let is_there = self.may_point_into(identity, *object);
            self.out.or(any, is_there)
        })
    }

    fn resize_pointer(&mut self, cast: Cast, value: Value, width: u32) -> Value {
        let as_number = self.out.compute(width, View::Signed, Expression::Cast { cast, value: value.bits });
        let as_offset = self.out.resize(value.bits, width, View::Signed);
        let is_plain = self.out.is_zero(value.identity);
        Value { bits: self.out.choose(is_plain, as_number, as_offset), ..value }
    }
}
