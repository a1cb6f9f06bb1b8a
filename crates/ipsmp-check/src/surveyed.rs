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
    let (mut proves, mut assumes) = (all.clone(), BTreeSet::new());
    proves.retain(|it| !survey.open.contains_key(it));
    if survey.spots.is_empty() {
        proves.insert(Obligation::Obstacle);
    } else if survey.has_only_obstacles {
        assumes.insert(Obligation::Obstacle);
    } else {
        proves.retain(|it| !survey.after_spots.contains(it));
    }
    Share { proves, assumes, conclusion: Conclusion::Holds(Proof::without_invariants(Basis::ClosedStates)) }
}
