//! Symbolic execution with holes: each relation is a table of the points that have been forced so far.
//!
//! A solver runs one large block at a time, from points in the tables to a new one. So a refutation costs time in
//! proportion to its length. Tables that stop growing are the least solution.

use std::collections::VecDeque;

use cranelift_entity::SecondaryMap;
use ipsmp_chc::{Atom, Clause, Derivation, Inference, Model, RelationId, System, equal};
use ipsmp_check::{Checked, GaveUp, check};
use ipsmp_smt::{Decider, Satisfiability};
use ipsmp_term::{Sort, Term};
use rustc_hash::FxHashMap;

use crate::task::{Notice, Task};

const MOST_POINTS: usize = 20_000;
/// A longer table is no predicate that anyone wants, and other engines will find a better one.
const MOST_POINTS_OF_SOLUTION: usize = 64;
const POINTS_BEFORE_FADING: usize = 1000;
/// The newest job goes first, except at every so many turns.
const TURNS_IN_DEPTH: usize = 8;

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let (problem, theory) = (task.problem, task.problem.exact_theory());
    let system = &problem.encoding(theory)?.system;
    if system.relations.values().flat_map(|it| &it.parameters).any(|it| it.sort.base().is_none()) {
        return Err("with holes it needs a program without arrays".into());
    }
    let mut search = Search::new(system);
    for turn in 1.. {
        let job = if turn % TURNS_IN_DEPTH == 0 { search.jobs.pop_front() } else { search.jobs.pop_back() };
        let Some(job) = job else { break };
        match search.attempt(job)? {
            None => {}
            Some(query) if system.clauses[job.clause].head.is_none() => {
                return check::derivation(problem, theory, &search.refutation(query));
            }
            Some(MOST_POINTS) => return Err("the tables of its holes grew too large".into()),
            Some(POINTS_BEFORE_FADING) => (task.notify)(Notice::LowerPriority),
            Some(_) => {}
        }
    }
    if !task.is_chosen() && search.inferences.len() > MOST_POINTS_OF_SOLUTION {
        return Err("its solution is a long table".into());
    }
    let table = |(id, relation): (RelationId, &ipsmp_chc::Relation)| {
        Term::any(search.tables[id].iter().map(|point| equal(&relation.formals(), point)))
    };
    check::model(problem, theory, Model { definitions: system.relations.iter().map(table).collect() })
}

/// To apply a clause, perhaps with one premise at one point of its table.
#[derive(Clone, Copy)]
struct Job {
    clause: usize,
    focus: Option<(usize, usize)>,
}

struct Search<'s> {
    system: &'s System,
    tables: SecondaryMap<RelationId, Vec<Vec<Term>>>,
    inferences: Vec<Inference>,
    /// The inference that derives each point.
    origins: FxHashMap<Atom, usize>,
    jobs: VecDeque<Job>,
    runners: Vec<Runner>,
}

/// A solver for one clause.
struct Runner {
    solver: Decider,
    variables: Vec<Term>,
    /// For each premise: how many points of its table the solver knows, and a variable that stands for all later ones.
    known: Vec<(usize, Term)>,
    /// How many points the solver knows that the head must not repeat.
    excluded: usize,
}

impl<'s> Search<'s> {
    fn new(system: &'s System) -> Self {
        let is_start = |index: &usize| system.clauses[*index].premises.iter().all(|premise| !premise.guard.is_true());
        let jobs = (0..system.clauses.len()).filter(is_start).map(|clause| Job { clause, focus: None }).collect();
        let (tables, inferences, origins) = Default::default();
        Self { system, tables, inferences, origins, jobs, runners: system.clauses.iter().map(Runner::new).collect() }
    }

