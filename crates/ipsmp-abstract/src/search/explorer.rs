//! Guides the walk of one function while its summary is sought, and records what the check must do alike.

use ipsmp_ir::{BlockId, FunctionId, Location};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Search;
use crate::inclusion::Matching;
use crate::memory::State;
use crate::numbers::{Form, Symbol};
use crate::outline::Loop;
use crate::step::Observer;
use crate::summary::Decision;
use crate::walk::{Covered, Guide, Walk};

const MOST_PREDICATES: usize = 96;
const MOST_TERMS: usize = 4;

pub(super) struct Explorer<'s, 'a> {
    pub search: &'s mut Search<'a>,
    pub function: FunctionId,
    pub decisions: Vec<Decision>,
    /// The forms whose signs the code has asked for, each with whether that was for an access.
    pub compared: Vec<(Form, bool)>,
    /// For a symbol that a merge has made, what it stood for in one of the states before.
    pub origins: FxHashMap<Symbol, Form>,
    /// Since the start of the round: the ways that each branch has gone, and what it compared last.
    pub branches: FxHashMap<BlockId, ([bool; 2], Option<Form>)>,
}

impl<'s, 'a> Explorer<'s, 'a> {
    pub fn new(search: &'s mut Search<'a>, function: FunctionId) -> Self {
        let (decisions, compared, origins, branches) = Default::default();
        Self { search, function, decisions, compared, origins, branches }
    }

    /// The comparisons from the one at `first` on, as far as they can be said in the symbols below `limit`.
    pub fn predicates(&self, first: usize, limit: Symbol, with_accesses: bool) -> Vec<(Form, bool)> {
        let earlier = |form: &Form| {
            let mut form = form.clone();
            while let Some(newest) = form.newest().filter(|newest| *newest >= limit) {
                let origin = self.origins.get(&newest).filter(|origin| origin.is_older_than(newest))?;
                form = form.substituted(|symbol| (symbol == newest).then(|| origin.clone()));
            }
            Some(form).filter(|form| (1..=MOST_TERMS).contains(&form.terms().len()))
        };
        let (mut seen, mut found) = (FxHashSet::default(), FxHashSet::default());
        let distinct = self.compared[first..].iter().filter(|it| (with_accesses || !it.1) && seen.insert(&it.0));
        let earlier = distinct.filter_map(|(form, is_access)| Some((earlier(form)?, *is_access)));
        earlier.filter(|it| found.insert(it.0.clone())).take(MOST_PREDICATES).collect()
    }
}

impl Guide for Explorer<'_, '_> {
    fn run_loop<'a>(walk: &mut Walk<'a, Self>, cycle: &'a Loop) -> Option<()> {
        super::loops::run(walk, cycle)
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

impl Observer for Explorer<'_, '_> {
    const JUDGES: bool = false;

    fn meets_comparison(&mut self, form: &Form, is_access: bool) {
        if (1..=MOST_TERMS).contains(&form.terms().len()) && !form.is_lost() {
            self.compared.push((form.clone(), is_access));
        }
    }
}
