//! Guessed invariants, from the cheapest kind to the richest; then Spacer with those that were proved.

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::time::Duration;

use cranelift_entity::SecondaryMap;
use ipsmp_chc::transform::{Projection, Transformed, linearise, relax, strengthen};
use ipsmp_chc::{Model, Origin, System, Theory};
use ipsmp_check::{Checked, GaveUp, check};
use ipsmp_process::processor_time;
use ipsmp_term::Mark;

use super::candidates::Language;
use super::search::Houdini;
use super::{threads, triage};
use crate::Budget;
use crate::engines::clauses::loops::{Loops, scanned_cells};
use crate::engines::clauses::{spacer, zones};
use crate::features::Features;
use crate::task::{Notice, Task};

const PLAIN: Language =
    Language { degree: 1, congruences: false, cases: false, places: false, wraps: false, sampling: 1 };

/// Multiples of a stage's time. One that ran out of it is tried again once all have had their turn.
const SECOND_TRY: u32 = 5;
const ONLY_TRY: u32 = 3;
const FOR_PLACES: u32 = 6;
const FOR_THREADS: u32 = 15;
/// Divide the time of the first stage, for finding invariants to share among the guesses tried, or among all.
const PART_FOR_TRIED: u32 = 16;
const PART_FOR_ALL: u32 = 2;

/// One search. It runs on the exact clauses if it has products to guess, and else on their linear form.
struct Stage {
    language: Language,
    /// As a multiple of the budget.
    time: u32,
    applies: fn(&Features) -> bool,
}

const STAGES: &[Stage] = &[
    Stage { language: PLAIN, time: 1, applies: |it| it.is_large },
    Stage { language: Language { cases: true, ..PLAIN }, time: 1, applies: |it| it.is_large },
    Stage { language: Language { congruences: true, ..PLAIN }, time: 3, applies: |it| !it.is_large },
    Stage { language: Language { degree: 2, ..PLAIN }, time: 1, applies: |it| !it.is_large && it.is_nonlinear },
    Stage {
        language: Language { degree: 2, cases: true, ..PLAIN },
        time: 1,
        applies: |it| !it.is_large && it.is_nonlinear && it.has_holes,
    },
    Stage { language: Language { degree: 6, ..PLAIN }, time: 1, applies: |it| !it.is_large && it.is_nonlinear },
    Stage { language: Language { congruences: true, cases: true, ..PLAIN }, time: 3, applies: |it| !it.is_large },
    Stage { language: Language { degree: 2, ..PLAIN }, time: 1, applies: |it| !it.is_large && !it.is_nonlinear },
    Stage { language: Language { wraps: true, ..PLAIN }, time: 1, applies: |it| !it.is_large && it.has_wraps },
    Stage {
        language: Language { degree: 3, wraps: true, ..PLAIN },
        time: 1,
        applies: |it| !it.is_large && it.has_wraps,
    },
    Stage {
        language: Language { degree: 3, sampling: 12, ..PLAIN },
        time: 1,
        applies: |it| !it.is_large && !it.has_holes,
    },
];

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let (problem, features) = (task.problem, task.features);
    let original = &problem.encoding(Theory::Integers)?.system;
    let mut known = Model::uniform(original, true);
    // Z3 may never find the failure in non-linear clauses. There the search below starts with the same question.
    if !features.is_nonlinear
        && let Ok(checked) = check::model(problem, Theory::Integers, known.clone())
    {
        return Ok(checked);
    }
    if features.has_threads
        && let Some(model) =
            threads::prove(&relax(&linearise(original), &[Mark::Defined]), task.budget().small_stage * FOR_THREADS)
    {
        return check::model(problem, Theory::Integers, model);
    }
    let invariants = match if features.has_checks { from_zones(task)? } else { Zoned::Open(None) } {
        Zoned::Proof(model) => return check::model(problem, Theory::Integers, model),
        Zoned::Open(invariants) => invariants,
    };
    let strengthened = invariants.as_ref().map(|invariants| strengthen(original, invariants));
    let exact = strengthened.as_ref().unwrap_or(original);
    let completed = |model: Model| invariants.as_ref().map_or_else(|| model.clone(), |known| known.and(&model));
    let linear = linearise(exact);
    if features.is_large
        && features.has_holes
        && let Some(model) = prove_without_holes(&linear, task.budget().large_stage)
    {
        return check::model(problem, Theory::Integers, completed(model));
    }
    let projection = if features.is_large { Projection::slice(&linear) } else { Projection::uniform(original, true) };
    let systems = [&linear, exact].map(|system| projection.apply(system));
    let searchers = systems.each_ref().map(|system| LazyCell::new(move || Houdini::new(system)));
    let searcher = |language: Language| &*searchers[usize::from(language.degree > 1)];
    let (back, budget) = (projection.back_translation(original), task.budget());
    let restore = |model: &Model| completed(back.translate(model.clone()));
    if features.has_holes && !features.has_threads && !features.is_large && searcher(PLAIN).has_places() {
        let time = budget.small_stage * FOR_PLACES;
        if let Some(model) = searcher(PLAIN).search(Language { places: true, ..PLAIN }, &known, time).prove(time) {
            return check::model(problem, Theory::Integers, restore(&model));
        }
    }
    if let Some(model) =
        guess(searcher, features, budget, &mut known, |lemmas| (task.notify)(Notice::Lemmas(restore(lemmas))))
    {
        return check::model(problem, Theory::Integers, restore(&model));
    }
    log::debug!("guessing is over");
    (task.notify)(Notice::LowerPriority);
    let seeded = Task { lemmas: Some(&restore(&known)), notify: task.notify, ..*task };
    spacer::easiest_first(&seeded, Theory::Integers, spacer::SEAHORN)
}

