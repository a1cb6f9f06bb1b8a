//! Decides whether a path can also satisfy a condition, by the cheapest means that work.

use std::rc::Rc;
use std::time::Duration;

use ipsmp_smt::{Satisfiability, Solver};
use ipsmp_term::{Term, TermMap};

use super::atoms::{constant_for, has_set, lies_in, simple_membership, solutions};
use super::path::Path;
use super::symbols::Symbols;
use crate::engines::execution::set::Set;

/// Moving one variable is tried for this many variables, each with at most this many relations.
const MOST_MOVED: usize = 3;
const MOST_RELATIONS: usize = 16;
/// A solver grows slower with all that it has seen.
const QUERIES_PER_SOLVER: usize = 512;

#[derive(Clone)]
pub enum Answer {
    /// With these changes the path's model satisfies the condition too.
    Possible(Rc<[(Term, Term)]>),
    Impossible,
    Unknown,
}

#[derive(Default)]
pub struct Oracle {
    /// The formulas that Z3 found unsatisfiable.
    pub refuted: Vec<Term>,
    pub queries: usize,
    answers: TermMap<Answer>,
    /// With its timeout.
    solver: Option<(Solver, Duration)>,
}

impl Oracle {
    pub fn ask(&mut self, path: &Path, condition: Term, symbols: &Symbols, timeout: Duration) -> Answer {
        let pruned = || {
            path.note_pruned(condition, symbols);
            Answer::Impossible
        };
        if let Some((variable, set)) = simple_membership(condition)
            && path.relations_of(variable).next().is_none()
        {
            let number = path.set_of(variable, symbols).intersection(&set).simplest();
            let value = number.map(|number| constant_for(number, variable.sort()));
            return value.map_or_else(pruned, |value| Answer::Possible([(variable, value)].into()));
        }
        let mut variables = Term::variables([condition]);
        for &variable in variables.iter().rev().take(MOST_MOVED) {
            let is_alone = variables.len() == 1 && path.relations_of(variable).next().is_none();
            match values_of_one(path, condition, variable, symbols) {
                Some(set) if let Some(number) = set.simplest() => {
                    return Answer::Possible([(variable, constant_for(number, variable.sort()))].into());
                }
                Some(_) if is_alone => return pruned(),
                _ => {}
            }
        }
        let relations = path.close(&mut variables);
        let sets = variables.iter().map(|variable| lies_in(*variable, &path.set_of(*variable, symbols)));
        let formula = Term::all(sets.chain(relations).chain([condition]));
        if formula.is_false() {
            return Answer::Impossible;
        }
        if let Some(answer) = self.answers.get(&formula) {
            return answer.clone();
        }
        let answer = self.solve(formula, &variables, timeout);
        if !matches!(answer, Answer::Unknown) {
            self.answers.insert(formula, answer.clone());
        }
        answer
    }

    fn solve(&mut self, formula: Term, variables: &[Term], timeout: Duration) -> Answer {
        self.queries += 1;
        let is_worn = self.queries.is_multiple_of(QUERIES_PER_SOLVER);
        let solver = self.solver.take().filter(|(_, own)| *own == timeout && !is_worn).unwrap_or_else(|| {
            let mut solver = Solver::incremental();
            solver.set_timeout(Some(timeout));
            (solver, timeout)
        });
        let (solver, _) = self.solver.insert(solver);
        solver.push();
        solver.assert(formula);
        let answer = match solver.check() {
            Satisfiability::Satisfiable => Answer::Possible(solver.assignment().values(variables).into()),
            Satisfiability::Unsatisfiable => {
                self.refuted.push(formula);
                Answer::Impossible
            }
            Satisfiability::Unknown(_) => Answer::Unknown,
        };
        solver.pop();
        answer
    }
}

/// The values of one variable that satisfy the condition while the others keep theirs. `None` if hard to see.
fn values_of_one(path: &Path, condition: Term, variable: Term, symbols: &Symbols) -> Option<Set> {
    if !has_set(variable.sort()) || path.relations_of(variable).nth(MOST_RELATIONS).is_some() {
        return None;
    }
    let mut set = path.set_of(variable, symbols);
    for constraint in std::iter::once(condition).chain(path.relations_of(variable)) {
        set = set.intersection(&solutions(path.evaluate(constraint, Some(variable)), variable)?);
    }
    Some(set)
}
