//! The terms that a part of a ranking is a weighted sum of.

use std::collections::{BTreeMap, BTreeSet};

use ipsmp_chc::RelationId;
use ipsmp_chc::transform::without_marks;
use ipsmp_term::{Operator, Rewriter, Sort, Sum, Term, TermSet};

use super::transitions::Transitions;

const MOST_DERIVED: usize = 16;
const MOST_NODES: usize = 24;

pub type Features = BTreeMap<RelationId, Vec<Term>>;

/// The parameters that some transition of the cycle tests or computes with.
pub fn parameters(transitions: &Transitions, cycle: &[RelationId], within: &[usize]) -> Features {
    // A name stands for the same variable in the other relations, which may only pass it on.
    let (mut names, system) = (BTreeSet::new(), transitions.system);
    for &index in within {
        let (from, to) = transitions.atoms(index);
        let computed = to.arguments.iter().copied().filter(|argument| !argument.is_variable());
        let tested = transitions.loose(index).constraint.conjuncts().into_iter().filter(|it| it.mark().is_none());
        let used: TermSet = Term::variables(computed.chain(tested)).into_iter().collect();
        let [parameters, next] = [from, to].map(|atom| &system.relations[atom.relation].parameters);
        for (parameter, argument) in parameters.iter().zip(&from.arguments) {
            let stays =
                next.iter().zip(&to.arguments).any(|(own, value)| value == argument && own.name == parameter.name);
            names.extend((used.contains(argument) || !stays).then_some(&parameter.name));
        }
    }
    let own = |relation: RelationId| {
        let relation = &system.relations[relation];
        let formals = relation.formals().into_iter().zip(&relation.parameters).filter(|it| names.contains(&it.1.name));
        let number = |(formal, _): (Term, _)| match formal.sort() {
            Sort::Int => Some(formal),
            Sort::Bool => Some(formal.ite(Term::integer(1), Term::integer(0))),
            _ => None,
        };
        formals.filter_map(number).collect()
    };
    cycle.iter().map(|relation| (*relation, own(*relation))).collect()
}

/// Also what the conditions compare, such as an element or a product, and how far each is from its other outcome.
pub fn with_derived(transitions: &Transitions, within: &[usize], mut features: Features) -> Features {
    let (mut derived, zero) = (BTreeMap::<RelationId, Vec<Term>>::new(), Term::integer(0));
    for &index in within {
        let from = transitions.atoms(index).0;
        let formals = transitions.system.relations[from.relation].formals();
        let mut over_formals = Rewriter::substituting(from.arguments.iter().copied().zip(formals));
        let terms = transitions.loose(index).terms().map(|term| over_formals.apply(term));
        let bounds: TermSet = Term::subterms(terms.collect::<Vec<_>>()).into_iter().collect();
        let marked: TermSet =
            bounds.iter().filter(|it| it.mark().is_some()).map(|it| it.operands()[0].literal().0).collect();
        let is_small = |term: &Term| {
            Some(Term::subterms([*term]))
                .is_some_and(|it| it.len() <= MOST_NODES && !it.iter().any(|it| it.is_variable()))
        };
        for atom in BTreeSet::from_iter(bounds).into_iter().filter(|atom| !marked.contains(atom)) {
            let (Operator::AtMost | Operator::Equal, &[left, right]) = (atom.operator(), atom.operands()) else {
                continue;
            };
            if left.sort() != Sort::Int || !is_small(&atom) {
                continue;
            }
            let difference = without_marks(left - right);
            let compared =
                Sum::of(difference).addends.into_iter().map(|it| it.0).filter(|it| it.parameter_index().is_none());
            let distances = [difference, zero - difference].map(|it| it.at_least(zero).ite(it, zero));
            let own = derived.entry(from.relation).or_default();
            for feature in compared.filter(|it| !own.contains(it)).collect::<Vec<_>>() {
                own.insert(0, feature);
            }
            own.extend(Vec::from_iter(distances.into_iter().filter(|it| !own.contains(it))));
        }
    }
    for (relation, own) in &mut features {
        own.extend(derived.remove(relation).into_iter().flatten().take(MOST_DERIVED));
    }
    features
}