pub fn run_over_bit_vectors(task: &mut Task) -> Result<Checked, GaveUp> {
    let system = &task.problem.encoding(Theory::BitVectors)?.system;
    let model = prove(system, &Model::uniform(system, true), task.budget().large_stage);
    check::model(task.problem, Theory::BitVectors, model.ok_or("its guesses hold no proof")?)
}

pub fn run_zones(task: &mut Task) -> Result<Checked, GaveUp> {
    let model = match from_zones(task)? {
        Zoned::Proof(model) | Zoned::Open(Some(model)) => model,
        Zoned::Open(None) => Model::uniform(&task.problem.encoding(Theory::Integers)?.system, true),
    };
    check::model(task.problem, Theory::Integers, model).or(Err("zones leave some obligation open".into()))
}

/// The inductive part of all linear guesses, with those under a condition.
pub fn invariants(system: &System, time: Duration) -> Option<Model> {
    let (houdini, known) = (Houdini::new(system), Model::uniform(system, true));
    houdini.search(Language { cases: true, ..PLAIN }, &known, time).invariants(time)
}

/// By linear guesses, and then by those under a condition. Each gets `time`.
pub fn prove(system: &System, known: &Model, time: Duration) -> Option<Model> {
    let houdini = Houdini::new(system);
    [PLAIN, Language { cases: true, ..PLAIN }].into_iter().find_map(|language| {
        log::debug!("guessing: {language:?}");
        houdini.search(language, known, time).prove(time)
    })
}

/// What zones show.
enum Zoned {
    Proof(Model),
    /// They leave some obligation open. With their invariants, if they have any.
    Open(Option<Model>),
}

fn from_zones(task: &mut Task) -> Result<Zoned, GaveUp> {
    let (problem, budget) = (task.problem, task.budget());
    let Some(flat) = problem.flat() else { return Ok(Zoned::Open(None)) };
    let encoding = problem.encoding(Theory::Integers)?;
    let (mut invariants, mut left) = (None, BTreeSet::new());
    for guess in zones::guesses(flat, encoding, budget.zones) {
        log::debug!("zones: {} lemmas", guess.values().map(Vec::len).sum::<usize>());
        let known = invariants.unwrap_or_else(|| Model::uniform(&encoding.system, true));
        let known = triage::inductive_part(&encoding.system, &known, guess, budget.lemma_query);
        (task.notify)(Notice::Lemmas(known.clone()));
        let open = triage::open_obligations(encoding, &known, budget.lemma_query);
        log::debug!("zones leave open: {open:?}");
        if open.is_empty() {
            return Ok(Zoned::Proof(known));
        }
        (task.notify)(Notice::Open(open.clone()));
        (invariants, left) = (Some(known), open);
    }
    // Quantifiers slow down the later stages, so these are kept only if they are of use.
    if let Some(known) = &invariants
        && let Some(known) = with_scans(&encoding.system, known, budget.lemma_query)
    {
        let open = triage::open_obligations(encoding, &known, budget.lemma_query);
        log::debug!("scans leave open: {open:?}");
        if open.is_empty() {
            return Ok(Zoned::Proof(known));
        }
        if open.len() < left.len() {
            (task.notify)(Notice::Lemmas(known.clone()));
            (task.notify)(Notice::Open(open));
            invariants = Some(known);
        }
    }
    Ok(Zoned::Open(invariants))
}

/// `known`, and what holds of the cells that loops have been past. `None` if that adds nothing.
fn with_scans(system: &System, known: &Model, query_time: Duration) -> Option<Model> {
    let (loops, mut guess) = (Loops::of(&relax(system, &[Mark::NoWrap])), SecondaryMap::new());
    for the_loop in loops.all() {
        guess[the_loop.head] = scanned_cells(&loops, the_loop);
    }
    Some(triage::inductive_part(system, known, guess, query_time)).filter(|it| it.definitions != known.definitions)
}

/// Goes through the stages. `known` grows by the invariants of the first, which are also passed to `share`.
fn guess<'a>(
    searcher: impl Fn(Language) -> &'a Houdini<'a>,
    features: Features,
    budget: &Budget,
    known: &mut Model,
    mut share: impl FnMut(&Model),
) -> Option<Model> {
    let budget = if features.is_large { budget.large_stage } else { budget.small_stage };
    let mut unfinished = Vec::new();
    for (index, stage) in STAGES.iter().filter(|stage| (stage.applies)(&features)).enumerate() {
        log::debug!("guessing: {:?}", stage.language);
        let mut search = searcher(stage.language).search(stage.language, known, budget);
        // With holes, Spacer is a better bet than a second try, so the first is longer.
        let time = budget * stage.time * if features.has_holes && !features.is_large { ONLY_TRY } else { 1 };
        let start = processor_time();
        if let Some(model) = search.prove(time) {
            return Some(model);
        }
        if !features.has_holes && processor_time() - start > time {
            unfinished.push(stage);
        }
        let invariants = match index {
            0 if features.is_large => search.tried_invariants(budget / PART_FOR_TRIED),
            0 => search.invariants(budget / PART_FOR_ALL),
            _ => None,
        };
        if let Some(invariants) = invariants {
            share(&invariants);
            *known = invariants;
        }
    }
    let budget = budget * SECOND_TRY;
    unfinished
        .into_iter()
        .find_map(|stage| searcher(stage.language).search(stage.language, known, budget).prove(budget * stage.time))
}

/// Many properties do not depend on the holes at all.
fn prove_without_holes(linear: &System, time: Duration) -> Option<Model> {
    let whole = without_holes(linear);
    let Transformed { system, back } = Transformed::of(&whole).projected(&Projection::slice(&whole));
    prove(&system, &Model::uniform(linear, true), time).map(|model| back.translate(model))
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
