//! Calls through a table. Without it each would be taken to reach every function of its type, and all their globals.

use ipsmp_ir::{Expression, Function, GlobalId, Instruction, Operand, Symbol};

const MOST_STEPS: usize = 16;

/// The global from which every value of this operand is loaded.
pub(super) fn read_by(function: &Function, mut operand: Operand) -> Option<GlobalId> {
    let mut is_address = false;
    for _ in 0..MOST_STEPS {
        operand = match (only_definition(function, operand)?, is_address) {
            (Instruction::Assign { value: Expression::Copy(source), .. }, _) => *source,
            (Instruction::Load { address, .. }, false) => {
                is_address = true;
                *address
            }
            (Instruction::Assign { value: Expression::Offset { base, .. }, .. }, true) => *base,
            (Instruction::Assign { value: Expression::Address(Symbol::Global(table)), .. }, true) => {
                return Some(*table);
            }
            _ => return None,
        };
    }
    None
}

fn only_definition(function: &Function, operand: Operand) -> Option<&Instruction> {
    let Operand::Variable(variable) = operand else { return None };
    let mut definitions = function.instructions().filter(|it| it.targets().contains(&variable));
    definitions.next().filter(|_| definitions.next().is_none() && !function.parameters.contains(&variable))
}
