//! The sizes past which flattening refuses a program.

/// The program is too large to flatten. The message names the limit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct LimitExceeded {
    pub message: String,
}
