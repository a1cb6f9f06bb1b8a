//! The weakest solution: all points but those from which a violation follows.

use ipsmp_chc::transform::{backward, transpose};
use ipsmp_chc::{Model, RelationId, System};
use ipsmp_term::Term;

use super::{Found, Member, Optimiser};

/// How often a solution is widened by hand, where none is weaker than all others.
const MOST_CHOICES: usize = 6;

impl Optimiser {
    pub(super) fn weakest(&self, hole: RelationId) -> Option<Found> {
        let (mut system, target) = (self.system.clone(), backward(&self.system, hole));
        let (domain, anything) = (self.sets.domain(&system.relations[hole]), Model::uniform(&system, true));
        let with = |system: &System, set: Term| {
            let mut system = system.clone();
            system.include(hole, domain.and(set));
            system
        };
        let (mut best, mut refused) = (None::<Found>, Term::boolean(false));
        for _ in 0..MOST_CHOICES {
            let attempt = |sets: &Model, _| {
                let set = !self.tidy(hole, sets.definitions[target]);
                Some(Found { set, model: self.solve(&with(&system, set), &anything)?, is_optimal: true })
            };
            let harmful = match self.grow_until(&system, (transpose, target), attempt) {
                Ok(found) => return Some(found),
                Err(sets) => sets.definitions[target],
            };
            // Points that are harmless alone may do harm together. Taking one of them decides against the others.
            let taken = best.as_ref().map_or(Term::boolean(false), |best| best.set);
            let Member::Point(point) = self.point_of(hole, !Term::any([harmful, taken, refused])) else { break };
            match self.solve(&with(&system, point), &anything) {
                Some(model) => {
                    system = with(&system, model.definitions[hole]);
                    best = Some(Found { set: model.definitions[hole], model, is_optimal: false });
                }
                None => refused = refused.or(point),
            }
        }
        best
    }
}
