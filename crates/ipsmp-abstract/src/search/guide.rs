//! What the search does at a call, a loop, a branch and a join.

use ipsmp_ir::{BlockId, FunctionId, Location};

use super::explorer::Explorer;
use crate::calls::Parameters;
use crate::inclusion::Matching;
use crate::memory::State;
use crate::numbers::Form;
use crate::outline::Loop;
use crate::summary::Decision;
use crate::walk::{Covered, Guide, Walk};

impl Guide for Explorer<'_, '_> {
    fn run_loop<'a>(walk: &mut Walk<'a, Self>, cycle: &'a Loop) -> Option<()> {
        super::loops::run(walk, cycle)
    }

    fn lendable(&mut self, callee: FunctionId) -> Option<Parameters> {
        let parameters = !self.search.records[callee].needing_wholes;
        self.decisions.push(Decision::Loan(parameters));
        Some(parameters)
    }

    fn take_back(&mut self, callee: FunctionId, parameters: Parameters) -> Option<()> {
        log::debug!("`{}` needs wholes for {parameters:#b}", self.search.world.program.functions[callee].name);
        self.search.records[callee].needing_wholes |= parameters;
        self.decisions.truncate(self.decisions.len() - 2);
        Some(())
    }

    fn summary_for(
        &mut self,
        site: (BlockId, Location),
        callee: FunctionId,
        view: &State,
    ) -> Option<Option<Covered<'_>>> {
        let found = self.search.summary_for(Some((self.function, site.0)), callee, view);
        self.decisions.push(Decision::Call(found.as_ref().map(|it| (it.0, it.1.objects.clone().into()))));
        let Some((id, matching, facts)) = found else { return Some(None) };
        let first = self.search.world.first_name;
        for (predicate, is_access) in self.search.predicates[id].iter().flatten() {
            let own =
                predicate.substituted(|symbol| matching.symbols.get((symbol - first) as usize).cloned().flatten());
            self.compared.extend(own.as_constant().is_none().then_some((own, *is_access)));
        }
        Some(Some(Covered { summary: &self.search.summaries[id], matching, facts }))
    }

    fn meets_block(&mut self, _: BlockId, statements: usize) {
        self.search.work += statements as u64 + 4;
    }

    fn meets_branch(&mut self, block: BlockId, is_taken: [bool; 2], compared: Option<Form>) {
        let before = self.branches.get(&block).map_or([false; 2], |it| it.0);
        self.branches.insert(block, ([0, 1].map(|way| before[way] || is_taken[way]), compared));
    }

    fn meets_join(&mut self, first: u32, hints: &[Matching; 2]) {
        self.search.work += 20 + hints[0].symbols.len() as u64;
        for (symbol, images) in (first..).zip(hints[0].symbols.iter().zip(&hints[1].symbols)) {
            let origin = [images.1, images.0].into_iter().flatten().max_by_key(|image| image.as_constant().is_none());
            self.origins.extend(origin.map(|origin| (symbol, origin.clone())));
        }
    }
}
