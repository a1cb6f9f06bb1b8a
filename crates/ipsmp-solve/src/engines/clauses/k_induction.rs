//! k-induction, strengthened by the invariants that other engines have proved.
//!
//! See Sheeran, Singh and Stålmarck, "Checking Safety Properties Using Induction and a SAT-Solver", FMCAD 2000.

use ipsmp_chc::transform::{backward, linearise, strengthen, transpose, with_one_premise};
use ipsmp_chc::{Model, Theory};
use ipsmp_check::unrolling::Unrolling;
use ipsmp_check::{Checked, GaveUp, bounded, check};
use ipsmp_smt::Satisfiability;
use ipsmp_term::Term;

use crate::engines::clauses::sets::Sets;
use crate::task::Task;

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    if task.features.has_holes {
        return fill_holes(task);
    }
    let theory = task.problem.exact_theory();
    let original = &task.problem.encoding(theory)?.system;
    let lemmas = task.lemmas_for(theory);
    let system = lemmas.map_or_else(|| original.clone(), |lemmas| strengthen(original, lemmas));
    let mut step = Unrolling::from_anywhere(&system);
    if !step.is_linear {
        return Err("it needs a program without procedures".into());
    }
    let (mut solver, mut depth) = (step.decider(), 0);
    loop {
        depth += 1;
        match solver.check_assuming(&[Term::any(step.extend().into_iter().map(|query| query.1))]) {
            Satisfiability::Satisfiable => log::debug!("not {depth}-inductive"),
            Satisfiability::Unknown(reason) => return Err(format!("the solver gave up: {reason}").into()),
            Satisfiability::Unsatisfiable => return bounded::induction(task.problem, theory, lemmas, depth),
        }
    }
}

/// A hole needs a predicate. The states that cannot fail within k steps are one, once a further step adds none.
fn fill_holes(task: &Task) -> Result<Checked, GaveUp> {
    let encoding = task.problem.encoding(Theory::Integers)?;
    let (system, sets) =
        (&encoding.system, Sets { semantics: encoding.semantics, query_time: task.budget().lemma_query });
    let mut model = task.lemmas.cloned().unwrap_or_else(|| Model::uniform(system, true));
    let transposed = transpose(&with_one_premise(&linearise(&strengthen(system, &model))));
    let (mut failing, is_backward) = (Model::uniform(&transposed, false), |it| !system.relations.is_valid(it));
    while sets.grow(&transposed, is_backward, &mut failing).ok_or("the states that may fail have no short form")? {}
    for (relation, definition) in model.definitions.iter_mut() {
        *definition = definition
            .and(sets.domain(&system.relations[relation]))
            .and(!failing.definitions[backward(system, relation)]);
    }
    check::model(task.problem, Theory::Integers, model)
}
