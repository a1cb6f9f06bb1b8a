//! The checks of clang's sanitisers that know more of the source than plain code shows. Each becomes a note.

use ipsmp_ir::{Comparison, Expression, Instruction, Operand, Rule, Subject, Usage, View};

use super::body::Body;
use super::builder::Lowered;
use super::scopes::uses_of;
use crate::llvm::{BasicBlock, Opcode, TypeKind, Value};

impl Body<'_, '_> {
    /// `passed` is where the branch goes if its condition holds. Otherwise it calls a handler, with the values.
    pub fn note_check(&mut self, branch: Value, passed: BasicBlock, handler: Value) -> Lowered<()> {
        let (name, condition) = (handler.called().name().into_owned(), branch.operand(0));
        let is_folded = condition.is_constant();
        let (subject, details) = match name.trim_start_matches("__ubsan_handle_").trim_end_matches("_abort") {
            "out_of_bounds" => return self.note_element(condition, passed),
            _ if is_folded && !condition.is_zero() => return Ok(()),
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
        Ok(())
    }

    /// A `_Bool` whose address is never taken has become that.
    fn is_one_bit(&self, value: Value) -> bool {
        let slot = value.is(Opcode::LLVMLoad).then(|| self.slot_variables.get(&value.operand(0))).flatten();
        slot.is_some_and(|slot| self.builder.width((*slot).into()) == 1)
    }

    /// clang allows the index just past the end for an element that is incremented or copied, as for an address.
    fn note_element(&mut self, condition: Value, passed: BasicBlock) -> Lowered<()> {
        let (subject, details) = self.element(condition, passed)?;
        let holds = match (subject, &details[..]) {
            (Subject::Element(Some(_)), &[index, length, ..])
                if index.as_constant().is_some() && length.as_constant().is_some() =>
            {
                let [index, length] = [index, length].map(|it| it.as_constant().map_or(0, |it| it.value));
                Operand::boolean(!condition.is_zero() && (index != length || length <= 1))
            }
            (Subject::Element(Some(_)), &[index, length, ..]) => {
                self.builder.compare(Comparison::UnsignedLess, index, length)
            }
            _ => self.operand(condition)?,
        };
        if holds != Operand::boolean(true) {
            self.note(subject, &[&[holds], &details[..]].concat());
        }
        Ok(())
    }

    fn element(&mut self, comparison: Value, passed: BasicBlock) -> Lowered<(Subject, Vec<Operand>)> {
        let address =
            passed.instructions().find(|next| !matches!(next.opcode(), Some(Opcode::LLVMSExt | Opcode::LLVMZExt)));
        let Some(address) = address.filter(|address| address.is(Opcode::LLVMGetElementPtr)) else {
            return Ok((Subject::Element(None), Vec::new()));
        };
        let usage = uses_of(address).into_iter().find_map(|(address, user)| match user.opcode()? {
            Opcode::LLVMStore if user.operand(1) == address => Some(Usage::Write),
            Opcode::LLVMLoad => Some(Usage::Read),
            Opcode::LLVMAtomicRMW | Opcode::LLVMAtomicCmpXchg if user.operand(0) == address => Some(Usage::Write),
            Opcode::LLVMCall
                if user.calls("llvm.memcpy") && !user.operand(2).is_zero() && user.operand(2).is_constant() =>
            {
                Some(if user.operand(0) == address { Usage::Write } else { Usage::Read })
            }
            _ => None,
        });
        let (array, index) = (address.operand(0), address.operand(address.operand_count() - 1));
        let whole = address.indexed_type();
        let (element, declared_length) = match whole.kind() {
            TypeKind::Array { element, length } if address.operand_count() == 3 => (element, Some(length)),
            _ => (whole, None),
        };
        let constant = |value: u64| Operand::constant(value.into(), 64);
        let stride = constant(self.unit.layout.size(element));
        let (index, length) = match declared_length {
            _ if comparison.is(Opcode::LLVMICmp) => {
                (self.operand(comparison.operand(0))?, self.operand(comparison.operand(1))?)
            }
            Some(length) if index.is_constant() => (self.operand(index)?, constant(length)),
            _ => return Ok((Subject::Element(usage), Vec::new())),
        };
        Ok((Subject::Element(usage), [index, length, stride].into_iter().chain(self.operand(array).ok()).collect()))
    }

    /// The value and the result. The handler's first argument describes their types.
    fn converted(&mut self, handler: Value) -> Option<Vec<Operand>> {
        let description = handler.operand(0).initialiser()?;
        let mut operand = |position: usize| {
            let is_signed = description.element(position as u64)?.initialiser()?.element(1)?.bits()? & 1 == 1;
            let passed = handler.operand(position);
            let is_widened = passed.is(Opcode::LLVMZExt) && self.is_from_sanitiser(passed);
            let value = self.operand(if is_widened { passed.operand(0) } else { passed }).ok()?;
            let view = if is_signed { View::Signed } else { View::Unsigned };
            Some(self.builder.compute(Expression::Copy(value.as_variable()?.into()), self.builder.width(value), view))
        };
        Some(vec![operand(1)?, operand(2)?])
    }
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
