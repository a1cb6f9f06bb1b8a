//! How the checks stand while a run goes on.

use ipsmp_report::{CheckResult, CheckStatus};
use serde::{Deserialize, Serialize};

/// How many checks have each status so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// With those that are unreachable.
    pub proved: usize,
    /// Each has a replayed execution.
    pub violated: usize,
    /// All the others.
    pub open: usize,
}

impl Tally {
    pub(crate) fn of(checks: &[CheckResult]) -> Self {
        let proved = checks.iter().filter(|check| check.status.holds()).count();
        let violated = checks.iter().filter(|check| check.status == CheckStatus::Violated).count();
        Self { proved, violated, open: checks.len() - proved - violated }
    }
}
