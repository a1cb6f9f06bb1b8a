//! Which definition each read sees: SSA form as a query, so that variables keep their names.
//!
//! The *points* of a function are numbered along its dominator tree: for each block its start, its
//! statements and its terminator. So the points that a block dominates are one range.

use cranelift_entity::{EntityRef, SecondaryMap};
use ipsmp_ir::{BlockId, Function, VariableId};

use super::dominators::Dominators;
use crate::groups::Groups;

/// The point of an assigning statement, [`ON_ENTRY`], or a number past all points for a [`Merge`].
pub(super) type Definition = usize;

pub(super) const ON_ENTRY: Definition = 0;

/// Definitions of `variable` meet at the start of `block`.
#[derive(Clone, Copy)]
pub(super) struct Merge {
    pub(super) block: BlockId,
    pub(super) variable: VariableId,
}

pub(super) struct Definitions {
    dominators: Dominators,
    ranges: Vec<PointRange>,
    block_at: Vec<BlockId>,
    assignments: Groups<usize>,
    merges: Vec<Merge>,
    /// For the variables that needed it: from which point on each definition is the one in force.
    timelines: SecondaryMap<VariableId, Vec<(usize, Definition)>>,
    last_merged: Vec<Option<VariableId>>,
}

#[derive(Clone, Copy, Default)]
struct PointRange {
    start: usize,
    terminator: usize,
    /// Past all that the block dominates.
    end: usize,
}

impl Definitions {
    /// The blocks must be tidy. Operands may change afterwards, but not targets or edges.
    pub(super) fn of(function: &Function) -> Self {
        let dominators = Dominators::of(function);
        let ranges = number_points(function, &dominators.parents);
        let mut block_at = vec![function.entry; ranges[0].end];
        for (id, range) in function.blocks.keys().zip(&ranges) {
            block_at[range.start..=range.terminator].fill(id);
        }
        let mut assignments = Vec::with_capacity(block_at.len());
        for (point, block) in block_at.iter().enumerate() {
            let index = point.wrapping_sub(ranges[block.index()].start + 1);
            if let Some(statement) = function.blocks[*block].statements.get(index) {
                assignments.extend(statement.instruction.targets().iter().map(|target| (target.index(), point)));
            }
        }
        Self {
            assignments: Groups::new(function.variables.len(), &assignments),
            last_merged: vec![None; ranges.len()],
            dominators,
            ranges,
            block_at,
            merges: Vec::new(),
            timelines: SecondaryMap::new(),
        }
    }

    /// All definitions found so far are below this.
    pub(super) fn count(&self) -> usize {
        self.block_at.len() + self.merges.len()
    }

    /// The point of a block's first statement. The others follow, and then the terminator.
    pub(super) fn first_point(&self, block: BlockId) -> usize {
        self.ranges[block.index()].start + 1
    }

    /// The block of a point that is not a start, and the index in it.
    pub(super) fn locate(&self, point: usize) -> (BlockId, usize) {
        (self.block_at[point], point - self.first_point(self.block_at[point]))
    }

    pub(super) fn as_merge(&self, definition: Definition) -> Option<Merge> {
        Some(self.merges[definition.checked_sub(self.block_at.len())?])
    }

    pub(super) fn immediate_dominator(&self, block: BlockId) -> BlockId {
        BlockId::new(self.dominators.parents[block.index()])
    }

    /// Whether a loop head may lie between a definition and the end of a block that it reaches.
    pub(super) fn may_cross_loop_head(&self, definition: Definition, block: BlockId) -> bool {
        let first = self
            .as_merge(definition)
            .map_or_else(|| self.block_at[definition].index() + 1, |merge| merge.block.index());
        let heads = &self.dominators.loop_heads;
        heads.get(heads.partition_point(|head| *head < first)).is_some_and(|head| *head <= block.index())
    }

    /// What flows into a merge from each predecessor.
    pub(super) fn incoming(&mut self, merge: Merge) -> Vec<(BlockId, Definition)> {
        let predecessors = self.dominators.predecessors[merge.block.index()].to_vec();
        let at_end = |block| (BlockId::new(block), self.reaching(merge.variable, self.ranges[block].terminator));
        predecessors.into_iter().map(at_end).collect()
    }

    pub(super) fn reaching(&mut self, variable: VariableId, point: usize) -> Definition {
        let assignments = &self.assignments[variable.index()];
        if assignments.is_empty() {
            return ON_ENTRY;
        }
        if let Some(&last) = assignments[..assignments.partition_point(|at| *at < point)].last() {
            let range = self.range_at(last);
            if point <= range.terminator || (assignments.len() == 1 && point < range.end) {
                return last;
            }
        }
        if self.timelines[variable].is_empty() {
            self.timelines[variable] = self.timeline(variable);
        }
        let timeline = &self.timelines[variable];
        timeline[timeline.partition_point(|(from, _)| *from <= point) - 1].1
    }

    fn range_at(&self, point: usize) -> PointRange {
        self.ranges[self.block_at[point].index()]
    }

    fn timeline(&mut self, variable: VariableId) -> Vec<(usize, Definition)> {
        let mut definitions: Vec<_> = self.assignments[variable.index()].iter().map(|at| (*at, *at)).collect();
        let mut waiting: Vec<_> = definitions.iter().map(|(at, _)| self.block_at[*at].index()).collect();
        waiting.dedup();
        while let Some(block) = waiting.pop() {
            for &join in &self.dominators.frontiers[block] {
                if self.last_merged[join].replace(variable) != Some(variable) {
                    definitions.push((self.ranges[join].start, self.block_at.len() + self.merges.len()));
                    self.merges.push(Merge { block: BlockId::new(join), variable });
                    waiting.push(join);
                }
            }
        }
        definitions.sort_unstable();
        let mut timeline = vec![(0, ON_ENTRY)];
        let mut in_force = vec![(usize::MAX, ON_ENTRY)];
        let mut remaining = definitions.into_iter().peekable();
        loop {
            let (end, _) = in_force[in_force.len() - 1];
            if let Some((at, definition)) = remaining.next_if(|(at, _)| *at < end) {
                in_force.push((self.range_at(at).end, definition));
                timeline.push((at + 1, definition));
            } else {
                in_force.pop();
                let Some((_, outer)) = in_force.last() else { return timeline };
                timeline.push((end, *outer));
            }
        }
    }
}

fn number_points(function: &Function, parents: &[usize]) -> Vec<PointRange> {
    let own: Vec<_> = function.blocks.values().map(|block| block.statements.len() + 2).collect();
    let mut dominated = own.clone();
    for block in (1..own.len()).rev() {
        dominated[parents[block]] += dominated[block];
    }
    // Each range first grows to hold the block, and then each of its children.
    let mut ranges = vec![PointRange::default(); own.len()];
    for block in 0..own.len() {
        let start = ranges[parents[block]].end;
        ranges[parents[block]].end += dominated[block];
        ranges[block] = PointRange { start, terminator: start + own[block] - 1, end: start + own[block] };
    }
    ranges
}
