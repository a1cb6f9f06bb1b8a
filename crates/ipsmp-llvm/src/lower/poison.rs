//! A bit beside each value of optimised code that may be poison; see [`super::speculation`].
//!
//! Without it an overflow would wrap, and could lead to a violation that the source cannot reach.

use ipsmp_ir::BinaryOperator::{Add, Multiply, Or, SignedShiftRight, Subtract};
use ipsmp_ir::{Comparison, Hazard, InputKind, Operand, VariableId, View};

use super::body::Body;
use super::builder::{Lowered, undefined};
use super::speculation::relied_operands;
use crate::llvm::{Opcode, TypeKind, Value, ValueKind};

impl Body<'_, '_> {
    /// Whether the operation must go on, with any result, where C's would be undefined. With holes it is exact.
    pub fn is_speculative(&self, operation: Value) -> bool {
        let may_be_exact = matches!(operation.opcode(), Some(Opcode::LLVMAdd | Opcode::LLVMSub | Opcode::LLVMMul))
            || operation.is(Opcode::LLVMShl) && operation.operand(1).is_constant();
        self.speculation.sources.contains(&operation) && !(may_be_exact && self.has_exact_arithmetic())
    }

    pub fn has_exact_arithmetic(&self) -> bool {
        !self.unit.templates.is_empty() && !self.unit.specification.covers(Hazard::Overflow)
    }

    pub fn poison_of(&self, value: Value) -> Operand {
        self.poison.get(&value).map_or(Operand::boolean(false), |bit| (*bit).into())
    }

    /// `None` for a value that is never poison.
    pub fn poison_variable(&mut self, value: Value) -> Option<VariableId> {
        self.speculation.tainted.get(&value)?;
        Some(*self.poison.entry(value).or_insert_with(|| self.builder.temporary(1, View::Boolean)))
    }

    /// Before an operation: ends the execution if it relies on poison.
    pub fn refuse_poison(&mut self, operation: Value) {
        if !self.poison.is_empty() {
            for bit in relied_operands(operation).iter().filter_map(|operand| self.poison.get(operand)) {
                let is_defined = self.builder.compare(Comparison::Equal, (*bit).into(), Operand::boolean(false));
                self.builder
                    .require(is_defined, undefined("the execution relies on the result of an undefined operation"));
            }
        }
    }

    /// After an operation: says whether its result is poison.
    pub fn spread_poison(&mut self, operation: Value) -> Lowered<()> {
        let Some(target) = self.poison_variable(operation).filter(|_| !operation.is(Opcode::LLVMPHI)) else {
            return Ok(());
        };
        let mut bits: Vec<_> = (0..operation.operand_count()).map(|at| self.poison_of(operation.operand(at))).collect();
        if operation.is(Opcode::LLVMSelect) {
            let condition = self.operand(operation.operand(0))?;
            bits = vec![bits[0], self.builder.choose(condition, bits[1], bits[2])];
        }
        if self.is_speculative(operation) {
            bits.extend(self.own_poison(operation)?);
        }
        let any = bits
            .into_iter()
            .filter(|bit| bit.as_constant().is_none())
            .reduce(|left, right| self.builder.binary(Or, left, right));
        self.builder.assign(target, any.unwrap_or(Operand::boolean(false)));
        Ok(())
    }

    /// `freeze` gives any one value in place of poison.
    pub fn lower_freeze(&mut self, freeze: Value) -> Lowered<()> {
        let (value, parts) = (freeze.operand(0), self.parts(freeze.operand(0))?);
        self.values.insert(freeze, parts);
        let is_poison =
            if value.kind() == ValueKind::LLVMPoisonValueKind { Operand::boolean(true) } else { self.poison_of(value) };
        if is_poison != Operand::boolean(false) {
            self.replace_if(is_poison, freeze, &InputKind::Uninitialised { name: None });
        }
        Ok(())
    }

    /// The ways in which an operation makes poison. Those left out only add executions.
    fn own_poison(&mut self, operation: Value) -> Lowered<Vec<Operand>> {
        let (TypeKind::Integer(width @ 2..=64), 2..) = (operation.ty().kind(), operation.operand_count()) else {
            return Ok(Vec::new());
        };
        let (left, right, result) =
            (self.operand(operation.operand(0))?, self.operand(operation.operand(1))?, self.operand(operation)?);
        let operator = match operation.opcode() {
            Some(Opcode::LLVMAdd) => Add,
            Some(Opcode::LLVMSub) => Subtract,
            Some(Opcode::LLVMMul) => Multiply,
            // `llvm.abs`
            Some(Opcode::LLVMCall) => {
                return Ok(vec![self.builder.is_less(View::Signed, result, Operand::constant(0, width))]);
            }
            _ => {
                let mut bits =
                    vec![self.builder.is_less(View::Unsigned, Operand::constant((width - 1).into(), width), right)];
                if operation.is_nsw() {
                    let count = self.bounded_count(right);
                    let restored = self.builder.binary(SignedShiftRight, result, count);
                    bits.push(self.builder.compare(Comparison::NotEqual, restored, left));
                }
                return Ok(bits);
            }
        };
        Ok(vec![self.builder.with_overflow(operator, View::Signed, left, right)?[1]])
    }
}
