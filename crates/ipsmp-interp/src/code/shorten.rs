//! Removes copies into and out of temporaries that are used once.

use cranelift_entity::SecondaryMap;
use ipsmp_ir::{Block, Cast, Expression, Instruction, Operand, VariableId};

use super::draft::Draft;
use super::register;

/// How many statements may lie between a copy and its use.
const REACH: usize = 8;

/// Returns how often each register is read afterwards.
pub(super) fn shorten(draft: &mut Draft) -> SecondaryMap<VariableId, u32> {
    let (reads, writes) = draft.count_uses();
    let registers = &draft.registers;
    let is_passing = |it: VariableId| {
        reads[it] == 1 && writes[it] == 1 && registers[it].name.is_none() && !draft.is_global.contains(it)
    };
    let is_widening = |value: Operand| registers[register(value)].ty.width() > 1;
    let mut merged = Vec::new();
    for (_, block) in draft.bodies.values_mut().flatten() {
        let mut is_dropped = vec![false; block.statements.len()];
        for (index, is_dropped) in is_dropped.iter_mut().enumerate() {
            let Instruction::Assign { target, value } = &block.statements[index].instruction else { continue };
            *is_dropped = is_passing(*target)
                && match *value {
                    Expression::Copy(source) => forward(block, index, *target, source, |_| true),
                    // An index of any width is read as signed.
                    Expression::Cast { cast: Cast::SignExtend, value } if is_widening(value) => {
                        let target = *target;
                        forward(block, index, target, value, |user| has_index(user, target))
                    }
                    _ => false,
                };
        }
        let statements = std::mem::take(&mut block.statements).into_iter().zip(is_dropped);
        for (statement, _) in statements.filter(|(_, is_dropped)| !is_dropped) {
            if let Instruction::Assign { target, value: Expression::Copy(source) } = statement.instruction
                && let Some(Instruction::Assign { target: passed, .. } | Instruction::Load { target: passed, .. }) =
                    block.statements.last_mut().map(|previous| &mut previous.instruction)
                && *passed == register(source)
                && is_passing(*passed)
            {
                merged.push((*passed, target));
                *passed = target;
            } else {
                block.statements.push(statement);
            }
        }
    }
    // Traces name the parts of a block by what its pointers point to.
    for (passed, target) in merged {
        if writes[target] == 1 && draft.registers[target].name.is_none() && draft.registers[target].pointee.is_none() {
            draft.registers[target].pointee = draft.registers[passed].pointee.clone();
        }
    }
    draft.count_uses().0
}

/// Makes the one reader of `target` read `source`, if it is near and `source` is unchanged there.
fn forward(
    block: &mut Block,
    index: usize,
    target: VariableId,
    source: Operand,
    accepts: impl Fn(Option<&Instruction>) -> bool,
) -> bool {
    let replace = |operand: &mut Operand, is_done: &mut bool| {
        if register(*operand) == target {
            (*operand, *is_done) = (source, true);
        }
    };
    let mut is_done = false;
    for (distance, statement) in block.statements[index + 1..].iter_mut().enumerate() {
        let instruction = &mut statement.instruction;
        if accepts(Some(instruction)) {
            instruction.for_each_operand_mut(|operand| replace(operand, &mut is_done));
        }
        let may_change = matches!(instruction, Instruction::Call { .. } | Instruction::Thread { .. })
            || instruction.targets().contains(&register(source));
        if is_done || may_change || distance == REACH {
            return is_done;
        }
    }
    if accepts(None) {
        block.terminator.for_each_operand_mut(|operand| replace(operand, &mut is_done));
    }
    is_done
}

fn has_index(instruction: Option<&Instruction>, index: VariableId) -> bool {
    matches!(instruction, Some(Instruction::Assign { value: Expression::Offset { indices, .. }, .. })
        if indices.iter().any(|(operand, _)| register(*operand) == index))
}
