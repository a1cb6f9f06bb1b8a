//! Reading what clang says.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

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

pub const FLAW_WARNINGS: &[(&str, FlawKind)] = &[
    ("-Winteger-overflow", FlawKind::Overflow),
    ("-Wshift-overflow", FlawKind::Overflow),
    ("-Wshift-sign-overflow", FlawKind::ShiftIntoSign),
    ("-Wshift-negative-value", FlawKind::NegativeShift),
    ("-Wshift-count-overflow", FlawKind::OutOfRange),
    ("-Wshift-count-negative", FlawKind::OutOfRange),
    ("-Wliteral-conversion", FlawKind::OutOfRange),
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
    output.lines().filter(|line| listed_header(line.as_bytes()).is_none()).filter_map(parse).collect()
}

/// What `-H` prints: a dot for each level of inclusion, and then the path.
pub fn listed_headers(output: &[u8]) -> impl Iterator<Item = &Path> {
    output.split(|byte| *byte == b'\n').filter_map(listed_header)
}

fn listed_header(line: &[u8]) -> Option<&Path> {
    let depth = line.iter().take_while(|byte| **byte == b'.').count();
    line[depth..].strip_prefix(b" ").filter(|_| depth > 0).map(|path| Path::new(OsStr::from_bytes(path)))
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

    pub fn error(&self) -> Option<(&str, &Position)> {
        self.is_error().then_some((&self.message, self.position.as_ref()?))
    }

    /// Whether it shows that the file was written for CBMC's compiler. An undeclared assumption works as it is.
    pub fn needs_dialect(&self) -> bool {
        let is_plain = |name: &str| ["__CPROVER_assume", "__CPROVER_assert"].contains(&name);
        self.subject().is_some_and(|name| name.starts_with("__CPROVER_") && !is_plain(name) && self.severity != "note")
    }

    /// The first name that it quotes.
    fn subject(&self) -> Option<&str> {
        self.message.split('\'').nth(1)
    }

    /// The function that was called without a declaration, if it says so.
    pub fn undeclared_function(&self) -> Option<&str> {
        self.subject().filter(|_| self.message.ends_with("[-Wimplicit-function-declaration]"))
    }

    /// The header that clang cannot read, if this says that one is in UTF-16 or UTF-32.
    pub fn wide_header(&self) -> Option<&str> {
        let (_, rest) = self.message.split_once("byte order mark detected in '").filter(|_| self.is_error())?;
        Some(rest.rsplit_once('\'')?.0)
    }

    /// The place in `arguments` of one that this says clang cannot use.
    pub fn refused_argument(&self, arguments: &[String]) -> Option<usize> {
        const COMPLAINTS: [&str; 7] =
            ["unknown", "unsupported", "not support", "invalid", "not allowed", "only allowed", "cannot be specified"];
        if self.position.is_some()
            || self.severity == "note"
            || !COMPLAINTS.iter().any(|word| self.message.contains(word))
        {
            return None;
        }
        // A message names an option, its value, or both, and may go on to name the target or a better spelling.
        let complaint = self.message.split("; did you mean").next()?.split(" for target ").next()?;
        let quoted = || complaint.split('\'').skip(1).step_by(2).filter(|text| !text.is_empty());
        let find = |matches: &dyn Fn(&str, &str) -> bool| {
            quoted().find_map(|text| arguments.iter().position(|word| matches(word, text)))
        };
        let is_target =
            |word: &str, _: &str| complaint.starts_with("unknown target triple") && word.starts_with("--target=");
        find(&|word, text| {
            text.starts_with('-')
                && (word.trim_start_matches("-Xclang=") == text || text.ends_with('=') && word.starts_with(text))
        })
        .or_else(|| find(&|word, text| word == text || word.split_once('=').is_some_and(|(_, value)| value == text)))
        .or_else(|| find(&is_target))
    }

    /// An argument with which clang would accept what this complains of.
    pub fn remedy(&self, header: &str) -> Option<String> {
        if self.is_error() && self.message.contains("parameter of 'main'") || self.message.contains("for 'main'") {
            // The parameters of `main` are inputs, of any type.
            return Some("-ffreestanding".to_owned());
        }
        let is_clash = ["conflicting types for", "static declaration of", "redefinition of", "declaration of"];
        let name = self
            .subject()
            .filter(|_| self.is_error() && is_clash.iter().any(|start| self.message.starts_with(start)))?;
        let name = if name.starts_with("__VERIFIER_nondet") { "__VERIFIER_nondet" } else { name };
        header
            .lines()
            .any(|line| line.strip_prefix("#ifndef IPSMP_OWN_") == Some(name))
            .then(|| format!("-DIPSMP_OWN_{name}"))
    }

    pub fn flaw(&self) -> Option<Flaw> {
        let (_, flag) = self.message.strip_suffix(']')?.rsplit_once(" [")?;
        let &(_, kind) = FLAW_WARNINGS.iter().find(|warning| warning.0 == flag)?;
        // The same flags tell of a fraction that is lost.
        let is_defined = flag.ends_with("-conversion") && !self.message.contains("is undefined");
        Some(Flaw { position: self.position.clone().filter(|_| !is_defined)?, kind })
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
    let mut help: Vec<_> = rest.filter(|other| other.severity != "warning").take(FURTHER_LINES).map(describe).collect();
    if first.message.starts_with("'bits/") || first.message.starts_with("'gnu/stubs-32.h'") {
        help =
            vec!["the 32-bit C library's headers are missing; on Debian, install gcc-multilib and g++-multilib".into()];
    } else if first.message.starts_with("bracket nesting level") {
        help = vec!["this is ipsmp's limit on nesting".into()];
    }
    let help = (!help.is_empty()).then(|| help.join("\n"));
    let message = first.message.split_once(super::tokens::ERROR_MARK).map_or(&*first.message, |ours| ours.1);
    Some(InputError { message: message.to_owned(), position: first.position.clone(), help })
}
