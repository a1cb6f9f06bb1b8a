//! Claims about a number of steps of the clauses: that all executions end within it, or that induction holds there.

use std::ops::Deref;

use ipsmp_chc::transform::strengthen;
use ipsmp_chc::{Model, Theory};
use ipsmp_smt::Assignment;
use ipsmp_term::Term;

use crate::check::covered;
use crate::unrolling::Unrolling;
use crate::validity::{refute, satisfies, solve};
use crate::{Basis, Checked, GaveUp, Problem};

/// The first steps of all executions. An engine may read the formulas, but only chooses how many steps there are.
pub struct Prefix<'a> {
    problem: &'a Problem<'a>,
    unrolling: Unrolling<'a>,
    failures: Vec<Term>,
}

pub enum Coverage {
    Whole(Checked),
    /// This execution fails, or goes on past the last step.
    Broken(Assignment),
}

impl<'a> Prefix<'a> {
    pub fn new(problem: &'a Problem<'a>, theory: Theory) -> Result<Self, GaveUp> {
        Ok(Self { problem, unrolling: Unrolling::new(&problem.encoding(theory)?.system), failures: Vec::new() })
    }

    /// Adds a step. Returns the queries that may fire there, each with the condition.
    pub fn extend(&mut self) -> Vec<(usize, Term)> {
        let queries = self.unrolling.extend();
        self.failures.extend(queries.iter().map(|query| query.1));
        queries
    }

    /// Checks that every execution has ended, and that none has failed.
    pub fn check(&self) -> Result<Coverage, GaveUp> {
        if !self.is_linear || self.depth() == 0 {
            return Err("its steps do not bound the executions".into());
        }
        Ok(match solve(Term::any(self.failures.iter().copied()).or(self.frontier()))? {
            None => Coverage::Whole(covered(self.problem, Basis::Queries)?),
            Some(assignment) => Coverage::Broken(assignment),
        })
    }
}

impl<'a> Deref for Prefix<'a> {
    type Target = Unrolling<'a>;

    fn deref(&self) -> &Unrolling<'a> {
        &self.unrolling
    }
}

/// Checks that the lemmas are invariants, that no execution fails in its first `depth` steps, and that none fails after
/// so many from any state that the lemmas allow.
pub fn induction(problem: &Problem, theory: Theory, lemmas: Option<&Model>, depth: usize) -> Result<Checked, GaveUp> {
    if problem.must_terminate {
        return Err("induction does not show that a loop ends".into());
    }
    let mut base = Prefix::new(problem, theory)?;
    if !base.is_linear {
        return Err("induction needs a program without procedures".into());
    }
    let original = &problem.encoding(theory)?.system;
    let mut system = original.clone();
    if let Some(lemmas) = lemmas {
        system.clauses.retain(|clause| clause.head.is_some());
        satisfies(&system, lemmas)?;
        system = strengthen(original, lemmas);
    }
    // Executions stop at a failure, so one that fails after some steps was safe for all of them.
    let (mut step, mut late_failure) = (Unrolling::from_anywhere(&system), Term::boolean(true));
    for _ in 0..depth {
        base.extend();
        late_failure = Term::any(step.extend().into_iter().map(|query| query.1));
    }
    refute(Term::any(base.failures), "the base of its induction")?;
    refute(late_failure, "the step of its induction")?;
    covered(problem, Basis::Queries)
}
