//! Clauses applied level by level, as one formula.
//!
//! Each level holds at most one fact of each relation. A large block that starts at a cut point continues
//! from the level just before, by substitution, so constants fold. Holes, summaries and
//! pre-conditions may use any fact made earlier, in the same level too.

use std::collections::BTreeMap;

use ipsmp_chc::{Atom, Clause, Derivation, Inference, RelationId, System, equal};
use ipsmp_smt::{Assignment, Decider};
use ipsmp_term::{Rewriter, Sort, Term, TermSet};
use rustc_hash::FxHashMap;

pub struct Unrolling<'a> {
    /// From the encoder, perhaps transformed.
    system: &'a System,
    /// Whether a refutation is one execution that only passes from cut point to cut point.
    pub is_linear: bool,
    variables: Vec<Vec<Term>>,
    levels: Vec<Level>,
}

#[derive(Default)]
struct Level {
    facts: BTreeMap<RelationId, Fact>,
    steps: Vec<Step>,
}

#[derive(Clone)]
struct Fact {
    holds: Term,
    arguments: Vec<Term>,
}

/// One clause, instantiated at one level.
struct Step {
    clause: usize,
    /// The first step of a level for which this holds gives the relation's fact.
    fires: Term,
    /// What stands for each variable of the clause.
    variables: Vec<Term>,
    /// For each premise: its guard, and the levels that may supply it, each with the condition.
    premises: Vec<(Term, Vec<(usize, Term)>)>,
}

/// Where a fact stands, in an order in which facts can be derived.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    level: usize,
    is_query: bool,
    relation: Option<RelationId>,
}

impl Place {
    fn new(level: usize, relation: Option<RelationId>) -> Self {
        Self { level, is_query: relation.is_none(), relation }
    }
}

impl<'a> Unrolling<'a> {
    pub fn new(system: &'a System) -> Self {
        let is_linear = system.is_linear();
        Self {
            system,
            is_linear,
            variables: system.clauses.iter().map(Clause::variables).collect(),
            levels: Vec::new(),
        }
    }

    /// A linear unrolling that starts in any state at any one cut point.
    pub fn from_anywhere(system: &'a System) -> Self {
        let is_cut_point = |relation: &RelationId| system.is_cut_point(*relation);
        let mut level = Level::default();
        let mut is_elsewhere = Term::boolean(true);
        for relation in system.relations.keys().filter(is_cut_point) {
            let is_here = Term::fresh("here", Sort::Bool);
            level.facts.insert(
                relation,
                Fact { holds: is_elsewhere.and(is_here), arguments: system.relations[relation].fresh_arguments() },
            );
            is_elsewhere = is_elsewhere.and(!is_here);
        }
        Self { levels: vec![level], ..Self::new(system) }
    }

    /// A solver for its formulas. Beside the clauses' own terms, these equate arguments with those of facts.
    pub fn decider(&self) -> Decider {
        let premises = self.system.clauses.iter().flat_map(|clause| &clause.premises);
        let is_substituted = |atom: &Atom| {
            let distinct: TermSet = atom.arguments.iter().copied().filter(|argument| argument.is_variable()).collect();
            self.system.is_cut_point(atom.relation) && distinct.len() == atom.arguments.len()
        };
        let equated = premises.map(|premise| &premise.atom).filter(|atom| !is_substituted(atom));
        let equations =
            equated.map(|atom| equal(&atom.arguments, &self.system.relations[atom.relation].fresh_arguments()));
        Decider::incremental_for(&Term::subterms(self.system.clauses.iter().flat_map(Clause::terms).chain(equations)))
    }

    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    /// Says that an execution goes on past the last level.
    pub fn frontier(&self) -> Term {
        let facts = self.levels.last().into_iter().flat_map(|level| &level.facts);
        Term::any(facts.filter(|fact| self.system.is_cut_point(*fact.0)).map(|fact| fact.1.holds))
    }

    /// Adds a level. Returns the queries that may fire there, each with the condition.
    pub fn extend(&mut self) -> Vec<(usize, Term)> {
        let mut level = Level::default();
        // Within one execution, the clauses of a large block share their variables, and so the work.
        let mut renamings: FxHashMap<Option<&Atom>, Rewriter> = FxHashMap::default();
        let mut queries = Vec::new();
        let mut order: Vec<(usize, &Clause)> = self.system.clauses.iter().enumerate().collect();
        order.sort_by_key(|(_, clause)| Place::new(0, clause.head_relation()));
        for (index, clause) in order {
            if !self.is_linear {
                renamings.clear();
            }
            let start = self.system.continued(clause);
            let previous = start.and_then(|start| self.levels.last()?.facts.get(&start.relation));
            let can_start =
                if start.is_some() { previous.is_some() } else { !self.is_linear || self.levels.is_empty() };
            if !can_start || clause.constraint.is_false() {
                continue;
            }
            let renaming = renamings.entry(start).or_insert_with(|| {
                let pairs = start
                    .iter()
                    .zip(previous)
                    .flat_map(|(start, fact)| start.arguments.iter().copied().zip(fact.arguments.iter().copied()));
                Rewriter::substituting(pairs.filter(|pair| pair.0.is_variable()))
            });
            let Some((step, arguments)) = self.step(index, previous, &level, renaming) else { continue };
            match clause.head_relation() {
                None => queries.push((index, step.fires)),
                Some(relation) => add_fact(&mut level, relation, step.fires, arguments),
            }
            level.steps.push(step);
        }
        self.levels.push(level);
        queries
    }

