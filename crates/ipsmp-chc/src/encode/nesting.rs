//! An order of the blocks in which each loop is finished before what follows it: a weak topological order.
//!
//! See Bourdoncle, "Efficient Chaotic Iteration Strategies with Widenings", FMPA 1993.

use cranelift_entity::SecondaryMap;
use ipsmp_ir::{BlockId, ControlFlow, Function};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Nesting {
    pub ranks: SecondaryMap<BlockId, usize>,
    /// For the head of each loop, a rank just after all of its blocks.
    pub latches: FxHashMap<BlockId, usize>,
    /// The heads of the loops that a jump enters elsewhere.
    irreducible: Vec<BlockId>,
}

enum Pending {
    /// Blocks of which each reaches each other, in reverse post-order.
    Component(Vec<BlockId>),
    Latch(BlockId),
}

impl Nesting {
    pub fn of(function: &Function, flow: &ControlFlow) -> Self {
        let (mut nesting, mut pending) = (Self::default(), components(function, &flow.reverse_post_order));
        for rank in 0.. {
            match pending.pop() {
                None => break,
                Some(Pending::Latch(head)) => _ = nesting.latches.insert(head, rank),
                Some(Pending::Component(blocks)) => {
                    let head = blocks[0];
                    nesting.ranks[head] = rank;
                    if blocks.len() > 1 || flow.predecessors[head].contains(&head) {
                        pending.push(Pending::Latch(head));
                        pending.extend(components(function, &blocks[1..]));
                    }
                }
            }
        }
        let is_inside = |head: BlockId, block: BlockId| {
            (nesting.ranks[head]..nesting.latches[&head]).contains(&nesting.ranks[block])
        };
        let is_irreducible = |head: &BlockId| {
            let mut others = flow.reverse_post_order.iter().filter(|block| *block != head && is_inside(*head, **block));
            others.any(|block| flow.predecessors[*block].iter().any(|from| !is_inside(*head, *from)))
        };
        Self { irreducible: nesting.latches.keys().copied().filter(is_irreducible).collect(), ..nesting }
    }

    pub fn is_entered_only_at_head(&self, head: BlockId) -> bool {
        !self.irreducible.contains(&head)
    }
}

/// The last comes first. The blocks must be in reverse post-order, which then orders the components by their heads.
fn components(function: &Function, blocks: &[BlockId]) -> Vec<Pending> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: FxHashMap<BlockId, NodeIndex> = blocks.iter().map(|block| (*block, graph.add_node(()))).collect();
    for block in blocks {
        for next in function.blocks[*block].terminator.successors().iter().filter_map(|next| nodes.get(next)) {
            graph.add_edge(nodes[block], *next, ());
        }
    }
    let mut components = petgraph::algo::kosaraju_scc(&graph);
    for component in &mut components {
        component.sort_unstable();
    }
    components.sort_unstable_by_key(|component| std::cmp::Reverse(component[0]));
    components
        .into_iter()
        .map(|nodes| Pending::Component(nodes.iter().map(|node| blocks[node.index()]).collect()))
        .collect()
}
