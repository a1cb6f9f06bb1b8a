//! Guessed invariants, from the cheapest kind to the richest; then Spacer with those that were proved.

use std::time::Duration;

use ipsmp_chc::transform::{Projection, linearise};
use ipsmp_chc::{Model, Origin, System, Theory};

use super::spacer;
use crate::check::{self, Checked};
use crate::guessing::{Houdini, Richness};
use crate::task::{GaveUp, Task};

const PLAIN: Richness = Richness { degree: 1, congruences: false, cases: false };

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
    let is_small = !features.is_large;
    let budget = Duration::from_millis(if is_small { 700 } else { 8000 });
    let finish = |projection: &Projection, model: &Model| {
        check::model(problem, Theory::Integers, projection.restore(original, model))
    };
    let linear = linearise(original);

    if !is_small && features.has_holes {
        let without_holes = without_holes(&linear);
        let projection = Projection::slice(&without_holes);
        let system = projection.apply(&without_holes);
        let houdini = Houdini::new(&system);
        for richness in [PLAIN, Richness { cases: true, ..PLAIN }] {
            log::debug!("guessing without holes: {richness:?}");
            if let Some(model) = houdini.search(richness, &known, budget).prove(budget) {
                return finish(&projection, &model);
            }
        }
    }

    let projection = if is_small { Projection::uniform(original, true) } else { Projection::slice(&linear) };
    let (system, exact) = (projection.apply(&linear), projection.apply(original));
    let first = Richness { congruences: is_small, ..PLAIN };
    let mut stages = vec![(&system, first), (&system, Richness { cases: true, ..first })];
    if is_small && features.is_nonlinear {
        stages.splice(1..1, [2, 6].map(|degree| (&exact, Richness { degree, ..PLAIN })));
    } else if is_small {
        stages.push((&exact, Richness { degree: 2, ..PLAIN }));
    }
    for (system, richness) in stages {
        log::debug!("guessing: {richness:?}");
        let houdini = Houdini::new(system);
        let mut search = houdini.search(richness, &known, budget);
        if let Some(model) = search.prove(if richness.cases && is_small { budget * 3 } else { budget }) {
            return finish(&projection, &model);
        }
        let invariants = match is_small {
            _ if richness != first => None,
            true => search.invariants(budget / 2),
            false => search.tried_invariants(budget / 16),
        };
        if let Some(invariants) = invariants {
            known = invariants;
            (task.share)(&projection.restore(original, &known));
        }
    }
    log::debug!("guessing is over");
    let lemmas = projection.restore(original, &known);
    spacer::easiest_first(
        &Task { lemmas: Some(&lemmas), share: task.share, ..*task },
        Theory::Integers,
        spacer::SEAHORN,
    )
}

/// The clauses when every hole is true. Many properties do not depend on the holes at all.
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
