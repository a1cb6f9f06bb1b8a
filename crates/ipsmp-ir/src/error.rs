//! Faults in what the user gave us.

use serde::{Deserialize, Serialize};

use crate::{Location, Position, Program};

/// Bad input: the run ends with exit code 2 and this message.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{}{message}", .position.as_ref().map(|at| format!("{at}: ")).unwrap_or_default())]
pub struct InputError {
    /// Names the cause.
    pub message: String,
    pub position: Option<Position>,
    /// The rule that was broken, or how to mend the fault.
    pub help: Option<String>,
}

impl InputError {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), position: None, help: None }
    }

    pub fn at(self, program: &Program, location: Location) -> Self {
        Self { position: program.position(location), ..self }
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}
