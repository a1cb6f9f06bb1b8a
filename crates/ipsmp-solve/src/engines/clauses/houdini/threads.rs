//! Invariants of threads, in the form of Owicki and Gries: facts that hold always, where one thread is at some place, or
//! where two are. The facts are a fixed set, so unlike bounds that are fitted to samples they are soon thinned.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use cranelift_entity::PrimaryMap;
use ipsmp_chc::{Model, Origin, Relation, RelationId, System};
use ipsmp_ir::Role;
use ipsmp_process::processor_time;
use ipsmp_smt::{Satisfiability, Solver};
use ipsmp_term::{Operator, Sort, Term};
use petgraph::unionfind::UnionFind;

use super::filter::{Aim, Filter, Order};
use super::valuation::{State, Valuation, holds_in, number_of};
use super::vocabulary::{Vocabulary, vocabularies};

const MOST_CASES: usize = 4000;
const MOST_FACTS: usize = 400;
/// Of variables that are compared, each with each.
const LARGEST_FAMILY: usize = 8;

pub fn prove(system: &System, time: Duration) -> Option<Model> {
    let deadline = processor_time() + time;
    let tables = vocabularies(system).into_iter().map(|(id, own)| Table::new(&system.relations[id], &own));
    let mut tables: PrimaryMap<RelationId, Table> = tables.collect::<Option<_>>()?;
    // Each relation has one guess, all that its table has left. A weaker one takes its place when it falls.
    let mut filter = Filter::new(system, Model::uniform(system, true), Order::InTurn);
    for relation in system.relations.keys() {
        filter.add(relation, Term::boolean(false));
    }
    let mut solvers = Vec::from_iter(system.clauses.iter().map(|_| Solver::incremental()));
    for (clause, solver) in system.clauses.iter().zip(&mut solvers) {
        solver.set_timeout(Some(time));
        solver.assert(clause.constraint);
    }
    while let Some((index, goals)) = filter.next(Aim::AllGuessesAndQueries) {
        let (clause, solver) = (&system.clauses[index], &mut solvers[index]);
        solver.push();
        solver.assert(filter.premises(index));
        if let Some(head) = &clause.head {
            solver.assert(!filter.get(goals[0]).1.instantiate(&head.arguments));
        }
        let mut has_grown = false;
        // The premises stay as they are for the whole turn, so that the solver keeps what it has learnt.
        loop {
            match solver.check() {
                Satisfiability::Unsatisfiable => break,
                Satisfiability::Satisfiable if processor_time() < deadline => has_grown = true,
                _ => return None,
            }
            let (head, assignment) = (clause.head.as_ref()?, solver.assignment());
            let state = Valuation::new(|leaf| number_of(assignment.value(leaf))).state(&head.arguments);
            log::trace!("{:.3?}: new state {state:?}", processor_time());
            for state in with_mirror_images(&system.relations[head.relation], state) {
                solver.assert(!tables[head.relation].include(&state).instantiate(&head.arguments));
            }
        }
        solver.pop();
        if let Some(relation) = clause.head_relation().filter(|_| has_grown) {
            filter.drop(goals[0]);
            filter.add(relation, tables[relation].formula());
        } else {
            filter.record(index, goals, filter.offers(index));
        }
    }
    Some(filter.model(Aim::AllGuessesAndQueries))
}

/// A hole lists the variables of two threads of a kind one after the other, and either may be the first.
fn with_mirror_images(relation: &Relation, state: State) -> Vec<State> {
    let (mut states, parameters) = (vec![state], &relation.parameters);
    let kind_of = |index: usize| match parameters[index].role {
        Role::ThreadPosition { kind, .. } if matches!(relation.origin, Origin::Hole(_)) => Some(kind),
        _ => None,
    };
    for kind in BTreeSet::from_iter((0..parameters.len()).filter_map(kind_of)) {
        let mut positions = (0..parameters.len()).filter(|index| kind_of(*index) == Some(kind));
        let (Some(first), Some(second)) = (positions.next(), positions.next()) else { continue };
        let count = second - first;
        let is_twin =
            |index: usize| parameters.get(index + count).is_some_and(|other| other.sort == parameters[index].sort);
        if (first..second).all(is_twin) {
            let mut image = states[0].clone();
            image[first..first + 2 * count].rotate_left(count);
            states.push(image);
        }
    }
    states
}

/// That each of these threads is at some place.
type Case = Vec<Term>;

struct Table {
    /// The first is `false`.
    facts: Vec<Term>,
    /// Which of the facts have held in all states of each case.
    cases: BTreeMap<Case, Vec<bool>>,
}

