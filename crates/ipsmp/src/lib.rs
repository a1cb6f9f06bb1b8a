//! A verifier and predicate synthesiser for C.
//!
//! Describe a [`Problem`], call [`verify`], and read the [`Outcome`]:
//!
//! ```no_run
//! use std::time::Duration;
//!
//! use ipsmp::{Options, Problem, Verdict};
//!
//! let problem = Problem::new(["gauge.c"]).define("LIMIT=8");
//! let outcome = ipsmp::verify(&problem, &Options::new().timeout(Duration::from_secs(10)))?;
//! if outcome.verdict == Verdict::Realizable {
//!     for predicate in &outcome.predicates {
//!         println!("{}: {}", predicate.name, predicate.expression);
//!     }
//! }
//! # Ok::<(), ipsmp::Error>(())
//! ```
//!
//! Each call forks, and does its work in child processes that end before it returns. So a crash or a
//! runaway solver cannot harm the caller, and calls from several threads run side by side. The
//! library prints nothing; it logs through the `log` crate.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod artifacts;
mod check_choice;
mod check_table;
mod claim;
mod driver;
mod error;
mod finding;
mod goals;
mod group;
mod hints;
mod idleness;
mod infer;
mod installation;
mod jobs;
mod keep_going;
mod library;
mod message;
mod modular;
mod options;
mod part;
mod probes;
mod problem;
mod property;
mod reachability;
mod run;
mod scope;
mod second_opinion;
mod tally;
mod task;
mod termination;
mod text_file;
mod undefined;
mod variants;

pub use error::{Error, ErrorKind};
pub use infer::{Contract, Inference};
pub use installation::{Check, Engine, Versions, checks, engines, include_directory, versions};
pub use ipsmp_report::{
    Artifact, Baseline, CheckResult, CheckStatus, Evidence, ForcedPoint, FunctionResult, FunctionStatus, Input,
    Integers, Invariant, Lines, Outcome, PhaseTime, Position, Predicate, Ranking, Remark, Searched, Step, StepKind,
    Suspicion, Verdict, Violation, ViolationKind,
};
pub use options::{Encoding, Options};
pub use problem::{Allocation, DataModel, ExternCalls, Problem};
pub use property::{Property, Specification};
pub use run::{Encoded, Progress, encode, fingerprint, infer, pause_with_terminal, verify, verify_with_progress};
pub use tally::Tally;
pub use task::Task;
