//! The transitions that a ranking has yet to account for, and the invariants that are known of them.

use std::collections::BTreeMap;
use std::time::Duration;

use ipsmp_chc::ranking::is_lowered;
use ipsmp_chc::transform::{linearise, relax, split_guards, strengthen};
use ipsmp_chc::{Atom, Clause, Model, RelationId, System, equal};
use ipsmp_smt::{Assignment, Satisfiability, Setting, Solver, SpacerAnswer, spacer};
use ipsmp_term::{Mark, Term};

use crate::Budget;
use crate::engines::clauses::{houdini, spacer::SEAHORN};

/// A term over the parameters of each relation of a cycle.
pub type Part = BTreeMap<RelationId, Term>;

/// How hard invariants are looked for.
#[derive(Clone, Copy, PartialEq)]
enum Effort {
    None,
    /// All that can be guessed, once.
    Guessing,
    /// Spacer is asked whether each troublesome transition can happen.
    OnDemand,
}

pub struct Transitions<'a> {
    pub system: &'a System,
    pub invariants: Model,
    /// The clauses without queries, and without the bounds of signed types. A function that only those bounds
    /// keep from falling for ever is no ranking function: the loop would run until it overflows.
    loose: System,
    all: Vec<Transition<'a>>,
    effort: Effort,
    budget: &'a Budget,
}

struct Transition<'a> {
    exact: &'a Clause,
    /// Its index in `loose`.
    index: usize,
    /// That no part so far is lowered.
    is_open: Term,
    solver: Option<Solver>,
}

pub enum Answer {
    Never,
    Example(Assignment),
    Unknown,
}

impl<'a> Transitions<'a> {
    pub fn of(system: &'a System, budget: &'a Budget) -> Self {
        let clauses = system.clauses.iter().filter(|clause| clause.head.is_some()).enumerate();
        let all = (clauses.filter(|(_, clause)| system.transition(clause).is_some()))
            .map(|(index, exact)| Transition { exact, index, is_open: Term::boolean(true), solver: None })
            .collect();
        let (loose, invariants) = (relax(&system.without_queries(), &[Mark::Defined]), Model::uniform(system, true));
        Self { system, invariants, loose, all, effort: Effort::None, budget }
    }

    pub fn atoms(&self, index: usize) -> (&Atom, &Atom) {
        self.system.transition(self.loose(index)).expect("it is a transition")
    }

    pub fn ends(&self, index: usize) -> (RelationId, RelationId) {
        let (from, to) = self.atoms(index);
        (from.relation, to.relation)
    }

    pub fn loose(&self, index: usize) -> &Clause {
        &self.loose.clauses[self.all[index].index]
    }

    /// That nothing overflows on it.
    pub fn is_defined(&self, index: usize) -> Term {
        self.all[index].exact.constraint
    }

    /// The part before and after the transition.
    pub fn values(&self, index: usize, part: &Part) -> (Term, Term) {
        let (from, to) = self.atoms(index);
        (part[&from.relation].instantiate(&from.arguments), part[&to.relation].instantiate(&to.arguments))
    }

    /// `relations` are in order.
    pub fn within(&self, relations: &[RelationId]) -> Vec<usize> {
        let is_inside =
            |index: &usize| <[_; 2]>::from(self.ends(*index)).iter().all(|it| relations.binary_search(it).is_ok());
        (0..self.all.len()).filter(is_inside).filter(|index| !self.all[*index].exact.constraint.is_false()).collect()
    }

    /// Those of them that may still happen without lowering a part.
    pub fn open_within(&self, relations: &[RelationId]) -> Vec<usize> {
        let mut within = self.within(relations);
        within.retain(|index| !self.all[*index].is_open.is_false());
        within
    }

