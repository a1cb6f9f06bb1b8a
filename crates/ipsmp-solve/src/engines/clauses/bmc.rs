//! Incremental bounded model checking. It is also a proof once every execution has ended.
//!
//! See Biere, Cimatti, Clarke and Zhu, "Symbolic Model Checking without BDDs", TACAS 1999.

use std::time::Instant;

use ipsmp_chc::{Encoding, System, Theory};
use ipsmp_check::bounded::{Coverage, Prefix};
use ipsmp_check::unrolling::Unrolling;
use ipsmp_check::{Checked, GaveUp, Problem, check};
use ipsmp_process::processor_time;
use ipsmp_smt::{Assignment, Decider, Satisfiability};
use ipsmp_term::Term;

use super::unwinding::{self, Outcome};
use crate::task::{Notice, Task};

/// How many terms may be made to see whether all executions end by their constants alone.
const MOST_TERMS_OF_LOOKAHEAD: usize = 200_000;
/// The next stride is the depth divided by one of these, by how long the last stride took.
const QUICK_GROWTH: usize = 2;
const SLOW_GROWTH: usize = 6;

pub fn run(task: &mut Task, theory: Theory) -> Result<Checked, GaveUp> {
    match unwinding::decide(task, theory) {
        Outcome::Decided(checked) => Ok(checked),
        Outcome::GaveUp(reason) => Err(reason),
        Outcome::Unbounded => search(task, theory),
    }
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    theory: Theory,
    encoding: &'a Encoding,
    unrolling: Prefix<'a>,
    /// Once an unsupported construct is reached, only a real violation can still give a verdict.
    unsupported: Option<GaveUp>,
}

fn search(task: &mut Task, theory: Theory) -> Result<Checked, GaveUp> {
    let (problem, quick) = (task.problem, task.budget().quick_query);
    let encoding = problem.encoding(theory)?;
    let system = &encoding.system;
    if system.relations.is_empty() {
        unwinding::claim_processor(task, theory);
        return check::without_relations(problem, theory);
    }
    let mut search = Search { problem, theory, encoding, unrolling: Prefix::new(problem, theory)?, unsupported: None };
    let is_linear = search.unrolling.is_linear;
    let mut solver = search.unrolling.decider();
    let (mut stride, mut known_length) = (1, None);
    let (begun, mut has_faded) = (Instant::now(), false);
    loop {
        let started = Instant::now();
        let queries: Vec<(usize, Term)> = (0..stride).flat_map(|_| search.unrolling.extend()).collect();
        // The checker would only solve the last formula again, so it goes first.
        if is_linear && search.unrolling.frontier().is_false() && search.unsupported.is_none() {
            match search.unrolling.check()? {
                Coverage::Whole(checked) => return Ok(checked),
                Coverage::Broken(assignment) if let Some(checked) = search.replay(&assignment)? => return Ok(checked),
                Coverage::Broken(_) => {}
            }
        }
        while is_satisfiable(&mut solver, search.goal(&queries))? {
            if let Some(checked) = search.replay(&solver.assignment())? {
                return Ok(checked);
            }
        }
        let (depth, frontier) = (search.unrolling.depth(), search.unrolling.frontier());
        log::debug!("bmc {theory:?}: none within {depth} steps");
        if !is_linear {
            // Each further level may use all earlier ones, so the next will be slower still.
            if task.features.has_holes
                && !task.features.is_large
                && processor_time() > 2 * quick
                && !std::mem::replace(&mut has_faded, true)
            {
                (task.notify)(Notice::LowerPriority);
            }
            continue;
        }
        if !is_satisfiable(&mut solver, frontier)? {
            if let Some(reason) = search.unsupported {
                return Err(reason);
            }
            return match search.unrolling.check()? {
                Coverage::Whole(checked) => Ok(checked),
                Coverage::Broken(_) => Err("its answer failed the check at its bound".into()),
            };
        }
        let length = (begun.elapsed() > quick).then(|| *known_length.get_or_insert_with(|| length(system))).flatten();
        let growth = if started.elapsed() < quick { QUICK_GROWTH } else { SLOW_GROWTH };
        stride = length.map_or(depth / growth, |length| length.saturating_sub(depth)).max(1);
    }
}

impl Search<'_> {
    fn is_wanted(&self, clause: usize) -> bool {
        self.unsupported.is_none() || !self.encoding.is_about_unsupported(clause)
    }

    fn goal(&self, queries: &[(usize, Term)]) -> Term {
        Term::any(queries.iter().filter(|query| self.is_wanted(query.0)).map(|query| query.1))
    }

    /// `None` if the search goes on, as the execution ends at an unsupported construct.
    fn replay(&mut self, assignment: &Assignment) -> Result<Option<Checked>, GaveUp> {
        let Some(derivation) = self.unrolling.derivation(assignment, |clause| self.is_wanted(clause)) else {
            return Err("the solver's assignment has no refutation".into());
        };
        let is_unsupported =
            derivation.inferences.last().is_some_and(|query| self.encoding.is_about_unsupported(query.clause));
        match check::derivation(self.problem, self.theory, &derivation) {
            Err(reason) if is_unsupported => self.unsupported = Some(reason),
            outcome => return outcome.map(Some),
        }
        Ok(None)
    }
}

/// The number of steps after which every execution has ended, if no solver is needed to see that.
fn length(system: &System) -> Option<usize> {
    let (mut unrolling, limit) = (Unrolling::new(system), Term::count() + MOST_TERMS_OF_LOOKAHEAD);
    while Term::count() + unrolling.depth() < limit {
        unrolling.extend();
        if unrolling.frontier().is_false() {
            return Some(unrolling.depth());
        }
    }
    None
}

fn is_satisfiable(solver: &mut Decider, goal: Term) -> Result<bool, GaveUp> {
    if goal.is_false() {
        return Ok(false);
    }
    match solver.check_assuming(&[goal]) {
        Satisfiability::Satisfiable => Ok(true),
        Satisfiability::Unsatisfiable => {
            solver.assert(!goal);
            Ok(false)
        }
        Satisfiability::Unknown(reason) => Err(format!("the solver gave up: {reason}").into()),
    }
}
