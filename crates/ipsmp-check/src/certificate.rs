//! Certificates, with the instances of quantifiers spelled out: other solvers do not find them.

use std::collections::BTreeSet;

use ipsmp_chc::{Atom, Clause, Model, Parameter, Premise, System, smtlib};
use ipsmp_ir::{Scalar, View};
use ipsmp_term::{Operator, Rewriter, Term};

use crate::instances::{parts, relevant_indices, substitutions};
use crate::validity::satisfies;

const NOTE: &str = "\
; Each relation holds for all values of its last parameters, named `every`. So a clause concludes it
; at unknown values of those, and may assume it at any that it likes.
";

pub fn certificate(system: &System, model: &Model) -> String {
    let mut bound = Term::subterms(model.definitions.values().copied());
    bound.retain(|term| matches!(term.operator(), Operator::Bound(_)));
    if !bound.is_empty() {
        let (system, model) = without_quantifiers(system, model, &bound);
        if satisfies(&system, &model).is_ok() {
            return format!("{NOTE}{}", smtlib::certificate(&system, &model));
        }
    }
    smtlib::certificate(system, model)
}

/// The bound variables become parameters of every relation.
fn without_quantifiers(system: &System, model: &Model, bound: &[Term]) -> (System, Model) {
    let clauses = system.clauses.iter().map(|clause| with_instances(clause, model, bound)).collect();
    let (mut relations, mut opened) = (system.relations.clone(), model.clone());
    for (relation, definition) in relations.values_mut().zip(opened.definitions.values_mut()) {
        let (known, scalar) = (relation.parameters.len(), Scalar { width: 128, view: View::Signed });
        let parameter = |like: &Term| Parameter::auxiliary("every".to_owned(), like.sort(), scalar);
        relation.parameters.extend(bound.iter().map(parameter));
        *definition = open(*definition, bound.iter().copied().zip(relation.formals().split_off(known)));
    }
    (System { relations, clauses }, opened)
}

fn open(definition: Term, values: impl IntoIterator<Item = (Term, Term)>) -> Term {
    Rewriter::substituting(values).apply(Term::all(definition.conjuncts().into_iter().map(|lemma| parts(lemma).1)))
}

fn with_instances(clause: &Clause, model: &Model, bound: &[Term]) -> Clause {
    let skolems: Vec<_> = bound.iter().map(|variable| (*variable, Term::fresh("k", variable.sort()))).collect();
    let at = |atom: &Atom, chosen: &[(Term, Term)]| {
        let value = |replay: &(Term, Term)| chosen.iter().find(|pair| pair.0 == replay.0).unwrap_or(replay).1;
        atom.arguments.iter().copied().chain(skolems.iter().map(value)).collect::<Vec<_>>()
    };
    let goal = clause.head.as_ref().map_or(Term::boolean(false), |head| open(model.holds(head), skolems.clone()));
    let lemmas = |premise: &Premise| model.holds(&premise.atom).conjuncts();
    let all_lemmas: Vec<Term> = clause.premises.iter().flat_map(lemmas).collect();
    let indices = relevant_indices(clause.constraint.and(!goal), &all_lemmas, &skolems);
    let copies = |premise: &Premise| {
        let choices = lemmas(premise).into_iter().flat_map(|lemma| substitutions(lemma, &indices, &skolems));
        let copies: BTreeSet<_> = choices.map(|chosen| at(&premise.atom, &chosen)).collect();
        let (guard, relation) = (premise.guard, premise.atom.relation);
        copies.into_iter().map(move |arguments| Premise { guard, atom: Atom { relation, arguments } })
    };
    Clause {
        premises: clause.premises.iter().flat_map(copies).collect(),
        constraint: clause.constraint,
        head: clause.head.as_ref().map(|head| Atom { relation: head.relation, arguments: at(head, &[]) }),
    }
}