    /// Takes out of the transition all that lowers the part, and tells whether there may be any such.
    pub fn settle(&mut self, index: usize, part: &Part) -> bool {
        let (old, new) = self.values(index, part);
        let lowers = is_lowered(old, new);
        let may_lower = !matches!(self.ask_locally(index, lowers.and(self.is_defined(index))), Answer::Never);
        let transition = &mut self.all[index];
        (transition.is_open, transition.solver) = (transition.is_open.and(!lowers), None);
        self.close_if_impossible(index);
        may_lower
    }

    pub fn has_invariants(&self) -> bool {
        self.effort != Effort::None
    }

    /// Tells whether there was a further way to find invariants.
    pub fn strengthen(&mut self) -> bool {
        self.effort = match self.effort {
            Effort::None => Effort::Guessing,
            Effort::Guessing => Effort::OnDemand,
            Effort::OnDemand => return false,
        };
        log::debug!("ranking: looking further for invariants");
        if self.effort == Effort::Guessing {
            let guessed = houdini::invariants(&linearise(&self.loose), self.budget.small_stage * 2);
            if let Some(invariants) = &guessed {
                self.learn(invariants);
            }
        }
        for index in 0..self.all.len() {
            self.close_if_impossible(index);
        }
        true
    }

    /// For an open instance of the transition that satisfies the condition.
    pub fn ask(&mut self, index: usize, condition: Term) -> Answer {
        let answer = self.ask_locally(index, condition);
        if self.effort != Effort::OnDemand || !matches!(answer, Answer::Example(_)) {
            return answer;
        }
        let (clause, mut system) = (self.loose(index), self.loose.clone());
        let constraint = Term::all([clause.constraint, self.all[index].is_open, condition]);
        system.clauses.push(Clause { premises: clause.premises.clone(), constraint, head: None });
        let system = relax(&strengthen(&system, &self.invariants), &[Mark::Defined]);
        let timeout = ("timeout", Setting::Number(self.query_time().as_millis() as u32));
        match spacer(&split_guards(&linearise(&system)), &[SEAHORN, &[timeout]].concat()) {
            Ok(SpacerAnswer::Model(invariants)) => {
                self.learn(&invariants);
                self.ask_locally(index, condition)
            }
            Ok(SpacerAnswer::Refutation(facts)) => {
                let from = self.atoms(index).0;
                let last = facts
                    .last()
                    .into_iter()
                    .flat_map(|query| &query.premises)
                    .filter_map(|it| facts[*it].atom.as_ref());
                let is_reached =
                    last.filter(|it| it.relation == from.relation).map(|it| equal(&it.arguments, &from.arguments));
                let reached = self.ask_locally(index, condition.and(Term::any(is_reached)));
                if matches!(reached, Answer::Example(_)) { reached } else { answer }
            }
            Err(_) => answer,
        }
    }

    pub fn ask_locally(&mut self, index: usize, condition: Term) -> Answer {
        if self.all[index].solver.is_none() {
            let mut solver = Solver::incremental();
            solver.set_timeout(Some(self.query_time()));
            solver.assert(self.invariants.body(self.loose(index)).and(self.all[index].is_open));
            self.all[index].solver = Some(solver);
        }
        let solver = self.all[index].solver.as_mut().expect("it was just made");
        match solver.check_assuming(&[condition]) {
            Satisfiability::Satisfiable => Answer::Example(solver.assignment()),
            Satisfiability::Unsatisfiable => Answer::Never,
            Satisfiability::Unknown(_) => Answer::Unknown,
        }
    }

    fn close_if_impossible(&mut self, index: usize) {
        if !self.all[index].is_open.is_false() && matches!(self.ask(index, self.is_defined(index)), Answer::Never) {
            self.all[index].is_open = Term::boolean(false);
        }
    }

    fn learn(&mut self, invariants: &Model) {
        self.invariants = self.invariants.and(invariants);
        for transition in &mut self.all {
            transition.solver = None;
        }
    }

    fn query_time(&self) -> Duration {
        self.budget.quick_query * 2
    }
}
