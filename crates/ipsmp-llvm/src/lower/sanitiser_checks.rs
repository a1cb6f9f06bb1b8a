//! The checks of clang's sanitisers that know more of the source than plain code shows. Each becomes a note.

use ipsmp_ir::eval::integers::wrap;
use ipsmp_ir::{CheckKind, Instruction, Operand, Rule, Subject};

use super::body::Body;
use super::builder::Lowered;
use crate::llvm::{BasicBlock, Opcode, Value};

impl Body<'_, '_> {
    /// `passed` is where the branch goes if its condition holds. Otherwise it calls a handler, with the values.
    pub fn note_check(&mut self, branch: Value, passed: BasicBlock, handler: Value) -> Lowered<()> {
        let (name, condition) = (handler.called().name().into_owned(), branch.operand(0));
        let is_folded = condition.is_constant();
        let (subject, details) = match name.trim_start_matches("__ubsan_handle_").trim_end_matches("_abort") {
            "out_of_bounds" => return self.note_element(condition, passed),
            _ if is_folded && !condition.is_zero() => return Ok(()),
            "implicit_conversion" if self.checks_conversions_as_cbmc() && converts_enumeration(handler) => {
                return Ok(());
            }
            "implicit_conversion" => (Subject::Conversion, self.converted(handler).unwrap_or_default()),
            "load_invalid_value" if self.is_one_bit(condition.operand(0)) => return Ok(()),
            "load_invalid_value" => (Subject::Rule(Rule::ValidBool), Vec::new()),
            "invalid_builtin" => (Subject::Rule(Rule::SomeBitIsSet), Vec::new()),
            "vla_bound_not_positive" => (Subject::Length, Vec::new()),
            // Where the operation is still there as it was written, its own check says more.
            "divrem_overflow" if is_folded => (Subject::Divisor, Vec::new()),
            "shift_out_of_bounds" if is_folded || is_narrowed_amount(condition, passed) => {
                (Subject::ShiftAmount, Vec::new())
            }
            _ => return Ok(()),
        };
        let operands = [self.operand(condition)?].into_iter().chain(details).collect();
        self.builder.push(Instruction::Note { subject, operands });
        if subject == Subject::Length && condition.is(Opcode::LLVMICmp) {
            self.require_uncut_length(condition.operand(0))?;
        }
        Ok(())
    }

    fn checks_conversions_as_cbmc(&self) -> bool {
        !self.unit.specification.checks.values().any(|check| check.name == CheckKind::Conversion.name())
    }

    /// A `_Bool` whose address is never taken has become that.
    fn is_one_bit(&self, value: Value) -> bool {
        let slot = value.is(Opcode::LLVMLoad).then(|| self.slot_variables.get(&value.operand(0))).flatten();
        slot.is_some_and(|slot| self.builder.width((*slot).into()) == 1)
    }

    /// The value and the result, each with whether it is signed. The two may be one variable, so no view can tell that.
    fn converted(&mut self, handler: Value) -> Option<Vec<Operand>> {
        let description = handler.operand(0).initialiser()?;
        let mut operand = |position: usize| {
            // The logarithm of the width, and then a bit for the sign.
            let ty = description.element(position as u64)?.initialiser()?.element(1)?.bits()?;
            let (width, mut passed) = (1 << (ty >> 1), handler.operand(position));
            if width > self.pointer_width() {
                // It is passed in memory.
                let local = Some(passed).filter(|it| it.is(Opcode::LLVMPtrToInt))?.operand(0);
                passed = local.users().find(|it| it.is(Opcode::LLVMStore))?.operand(0);
            } else if passed.is(Opcode::LLVMZExt) && self.is_from_sanitiser(passed) {
                passed = passed.operand(0);
            }
            let value = self.operand(passed).ok()?;
            let value = value.as_constant().map_or(value, |it| Operand::constant(wrap(it.value, width), width));
            Some([value, Operand::boolean(ty & 1 == 1)])
        };
        Some([operand(1)?, operand(2)?].concat())
    }
}

/// From one or to one, which CBMC does not check. The name of a `typedef` is followed by what it stands for.
fn converts_enumeration(handler: Value) -> bool {
    let name = |position| handler.operand(0).initialiser()?.element(position)?.initialiser()?.element(2)?.characters();
    [1, 2].into_iter().filter_map(name).any(|name| name.split(['\'', ' ']).any(|word| word == "enum"))
}

/// clang cuts the amount of a shift to the width of its other operand.
fn is_narrowed_amount(comparison: Value, passed: BasicBlock) -> bool {
    let shift = passed.instructions().next();
    !comparison.is(Opcode::LLVMICmp) || shift.is_none_or(|shift| shift.ty() != comparison.operand(0).ty())
}

/// The call of a sanitiser's handler in a block, if it is one that reports a failed check.
pub fn handler_in(block: BasicBlock) -> Option<Value> {
    block.instructions().find(|instruction| instruction.calls("__ubsan_handle_"))
}
