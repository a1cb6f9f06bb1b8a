//! An index must stay inside its array. One just past the end may give an address, but no element.

use ipsmp_ir::{Comparison, Operand, Subject, Usage};

use super::body::Body;
use super::builder::Lowered;
use crate::debug::is_reference;
use crate::llvm::{AttributePlace, BasicBlock, Opcode, TypeKind, Value};

impl Body<'_, '_> {
    /// clang allows the index just past the end for an element that is incremented or copied, as for an address.
    pub fn note_element(&mut self, condition: Value, passed: BasicBlock) -> Lowered<()> {
        let (subject, details) = self.element(condition, passed)?;
        let holds = match (subject, &details[..]) {
            (Subject::Element(Some(_)), &[index, length, ..])
                if index.as_constant().is_some() && length.as_constant().is_some() =>
            {
                let [index, length] = [index, length].map(|it| it.as_constant().map_or(0, |it| it.value));
                Operand::boolean(!condition.is_zero() && (index != length || length == 0))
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
        let usage = self.usage_of(address);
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

    /// Before an instruction. Into a global, a constant index leaves no instruction for clang's check to lead to.
    pub fn note_constant_elements(&mut self, instruction: Value) {
        for address in (0..instruction.operand_count()).map(|at| instruction.operand(at)) {
            if !address.is_constant() || !address.is(Opcode::LLVMGetElementPtr) || !self.tells_limits() {
                continue;
            }
            let mut steps = std::iter::successors(Some(address), |it| goes_inward(*it).then(|| it.operand(0)));
            let end = steps.find_map(|step| {
                let is_index = step.is(Opcode::LLVMGetElementPtr) && step.operand_count() == 3;
                let TypeKind::Array { element, length: length @ 1.. } = is_index.then(|| step.indexed_type())?.kind()
                else {
                    return None;
                };
                (step.operand(2).bits() == Some(length.into())).then_some((element, length))
            });
            if let Some((element, length)) = end.filter(|_| self.has_bounds_checks())
                && let Some(usage) = self.usage_by(address, instruction)
            {
                let [length, stride] =
                    [length, self.unit.layout.size(element)].map(|it| Operand::constant(it.into(), 64));
                self.note(Subject::Element(Some(usage)), &[Operand::boolean(false), length, length, stride]);
            }
        }
    }

    /// `None` if only the address is wanted.
    fn usage_of(&self, address: Value) -> Option<Usage> {
        address.users().find_map(|user| self.usage_by(address, user))
    }

    /// To bind a reference counts as a read, since it needs an object.
    fn usage_by(&self, address: Value, user: Value) -> Option<Usage> {
        match user.opcode()? {
            _ if goes_inward(user) => self.usage_of(user),
            Opcode::LLVMStore if user.operand(1) == address => Some(Usage::Write),
            Opcode::LLVMStore => {
                is_reference(self.locals.at_address.get(&user.operand(1))?.base_type()?).then_some(Usage::Read)
            }
            Opcode::LLVMLoad => Some(Usage::Read),
            Opcode::LLVMAtomicRMW | Opcode::LLVMAtomicCmpXchg if user.operand(0) == address => Some(Usage::Write),
            _ if user.calls("llvm.mem") => {
                let usage = if user.operand(0) == address { Usage::Write } else { Usage::Read };
                user.operand(2).bits().is_some_and(|size| size > 0).then_some(usage)
            }
            _ if user.is_call() => {
                let place = AttributePlace::Parameter(user.arguments().position(|argument| argument == address)?);
                ["byval", "dereferenceable"].iter().any(|it| user.has_attribute(place, it)).then_some(Usage::Read)
            }
            _ => None,
        }
    }
}

/// Whether it gives an address that is not before its operand. In `*(array + length - 1)` the last step is.
fn goes_inward(step: Value) -> bool {
    step.is(Opcode::LLVMGetElementPtr) && step.operand(1).bits().is_some_and(|index| index >= 0)
        || step.calls("llvm.ptr.annotation")
}
