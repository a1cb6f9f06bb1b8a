//! Termination, by lexicographic ranking functions: Alias, Darte, Feautrier and Gonnord, "Multi-dimensional Rankings,
//! Program Termination, and Complexity Bounds of Flowchart Programs", SAS 2010.
//!
//! Each part of a ranking grows on no transition of a cycle of relations, and falls on some. Those are done with, and
//! the cycles that remain get further parts. Invariants are looked for only when a part cannot be found without.

mod features;
mod part;
mod transitions;

use std::collections::BTreeSet;

use ipsmp_chc::ranking::Ranking;
use ipsmp_chc::{Origin, RelationId, Theory};
use ipsmp_check::{Checked, GaveUp, termination};
use ipsmp_term::Term;
use petgraph::graphmap::DiGraphMap;

use self::transitions::Transitions;
use crate::minimise;
use crate::task::Task;

/// For one cycle, beside those for the cycles in it.
const MOST_PARTS: usize = 6;

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let system = &task.problem.encoding(Theory::Integers)?.system;
    let mut search = Search {
        transitions: Transitions::of(system, task.budget()),
        ranking: system.relations.values().map(|_| Vec::new()).collect(),
        parts: Vec::new(),
    };
    search.order(&Vec::from_iter(system.relations.keys()), 0).map_err(|relation| {
        let what = match &system.relations[relation].origin {
            Origin::Loop { location, .. } => task.problem.executable.describe("the loop", *location),
            Origin::Precondition { function } => format!("the recursion of `{function}`"),
            _ => "a loop".to_owned(),
        };
        GaveUp::Spurious(format!("no ranking function was found for {what}"))
    })?;
    let (invariants, shown) = (search.transitions.invariants.clone(), search.shown());
    let fewer = minimise::shortened(task, Theory::Integers, &system.ranked(&search.ranking), &invariants);
    let check = |invariants| termination::ranking(task.problem, invariants, &search.ranking, shown.clone());
    check(fewer).or_else(|_| check(invariants))
}

struct Search<'a> {
    transitions: Transitions<'a>,
    ranking: Ranking,
    /// Each part with its index in the ranking, its relations, and the transitions on which it may fall.
    parts: Vec<(usize, Vec<RelationId>, Vec<usize>)>,
}

impl Search<'_> {
    /// `tries` counts the parts that these very relations have got. An error gives a relation that is left on a cycle.
    fn order(&mut self, relations: &[RelationId], tries: usize) -> Result<(), RelationId> {
        let within = self.transitions.open_within(relations);
        let components = self.components(relations, &within);
        for (height, component) in components.iter().enumerate() {
            if components.len() > 1 {
                for relation in component {
                    self.ranking[*relation].push(Term::integer(height));
                }
            }
            self.rank(component, if components.len() > 1 { 0 } else { tries })?;
        }
        Ok(())
    }

    fn rank(&mut self, cycle: &[RelationId], tries: usize) -> Result<(), RelationId> {
        let within = self.transitions.open_within(cycle);
        if within.is_empty() {
            return Ok(());
        }
        let found = (tries < MOST_PARTS).then(|| part::find(&mut self.transitions, cycle, &within)).flatten();
        let Some(part) = found else {
            return if self.transitions.strengthen() { self.order(cycle, 0) } else { Err(cycle[0]) };
        };
        let lowered = within.into_iter().filter(|index| self.transitions.settle(*index, &part)).collect();
        self.parts.push((self.ranking[cycle[0]].len(), cycle.to_vec(), lowered));
        for (relation, term) in part {
            self.ranking[relation].push(term);
        }
        self.order(cycle, tries + 1)
    }

    /// Those that others lead to come first, and each is in order.
    fn components(&self, relations: &[RelationId], transitions: &[usize]) -> Vec<Vec<RelationId>> {
        let mut graph: DiGraphMap<_, ()> = transitions.iter().map(|index| self.transitions.ends(*index)).collect();
        for relation in relations {
            graph.add_node(*relation);
        }
        let mut components = petgraph::algo::kosaraju_scc(&graph);
        for component in &mut components {
            component.sort_unstable();
        }
        components
    }

    /// For each loop, the parts that fall inside it. The relations of the loops around it come before its own.
    fn shown(&self) -> Ranking {
        let system = self.transitions.system;
        let shown = |head: RelationId| {
            let is_recursion = matches!(system.relations[head].origin, Origin::Precondition { .. });
            let candidates = self.parts.iter().find(|part| part.1.contains(&head)).map_or(&[][..], |part| &part.1);
            let inner: Vec<_> = candidates.iter().copied().filter(|it| is_recursion || *it >= head).collect();
            let own =
                self.components(&inner, &self.transitions.within(&inner)).into_iter().find(|it| it.contains(&head));
            let inside = BTreeSet::from_iter(self.transitions.within(&own.unwrap_or_default()));
            let parts =
                self.parts.iter().filter(|it| it.1.contains(&head) && it.2.iter().any(|it| inside.contains(it)));
            parts.map(|part| self.ranking[head][part.0]).filter(|term| !term.is_constant()).collect()
        };
        system.relations.keys().map(shown).collect()
    }
}
