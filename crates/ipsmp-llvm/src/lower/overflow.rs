//! Signed overflow.
//!
//! To check for it we compile with clang's sanitiser. Its checks are dropped again, and serve only
//! to show what plain code hides: which left shifts are signed, and which constants overflowed.

use ipsmp_ir::{Failure, Overflow, Terminator};

use super::body::Body;
use super::builder::{Lowered, unsupported};
use crate::llvm::{BasicBlock, Opcode, Value};
use crate::options::Property;

/// The argument of `llvm.ubsantrap` for a shift.
const SHIFT_TRAP: i128 = 20;

impl Body<'_, '_> {
    /// What becomes of an operation that overflows, if C leaves that undefined.
    pub fn signed_overflow(&self) -> Overflow {
        match self.unit.options.property {
            Property::NoOverflow => Overflow::Violation,
            _ => Overflow::Undefined,
        }
    }

    pub fn is_from_sanitiser(&self, instruction: Value) -> bool {
        self.unit.options.property == Property::NoOverflow && instruction.attachment("nosanitize").is_some()
    }

    /// Whether the instruction serves only one of the sanitiser's checks.
    pub fn is_overflow_check(&self, instruction: Value) -> bool {
        let is_operation = instruction.is_call() || instruction.is(Opcode::LLVMExtractValue);
        !is_operation && self.is_from_sanitiser(instruction)
    }

    /// Whether a check guards this left shift.
    pub fn is_checked_shift(&self, shift: Value) -> bool {
        if self.unit.options.property != Property::NoOverflow || shift.is_constant() {
            return false;
        }
        let is_guard = |branch: Value| {
            branch.location() == shift.location() && branch.successors().nth(1).and_then(trap_kind) == Some(SHIFT_TRAP)
        };
        shift.block().instructions().next() == Some(shift) && shift.block().jumps_here().any(is_guard)
    }

    /// Ends the execution if the check is of constants and fails, since then no operation follows.
    pub fn check_folded_overflow(&mut self, branch: Value, failed: BasicBlock) -> Lowered<()> {
        let condition = branch.operand(0);
        let fails =
            condition.is_zero() || condition.is(Opcode::LLVMPHI) && condition.incoming().any(|entry| entry.1.is_zero());
        if !fails || trap_kind(failed).is_none() {
            return Ok(());
        }
        // The sanitiser also objects to any shift of a negative value.
        let position = self.unit.files.position(self.builder.location).map(|position| (position.line, position.column));
        Err(if position.is_some_and(|position| self.unit.negative_shifts.contains(&position)) {
            unsupported("a left shift of a negative constant")
        } else {
            Terminator::Fail(Failure::Overflow)
        })
    }
}

fn trap_kind(block: BasicBlock) -> Option<i128> {
    block.instructions().next().filter(|first| first.calls("llvm.ubsantrap"))?.operand(0).bits()
}
