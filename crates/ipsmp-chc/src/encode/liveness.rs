//! The variables whose values matter at each cut point.

use cranelift_entity::{EntitySet, SecondaryMap};
use ipsmp_ir::{BlockId, ControlFlow, Function, IntegerModel, VariableId};

use super::cut_points::CutPoints;

pub(super) struct Liveness {
    /// In order. Filled only for cut points.
    pub at: SecondaryMap<BlockId, Vec<VariableId>>,
    /// Read in some block before that block assigns them. The others need no merging.
    pub crosses_blocks: EntitySet<VariableId>,
}

impl Liveness {
    /// A note reads what is at hand, but keeps nothing alive across a cut point.
    pub fn of(function: &Function, flow: &ControlFlow, cuts: &CutPoints, integers: IntegerModel) -> Self {
        let (all, mut crosses_blocks) = (function.uses(flow, |_| true), EntitySet::new());
        crosses_blocks.extend(function.variables.keys().filter(|variable| all.crosses_blocks(*variable)));
        let real = function.uses(flow, |instruction| !instruction.effects(integers).is_note);
        Self { at: flow.live_in(&real, |block| cuts.contains(block)), crosses_blocks }
    }
}
