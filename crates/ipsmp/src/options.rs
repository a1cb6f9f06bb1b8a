//! How to solve.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use ipsmp_report::Artifact;

/// Limits, engines and the artifacts to make. None of these changes which verdict is right.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) timeout: Option<Duration>,
    pub(crate) memory_megabytes: Option<u64>,
    pub(crate) interruption: Option<Arc<AtomicBool>>,
    pub(crate) jobs: Option<NonZeroUsize>,
    pub(crate) engine: Option<String>,
    pub(crate) solver_command: Option<String>,
    pub(crate) samples: Vec<Vec<u8>>,
    pub(crate) artifacts: BTreeSet<Artifact>,
    pub(crate) keeps_going: bool,
    /// Whether a proved check is to stay `proved`, to save the search for those that are unreachable.
    pub(crate) ignores_reachability: bool,
    /// The program is a driver of a library, and its answer is a part of a larger one.
    pub(crate) is_for_driver: bool,
    pub(crate) weakest: Vec<String>,
    pub(crate) strongest: Vec<String>,
}

impl Options {
    /// In bytes.
    pub const LONGEST_SAMPLE: usize = ipsmp_interp::random::LONGEST_BUFFER;

    /// No time limit, the memory that the machine can spare, the `auto` engine on every core, and no artifacts.
    pub fn new() -> Self {
        Self::default()
    }

    /// Limits the wall time of the whole run, the compiler included.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Limits the memory of all the run's processes together, in units of 2²⁰ bytes.
    pub fn memory_megabytes(self, megabytes: u64) -> Self {
        Self { memory_megabytes: Some(megabytes), ..self }
    }

    /// Once this flag is set, the run ends as at a time limit, and gives what it knows.
    pub fn interrupted_by(self, flag: Arc<AtomicBool>) -> Self {
        Self { interruption: Some(flag), ..self }
    }

    /// How many engines run at once.
    pub fn jobs(self, jobs: NonZeroUsize) -> Self {
        Self { jobs: Some(jobs), ..self }
    }

    /// The name of one of the [`engines`](crate::engines).
    pub fn engine(self, name: impl Into<String>) -> Self {
        Self { engine: Some(name.into()), ..self }
    }

    /// Runs a CHC-COMP solver beside the engines. Its answers are checked like any other.
    pub fn solver_command(self, command: impl Into<String>) -> Self {
        Self { solver_command: Some(command.into()), ..self }
    }

    /// Gives the search for violations an input to start from: the first buffer that the program asks for, or the text
    /// that it reads. Only the first [`Self::LONGEST_SAMPLE`] bytes count.
    pub fn sample(mut self, bytes: impl Into<Vec<u8>>) -> Self {
        let mut bytes = bytes.into();
        bytes.truncate(Self::LONGEST_SAMPLE);
        self.samples.push(bytes);
        self
    }

    /// Asks for an artifact, which [`Outcome::artifact`](crate::Outcome::artifact) then gives.
    pub fn artifact(mut self, artifact: Artifact) -> Self {
        self.artifacts.insert(artifact);
        self
    }

    /// Goes on after the first violation, and gives each check's own result in [`Outcome::checks`](crate::Outcome::checks).
    pub fn keep_going(self) -> Self {
        Self { keeps_going: true, ..self }
    }

    /// Makes this template true as often as a solution allows. Those that are named earlier go first.
    pub fn weakest(mut self, template: impl Into<String>) -> Self {
        self.weakest.push(template.into());
        self
    }

    /// Makes this template true as seldom as a solution allows, beside those that are to be weakest.
    pub fn strongest(mut self, template: impl Into<String>) -> Self {
        self.strongest.push(template.into());
        self
    }

    pub(crate) fn memory_bytes(&self) -> Option<u64> {
        self.memory_megabytes.map(|megabytes| megabytes.saturating_mul(1 << 20))
    }
}

/// The formats of other solvers, for [`encode`](crate::encode).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// Horn clauses in CHC-COMP's format, where `sat` means safe or realizable.
    Chc,
    /// SyGuS-IF 2.1.
    Sygus,
}
