//! The notes for those of CBMC's checks that only the source's own operations show.

use ipsmp_ir::{BinaryOperator, Check, CheckKind, Comparison, Expression, Operand, Rule, Subject, View};

use super::body::Body;
use super::builder::Lowered;
use crate::llvm::{Opcode, Predicate, TypeKind, Value};
use crate::options::is_name_of;

impl Body<'_, '_> {
    pub fn asks_for(&self, rule: Rule) -> bool {
        self.unit.specification.checks.values().any(|check| check.rule == Some(rule)) && !self.is_model()
    }

    /// Whether a pragma has turned it off here.
    pub fn is_exempt_from_access_check(&self) -> bool {
        self.access_check().is_some_and(|check| !self.unit.specification.is_on(check, self.builder.location))
    }

    fn access_check(&self) -> Option<&Check> {
        self.unit.specification.usual_checks().find(|check| check.name == CheckKind::InvalidAccess.name())
    }

    pub fn note_rule(&mut self, rule: Rule, holds: Operand) {
        self.note(Subject::Rule(rule), &[holds]);
    }

    /// Before the instruction is lowered.
    pub fn note_operands_for_cbmc(&mut self, instruction: Value) -> Lowered<()> {
        if let Some(pointers) = related_pointers(instruction).filter(|_| self.asks_for(Rule::Related)) {
            let (one, other) = (self.address(pointers[0])?, self.address(pointers[1])?);
            let mut holds = self.builder.compute(Expression::SameObject(one, other), 1, View::Boolean);
            for pointer in [one, other] {
                let is_inside = self.is_inside_object(pointer);
                holds = self.builder.binary(BinaryOperator::And, holds, is_inside);
            }
            self.note_rule(Rule::Related, holds);
        }
        for pointer in copied_pointers(instruction).filter(|_| self.asks_for(Rule::ValidForCopy)).into_iter().flatten()
        {
            let holds = self.address(pointer).map(|pointer| self.is_inside_object(pointer))?;
            self.note_rule(Rule::ValidForCopy, holds);
        }
        if let Some(allowed) = self.allowed_callees(instruction) {
            let (pointer, mut holds) = (self.operand(instruction.called())?, Operand::boolean(false));
            for function in allowed {
                let address = self.operand(function)?;
                let is_it = self.builder.compare(Comparison::Equal, pointer, address);
                holds = self.builder.binary(BinaryOperator::Or, holds, is_it);
            }
            self.note_rule(Rule::AllowedCallee, holds);
        }
        Ok(())
    }

    /// After the instruction is lowered.
    pub fn note_result_for_cbmc(&mut self, instruction: Value) -> Lowered<()> {
        let is_sum = instruction.is(Opcode::LLVMGetElementPtr)
            && instruction.operand_count() == 2
            && instruction.is_in_bounds()
            && instruction.ty().kind() == TypeKind::Pointer;
        // The check of an access says more.
        let is_covered =
            || is_only_accessed(instruction) && self.access_check().is_some() && !self.is_exempt_from_access_check();
        if is_sum && self.asks_for(Rule::InObject) && !is_covered() {
            let holds = self.address(instruction).map(|pointer| self.is_inside_object(pointer))?;
            self.note_rule(Rule::InObject, holds);
        }
        Ok(())
    }

    /// Of the argument of `r_ok` and its kin.
    pub fn note_primitive(&mut self, pointer: Operand) {
        if self.asks_for(Rule::NullOrValid) {
            let is_null = self.builder.compare(Comparison::Equal, pointer, self.builder.number(0, pointer));
            let is_inside = self.is_inside_object(pointer);
            let holds = self.builder.binary(BinaryOperator::Or, is_null, is_inside);
            self.note_rule(Rule::NullOrValid, holds);
        }
    }

    /// Or at its end.
    fn is_inside_object(&mut self, pointer: Operand) -> Operand {
        self.is_accessible(pointer, self.builder.number(0, pointer))
    }

    fn allowed_callees(&self, call: Value) -> Option<Vec<Value>> {
        let is_indirect = |it: &Value| it.is_call() && !it.called().is_constant() && it.called().opcode().is_some();
        let restrictions =
            &self.unit.options.proof.as_ref().filter(|it| !it.callees.is_empty() && is_indirect(&call))?.callees;
        let number = 1 + self.function.instructions().filter(is_indirect).position(|it| it == call)?;
        let is_named = |listed: &str, function: Value| is_name_of(listed, &function.source_name());
        let (_, names) =
            restrictions.iter().find(|((name, own), _)| *own == number && is_named(name, self.function))?;
        Some(self.unit.module.functions().filter(|it| names.iter().any(|name| is_named(name, *it))).collect())
    }
}

/// The operands of an ordering or a difference of pointers.
fn related_pointers(instruction: Value) -> Option<[Value; 2]> {
    let operands = || [0, 1].map(|index| instruction.operand(index));
    match instruction.opcode()? {
        Opcode::LLVMICmp if !matches!(instruction.predicate(), Predicate::LLVMIntEQ | Predicate::LLVMIntNE) => {
            Some(operands()).filter(|it| it[0].ty().kind() == TypeKind::Pointer)
        }
        // The casts that the source writes have places of their own.
        Opcode::LLVMSub => {
            let is_implicit = |it: &Value| {
                it.is(Opcode::LLVMPtrToInt) && (it.is_constant() || it.location() == instruction.location())
            };
            let is_difference = operands().iter().all(is_implicit) && !operands().iter().all(|it| it.is_constant());
            is_difference.then(|| operands().map(|cast| cast.operand(0)))
        }
        _ => None,
    }
}

/// Those of a `memcpy` or its kin that may have no bytes.
fn copied_pointers(call: Value) -> Option<Vec<Value>> {
    let callee = call.called_function().filter(|it| it.is_declaration() && call.arguments().len() >= 3)?;
    let count = match callee.name().trim_start_matches("llvm.").split('.').next()? {
        "memcpy" | "memmove" => 2,
        "memset" => 1,
        _ => return None,
    };
    call.operand(2).bits().is_none_or(|size| size == 0).then(|| call.arguments().take(count).collect())
}

fn is_only_accessed(address: Value) -> bool {
    address.is_used()
        && address.users().all(|user| match user.opcode() {
            Some(Opcode::LLVMLoad) => true,
            Some(Opcode::LLVMStore) => user.operand(0) != address,
            Some(Opcode::LLVMGetElementPtr) => user.operand_count() > 2 && is_only_accessed(user),
            _ => false,
        })
}
