//! The operations on floats that `soft_float.c` does: those on `long double`, and all that round in a program that
//! changes the rounding mode.

use ipsmp_ir::{BinaryOperator, Comparison, FloatOperator, Hazard, InputKind, Operand, Scalar, View};

use super::body::Body;
use super::builder::{Lowered, read_as, undefined, unsupported};
use super::formats::LONG_DOUBLE;
use crate::llvm::{Opcode, Type, TypeKind, Value};

/// The rounding modes other than to nearest, as the model numbers them.
const DIRECTIONS: [(i128, FloatOperator); 3] =
    [(0x400, FloatOperator::Floor), (0x800, FloatOperator::Ceiling), (0xc00, FloatOperator::Truncate)];

/// In the order of the model's enumeration.
#[derive(Clone, Copy)]
enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Root,
    ToWhole,
    Convert,
    OfNatural,
    OfInteger,
}

impl Body<'_, '_> {
    /// `None` if the IR has the operation itself.
    pub fn lower_soft_float(
        &mut self,
        operation: Value,
        opcode: Opcode,
        operands: &[Operand],
    ) -> Lowered<Option<Operand>> {
        use Opcode::*;
        let (from, to) = (float_width(operation.operand(0).ty()), float_width(operation.ty()));
        let is_long = [from, to].contains(&Some(LONG_DOUBLE));
        let rounds =
            matches!(opcode, LLVMFAdd | LLVMFSub | LLVMFMul | LLVMFDiv | LLVMFPTrunc | LLVMSIToFP | LLVMUIToFP);
        let is_known = [from, to].into_iter().flatten().all(|width| [32, 64, LONG_DOUBLE].contains(&width));
        if !(is_known && (is_long || rounds && self.unit.changes_rounding)) {
            return Ok(None);
        }
        let (width, first) = (self.lane(operation.ty())?.width, operands[0]);
        let is_signed = matches!(opcode, LLVMSIToFP | LLVMFPToSI);
        if (from.is_none() && self.builder.width(first) > 64) || (to.is_none() && width > 64) {
            return Err(unsupported("a conversion between a float and an integer of more than 64 bits"));
        }
        Ok(Some(match opcode {
            LLVMFAdd => self.operate(Operation::Add, operands, width),
            LLVMFSub => self.operate(Operation::Subtract, operands, width),
            LLVMFMul => self.operate(Operation::Multiply, operands, width),
            LLVMFDiv => self.operate(Operation::Divide, operands, width),
            LLVMFPExt | LLVMFPTrunc => self.operate(Operation::Convert, operands, width),
            LLVMFNeg => self.builder.binary_with(BinaryOperator::Xor, first, -1 << (width - 1)),
            LLVMFCmp => self.has_any_bit("__ipsmp_float_compare", operands, operation.float_predicate().into()),
            LLVMSIToFP | LLVMUIToFP => {
                let value = self.builder.resize(first, 64, if is_signed { View::Signed } else { View::Unsigned });
                let result = self.unless_summarised(width, |body| {
                    let low = body.call_model("__ipsmp_float_from_integer", &[int(width), value, int(is_signed)])?;
                    body.joined(low, width)
                });
                self.estimate(if is_signed { Operation::OfInteger } else { Operation::OfNatural }, [value; 2], result)
            }
            LLVMFPToSI | LLVMFPToUI => self.soft_integer(first, width, is_signed)?,
            _ => return Ok(None),
        }))
    }

    /// Of a `long double`. Its summary fails where the exact conversion does.
    fn soft_integer(&mut self, value: Operand, width: u32, is_signed: bool) -> Lowered<Operand> {
        let [low, high] = self.halves(value);
        if self.covers(Hazard::Undefined) {
            let fits = self.call_model("__ipsmp_check_float", &[low, high, int(width), int(is_signed)])?;
            let fits = self.builder.is_nonzero(fits);
            self.builder.require(fits, undefined("converts a `long double` to an integer type that cannot hold it"));
        }
        Ok(self.unless_summarised(width, |body| {
            let whole = body
                .call_model("__ipsmp_float_to_integer", &[int(LONG_DOUBLE), low, high, int(width), int(is_signed)])?;
            Ok(body.builder.resize(whole, width, View::Signed))
        }))
    }

    /// Of an intrinsic with these words in its name. `None` if the model is not needed, or lacks it.
    pub fn soft_intrinsic(&mut self, words: &[&str], lanes: &[Operand]) -> Option<Operand> {
        let width = self.builder.width(lanes[0]);
        let (is_long, sign) = (words.last() == Some(&"f80"), -1_i128 << (width - 1));
        Some(match (words, lanes) {
            (["fabs", _], &[value]) if is_long => self.builder.binary_with(BinaryOperator::And, value, !sign),
            (["copysign", _], &[value, other]) if is_long => {
                let parts = [(value, !sign), (other, sign)]
                    .map(|(it, mask)| self.builder.binary_with(BinaryOperator::And, it, mask));
                self.builder.binary(BinaryOperator::Or, parts[0], parts[1])
            }
            (["is", "fpclass", _], &[value, Operand::Constant(mask)]) if is_long => {
                self.has_any_bit("__ipsmp_float_class", &[value], mask.value)
            }
            (["fmuladd", _], &[left, right, addend]) if is_long || self.unit.changes_rounding => {
                let product = self.operate(Operation::Multiply, &[left, right], width);
                self.operate(Operation::Add, &[product, addend], width)
            }
            ([name, _], &[value]) => return self.soft_function(super::roles::float_operator(name)?, value),
            _ => return None,
        })
    }

