//! The checks of a program, each with its own result.

use ipsmp_ir::CheckKind;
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
    /// It holds only if the hard spots before it are harmless. Those are the rows whose kind is `unsupported` or
    /// `not-followed`.
    #[serde(default)]
    pub is_conditional: bool,
    /// For an open check, what the analysis knows of its operands.
    #[serde(default)]
    pub known: Option<String>,
    /// For an open check, what stands in the way of an answer.
    #[serde(default)]
    pub hindrance: Option<String>,
    /// For an open check, how soon it deserves a look. `None` if a hard spot has kept it from being analysed.
    #[serde(default)]
    pub suspicion: Option<Suspicion>,
    /// In a library, the calls of exported functions that fail it, each as a line of C. If the check is open all the same,
    /// their caller seems to be at fault.
    #[serde(default)]
    pub calls: Vec<String>,
    /// Unless it holds: a name for it that stays the same when other lines change.
    #[serde(default)]
    pub fingerprint: Option<String>,
    /// The reason for which a comment in the source accepts its violation.
    #[serde(default)]
    pub waiver: Option<String>,
    /// The baseline has it with the same status.
    #[serde(default)]
    pub is_in_baseline: bool,
}

impl CheckResult {
    /// Of a violation. The least is the most urgent.
    pub(crate) fn urgency(&self) -> (bool, bool, usize) {
        let rests_on_bodiless = self.violation.as_ref().is_some_and(|it| !it.bodiless.is_empty());
        let breaks_memory =
            [CheckKind::InvalidAccess, CheckKind::InvalidFree].map(CheckKind::name).contains(&&*self.kind);
        (rests_on_bodiless, !breaks_memory, self.calls.len())
    }
}

/// A guess at how likely an open check is to be a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Suspicion {
    /// Too little is known to tell.
    Low,
    /// The code bounds its operands, but not enough, or a pointer may be null or dangle.
    Medium,
    /// It fails whenever some call gets there, or misses a bound by very little.
    High,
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
