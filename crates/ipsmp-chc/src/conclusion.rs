//! What solving hands to reporting. All of it has passed the checker.

use ipsmp_ir::Witness;
use serde::{Deserialize, Serialize};

use crate::{Relation, Term};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Conclusion {
    /// Safe, or realizable.
    Holds(Proof),
    /// Unsafe, or unrealizable.
    Violated(Witness),
    /// With the reason.
    Unknown(String),
}

/// What a proof rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Basis {
    /// A model of the clauses, checked clause by clause.
    Invariants,
    /// The formulas that an engine took to be unsatisfiable, checked again.
    Queries,
    /// An engine's word.
    Trusted,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Proof {
    pub basis: Basis,
    /// One for each relation. A hole that no execution uses has none, and anything fills it. Empty
    /// if the proof went through all executions one by one, which only a program without holes allows.
    pub definitions: Vec<Definition>,
    /// SMT-LIB, if it was asked for and the proof is a model of the clauses.
    pub certificate: Option<String>,
}

impl Proof {
    /// One that shows nothing but what it rests on.
    pub fn bare(basis: Basis) -> Self {
        Self { basis, definitions: Vec::new(), certificate: None }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Definition {
    /// A hole's relation has exactly the hole's parameters.
    pub relation: Relation,
    /// Over the relation's parameters, without marks.
    pub body: Term,
}