    /// The refutation that ends with a query that fires under this assignment.
    pub fn derivation(&self, assignment: &Assignment, is_wanted: impl Fn(usize) -> bool) -> Option<Derivation> {
        let firing = |level: usize, relation: Option<RelationId>| {
            let is_match = |step: &&Step| {
                self.system.clauses[step.clause].head_relation() == relation
                    && (relation.is_some() || is_wanted(step.clause))
            };
            self.levels[level].steps.iter().filter(is_match).find(|step| assignment.holds(step.fires))
        };
        let last = (0..self.levels.len()).find(|level| firing(*level, None).is_some())?;
        let mut used: BTreeMap<Place, (&Step, Vec<Option<Place>>)> = BTreeMap::new();
        let mut pending = vec![Place::new(last, None)];
        while let Some(place) = pending.pop() {
            if used.contains_key(&place) {
                continue;
            }
            let step = firing(place.level, place.relation)?;
            let sources = step.premises.iter().zip(&self.system.clauses[step.clause].premises).map(
                |((guard, options), premise)| {
                    let level = options
                        .iter()
                        .filter(|_| assignment.holds(*guard))
                        .find(|option| assignment.holds(option.1))?
                        .0;
                    Some(Place::new(level, Some(premise.atom.relation)))
                },
            );
            let sources: Vec<Option<Place>> = sources.collect();
            pending.extend(sources.iter().flatten());
            used.insert(place, (step, sources));
        }
        let places: Vec<Place> = used.keys().copied().collect();
        let inference = |(step, sources): &(&Step, Vec<Option<Place>>)| Inference {
            clause: step.clause,
            values: self.variables[step.clause]
                .iter()
                .zip(&step.variables)
                .map(|(own, term)| (*own, assignment.value(*term)))
                .collect(),
            premises: sources.iter().map(|source| places.binary_search(source.as_ref()?).ok()).collect(),
        };
        Some(Derivation { inferences: used.values().map(inference).collect() })
    }

    fn step(
        &self,
        index: usize,
        previous: Option<&Fact>,
        level: &Level,
        renaming: &mut Rewriter,
    ) -> Option<(Step, Vec<Term>)> {
        let clause = &self.system.clauses[index];
        let variables = self.variables[index].iter().map(|variable| renaming.rename(*variable)).collect();
        let mut fires = renaming.apply(clause.constraint);
        let mut premises = Vec::new();
        for (position, premise) in clause.premises.iter().enumerate() {
            if fires.is_false() {
                return None;
            }
            let guard = renaming.apply(premise.guard);
            let arguments = premise.atom.map_terms(&mut |term| renaming.apply(term)).arguments;
            let supplies = |fact: &Fact| fact.holds.and(equal(&arguments, &fact.arguments));
            let options: Vec<(usize, Term)> = match previous.filter(|_| position == 0) {
                Some(fact) => vec![(self.levels.len() - 1, supplies(fact))],
                None => {
                    // The facts of relations that come before the head are complete.
                    let is_complete = clause.head_relation().is_none_or(|head| premise.atom.relation < head);
                    let levels = self.levels.iter().chain(is_complete.then_some(level));
                    let facts = levels.map(|level| level.facts.get(&premise.atom.relation)).enumerate();
                    facts.filter_map(|(level, fact)| Some((level, supplies(fact?)))).collect()
                }
            };
            fires = fires.and(guard.implies(Term::any(options.iter().map(|option| option.1))));
            premises.push((guard, options));
        }
        if !self.is_linear && clause.head.is_some() && !fires.is_false() {
            fires = fires.and(Term::fresh("chosen", Sort::Bool));
        }
        let arguments =
            clause.head.iter().flat_map(|head| &head.arguments).map(|argument| renaming.apply(*argument)).collect();
        (!fires.is_false()).then_some((Step { clause: index, fires, variables, premises }, arguments))
    }
}

fn add_fact(level: &mut Level, relation: RelationId, fires: Term, arguments: Vec<Term>) {
    let merged = match level.facts.get(&relation) {
        None => Fact { holds: fires, arguments },
        Some(earlier) => Fact {
            holds: earlier.holds.or(fires),
            arguments: earlier.arguments.iter().zip(arguments).map(|(old, new)| earlier.holds.ite(*old, new)).collect(),
        },
    };
    level.facts.insert(relation, merged);
}
