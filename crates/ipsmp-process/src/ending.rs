//! The ways in which a child process ends.

use std::fmt;

use serde::{Deserialize, Serialize};

/// How a worker or a supervised run ended.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Ending {
    /// Its function returned (status 0), or something in it called `exit`.
    Exited(i32),
    /// `place` is `file:line:column`, or empty if the host program has replaced the panic hook.
    Panicked {
        message: String,
        place: String,
    },
    Signal(i32),
    /// Ended to keep the run within its memory limit.
    OutOfMemory,
    /// The deadline passed. Only a supervised run ends so.
    TimedOut,
    /// The caller asked for the end of a supervised run.
    Interrupted,
    /// The process could not be started or understood.
    Failed(String),
}

impl fmt::Display for Ending {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exited(status) => write!(formatter, "exited with status {status}"),
            Self::Panicked { message, place } if place.is_empty() => write!(formatter, "panicked: {message}"),
            Self::Panicked { message, place } => write!(formatter, "panicked at {place}: {message}"),
            Self::Signal(libc::SIGKILL) => write!(formatter, "was killed"),
            Self::Signal(libc::SIGSEGV) => write!(formatter, "crashed with a segmentation fault"),
            Self::Signal(libc::SIGABRT) => write!(formatter, "aborted"),
            Self::Signal(signal) => write!(formatter, "was ended by signal {signal}"),
            Self::OutOfMemory => write!(formatter, "reached the memory limit"),
            Self::TimedOut => write!(formatter, "reached the time limit"),
            Self::Interrupted => write!(formatter, "was interrupted"),
            Self::Failed(reason) => write!(formatter, "failed: {reason}"),
        }
    }
}
