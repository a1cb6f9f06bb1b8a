//! The result of a run, as plain data.
//!
//! The `ipsmp` crate exports these types, and their serialised form is the output of
//! `--format json`. Unlike the rest of this crate they are stable: add to them, and change nothing.

pub use crate::checks::{CheckResult, CheckStatus, Suspicion};
pub use crate::functions::{FunctionResult, FunctionStatus};
pub use crate::proof::{Invariant, Predicate, Ranking};
pub use crate::searched::{Lines, Searched};
pub use crate::triage::Baseline;
pub use crate::violation::{Remark, Violation, ViolationKind};
use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// The answer to a problem, in the terms of its source.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The answer in a word.
    pub verdict: Verdict,
    /// Why the verdict is [`Verdict::Unknown`].
    pub reason: Option<String>,
    /// For a proof, what it shows, for people to read.
    #[serde(default)]
    pub claim: Option<String>,
    /// For a proof, the functions whose contracts it has used and not checked.
    #[serde(default)]
    pub assumed_contracts: Vec<String>,
    /// What the verdict rests on; `None` if it is [`Verdict::Unknown`].
    #[serde(default)]
    pub evidence: Option<Evidence>,
    /// The meaning of arithmetic under which the verdict holds.
    pub integers: Integers,
    /// The kinds of run-time error that counted as violations, as [`Violation::name`] gives them.
    #[serde(default)]
    pub checked: Vec<String>,
    /// The engine that found the answer.
    pub engine: Option<String>,
    /// The wall time of the whole run.
    pub seconds: f64,
    /// One for each template: the solution, or the witness to unrealizability.
    pub predicates: Vec<Predicate>,
    /// The loop invariants of a proof. With an execution that never ends, the states that it never leaves.
    pub invariants: Vec<Invariant>,
    /// In a proof of termination, one for each loop and recursive function.
    #[serde(default)]
    pub rankings: Vec<Ranking>,
    /// In a proof about threads, what holds between their steps, as C.
    #[serde(default)]
    pub thread_invariant: Option<String>,
    /// Where the violating execution ends. With [`Verdict::Unknown`] there is none, and [`trace`](Self::trace) shows
    /// any undefined behaviour that stands in the way.
    pub violation: Option<Violation>,
    /// What bodiless functions returned in the violating execution, in call order.
    pub inputs: Vec<Input>,
    /// The violating execution.
    pub trace: Vec<Step>,
    /// The indices in [`forced`](Self::forced) of the points that the violating execution assumes.
    pub relies_on: Vec<usize>,
    /// The points at which every solution would have to hold. Each relies only on earlier ones.
    pub forced: Vec<ForcedPoint>,
    /// Each check with its own result, if the run was to keep going or the verdict is [`Verdict::Unknown`].
    #[serde(default)]
    pub checks: Vec<CheckResult>,
    /// Each exported function, if the problem is a library or a build with several targets.
    #[serde(default)]
    pub functions: Vec<FunctionResult>,
    /// With [`Verdict::Unknown`], how far the search for a violation got.
    #[serde(default)]
    pub searched: Searched,
    /// What was assumed or left out along the way.
    pub warnings: Vec<String>,
    /// For a violation, what to do if the program is meant to be as it is. For open checks, what to try next.
    #[serde(default)]
    pub hints: Vec<String>,
    /// A hash of the compiled program, if it was asked for and the run got that far. While the problem, the options,
    /// the build of ipsmp and this hash stay the same, the outcome stands.
    #[serde(skip)]
    pub fingerprint: Option<String>,
    /// Where the time went, in order.
    pub phases: Vec<PhaseTime>,
    /// The files that the program came from, headers included, as far as the run got.
    #[serde(skip)]
    pub sources: Vec<PathBuf>,
    /// Where to read each file that a [`Position`] names.
    #[serde(skip)]
    pub(crate) paths: BTreeMap<String, PathBuf>,
    #[serde(skip)]
    pub(crate) artifacts: BTreeMap<Artifact, Vec<u8>>,
    #[serde(skip)]
    pub(crate) solutions: Vec<(String, Vec<u8>)>,
    #[serde(skip)]
    pub(crate) drivers: Vec<(String, String)>,
}

impl Outcome {
    /// The contents of an artifact that was asked for. If it does not apply to the verdict there is
    /// none, and a warning says so.
    pub fn artifact(&self, artifact: Artifact) -> Option<&[u8]> {
        self.artifacts.get(&artifact).map(Vec::as_slice)
    }

    /// For a library: the name and the text of each driver, and of the harness that steers it into each violation.
    pub fn driver_files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.drivers.iter().map(|(name, text)| (name.as_str(), text.as_str()))
    }

    /// If [`Artifact::Solution`] was asked for: the name of each file that has holes, and its text with those filled.
    pub fn solution_files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.solutions.iter().map(|(name, contents)| (name.as_str(), contents.as_slice()))
    }
}

