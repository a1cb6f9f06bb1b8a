//! What a program must not do.

use cranelift_entity::PrimaryMap;
use serde::{Deserialize, Serialize};

crate::index_type!(CheckId, "check");

/// The front end reads it, to know which calls fail and what it must keep of the source. Instrumentation
/// turns the rest into assertions. After that it only serves to name a violation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Specification {
    pub errors: Errors,
    pub checks: PrimaryMap<CheckId, Check>,
}

/// Which of the program's own ways to report an error count as violations. The others end an execution quietly.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Errors {
    /// A failed assertion, and a call of any error function.
    #[default]
    Assertions,
    /// A call of the function with this name.
    CallOf(String),
    None,
}

/// A property that the program does not state itself, such as the absence of overflow.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Check {
    /// As `--check` takes it, and as the kind of its violations.
    pub name: String,
    /// What happens at a violation, such as "signed arithmetic overflows".
    pub message: String,
    /// Values of clang's `-fsanitize`. They mark the operations that the check is about, and stop a native
    /// run at its violations.
    pub sanitisers: Vec<String>,
    /// Whether a local must end with its block, and not with its function. That costs jumps in every scope.
    pub needs_scopes: bool,
}

/// The ways to violate a specification.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Failure {
    #[default]
    Assertion,
    ErrorCall,
    Check(CheckId),
}

impl Specification {
    pub fn sanitisers(&self) -> impl Iterator<Item = &str> {
        self.checks.values().flat_map(|check| &check.sanitisers).map(String::as_str)
    }
}
