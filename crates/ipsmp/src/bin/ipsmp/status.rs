//! Exit codes.

use ipsmp::{Error, ErrorKind, Verdict};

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