/// What a verdict rests on, beside the compiler and ipsmp's reading of its output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Evidence {
    /// A counterexample, which the interpreter has run.
    Replayed,
    /// Invariants, which a fresh solver has checked clause by clause.
    Invariants,
    /// The formulas that an engine found unsatisfiable, which a fresh solver has checked again. That they
    /// cover the program is the engine's word.
    Queries,
    /// The states of an abstract interpretation, which a separate pass has found closed under every statement.
    Abstract,
    /// An engine's word that it has covered every execution.
    Trusted,
}

/// The answer in a word. [`Outcome::evidence`] says how far it has been checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// The program has no templates, and no execution violates the property.
    Safe,
    /// The program has no templates, and an execution violates the property.
    Unsafe,
    /// The holes can be filled so that no execution violates the property.
    Realizable,
    /// However the holes are filled, an execution violates the property.
    Unrealizable,
    /// A limit was reached, or the program does something that cannot be followed.
    Unknown,
}

impl Verdict {
    /// Whether the property holds (safe or realizable), if that is known.
    pub fn holds(self) -> Option<bool> {
        match self {
            Self::Safe | Self::Realizable => Some(true),
            Self::Unsafe | Self::Unrealizable => Some(false),
            Self::Unknown => None,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Safe => "safe",
            Self::Unsafe => "unsafe",
            Self::Realizable => "realizable",
            Self::Unrealizable => "unrealizable",
            Self::Unknown => "unknown",
        })
    }
}

/// The meaning of integer arithmetic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Integers {
    /// C as it runs: unsigned arithmetic wraps, and signed overflow is undefined.
    #[default]
    Machine,
    /// Arithmetic never wraps, and inputs are unbounded.
    Math,
}

/// A file that backs up a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Artifact {
    /// For `realizable`: the source file that holds the templates, with every hole filled. If there are several, see
    /// [`Outcome::solution_files`].
    Solution,
    /// For `unsafe` and `unrealizable`: C that, linked with the program, runs into the violation.
    Harness,
    /// For `safe` and `realizable`: SMT-LIB in which every `check-sat` is `unsat`.
    Certificate,
    /// For `safe` and `unsafe`: an SV-COMP witness in format 2.0, or 2.1 for termination.
    Witness,
    /// For `unsafe`: the bytes of the execution's first buffer, or else of its standard input.
    Input,
}

impl fmt::Display for Artifact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Solution => "solution",
            Self::Harness => "harness",
            Self::Certificate => "certificate",
            Self::Witness => "witness",
            Self::Input => "input file",
        })
    }
}

/// A place in the source.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Position {
    /// As it was given. Empty for bitcode without debug information.
    pub file: String,
    /// From 1; 0 if unknown.
    pub line: u32,
    /// In bytes, from 1; 0 if unknown.
    pub column: u32,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.file.as_str(), self.line) {
            ("", _) => f.write_str("an unknown line"),
            (file, 0) => f.write_str(file),
            (file, line) => write!(f, "{file}:{line}"),
        }
    }
}

/// A value that a bodiless function returned.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Input {
    /// The function called.
    pub function: String,
    /// In decimal.
    pub value: String,
    /// Of the call.
    #[serde(flatten)]
    pub position: Position,
}

/// One event of an execution. Those inside ipsmp's own headers and library models are left out.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// Where it happens.
    #[serde(flatten)]
    pub position: Position,
    /// What happens, for people to read.
    pub text: String,
    /// What happens, for programs to read.
    pub kind: StepKind,
    /// How many calls are open, beside that of the entry function.
    pub depth: u32,
    /// The thread that takes the step: 0 for the first, and then in the order in which they start.
    #[serde(default)]
    pub thread: u32,
    /// What gets a value, as a C expression.
    pub variable: Option<String>,
    /// Whether that belongs to the innermost call, and is not a global or a caller's variable.
    pub is_local: bool,
    /// For an assignment or an input, its value.
    pub value: Option<String>,
    /// Whether the end of the execution depends on it, through values or through branches.
    #[serde(default)]
    pub is_relevant: bool,
}

/// The kinds of [`Step`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StepKind {
    /// A variable, or a part of one, gets a value.
    Assignment,
    /// The environment chooses a value.
    Input,
    /// A function is called.
    Call,
    /// A function returns.
    Return,
    /// A condition or a `switch` picks the next line.
    Branch,
    /// A predicate is assumed or asserted.
    Predicate,
    /// Stands for the middle of a long execution.
    Omitted,
    /// The last step of the violating execution.
    Violation,
    /// A heap block is freed.
    Free,
    /// The last step of an execution that ends at undefined behaviour.
    Undefined,
    /// A thread is started.
    Spawn,
    /// A thread reads memory, and then another runs.
    Read,
}

/// A point at which a hole must hold, because an execution asserts it there.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ForcedPoint {
    /// The name of the template.
    pub predicate: String,
    /// The point, as C over the template's parameters.
    pub point: String,
    /// Of the assertion.
    #[serde(flatten)]
    pub position: Position,
    /// The indices of the earlier points that the execution assumes.
    pub relies_on: Vec<usize>,
    /// The execution, up to the assertion.
    pub trace: Vec<Step>,
}

/// The wall time of one phase of a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PhaseTime {
    /// For people to read: the phases may change between versions.
    pub name: String,
    /// How long it took.
    pub seconds: f64,
}
