//! The exported functions of a library, each with its own result.

use serde::{Deserialize, Serialize};

use crate::Position;
use crate::values::enumeration;

/// What is known of an exported function, or of the `main` of one of a build's programs.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FunctionResult {
    /// As in the source.
    pub name: String,
    /// Of its definition.
    #[serde(flatten)]
    pub position: Position,
    /// The library or program that it belongs to.
    pub target: String,
    /// What is known of it.
    pub status: FunctionStatus,
    /// What its callers are taken to owe, each as a condition of C.
    pub assumes: Vec<String>,
    /// The same for people to read, unless there is nothing.
    pub proviso: Option<String>,
    /// Why it is not proved, unless its violations are all that stands in the way.
    pub reason: Option<String>,
    /// It fails for some call that its assumptions allow, but the caller seems to be at fault.
    pub needs_precondition: bool,
    /// What holds of the library's state between calls, as C, if a proof has given that.
    pub invariant: Option<String>,
    /// The name of the file among [`Outcome::driver_files`](crate::Outcome::driver_files) that calls it.
    pub driver: Option<String>,
    /// The baseline had not proved it either.
    #[serde(default)]
    pub is_in_baseline: bool,
    /// The baseline had proved it, but now it is not proved or assumes more.
    #[serde(default)]
    pub has_slipped: bool,
}

/// The result of one function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FunctionStatus {
    /// Some calls that its assumptions allow fail a check, and have been replayed.
    Violated,
    /// Neither has been shown.
    #[default]
    Unknown,
    /// No call that its assumptions allow fails a check.
    Proved,
}

impl FunctionStatus {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Violated => "violated",
            Self::Unknown => "unknown",
            Self::Proved => "proved",
        }
    }
}

impl FunctionResult {
    /// What follows its status.
    pub(crate) fn remark(&self) -> String {
        match (self.status, &self.reason, &self.proviso) {
            (FunctionStatus::Unknown, Some(reason), _) => format!(": {reason}"),
            (FunctionStatus::Proved, _, Some(proviso)) => format!(", if {proviso}"),
            (FunctionStatus::Violated, _, Some(proviso)) => format!(", even if {proviso}"),
            _ => String::new(),
        }
    }
}

/// Such as "12 functions: 1 violated, 2 unknown and 9 proved".
pub(crate) fn tally(functions: &[FunctionResult]) -> String {
    use FunctionStatus::*;
    let with = |status| functions.iter().filter(|it| it.status == status).count();
    let parts = [Proved, Violated, Unknown].into_iter().filter(|it| *it == Proved || with(*it) > 0);
    let parts = Vec::from_iter(parts.map(|it| format!("{} {}", with(it), it.word())));
    format!("{}: {}", crate::values::count(functions.len(), "function"), enumeration(&parts))
}
