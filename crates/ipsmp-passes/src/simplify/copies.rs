//! Copy propagation.

use ipsmp_ir::{Expression, Function, Instruction, Operand, Role, VariableId};

use super::definitions::Definitions;

/// A named variable gives way to its source only inside one block, so loop heads keep their names.
pub(super) fn propagate_copies(function: &mut Function, definitions: &mut Definitions) {
    let mut sources: Vec<Option<VariableId>> = vec![None; definitions.count()];
    for (id, block) in &mut function.blocks {
        let first = definitions.first_point(id);
        let mut forward = |operand: &mut Operand, point, sources: &[Option<VariableId>]| {
            let Operand::Variable(variable) = *operand else { return };
            let copy = definitions.reaching(variable, point);
            if let Some(Some(source)) = sources.get(copy)
                && (copy >= first || function.variables[variable].name.is_none())
                // An invariant would name it at the loop's head, where the source's variable has moved on.
                && !(function.variables[*source].may_be_stale && function.variables[*source].name.is_some() && definitions.may_cross_loop_head(copy, id))
                && definitions.reaching(*source, point) == definitions.reaching(*source, copy)
            {
                *operand = Operand::Variable(*source);
                // A temporary takes over the role of the variable that it stands in for.
                let (role, heir) = (function.variables[variable].role, &mut function.variables[*source]);
                if heir.name.is_none() && heir.role == Role::Plain {
                    heir.role = role;
                }
            }
        };
        for (point, statement) in (first..).zip(&mut block.statements) {
            statement.instruction.for_each_operand_mut(|operand| forward(operand, point, &sources));
            if let Instruction::Assign { value: Expression::Copy(source), .. } = statement.instruction {
                sources[point] = source.as_variable();
            }
        }
        let last = first + block.statements.len();
        block.terminator.for_each_operand_mut(|operand| forward(operand, last, &sources));
    }
}
