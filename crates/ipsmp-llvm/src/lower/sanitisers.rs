//! What clang's sanitisers show of the source.
//!
//! The checks that trap are dropped. They serve only to mark what plain code hides: which left shifts are
//! signed, which constants overflowed, and which wrapping operations are the source's own.

use ipsmp_ir::{BinaryOperator, Comparison, Expression, Hazard, Operand, Overflow, Terminator, View};

use super::body::Body;
use super::builder::{Lowered, undefined, unsupported};
use super::sanitiser_checks::handler_in;
use crate::compile::FlawKind;
use crate::llvm::{BasicBlock, Opcode, Value};

/// The argument of `llvm.ubsantrap` for a shift.
const SHIFT_TRAP: i128 = 20;
const POINTER_TRAP: i128 = 19;

impl Body<'_, '_> {
    pub fn has_sanitisers(&self) -> bool {
        self.unit.options.specification.sanitisers().next().is_some()
    }

    /// The operation that a sanitiser has replaced by one that also says whether it overflowed.
    pub fn marked_operation(&mut self, operator: BinaryOperator, view: View, left: Operand, right: Operand) -> Operand {
        let overflow = if view == View::Signed { Overflow::Undefined } else { Overflow::WrapsInSource };
        self.builder.compute(Expression::Binary { operator, overflow, left, right }, self.builder.width(left), view)
    }

    pub fn is_from_sanitiser(&self, instruction: Value) -> bool {
        self.has_sanitisers() && instruction.attachment("nosanitize").is_some()
    }

    /// Whether the instruction serves only one of the sanitiser's checks.
    pub fn is_overflow_check(&self, instruction: Value) -> bool {
        let is_operation = instruction.is_call() || instruction.is(Opcode::LLVMExtractValue);
        self.is_from_sanitiser(instruction)
            && (!is_operation || is_pointer_check(instruction.block().terminator()) && follows_address(instruction))
    }

    /// The branch of the check that guards this left shift.
    pub fn guard_of_shift(&self, shift: Value) -> Option<Value> {
        if !self.has_sanitisers() || shift.is_constant() || shift.block().instructions().next() != Some(shift) {
            return None;
        }
        let is_guard = |branch: &Value| {
            branch.location() == shift.location() && branch.successors().nth(1).and_then(trap_kind) == Some(SHIFT_TRAP)
        };
        // The check of the amount may stand between them.
        let checks_amount = |branch: Value| branch.successors().nth(1).and_then(handler_in).is_some();
        shift.block().jumps_here().find_map(|branch| match checks_amount(branch) {
            true => branch.block().jumps_here().find(is_guard),
            false => Some(branch).filter(is_guard),
        })
    }

    /// C++ asks only that the result fits the unsigned type. So the shift wraps, and a marked one that overflows comes
    /// before it where that does not hold.
    pub fn shift_into_sign(&mut self, left: Operand, right: Operand) -> Operand {
        let result = self.builder.binary(BinaryOperator::ShiftLeft, left, right);
        let restored = self.builder.binary(BinaryOperator::UnsignedShiftRight, result, right);
        let (zero, is_restored) =
            (self.builder.number(0, left), self.builder.compare(Comparison::Equal, restored, left));
        let is_natural = self.builder.compare(Comparison::SignedLessOrEqual, zero, left);
        let fits = self.builder.binary(BinaryOperator::And, is_natural, is_restored);
        let faulty = self.builder.choose(fits, zero, left);
        self.marked_operation(BinaryOperator::ShiftLeft, View::Signed, faulty, right);
        self.builder.copy_of(result)
    }

    /// Ends the execution if the check is of constants and fails, since then no operation follows.
    pub fn check_folded_overflow(&mut self, branch: Value, failed: BasicBlock) -> Lowered<()> {
        let condition = branch.operand(0);
        let fails =
            condition.is_zero() || condition.is(Opcode::LLVMPHI) && condition.incoming().any(|entry| entry.1.is_zero());
        if !fails || trap_kind(failed).is_none() || is_pointer_check(branch) {
            return Ok(());
        }
        // clang computes both arms of a `?:` between constants, and nothing tells to which one the check belongs.
        let next = straight_from(branch).find(|it| !self.is_from_sanitiser(*it));
        if next.is_some_and(|it| it.is(Opcode::LLVMSelect) && (1..3).all(|arm| it.operand(arm).is_constant())) {
            return Err(unsupported("an overflow in a constant that `?:` may not choose"));
        }
        // The sanitiser also objects to any shift of a negative value.
        // In a macro's argument, clang's warning has another column.
        if self.flaw_at(self.builder.location, FlawKind::NegativeShift, |_| true) {
            return Err(match self.covers(Hazard::Undefined) {
                true => undefined("a negative constant is shifted left"),
                false => unsupported("a left shift of a negative constant"),
            });
        }
        Err(Terminator::Halt(Hazard::Overflow, "signed arithmetic overflows in a constant expression".into()))
    }
}

/// The check shifts out the bits that may be set, and for C++ then one more.
pub fn allows_sign_bit(guard: Value) -> bool {
    let is_own_shift =
        |it: Value| it.is(Opcode::LLVMLShr) && !it.is_constant() && it.attachment("nosanitize").is_some();
    let tests_rest = |test: Value| {
        test.is(Opcode::LLVMICmp) && is_own_shift(test.operand(0)) && is_own_shift(test.operand(0).operand(0))
    };
    guard.operand(0).is(Opcode::LLVMPHI) && guard.operand(0).incoming().any(|entry| tests_rest(entry.1))
}

/// From an instruction on, up to the first jump that is not a sanitiser's.
pub fn straight_from(start: Value) -> impl Iterator<Item = Value> {
    std::iter::successors(Some(start), |it| {
        it.next().or_else(|| it.attachment("nosanitize").and_then(|_| it.successors().next()?.instructions().next()))
    })
}

/// Whether the branch ends the sanitiser's check of pointer arithmetic.
pub fn is_pointer_check(branch: Value) -> bool {
    branch.is(Opcode::LLVMBr) && branch.successors().nth(1).and_then(trap_kind) == Some(POINTER_TRAP)
}

/// Such a check is all that follows its address in its block.
fn follows_address(instruction: Value) -> bool {
    std::iter::successors(Some(instruction), |it| it.next()).all(|it| it.attachment("nosanitize").is_some())
}

fn trap_kind(block: BasicBlock) -> Option<i128> {
    block.instructions().next().filter(|first| first.calls("llvm.ubsantrap"))?.operand(0).bits()
}
