//! Operations on scalars: arithmetic, comparisons, casts and choices.

use ipsmp_ir::{BinaryOperator, Cast, Comparison, Expression, FloatOperator, Operand, Overflow, Scalar, View};

use super::body::Body;
use super::builder::{Lowered, read_as, unsupported};
use super::floats::{float_comparison, require_float};
use super::sanitisers::allows_sign_bit;
use super::views::predicate_view;
use crate::llvm::{Opcode, Predicate, Value};

impl Body<'_, '_> {
    /// Computes one lane of the result.
    pub fn lower_arithmetic(&mut self, operation: Value, opcode: Opcode, operands: &[Operand]) -> Lowered<Operand> {
        use Opcode::*;
        if let Some(result) = self.lower_soft_float(operation, opcode, operands)? {
            return Ok(result);
        }
        if let Some(result) = self.lower_half(operation, opcode, operands)? {
            return Ok(result);
        }
        if let (Some(operator), &[left, right]) = (binary_operator(opcode), operands) {
            return Ok(self.lower_binary(operation, operator, left, right));
        }
        let mut float = |operator| {
            require_float(operation.ty())?;
            Ok(self.builder.float(operator, operands))
        };
        match (opcode, operands) {
            (LLVMFAdd, _) => float(FloatOperator::Add),
            (LLVMFSub, _) => float(FloatOperator::Subtract),
            (LLVMFMul, _) => float(FloatOperator::Multiply),
            (LLVMFDiv, _) => float(FloatOperator::Divide),
            (LLVMFNeg, _) => float(FloatOperator::Negate),
            (LLVMFRem, _) => Err(unsupported("a floating-point remainder")),
            (LLVMFCmp, &[left, right]) => {
                require_float(operation.operand(0).ty())?;
                Ok(self.builder.compare_floats(float_comparison(operation.float_predicate()), left, right))
            }
            (LLVMICmp, &[left, right]) => Ok(self.lower_comparison(operation.predicate(), left, right)),
            (LLVMSelect, &[condition, then, otherwise]) => {
                let own = self.lane(operation.ty()).map_or(View::Signed, |lane| lane.view);
                let view = self.builder.view(then).or(self.builder.view(otherwise));
                let view = view.or_else(|| self.view_by_use(operation).filter(|_| own == View::Signed)).unwrap_or(own);
                let value =
                    Expression::Choose { condition, then: read_as(then, view), otherwise: read_as(otherwise, view) };
                Ok(self.builder.compute(value, self.builder.width(then), view))
            }
            (_, &[value]) => self.lower_cast(operation, opcode, value),
            _ => Err(strange_instruction(operation)),
        }
    }

