//! The paper's array reduction, applied to clauses. See also Monniaux and Gonnord, "Cell Morphing", SAS 2016.
//!
//! A relation `R(x, a)` becomes `R'(x, k, v)`, which stands for `∀k. R'(x, k, a[k])`. A head speaks of
//! an arbitrary `k`, and a premise is repeated at every index that its clause reads.

use std::collections::{BTreeMap, BTreeSet};

use ipsmp_chc::{Atom, Clause, Model, Parameter, Premise, Relation, System};
use ipsmp_check::instances::indices_read;
use ipsmp_ir::{BackTranslation, Fidelity, Scalar, View};
use ipsmp_term::{BaseSort, Rewriter, Sort, Term};

use crate::engines::clauses::loops::reads::{as_read, push_read, read};

const MOST_COPIES_OF_A_PREMISE: usize = 36;

/// The number of indices at which all arrays of a relation are tracked.
pub struct TrackedCells(pub usize);

impl TrackedCells {
    pub fn apply(&self, system: &System) -> System {
        System {
            relations: system.relations.values().map(|relation| self.relation(relation)).collect(),
            clauses: system.clauses.iter().map(|clause| self.clause(clause)).collect(),
        }
    }

    /// From the models of [`Self::apply`] to those of `original`.
    pub fn back_translation<'a>(&self, original: &'a System) -> BackTranslation<'a, Model> {
        let indices: Vec<Term> = (0..self.0).map(|index| Term::bound(index, Sort::Int)).collect();
        BackTranslation::of(Fidelity::Over, move |model: Model| {
            let quantified = |(relation, definition): (&Relation, &Term)| {
                let lemmas = definition.instantiate(&track(&relation.formals(), &indices)).conjuncts();
                Term::all(lemmas.into_iter().map(Term::for_all))
            };
            Model { definitions: original.relations.values().zip(model.definitions.values()).map(quantified).collect() }
        })
    }

    fn relation(&self, relation: &Relation) -> Relation {
        let (arrays, mut parameters): (Vec<_>, Vec<_>) =
            relation.parameters.iter().cloned().partition(|parameter| element_of(parameter.sort).is_some());
        let scalar = Scalar { width: 128, view: View::Signed };
        for _ in (0..self.0).filter(|_| !arrays.is_empty()) {
            parameters.push(Parameter::auxiliary("k".to_owned(), Sort::Int, scalar));
            let cell =
                |array: &Parameter| Some(Parameter { sort: element_of(array.sort)?, source: None, ..array.clone() });
            parameters.extend(arrays.iter().filter_map(cell));
        }
        Relation { parameters, ..relation.clone() }
    }

    fn clause(&self, clause: &Clause) -> Clause {
        let mut pushing = Rewriter::default();
        let clause = clause.map_terms(&mut |term| pushing.apply_with(term, &mut push_read));
        let tracked: Vec<Term> = (0..self.0).map(|_| Term::fresh("k", Sort::Int)).collect();
        let head = clause.head.as_ref().map(|head| Atom { arguments: track(&head.arguments, &tracked), ..*head });
        let head_terms = head.iter().flat_map(|head| head.arguments.iter().copied());
        let mut indices =
            indices_read(head_terms.chain(clause.terms().filter(|term| element_of(term.sort()).is_none())));
        if indices.is_empty() || head.is_some() {
            indices.extend(&tracked);
        }
        let copies = |premise: &Premise| {
            let copy = |at: &Vec<Term>| track(&premise.atom.arguments, at);
            let arguments: BTreeSet<_> = self.tuples(&indices).iter().map(copy).collect();
            let (guard, relation) = (premise.guard, premise.atom.relation);
            arguments.into_iter().map(move |arguments| Premise { guard, atom: Atom { relation, arguments } })
        };
        let premises = clause.premises.iter().flat_map(copies).collect();
        without_reads(&Clause { premises, constraint: clause.constraint, head })
    }

    /// The latest indices come first: they are those of the head.
    fn tuples(&self, indices: &BTreeSet<Term>) -> Vec<Vec<Term>> {
        (0..self.0).fold(vec![Vec::new()], |tuples, _| {
            let longer =
                tuples.iter().flat_map(|tuple| indices.iter().rev().map(|index| [&tuple[..], &[*index]].concat()));
            longer.take(MOST_COPIES_OF_A_PREMISE).collect()
        })
    }
}

fn element_of(sort: Sort) -> Option<Sort> {
    if let Sort::Array(BaseSort::Int, element) = sort { Some(element.into()) } else { None }
}

/// The scalars; then, if there are arrays, each index with their cells there.
fn track(arguments: &[Term], indices: &[Term]) -> Vec<Term> {
    let (arrays, mut tracked): (Vec<Term>, Vec<Term>) =
        arguments.iter().partition(|term| element_of(term.sort()).is_some());
    for &index in indices.iter().filter(|_| !arrays.is_empty()) {
        tracked.push(index);
        tracked.extend(arrays.iter().map(|array| read(*array, index)));
    }
    tracked
}

/// Ackermann's reduction: each read becomes a variable, and equal indices give equal values.
fn without_reads(clause: &Clause) -> Clause {
    let mut cells = BTreeMap::<Term, BTreeMap<Term, Term>>::new();
    let mut rewriter = Rewriter::default();
    let mut name = |node: Term| match as_read(node) {
        Some((array, index)) => {
            *cells.entry(array).or_default().entry(index).or_insert_with(|| Term::fresh("cell", node.sort()))
        }
        None => node,
    };
    let mut clause = clause.map_terms(&mut |term| rewriter.apply_with(term, &mut name));
    let agreements = cells.values().flat_map(|reads| {
        reads.iter().flat_map(|(index, value)| {
            reads.range(..*index).map(|(other, its_value)| index.equals(*other).implies(value.equals(*its_value)))
        })
    });
    clause.constraint = Term::all(agreements.chain([clause.constraint]));
    clause
}
