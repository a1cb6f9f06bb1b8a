//! How far a search for violations has got, though it has no proof.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::FileId;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Searched {
    pub bound: Option<SizeBound>,
    /// The user's lines that have code, each with whether the random runs have missed it.
    pub missed: Option<BTreeSet<(FileId, u32, bool)>>,
}

/// No execution is a violation if each input that gives the size of a block is at most `size`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct SizeBound {
    pub size: u64,
    /// There is one such input, and it is the length of a buffer.
    pub is_of_bytes: bool,
}

impl Searched {
    /// Of another search in the same program.
    pub fn add(&mut self, other: Self) {
        self.bound = self.bound.max(other.bound);
        self.missed = match (self.missed.take(), other.missed) {
            (Some(own), Some(other)) => {
                let is_reached = |file, line| other.contains(&(file, line, false));
                Some(
                    own.into_iter()
                        .map(|(file, line, is_missed)| (file, line, is_missed && !is_reached(file, line)))
                        .collect(),
                )
            }
            (own, other) => own.or(other),
        };
    }
}