impl Table {
    fn new(relation: &Relation, vocabulary: &Vocabulary) -> Option<Self> {
        let (mut places, mut data, mut facts) = (Vec::new(), Vec::new(), vec![Term::boolean(false)]);
        for (formal, parameter) in relation.formals().into_iter().zip(&relation.parameters) {
            match parameter.count_of_places() {
                Some(count) => {
                    let own = Vec::from_iter((0..count).map(|place| formal.equals(Term::integer(place))));
                    facts.push(Term::any(own.iter().copied()));
                    places.push(own);
                }
                _ => data.push(formal),
            }
        }
        let mut cases = vec![Vec::new()];
        for (index, own) in places.iter().enumerate() {
            for &place in own {
                cases.push(vec![place]);
                cases.extend(places[..index].iter().flatten().map(|other| vec![*other, place]));
            }
        }
        facts.extend(facts_about(&data, vocabulary).into_iter().take(MOST_FACTS));
        log::debug!("{} cases and {} facts for {}", cases.len(), facts.len(), relation.name);
        let all = vec![true; facts.len()];
        (cases.len() <= MOST_CASES)
            .then(|| Self { facts, cases: cases.into_iter().map(|it| (it, all.clone())).collect() })
    }

    /// Gives all that is now allowed at the places of that state.
    fn include(&mut self, state: &State) -> Term {
        let holding = Vec::from_iter(self.facts.iter().map(|fact| holds_in(state, *fact)));
        let mut allowed = BTreeSet::new();
        for (case, kept) in self.cases.iter_mut().filter(|(case, _)| case.iter().all(|place| holds_in(state, *place))) {
            for (is_kept, holds) in kept.iter_mut().zip(&holding) {
                *is_kept &= holds;
            }
            allowed.extend(self.facts.iter().zip(&*kept).filter(|it| *it.1).map(|it| it.0).chain(case));
        }
        Term::all(allowed)
    }

    /// Each fact stands at the widest cases that have it.
    fn formula(&self) -> Term {
        let mut lemmas = BTreeMap::<(Term, Option<Term>), Vec<Term>>::new();
        for (case, kept) in &self.cases {
            let without = |index: usize| &self.cases[&[&case[..index], &case[index + 1..]].concat()];
            let wider = Vec::from_iter((0..case.len()).map(without));
            let count = if kept[0] { 1 } else { kept.len() };
            for fact in (0..count).filter(|fact| kept[*fact] && !wider.iter().any(|other| other[*fact])) {
                let first = case.first().copied().filter(|_| case.len() > 1);
                lemmas
                    .entry((self.facts[fact], first))
                    .or_default()
                    .push(case.last().copied().unwrap_or(Term::boolean(true)));
            }
        }
        let lemma = |((fact, first), lasts): ((Term, Option<Term>), Vec<Term>)| {
            Term::all(first).and(Term::any(lasts)).implies(fact)
        };
        Term::all(lemmas.into_iter().map(lemma))
    }
}

/// The program's conditions, and the order among the variables that those connect.
fn facts_about(data: &[Term], vocabulary: &Vocabulary) -> Vec<Term> {
    let (mut atoms, mut families) = (Vec::new(), UnionFind::new(data.len()));
    for &condition in &vocabulary.conditions {
        let parts = Term::subterms([condition]);
        let used = parts.iter().filter(|part| part.parameter_index().is_some());
        let used: Option<Vec<usize>> = used.map(|formal| data.iter().position(|it| it == formal)).collect();
        let is_compound = |part: &Term| matches!(part.operator(), Operator::And | Operator::Or | Operator::Ite);
        let Some(used) = used.filter(|_| !parts.iter().any(is_compound)) else { continue };
        for index in &used {
            families.union(used[0], *index);
        }
        match (condition.operator(), condition.operands()) {
            (Operator::Equal, &[left, right]) if left.sort() == Sort::Int => atoms.extend(orders(left, right)),
            _ => atoms.push(condition),
        }
    }
    let families = families.into_labeling();
    for (index, &one) in data.iter().enumerate().filter(|(_, it)| it.sort() == Sort::Int) {
        atoms.extend([0, 1].into_iter().flat_map(|number| orders(one, Term::integer(number))));
        let family = Vec::from_iter(
            (0..data.len()).filter(|it| families[*it] == families[index] && data[*it].sort() == Sort::Int),
        );
        let earlier = family.iter().filter(|other| **other < index && family.len() <= LARGEST_FAMILY);
        atoms.extend(earlier.flat_map(|other| orders(data[*other], one)));
    }
    let mut seen = BTreeSet::new();
    atoms.into_iter().flat_map(|atom| [atom, !atom]).filter(|fact| seen.insert(*fact)).collect()
}

fn orders(left: Term, right: Term) -> [Term; 3] {
    [left.equals(right), left.at_most(right), left.at_least(right)]
}
