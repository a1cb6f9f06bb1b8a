//! The parts of conjunctions and disjunctions, as few as is easy and in an order that reads well.

use std::collections::{BTreeMap, BTreeSet};

use ipsmp_term::{Integer, Operator, Term, TermSet};

/// Looking for a shared disjunct again and again is quadratic.
const MOST_FACTORED: usize = 200;

pub fn conjuncts(term: Term) -> Vec<Term> {
    in_reading_order(shortened(term))
}

pub fn disjuncts(term: Term) -> Vec<Term> {
    in_reading_order(shortened(!term).into_iter().map(|part| !part).collect())
}

fn shortened(conjunction: Term) -> Vec<Term> {
    let mut parts = conjunction.conjuncts();
    join_bounds(&mut parts);
    join_exclusions(&mut parts);
    while parts.len() <= MOST_FACTORED && factor(&mut parts).is_some() {}
    parts
}

/// `x <= k && x >= k` is `x == k`.
fn join_bounds(parts: &mut Vec<Term>) {
    let present: TermSet = parts.iter().copied().collect();
    let mut joined = TermSet::default();
    for part in parts.iter_mut() {
        if let (Operator::AtMost, &[value, bound]) = (part.operator(), part.operands())
            && present.contains(&value.at_least(bound))
        {
            joined.insert(value.at_least(bound));
            *part = value.equals(bound);
        }
    }
    parts.retain(|part| !joined.contains(part));
}

/// `x != 1 && x != 2 && x != 3 && x != 4` is `x < 1 || x > 4`.
fn join_exclusions(parts: &mut Vec<Term>) {
    let mut excluded = BTreeSet::new();
    for (atom, is_positive) in parts.iter().map(|part| part.literal()) {
        if let (Operator::Equal, &[value, constant], false) = (atom.operator(), atom.operands(), is_positive) {
            excluded.extend(constant.as_integer().map(|constant| (value, constant, !atom)));
        }
    }
    let excluded = Vec::from_iter(excluded);
    for run in excluded.chunk_by(|one, next| one.0 == next.0 && one.1 + Integer::ONE == *next.1) {
        if let [(value, low, _), _, _, .., (_, high, _)] = *run {
            let joined: TermSet = run.iter().map(|exclusion| exclusion.2).collect();
            parts.retain(|part| !joined.contains(part));
            parts.push(!value.at_least(Term::integer(low.clone())).and(value.at_most(Term::integer(high.clone()))));
        }
    }
}

/// `(a || b) && (a || c)` is `a || (b && c)`. `None` if no two parts share a disjunct.
fn factor(parts: &mut Vec<Term>) -> Option<()> {
    let mut counts = BTreeMap::<Term, usize>::new();
    parts.iter().flat_map(|part| part.disjuncts()).for_each(|option| *counts.entry(option).or_default() += 1);
    let (shared, _) = counts.into_iter().filter(|(_, count)| *count > 1).max_by_key(|(_, count)| *count)?;
    // Collected first: `Term::all` stops at a false operand, and would leave the later ones among the parts.
    let sharing: Vec<Term> = parts.extract_if(.., |part| part.disjuncts().contains(&shared)).collect();
    let rest = Term::all(
        sharing.into_iter().map(|part| Term::any(part.disjuncts().into_iter().filter(|option| *option != shared))),
    );
    parts.push(shared.or(rest));
    Some(())
}

/// Simple facts first, each as soon as its variables have been met, and a lower bound before an upper one.
fn in_reading_order(mut parts: Vec<Term>) -> Vec<Term> {
    parts.sort_by_cached_key(|part| {
        let (atom, is_positive) = part.literal();
        let is_compound = matches!(atom.operator(), Operator::And | Operator::Or | Operator::Ite | Operator::Forall);
        let variables = part.parameter_indices();
        let constant = atom.operands().last().and_then(|last| last.as_integer());
        // C evaluates in order, so what may guard an index comes before the read.
        let reads_array = Term::subterms([*part]).iter().any(|term| *term.operator() == Operator::Select);
        (reads_array, is_compound, variables.last().copied(), variables.len(), variables, is_positive, constant)
    });
    parts
}
