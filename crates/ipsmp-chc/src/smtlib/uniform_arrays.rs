//! Arrays that hold one computed value everywhere. cvc5 takes `as const` of literals only.

use ipsmp_term::{Operator, Rewriter, Sort, Term};

use crate::Clause;

/// An equivalent clause, in which a quantified condition describes each such array.
pub(super) fn described_by_quantifiers(clause: &Clause) -> Clause {
    let mut conditions = Vec::new();
    let mut describe = |term: Term| match (term.operator(), term.operands(), term.sort()) {
        (Operator::Uniform, &[value], Sort::Array(index, _)) if !value.is_constant() => {
            let array = Term::fresh("filled", term.sort());
            conditions.push(array.select(Term::bound(0, index.into())).equals(value).for_all());
            array
        }
        _ => term,
    };
    let mut rewriter = Rewriter::default();
    let clause = clause.map_terms(&mut |term| rewriter.apply_with(term, &mut describe));
    Clause { constraint: Term::all(conditions).and(clause.constraint), ..clause }
}
