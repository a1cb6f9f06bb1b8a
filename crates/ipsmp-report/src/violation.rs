//! How and where a property is violated.

use serde::de::IntoDeserializer;
use serde::de::value::{Error, StrDeserializer};
use serde::{Deserialize, Serialize};

use crate::outcome::Position;

/// The end of an execution that violates the property.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(from = "Record", into = "Record")]
#[non_exhaustive]
pub struct Violation {
    /// Of the assertion, not of the inside of an assert function.
    pub position: Position,
    /// The function that holds it.
    pub function: String,
    /// What went wrong there.
    pub kind: ViolationKind,
    /// The kind as JSON gives it, such as `assertion` or the name of a check.
    pub name: String,
    /// What went wrong, for people to read.
    pub message: String,
    /// Other places that bear on it, such as where its block was allocated and freed.
    pub remarks: Vec<Remark>,
    /// A line for a shell that gives `./program` the arguments and the standard input of the execution, if it uses any.
    pub command: Option<String>,
    /// The first blocks of bytes that the execution gets as inputs, each as a string literal of C.
    pub buffers: Vec<String>,
    /// The functions without a body on whose results it depends.
    pub bodiless: Vec<String>,
}

/// Something that happened earlier in a violating execution.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Remark {
    /// Where it happened.
    #[serde(flatten)]
    pub position: Position,
    /// What happened, for people to read.
    pub message: String,
}

/// The ways to violate a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ViolationKind {
    /// An assertion fails.
    Assertion,
    /// An error function is called.
    ErrorCall,
    /// Signed arithmetic overflows.
    Overflow,
    /// Another check fails, which [`Violation::name`] names.
    #[serde(other)]
    Other,
}

/// A violation as JSON has it.
#[derive(Serialize, Deserialize)]
struct Record {
    #[serde(flatten)]
    position: Position,
    function: String,
    kind: String,
    #[serde(default)]
    message: String,
    #[serde(default)]
    remarks: Vec<Remark>,
    #[serde(default)]
    command: Option<String>,
    #[serde(default)]
    buffers: Vec<String>,
    #[serde(default)]
    bodiless: Vec<String>,
}

impl Violation {
    pub(crate) fn new(position: Position, function: String, name: String, message: String) -> Self {
        let text: StrDeserializer<Error> = name.as_str().into_deserializer();
        Self {
            position,
            function,
            kind: ViolationKind::deserialize(text).unwrap_or(ViolationKind::Other),
            name,
            message,
            remarks: Vec::new(),
            command: None,
            buffers: Vec::new(),
            bodiless: Vec::new(),
        }
    }
}

impl From<Record> for Violation {
    fn from(record: Record) -> Self {
        let Record { position, function, kind, message, remarks, command, buffers, bodiless } = record;
        Self { remarks, command, buffers, bodiless, ..Self::new(position, function, kind, message) }
    }
}

impl From<Violation> for Record {
    fn from(violation: Violation) -> Self {
        let Violation { position, function, name, message, remarks, command, buffers, bodiless, .. } = violation;
        Self { position, function, kind: name, message, remarks, command, buffers, bodiless }
    }
}
