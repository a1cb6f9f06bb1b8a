//! Why a run gave no outcome.

use std::fmt;

use ipsmp_ir::InputError;
use ipsmp_report::{Position, assemble};

/// A run that could not start or could not finish. A limit that is reached while verifying is not
/// an error, but [`Verdict::Unknown`](crate::Verdict::Unknown).
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    position: Option<Position>,
    help: Option<String>,
}

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, an option or the installation is wrong.
    Input,
    /// [`encode`](crate::encode) reached the time or memory limit.
    Limit,
    /// A fault in ipsmp.
    Internal,
}

impl Error {
    /// An error with no position.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), position: None, help: None }
    }

    /// Adds the rule that was broken, or how to mend the fault.
    #[must_use]
    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause, without its position.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where in the input the cause lies.
    pub fn position(&self) -> Option<&Position> {
        self.position.as_ref()
    }

    /// The rule that was broken, or how to mend the fault.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The error shown on its source line, with ANSI colours if asked.
    pub fn to_text(&self, colour: bool) -> String {
        ipsmp_report::error_text(&self.message, self.position(), self.help(), colour)
    }

    /// Not a `From`, which would make the inner type a part of the API.
    pub(crate) fn from_input(error: InputError) -> Self {
        let position = error.position.map(assemble::public_position);
        Self { kind: ErrorKind::Input, message: error.message, position, help: error.help }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.position {
            Some(position) => write!(f, "{position}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}
