//! A function without the state that some checks keep beside the program's. A proof trusts this.

use crate::{
    Cue, Expression, Function, Instruction, Operand, Role, Statement, Subject, Summary, Terminator, Type, Variable,
    View,
};

impl Function {
    /// It has the same executions, but goes on where a check on shadows fails. The condition of such a check becomes
    /// arbitrary, and the note after it says what it is about. Where a call or a return passes a shadow, it passes 0.
    pub fn without_shadows(&self) -> Self {
        let is_shadow = |it: Operand| it.as_variable().is_some_and(|it| self.variables[it].role == Role::Shadow);
        let erase = |it: &mut Operand| {
            if is_shadow(*it) {
                *it = Operand::constant(0, self.type_of(*it).width());
            }
        };
        let mut variables = self.variables.clone();
        let mut blocks = self.blocks.clone();
        for block in blocks.values_mut() {
            let mut statements = std::mem::take(&mut block.statements).into_iter().peekable();
            while let Some(Statement { mut instruction, location }) = statements.next() {
                let is_about_output = statements.peek().is_some_and(|next| {
                    matches!(next.instruction, Instruction::Note { subject: Subject::Cue(Cue::Output), .. })
                });
                let mut reads_shadow = false;
                instruction.for_each_operand(|operand| reads_shadow |= is_shadow(operand));
                match instruction {
                    Instruction::Assert(ref mut condition, _) if reads_shadow || is_about_output => {
                        let target = variables.push(Variable::temporary(Type::BOOLEAN, View::Boolean));
                        let value = Expression::IsSummarised(Summary::Obstacle);
                        block
                            .statements
                            .push(Statement { instruction: Instruction::Assign { target, value }, location });
                        *condition = target.into();
                    }
                    Instruction::Call { .. } | Instruction::Thread { .. } | Instruction::Note { .. } => {
                        instruction.for_each_operand_mut(erase)
                    }
                    _ if instruction.targets().iter().any(|it| is_shadow((*it).into())) => continue,
                    _ if reads_shadow => {
                        assert!(instruction.targets().is_empty(), "a shadow flows only into shadows");
                        continue;
                    }
                    _ => {}
                }
                block.statements.push(Statement { instruction, location });
            }
            match block.terminator {
                Terminator::Branch { condition, otherwise, .. } if is_shadow(condition) => {
                    block.terminator = Terminator::Jump(otherwise)
                }
                _ => block.terminator.for_each_operand_mut(erase),
            }
        }
        Self {
            name: self.name.clone(),
            parameters: self.parameters.clone(),
            results: self.results.clone(),
            folded_loops: self.folded_loops.clone(),
            variables,
            blocks,
            ..*self
        }
    }
}
