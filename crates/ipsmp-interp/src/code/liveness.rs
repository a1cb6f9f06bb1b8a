//! Which local registers still matter at a statement. Each answer is computed when first asked for.

use std::ops::Range;

use ipsmp_ir::{Operand, Uses, VariableId};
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

    fn live_at_block_starts(&self, routine: &Routine) -> Vec<Vec<VariableId>> {
        let mut predecessors = vec![Vec::new(); routine.blocks.len() - 1];
        let mut uses = Uses::new(routine.locals.start as usize..routine.locals.end as usize);
        for block in 0..predecessors.len() {
            for next in self.successors(routine, block) {
                predecessors[next].push(block);
            }
            for statement in &self.statements[routine.span(block)] {
                statement.action.for_each_operand(|operand| uses.read(block, operand));
                uses.assign(block, statement.action.targets());
            }
        }
        uses.live_in(&predecessors, |_| true)
    }

    pub(crate) fn successors(&self, routine: &Routine, block: usize) -> Vec<usize> {
        match &self.statements[routine.span(block).end - 1].action {
            Action::End(end) => end.successors().into_iter().map(|next| routine.block_of(next.as_u32())).collect(),
            Action::Do(_) => vec![block + 1],
        }
    }
}

impl Routine {
    pub(crate) fn block_of(&self, address: Address) -> usize {
        self.blocks.partition_point(|start| *start <= address) - 1
    }

    pub(crate) fn span(&self, block: usize) -> Range<usize> {
        self.blocks[block] as usize..self.blocks[block + 1] as usize
    }

    fn local(&self, operand: Operand) -> Option<VariableId> {
        Some(register(operand)).filter(|register| self.locals.contains(&register.as_u32()))
    }
}
