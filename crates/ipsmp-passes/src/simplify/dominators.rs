//! Dominators and their frontiers (Cooper, Harvey and Kennedy), for blocks numbered in reverse post-order.

use cranelift_entity::EntityRef;
use ipsmp_ir::Function;

use crate::groups::Groups;

pub(super) struct Dominators {
    pub(super) predecessors: Groups<usize>,
    /// The immediate dominator of each block; the entry is its own.
    pub(super) parents: Vec<usize>,
    pub(super) frontiers: Groups<usize>,
    /// In order.
    pub(super) loop_heads: Vec<usize>,
}

impl Dominators {
    pub(super) fn of(function: &Function) -> Self {
        let count = function.blocks.len();
        // The latest predecessor comes first, so that a join of many climbs the tree only once.
        let mut edges = Vec::new();
        for (id, block) in function.blocks.iter().rev() {
            edges.extend(block.terminator.successors().iter().map(|next| (next.index(), id.index())));
        }
        let predecessors = Groups::new(count, &edges);
        let parents = immediate_dominators(count, &predecessors);
        let mut frontiers = Vec::new();
        let mut last_join = vec![0; count];
        for join in 1..count {
            for mut runner in predecessors[join].iter().copied() {
                while runner != parents[join] && last_join[runner] != join {
                    last_join[runner] = join;
                    frontiers.push((runner, join));
                    runner = parents[runner];
                }
            }
        }
        let loop_heads = (1..count).filter(|block| predecessors[*block][0] >= *block).collect();
        Self { predecessors, parents, loop_heads, frontiers: Groups::new(count, &frontiers) }
    }
}

fn immediate_dominators(count: usize, predecessors: &Groups<usize>) -> Vec<usize> {
    const UNKNOWN: usize = usize::MAX;
    let mut parents = vec![UNKNOWN; count];
    parents[0] = 0;
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for block in 1..count {
            let known = predecessors[block].iter().copied().filter(|before| parents[*before] != UNKNOWN);
            let common = known.reduce(|mut first, mut second| {
                while first != second {
                    (first, second) = (parents[first.max(second)], first.min(second));
                }
                first
            });
            let parent = common.expect("a predecessor comes earlier in reverse post-order");
            has_changed |= std::mem::replace(&mut parents[block], parent) != parent;
        }
    }
    parents
}
