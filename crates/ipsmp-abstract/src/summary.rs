//! What the search hands to the check.

use ipsmp_ir::FunctionId;

use crate::inclusion::Matching;
use crate::memory::State;

pub(crate) type SummaryId = usize;

/// A claim: from each state of the entry, the function returns only in states of the exits.
pub(crate) struct Summary {
    pub function: FunctionId,
    pub entry: State,
    /// Each with the number from which on its symbols and objects are its own.
    pub exits: Vec<(State, u32)>,
    /// In the order in which a walk needs them.
    pub decisions: Vec<Decision>,
    /// How many states a join may keep apart.
    pub partitions: usize,
}

pub(crate) enum Decision {
    /// With a suggestion of how the objects correspond. `None` if the call is not followed.
    Call(Option<(SummaryId, Matching)>),
    /// So many rounds are run one by one. The invariants then stand for all further visits of the head.
    Loop { peeled: u32, invariants: Vec<State>, rigid: u32 },
}
