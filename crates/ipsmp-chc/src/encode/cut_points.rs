//! Where a function is cut into acyclic regions.

use cranelift_entity::{EntitySet, SecondaryMap};
use ipsmp_ir::{BlockId, ControlFlow, Function};

/// A block that more regions reach is cut too. Otherwise a row of optional loops would be quadratic.
const MOST_REGIONS_OF_A_BLOCK: usize = 4;

pub(super) struct CutPoints {
    /// The entry first.
    pub blocks: Vec<BlockId>,
    is_cut: EntitySet<BlockId>,
    ranks: SecondaryMap<BlockId, usize>,
}

impl CutPoints {
    pub fn of(function: &Function, flow: &ControlFlow) -> Self {
        let ranks = flow.ranks();
        let mut cuts = Self { blocks: Vec::new(), is_cut: EntitySet::new(), ranks };
        let mut regions: SecondaryMap<BlockId, Vec<BlockId>> = SecondaryMap::new();
        for &block in &flow.reverse_post_order {
            let mut own = std::mem::take(&mut regions[block]);
            let successors = function.blocks[block].terminator.successors();
            let is_crowded = own.len() > MOST_REGIONS_OF_A_BLOCK && !successors.is_empty();
            if block == function.entry || flow.loop_heads.contains(block) || is_crowded {
                cuts.blocks.push(block);
                cuts.is_cut.insert(block);
                own = vec![block];
            }
            for successor in successors {
                let theirs = &mut regions[successor];
                for region in &own {
                    if theirs.len() <= MOST_REGIONS_OF_A_BLOCK && !theirs.contains(region) {
                        theirs.push(*region);
                    }
                }
            }
        }
        cuts
    }

    pub fn contains(&self, block: BlockId) -> bool {
        self.is_cut.contains(block)
    }

    /// Within a region, every edge leads to a higher rank.
    pub fn rank(&self, block: BlockId) -> usize {
        self.ranks[block]
    }
}
