//! Adds proved invariants to the clauses.

use crate::{Clause, Model, System};

/// A model of the result, together with `invariants`, is one of `system`.
pub fn strengthen(system: &System, invariants: &Model) -> System {
    let clause = |clause: &Clause| Clause { constraint: invariants.body(clause), ..clause.clone() };
    System { relations: system.relations.clone(), clauses: system.clauses.iter().map(clause).collect() }
}
