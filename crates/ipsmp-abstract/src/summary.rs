//! What the search hands to the check.

use std::collections::BTreeSet;

use ipsmp_ir::FunctionId;

use crate::calls::Parameters;
use crate::inclusion::Matching;
use crate::memory::{ObjectId, State};

pub(crate) type SummaryId = usize;

/// A claim: from each state of the entry, the function returns only in states of the exits.
pub(crate) struct Summary {
    pub function: FunctionId,
    pub entry: State,
    /// Each with the number from which on its symbols and objects are its own.
    pub exits: Vec<(State, u32)>,
    /// It says nothing of a call in which one of these objects is a piece. Any other name stands for all of the entry's.
    pub overruns: BTreeSet<ObjectId>,
    /// In the order in which a walk needs them.
    pub decisions: Vec<Decision>,
    /// How many states a join may keep apart.
    pub partitions: usize,
}

impl Summary {
    pub fn may_overrun(&self, id: ObjectId) -> bool {
        self.overruns.iter().any(|it| *it == id || self.entry.heap.get(*it).is_none())
    }
}

pub(crate) enum Decision {
    /// Before each call: the parameters that may get pieces.
    Loan(Parameters),
    /// With a suggestion of how the objects correspond. `None` if the call is not followed.
    Call(Option<(SummaryId, Matching)>),
    /// So many rounds are run one by one. The invariants then stand for all further visits of the head.
    Loop { peeled: u32, invariants: Vec<State>, rigid: u32 },
}
