//! The checks of a program, each with its own result.

use serde::{Deserialize, Serialize};

use crate::{Input, Position, Step, Violation};

/// All checks of one kind at one place in the source.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CheckResult {
    /// For a check inside a library function, of its call.
    #[serde(flatten)]
    pub position: Position,
    /// The function that holds it.
    pub function: String,
    /// As [`Violation::name`] would give it.
    pub kind: String,
    /// What is known of it.
    pub status: CheckStatus,
    /// How it fails, if it does.
    pub violation: Option<Violation>,
    /// The inputs with which it fails.
    pub inputs: Vec<Input>,
    /// The execution in which it fails.
    pub trace: Vec<Step>,
}

/// The result of one check. An execution ends at the first check that it fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CheckStatus {
    /// No execution fails it, and it is not known to be unreachable.
    Proved,
    /// An execution fails it, and has been replayed.
    Violated,
    /// Neither has been shown.
    Unknown,
    /// No execution gets there.
    Unreachable,
}

impl CheckStatus {
    /// Whether it is known that no execution fails the check.
    pub fn holds(self) -> bool {
        matches!(self, Self::Proved | Self::Unreachable)
    }
}
