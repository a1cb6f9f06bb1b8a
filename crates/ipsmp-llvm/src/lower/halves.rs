//! `_Float16`, computed in `double`. That has enough digits for the second rounding to change nothing.

use ipsmp_ir::{BinaryOperator, Cast, Comparison, Expression, FloatOperator, Operand, View};

use super::body::Body;
use super::builder::{Builder, Lowered, read_as};
use super::floats::float_comparison;
use crate::llvm::{Opcode, Type, TypeKind, Value};

const SIGN: i128 = 0x8000;
const INFINITY: i128 = 0x7c00;
const QUIET_NAN: i128 = 0x7e00;
/// Of a `double`.
const WIDE_INFINITY: i128 = 0x7ff << 52;
/// How many more bits the fraction of a `double` has.
const MORE_DIGITS: i128 = 42;
/// The bits of the least normal half as a `double`.
const LEAST_NORMAL: i128 = (1023 - 14) << 52;
/// The difference of the biases of the two exponents.
const MORE_BIAS: i32 = 1023 - 15;

impl Body<'_, '_> {
    /// `None` unless it computes with a half.
    pub fn lower_half(&mut self, operation: Value, opcode: Opcode, operands: &[Operand]) -> Lowered<Option<Operand>> {
        use Opcode::*;
        let (from, to) = (operation.operand(0).ty(), operation.ty());
        let is_long = |ty: Type| matches!(ty.lane().kind(), TypeKind::Float(65..));
        if !is_half(from) && !is_half(to) || is_long(from) || is_long(to) || self.is_optimised {
            return Ok(None);
        }
        let (width, builder) = (self.lane(to)?.width, &mut self.builder);
        let wide = Vec::from_iter(operands.iter().map(|it| if is_half(from) { builder.widen_half(*it) } else { *it }));
        let exact = match opcode {
            LLVMFNeg => return Ok(Some(builder.binary_with(BinaryOperator::Xor, operands[0], -SIGN))),
            LLVMFCmp => {
                let comparison = float_comparison(operation.float_predicate());
                return Ok(Some(builder.compare_floats(comparison, wide[0], wide[1])));
            }
            LLVMFPExt => return Ok(Some(builder.resize_float(wide[0], width))),
            LLVMFPToSI => return Ok(Some(builder.cast(Cast::FloatToSigned, wide[0], width, View::Signed))),
            LLVMFPToUI => return Ok(Some(builder.cast(Cast::FloatToUnsigned, wide[0], width, View::Unsigned))),
            _ if self.unit.changes_rounding => return Ok(None),
            LLVMFPTrunc => builder.resize_float(wide[0], 64),
            LLVMSIToFP => builder.cast(Cast::SignedToFloat, wide[0], 64, View::Float),
            LLVMUIToFP => builder.cast(Cast::UnsignedToFloat, read_as(wide[0], View::Unsigned), 64, View::Float),
            LLVMFAdd => builder.float(FloatOperator::Add, &wide),
            LLVMFSub => builder.float(FloatOperator::Subtract, &wide),
            LLVMFMul => builder.float(FloatOperator::Multiply, &wide),
            LLVMFDiv => builder.float(FloatOperator::Divide, &wide),
            _ => return Ok(None),
        };
        Ok(Some(builder.round_to_half(exact)))
    }
}

fn is_half(ty: Type) -> bool {
    ty.lane().kind() == TypeKind::Float(16) && ty.lane().text() == "half"
}

impl Builder {
    fn cast(&mut self, cast: Cast, value: Operand, width: u32, view: View) -> Operand {
        self.compute(Expression::Cast { cast, value }, width, view)
    }

    fn resize_float(&mut self, value: Operand, width: u32) -> Operand {
        if self.width(value) == width { value } else { self.cast(Cast::FloatToFloat, value, width, View::Float) }
    }

    fn reinterpret(&mut self, value: Operand, view: View) -> Operand {
        self.compute(Expression::Copy(value), self.width(value), view)
    }

    /// Its bits make a `double` with too low an exponent, and the product mends that for subnormal numbers too.
    fn widen_half(&mut self, half: Operand) -> Operand {
        let bits = self.resize(half, 64, View::Unsigned);
        let magnitude = self.binary_with(BinaryOperator::And, bits, SIGN - 1);
        let moved = self.binary_with(BinaryOperator::ShiftLeft, magnitude, MORE_DIGITS);
        let (small, scale) = (self.reinterpret(moved, View::Float), 2_f64.powi(MORE_BIAS).to_bits());
        let finite = self.float(FloatOperator::Multiply, &[small, Operand::constant(scale.into(), 64)]);
        let finite = self.reinterpret(finite, View::Unsigned);
        let special = self.binary_with(BinaryOperator::Or, moved, WIDE_INFINITY);
        let is_finite = self.compare(Comparison::UnsignedLess, magnitude, self.number(INFINITY, bits));
        let (positive, sign) =
            (self.choose(is_finite, finite, special), self.binary_with(BinaryOperator::And, bits, SIGN));
        let sign = self.binary_with(BinaryOperator::ShiftLeft, sign, 48);
        let wide = self.binary(BinaryOperator::Or, positive, sign);
        self.reinterpret(wide, View::Float)
    }

    /// Adding a power of two whose last digit is worth the half's does the rounding. The sum ends in the half's digits.
    fn round_to_half(&mut self, wide: Operand) -> Operand {
        let bits = self.reinterpret(wide, View::Unsigned);
        let magnitude = self.binary_with(BinaryOperator::And, bits, i64::MAX.into());
        let too_large = self.number(65536_f64.to_bits().into(), bits);
        let bounded = self.minimum(View::Unsigned, magnitude, too_large);
        let exponent = self.binary_with(BinaryOperator::And, bounded, WIDE_INFINITY);
        let exponent = self.maximum(View::Unsigned, exponent, self.number(LEAST_NORMAL, bits));
        let power = self.binary_with(BinaryOperator::Add, exponent, MORE_DIGITS << 52);
        let addends = [bounded, power].map(|it| self.reinterpret(it, View::Float));
        let sum = self.float(FloatOperator::Add, &addends);
        let sum = self.reinterpret(sum, View::Unsigned);
        let digits = self.binary(BinaryOperator::Subtract, sum, power);
        let steps = self.binary_with(BinaryOperator::Subtract, exponent, LEAST_NORMAL);
        let steps = self.binary_with(BinaryOperator::UnsignedShiftRight, steps, MORE_DIGITS);
        let number = self.binary(BinaryOperator::Add, steps, digits);
        let is_nan = self.compare(Comparison::UnsignedLess, self.number(WIDE_INFINITY, bits), magnitude);
        let positive = self.choose(is_nan, self.number(QUIET_NAN, bits), number);
        let sign = self.binary_with(BinaryOperator::UnsignedShiftRight, bits, 48);
        let sign = self.binary_with(BinaryOperator::And, sign, SIGN);
        let half = self.binary(BinaryOperator::Or, positive, sign);
        self.resize(half, 16, View::Unsigned)
    }
}
