//! The result of [`infer`](crate::infer).

use ipsmp_report::{Position, assemble};
use serde::Serialize;

use crate::finding::Finding;

/// The contracts of a program's functions, callees first.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Inference {
    /// One for each function that was tried.
    pub contracts: Vec<Contract>,
    /// What was assumed or left out along the way.
    pub warnings: Vec<String>,
    /// The wall time of the whole run.
    pub seconds: f64,
}

/// What was found for one function.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Contract {
    /// Its name.
    pub function: String,
    /// Of its definition.
    #[serde(flatten)]
    pub position: Position,
    /// In CBMC's language, to be put after the function's parameters. Empty if none was found.
    pub clauses: Vec<String>,
    /// Whether it is proved that no other call passes the checks and returns, among those whose pointers do not alias.
    pub weakest: bool,
    /// Why none was found.
    pub reason: Option<String>,
}

impl Contract {
    pub(crate) fn new(Finding { function, position, found }: Finding) -> Self {
        Self {
            function,
            position: assemble::public_position(position),
            clauses: found.iter().flat_map(|it| it.0.lines()).collect(),
            weakest: matches!(found, Ok((_, true))),
            reason: found.err(),
        }
    }
}
