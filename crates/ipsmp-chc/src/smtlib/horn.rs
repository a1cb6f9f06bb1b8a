//! The clauses in the format of CHC-COMP.
//!
//! The format wants plain atoms over variables, distinct variables in a head, and one query, which comes last. The
//! system is brought to that form by adding relations; its own keep their meaning, so a model needs no back-translation.

use ipsmp_ir::{Scalar, View};
use ipsmp_term::{Sort, Term, TermSet};
use rustc_hash::FxHashMap;

use super::names::RelationNames;
use super::operators::{chain, sort_text};
use super::printer::{Printer, binder_list};
use crate::{Atom, Clause, Origin, Parameter, Premise, Relation, RelationId, System};

/// The problem is `sat` exactly if the system has a model.
pub fn horn_clauses(system: &System) -> String {
    let mut system = system.clone();
    remove_guards(&mut system);
    merge_queries(&mut system);
    let names = RelationNames::of(&system);
    let mut text = "; sat means safe, or realizable.\n(set-logic HORN)\n\n".to_owned();
    for (id, relation) in &system.relations {
        let sorts: Vec<String> = relation.parameters.iter().map(|parameter| sort_text(parameter.sort)).collect();
        text += &format!("(declare-fun {} ({}) Bool)\n", names.symbols[id], sorts.join(" "));
    }
    for clause in &system.clauses {
        text += &assertion(&with_variable_arguments(&system, clause), &names);
    }
    text + "\n(check-sat)\n"
}

/// Replaces `guard ⇒ P(x)` by `P_if(guard, x)`, which holds where the guard is false and where `P` holds.
fn remove_guards(system: &mut System) {
    let mut clauses = std::mem::take(&mut system.clauses);
    let mut guarded = FxHashMap::default();
    for premise in clauses.iter_mut().flat_map(|clause| &mut clause.premises) {
        if !premise.guard.is_true() {
            let atom = &mut premise.atom;
            atom.relation = *guarded.entry(atom.relation).or_insert_with(|| add_guarded(system, atom.relation));
            atom.arguments.insert(0, std::mem::replace(&mut premise.guard, Term::boolean(true)));
        }
    }
    system.clauses.extend(clauses);
}

fn add_guarded(system: &mut System, original: RelationId) -> RelationId {
    let Relation { name, mut parameters, .. } = system.relations[original].clone();
    let scalar = Scalar { width: 1, view: View::Boolean };
    parameters.insert(0, Parameter::auxiliary("guard".to_owned(), Sort::Bool, scalar));
    let relation = system.relations.push(Relation { name: name + "_if", origin: Origin::Auxiliary, parameters });
    let arguments = system.relations[relation].fresh_arguments();
    let (guard, inner) = (arguments[0], Atom { relation: original, arguments: arguments[1..].to_vec() });
    let head = Some(Atom { relation, arguments });
    system.clauses.push(Clause { premises: Vec::new(), constraint: !guard, head: head.clone() });
    system.clauses.push(implication(inner, head));
    relation
}

fn merge_queries(system: &mut System) {
    if system.clauses_for(None).count() != 1 || system.relations.is_empty() {
        let failure = Relation { name: "failure".to_owned(), origin: Origin::Auxiliary, parameters: Vec::new() };
        let failure = Atom { relation: system.relations.push(failure), arguments: Vec::new() };
        for clause in &mut system.clauses {
            clause.head.get_or_insert_with(|| failure.clone());
        }
        system.clauses.push(implication(failure, None));
    }
    system.clauses.sort_by_key(|clause| clause.head.is_none());
}

fn implication(atom: Atom, head: Option<Atom>) -> Clause {
    Clause { premises: vec![Premise { guard: Term::boolean(true), atom }], constraint: Term::boolean(true), head }
}

/// Makes the arguments of each atom distinct variables, and moves what they were into the constraint.
fn with_variable_arguments(system: &System, clause: &Clause) -> Clause {
    let mut clause = clause.clone();
    let mut conditions = vec![clause.constraint];
    for atom in clause.premises.iter_mut().map(|premise| &mut premise.atom).chain(&mut clause.head) {
        let mut seen = TermSet::default();
        for (argument, parameter) in atom.arguments.iter_mut().zip(&system.relations[atom.relation].parameters) {
            if !argument.is_variable() || !seen.insert(*argument) {
                let variable = Term::fresh(parameter.name.as_str(), parameter.sort);
                conditions.push(variable.equals(std::mem::replace(argument, variable)));
            }
        }
    }
    Clause { constraint: Term::all(conditions), ..clause }
}

fn assertion(clause: &Clause, names: &RelationNames) -> String {
    let mut variables = clause.variables();
    if variables.is_empty() {
        // The format has no clause without a quantifier.
        variables.push(Term::fresh("unused", Sort::Bool));
    }
    let mut printer = Printer::new(names);
    let binders = binder_list(variables.into_iter().map(|variable| printer.declare(variable)));
    let premises = clause.premises.iter().map(|premise| printer.plain_atom(&premise.atom));
    let body = chain("and", "true", premises.chain([printer.term(clause.constraint)]).collect());
    let head = clause.head.as_ref().map_or("false".to_owned(), |head| printer.plain_atom(head));
    format!("\n(assert (forall {binders}\n  (=> {body}\n      {head})))\n")
}
