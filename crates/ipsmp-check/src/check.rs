//! The ways to check a claim.

use std::time::{Duration, Instant};

use ipsmp_chc::{Derivation, Encoding, Inference, Model, Theory};
use ipsmp_interp::{ReplayError, ReplayLimits};
use ipsmp_ir::Counterexample;
use ipsmp_ir::InputKind;
use ipsmp_smt::{Assignment, Satisfiability, Solver};
use ipsmp_term::Term;

use crate::conclusion::{Basis, Checked, Evidence};
use crate::gave_up::GaveUp;
use crate::problem::Problem;
pub use crate::validity::satisfies;
use crate::validity::{refute, solve};

/// Checks a model against the clauses as first encoded.
pub fn model(problem: &Problem, theory: Theory, model: Model) -> Result<Checked, GaveUp> {
    if problem.must_terminate {
        return Err("invariants do not show that a loop ends".into());
    }
    satisfies(&problem.encoding(theory)?.system, &model)?;
    Ok(Checked(Evidence::Model(theory, model)))
}

/// Replays a refutation of the clauses as first encoded.
pub fn derivation(problem: &Problem, theory: Theory, derivation: &Derivation) -> Result<Checked, GaveUp> {
    derivation_of(problem, problem.encoding(theory)?, derivation, problem.replay_limits)
}

/// Replays the model of a query that has no premises.
pub(crate) fn query(
    problem: &Problem,
    encoding: &Encoding,
    clause: usize,
    assignment: &Assignment,
    limits: ReplayLimits,
) -> Result<Checked, GaveUp> {
    let values = assignment.values(&encoding.system.clauses[clause].variables());
    derivation_of(
        problem,
        encoding,
        &Derivation { inferences: vec![Inference { clause, values, premises: Vec::new() }] },
        limits,
    )
}

fn derivation_of(
    problem: &Problem,
    encoding: &Encoding,
    derivation: &Derivation,
    limits: ReplayLimits,
) -> Result<Checked, GaveUp> {
    let claim = encoding.counterexample(derivation).ok_or("its counterexample is too large to replay")?;
    let (program, sites) = (problem.executable, claim.violating.values.keys().chain(claim.violating.contents.keys()));
    let mut summarised = sites.map(|site| &program.inputs[*site]).filter_map(|site| match &site.kind {
        InputKind::Unmodelled { construct } => Some(program.describe(construct, site.location)),
        _ => None,
    });
    let cause = encoding
        .approximations
        .first()
        .map(|it| program.describe(&it.reason, it.location))
        .or_else(|| summarised.next());
    replayed(problem, &claim, limits).map_err(|failure| match (failure, cause) {
        (GaveUp::Method(reason), Some(cause)) => {
            log::debug!("{reason}: {:?}", claim.violating);

            GaveUp::Spurious(format!("a counterexample did not replay; the clauses only approximate {cause}"))
        }
        (failure, _) => failure,
    })
}

/// Replays a counterexample in the interpreter.
pub fn counterexample(problem: &Problem, claim: &Counterexample) -> Result<Checked, GaveUp> {
    replayed(problem, claim, problem.replay_limits)
}

fn replayed(problem: &Problem, claim: &Counterexample, limits: ReplayLimits) -> Result<Checked, GaveUp> {
    match ipsmp_interp::replay(&problem.code(), claim, limits) {
        Ok(replay) => Ok(Checked(Evidence::Replayed(replay, Vec::new()))),
        Err(ReplayError::Unsupported(construct)) => Err(GaveUp::Unsupported(construct)),
        Err(ReplayError::Refuted(reason)) => Err(GaveUp::Method(format!("a counterexample did not replay: {reason}"))),
        Err(ReplayError::Undefined(fault)) => {
            Err(GaveUp::Undefined(format!("undefined behaviour stands in the way: {fault}"), claim.clone().into()))
        }
        Err(ReplayError::Inexact(cause)) => {
            Err(GaveUp::Spurious(format!("a possible violation depends on what ipsmp only approximates: {cause}")))
        }
    }
}

/// Takes an engine's word that it has covered all paths but those that these formulas describe, and refutes them.
/// The `steps` are such formulas that no solver has seen. They are mostly easy, but may be many. If they are not
/// checked within `time`, or if there is no formula at all, the verdict says that it is trusted.
pub fn paths(
    problem: &Problem,
    impossible: impl IntoIterator<Item = Term>,
    steps: Option<impl ExactSizeIterator<Item = Term>>,
    time: Duration,
) -> Result<Checked, GaveUp> {
    const BATCH: usize = 64;
    /// The part of the time that may pass before any step is done, and how much slower than needed the pace may be.
    const GRACE: f64 = 0.2;
    const SLACK: f64 = 2.0;
    let mut basis = Basis::Trusted;
    for formula in impossible.into_iter().filter(|formula| !formula.is_false()) {
        refute(formula, "a step of its proof")?;
        basis = Basis::Queries;
    }
    let (Some(mut steps), mut solver, start) = (steps, None, Instant::now()) else { return trusted(problem) };
    let count = steps.len() as f64;
    while steps.len() > 0 {
        // Where the pace so far is far too slow, the rest of the time would only delay the answer.
        let (done, spent) = (1.0 - steps.len() as f64 / count, start.elapsed().div_duration_f64(time));
        let left = time.checked_sub(start.elapsed()).filter(|_| spent < GRACE + SLACK * done);
        let Some(left) = left else { return trusted(problem) };
        let batch = Term::any(steps.by_ref().take(BATCH));
        if batch.is_false() {
            continue;
        }
        let solver = solver.get_or_insert_with(Solver::incremental);
        solver.set_timeout(Some(left));
        solver.push();
        solver.assert(batch);
        match solver.check() {
            Satisfiability::Unsatisfiable => solver.pop(),
            Satisfiability::Satisfiable => return Err("its answer failed the check at a step on intervals".into()),
            Satisfiability::Unknown(_) => return trusted(problem),
        }
        basis = Basis::Queries;
    }
    covered(problem, basis)
}

/// Takes an engine's word that it has covered all executions. The verdict says so.
pub fn trusted(problem: &Problem) -> Result<Checked, GaveUp> {
    covered(problem, Basis::Trusted)
}

pub(crate) fn covered(problem: &Problem, basis: Basis) -> Result<Checked, GaveUp> {
    if !problem.executable.holes.is_empty() {
        return Err("covering all executions gives no predicates".into());
    }
    Ok(Checked(Evidence::Exhaustive(basis)))
}

/// Decides clauses that have no relation: each is solved as first encoded, and its model is replayed.
pub fn without_relations(problem: &Problem, theory: Theory) -> Result<Checked, GaveUp> {
    let system = &problem.encoding(theory)?.system;
    assert!(system.relations.is_empty());
    let mut obstacle = None;
    for (index, clause) in system.clauses.iter().enumerate() {
        let Some(assignment) = solve(clause.constraint)? else { continue };
        match query(problem, problem.encoding(theory)?, index, &assignment, problem.replay_limits) {
            Ok(checked) => return Ok(checked),
            Err(reason) => obstacle = obstacle.max(Some(reason)),
        }
    }
    obstacle.map_or_else(|| Ok(Checked(Evidence::Model(theory, Model::uniform(system, true)))), Err)
}
