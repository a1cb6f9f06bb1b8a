//! The sizes past which flattening refuses a program, so that it never runs away.

/// The program is too large to flatten. The message names the limit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct LimitExceeded {
    pub message: String,
}

pub(crate) struct Limit {
    most: usize,
    counted: &'static str,
}

pub(crate) const STATEMENTS: Limit = Limit { most: 20_000_000, counted: "statements after inlining" };
pub(crate) const POINTER_STEPS: Limit = Limit { most: 200_000_000, counted: "steps of pointer analysis" };
pub(crate) const PASSED_STATE: Limit =
    Limit { most: 5_000_000, counted: "memory cells passed to calls that cannot be inlined" };

impl Limit {
    pub(crate) fn check(&self, count: usize) -> Result<(), LimitExceeded> {
        if count <= self.most {
            return Ok(());
        }
        Err(LimitExceeded { message: format!("the program needs more than {} {}", self.most, self.counted) })
    }
}
