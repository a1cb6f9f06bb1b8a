//! What follows from a survey. Only the pass that checks abstract states for closure makes one.

use std::collections::BTreeSet;

use ipsmp_abstract::Survey;
use ipsmp_ir::Obligation;

use crate::conclusion::{Basis, Checked, Conclusion, Proof};
use crate::{GaveUp, Problem, Share, check};

/// If it leaves nothing open.
pub fn proof(problem: &Problem, survey: &Survey) -> Result<Checked, GaveUp> {
    match survey.is_proof() {
        true => check::covered(problem, Basis::ClosedStates),
        false => Err("its states leave a check open".into()),
    }
}

/// `all` are the checks of the program that it is of.
pub fn share(survey: &Survey, all: &BTreeSet<Obligation>) -> Share<Obligation> {
    let mut share = resting_on(survey, all.iter().filter(|it| !survey.open.contains_key(it)), Basis::ClosedStates);
    share.proves.extend(survey.spots.is_empty().then_some(Obligation::Obstacle));
    share
}

/// The proof is of these checks in a function alone, which was given what the survey knows.
pub fn share_of_function(survey: &Survey, checks: &BTreeSet<Obligation>, proof: &Proof) -> Share<Obligation> {
    resting_on(survey, checks.iter(), proof.basis().max(Basis::ClosedStates))
}

fn resting_on<'a>(survey: &Survey, checks: impl Iterator<Item = &'a Obligation>, basis: Basis) -> Share<Obligation> {
    let proves = checks.filter(|it| survey.has_only_obstacles || !survey.after_spots.contains(it)).copied().collect();
    let assumes = (survey.has_only_obstacles && !survey.spots.is_empty()).then_some(Obligation::Obstacle);
    Share {
        proves,
        assumes: assumes.into_iter().collect(),
        conclusion: Conclusion::Holds(Proof::without_invariants(basis)),
    }
}
