//! Which local registers still matter at a statement. Each answer is computed when first asked for.

use std::ops::Range;

use ipsmp_ir::{Operand, VariableId};
use rustc_hash::FxHashSet;

use super::{Action, Address, Code, Routine, register};

impl Code<'_> {
    /// The locals that may be read from this statement on, before they are assigned; in order.
    pub fn live_before(&self, address: Address) -> &[VariableId] {
        self.live[address as usize].get_or_init(|| {
            let routine = &self.routines[self.statements[address as usize].function];
            let live_in = routine.live_in.get_or_init(|| self.live_at_block_starts(routine));
            let block = routine.block_of(address);
            let successors = self.successors(routine, block);
            let mut live: FxHashSet<VariableId> =
                successors.into_iter().flat_map(|next| &live_in[next]).copied().collect();
            for statement in self.statements[address as usize..routine.span(block).end].iter().rev() {
                for target in statement.action.targets() {
                    live.remove(target);
                }
                statement.action.for_each_operand(|operand| live.extend(routine.local(operand)));
            }
            let mut live: Vec<_> = live.into_iter().collect();
            live.sort_unstable();
            live.into()
        })
    }

    /// The caller's locals that must survive the call at this address.
    pub fn kept_across(&self, call: Address) -> &[VariableId] {
        self.kept[call as usize].get_or_init(|| {
            let results = self.statements[call as usize].action.targets();
            self.live_before(call + 1).iter().copied().filter(|local| !results.contains(local)).collect()
        })
    }

    /// Follows one local at a time back from its uses, so the work is the size of the answer.
    fn live_at_block_starts(&self, routine: &Routine) -> Vec<Vec<VariableId>> {
        let block_count = routine.blocks.len() - 1;
        let index = |local: VariableId| (local.as_u32() - routine.locals.start) as usize;
        let mut predecessors = vec![Vec::new(); block_count];
        let mut readers = vec![Vec::new(); routine.locals.len()];
        let mut writers = vec![Vec::new(); routine.locals.len()];
        for block in 0..block_count {
            self.successors(routine, block).into_iter().for_each(|next| predecessors[next].push(block));
            for statement in &self.statements[routine.span(block)] {
                statement.action.for_each_operand(|operand| {
                    if let Some(local) = routine.local(operand).filter(|it| writers[index(*it)].last() != Some(&block))
                    {
                        readers[index(local)].push(block);
                    }
                });
                let targets = statement.action.targets().iter().filter_map(|target| routine.local((*target).into()));
                targets.for_each(|local| writers[index(local)].push(block));
            }
        }
        let mut live_in = vec![Vec::new(); block_count];
        let mut assigns = vec![None; block_count];
        for (local, (mut pending, writers)) in routine.locals.clone().zip(readers.into_iter().zip(writers)) {
            let local = VariableId::from_u32(local);
            writers.into_iter().for_each(|block| assigns[block] = Some(local));
            while let Some(block) = pending.pop() {
                if live_in[block].last() != Some(&local) {
                    live_in[block].push(local);
                    pending.extend(predecessors[block].iter().filter(|before| assigns[**before] != Some(local)));
                }
            }
        }
        live_in
    }

    fn successors(&self, routine: &Routine, block: usize) -> Vec<usize> {
        match &self.statements[routine.span(block).end - 1].action {
            Action::End(end) => end.successors().into_iter().map(|next| routine.block_of(next.as_u32())).collect(),
            Action::Do(_) => vec![block + 1],
        }
    }
}

impl Routine {
    fn block_of(&self, address: Address) -> usize {
        self.blocks.partition_point(|start| *start <= address) - 1
    }

    fn span(&self, block: usize) -> Range<usize> {
        self.blocks[block] as usize..self.blocks[block + 1] as usize
    }

    fn local(&self, operand: Operand) -> Option<VariableId> {
        Some(register(operand)).filter(|register| self.locals.contains(&register.as_u32()))
    }
}
