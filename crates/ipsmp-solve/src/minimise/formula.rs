//! Shortens one definition, keeping its meaning on values of the parameters' types.

use std::time::Duration;

use ipsmp_chc::transform::without_marks;
use ipsmp_chc::{Relation, Semantics};
use ipsmp_smt::{Satisfiability, Solver};
use ipsmp_term::{Operator, Sort, Term};

/// Every pair of lemmas is compared, so longer definitions stay as they are.
const MOST_LEMMAS: usize = 200;

pub fn shorten(definition: Term, relation: &Relation, semantics: Semantics, query_time: Duration) -> Term {
    let mut lemmas = without_marks(definition).conjuncts();
    if definition.is_constant() || lemmas.len() > MOST_LEMMAS {
        return definition;
    }
    let mut solver = Solver::incremental();
    solver.set_timeout(Some(query_time));
    let formals = relation.formals();
    for index in definition.parameter_indices().into_iter().filter(|index| formals[*index].sort() == Sort::Int) {
        solver.assert(semantics.within_type(formals[index], relation.parameters[index].scalar));
    }
    let mut follows = |facts: &[Term], goal: Term| {
        solver.check_assuming(&[facts, &[!goal]].concat()) == Satisfiability::Unsatisfiable
    };

    for index in 0..lemmas.len() {
        let mut options = lemmas[index].disjuncts();
        for doubtful in (0..options.len()).rev().filter(|_| lemmas[index].disjuncts().len() > 1) {
            let rest = [&options[..doubtful], &options[doubtful + 1..]].concat();
            if follows(&lemmas, Term::any(rest.iter().copied())) {
                options = rest;
            }
        }
        lemmas[index] = !join_bounds(options.into_iter().map(|option| !option).collect());
    }
    lemmas.sort_by_cached_key(|lemma| Term::subterms([*lemma]).len());
    for doubtful in (0..lemmas.len()).rev() {
        let rest = [&lemmas[..doubtful], &lemmas[doubtful + 1..]].concat();
        if follows(&rest, lemmas[doubtful]) {
            lemmas = rest;
        }
    }
    join_bounds(lemmas)
}

/// The conjunction, with each pair of bounds that meet written as an equation.
fn join_bounds(mut parts: Vec<Term>) -> Term {
    for upper in parts.clone() {
        let (Operator::AtMost, &[term, limit]) = (upper.operator(), upper.operands()) else { continue };
        if let Some(lower) = parts.iter().position(|part| *part == term.at_least(limit)) {
            parts[lower] = term.equals(limit);
            parts.retain(|part| *part != upper);
        }
    }
    Term::all(parts)
}
