//! What the lowering leaves for the checks. Nothing is left where no check would read it.

use ipsmp_ir::{Allocator, Hazard, Instruction, Mark, Operand, Subject, Usage};

use super::body::Body;

impl Body<'_, '_> {
    pub fn covers(&self, hazard: Hazard) -> bool {
        self.unit.options.specification.covers(hazard)
    }

    pub fn note(&mut self, subject: Subject, operands: &[Operand]) {
        self.builder.push(Instruction::Note { subject, operands: operands.to_vec() });
    }

    /// The library may use these bytes.
    pub fn note_use(&mut self, usage: Usage, pointer: Operand, size: Operand) {
        if self.unit.options.specification.checks_library_uses() {
            self.note(Subject::Mark(Mark::Use(usage)), &[pointer, size]);
        }
    }

    /// The library reads these bytes, and they leave the program.
    pub fn note_output(&mut self, pointer: Operand, size: Operand) {
        if self.unit.options.specification.checks_library_uses() {
            self.note(Subject::Mark(Mark::Output), &[pointer, size]);
        }
    }

    /// These values leave the program.
    pub fn note_escape(&mut self, values: &[Operand]) {
        if self.covers(Hazard::Uninitialised) && values.iter().any(|value| value.as_variable().is_some()) {
            self.note(Subject::Mark(Mark::Escape), values);
        }
    }

    /// An allocation or a system call fails.
    pub fn note_failure(&mut self) {
        if self.covers(Hazard::Abort) {
            self.note(Subject::Mark(Mark::Failure), &[]);
        }
    }

    /// A copy of the pointer through which nothing may be written.
    pub fn read_only(&mut self, pointer: Operand) -> Operand {
        if !self.covers(Hazard::BeyondLimits) {
            return pointer;
        }
        let copy = self.builder.copy_of(pointer);
        self.note(Subject::Mark(Mark::ReadOnly), &[copy]);
        copy
    }

    pub fn release(&mut self, pointer: Operand, allocator: Allocator) {
        self.note(Subject::Release(allocator), &[pointer]);
        self.builder.push(Instruction::Free(pointer));
    }
}
