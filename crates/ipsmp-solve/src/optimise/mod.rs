//! The weakest and the strongest solutions: `--weakest` and `--strongest`.
//!
//! Both grow sets of points that are known to be derivable, forward or from the violations backward. If such a set
//! already gives a solution, none is better. Each template in turn is then pinned by one more clause, so that the later
//! ones are optimal beside it.

mod strongest;
mod tidy;
mod weakest;

use std::time::Duration;

use ipsmp_chc::transform::{accelerate, is_nonlinear, linearise, strengthen};
use ipsmp_chc::{Model, Origin, RelationId, System, Theory};
use ipsmp_check::{Checked, GaveUp, check};
use ipsmp_process::processor_time;
use ipsmp_smt::{Setting, SpacerAnswer, spacer};
use ipsmp_term::Term;

use crate::engines::clauses::sets::Sets;
use crate::engines::clauses::{houdini, spacer::SEAHORN};
use crate::task::{Notice, Task};
use crate::{Goal, minimise};

const MOST_ROUNDS: usize = 24;

/// The problem must have a solution.
pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let (problem, budget) = (task.problem, task.budget());
    let encoding = problem.encoding(Theory::Integers)?;
    let original = &encoding.system;
    let is_exact = encoding.approximations.is_empty()
        && !original.subterms().into_iter().any(is_nonlinear)
        && !(0..original.clauses.len()).any(|clause| encoding.is_about_unsupported(clause));
    let sets = Sets { semantics: encoding.semantics, query_time: budget.lemma_query };
    let mut optimiser = Optimiser { system: linearise(original), sets, time: budget.small_stage };
    let (mut goals, mut model, mut pinned, mut optimal) = (task.options.goals.clone(), None, Vec::new(), Vec::new());
    goals.sort_by_key(|(_, goal)| *goal == Goal::Strongest);
    for (template, goal) in goals {
        let is_own = |origin: &Origin| matches!(*origin, Origin::Hole(hole) if problem.executable.holes[hole].template == template);
        let holes: Vec<_> = original.relations.keys().filter(|it| is_own(&original.relations[*it].origin)).collect();
        // Two holes that are each as weak as the other allows may still not make the weakest template.
        let mut is_optimal = is_exact && (goal == Goal::Strongest || holes.len() == 1);
        for hole in holes {
            let found = if goal == Goal::Weakest { optimiser.weakest(hole) } else { optimiser.strongest(hole) };
            is_optimal &= found.as_ref().is_some_and(|found| found.is_optimal);
            let Some(found) = found else { continue };
            optimiser.system.include(hole, sets.domain(&original.relations[hole]).and(found.set));
            optimiser.system.exclude(hole, sets.domain(&original.relations[hole]).and(!found.set));
            pinned.push((hole, found.set));
            model = Some(found.model);
        }
        optimal.extend(is_optimal.then_some(template));
    }
    let mut whole = model.ok_or("no better solution was found")?;
    let mut short = minimise::shortened(task, Theory::Integers, &optimiser.system, &whole);
    for model in [&mut whole, &mut short] {
        for (hole, set) in &pinned {
            model.definitions[*hole] = *set;
        }
    }
    let checked =
        check::model(problem, Theory::Integers, short).or_else(|_| check::model(problem, Theory::Integers, whole))?;
    (task.notify)(Notice::Optimal(optimal));
    Ok(checked)
}

struct Optimiser {
    system: System,
    sets: Sets,
    /// For one attempt at a model.
    time: Duration,
}

/// A solution.
struct Found {
    /// What fills the hole.
    set: Term,
    model: Model,
    is_optimal: bool,
}

/// Of a set.
enum Member {
    /// As equations.
    Point(Term),
    None,
    Unknown,
}

impl Optimiser {
    /// `known` must be inductive, and is part of the model.
    fn solve(&self, system: &System, known: &Model) -> Option<Model> {
        houdini::prove(system, known, self.time).or_else(|| {
            let limit = [("timeout", Setting::Number(3 * self.time.as_millis() as u32))];
            match spacer(&strengthen(system, known), &[SEAHORN, &limit].concat()) {
                Ok(SpacerAnswer::Model(model)) => Some(known.and(&model)),
                _ => None,
            }
        })
    }

    /// Grows `target` in the clauses that `derive` makes, until `attempt` has an answer. That gets the sets, and
    /// whether they are complete. Without an answer, the sets are the error.
    fn grow_until<T>(
        &self,
        system: &System,
        (derive, target): (fn(&System) -> System, RelationId),
        attempt: impl Fn(&Model, bool) -> Option<T>,
    ) -> Result<T, Model> {
        let derived = derive(accelerate(system).as_ref().unwrap_or(system));
        let (wanted, mut sets, mut tried) = (derived.sources_of([target]), Model::uniform(&derived, false), None);
        let deadline = processor_time() + self.time;
        for round in 1..=MOST_ROUNDS {
            let before = sets.definitions[target];
            let has_grown = self.sets.grow(&derived, |relation| wanted.contains(relation), &mut sets);
            let (set, is_complete) = (sets.definitions[target], has_grown == Some(false));
            log::debug!("round {round}: {} cubes", set.disjuncts().len());
            // Other relations may grow for ever, without any effect on the target.
            let is_due = is_complete || set == before && !set.is_false() && tried.replace(set) != Some(set);
            if is_due && let Some(answer) = attempt(&sets, is_complete) {
                return Ok(answer);
            }
            if has_grown != Some(true) || processor_time() > deadline {
                break;
            }
        }
        Err(sets)
    }

    fn point_of(&self, relation: RelationId, set: Term) -> Member {
        let (relation, mut solver) =
            (&self.system.relations[relation], self.sets.solver(&self.system.relations[relation]));
        match solver.check_assuming(&[set]) {
            ipsmp_smt::Satisfiability::Satisfiable => {
                let values = solver.assignment().values(&relation.formals());
                Member::Point(Term::all(values.into_iter().map(|(formal, value)| formal.equals(value))))
            }
            ipsmp_smt::Satisfiability::Unsatisfiable => Member::None,
            ipsmp_smt::Satisfiability::Unknown(_) => Member::Unknown,
        }
    }
}
