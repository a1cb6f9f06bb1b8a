//! What a program must not do.

use cranelift_entity::PrimaryMap;
use serde::{Deserialize, Serialize};

use crate::{Hazard, Location};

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
    /// Of the pass that makes its assertions.
    pub name: String,
    /// Of its violations, as reports give it.
    pub kind: String,
    /// What happens at a violation, such as "signed arithmetic overflows".
    pub message: String,
    /// Values of clang's `-fsanitize`. They mark the operations that the check is about.
    pub sanitisers: Vec<String>,
    /// The value that stops a native run at a violation, if those do not.
    pub native_sanitiser: Option<String>,
    /// What it makes a violation, where the front end or an ending of the IR depends on that.
    pub hazard: Option<Hazard>,
}

/// The ways to violate a specification.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Failure {
    #[default]
    Assertion,
    ErrorCall,
    Check(CheckId),
}

/// Something that a proof must rule out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Obligation {
    /// That an execution fails in this way at this place.
    Failure(Location, Failure),
    /// That an execution reaches any construct that we cannot follow.
    Obstacle,
}

impl Specification {
    pub fn covers(&self, hazard: Hazard) -> bool {
        self.checks.values().any(|check| check.hazard == Some(hazard))
    }

    /// Whether locals must end with their blocks. That costs jumps in every scope.
    pub fn checks_accesses(&self) -> bool {
        self.covers(Hazard::InvalidAccess)
    }

    /// Whether the front end must show what the library reads and writes. That costs loops over strings.
    pub fn checks_library_uses(&self) -> bool {
        [Hazard::InvalidAccess, Hazard::Race, Hazard::Uninitialised].into_iter().any(|hazard| self.covers(hazard))
    }

    /// SV-COMP asks only whether the call can be reached, of programs whose surroundings are left out.
    pub fn has_outside(&self) -> bool {
        matches!(self.errors, Errors::CallOf(_)) && self.checks.is_empty()
    }

    pub fn kind_of(&self, failure: Failure) -> &str {
        match failure {
            Failure::Assertion => "assertion",
            Failure::ErrorCall => "error-call",
            Failure::Check(check) => &self.checks[check].kind,
        }
    }
    pub fn sanitisers(&self) -> impl Iterator<Item = &str> {
        self.checks.values().flat_map(|check| &check.sanitisers).map(String::as_str)
    }
}
