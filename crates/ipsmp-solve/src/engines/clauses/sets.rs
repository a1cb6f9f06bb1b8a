//! Relations as unions of polyhedra, grown from nothing. Each point in them can be derived.
//!
//! Quantifiers go by model-based projection: Komuravelli, Gurfinkel and Chaki, CAV 2014.

use std::time::Duration;

use ipsmp_chc::{Clause, Model, Relation, RelationId, Semantics, System, equal};
use ipsmp_smt::{Satisfiability, Solver};
use ipsmp_term::{Sort, Term};

/// Nobody would want a larger union.
const MOST_CUBES: usize = 300;

#[derive(Clone, Copy)]
pub struct Sets {
    pub semantics: Semantics,
    pub query_time: Duration,
}

impl Sets {
    /// Says that each parameter is within its type.
    pub fn domain(self, relation: &Relation) -> Term {
        let numbers = relation.formals().into_iter().zip(&relation.parameters).filter(|it| it.0.sort() == Sort::Int);
        Term::all(numbers.map(|(formal, parameter)| self.semantics.within_type(formal, parameter.scalar)))
    }

    pub fn solver(self, relation: &Relation) -> Solver {
        let mut solver = Solver::incremental();
        solver.set_timeout(Some(self.query_time));
        solver.assert(self.domain(relation));
        solver
    }

    /// Adds to `known` all that the clause concludes where `body` holds. `None` if that is too hard, or too large.
    pub fn image(self, system: &System, clause: &Clause, body: Term, known: Term) -> Option<Term> {
        let head = clause.head.as_ref()?;
        let relation = &system.relations[head.relation];
        self.project(relation, body.and(equal(&relation.formals(), &head.arguments)), known)
    }

    /// Adds to `known` the points at which some values of its variables make `step` true.
    pub fn project(self, relation: &Relation, step: Term, mut known: Term) -> Option<Term> {
        if step.is_false() {
            return Some(known);
        }
        let mut solver = self.solver(relation);
        solver.assert(step);
        while known.disjuncts().len() < MOST_CUBES {
            solver.assert(!known);
            match solver.check() {
                Satisfiability::Unsatisfiable => return Some(known),
                Satisfiability::Satisfiable => known = known.or(solver.assignment().project(step)?),
                Satisfiability::Unknown(_) => break,
            }
        }
        None
    }

    /// Applies each clause for the wanted relations once. Says whether anything grew.
    pub fn grow(self, system: &System, is_wanted: impl Fn(RelationId) -> bool, sets: &mut Model) -> Option<bool> {
        let before = sets.definitions.clone();
        for clause in &system.clauses {
            if let Some(relation) = clause.head_relation().filter(|relation| is_wanted(*relation)) {
                sets.definitions[relation] =
                    self.image(system, clause, sets.body(clause), sets.definitions[relation])?;
            }
        }
        Some(before != sets.definitions)
    }
}
