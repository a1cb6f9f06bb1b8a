//! Branches inside the lowering of one instruction, and results that LLVM or the machine leave open.

use ipsmp_ir::{Comparison, InputKind, Operand, Scalar, Terminator};

use super::body::Body;
use super::builder::Lowered;
use super::pieces::Part;
use crate::llvm::{Opcode, Value};

impl Body<'_, '_> {
    /// Builds both sides of a branch, and goes on where they join. A side that fails ends only itself.
    pub fn either(&mut self, condition: Operand, mut side: impl FnMut(&mut Self, bool) -> Lowered<()>) {
        let [then, otherwise, after] = [(); 3].map(|()| self.builder.add_block());
        self.builder.terminate(Terminator::Branch { condition, then, otherwise });
        for (block, holds) in [(then, true), (otherwise, false)] {
            self.builder.enter(block);
            let terminator = side(self, holds).err().unwrap_or(Terminator::Jump(after));
            self.builder.terminate(terminator);
        }
        self.builder.enter(after);
    }

    pub fn when(&mut self, condition: Operand, mut then: impl FnMut(&mut Self) -> Lowered<()>) {
        self.either(condition, |body, holds| if holds { then(body) } else { Ok(()) });
    }

    /// An input of this kind where the condition holds, and otherwise what `exact` computes.
    pub fn input_if(
        &mut self,
        condition: Operand,
        (kind, scalar): (&InputKind, Scalar),
        mut exact: impl FnMut(&mut Self) -> Lowered<Operand>,
    ) -> Operand {
        let result = self.builder.temporary(scalar.width, scalar.view);
        self.either(condition, |body, holds| {
            let value = if holds { body.input(kind.clone(), scalar) } else { exact(body)? };
            body.builder.assign(result, value);
            Ok(())
        });
        result.into()
    }

    /// Replaces each scalar of a lowered instruction by an input, where the condition holds.
    pub fn replace_if(&mut self, condition: Operand, instruction: Value, kind: &InputKind) {
        let mut parts = self.values.remove(&instruction).unwrap_or_default();
        for Part { operand, .. } in &mut parts {
            let (exact, scalar) = (*operand, self.builder.scalar(*operand));
            *operand = self.input_if(condition, (kind, scalar), |_| Ok(exact));
        }
        self.values.insert(instruction, parts);
    }

    /// One bit that the machine chooses each time.
    pub fn machine_choice(&mut self, construct: &str) -> Operand {
        self.input(InputKind::Unspecified { construct: construct.to_owned() }, Scalar::TRUTH)
    }

    /// After an operation on floats that the compiler may reorder or fuse. IEEE 754's result is one that
    /// LLVM allows, so a counterexample may use it. A proof must hold for any.
    pub fn loosen_float(&mut self, operation: Value) {
        let is_own_call = operation.is_call() && !operation.called_function().is_some_and(Value::is_declaration);
        let is_loose = operation.has_fast_math_flags() && !operation.is(Opcode::LLVMPHI) && !is_own_call;
        if is_loose || operation.calls("llvm.fmuladd.") && self.target_may_fuse() {
            let construct = "floating-point arithmetic that the compiler may reorder or fuse";
            let strays = self.machine_choice(construct);
            self.replace_if(strays, operation, &InputKind::Unmodelled { construct: construct.to_owned() });
        }
    }

    fn target_may_fuse(&self) -> bool {
        !self.unit.is_x86() || self.function.attribute_text("target-features").contains("+fma")
    }

    pub fn negation(&mut self, bit: Operand) -> Operand {
        self.builder.compare(Comparison::Equal, bit, Operand::boolean(false))
    }
}
