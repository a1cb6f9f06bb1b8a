//! Proofs that need a fact about every cell of an array.

use ipsmp_chc::transform::{Projection, linearise, relax, strengthen};
use ipsmp_chc::{Mark, Model, Theory};
use ipsmp_smt::Setting::Flag;
use ipsmp_smt::{SpacerAnswer, spacer};

use super::spacer::{GLOBAL_GUIDANCE, Settings, easiest_first};
use crate::arrays::{Lemmas, Loops, TrackedCells, linked_lemmas, needed_lemmas, observed_lemmas, prove};
use crate::check::{self, Checked};
use crate::task::{GaveUp, Task};

const QUANTIFIED: Settings =
    &[("spacer.q3.use_qgen", Flag(true)), ("spacer.ground_pobs", Flag(false)), ("spacer.mbqi", Flag(false))];

/// Guessed lemmas, the cheapest kind first.
pub fn guess(task: &mut Task) -> Result<Checked, GaveUp> {
    let system = &task.problem.encoding(Theory::Integers)?.system;
    let loops = Loops::of(system);
    let mut guesses = Lemmas::new();
    for (relation, known) in task.lemmas.iter().flat_map(|lemmas| &lemmas.definitions) {
        guesses.extend(known.conjuncts().into_iter().map(|lemma| (relation, lemma)));
    }
    let model = [needed_lemmas, linked_lemmas, observed_lemmas].into_iter().find_map(|source| {
        let known = guesses.len();
        guesses.extend(source(system, &loops));
        log::trace!("guesses: {guesses:#?}");
        (guesses.len() > known || known == 0).then(|| prove(system, guesses.clone()))?
    });
    check::model(task.problem, Theory::Integers, model.ok_or("no guess about the arrays was enough")?)
}

/// The paper's reduction, with one tracked cell and then with two.
pub fn track_cells(task: &mut Task) -> Result<Checked, GaveUp> {
    let original = &task.problem.encoding(Theory::Integers)?.system;
    let known = task.lemmas.cloned().unwrap_or_else(|| Model::uniform(original, true));
    let relaxed = relax(original, &[Mark::Defined]);
    let projection = Projection::slice(&relaxed);
    let sliced = projection.apply(&linearise(&strengthen(&relaxed, &known)));
    for cells in [TrackedCells(1), TrackedCells(2)] {
        if let SpacerAnswer::Model(model) = spacer(&cells.apply(&sliced), GLOBAL_GUIDANCE)? {
            let model = projection.restore(original, &cells.restore(&sliced, &model));
            return check::model(task.problem, Theory::Integers, known.and(&model));
        }
    }
    Err("two cells of each array are too few for a proof".into())
}

pub fn quantified_spacer(task: &mut Task) -> Result<Checked, GaveUp> {
    easiest_first(task, Theory::Integers, QUANTIFIED)
}
