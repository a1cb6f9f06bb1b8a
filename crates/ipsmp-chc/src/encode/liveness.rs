//! The variables whose values matter at each cut point.

use cranelift_entity::{EntitySet, SecondaryMap};
use ipsmp_ir::{BlockId, ControlFlow, Function, Instruction, Operand, VariableId};

use super::cut_points::CutPoints;

pub(super) struct Liveness {
    /// In order. Filled only for cut points.
    pub at: SecondaryMap<BlockId, Vec<VariableId>>,
    /// Read in some block before that block assigns them. The others need no merging.
    pub crosses_blocks: EntitySet<VariableId>,
}

impl Liveness {
    /// Walks back from each variable's reads, so the cost is the total length of all live ranges.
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
        let mut last_live: SecondaryMap<BlockId, Option<VariableId>> = SecondaryMap::new();
        let mut last_assigned = last_live.clone();
        for (variable, pending) in read_in.iter_mut() {
            for block in &assigned_in[variable] {
                last_assigned[*block] = Some(variable);
            }
            while let Some(block) = pending.pop() {
                if last_live[block].replace(variable) == Some(variable) {
                    continue;
                }
                if cuts.contains(block) {
                    at[block].push(variable);
                }
                pending.extend(
                    flow.predecessors[block].iter().filter(|earlier| last_assigned[**earlier] != Some(variable)),
                );
            }
        }
        Self { at, crosses_blocks }
    }
}
