//! What the search gathers while it walks one function, and records for the check.

use std::collections::BTreeSet;

use ipsmp_ir::{BlockId, FunctionId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Search;
use crate::memory::ObjectId;
use crate::numbers::{Form, Symbol};
use crate::step::Observer;
use crate::summary::Decision;

const MOST_PREDICATES: usize = 96;
const MOST_TERMS: usize = 4;

pub(super) struct Explorer<'s, 'a> {
    pub search: &'s mut Search<'a>,
    pub function: FunctionId,
    pub decisions: Vec<Decision>,
    pub overruns: BTreeSet<ObjectId>,
    /// The forms whose signs the code has asked for, each with whether that was for an access.
    pub compared: Vec<(Form, bool)>,
    /// For a symbol that a merge has made, what it stood for in one of the states before.
    pub origins: FxHashMap<Symbol, Form>,
    /// Since the start of the round: the ways that each branch has gone, and what it compared last.
    pub branches: FxHashMap<BlockId, ([bool; 2], Option<Form>)>,
}

impl<'s, 'a> Explorer<'s, 'a> {
    pub fn new(search: &'s mut Search<'a>, function: FunctionId) -> Self {
        let (decisions, overruns, compared, origins, branches) = Default::default();
        Self { search, function, decisions, overruns, compared, origins, branches }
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

impl Observer for Explorer<'_, '_> {
    const JUDGES: bool = false;

    fn meets_overrun(&mut self, id: ObjectId) {
        self.overruns.insert(id);
    }

    fn meets_comparison(&mut self, form: &Form, is_access: bool) {
        if (1..=MOST_TERMS).contains(&form.terms().len()) && !form.is_lost() {
            self.compared.push((form.clone(), is_access));
        }
    }
}