    fn lower_binary(
        &mut self,
        operation: Value,
        mut operator: BinaryOperator,
        mut left: Operand,
        mut right: Operand,
    ) -> Operand {
        use BinaryOperator::*;
        let width = self.builder.width(left);
        if operation.is_disjoint() && width > 1 {
            operator = Add;
        }
        let shifted = operation.operand(0);
        if operator == SignedShiftRight
            && self.is_unbounded_bit_field(if shifted.is(Opcode::LLVMShl) { shifted.operand(0) } else { shifted })
        {
            left = self.builder.wrapped(left, View::Signed);
        }
        let is_shift = matches!(operator, ShiftLeft | SignedShiftRight | UnsignedShiftRight);
        if is_shift && self.is_optimised && (right.as_constant().is_some() || self.is_speculative(operation)) {
            right = self.bounded_count(right);
        }
        let guard = if operator == ShiftLeft { self.guard_of_shift(operation) } else { None };
        if guard.is_some_and(allows_sign_bit) {
            return self.shift_into_sign(left, right);
        }
        if operation.is_nuw_product() {
            self.require_unwrapped_size(operation, left, right);
        }
        let is_signed = if operator == ShiftLeft { guard.is_some() } else { operation.is_nsw() };
        // Only an optimiser marks a shift so. It stands for a product, whose factor may be negative.
        let is_product = operator == ShiftLeft && operation.is_nsw() && !is_signed;
        let (operator, right, is_signed) = match right.as_constant() {
            Some(amount) if is_product && amount.value < (width - 1).into() => {
                (Multiply, Operand::constant(1 << amount.value, width), true)
            }
            _ => (operator, right, is_signed),
        };
        let overflow = match operator {
            SignedDivide | SignedRemainder => Overflow::Undefined,
            _ if is_signed && !self.is_speculative(operation) => Overflow::Undefined,
            _ => Overflow::Wraps,
        };
        let inherited = self.builder.view(left).or(self.builder.view(right).filter(|_| !is_shift));
        let view = match (operator, inherited) {
            (SignedDivide | SignedRemainder | SignedShiftRight, _) => View::Signed,
            (UnsignedDivide | UnsignedRemainder | UnsignedShiftRight, _) => View::Unsigned,
            _ if is_signed => View::Signed,
            // Only the difference of two pointers is neither `nsw` nor unsigned.
            (Subtract, _) if operation.operand(1).is(Opcode::LLVMPtrToInt) => View::Signed,
            (Add | Subtract | Multiply, _) if width >= 32 && !self.is_optimised => View::Unsigned,
            (And | Or | Xor, _) if self.builder.view(right) == Some(View::Unsigned) => View::Unsigned,
            (_, Some(view @ (View::Signed | View::Unsigned))) => view,
            _ => self.view_by_use(operation).unwrap_or(View::Signed),
        };
        let read = |operand: Operand| match (operator, operand.as_constant()) {
            // A mask goes on for ever, and `x + -1` is a decrement.
            (And, _) => operand,
            (Add | Subtract | Multiply | Xor, Some(constant)) if constant.value >= -(1 << (width / 2)) => operand,
            _ => read_as(operand, view),
        };
        self.builder.compute(
            Expression::Binary { operator, overflow, left: read(left), right: read(right) },
            width,
            view,
        )
    }

    /// Too long a shift gives poison, which is harmless until it is used. Any value will do for it.
    pub fn bounded_count(&mut self, count: Operand) -> Operand {
        let width = i128::from(self.builder.width(count));
        match count {
            Operand::Constant(constant) => self.builder.number(constant.value.rem_euclid(width), count),
            Operand::Variable(_) => self.builder.binary_with(BinaryOperator::UnsignedRemainder, count, width),
        }
    }

    fn lower_comparison(&mut self, predicate: Predicate, left: Operand, right: Operand) -> Operand {
        use Predicate::*;
        let is_signed = |operand| self.builder.view(operand) == Some(View::Signed);
        match predicate {
            _ if !self.is_optimised || !self.has_exact_arithmetic() || self.builder.width(left) < 32 => {}
            LLVMIntULT if is_signed(left) => return self.is_in_range(left, right),
            LLVMIntUGT if is_signed(right) => return self.is_in_range(right, left),
            _ => {}
        }
        let view =
            predicate_view(predicate).or(self.builder.view(left)).or(self.builder.view(right)).unwrap_or(View::Signed);
        let (left, right) = (read_as(left, view), read_as(right, view));
        let (comparison, left, right) = match predicate {
            LLVMIntEQ => (Comparison::Equal, left, right),
            LLVMIntNE => (Comparison::NotEqual, left, right),
            LLVMIntSLT => (Comparison::SignedLess, left, right),
            LLVMIntSLE => (Comparison::SignedLessOrEqual, left, right),
            LLVMIntSGT => (Comparison::SignedLess, right, left),
            LLVMIntSGE => (Comparison::SignedLessOrEqual, right, left),
            LLVMIntULT => (Comparison::UnsignedLess, left, right),
            LLVMIntULE => (Comparison::UnsignedLessOrEqual, left, right),
            LLVMIntUGT => (Comparison::UnsignedLess, right, left),
            LLVMIntUGE => (Comparison::UnsignedLessOrEqual, right, left),
        };
        self.builder.compare(comparison, left, right)
    }

    /// An optimiser joins `0 <= value && value < end` into an unsigned comparison, which would wrap an exact value.
    fn is_in_range(&mut self, value: Operand, end: Operand) -> Operand {
        let zero = self.builder.number(0, value);
        let [is_natural, ends_natural] =
            [value, end].map(|it| self.builder.compare(Comparison::SignedLessOrEqual, zero, read_as(it, View::Signed)));
        let is_below = self.builder.is_less(View::Signed, value, end);
        let [both, either] =
            [BinaryOperator::And, BinaryOperator::Or].map(|it| self.builder.binary(it, is_natural, is_below));
        self.builder.choose(ends_natural, both, either)
    }

