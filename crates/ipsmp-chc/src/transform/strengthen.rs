//! Adds proved invariants to the clauses.

use crate::{Clause, Model, System};

/// The way back for a model is its intersection with `invariants`.
pub fn strengthen(system: &System, invariants: &Model) -> System {
    let clause = |clause: &Clause| Clause { constraint: invariants.body(clause), ..clause.clone() };
    System { relations: system.relations.clone(), clauses: system.clauses.iter().map(clause).collect() }
}
