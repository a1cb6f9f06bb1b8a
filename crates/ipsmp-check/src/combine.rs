//! The one way to make a conclusion of those about parts of a problem.

use std::collections::BTreeSet;

use crate::conclusion::{Conclusion, Reason};

/// What one run found out about some obligations.
#[derive(Clone, Debug)]
pub struct Share<Obligation> {
    pub proves: BTreeSet<Obligation>,
    /// Those that it took to hold up to the first violation.
    pub assumes: BTreeSet<Obligation>,
    pub conclusion: Conclusion,
}

/// The first violation. Otherwise a proof, if the shares that hold cover the goal and all that they assume. Otherwise
/// the first doubt about what is missing. Also gives the index of the share that speaks for all, if there is one.
pub fn combine<Obligation: Ord>(
    goal: &BTreeSet<Obligation>,
    shares: &[Share<Obligation>],
) -> (Conclusion, Option<usize>) {
    let speaker = |index: usize| (shares[index].conclusion.clone(), Some(index));
    if let Some(index) = shares.iter().position(|share| matches!(share.conclusion, Conclusion::Violated(_))) {
        return speaker(index);
    }
    let proofs = || {
        shares.iter().enumerate().filter_map(|(index, share)| match &share.conclusion {
            Conclusion::Holds(proof) => Some((index, share, proof)),
            _ => None,
        })
    };
    let covered: BTreeSet<_> = proofs().flat_map(|(_, share, _)| &share.proves).collect();
    let wanted = goal.iter().chain(proofs().flat_map(|(_, share, _)| &share.assumes));
    let missing: BTreeSet<_> = wanted.filter(|obligation| !covered.contains(obligation)).collect();
    let whole = proofs().map(|(.., proof)| proof.clone()).reduce(|so_far, later| so_far.and(later));
    if let Some(proof) = whole.filter(|_| missing.is_empty()) {
        return (Conclusion::Holds(proof), proofs().next().map(|it| it.0));
    }
    let is_doubt = |share: &Share<Obligation>| {
        matches!(share.conclusion, Conclusion::Unknown(_))
            && (missing.is_empty() || share.proves.iter().any(|it| missing.contains(it)))
    };
    shares.iter().position(is_doubt).map_or((Conclusion::Unknown(Reason::Uncovered), None), speaker)
}