    /// `None` if the result does not depend on the model.
    pub fn soft_function(&mut self, operator: FloatOperator, value: Operand) -> Option<Operand> {
        let width = self.builder.width(value);
        let operation = match operator {
            FloatOperator::SquareRoot => Operation::Root,
            FloatOperator::RoundEven if self.unit.changes_rounding && [32, 64].contains(&width) => {
                return Some(
                    self.whole_by_mode(value).unwrap_or_else(|_| self.operate(Operation::ToWhole, &[value], width)),
                );
            }
            FloatOperator::RoundEven => Operation::ToWhole,
            _ => return None,
        };
        (width == LONG_DOUBLE || self.unit.changes_rounding && [32, 64].contains(&width))
            .then(|| self.operate(operation, &[value], width))
    }

    /// The IR has an operator for each mode, so a proof can follow it.
    fn whole_by_mode(&mut self, value: Operand) -> Lowered<Operand> {
        let mode = self.call_model("__ipsmp_rounding", &[])?;
        let nearest = self.builder.float(FloatOperator::RoundEven, &[value]);
        Ok(DIRECTIONS.into_iter().fold(nearest, |otherwise, (number, operator)| {
            let (applies, whole) =
                (self.builder.compare(Comparison::Equal, mode, int(number)), self.builder.float(operator, &[value]));
            self.builder.choose(applies, whole, otherwise)
        }))
    }

    fn operate(&mut self, operation: Operation, operands: &[Operand], width: u32) -> Operand {
        let result = self.unless_summarised(width, |body| {
            let ([low, high], other) = (body.halves(operands[0]), body.halves(operands[operands.len() - 1]));
            let arguments = [
                int(operation as u32),
                int(body.builder.width(operands[0])),
                int(width),
                low,
                high,
                other[0],
                other[1],
            ];
            let low = body.call_model("__ipsmp_float_operate", &arguments)?;
            body.joined(low, width)
        });
        match operation {
            Operation::Multiply | Operation::Divide => self.estimate(operation, [operands[0], operands[1]], result),
            _ => result,
        }
    }

    /// Gives the summary of a `long double` the right size, so that its conversion to an integer can be decided.
    fn estimate(&mut self, operation: Operation, operands: [Operand; 2], result: Operand) -> Operand {
        if self.builder.width(result) != LONG_DOUBLE || !self.covers(Hazard::Undefined) {
            return result;
        }
        let (is_summarised, estimate) = (self.is_summarised(), self.builder.temporary(LONG_DOUBLE, View::Unsigned));
        self.builder.assign(estimate, result);
        self.when(is_summarised, |body| {
            let [one, other, [low, any]] = [operands[0], operands[1], result].map(|it| body.halves(it));
            let arguments = [int(operation as u32), one[0], one[1], other[0], other[1], any];
            let high = body.call_model("__ipsmp_float_estimate", &arguments)?;
            let is_open = body.builder.is_less(View::Signed, high, int(0));
            let normal = body.builder.binary_with(BinaryOperator::Or, low, 1 << 63);
            let normal = body.with_high_bits(normal, high, LONG_DOUBLE);
            let value = body.builder.choose(is_open, result, normal);
            body.builder.assign(estimate, value);
            Ok(())
        });
        estimate.into()
    }

    fn has_any_bit(&mut self, model: &str, operands: &[Operand], mask: i128) -> Operand {
        self.unless_summarised(1, |body| {
            let mut arguments = vec![int(body.builder.width(operands[0]))];
            arguments.extend(operands.iter().flat_map(|operand| body.halves(*operand)));
            let bit = body.call_model(model, &arguments)?;
            let chosen = body.builder.binary_with(BinaryOperator::And, bit, mask);
            Ok(body.builder.is_nonzero(chosen))
        })
    }

    fn unless_summarised(&mut self, width: u32, exact: impl FnMut(&mut Self) -> Lowered<Operand>) -> Operand {
        let what =
            if self.unit.changes_rounding { "arithmetic under a rounding mode" } else { "`long double` arithmetic" };
        let (is_summarised, kind) = (self.is_summarised(), InputKind::Unmodelled { construct: what.to_owned() });
        self.input_if(is_summarised, (&kind, Scalar::new(width, View::Unsigned)), exact)
    }

    fn halves(&mut self, value: Operand) -> [Operand; 2] {
        let wide = self.builder.resize(read_as(value, View::Unsigned), 128, View::Unsigned);
        let high = self.builder.binary_with(BinaryOperator::UnsignedShiftRight, wide, 64);
        [(wide, 64), (high, 32)].map(|(part, width)| self.builder.resize(part, width, View::Unsigned))
    }

    fn joined(&mut self, low: Operand, width: u32) -> Lowered<Operand> {
        if width <= 64 {
            return Ok(self.builder.resize(low, width, View::Unsigned));
        }
        let high = self.call_model("__ipsmp_float_high_bits", &[])?;
        Ok(self.with_high_bits(low, high, width))
    }

    fn with_high_bits(&mut self, low: Operand, high: Operand, width: u32) -> Operand {
        let [low, high] = [low, high].map(|part| self.builder.resize(part, width, View::Unsigned));
        let high = self.builder.binary_with(BinaryOperator::ShiftLeft, high, 64);
        self.builder.binary(BinaryOperator::Or, low, high)
    }
}

fn float_width(ty: Type) -> Option<u32> {
    if let TypeKind::Float(width) = ty.lane().kind() { Some(width) } else { None }
}

fn int(value: impl Into<i128>) -> Operand {
    Operand::constant(value.into(), 32)
}
