//! What a program promises its compiler of a pointer. The optimiser relies on it, even if nothing is read there.

use ipsmp_ir::Hazard;

use super::body::Body;
use super::builder::{Lowered, undefined};
use super::signature::is_optimised;
use crate::llvm::{AttributePlace, Value};

impl Body<'_, '_> {
    /// clang marks only the parameters of a definition.
    pub fn require_nonnull_arguments(&mut self, call: Value, callee: Value) -> Lowered<()> {
        for (index, argument) in call.arguments().enumerate().take(callee.parameters().count()) {
            if self.is_nonnull(callee, AttributePlace::Parameter(index)) {
                self.require_pointer(argument, "null is passed for a parameter that is marked `nonnull`")?;
            }
        }
        Ok(())
    }

    pub fn require_nonnull_result(&mut self, result: Value) -> Lowered<()> {
        if self.is_nonnull(self.function, AttributePlace::Result) {
            self.require_pointer(result, "a function that is marked `returns_nonnull` returns null")?;
        }
        Ok(())
    }

    /// `__builtin_assume_aligned` puts a pointer and its alignment between the condition and the callee of `llvm.assume`.
    pub fn note_assumed_alignment(&mut self, call: Value) -> Lowered<()> {
        if self.is_optimised || call.operand_count() < 4 {
            return Ok(());
        }
        let has_offset = call.operand_count() > 4 && !call.operand(3).is_zero();
        match call.operand(2).bits() {
            Some(alignment) if !has_offset => self.note_alignment(call.operand(1), alignment as u64)?,
            Some(_) if self.covers(Hazard::Misalignment) => {
                self.stand_in_way_of_proof("`__builtin_assume_aligned` with an offset");
            }
            // A variable comes from the attribute `alloc_align`, as of `aligned_alloc`.
            _ => {}
        }
        Ok(())
    }

    /// clang and its optimiser also give the attribute to references, to `this`, and to what they know to be an object.
    fn is_nonnull(&mut self, function: Value, place: AttributePlace) -> bool {
        self.covers(Hazard::Undefined)
            && function.has_attribute(place, "nonnull")
            && !function.has_attribute(place, "dereferenceable")
            && !self.is_optimised
            && !is_optimised(function)
            && function.subprogram().is_some_and(|it| it.is_in_c())
            && !self.is_of_runtime(function)
    }

    fn require_pointer(&mut self, pointer: Value, fault: &str) -> Lowered<()> {
        let address = self.address(pointer)?;
        let is_there = self.builder.is_nonzero(address);
        self.builder.require(is_there, undefined(fault));
        Ok(())
    }
}
