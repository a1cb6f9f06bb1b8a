//! Drops the blocks and variables that do nothing.

use std::mem;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use ipsmp_ir::{Block, BlockId, ControlFlow, Function, Operand, Terminator, VariableId};

/// Leaves only reachable blocks, each as long as it can be, numbered in reverse post-order.
/// Loop heads stay, with their positions. Returns how many branches went away.
pub(crate) fn tidy_blocks(function: &mut Function) -> usize {
    let lost_branches = skip_empty_blocks(function);
    let flow = ControlFlow::of(function);
    let placeholder = Block::empty(function.location, function.name.clone(), None);
    let mut blocks = PrimaryMap::<BlockId, Block>::new();
    let mut new_ids = SecondaryMap::<BlockId, Option<BlockId>>::with_capacity(function.blocks.len());
    for &id in &flow.reverse_post_order {
        let mut block = mem::replace(&mut function.blocks[id], placeholder.clone());
        let extended = match flow.predecessors[id][..] {
            [only] => new_ids[only].filter(|before| blocks[*before].terminator == Terminator::Jump(id)),
            _ => None,
        };
        new_ids[id] = extended.or(Some(blocks.next_key()));
        match extended.map(|before| &mut blocks[before]) {
            Some(before) => {
                before.statements.append(&mut block.statements);
                (before.terminator, before.location) = (block.terminator, block.location);
            }
            None => _ = blocks.push(block),
        }
    }
    for block in blocks.values_mut() {
        block.terminator.for_each_successor_mut(|next| *next = new_ids[*next].expect("successors are reachable"));
    }
    (function.blocks, function.entry) = (blocks, BlockId::new(0));
    lost_branches
}

fn skip_empty_blocks(function: &mut Function) -> usize {
    let flow = ControlFlow::of(function);
    let mut leads_to = SecondaryMap::<BlockId, Option<BlockId>>::with_capacity(function.blocks.len());
    let mut lost_branches = 0;
    for &id in flow.reverse_post_order.iter().rev() {
        let block = &mut function.blocks[id];
        if !flow.loop_heads.contains(id) && mem::take(&mut block.heads_source_loop) {
            function.folded_loops.push(block.start);
        }
        let (mut only, mut has_choice) = (None, false);
        block.terminator.for_each_successor_mut(|next| {
            *next = leads_to[*next].unwrap_or(*next);
            has_choice |= only.replace(*next).is_some_and(|other| other != *next);
        });
        let Some(next) = only.filter(|_| !has_choice) else { continue };
        lost_branches += usize::from(block.terminator != Terminator::Jump(next));
        block.terminator = Terminator::Jump(next);
        if block.statements.is_empty() && !flow.loop_heads.contains(id) {
            leads_to[id] = Some(next);
        }
    }
    lost_branches
}

pub(super) fn drop_unused_variables(function: &mut Function) {
    let old = mem::take(&mut function.variables);
    let mut new_ids = SecondaryMap::<VariableId, Option<VariableId>>::with_capacity(old.len());
    let mut rename = |variable: &mut VariableId| {
        *variable = *new_ids[*variable].get_or_insert_with(|| function.variables.push(old[*variable].clone()));
    };
    function.parameters.iter_mut().for_each(&mut rename);
    for block in function.blocks.values_mut() {
        for statement in &mut block.statements {
            statement.instruction.for_each_operand_mut(|operand| in_variable(operand, &mut rename));
            statement.instruction.targets_mut().iter_mut().for_each(&mut rename);
        }
        block.terminator.for_each_operand_mut(|operand| in_variable(operand, &mut rename));
    }
}

fn in_variable(operand: &mut Operand, change: impl FnOnce(&mut VariableId)) {
    if let Operand::Variable(variable) = operand {
        change(variable);
    }
}
