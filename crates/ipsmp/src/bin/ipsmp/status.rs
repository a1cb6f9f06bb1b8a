//! Exit codes.

use ipsmp::{Error, ErrorKind, Verdict};

use crate::arguments::Warnings;
use crate::terminal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    BadInput = 2,
    Unknown = 5,
    InternalFault = 6,
    Violated = 10,
}

impl Status {
    pub fn of_verdict(verdict: Verdict) -> Self {
        verdict.holds().map_or(Self::Unknown, |holds| if holds { Self::Success } else { Self::Violated })
    }

    /// Applies `--deny-warnings`. `count` is that of the warnings that came with proofs.
    pub fn with_warnings(self, count: usize, warnings: Warnings) -> Self {
        if self != Self::Success || count == 0 || !warnings.are_denied {
            return self;
        }
        let subject = if count == 1 { "there is a warning".to_owned() } else { format!("there are {count} warnings") };
        terminal::show(&format!("{subject}, and --deny-warnings is given\n"));
        Self::Unknown
    }

    pub fn of_error(error: &Error) -> Self {
        match error.kind() {
            ErrorKind::Input => Self::BadInput,
            ErrorKind::Limit => Self::Unknown,
            _ => Self::InternalFault,
        }
    }
}

pub fn bad_input(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Input, message)
}
