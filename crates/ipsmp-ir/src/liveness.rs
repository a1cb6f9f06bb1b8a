//! Live variables: the backward data-flow analysis of Aho, Lam, Sethi and Ullman, *Compilers*, section 9.2.5.
//!
//! It walks back from the reads of 128 variables at a time, and only as far as one of them is live. So the
//! work is about the size of the answer. Blocks are plain numbers, so that linked code can use it too.

use std::collections::BinaryHeap;

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::{BlockId, ControlFlow, Function, Instruction, Operand, VariableId};

/// Where each variable is read and assigned. Record the blocks one after another, each in its own order.
pub struct Uses {
    /// The variables are numbered from this one on.
    first: usize,
    /// The blocks that read the value that it has on entering them.
    read_in: Vec<Vec<usize>>,
    assigned_in: Vec<Vec<usize>>,
}

/// For one block, a bit for each variable of a batch.
#[derive(Clone, Copy, Default)]
struct Masks {
    assigned: u128,
    live: u128,
    /// What its predecessors have been told.
    passed_on: u128,
}

impl Uses {
    /// Other variables than these are ignored.
    pub fn new(variables: std::ops::Range<usize>) -> Self {
        let empty = vec![Vec::new(); variables.len()];
        Self { first: variables.start, read_in: empty.clone(), assigned_in: empty }
    }

    pub fn read(&mut self, block: usize, operand: Operand) {
        if let Some(index) = operand.as_variable().and_then(|variable| self.index(variable))
            && self.assigned_in[index].last() != Some(&block)
        {
            self.read_in[index].push(block);
        }
    }

    pub fn assign(&mut self, block: usize, targets: &[VariableId]) {
        for target in targets {
            if let Some(index) = self.index(*target) {
                self.assigned_in[index].push(block);
            }
        }
    }

    /// Whether some block reads it before assigning it.
    pub fn crosses_blocks(&self, variable: VariableId) -> bool {
        self.index(variable).is_some_and(|index| !self.read_in[index].is_empty())
    }

    /// The variables that are live on entering each block that is wanted, in order. It is quickest if most
    /// edges lead to higher numbers.
    pub fn live_in(&self, predecessors: &[Vec<usize>], is_wanted: impl Fn(usize) -> bool) -> Vec<Vec<VariableId>> {
        let mut live_in = vec![Vec::new(); predecessors.len()];
        let mut masks = vec![Masks::default(); predecessors.len()];
        let read: Vec<usize> = (0..self.read_in.len()).filter(|index| !self.read_in[*index].is_empty()).collect();
        for batch in read.chunks(u128::BITS as usize) {
            for block in self.propagate(batch, predecessors, &mut masks) {
                let live = std::mem::take(&mut masks[block]).live;
                if live != 0 && is_wanted(block) {
                    let bits = (0..batch.len()).filter(|bit| live >> bit & 1 == 1);
                    live_in[block].extend(bits.map(|bit| VariableId::new(self.first + batch[bit])));
                }
            }
        }
        live_in
    }

    /// Returns the blocks whose masks it has changed, with repeats.
    fn propagate(&self, batch: &[usize], predecessors: &[Vec<usize>], masks: &mut [Masks]) -> Vec<usize> {
        let (mut touched, mut pending) = (Vec::new(), BinaryHeap::new());
        for (bit, &index) in batch.iter().enumerate() {
            self.assigned_in[index].iter().for_each(|block| masks[*block].assigned |= 1 << bit);
            self.read_in[index].iter().for_each(|block| masks[*block].live |= 1 << bit);
            touched.extend(&self.assigned_in[index]);
            pending.extend(self.read_in[index].iter().copied());
        }
        while let Some(block) = pending.pop() {
            let Masks { live, passed_on, .. } = masks[block];
            if live == passed_on {
                continue;
            }
            masks[block].passed_on = live;
            touched.push(block);
            for &earlier in &predecessors[block] {
                let news = live & !masks[earlier].assigned & !masks[earlier].live;
                masks[earlier].live |= news;
                pending.extend((news != 0).then_some(earlier));
            }
        }
        touched
    }

    fn index(&self, variable: VariableId) -> Option<usize> {
        variable.index().checked_sub(self.first).filter(|index| *index < self.read_in.len())
    }
}

impl Function {
    /// By the blocks' places in `flow`. Only the instructions that `count` read their operands.
    pub fn uses(&self, flow: &ControlFlow, count: impl Fn(&Instruction) -> bool) -> Uses {
        let mut uses = Uses::new(0..self.variables.len());
        for (rank, block) in flow.reverse_post_order.iter().map(|block| &self.blocks[*block]).enumerate() {
            for instruction in block.statements.iter().map(|statement| &statement.instruction) {
                if count(instruction) {
                    instruction.for_each_operand(|operand| uses.read(rank, operand));
                }
                uses.assign(rank, instruction.targets());
            }
            block.terminator.for_each_operand(|operand| uses.read(rank, operand));
        }
        uses
    }
}

impl ControlFlow {
    /// [`Uses::live_in`], for the result of [`Function::uses`].
    pub fn live_in(&self, uses: &Uses, is_wanted: impl Fn(BlockId) -> bool) -> SecondaryMap<BlockId, Vec<VariableId>> {
        let (blocks, ranks) = (&self.reverse_post_order, self.ranks());
        let earlier = |block: &BlockId| self.predecessors[*block].iter().map(|before| ranks[*before]).collect();
        let predecessors: Vec<_> = blocks.iter().map(earlier).collect();
        blocks.iter().copied().zip(uses.live_in(&predecessors, |rank| is_wanted(blocks[rank]))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_is_live_round_a_loop_until_it_is_assigned() {
        let [counter, limit, late] = [200, 201, 202].map(VariableId::new);
        let mut uses = Uses::new(200..203);
        uses.assign(0, &[counter]);
        [counter, limit].into_iter().for_each(|variable| uses.read(1, variable.into()));
        uses.assign(2, &[late]);
        uses.read(2, late.into());
        let live = uses.live_in(&[vec![], vec![0, 2], vec![1], vec![1]], |_| true);
        assert_eq!(live, [vec![limit], vec![counter, limit], vec![counter, limit], vec![]]);
        assert!(!uses.crosses_blocks(late));
    }
}
