//! What the driver tells its caller.

use std::ffi::OsString;

use ipsmp_ir::{InputError, Warning};
use ipsmp_report::assemble::Packed;
use serde::{Deserialize, Serialize};

use crate::finding::Finding;
use crate::tally::Tally;

#[derive(Serialize, Deserialize)]
pub(crate) enum Message {
    Phase {
        name: String,
        engines: Vec<String>,
    },
    Loaded {
        sources: Vec<OsString>,
        warnings: Vec<Warning>,
        fingerprint: Option<String>,
    },
    Tally(Tally),
    /// The answer if a limit is reached before it has been written out in full.
    Provisional(Packed),
    Verified(Packed),
    Encoded(String),
    Fingerprint(String),
    /// `infer` is done with this function.
    Tried(String),
    /// What it has found so far.
    Inferred(Vec<Finding>),
    Refused(Refusal),
}

pub(crate) type Sender<'a> = &'a dyn Fn(Message);

#[derive(Serialize, Deserialize)]
pub(crate) enum Refusal {
    Input(InputError),
    /// A fault in ipsmp itself.
    Fault(String),
}

impl From<InputError> for Refusal {
    fn from(error: InputError) -> Self {
        Self::Input(error)
    }
}
