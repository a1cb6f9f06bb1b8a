//! What an engine is given, and what it may say while it works.

use std::collections::BTreeSet;

use ipsmp_chc::{Model, Theory};
use ipsmp_check::{Answer, Checked, Problem};
use ipsmp_ir::{Counterexample, Obligation, TemplateId};
use serde::{Deserialize, Serialize};

use crate::features::Features;
use crate::{Budget, Finding, SolveOptions};

pub struct Task<'a> {
    pub problem: &'a Problem<'a>,
    pub features: Features,
    pub options: &'a SolveOptions,
    /// Invariants of the clauses over [`Theory::Integers`] that other engines proved before this one
    /// started. A model that uses them must include them.
    pub lemmas: Option<&'a Model>,
    /// 0, unless it is a further copy of its engine. Copies must make other random choices.
    pub seed: u32,
    pub notify: &'a mut dyn FnMut(Notice),
}

/// What an engine tells the portfolio while it goes on.
#[derive(Serialize, Deserialize)]
pub enum Notice {
    /// Invariants, for the engines that start later.
    Lemmas(Model),
    /// All that its invariants do not rule out.
    Open(BTreeSet<Obligation>),
    Found(Finding),
    /// An execution that ends at undefined behaviour.
    Undefined(Counterexample),
    /// Of the answer that follows: the templates that are proved to be as weak, or as strong, as was asked.
    Optimal(Vec<TemplateId>),
    /// It has tried what is most likely to work, so the others should get most of its time.
    LowerPriority,
    /// It has one question left, whose answer decides the problem.
    RaisePriority,
}

impl<'a> Task<'a> {
    pub fn budget(&self) -> &'a Budget {
        &self.options.budget
    }

    /// Whether the user asked for this engine alone.
    pub fn is_chosen(&self) -> bool {
        self.options.engine != SolveOptions::default().engine
    }

    /// Tells of a violation, and gives its obligation. An answer that follows is about all the others.
    pub fn report(&mut self, violation: Checked) -> Option<Obligation> {
        let Answer::Verdict(conclusion) = violation.into_answer(self.problem, false) else { return None };
        let failed = conclusion.failed_obligation();
        (self.notify)(Notice::Found(Finding::Violation(conclusion)));
        failed
    }

    /// The shared lemmas, if they are about clauses of this theory.
    pub fn lemmas_for(&self, theory: Theory) -> Option<&Model> {
        self.lemmas.filter(|_| theory == Theory::Integers)
    }
}
