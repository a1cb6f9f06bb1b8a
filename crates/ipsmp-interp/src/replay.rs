//! The checker of counterexamples.

use ipsmp_ir::{Counterexample, Program, Witness};
use serde::{Deserialize, Serialize};

/// Runs each execution of a claim on the executable form, and says what it saw.
pub fn replay(_program: &Program, _claim: &Counterexample) -> Result<Witness, ReplayError> {
    Err(ReplayError::Inexact("the interpreter is not written yet".into()))
}

/// Why a claim is no counterexample. Each text names the construct and its line.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum ReplayError {
    /// An execution reached a construct that we cannot follow.
    #[error("{0}")]
    Unsupported(String),
    /// An execution depends on something that we do not model, such as a pointer's numeric value.
    #[error("{0}")]
    Inexact(String),
    /// An execution ends at undefined behaviour.
    #[error("{0}")]
    Undefined(String),
    /// An execution does not do what was claimed.
    #[error("{0}")]
    Refuted(String),
}