    fn lower_cast(&mut self, operation: Value, opcode: Opcode, mut value: Operand) -> Lowered<Operand> {
        use Opcode::*;
        let Scalar { width, view: own } = self.lane(operation.ty())?;
        let cast = match opcode {
            LLVMTrunc if width == 1 && self.is_optimised => {
                value = self.builder.binary_with(BinaryOperator::And, value, 1);
                Cast::Truncate
            }
            LLVMTrunc => Cast::Truncate,
            LLVMZExt => Cast::ZeroExtend,
            LLVMSExt => Cast::SignExtend,
            LLVMFPToSI => Cast::FloatToSigned,
            LLVMFPToUI => Cast::FloatToUnsigned,
            LLVMSIToFP => Cast::SignedToFloat,
            LLVMUIToFP => Cast::UnsignedToFloat,
            LLVMFPExt | LLVMFPTrunc => Cast::FloatToFloat,
            LLVMPtrToInt => {
                let is_difference =
                    |user: Value| user.is(LLVMSub) && (0..2).all(|at| user.operand(at).is(LLVMPtrToInt));
                let value = if operation.users().all(is_difference) { value } else { self.builder.exposed(value) };
                return Ok(self.builder.resize(value, width, View::Unsigned));
            }
            LLVMIntToPtr => return Ok(self.builder.resize(value, width, View::Pointer)),
            _ => return Err(strange_instruction(operation)),
        };
        if matches!(cast, Cast::FloatToSigned | Cast::FloatToUnsigned | Cast::FloatToFloat) {
            require_float(operation.operand(0).ty())?;
        }
        if matches!(cast, Cast::SignedToFloat | Cast::UnsignedToFloat | Cast::FloatToFloat) {
            require_float(operation.ty())?;
        }
        let view = match cast {
            Cast::FloatToSigned | Cast::FloatToUnsigned => {
                let view = if cast == Cast::FloatToSigned { View::Signed } else { View::Unsigned };
                if self.is_speculative(operation) {
                    value = self.builder.zero_unless_fits(value, Scalar { width, view });
                }
                view
            }
            _ if own != View::Signed => own,
            // Up to `int`, an extension is a promotion.
            Cast::ZeroExtend if width > 32 => self.view_by_use(operation).unwrap_or(View::Unsigned),
            Cast::Truncate => self
                .view_by_use(operation)
                .or(self.builder.view(value).filter(|view| *view == View::Unsigned))
                .unwrap_or(own),
            _ => self.view_by_use(operation).unwrap_or(own),
        };
        if matches!(cast, Cast::ZeroExtend | Cast::UnsignedToFloat) {
            value = read_as(value, View::Unsigned);
        }
        Ok(self.builder.compute(Expression::Cast { cast, value }, width, view))
    }
}

fn strange_instruction(operation: Value) -> ipsmp_ir::Terminator {
    unsupported(format!("the instruction `{}`", operation.text().split(", !").next().unwrap_or_default().trim()))
}

fn binary_operator(opcode: Opcode) -> Option<BinaryOperator> {
    Some(match opcode {
        Opcode::LLVMAdd => BinaryOperator::Add,
        Opcode::LLVMSub => BinaryOperator::Subtract,
        Opcode::LLVMMul => BinaryOperator::Multiply,
        Opcode::LLVMSDiv => BinaryOperator::SignedDivide,
        Opcode::LLVMSRem => BinaryOperator::SignedRemainder,
        Opcode::LLVMUDiv => BinaryOperator::UnsignedDivide,
        Opcode::LLVMURem => BinaryOperator::UnsignedRemainder,
        Opcode::LLVMShl => BinaryOperator::ShiftLeft,
        Opcode::LLVMAShr => BinaryOperator::SignedShiftRight,
        Opcode::LLVMLShr => BinaryOperator::UnsignedShiftRight,
        Opcode::LLVMAnd => BinaryOperator::And,
        Opcode::LLVMOr => BinaryOperator::Or,
        Opcode::LLVMXor => BinaryOperator::Xor,
        _ => return None,
    })
}
