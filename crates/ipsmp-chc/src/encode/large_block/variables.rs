//! The values of variables on the present path.

use ipsmp_ir::{Operand, Variable, VariableId, View};
use ipsmp_term::Term;

use super::Executor;
use crate::Value;

impl Executor<'_> {
    pub(super) fn settled(&mut self, operand: Operand, view: View) -> Value {
        self.semantics.settle(self.read(operand), view, &mut self.effects)
    }

    pub(super) fn read(&self, operand: Operand) -> Value {
        let id = match operand {
            Operand::Constant(constant) => return self.semantics.constant(constant),
            Operand::Variable(id) => id,
        };
        self.block_locals.get(&id).or_else(|| self.environment.get(id)).cloned().unwrap_or_else(|| {
            let Variable { ty, view, .. } = self.function.variables[id];
            self.semantics.read(Term::zero(self.semantics.sort(ty, view)), ty, view)
        })
    }

    pub(super) fn write(&mut self, target: VariableId, value: Value) {
        let value = self.semantics.settle(value, self.function.variables[target].view, &mut self.effects);
        if self.procedure.liveness.crosses_blocks.contains(target) {
            self.environment.set(target, value);
        } else {
            self.block_locals.insert(target, value);
        }
    }

    /// Assigns any value of the type of `like`, and returns its term.
    pub(super) fn write_unknown(&mut self, target: VariableId, like: &Variable) -> Term {
        let term = Term::fresh(name_of(&self.function.variables[target]), self.semantics.sort(like.ty, like.view));
        let value = self.semantics.read_unknown(term, like.ty, like.view, &mut self.effects);
        self.write(target, value);
        term
    }
}

pub(super) fn name_of(variable: &Variable) -> &str {
    variable.name.as_ref().map_or("temporary", |name| &name.text)
}
