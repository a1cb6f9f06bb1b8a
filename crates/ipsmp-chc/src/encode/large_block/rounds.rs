//! Loops inside one large block, which goes round each for as long as its [`Bounds`] allow.

use ipsmp_ir::Block;
use ipsmp_ir::BlockId;
use ipsmp_term::Term;
use rustc_hash::FxHashMap;

use super::Executor;
use crate::encode::nesting::Nesting;

/// Decides how far loops are unwound.
pub trait Bounds {
    /// Whether to follow the executions that meet this condition into one more round. So far they have made `round`
    /// rounds, of which `choices` had a way out.
    fn goes_on(&mut self, condition: Term, round: usize, choices: usize) -> bool;

    /// Whether the loop with this head is to make one round, from any values of what it assigns. That covers all rounds.
    fn cuts(&self, head: &Block) -> bool;
}

pub(in crate::encode) struct Rounds<'a> {
    pub nesting: &'a Nesting,
    pub bounds: &'a mut dyn Bounds,
    /// Of the block that runs.
    pub rank: usize,
    pub loops: FxHashMap<BlockId, Progress>,
}

#[derive(Clone, Copy, Default)]
pub(in crate::encode) struct Progress {
    round: usize,
    choices: usize,
    /// How many paths waited behind the loop when its last round began.
    left: usize,
}

impl Executor<'_> {
    /// Where a path that goes to this block waits.
    pub(super) fn rank_of(&self, target: BlockId) -> usize {
        match &self.rounds {
            None => self.procedure.cut_points.rank(target),
            Some(rounds) if rounds.nesting.ranks[target] <= rounds.rank => rounds.nesting.latches[&target],
            Some(rounds) => rounds.nesting.ranks[target],
        }
    }

    fn forget_assigned(&mut self, ranks: std::ops::Range<usize>) {
        let Some(nesting) = self.rounds.as_ref().map(|rounds| rounds.nesting) else { return };
        let inside = self.function.blocks.iter().filter(|(id, _)| ranks.contains(&nesting.ranks[*id]));
        let statements = inside.flat_map(|(_, block)| &block.statements);
        let assigned: std::collections::BTreeSet<_> =
            statements.flat_map(|it| it.instruction.targets()).copied().collect();
        for variable in assigned.into_iter().filter(|it| self.procedure.liveness.crosses_blocks.contains(*it)) {
            self.write_unknown(variable, &self.function.variables[variable]);
        }
    }

    /// Returns whether the present path, which has waited at this rank, is followed into the block.
    pub(super) fn enter(&mut self, rank: usize, block: BlockId) -> bool {
        let Some(rounds) = &mut self.rounds else { return true };
        rounds.rank = rounds.nesting.ranks[block];
        let Some(&latch) = rounds.nesting.latches.get(&block) else { return true };
        if rounds.bounds.cuts(&self.function.blocks[block]) && rounds.nesting.is_entered_only_at_head(block) {
            if rank != latch {
                self.forget_assigned(rank..latch);
            }
            return rank != latch;
        }
        let goes_somewhere = |block: BlockId| {
            !matches!(
                self.function.blocks[block].terminator,
                ipsmp_ir::Terminator::Fail(_) | ipsmp_ir::Terminator::Unsupported(_)
            )
        };
        let behind = self.waiting.iter().filter(|(key, _)| key.0 > latch && goes_somewhere(key.1));
        let (left, progress) =
            (behind.map(|(_, arrivals)| arrivals.len()).sum(), rounds.loops.entry(block).or_default());
        if rank != latch {
            *progress = Progress { left, ..Progress::default() };
            return true;
        }
        *progress =
            Progress { round: progress.round + 1, choices: progress.choices + usize::from(left > progress.left), left };
        rounds.bounds.goes_on(self.result.paths.condition(self.path), progress.round, progress.choices)
    }
}
