//! k-induction, strengthened by the invariants that other engines have proved.
//!
//! See Sheeran, Singh and Stålmarck, "Checking Safety Properties Using Induction and a SAT-Solver", FMCAD 2000.

use ipsmp_chc::transform::strengthen;
use ipsmp_check::{Checked, GaveUp, check};
use ipsmp_smt::Satisfiability;
use ipsmp_term::Term;

use crate::engines::clauses::unrolling::Unrolling;
use crate::task::Task;

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let theory = task.problem.exact_theory();
    let original = &task.problem.encoding(theory)?.system;
    let lemmas = task.lemmas_for(theory);
    let system = lemmas.map_or_else(|| original.clone(), |lemmas| strengthen(original, lemmas));
    let (mut base, mut step) = (Unrolling::new(original), Unrolling::from_anywhere(&system));
    if !step.is_linear {
        return Err("it needs a program without procedures and holes".into());
    }
    let mut solver = step.decider();
    let failure = |queries: Vec<(usize, Term)>| Term::any(queries.into_iter().map(|query| query.1));
    let mut early_failures = Vec::new();
    loop {
        // Executions stop at a failure, so one that fails after k steps was safe for all of them.
        early_failures.push(failure(base.extend()));
        let late_failure = failure(step.extend());
        match solver.check_assuming(&[late_failure]) {
            Satisfiability::Satisfiable => log::debug!("not {}-inductive", base.depth()),
            Satisfiability::Unknown(reason) => return Err(format!("the solver gave up: {reason}").into()),
            Satisfiability::Unsatisfiable => {
                let inductive = original.clauses.iter().filter(|clause| clause.head.is_some());
                let lemma_failures =
                    lemmas.into_iter().flat_map(|lemmas| inductive.clone().map(|clause| lemmas.violation(clause)));
                return check::exhaustive(
                    task.problem,
                    lemma_failures.chain([Term::any(early_failures), late_failure]),
                );
            }
        }
    }
}
