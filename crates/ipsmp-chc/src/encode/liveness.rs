//! The variables whose values matter at each cut point.

use std::collections::BinaryHeap;

use cranelift_entity::{EntitySet, SecondaryMap};
use ipsmp_ir::{BlockId, ControlFlow, Function, Instruction, Operand, VariableId};

use super::cut_points::CutPoints;

pub(super) struct Liveness {
    /// In order. Filled only for cut points.
    pub at: SecondaryMap<BlockId, Vec<VariableId>>,
    /// Read in some block before that block assigns them. The others need no merging.
    pub crosses_blocks: EntitySet<VariableId>,
}

/// For one block, a bit for each variable of a batch.
#[derive(Clone, Copy, Default)]
struct Masks {
    assigned: u128,
    live: u128,
    /// What its predecessors have been told.
    passed_on: u128,
}

impl Liveness {
    /// Walks back from the reads of 128 variables at a time, and only as far as one of them is live.
    pub fn of(function: &Function, flow: &ControlFlow, cuts: &CutPoints) -> Self {
        let mut read_in: SecondaryMap<VariableId, Vec<BlockId>> = SecondaryMap::new();
        let mut assigned_in: SecondaryMap<VariableId, Vec<BlockId>> = SecondaryMap::new();
        let mut crosses_blocks = EntitySet::new();
        for &block in &flow.reverse_post_order {
            let mut read = |operand: Operand, assigned_in: &SecondaryMap<VariableId, Vec<BlockId>>, matters: bool| {
                if let Some(variable) =
                    operand.as_variable().filter(|variable| assigned_in[*variable].last() != Some(&block))
                {
                    crosses_blocks.insert(variable);
                    read_in[variable].extend(matters.then_some(block));
                }
            };
            for statement in &function.blocks[block].statements {
                let is_note = matches!(
                    statement.instruction,
                    Instruction::NotePredicate { .. } | Instruction::NoteContents { .. }
                );
                statement.instruction.for_each_operand(|operand| read(operand, &assigned_in, !is_note));
                for target in statement.instruction.targets() {
                    assigned_in[*target].push(block);
                }
            }
            function.blocks[block].terminator.for_each_operand(|operand| read(operand, &assigned_in, true));
        }

        let mut at: SecondaryMap<BlockId, Vec<VariableId>> = SecondaryMap::new();
        let ranks = flow.ranks();
        let mut masks = vec![Masks::default(); flow.reverse_post_order.len()];
        let read: Vec<VariableId> = read_in.keys().filter(|variable| !read_in[*variable].is_empty()).collect();
        for batch in read.chunks(u128::BITS as usize) {
            let mut touched = Vec::new();
            let mut pending = BinaryHeap::new();
            for (bit, &variable) in batch.iter().enumerate() {
                for rank in assigned_in[variable].iter().map(|block| ranks[*block]) {
                    masks[rank].assigned |= 1 << bit;
                    touched.push(rank);
                }
                for rank in read_in[variable].iter().map(|block| ranks[*block]) {
                    masks[rank].live |= 1 << bit;
                    pending.push(rank);
                }
            }
            while let Some(rank) = pending.pop() {
                let Masks { live, passed_on, .. } = masks[rank];
                if live == passed_on {
                    continue;
                }
                masks[rank].passed_on = live;
                touched.push(rank);
                for earlier in flow.predecessors[flow.reverse_post_order[rank]].iter().map(|block| ranks[*block]) {
                    let news = live & !masks[earlier].assigned & !masks[earlier].live;
                    masks[earlier].live |= news;
                    pending.extend((news != 0).then_some(earlier));
                }
            }
            for rank in touched {
                let (block, live) = (flow.reverse_post_order[rank], std::mem::take(&mut masks[rank]).live);
                if live != 0 && cuts.contains(block) {
                    at[block].extend((0..batch.len()).filter(|bit| live >> bit & 1 == 1).map(|bit| batch[bit]));
                }
            }
        }
        Self { at, crosses_blocks }
    }
}
