//! The order, the edges and the loops of a control-flow graph.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::{BlockId, Function};

/// What one depth-first search from the entry finds. Blocks that it cannot reach appear nowhere.
#[derive(Clone, Debug)]
pub struct ControlFlow {
    /// Every edge goes forward in this order, except those that close a cycle at a loop head.
    pub reverse_post_order: Vec<BlockId>,
    /// One entry for each edge, so with repeats.
    pub predecessors: SecondaryMap<BlockId, Vec<BlockId>>,
    /// The targets of back edges. Every cycle has one, in irreducible graphs too.
    pub loop_heads: EntitySet<BlockId>,
}

impl ControlFlow {
    pub fn of(function: &Function) -> Self {
        let mut flow = Self {
            reverse_post_order: Vec::new(),
            predecessors: SecondaryMap::with_capacity(function.blocks.len()),
            loop_heads: EntitySet::new(),
        };
        let mut progress = SecondaryMap::<BlockId, Progress>::with_capacity(function.blocks.len());
        progress[function.entry] = Progress::Open;
        // Taking successors from the back leaves them in source order in the result.
        let mut stack = vec![(function.entry, function.blocks[function.entry].terminator.successors())];
        while let Some((block, waiting)) = stack.last_mut() {
            let Some(next) = waiting.pop() else {
                progress[*block] = Progress::Closed;
                flow.reverse_post_order.push(*block);
                stack.pop();
                continue;
            };
            flow.predecessors[next].push(*block);
            match progress[next] {
                Progress::Unseen => {
                    progress[next] = Progress::Open;
                    stack.push((next, function.blocks[next].terminator.successors()));
                }
                Progress::Open => _ = flow.loop_heads.insert(next),
                Progress::Closed => {}
            }
        }
        flow.reverse_post_order.reverse();
        flow
    }

    /// The place of each block in `reverse_post_order`.
    pub fn ranks(&self) -> SecondaryMap<BlockId, usize> {
        self.reverse_post_order.iter().enumerate().map(|(rank, block)| (*block, rank)).collect()
    }
}

#[derive(Clone, Copy, Default)]
enum Progress {
    #[default]
    Unseen,
    Open,
    Closed,
}
