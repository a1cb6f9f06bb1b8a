//! What the entry function does with a pointer parameter.

use cranelift_entity::PrimaryMap;
use ipsmp_ir::{
    AccessKind, Callee, Expression, Function, FunctionId, Instruction, IntegerModel, Mark, Operand, Subject,
    Terminator, VariableId,
};
use rustc_hash::FxHashSet;

const MOST_CELLS: i64 = 16;

/// How many of a vector's first cells the function may read, if it does nothing else with the vector.
pub fn cells_read(function: &Function, vector: VariableId) -> Option<i64> {
    let stride = i64::from(function.variables[vector].ty.width() / 8);
    let (mut seen, mut waiting, mut cells) = (FxHashSet::default(), vec![(vector, 0)], 0);
    while let Some((variable, offset)) = waiting.pop() {
        if !(0..MOST_CELLS * stride).contains(&offset) || offset % stride != 0 {
            return None;
        }
        if !seen.insert((variable, offset)) {
            continue;
        }
        for instruction in function.instructions().filter(|instruction| reads(instruction, variable.into())) {
            match instruction {
                Instruction::Assign { value: Expression::Compare { .. }, .. }
                | Instruction::Note { subject: Subject::Alignment(_), .. } => {}
                Instruction::Assign { target, value: Expression::Copy(_) } => waiting.push((*target, offset)),
                Instruction::Assign { target, value: Expression::Offset { bytes, indices, .. } }
                    if indices.is_empty() =>
                {
                    waiting.push((*target, offset.checked_add(*bytes)?));
                }
                Instruction::Load { target, .. } if i64::from(function.variables[*target].ty.width() / 8) == stride => {
                    cells = cells.max(offset / stride + 1);
                }
                _ => return None,
            }
        }
        if returns(function, variable.into()) {
            return None;
        }
    }
    Some(cells)
}

/// A pointer that is only compared needs no object, and may then be equal to any other.
pub fn may_be_dereferenced(
    functions: &PrimaryMap<FunctionId, Function>,
    entry: FunctionId,
    parameter: VariableId,
) -> bool {
    let (mut seen, mut waiting) = (FxHashSet::default(), vec![(entry, parameter)]);
    while let Some((id, variable)) = waiting.pop() {
        if !seen.insert((id, variable)) {
            continue;
        }
        let (function, pointer) = (&functions[id], Operand::from(variable));
        for instruction in function.instructions().filter(|instruction| reads(instruction, pointer)) {
            match instruction {
                Instruction::Assign { value: Expression::Compare { .. }, .. } => {}
                Instruction::Assign { target, .. } => waiting.push((id, *target)),
                Instruction::Call { callee: Callee::Direct(callee), arguments, .. } => {
                    let passed = arguments.iter().zip(&functions[*callee].parameters).filter(|it| *it.0 == pointer);
                    waiting.extend(passed.map(|(_, parameter)| (*callee, *parameter)));
                }
                Instruction::Call { arguments, .. } if arguments.contains(&pointer) => return true,
                Instruction::Note {
                    subject: Subject::Mark(Mark::Record | Mark::Member | Mark::Row | Mark::Escape),
                    ..
                } => {}
                Instruction::Note { .. } => return true,
                _ if instruction.effects(IntegerModel::Machine).accesses().any(|it| it.kind != AccessKind::Havoc) => {
                    return true;
                }
                _ => {}
            }
        }
        if id != entry && returns(function, pointer) {
            return true;
        }
    }
    false
}

fn reads(instruction: &Instruction, value: Operand) -> bool {
    let mut is_read = false;
    instruction.for_each_operand(|operand| is_read |= operand == value);
    is_read
}

fn returns(function: &Function, value: Operand) -> bool {
    function
        .blocks
        .values()
        .any(|block| matches!(&block.terminator, Terminator::Return(values) if values.contains(&value)))
}
