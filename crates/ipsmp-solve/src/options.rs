//! What a caller asks of the solver, and what it gets back.

use std::collections::BTreeSet;

use ipsmp_check::Conclusion;
use ipsmp_ir::{Counterexample, Obligation, Program, TemplateId, Warning};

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
        }
    }
}

#[derive(Clone, Debug)]
pub struct Progress {
    pub phase: &'static str,
    /// Those that are running now.
    pub engines: Vec<&'static str>,
}

#[derive(Clone, Debug)]
pub struct Solved {
    pub conclusion: Conclusion,
    /// The engine that found the answer, or the one asked for if none did.
    pub engine: String,
    pub warnings: Vec<Warning>,
    /// The flat form, unless the program was too large for one.
    pub flat: Option<Program>,
    /// An execution that an engine saw end at undefined behaviour.
    pub undefined: Option<Counterexample>,
    /// Without a verdict, what stood in the way.
    pub hindrance: Option<Hindrance>,
    /// Without a verdict: if this is given, all else has been ruled out.
    pub open: Option<BTreeSet<Obligation>>,
    /// The templates whose goals are proved to be met.
    pub optimal: Vec<TemplateId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hindrance {
    Time,
    /// That of [`Solved::undefined`].
    UndefinedBehaviour,
    /// An execution reaches a construct that we cannot follow.
    Obstacle,
}
