//! Makes guesses as the proof of the property asks for them, and puts them to the filter.

use std::collections::BTreeSet;
use std::time::Duration;

use cranelift_entity::PrimaryMap;
use ipsmp_chc::{Clause, Model, Origin, RelationId, System};
use ipsmp_process::processor_time;
use ipsmp_smt::{Decider, Satisfiability, Solver};
use ipsmp_term::{Operator, Sort, Term, TermSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::candidates::{Guesses, Language};
use super::filter::{Aim, Filter, Order};
use super::runs::Simulation;
use super::valuation::{State, Valuation, holds_in, number_of};
use super::vocabulary::{Vocabulary, vocabularies};

/// How many instances of guesses are added to rule out one model.
const MOST_INSTANCES_A_ROUND: usize = 48;
const MOST_CONTROLS: usize = 4;
const WORK_OF_FIRST_SIMULATION: usize = 12_000;
const WORK_OF_LATER_SIMULATIONS: usize = 1_000;

/// Searches for invariants of one system, at any language.
pub struct Houdini<'a> {
    system: &'a System,
    vocabularies: PrimaryMap<RelationId, Vocabulary>,
}

impl<'a> Houdini<'a> {
    pub fn new(system: &'a System) -> Self {
        Self { system, vocabularies: vocabularies(system) }
    }

    /// Whether a hole's state is in large part which step each thread or machine is at.
    pub fn has_places(&self) -> bool {
        let is_hole = |relation| matches!(self.system.relations[relation].origin, Origin::Hole(_));
        self.vocabularies
            .iter()
            .any(|(relation, vocabulary)| is_hole(relation) && (2..=MOST_CONTROLS).contains(&vocabulary.controls.len()))
    }

    /// `known` must be inductive. It is assumed, and is part of any model that the search gives.
    pub fn search(&'a self, language: Language, known: &'a Model, query_time: Duration) -> Search<'a> {
        let mut search = Search {
            system: self.system,
            known,
            query_time,
            guesses: self.vocabularies.values().map(|vocabulary| Guesses::new(vocabulary, language)).collect(),
            simulation: Simulation::new(self.system),
            lemmas: Vec::new(),
            filter: Filter::new(self.system, known.clone(), Order::GuessesFirst),
            provers: FxHashMap::default(),
        };
        search.simulation.run(
            None,
            &mut search.guesses,
            WORK_OF_FIRST_SIMULATION * language.degree * language.sampling,
        );
        search
    }
}

pub struct Search<'a> {
    system: &'a System,
    known: &'a Model,
    query_time: Duration,
    guesses: PrimaryMap<RelationId, Guesses<'a>>,
    simulation: Simulation<'a>,
    filter: Filter<'a>,
    /// By their numbers in the filter.
    lemmas: Vec<Lemma>,
    provers: FxHashMap<usize, Prover>,
}

/// A guess that has been written down.
struct Lemma {
    /// Turns on its instances in every solver.
    switch: Term,
    /// How many of its relation's samples it has survived.
    tested: usize,
}

struct Prover {
    solver: Decider,
    /// Premises, each with a lemma.
    instances: FxHashSet<(usize, usize)>,
    lemmas: BTreeSet<usize>,
}

