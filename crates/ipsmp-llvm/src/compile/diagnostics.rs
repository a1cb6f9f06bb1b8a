//! Reading what clang says. Only the places, the severities and the names of the warnings count, and never the wording.

use ipsmp_ir::{InputError, Position};

/// A sign of undefined behaviour that clang warns of, and that its code may not show.
#[derive(Clone, Debug)]
pub struct Flaw {
    pub position: Position,
    pub kind: FlawKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FlawKind {
    /// In a constant, as are the two shifts.
    Overflow,
    ShiftIntoSign,
    NegativeShift,
    /// The amount of a shift, or a float that becomes an integer, is a constant out of range.
    OutOfRange,
    Unsequenced,
    MissingReturn,
    /// A cast drops `const`.
    LostQualifier,
}

pub const OF_UNDECLARED_FUNCTION: &str = "-Wimplicit-function-declaration";
/// It also tells of a fraction that is lost, which is no flaw.
pub const OF_LITERAL: &str = "-Wliteral-conversion";

pub const FLAW_WARNINGS: &[(&str, FlawKind)] = &[
    ("-Winteger-overflow", FlawKind::Overflow),
    ("-Wshift-overflow", FlawKind::Overflow),
    ("-Wshift-sign-overflow", FlawKind::ShiftIntoSign),
    ("-Wshift-negative-value", FlawKind::NegativeShift),
    ("-Wshift-count-overflow", FlawKind::OutOfRange),
    ("-Wshift-count-negative", FlawKind::OutOfRange),
    (OF_LITERAL, FlawKind::OutOfRange),
    ("-Wfloat-overflow-conversion", FlawKind::OutOfRange),
    ("-Wunsequenced", FlawKind::Unsequenced),
    ("-Wreturn-type", FlawKind::MissingReturn),
    ("-Wcast-qual", FlawKind::LostQualifier),
];

pub struct Diagnostic {
    position: Option<Position>,
    severity: &'static str,
    message: String,
}

/// Lines such as `a.c:3:13: error: expected expression`.
pub fn parse_diagnostics(output: &str) -> Vec<Diagnostic> {
    let parse = |line: &str| {
        let found = ["fatal error", "error", "warning", "note"].into_iter().filter_map(|severity| {
            let (place, message) = line.split_once(&format!("{severity}: "))?;
            (place.is_empty() || place.ends_with(": ")).then_some((place, severity, message))
        });
        let (place, severity, message) = found.min_by_key(|(place, ..)| place.len())?;
        Some(Diagnostic { position: parse_position(place), severity, message: message.to_owned() })
    };
    output.lines().filter_map(parse).collect()
}

fn parse_position(place: &str) -> Option<Position> {
    let mut parts = place.strip_suffix(": ")?.rsplitn(3, ':');
    let (column, line) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
    Some(Position { file: parts.next()?.to_owned(), line, column })
}

impl Diagnostic {
    fn is_error(&self) -> bool {
        self.severity.ends_with("error")
    }

    /// In the preprocessor, that is an `#include` that fails.
    pub fn is_fatal_in_source(&self) -> bool {
        self.severity == "fatal error" && self.position.is_some()
    }

    pub fn place_of_error(&self) -> Option<&Position> {
        self.position.as_ref().filter(|_| self.is_error())
    }

    /// The flag that turns it on.
    pub fn warning(&self) -> Option<&str> {
        Some(self.message.strip_suffix(']')?.rsplit_once(" [")?.1)
    }

    pub fn flaw(&self) -> Option<Flaw> {
        let &(_, kind) = FLAW_WARNINGS.iter().find(|warning| Some(warning.0) == self.warning())?;
        Some(Flaw { position: self.position.clone()?, kind })
    }
}

/// The first error, with its notes and the next few errors as help.
pub fn first_error(diagnostics: &[Diagnostic]) -> Option<InputError> {
    const FURTHER_LINES: usize = 6;
    let mut rest = diagnostics.iter().skip_while(|diagnostic| !diagnostic.is_error());
    let first = rest.next()?;
    let describe = |diagnostic: &Diagnostic| {
        let place = diagnostic.position.as_ref().map(|position| format!("{position}: ")).unwrap_or_default();
        format!("{place}{}: {}", diagnostic.severity, diagnostic.message)
    };
    let help: Vec<_> = rest.filter(|other| other.severity != "warning").take(FURTHER_LINES).map(describe).collect();
    let help = (!help.is_empty()).then(|| help.join("\n"));
    Some(InputError { message: first.message.clone(), position: first.position.clone(), help })
}
