//! C leaves open which elements `qsort` and `bsearch` compare, and when. Their models pick one order, which stands for
//! all only if the comparison changes nothing.

use ipsmp_ir::View;
use rustc_hash::FxHashSet;

use super::body::Body;
use super::builder::{Lowered, unsupported};
use crate::llvm::{Opcode, TypeKind, Value};

impl Body<'_, '_> {
    pub fn doubt_order_of_comparisons(&mut self, call: Value, name: &str) -> Lowered<()> {
        let (count, comparator) = match (name, &Vec::from_iter(call.arguments())[..]) {
            ("qsort", &[_, count, _, comparator]) | ("bsearch", &[_, _, count, _, comparator]) => (count, comparator),
            _ => return Ok(()),
        };
        let candidates = self.candidates(comparator);
        if self.unit.is_strict() && count.ty().kind() != TypeKind::Pointer && self.may_write(candidates) {
            let count = self.operand(count)?;
            let has_several = self.builder.is_less(View::Unsigned, self.builder.number(1, count), count);
            self.when(has_several, |body| {
                let construct = format!("`{name}` with a comparison that has side effects, whose order C leaves open");
                body.let_only_survey_pass(unsupported(construct));
                Ok(())
            });
        }
        Ok(())
    }

    fn candidates(&self, comparator: Value) -> Vec<Value> {
        let is_candidate = |function: &Value| {
            let has_pointers = function.parameters().map(|it| it.ty().kind()).eq([TypeKind::Pointer; 2]);
            has_pointers && function.users().any(|user| !user.is_call() || user.arguments().any(|it| it == *function))
        };
        match comparator.resolved() {
            function if function.is_function() => vec![function],
            _ => self.unit.module.functions().filter(is_candidate).collect(),
        }
    }

    /// Whether one of them, or a callee, may write to more than its own locals.
    fn may_write(&mut self, mut pending: Vec<Value>) -> bool {
        let (mut seen, is_local) = (FxHashSet::default(), |address: Value| address.base().is(Opcode::LLVMAlloca));
        while let Some(function) = pending.pop() {
            let is_unseen = seen.insert(function) && !self.is_of_runtime(function);
            for instruction in function.instructions().filter(|_| is_unseen) {
                let writes = match instruction.opcode() {
                    Some(Opcode::LLVMStore) => !is_local(instruction.operand(1)),
                    Some(Opcode::LLVMAtomicRMW | Opcode::LLVMAtomicCmpXchg) => true,
                    _ if instruction.calls("llvm.mem") => !is_local(instruction.operand(0)),
                    _ if instruction.is_call() => {
                        instruction.called_function().map(|callee| pending.push(callee)).is_none()
                    }
                    _ => false,
                };
                if writes {
                    return true;
                }
            }
        }
        false
    }
}
