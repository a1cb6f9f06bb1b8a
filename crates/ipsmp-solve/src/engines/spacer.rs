//! Spacer, on the clauses as they are and on easier forms of them.

use ipsmp_chc::transform::{Projection, linearise, relax, strengthen};
use ipsmp_chc::{Mark, Model, System, Theory};
use ipsmp_smt::Setting::{Flag, Number};
use ipsmp_smt::{Setting, SpacerAnswer, spacer};

use crate::check::{self, Checked};
use crate::derive::derive;
use crate::problem::Problem;
use crate::task::{GaveUp, Task};

pub type Settings = &'static [(&'static str, Setting)];

pub const SEAHORN: Settings = &[
    ("spacer.order_children", Number(2)),
    ("spacer.use_euf_gen", Flag(true)),
    ("spacer.weak_abs", Flag(false)),
    ("spacer.mbqi", Flag(false)),
];

pub const GLOBAL_GUIDANCE: Settings =
    &[("spacer.global", Flag(true)), ("spacer.expand_bnd", Flag(true)), ("spacer.mbqi", Flag(false))];

/// The paper's method.
pub fn plain(task: &mut Task) -> Result<Checked, GaveUp> {
    let theory = task.problem.exact_theory();
    let system = &task.problem.encoding(theory)?.system;
    attempt(task.problem, theory, system, &Projection::uniform(system, true), None, SEAHORN)
}

pub fn tuned(task: &mut Task) -> Result<Checked, GaveUp> {
    easiest_first(task, Theory::Integers, SEAHORN)
}

pub fn guided(task: &mut Task) -> Result<Checked, GaveUp> {
    easiest_first(task, Theory::Integers, GLOBAL_GUIDANCE)
}

pub fn over_bit_vectors(task: &mut Task) -> Result<Checked, GaveUp> {
    easiest_first(task, Theory::BitVectors, SEAHORN)
}

/// Most proofs need no bounds of types and no checks for overflow, and Spacer is quicker without them.
pub fn easiest_first(task: &Task, theory: Theory, settings: Settings) -> Result<Checked, GaveUp> {
    let original = &task.problem.encoding(theory)?.system;
    let lemmas = task.lemmas_for(theory);
    let solve = |system: &System, projection: &Projection| {
        let seeded = lemmas.map_or_else(|| system.clone(), |lemmas| strengthen(system, lemmas));
        attempt(task.problem, theory, &linearise(&seeded), projection, lemmas, settings)
    };
    let relaxed = relax(original, &[Mark::Defined]);
    let outcome = solve(&relaxed, &Projection::slice(&relaxed));
    match outcome {
        Err(GaveUp::Method(reason)) => {
            log::debug!("spacer on relaxed clauses: {reason}");
            solve(original, &Projection::uniform(original, true))
        }
        outcome => outcome,
    }
}

/// Solves a transformation of the problem's clauses, and takes the answer back to them.
fn attempt(
    problem: &Problem,
    theory: Theory,
    transformed: &System,
    projection: &Projection,
    lemmas: Option<&Model>,
    settings: Settings,
) -> Result<Checked, GaveUp> {
    let original = &problem.encoding(theory)?.system;
    match spacer(&projection.apply(transformed), settings)
        .map_err(|reason| format!("Spacer gave up: {}", brief(&reason)))?
    {
        SpacerAnswer::Model(model) => {
            let model = projection.restore(original, &model);
            check::model(problem, theory, lemmas.map_or_else(|| model.clone(), |lemmas| lemmas.and(&model)))
        }
        SpacerAnswer::Refutation(facts) => {
            let derivation =
                derive(original, projection, &facts).ok_or("Spacer's counterexample does not fit the program")?;
            check::derivation(problem, theory, &derivation)
        }
    }
}

/// Spacer's reasons can quote whole clauses.
fn brief(reason: &str) -> String {
    reason.lines().next().unwrap_or_default().chars().take(80).collect()
}
