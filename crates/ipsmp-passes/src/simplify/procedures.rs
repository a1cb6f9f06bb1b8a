//! Drops the functions that are not called, and the parameters that are not read.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use ipsmp_ir::{Callee, Function, FunctionId, Instruction, Operand, Program};

use crate::graphs::{CallGraph, instructions};

/// Only for the flat form, where functions have no addresses.
pub(crate) fn trim_procedures(program: &mut Program) {
    let called = CallGraph::of(program).post_order;
    let new_ids: SecondaryMap<_, _> = called.iter().enumerate().map(|(new, old)| (*old, new)).collect();
    let mut old: Vec<_> = std::mem::take(&mut program.functions).into_iter().map(|(_, body)| Some(body)).collect();
    program.functions = called.iter().filter_map(|id| old[id.index()].take()).collect();
    program.entry = FunctionId::new(new_ids[program.entry]);
    let read: Vec<_> = program.functions.values().map(parameters_read).collect();
    for (id, function) in &mut program.functions {
        keep(&mut function.parameters, &read[id.index()]);
        for statement in function.blocks.values_mut().flat_map(|block| &mut block.statements) {
            if let Instruction::Call { callee: Callee::Direct(callee), arguments, .. } = &mut statement.instruction {
                *callee = FunctionId::new(new_ids[*callee]);
                keep(arguments, &read[callee.index()]);
            }
        }
    }
}

fn parameters_read(function: &Function) -> Vec<bool> {
    let mut read = EntitySet::new();
    let mut note = |operand: Operand| read.extend(operand.as_variable());
    instructions(function).for_each(|instruction| instruction.for_each_operand(&mut note));
    function.blocks.values().for_each(|block| block.terminator.for_each_operand(&mut note));
    function.parameters.iter().map(|parameter| read.contains(*parameter)).collect()
}

fn keep<T>(items: &mut Vec<T>, is_kept: &[bool]) {
    let mut is_kept = is_kept.iter();
    items.retain(|_| is_kept.next() == Some(&true));
}
