//! Spacer, on the clauses as they are and on easier forms of them.

use ipsmp_chc::transform::{Projection, accelerate, linearise, relax, strengthen};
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
    let exact = &task.problem.encoding(theory)?.system;
    Attempt { problem: task.problem, theory, exact, lemmas: None, settings: SEAHORN }
        .solve(exact, &Projection::uniform(exact, true))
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

pub fn accelerated(task: &mut Task) -> Result<Checked, GaveUp> {
    let (problem, theory) = (task.problem, Theory::Integers);
    let exact = &accelerate(&problem.encoding(theory)?.system).ok_or("no loop only adds constants")?;
    Attempt { problem, theory, exact, lemmas: task.lemmas, settings: SEAHORN }.easiest_first()
}

pub fn easiest_first(task: &Task, theory: Theory, settings: Settings) -> Result<Checked, GaveUp> {
    let exact = &task.problem.encoding(theory)?.system;
    Attempt { problem: task.problem, theory, exact, lemmas: task.lemmas_for(theory), settings }.easiest_first()
}

struct Attempt<'a> {
    problem: &'a Problem<'a>,
    theory: Theory,
    /// The problem's clauses, or others from which the same facts follow.
    exact: &'a System,
    lemmas: Option<&'a Model>,
    settings: Settings,
}

impl Attempt<'_> {
    /// Most proofs need no bounds of types and no checks for overflow, and Spacer is quicker without them.
    fn easiest_first(&self) -> Result<Checked, GaveUp> {
        let solve = |system: &System, projection: &Projection| {
            let seeded = self.lemmas.map_or_else(|| system.clone(), |lemmas| strengthen(system, lemmas));
            self.solve(&linearise(&seeded), projection)
        };
        let relaxed = relax(self.exact, &[Mark::Defined]);
        match solve(&relaxed, &Projection::slice(&relaxed)) {
            Err(GaveUp::Method(reason)) => {
                log::debug!("spacer on relaxed clauses: {reason}");
                solve(self.exact, &Projection::uniform(self.exact, true))
            }
            outcome => outcome,
        }
    }

    /// Solves a transformation of the exact clauses, and takes the answer back to them.
    fn solve(&self, transformed: &System, projection: &Projection) -> Result<Checked, GaveUp> {
        let answer = spacer(&projection.apply(transformed), self.settings);
        match answer.map_err(|reason| format!("Spacer gave up: {}", brief(&reason)))? {
            SpacerAnswer::Model(model) => {
                let model = projection.restore(self.exact, &model);
                check::model(
                    self.problem,
                    self.theory,
                    self.lemmas.map_or_else(|| model.clone(), |lemmas| lemmas.and(&model)),
                )
            }
            SpacerAnswer::Refutation(facts) => {
                let derivation =
                    derive(self.exact, projection, &facts).ok_or("Spacer's counterexample does not fit the program")?;
                check::derivation(self.problem, self.theory, &derivation)
            }
        }
    }
}

/// Spacer's reasons can quote whole clauses.
fn brief(reason: &str) -> String {
    reason.lines().next().unwrap_or_default().chars().take(80).collect()
}
