//! What a caller asks of the solver, and what it gets back.

use std::collections::BTreeSet;
use std::sync::Arc;

use ipsmp_abstract::Survey;
use ipsmp_check::Conclusion;
use ipsmp_ir::{Counterexample, Obligation, Program, Searched, TemplateId, Warning};
use serde::{Deserialize, Serialize};

use crate::Budget;

#[derive(Clone, Debug)]
pub struct SolveOptions {
    /// One of [`engine_names`](crate::engine_names).
    pub engine: String,
    /// How many workers run at once.
    pub jobs: usize,
    pub budget: Budget,
    /// A CHC-COMP solver to run beside our engines.
    pub solver_command: Option<String>,
    pub wants_certificate: bool,
    pub goals: Vec<(TemplateId, Goal)>,
    pub stage: Stage,
    /// The engines that can go on after a violation do so while they find more. Each is a [`Finding`].
    pub keeps_going: bool,
    /// Inputs for the search to start from.
    pub samples: Arc<[Vec<u8>]>,
}

/// A whole program is decided in two stages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Both,
    /// Like both, but it ends with [`Hindrance::Surveyed`] if that leaves the solvers much less to do.
    First,
    /// The engines that need no clauses, until the program has been surveyed.
    Opening,
    /// Only the engines that look for violations in runs, until the deadline.
    Search,
    /// All but the survey.
    Rest,
}

impl Stage {
    pub fn has_no_clauses(self) -> bool {
        matches!(self, Self::Opening | Self::Search)
    }
}

/// Which of a template's solutions is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Weakest,
    Strongest,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            engine: "auto".to_owned(),
            jobs: 2,
            budget: Budget::new(None, None, None),
            solver_command: None,
            wants_certificate: false,
            goals: Vec::new(),
            stage: Stage::Both,
            keeps_going: false,
            samples: Arc::default(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Progress {
    pub phase: &'static str,
    /// Those that are running now.
    pub engines: Vec<&'static str>,
    /// What has been found since the last report, each with its engine.
    pub findings: Vec<(Finding, &'static str)>,
}

/// What is known of some checks before there is an answer for all.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Finding {
    Survey(Survey),
    Violation(Conclusion),
    Searched(Searched),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Solved {
    pub conclusion: Conclusion,
    /// The engine that found the answer, or the one asked for if none did.
    pub engine: String,
    pub warnings: Vec<Warning>,
    /// The flat form, unless the program was too large for one.
    #[serde(skip)]
    pub flat: Option<Program>,
    /// An execution that an engine saw end at undefined behaviour.
    pub undefined: Option<Counterexample>,
    /// Without a verdict, what stood in the way.
    pub hindrance: Option<Hindrance>,
    /// Without a proof: if this is given, all else has been ruled out.
    pub open: Option<BTreeSet<Obligation>>,
    /// The templates whose goals are proved to be met.
    pub optimal: Vec<TemplateId>,
}

impl Solved {
    pub fn new(conclusion: Conclusion, engine: &str) -> Self {
        let (warnings, flat, undefined, hindrance, open, optimal) = Default::default();
        Self { conclusion, engine: engine.to_owned(), warnings, flat, undefined, hindrance, open, optimal }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Hindrance {
    Time,
    /// That of [`Solved::undefined`].
    UndefinedBehaviour,
    /// An execution reaches a construct that we cannot follow.
    Obstacle,
    /// The surveys have proved most checks, so the solvers should start again on the others.
    Surveyed,
}
