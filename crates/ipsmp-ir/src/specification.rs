//! What a program must not do.

use cranelift_entity::PrimaryMap;
use serde::{Deserialize, Serialize};

use crate::{CheckKind, Clause, FileId, Hazard, Location, Rule};

crate::index_type!(CheckId, "check");

/// The front end reads it, to know which calls fail and what it must keep of the source. Instrumentation
/// turns the rest into assertions. After that it only serves to name a violation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Specification {
    pub errors: Errors,
    pub checks: PrimaryMap<CheckId, Check>,
    pub switches: Vec<Switch>,
}

/// The source turns a check on or off, from one line to another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Switch {
    pub file: FileId,
    pub lines: (u32, u32),
    /// Its name.
    pub check: String,
    pub is_on: bool,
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
    pub kind: CheckKind,
    /// What happens at a violation, such as "signed arithmetic overflows".
    pub message: String,
    /// Values of clang's `-fsanitize`. They mark the operations that the check is about.
    pub sanitisers: Vec<String>,
    /// The value that stops a native run at a violation, if those do not.
    pub native_sanitiser: Option<String>,
    /// What it makes a violation, where the front end or an ending of the IR depends on that.
    pub hazard: Option<Hazard>,
    /// The front end must note where this applies.
    pub rule: Option<Rule>,
    /// The front end must show each cast as an implicit conversion.
    pub sees_casts: bool,
    /// Of a check that a contract states.
    pub clause: Option<Clause>,
    /// It is on only where a switch says so. Elsewhere an execution goes on if it can, and is otherwise unsupported.
    pub is_off: bool,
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

    pub fn is_on(&self, check: &Check, at: Location) -> bool {
        let applies = |it: &&Switch| {
            Some(it.file) == at.file && (it.lines.0..=it.lines.1).contains(&at.line) && it.check == check.name
        };
        // A line that two of them cover may have been included twice, or hold a pragma itself.
        self.switches.iter().filter(applies).map(|switch| switch.is_on).max().unwrap_or(!check.is_off)
    }

    /// Those that are on where no switch says otherwise.
    pub fn usual_checks(&self) -> impl Iterator<Item = &Check> {
        self.checks.values().filter(|check| !check.is_off)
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

    pub fn kind_of(&self, failure: Failure) -> CheckKind {
        match failure {
            Failure::Assertion => CheckKind::Assertion,
            Failure::ErrorCall => CheckKind::ErrorCall,
            Failure::Check(check) => self.checks[check].kind,
        }
    }

    pub fn has_kind(&self, kind: CheckKind) -> bool {
        self.checks.values().any(|check| check.kind == kind)
    }

    pub fn sanitisers(&self) -> impl Iterator<Item = &str> {
        self.checks.values().flat_map(|check| &check.sanitisers).map(String::as_str)
    }
}