impl Search<'_> {
    /// A model of all the clauses, if the guesses hold one.
    pub fn prove(&mut self, budget: Duration) -> Option<Model> {
        self.close(Aim::Queries, processor_time() + budget)
    }

    /// The inductive part of the guesses that the search has written down.
    pub fn tried_invariants(&mut self, budget: Duration) -> Option<Model> {
        let roots: Vec<usize> = (0..self.lemmas.len()).collect();
        self.close(Aim::Guesses(&roots), processor_time() + budget)
    }

    /// The inductive part of all guesses, whether or not the property needs them.
    pub fn invariants(&mut self, budget: Duration) -> Option<Model> {
        let deadline = processor_time() + budget;
        loop {
            let all: Vec<(RelationId, Term)> = self
                .guesses
                .iter_mut()
                .flat_map(|(id, guesses)| guesses.all().into_iter().map(move |fact| (id, fact)))
                .collect();
            let roots: Vec<usize> = all.into_iter().filter_map(|(relation, fact)| self.lemma(relation, fact)).collect();
            let model = self.close(Aim::Guesses(&roots), deadline)?;
            if roots.iter().all(|root| self.filter.is_alive(*root)) {
                return Some(model);
            }
        }
    }

    fn close(&mut self, aim: Aim, deadline: Duration) -> Option<Model> {
        while let Some((clause, goals)) = self.filter.next(aim) {
            if !self.discharge(clause, goals, deadline) {
                return None;
            }
        }
        Some(self.filter.model(aim))
    }

    /// Records a step, or refutes a goal. Returns whether the search can go on.
    fn discharge(&mut self, index: usize, goals: Vec<usize>, deadline: Duration) -> bool {
        let clause = &self.system.clauses[index];
        let conclusion = Term::all(goals.iter().map(|goal| self.filter.get(*goal).1));
        let negated = clause.head.as_ref().map_or(Term::boolean(true), |head| !conclusion.instantiate(&head.arguments));
        let mut prover = self.provers.remove(&index).unwrap_or_else(|| {
            let nodes = Term::subterms(clause.terms());
            let has_words = nodes.iter().any(|node| matches!(node.sort(), Sort::Bits(_) | Sort::Float(_)));
            let mut solver =
                if has_words { Decider::incremental_for(&nodes) } else { Decider::Z3(Solver::incremental()) };
            if let Decider::Z3(solver) = &mut solver {
                solver.set_timeout(Some(self.query_time));
            }
            solver.assert(self.known.body(clause));
            Prover { solver, instances: FxHashSet::default(), lemmas: BTreeSet::new() }
        });
        let goes_on = loop {
            if processor_time() > deadline {
                break false;
            }
            prover.lemmas.retain(|number| self.filter.is_alive(*number));
            let assumptions: Vec<Term> =
                prover.lemmas.iter().map(|number| self.lemmas[*number].switch).chain([negated]).collect();
            let answer = prover.solver.check_assuming(&assumptions);
            log::trace!(
                "{:.3?}: clause {index}, {} goals, {} lemmas: {answer:?}",
                processor_time(),
                goals.len(),
                prover.lemmas.len()
            );
            match answer {
                Satisfiability::Unsatisfiable => {
                    let core: TermSet = prover.solver.core(&assumptions).into_iter().collect();
                    let uses = prover
                        .lemmas
                        .iter()
                        .copied()
                        .filter(|number| core.contains(&self.lemmas[*number].switch))
                        .collect();
                    self.filter.record(index, goals, uses);
                    break true;
                }
                Satisfiability::Unknown(_) => {
                    let hardest =
                        goals.iter().copied().max_by_key(|goal| Term::subterms([self.filter.get(*goal).1]).len());
                    let Some(hardest) = hardest else { break false };
                    self.filter.drop(hardest);
                    break true;
                }
                Satisfiability::Satisfiable => {}
            }
            let assignment = prover.solver.assignment();
            let mut valuation = Valuation::new(|leaf| number_of(assignment.value(leaf)));
            if self.rule_out(clause, negated, &mut valuation, &mut prover) {
                continue;
            }
            let Some(head) = &clause.head else { break false };
            break self.accept(head.relation, valuation.state(&head.arguments), &goals);
        };
        self.provers.insert(index, prover);
        goes_on
    }

    /// Adds instances of guesses that the model breaks, first those that bear on why the goal fails.
    fn rule_out(
        &mut self,
        clause: &Clause,
        negated: Term,
        valuation: &mut Valuation<impl FnMut(Term) -> ipsmp_term::Integer>,
        prover: &mut Prover,
    ) -> bool {
        let mut causes = valuation.causes(negated);
        causes.extend(valuation.causes(clause.constraint));
        let used: Vec<usize> =
            (0..clause.premises.len()).filter(|index| valuation.holds(clause.premises[*index].guard)).collect();
        let states: Vec<State> =
            used.iter().map(|index| valuation.state(&clause.premises[*index].atom.arguments)).collect();
        for with_cases in [false, true] {
            let mut offers: Vec<(Rank, usize, Term)> = Vec::new();
            for (&index, state) in used.iter().zip(&states) {
                let atom = &clause.premises[index].atom;
                let rank = |fact: Term| rank(fact, |at| causes.contains(&atom.arguments[at]));
                let guesses = &mut self.guesses[atom.relation];
                let facts = if with_cases { guesses.by_cases(state) } else { guesses.plain(Some(state)) };
                let is_usable = |fact: &Term| {
                    self.filter.number_of(atom.relation, *fact).is_none_or(|number| {
                        self.filter.is_alive(number) && !prover.instances.contains(&(index, number))
                    })
                };
                offers.extend(facts.into_iter().filter(is_usable).map(|fact| (rank(fact), index, fact)));
            }
            offers.sort_by_key(|offer| offer.0);
            let room = match offers.first() {
                Some(&((0, is_involved, _), ..)) => {
                    offers.partition_point(|offer| offer.0 < (0, is_involved, usize::MAX)).min(MOST_INSTANCES_A_ROUND)
                }
                _ if with_cases => MOST_INSTANCES_A_ROUND,
                _ => offers.len(),
            };
            for &(_, index, fact) in offers.iter().take(room) {
                let premise = &clause.premises[index];
                let Some(number) = self.lemma(premise.atom.relation, fact) else { continue };
                prover.solver.assert(
                    self.lemmas[number].switch.and(premise.guard).implies(fact.instantiate(&premise.atom.arguments)),
                );
                prover.instances.insert((index, number));
                prover.lemmas.insert(number);
            }
            if !offers.is_empty() {
                return true;
            }
        }
        false
    }

    /// No guess rules out the premises, so the conclusion must be allowed too. Returns whether a goal fell.
    fn accept(&mut self, relation: RelationId, state: State, goals: &[usize]) -> bool {
        log::trace!("new sample of {}: {state:?}", self.system.relations[relation].name);
        self.guesses[relation].add_sample(state.clone());
        self.simulation.run(Some((relation, &state)), &mut self.guesses, WORK_OF_LATER_SIMULATIONS);
        for (number, lemma) in self.lemmas.iter_mut().enumerate() {
            let (relation, formula) = self.filter.get(number);
            let samples = &self.guesses[relation].samples;
            if self.filter.is_alive(number) && !samples[lemma.tested..].iter().all(|sample| holds_in(sample, formula)) {
                self.filter.drop(number);
            }
            lemma.tested = samples.len();
        }
        goals.iter().any(|goal| !self.filter.is_alive(*goal))
    }

    /// The number of a guess, unless it has been given up.
    fn lemma(&mut self, relation: RelationId, formula: Term) -> Option<usize> {
        let number = self.filter.add(relation, formula);
        if number == self.lemmas.len() {
            let (switch, tested) = (Term::fresh("guess", Sort::Bool), self.guesses[relation].samples.len());
            self.lemmas.push(Lemma { switch, tested });
        }
        self.filter.is_alive(number).then_some(number)
    }
}

/// How many parameters of a guess have no bearing on the goal; whether it would be hard to read; its size.
type Rank = (usize, bool, usize);

fn rank(fact: Term, is_cause: impl Fn(usize) -> bool) -> Rank {
    let nodes = Term::subterms([fact]);
    let strangers = nodes.iter().filter_map(|node| node.parameter_index()).filter(|index| !is_cause(*index)).count();
    let junctions = nodes.iter().filter(|node| matches!(node.operator(), Operator::And | Operator::Or)).count();
    (strangers, junctions > 1 || nodes.iter().any(|node| *node.operator() == Operator::Ite), nodes.len())
}
