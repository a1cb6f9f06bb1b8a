//! Incremental bounded model checking. It is also a proof once every execution has ended.

use std::time::{Duration, Instant};

use ipsmp_chc::{Model, Term, Theory};
use ipsmp_smt::{Satisfiability, Solver};

use crate::check::{self, Checked};
use crate::task::{GaveUp, Task};
use crate::unrolling::Unrolling;

pub fn over_integers(task: &mut Task) -> Result<Checked, GaveUp> {
    search(task, Theory::Integers)
}

pub fn over_bit_vectors(task: &mut Task) -> Result<Checked, GaveUp> {
    search(task, Theory::BitVectors)
}

fn search(task: &mut Task, theory: Theory) -> Result<Checked, GaveUp> {
    let encoding = task.problem.encoding(theory)?;
    let mut unrolling = Unrolling::new(&encoding.system);
    let mut solver = Solver::incremental_for(&encoding.system.subterms());
    let mut refuted = Vec::new();
    // Once an unsupported construct is reached, only a real violation can still give a verdict.
    let mut unsupported: Option<GaveUp> = None;
    let mut stride = 1;
    loop {
        let started = Instant::now();
        let queries: Vec<(usize, Term)> = (0..stride).flat_map(|_| unrolling.extend()).collect();
        loop {
            let is_wanted = |clause: usize| unsupported.is_none() || !encoding.is_about_unsupported(clause);
            let goal = Term::any(queries.iter().filter(|query| is_wanted(query.0)).map(|query| query.1));
            if !is_satisfiable(&mut solver, goal)? {
                refuted.push(goal);
                break;
            }
            let derivation =
                unrolling.derivation(&solver.assignment(), is_wanted).ok_or("Z3's assignment has no refutation")?;
            let is_unsupported =
                derivation.inferences.last().is_some_and(|query| encoding.is_about_unsupported(query.clause));
            match check::derivation(task.problem, theory, &derivation) {
                Err(reason) if is_unsupported => unsupported = Some(reason),
                outcome => return outcome,
            }
        }
        log::debug!("bmc {theory:?}: none within {} steps", unrolling.depth());
        if unrolling.is_linear && !is_satisfiable(&mut solver, unrolling.frontier())? {
            return match unsupported {
                Some(reason) => Err(reason),
                None if encoding.system.relations.is_empty() => {
                    check::model(task.problem, theory, Model::uniform(&encoding.system, true))
                }
                None => check::exhaustion(task.problem, [Term::any(refuted).or(unrolling.frontier())]),
            };
        }
        // While the checks are cheap, fewer of them reach a deep bug sooner.
        let growth = if started.elapsed() < Duration::from_millis(200) { 2 } else { 6 };
        stride = if unrolling.is_linear { (unrolling.depth() / growth).max(1) } else { 1 };
    }
}

fn is_satisfiable(solver: &mut Solver, goal: Term) -> Result<bool, GaveUp> {
    if goal.is_false() {
        return Ok(false);
    }
    match solver.check_assuming(&[goal]) {
        Satisfiability::Satisfiable => Ok(true),
        Satisfiability::Unsatisfiable => {
            solver.assert(!goal);
            Ok(false)
        }
        Satisfiability::Unknown(reason) => Err(format!("Z3 gave up: {reason}").into()),
    }
}
