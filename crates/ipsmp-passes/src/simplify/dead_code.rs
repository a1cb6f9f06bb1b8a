//! Removes assignments that nothing depends on.

use ipsmp_ir::{Expression, Function, InputId, Instruction, IntegerModel, Operand, VariableId};

use super::definitions::{Definition, Definitions, ON_ENTRY};

/// Inputs and notes stay. Returns the sites whose choices matter here.
pub(super) fn remove_dead_code(
    function: &mut Function,
    definitions: &mut Definitions,
    integers: IntegerModel,
) -> Vec<InputId> {
    let needed = find_needed(function, definitions, integers);
    let is_needed = |definition: Definition| needed.get(definition) == Some(&true);
    let mut used_sites = Vec::new();
    for (id, block) in &mut function.blocks {
        let mut points = definitions.first_point(id)..;
        block.statements.retain_mut(|statement| {
            let point = points.next().unwrap_or_default();
            match &mut statement.instruction {
                Instruction::Input { site, .. } => used_sites.extend(is_needed(point).then_some(*site)),
                Instruction::NoteContents { site, cells } => {
                    cells.retain(|cell| is_needed(definitions.reaching(cell.value, point)));
                    used_sites.extend(cells.first().map(|_| *site));
                }
                Instruction::Assign { target, value } if is_copy_of(value, *target) => return false,
                removed if !is_needed(point) => {
                    removed.targets().iter().for_each(|target| function.variables[*target].may_be_stale = true);
                    return false;
                }
                _ => {}
            }
            true
        });
    }
    used_sites
}

fn is_copy_of(value: &Expression, variable: VariableId) -> bool {
    matches!(value, Expression::Copy(Operand::Variable(source)) if *source == variable)
}

fn find_needed(function: &Function, definitions: &mut Definitions, integers: IntegerModel) -> Vec<bool> {
    let mut waiting = Vec::new();
    for (id, block) in &function.blocks {
        let first = definitions.first_point(id);
        let steps = (first..).zip(&block.statements);
        waiting.extend(steps.filter(|(_, step)| has_effect(&step.instruction, integers)).map(|(point, _)| point));
        waiting.push(first + block.statements.len());
    }
    let mut needed = Vec::new();
    while let Some(definition) = waiting.pop() {
        needed.resize(definitions.count(), false);
        if std::mem::replace(&mut needed[definition], true) || definition == ON_ENTRY {
            continue;
        }
        if let Some(merge) = definitions.as_merge(definition) {
            waiting.extend(definitions.incoming(merge).iter().map(|(_, incoming)| incoming));
            continue;
        }
        let (id, index) = definitions.locate(definition);
        let read = |operand: Operand| {
            waiting.extend(operand.as_variable().map(|variable| definitions.reaching(variable, definition)));
        };
        match function.blocks[id].statements.get(index).map(|statement| &statement.instruction) {
            // A note does not keep its cells alive.
            Some(Instruction::NoteContents { cells, .. }) => {
                cells.iter().filter_map(|cell| Some(cell.elements?.first)).for_each(read);
            }
            Some(instruction) => instruction.for_each_operand(read),
            None => function.blocks[id].terminator.for_each_operand(read),
        }
    }
    needed
}

/// A note of contents stays as long as its site does.
fn has_effect(instruction: &Instruction, integers: IntegerModel) -> bool {
    let effects = instruction.effects(integers);
    !effects.is_removable() || effects.is_note && effects.input.is_some()
}
