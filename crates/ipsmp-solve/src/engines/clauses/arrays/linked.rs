//! Guesses for linked structures, whose fields are arrays indexed by node: what an assertion says of
//! one node may hold of every node that a variable or a field points to.

use std::collections::BTreeSet;

use ipsmp_chc::{Parameter, System};
use ipsmp_check::instances::indices_read;
use ipsmp_ir::Role;
use ipsmp_term::{BaseSort, Rewriter, Sort, Term};

use super::induction::Lemmas;
use crate::engines::clauses::houdini::{Sample, samples_with_arrays};
use crate::engines::clauses::loops::Loops;

const MOST_SAMPLES: usize = 30;
const MOST_PROPERTIES: usize = 40;
/// With more parameters that may be pointers or fields, a relation would get too many guesses.
const MOST_PARTS: usize = 16;

pub fn linked_lemmas(system: &System, loops: &Loops) -> Lemmas {
    let (node, zero) = (Term::bound(0, Sort::Int), Term::integer(0));
    let properties = node_properties(system, loops, node);
    if properties.is_empty() {
        return properties;
    }
    let samples = samples_with_arrays(loops);
    let mut lemmas = Lemmas::new();
    for (id, relation) in &system.relations {
        let parts = relation.parameters.iter().zip(relation.formals()).filter(|(own, _)| is_part_of_heap(own));
        let parts: Vec<Term> = parts.map(|(_, formal)| formal).take(MOST_PARTS).collect();
        let of_sort = |sort| parts.iter().copied().filter(move |formal| formal.sort() == sort);
        let fields = of_sort(Sort::Array(BaseSort::Int, BaseSort::Int)).map(|field| field.select(node));
        let pointers: Vec<Term> = of_sort(Sort::Int).chain(fields).collect();
        let mut facts = Vec::new();
        for &pointer in &pointers {
            facts.extend([pointer.equals(zero), pointer.at_least(zero), pointer.at_least(Term::integer(1))]);
            // Nothing points to a node that is yet to be made.
            facts.extend(of_sort(Sort::Int).map(|latest| pointer.at_most(latest)));
        }
        for (_, property) in properties.iter().filter(|property| property.0 == id) {
            let at = |pointer: &Term| Rewriter::substituting([(node, *pointer)]).apply(*property);
            facts.extend(pointers.iter().map(at).chain([*property]));
        }
        let samples = samples.get(&id).into_iter().flat_map(|all| all.iter().step_by(all.len() / MOST_SAMPLES + 1));
        for sample in samples {
            keep_true(&mut facts, sample, node);
        }
        lemmas.extend(facts.into_iter().filter(|fact| !fact.is_constant()).map(|fact| (id, fact.for_all())));
    }
    lemmas
}

fn is_half_of_pointer(parameter: &Parameter) -> bool {
    matches!(parameter.role, Role::Identity | Role::Offset)
}

/// A cell that the source can name belongs to a variable, and not to a node.
fn is_part_of_heap(parameter: &Parameter) -> bool {
    is_half_of_pointer(parameter) || matches!(parameter.role, Role::Size | Role::Cell) && parameter.source.is_none()
}

/// Tries the nodes that the sample has written, and the null one.
fn keep_true(facts: &mut Vec<Term>, sample: &Sample, node: Term) {
    let written = sample.iter().filter_map(|value| value.array_entries()).flat_map(|(_, entries)| entries);
    for at in written.map(|entry| entry.0).chain([Term::integer(0)]).collect::<BTreeSet<_>>() {
        let mut values = Rewriter::for_arguments(sample);
        values.bind(node, at);
        facts.retain(|fact| !values.apply(*fact).is_false());
    }
}

/// The assertions that read at a pointer, with `node` in its place, at their own relations and at earlier ones.
fn node_properties(system: &System, loops: &Loops, node: Term) -> Lemmas {
    let mut waiting = Vec::new();
    for query in loops.steps.iter().filter(|step| step.to.is_none()) {
        let Some(relation) = query.from else { continue };
        let pointers = indices_read(query.conditions.iter().copied());
        let claim = query.precondition(Term::boolean(false), |_| true).unwrap_or(Term::boolean(true));
        let general = |pointer| (relation, Rewriter::substituting([(pointer, node)]).apply(claim));
        let parameters = &system.relations[relation].parameters;
        let is_pointer = |index: &Term| index.parameter_index().is_some_and(|at| is_half_of_pointer(&parameters[at]));
        waiting.extend(pointers.into_iter().filter(is_pointer).map(general));
    }
    let mut properties = Lemmas::new();
    while let Some((relation, property)) = waiting.pop().filter(|_| properties.len() < MOST_PROPERTIES) {
        if properties.insert((relation, property)) {
            // Relations are declared in the order of the program, so this goes round no loop.
            let earlier = loops.steps.iter().filter(|step| step.to == Some(relation) && step.from < step.to);
            waiting.extend(earlier.filter_map(|step| Some((step.from?, step.precondition(property, |_| false)?))));
        }
    }
    properties
}
