//! A way past a call or an operation that is unsupported. No execution takes it, but the survey does.

use ipsmp_ir::{Expression, InputKind, Instruction, Summary, Terminator, View};

use super::body::Body;
use super::builder::Lowered;
use crate::llvm::{AttributePlace, Opcode, TypeKind, Value};

impl Body<'_, '_> {
    /// On that way it gives any value, and a call writes what a function without a body may.
    pub fn go_past(&mut self, instruction: Value, ending: Terminator) -> Lowered<()> {
        let Terminator::Unsupported(construct) = &ending else { return Err(ending) };
        let has_rows = self.unit.options.specification.checks_accesses() && self.unit.templates.is_empty();
        let is_call = instruction.is(Opcode::LLVMCall);
        if !has_rows || !(if is_call { returns_plainly(instruction) } else { only_computes(instruction) }) {
            return Err(ending);
        }
        let pieces = self.pieces(instruction.ty()).map_err(|_| ending.clone())?;
        let (kind, name) = (InputKind::Unspecified { construct: construct.to_string() }, construct.clone());
        self.let_only_survey_pass(ending);
        if is_call {
            self.write_through_arguments(instruction, &kind)?;
            self.change_external_variables(&name);
        }
        let parts = self.inputs(&kind, &pieces);
        self.values.insert(instruction, parts);
        Ok(())
    }

    pub fn let_only_survey_pass(&mut self, obstacle: Terminator) {
        let is_surveyed = self.builder.compute(Expression::IsSummarised(Summary::Obstacle), 1, View::Boolean);
        self.builder.require(is_surveyed, obstacle);
    }

    fn write_through_arguments(&mut self, call: Value, kind: &InputKind) -> Lowered<()> {
        for argument in call.arguments() {
            let argument = if argument.is(Opcode::LLVMPtrToInt) { argument.operand(0) } else { argument };
            // The survey also learns in this way which functions the callee may call.
            let is_pointer = argument.ty().kind() == TypeKind::Pointer;
            if self.may_be_written_through(argument) || is_pointer && self.may_lead_to_function(argument) {
                let (address, site) = (self.operand(argument)?, self.unit.input(kind.clone(), self.builder.location));
                self.builder.push(Instruction::HavocMemory { address, site });
            }
        }
        Ok(())
    }
}

/// Assembly may name any function or variable, and a call with the wrong types runs code of the program.
fn returns_plainly(call: Value) -> bool {
    let callee = call.called();
    let has = |name| [callee, call].iter().any(|it| it.has_attribute(AttributePlace::Function, name));
    callee.is_function() && callee.is_declaration() && !has("noreturn") && !has("returns_twice")
}

fn only_computes(instruction: Value) -> bool {
    use Opcode::*;
    matches!(
        instruction.opcode(),
        Some(
            LLVMFAdd
                | LLVMFSub
                | LLVMFMul
                | LLVMFDiv
                | LLVMFRem
                | LLVMFNeg
                | LLVMFCmp
                | LLVMFPExt
                | LLVMFPTrunc
                | LLVMSIToFP
                | LLVMUIToFP
                | LLVMFPToSI
                | LLVMFPToUI
        )
    )
}
