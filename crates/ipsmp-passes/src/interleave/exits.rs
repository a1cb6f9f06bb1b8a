//! Ends the stack objects that a thread still has when it ends: its thread-local ones, and the locals of its open calls.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use ipsmp_ir::{
    BlockId, Function, Instruction, IntegerModel, Location, Operand, Program, ThreadStep, VariableId, View,
};

use crate::builder::Builder;

/// Once calls are inlined, so that a thread ends in the function that has made all its objects.
pub(crate) fn end_locals_with_threads(program: &mut Program) {
    if !program.specification.checks_accesses() {
        return;
    }
    for function in program.functions.values_mut() {
        let objects = alive_at_an_end(function);
        if !objects.is_empty() {
            *function = with_ends(function, &objects, (program.integers, program.pointer_width));
        }
    }
}

fn made_on_stack(instruction: &Instruction) -> Option<VariableId> {
    let Instruction::Allocate { target, storage, .. } = instruction else { return None };
    Some(*target).filter(|_| storage.is_on_stack())
}

/// By the targets of their allocations.
fn alive_at_an_end(function: &Function) -> BTreeSet<VariableId> {
    let mut at_start = SecondaryMap::<BlockId, Option<BTreeSet<VariableId>>>::new();
    let (mut waiting, mut found) = (vec![function.entry], BTreeSet::new());
    while let Some(id) = waiting.pop() {
        let mut alive = at_start[id].clone().unwrap_or_default();
        for statement in &function.blocks[id].statements {
            match &statement.instruction {
                Instruction::EndLifetime(Operand::Variable(object)) => _ = alive.remove(object),
                Instruction::Thread { step: ThreadStep::End, .. } => found.extend(&alive),
                other => alive.extend(made_on_stack(other)),
            }
        }
        for next in function.blocks[id].terminator.successors() {
            if at_start[next].as_ref().is_none_or(|known| !alive.is_subset(known)) {
                at_start[next].get_or_insert_default().extend(&alive);
                waiting.push(next);
            }
        }
    }
    found
}

fn with_ends(model: &Function, objects: &BTreeSet<VariableId>, (integers, width): (IntegerModel, u32)) -> Function {
    // Each is null until its object is made.
    let (mut function, mut holders) = (model.clone(), Vec::new());
    Builder::prepend(&mut function, (model.entry, Location::default()), |out| {
        for object in objects {
            let holder = out.temporary(width, View::Pointer);
            out.copy(holder, Operand::constant(0, width));
            holders.push((*object, holder));
        }
    });
    Builder::map_statements(&function, integers, |out, _, instruction| {
        if instruction.thread_step() == Some(ThreadStep::End) {
            for (_, holder) in &holders {
                out.emit(Instruction::EndLifetime((*holder).into()));
            }
        }
        out.emit(instruction.clone());
        if let Some((object, holder)) = holders.iter().find(|it| Some(it.0) == made_on_stack(instruction)) {
            out.copy(*holder, (*object).into());
        }
    })
}