    /// The number of the new inference, if there is one.
    fn attempt(&mut self, job: Job) -> Result<Option<usize>, String> {
        let (clause, runner) = (&self.system.clauses[job.clause], &mut self.runners[job.clause]);
        let mut assumptions = runner.catch_up(clause, &self.tables);
        assumptions.extend(job.focus.map(|(premise, point)| {
            let premise = &clause.premises[premise];
            premise.guard.and(equal(&premise.atom.arguments, &self.tables[premise.atom.relation][point]))
        }));
        match runner.solver.check_assuming(&assumptions) {
            Satisfiability::Satisfiable => {}
            Satisfiability::Unsatisfiable => return Ok(None),
            Satisfiability::Unknown(reason) => return Err(format!("the solver gave up: {reason}")),
        }
        let assignment = runner.solver.assignment();
        let ground = |atom: &Atom| atom.map_terms(&mut |term| assignment.value(term));
        let used = clause.premises.iter().map(|it| assignment.holds(it.guard).then(|| ground(&it.atom)));
        let premises = used.map(|atom| self.origins.get(&atom?).copied()).collect();
        self.inferences.push(Inference { clause: job.clause, values: assignment.values(&runner.variables), premises });
        if let Some(point) = clause.head.as_ref().map(ground) {
            self.jobs.push_front(job);
            self.add(point);
        }
        Ok(Some(self.inferences.len() - 1))
    }

    fn add(&mut self, point: Atom) {
        let (relation, place) = (point.relation, self.tables[point.relation].len());
        self.tables[relation].push(point.arguments.clone());
        self.origins.insert(point, self.inferences.len() - 1);
        let mut users: Vec<_> = self.system.clauses.iter().enumerate().collect();
        users.sort_by_key(|(_, clause)| clause.head.is_none());
        for (index, clause) in users {
            let uses = (0..clause.premises.len()).filter(|it| clause.premises[*it].atom.relation == relation);
            for job in uses.map(|premise| Job { clause: index, focus: Some((premise, place)) }) {
                // Where a block assumes a hole, it goes on from that point more than from its start.
                let is_minor =
                    job.focus == Some((0, place)) && clause.premises.len() > 1 && self.system.is_cut_point(relation);
                if is_minor { self.jobs.push_front(job) } else { self.jobs.push_back(job) }
            }
        }
    }

    /// The inferences that this query needs.
    fn refutation(&self, query: usize) -> Derivation {
        let mut is_needed = vec![false; query + 1];
        is_needed[query] = true;
        for index in (0..=query).rev() {
            if is_needed[index] {
                for premise in self.inferences[index].premises.iter().flatten() {
                    is_needed[*premise] = true;
                }
            }
        }
        let needed: Vec<_> = (0..=query).filter(|index| is_needed[*index]).collect();
        let renumbered = |index: &usize| {
            let inference = self.inferences[*index].clone();
            let premises = inference.premises.iter().map(|old| needed.binary_search(old.as_ref()?).ok()).collect();
            Inference { premises, ..inference }
        };
        Derivation { inferences: needed.iter().map(renumbered).collect() }
    }
}

impl Runner {
    fn new(clause: &Clause) -> Self {
        let mut solver = Decider::incremental_for(&Term::subterms(clause.terms()));
        solver.assert(clause.constraint);
        let known = clause.premises.iter().map(|premise| (0, premise.guard)).collect();
        Self { solver, variables: clause.variables(), known, excluded: 0 }
    }

    /// Tells the solver of new points. Gives the assumptions that there are no others.
    fn catch_up(&mut self, clause: &Clause, tables: &SecondaryMap<RelationId, Vec<Vec<Term>>>) -> Vec<Term> {
        for (premise, (count, rest)) in clause.premises.iter().zip(&mut self.known) {
            let new = &tables[premise.atom.relation][*count..];
            if !new.is_empty() {
                let (later, points) = (Term::fresh("later", Sort::Bool), new.iter());
                self.solver
                    .assert(rest.implies(later.or(Term::any(points.map(|it| equal(&premise.atom.arguments, it))))));
                (*count, *rest) = (*count + new.len(), later);
            }
        }
        if let Some(head) = &clause.head {
            let table = &tables[head.relation];
            for point in &table[self.excluded..] {
                self.solver.assert(!equal(&head.arguments, point));
            }
            self.excluded = table.len();
        }
        self.known.iter().map(|(_, rest)| !*rest).collect()
    }
}
