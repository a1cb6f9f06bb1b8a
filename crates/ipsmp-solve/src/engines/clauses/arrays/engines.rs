//! Proofs that need a fact about every cell of an array.

use std::time::Duration;

use ipsmp_chc::transform::{Projection, Transformed, relax};
use ipsmp_chc::{Model, System, Theory};
use ipsmp_check::{Checked, GaveUp, check};
use ipsmp_ir::View;
use ipsmp_smt::{SpacerAnswer, spacer};
use ipsmp_term::{Integer, Mark, Sort, Term};

use super::backward::needed_lemmas;
use super::cells::TrackedCells;
use super::induction::{Lemmas, prove};
use super::linked::linked_lemmas;
use super::observed::observed_lemmas;
use crate::engines::clauses::loops::Loops;
use crate::engines::clauses::spacer::GLOBAL_GUIDANCE;
use crate::task::Task;

/// Guessed lemmas. An unsigned index counts up only if it does not wrap, so the first guesses suppose that nothing does.
pub fn guess(task: &mut Task) -> Result<Checked, GaveUp> {
    let system = &task.problem.encoding(Theory::Integers)?.system;
    let mut known = index_limits(system);
    let has_unsigned = !known.is_empty();
    for (relation, lemmas) in task.lemmas.iter().flat_map(|lemmas| &lemmas.definitions) {
        known.extend(lemmas.conjuncts().into_iter().map(|lemma| (relation, lemma)));
    }
    let without_wraps = has_unsigned.then(|| relax(system, &[Mark::NoWrap]));
    let model = without_wraps
        .iter()
        .chain([system])
        .find_map(|guide| guess_from(system, guide, known.clone(), task.budget().array_query));
    check::model(task.problem, Theory::Integers, model.ok_or("no guess about the arrays was enough")?)
}

/// The cheapest kind first.
fn guess_from(system: &System, guide: &System, mut guesses: Lemmas, query_time: Duration) -> Option<Model> {
    let loops = Loops::of(guide);
    [needed_lemmas, linked_lemmas, observed_lemmas].into_iter().enumerate().find_map(|(index, source)| {
        let known = guesses.len();
        guesses.extend(source(guide, &loops));
        log::trace!("guesses: {guesses:#?}");
        (guesses.len() > known || index == 0).then(|| prove(system, &guesses, query_time))?
    })
}

/// That each unsigned parameter is small enough to be an index, or to be multiplied without a wrap.
fn index_limits(system: &System) -> Lemmas {
    let mut limits = Lemmas::new();
    for (id, relation) in &system.relations {
        for (parameter, formal) in relation.parameters.iter().zip(relation.formals()) {
            if parameter.sort == Sort::Int && parameter.scalar.view == View::Unsigned {
                let widths = [32, parameter.scalar.width - 1].into_iter().filter(|bits| *bits < parameter.scalar.width);
                limits.extend(widths.map(|bits| (id, formal.less_than(Term::integer(Integer::ONE << bits as usize)))));
            }
        }
    }
    limits
}

/// The paper's reduction, with one tracked cell and then with two.
pub fn track_cells(task: &mut Task) -> Result<Checked, GaveUp> {
    let original = &task.problem.encoding(Theory::Integers)?.system;
    let relaxed = Transformed::of(original).relaxed(&[Mark::Defined]);
    let projection = Projection::slice(&relaxed.system);
    let sliced = relaxed.strengthened(task.lemmas).linearised().projected(&projection);
    for cells in [TrackedCells(1), TrackedCells(2)] {
        if let SpacerAnswer::Model(model) = spacer(&cells.apply(&sliced.system), GLOBAL_GUIDANCE)? {
            let model = cells.back_translation(&sliced.system).translate(model);
            return check::model(task.problem, Theory::Integers, sliced.back.translate(model));
        }
    }
    Err("two cells of each array are too few for a proof".into())
}
