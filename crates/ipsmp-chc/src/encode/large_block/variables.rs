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
        let value = self.semantics.held(value, self.is_unbounded(target));
        if self.procedure.liveness.crosses_blocks.contains(target) {
            self.environment.set(target, value);
        } else {
            self.block_locals.insert(target, value);
        }
    }

    pub(super) fn is_unbounded(&self, variable: VariableId) -> bool {
        self.relations.unbounded.contains(&(self.id, variable))
    }

    /// The value of an unknown term that this variable is to hold.
    pub(super) fn unknown_for(&mut self, variable: VariableId, term: Term, like: &Variable) -> Value {
        match self.is_unbounded(variable) && like.view == View::Signed {
            true => self.semantics.read_unbounded(term, like.ty),
            false => self.semantics.read_unknown(term, like.ty, like.view, &mut self.effects),
        }
    }

    /// Assigns any value of the type of `like`, and returns its term.
    pub(super) fn write_unknown(&mut self, target: VariableId, like: &Variable) -> Term {
        let term = Term::fresh(name_of(&self.function.variables[target]), self.semantics.sort(like.ty, like.view));
        let value = self.unknown_for(target, term, like);
        self.write(target, value);
        term
    }
}

pub(super) fn name_of(variable: &Variable) -> &str {
    variable.name.as_ref().map_or("temporary", |name| &name.text)
}
