//! What an engine is given, and what it gives back.

use std::fmt;

use ipsmp_chc::{Model, Theory};
use serde::{Deserialize, Serialize};

use crate::SolveOptions;
use crate::problem::Problem;

pub struct Task<'a> {
    pub problem: &'a Problem<'a>,
    pub options: &'a SolveOptions,
    /// Invariants of the clauses over [`Theory::Integers`] that other engines proved before this one
    /// started. A model that uses them must include them.
    pub lemmas: Option<&'a Model>,
    pub notify: &'a mut dyn FnMut(Notice),
}

/// What an engine tells the portfolio while it goes on.
#[derive(Serialize, Deserialize)]
pub enum Notice {
    /// Invariants, for the engines that start later.
    Lemmas(Model),
    /// Its likeliest means are spent, so the others should get most of its time.
    Fading,
}

/// Why an engine has no answer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum GaveUp {
    /// The engine's method is too weak here.
    Method(String),
    /// A counterexample did not replay.
    Spurious(String),
    /// An execution reaches a construct that we cannot follow, so no engine will find a proof.
    Unsupported(String),
}

impl Task<'_> {
    /// The shared lemmas, if they are about clauses of this theory.
    pub fn lemmas_for(&self, theory: Theory) -> Option<&Model> {
        self.lemmas.filter(|_| theory == Theory::Integers)
    }
}

impl From<String> for GaveUp {
    fn from(reason: String) -> Self {
        Self::Method(reason)
    }
}

impl From<&str> for GaveUp {
    fn from(reason: &str) -> Self {
        Self::Method(reason.to_owned())
    }
}

impl fmt::Display for GaveUp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Method(reason) | Self::Spurious(reason) | Self::Unsupported(reason)) = self;
        f.write_str(reason)
    }
}
