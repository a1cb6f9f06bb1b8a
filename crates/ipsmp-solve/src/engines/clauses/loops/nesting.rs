//! The nesting of loops among the relations, and how each loop changes its parameters.

use std::collections::BTreeMap;

use cranelift_entity::EntityRef;
use ipsmp_chc::{RelationId, System};
use ipsmp_term::{Integer, Sort, Term, TermMap};
use petgraph::graph::DiGraph;

use super::steps::Step;

pub struct Loops {
    pub steps: Vec<Step>,
    /// In the order in which they run.
    pub outermost: Vec<Loop>,
}

/// A relation on no cycle is a loop that changes nothing.
pub struct Loop {
    pub head: RelationId,
    pub inner: Vec<Loop>,
    /// The parameters that each turn moves by a constant.
    pub counters: BTreeMap<Term, Integer>,
    /// Those that change in any other way.
    pub others: Vec<Term>,
}

impl Loops {
    pub fn of(system: &System) -> Self {
        let steps = Step::all(system);
        let outermost = nest(system, &steps, &system.relations.keys().collect::<Vec<_>>());
        Self { steps, outermost }
    }

    /// Outer loops come before their inner ones.
    pub fn all(&self) -> Vec<&Loop> {
        let mut found: Vec<&Loop> = self.outermost.iter().collect();
        for next in 0.. {
            let Some(&outer) = found.get(next) else { break };
            found.extend(&outer.inner);
        }
        found
    }

    pub fn leaving(&self, relation: RelationId) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(move |step| step.from == Some(relation))
    }
}

impl Loop {
    pub fn changes(&self, parameter: Term) -> bool {
        self.counters.contains_key(&parameter) || self.others.contains(&parameter)
    }

    /// Each counter, with its value that many turns later.
    pub fn advanced(&self, turns: Term) -> impl Iterator<Item = (Term, Term)> {
        self.counters.iter().map(move |(counter, step)| (*counter, *counter + turns * Term::integer(step.clone())))
    }
}

/// Bourdoncle's weak topological order. Relations are declared with each loop's head before its body.
fn nest(system: &System, steps: &[Step], relations: &[RelationId]) -> Vec<Loop> {
    let mut graph = DiGraph::<RelationId, ()>::new();
    let nodes: BTreeMap<_, _> = relations.iter().map(|relation| (*relation, graph.add_node(*relation))).collect();
    for (from, to) in steps.iter().filter_map(|step| nodes.get(&step.from?).zip(nodes.get(&step.to?))) {
        graph.add_edge(*from, *to, ());
    }
    let component = |members: Vec<_>| {
        let mut members: Vec<RelationId> = members.into_iter().map(|node| graph[node]).collect();
        members.sort_by_key(|relation| relation.index());
        summarise(system, steps, members[0], nest(system, steps, &members[1..]))
    };
    petgraph::algo::kosaraju_scc(&graph).into_iter().rev().map(component).collect()
}

/// Follows one turn, in which each inner loop leaves unknown values in what it changes.
fn summarise(system: &System, steps: &[Step], head: RelationId, inner: Vec<Loop>) -> Loop {
    let formals = system.relations[head].formals();
    let unknown = |like: Term| Term::fresh("unknown", like.sort());
    let mut arriving: BTreeMap<RelationId, Vec<Term>> = BTreeMap::new();
    for position in 0..=inner.len() {
        let (relation, values) = match position.checked_sub(1).map(|index| &inner[index]) {
            None => (head, formals.clone()),
            Some(passed) => {
                let Some(values) = arriving.get(&passed.head) else { continue };
                let own = system.relations[passed.head].formals();
                let after =
                    |(value, formal): (&Term, Term)| if passed.changes(formal) { unknown(formal) } else { *value };
                (passed.head, values.iter().zip(own).map(after).collect())
            }
        };
        for step in steps.iter().filter(|step| step.from == Some(relation)) {
            let Some(to) = step.to else { continue };
            let next: Vec<Term> = step.arguments.iter().map(|argument| argument.instantiate(&values)).collect();
            let known = arriving.entry(to).or_insert_with(|| next.clone());
            for (old, _) in known.iter_mut().zip(next).filter(|(old, new)| **old != *new) {
                *old = unknown(*old);
            }
        }
    }
    let next: TermMap<Term> = formals.iter().copied().zip(arriving.remove(&head).unwrap_or_default()).collect();
    let mut summary = Loop { head, inner, counters: BTreeMap::new(), others: Vec::new() };
    for formal in formals {
        let Some(&next) = next.get(&formal).filter(|next| **next != formal) else { continue };
        match (formal.sort() == Sort::Int).then(|| (next - formal).as_integer()).flatten() {
            Some(step) => _ = summary.counters.insert(formal, step.clone()),
            None => summary.others.push(formal),
        }
    }
    summary
}
