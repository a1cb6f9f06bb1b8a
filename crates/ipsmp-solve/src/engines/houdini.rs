//! Guessed invariants, from the cheapest kind to the richest; then Spacer with those that were proved.

use std::cell::LazyCell;
use std::collections::VecDeque;
use std::time::Duration;

use ipsmp_chc::transform::{Projection, linearise};
use ipsmp_chc::{Model, Origin, System, Theory};
use ipsmp_process::processor_time;

use super::spacer;
use crate::check::{self, Checked};
use crate::guessing::{Houdini, Richness};
use crate::problem::Features;
use crate::task::{GaveUp, Notice, Task};

const PLAIN: Richness = Richness { degree: 1, congruences: false, cases: false, wraps: false, sampling: 1 };
const SMALL_BUDGET: Duration = Duration::from_millis(700);
const LARGE_BUDGET: Duration = Duration::from_secs(8);
/// A search that ran out of time gets so many times as much, once all have had their turn. With holes Spacer is the better bet.
const SECOND_TRY: u32 = 5;

/// One search. It runs on the exact clauses if it has products to guess, and else on their linear form.
struct Stage {
    richness: Richness,
    /// As a multiple of the budget.
    time: u32,
    applies: fn(&Features) -> bool,
}

/// The invariants of the first that applies are kept for the others, and for other engines.
const STAGES: &[Stage] = &[
    Stage { richness: PLAIN, time: 1, applies: |it| it.is_large },
    Stage { richness: Richness { cases: true, ..PLAIN }, time: 1, applies: |it| it.is_large },
    Stage { richness: Richness { congruences: true, ..PLAIN }, time: 3, applies: |it| !it.is_large },
    Stage { richness: Richness { degree: 2, ..PLAIN }, time: 1, applies: |it| !it.is_large && it.is_nonlinear },
    Stage { richness: Richness { degree: 6, ..PLAIN }, time: 1, applies: |it| !it.is_large && it.is_nonlinear },
    Stage { richness: Richness { congruences: true, cases: true, ..PLAIN }, time: 3, applies: |it| !it.is_large },
    Stage { richness: Richness { degree: 2, ..PLAIN }, time: 1, applies: |it| !it.is_large && !it.is_nonlinear },
    Stage { richness: Richness { wraps: true, ..PLAIN }, time: 1, applies: |it| !it.is_large && it.has_wraps },
    Stage {
        richness: Richness { degree: 3, wraps: true, ..PLAIN },
        time: 1,
        applies: |it| !it.is_large && it.has_wraps,
    },
    Stage {
        richness: Richness { degree: 3, sampling: 12, ..PLAIN },
        time: 1,
        applies: |it| !it.is_large && !it.has_holes,
    },
];

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let (problem, features) = (task.problem, task.problem.features);
    let original = &problem.encoding(Theory::Integers)?.system;
    let mut known = Model::uniform(original, true);
    // Z3 may never find the failure in non-linear clauses. There the search below starts with the same question.
    if !features.is_nonlinear
        && let Ok(checked) = check::model(problem, Theory::Integers, known.clone())
    {
        return Ok(checked);
    }
    let linear = linearise(original);
    if features.is_large
        && features.has_holes
        && let Some(model) = prove_without_holes(&linear)
    {
        return check::model(problem, Theory::Integers, model);
    }

    let projection = if features.is_large { Projection::slice(&linear) } else { Projection::uniform(original, true) };
    let systems = [&linear, original].map(|system| projection.apply(system));
    let searchers = systems.each_ref().map(|system| LazyCell::new(move || Houdini::new(system)));
    let budget = if features.is_large { LARGE_BUDGET } else { SMALL_BUDGET };
    let stages = STAGES.iter().filter(|stage| (stage.applies)(&features));
    let mut pending: VecDeque<(Richness, u32, bool)> = stages.map(|stage| (stage.richness, stage.time, true)).collect();
    for index in 0.. {
        let Some((richness, time, is_first_try)) = pending.pop_front() else { break };
        log::debug!("guessing: {richness:?}");
        let query_time = if is_first_try { budget } else { budget * SECOND_TRY };
        let mut search = searchers[usize::from(richness.degree > 1)].search(richness, &known, query_time);
        let start = processor_time();
        if let Some(model) = search.prove(budget * time) {
            return check::model(problem, Theory::Integers, projection.restore(original, &model));
        }
        if is_first_try && !features.has_holes && processor_time() - start > budget * time {
            pending.push_back((richness, time * SECOND_TRY, false));
        }
        let invariants = match index {
            0 if features.is_large => search.tried_invariants(budget / 16),
            0 => search.invariants(budget / 2),
            _ => None,
        };
        if let Some(invariants) = invariants {
            known = invariants;
            (task.notify)(Notice::Lemmas(projection.restore(original, &known)));
        }
    }
    log::debug!("guessing is over");
    (task.notify)(Notice::Fading);
    let lemmas = projection.restore(original, &known);
    spacer::easiest_first(
        &Task { lemmas: Some(&lemmas), notify: task.notify, ..*task },
        Theory::Integers,
        spacer::SEAHORN,
    )
}

/// Many properties do not depend on the holes at all.
fn prove_without_holes(linear: &System) -> Option<Model> {
    let whole = without_holes(linear);
    let projection = Projection::slice(&whole);
    let (system, known) = (projection.apply(&whole), Model::uniform(linear, true));
    let houdini = Houdini::new(&system);
    let model = [PLAIN, Richness { cases: true, ..PLAIN }].into_iter().find_map(|richness| {
        log::debug!("guessing without holes: {richness:?}");
        houdini.search(richness, &known, LARGE_BUDGET).prove(LARGE_BUDGET)
    });
    Some(projection.restore(linear, &model?))
}

/// The clauses when every hole is true.
fn without_holes(system: &System) -> System {
    let mut system = system.clone();
    let relations = &system.relations;
    let is_hole = |relation| matches!(relations[relation].origin, Origin::Hole(_));
    system.clauses.retain(|clause| !clause.head_relation().is_some_and(is_hole));
    for clause in &mut system.clauses {
        clause.premises.retain(|premise| !is_hole(premise.atom.relation));
    }
    system
}
