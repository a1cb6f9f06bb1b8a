//! Ground instances of quantified lemmas, at the indices that a formula reads.
//!
//! Z3 seldom finds these for indices with arithmetic in them. The choice of instances is only a
//! heuristic: whichever are taken, they follow from the lemmas.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::ops::Abs;
use ipsmp_chc::{Clause, Model};
use ipsmp_term::{Integer, Operator, Rewriter, Sort, Sum, Term};

const MOST_INDICES: usize = 48;
const MOST_INSTANCES: usize = 256;

/// One formula for each conjunct of the head. If all are unsatisfiable, the model satisfies the clause.
pub fn ground_violations(model: &Model, clause: &Clause) -> Vec<Term> {
    let (guards, lemmas): (Vec<Term>, Vec<Term>) = (clause.premises.iter())
        .flat_map(|premise| model.holds(&premise.atom).conjuncts().into_iter().map(|lemma| (premise.guard, lemma)))
        .unzip();
    let conclusion = clause.head.as_ref().map_or(Term::boolean(false), |head| model.holds(head));
    let (quantified, plain): (Vec<Term>, Vec<Term>) = conclusion.conjuncts().into_iter().partition(is_quantified);
    let violation = |goal: Term| {
        let (refutation, instances) = ground(clause.constraint, goal, &lemmas);
        Term::all(guards.iter().zip(instances).map(|(guard, instance)| guard.implies(instance))).and(refutation)
    };
    quantified.into_iter().chain([Term::all(plain)]).filter(|goal| !goal.is_true()).map(violation).collect()
}

pub fn is_quantified(term: &Term) -> bool {
    *term.operator() == Operator::Forall
}

/// `constraint` with a counterexample to `goal`, and for each lemma a conjunction of its instances.
pub fn ground(constraint: Term, goal: Term, lemmas: &[Term]) -> (Term, Vec<Term>) {
    let (variables, claim) = parts(goal);
    let skolems: Vec<_> = variables.iter().map(|variable| (*variable, Term::fresh("k", variable.sort()))).collect();
    let refutation = constraint.and(!Rewriter::substituting(skolems.iter().copied()).apply(claim));
    let indices = relevant_indices(refutation, lemmas, &skolems);
    (refutation, lemmas.iter().map(|lemma| instantiate(*lemma, &indices, &skolems)).collect())
}

/// Those that `formula` reads, and then those that the lemmas read when they speak of these.
pub fn relevant_indices(formula: Term, lemmas: &[Term], skolems: &[(Term, Term)]) -> Vec<Term> {
    let plain = lemmas.iter().copied().filter(|lemma| !is_quantified(lemma));
    let mut indices: Vec<Term> = indices_read(plain.chain([formula])).into_iter().collect();
    let further = indices_read(lemmas.iter().map(|lemma| instantiate(*lemma, &indices, skolems)));
    let further: Vec<Term> = further.into_iter().filter(|index| !indices.contains(index)).collect();
    indices.extend(further.into_iter().take(MOST_INDICES.saturating_sub(indices.len())));
    indices
}

/// Each once, in the order of their making.
pub fn indices_read(roots: impl IntoIterator<Item = Term>) -> BTreeSet<Term> {
    let reads = Term::subterms(roots).into_iter().filter(|term| *term.operator() == Operator::Select);
    reads.map(|read| read.operands()[1]).filter(|index| index.sort() == Sort::Int).collect()
}

/// The bound variables and the body. Any other term has no variables.
pub fn parts(term: Term) -> (&'static [Term], Term) {
    match (term.operator(), term.operands()) {
        (Operator::Forall, [variables @ .., body]) => (variables, *body),
        _ => (&[], term),
    }
}

fn instantiate(lemma: Term, indices: &[Term], skolems: &[(Term, Term)]) -> Term {
    let instance = |pairs| Rewriter::substituting(pairs).apply(parts(lemma).1);
    Term::all(substitutions(lemma, indices, skolems).into_iter().map(instance))
}

/// Values for the lemma's variables: the goal's own, and those at which it reads one of the indices.
pub fn substitutions(lemma: Term, indices: &[Term], skolems: &[(Term, Term)]) -> Vec<Vec<(Term, Term)>> {
    let (variables, body) = parts(lemma);
    let mut values: BTreeMap<Term, BTreeSet<Term>> = variables.iter().map(|bound| (*bound, BTreeSet::new())).collect();
    for pattern in indices_read([body]).into_iter().filter(|_| !variables.is_empty()) {
        for (variable, value) in indices.iter().flat_map(|index| solve(pattern, *index, variables)) {
            values.entry(variable).or_default().insert(value);
        }
    }
    let mut substitutions = vec![Vec::new()];
    for (variable, mut values) in values {
        if values.is_empty() && variable.sort() == Sort::Int {
            values.extend(indices);
        }
        let skolem = skolems.iter().find(|skolem| skolem.0 == variable).map(|skolem| skolem.1);
        let values: Vec<Term> = skolem.into_iter().chain(values.into_iter().filter(|v| Some(*v) != skolem)).collect();
        let extend =
            |known: &Vec<_>| values.iter().map(|value| [known, &[(variable, *value)][..]].concat()).collect::<Vec<_>>();
        substitutions = substitutions.iter().flat_map(extend).take(MOST_INSTANCES).collect();
    }
    substitutions
}

/// Values of the variables that make `pattern` equal to `index`, if any do. In `row * 100 + column`,
/// the row takes the multiples of 100.
fn solve(pattern: Term, index: Term, variables: &[Term]) -> Vec<(Term, Term)> {
    let mut unknowns = Sum::of(pattern).addends;
    unknowns.retain(|addend| variables.contains(&addend.0));
    unknowns.sort_by_key(|addend| (&addend.1).abs());
    let mut rest = index - pattern + Sum::combine(unknowns.iter().cloned()).into_term();
    if rest.has_free_bound_variable() {
        return Vec::new();
    }
    let mut solution = Vec::new();
    while let Some((variable, scale)) = unknowns.pop() {
        let (quotient, remainder) = split_multiples(rest, &scale);
        let fraction = if unknowns.is_empty() { remainder.divide(Term::integer(scale)) } else { Term::integer(0) };
        solution.push((variable, quotient + fraction));
        rest = remainder;
    }
    solution
}

/// `(quotient, remainder)` with `term == quotient * scale + remainder`.
pub fn split_multiples(term: Term, scale: &Integer) -> (Term, Term) {
    let Sum { addends, constant } = Sum::of(term);
    let multiples = addends.into_iter().filter(|addend| (&addend.1 % scale).is_zero());
    let quotient =
        Sum { addends: multiples.map(|(term, factor)| (term, factor / scale)).collect(), constant: constant / scale };
    let quotient = quotient.into_term();
    (quotient, term - quotient * Term::integer(scale.clone()))
}
