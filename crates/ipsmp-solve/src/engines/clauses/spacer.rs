//! Spacer, on the clauses as they are and on easier forms of them.
//!
//! Spacer is Z3's Horn solver: Komuravelli, Gurfinkel and Chaki, "SMT-Based Model Checking for Recursive Programs",
//! CAV 2014. Its global guidance is that of Krishnan, Chen, Shoham and Gurfinkel, CAV 2020.

use ipsmp_chc::transform::{Projection, Transformed, accelerate, split_guards};
use ipsmp_chc::{Model, System, Theory};
use ipsmp_check::{Checked, GaveUp, Problem, check};
use ipsmp_ir::BackTranslation;
use ipsmp_smt::Setting::{Flag, Number};
use ipsmp_smt::{Setting, SpacerAnswer, spacer};
use ipsmp_term::Mark;

use crate::engines::clauses::derive::derive;
use crate::task::Task;

const LONGEST_REASON: usize = 80;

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
    Attempt { problem: task.problem, theory, exact, lemmas: None, settings: SEAHORN, seed: task.seed }
        .solve(Transformed::of(exact), &Projection::uniform(exact, true))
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
    Attempt { problem, theory, exact, lemmas: task.lemmas, settings: SEAHORN, seed: task.seed }.easiest_first()
}

pub fn easiest_first(task: &Task, theory: Theory, settings: Settings) -> Result<Checked, GaveUp> {
    let exact = &task.problem.encoding(theory)?.system;
    Attempt { problem: task.problem, theory, exact, lemmas: task.lemmas_for(theory), settings, seed: task.seed }
        .easiest_first()
}

struct Attempt<'a> {
    problem: &'a Problem<'a>,
    theory: Theory,
    /// The problem's clauses, or others from which the same facts follow.
    exact: &'a System,
    lemmas: Option<&'a Model>,
    settings: Settings,
    seed: u32,
}

impl<'a> Attempt<'a> {
    /// Most proofs need no bounds of types and no checks for overflow, and Spacer is quicker without them.
    fn easiest_first(&self) -> Result<Checked, GaveUp> {
        let solve = |clauses: Transformed<'a>, projection| {
            let split = |system: &System| (split_guards(system), BackTranslation::identity());
            self.solve(clauses.strengthened(self.lemmas).linearised().then(split), &projection)
        };
        let relaxed = Transformed::of(self.exact).relaxed(&[Mark::Defined]);
        let slice = Projection::slice(&relaxed.system);
        match solve(relaxed, slice) {
            Err(GaveUp::Method(reason)) => {
                log::debug!("spacer on relaxed clauses: {reason}");
                solve(Transformed::of(self.exact), Projection::uniform(self.exact, true))
            }
            outcome => outcome,
        }
    }

    /// Solves a transformation of the exact clauses, and takes the answer back to them.
    fn solve(&self, transformed: Transformed, projection: &Projection) -> Result<Checked, GaveUp> {
        let Transformed { system, back } = transformed.projected(projection);
        let answer = spacer(&system, &[self.settings, &[("spacer.random_seed", Number(self.seed))]].concat());
        match answer.map_err(|reason| format!("Spacer gave up: {}", brief(&reason)))? {
            SpacerAnswer::Model(model) => check::model(self.problem, self.theory, back.translate(model)),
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
    reason.lines().next().unwrap_or_default().chars().take(LONGEST_REASON).collect()
}
