//! What the analysis has found.

use std::collections::{BTreeMap, BTreeSet};

use ipsmp_ir::{BinaryOperator, FunctionId, Location, Obligation, VariableId};
use serde::{Deserialize, Serialize};

use crate::Range;

/// A check that is not open holds in every execution that meets no hard spot.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Survey {
    /// No such execution gets to a statement with another location.
    pub visited: BTreeSet<Location>,
    pub open: BTreeMap<Obligation, Doubt>,
    /// With the function that has each.
    pub spots: BTreeMap<Location, (Spot, FunctionId)>,
    /// Each spot is one that a proof about obstacles would clear.
    pub has_only_obstacles: bool,
    /// The checks that may come after a spot. What is said of them holds if the spots are harmless.
    pub after_spots: BTreeSet<Obligation>,
    /// In the functions that have open checks: the numbers that each parameter, and each target of a load, an input or
    /// a call, is given. `None` if that may be a pointer.
    pub given: BTreeMap<(FunctionId, VariableId), Option<Range>>,
}

/// A place where the analysis cannot tell what happens.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Spot {
    /// The construct, as the front end names it.
    Unsupported(String),
    /// A pointer is followed that may be a plain number.
    UnknownTarget,
    /// An access may be invalid, and no check asks that.
    UncheckedAccess,
    /// A pointer is called that may lead to no function of the right type.
    UnknownCallee,
    /// Unknown code may write through a pointer that was made of a number.
    HiddenWrite,
    /// A call of the function with this name was not followed, for want of time or of an invariant.
    TooHard(String),
}

impl Spot {
    pub(crate) fn runs_unknown_code(&self) -> bool {
        matches!(self, Self::Unsupported(_) | Self::UnknownCallee)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Doubt {
    /// In some context it fails whenever it is reached.
    pub is_certain: bool,
    /// Some way to it was not followed, so what is known holds only for the others.
    pub is_partial: bool,
    pub known: Option<Known>,
}

/// What is known where a check may fail.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Known {
    Index {
        index: Quantity,
        length: Quantity,
    },
    Operands {
        operator: BinaryOperator,
        left: Quantity,
        right: Quantity,
    },
    /// The object is the smallest that the pointer may point into.
    Access {
        offsets: Range,
        bytes: Range,
        object: Option<String>,
        sizes: Range,
    },
    MayBeNull,
    MayBeWild,
    MayBeOver {
        object: Option<String>,
    },
    /// Some way to it was not followed.
    NotAnalysed,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Quantity {
    /// Of a variable that holds it.
    pub name: Option<String>,
    pub values: Range,
}

/// For each variable of the source, ranges that hold a number congruent to each one that it is given. Of a pointer, that
/// is its offset.
pub type Values = BTreeMap<(FunctionId, VariableId), Vec<Range>>;

impl Survey {
    /// Whether it shows that no execution fails.
    pub fn is_proof(&self) -> bool {
        self.open.is_empty() && self.spots.is_empty()
    }
}
