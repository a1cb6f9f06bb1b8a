//! Marks where stack objects end, which a function's returns no longer show once it is inlined.

use cranelift_entity::EntitySet;
use ipsmp_ir::{
    BlockId, Expression, Function, Instruction, Operand, Statement, Storage, Terminator, Variable, VariableId,
};

use crate::graphs::blocks_on_cycles;

/// Afterwards each stack object has ended before its allocation runs again, in whatever loop inlining
/// puts that. The others have become [`Storage::RepeatedStack`], and the end of the last stands for that of all.
pub(crate) fn mark_ends(function: &mut Function) {
    let mut has_scope = EntitySet::new();
    has_scope.extend(function.instructions().filter_map(|instruction| match instruction {
        Instruction::EndLifetime(address) => address.as_variable(),
        _ => None,
    }));
    // The front end ends an object through a holder, where it may not have been made.
    for instruction in function.instructions() {
        if let Instruction::Assign { target, value: Expression::Copy(Operand::Variable(object)) } = *instruction
            && has_scope.contains(target)
        {
            has_scope.insert(object);
        }
    }
    let (repeated, mut ending_at_return) = (blocks_on_cycles(function), Vec::new());
    for id in function.blocks.keys() {
        // From the back, so that an insertion leaves the places of the others as they are.
        for index in (0..function.blocks[id].statements.len()).rev() {
            match &mut function.blocks[id].statements[index].instruction {
                Instruction::Allocate { target, storage: storage @ Storage::Stack, .. } => match *target {
                    target if has_scope.contains(target) => {}
                    target if id == function.entry => ending_at_return.push(target),
                    _ if repeated.contains(id) => {
                        *storage = Storage::RepeatedStack;
                        ending_at_return.push(hold(function, id, index));
                    }
                    _ => ending_at_return.push(hold(function, id, index)),
                },
                _ => continue,
            }
        }
    }
    for block in function.blocks.values_mut().filter(|block| matches!(block.terminator, Terminator::Return(_))) {
        let ends = ending_at_return.iter().map(|object| Instruction::EndLifetime((*object).into()));
        block.statements.extend(ends.map(|instruction| Statement { instruction, location: block.location }));
    }
}

/// A new variable that is null until this allocation runs. Its own target must not seem to be null anywhere.
fn hold(function: &mut Function, block: BlockId, index: usize) -> VariableId {
    let Statement { instruction, location } = &function.blocks[block].statements[index];
    let (object, location) = (instruction.targets()[0], *location);
    let Variable { ty, view, .. } = function.variables[object];
    let target = function.variables.push(Variable::temporary(ty, view));
    let copy =
        |value| Statement { instruction: Instruction::Assign { target, value: Expression::Copy(value) }, location };
    function.blocks[block].statements.insert(index + 1, copy(object.into()));
    function.blocks[function.entry].statements.push(copy(Operand::constant(0, ty.width())));
    target
}
