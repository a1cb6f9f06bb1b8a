//! A proof that any SMT solver can check.

use super::names::RelationNames;
use super::printer::Printer;
use super::uniform_arrays::described_by_quantifiers;
use crate::{Model, System};

const HEADER: &str = "\
; A model of the program's Horn clauses. It is correct if every check-sat answers unsat.
; Check it with `z3 FILE` or `cvc5 --incremental FILE`.
(set-logic ALL)

";

/// Defines every relation, then asks for a counterexample to each clause.
pub fn certificate(system: &System, model: &Model) -> String {
    let names = RelationNames::of(system);
    let mut text = HEADER.to_owned();
    for (id, relation) in &system.relations {
        let mut printer = Printer::new(&names);
        let parameters = printer.declare_parameters(relation);
        let body = printer.term(model.definitions[id]);
        text += &format!("(define-fun {} {parameters} Bool\n  {body})\n", names.symbols[id]);
    }
    for clause in system.clauses.iter().map(described_by_quantifiers) {
        let mut printer = Printer::new(&names);
        text += "\n(push 1)\n";
        for variable in clause.variables() {
            text += &format!("(declare-const {})\n", printer.declare(variable));
        }
        text += &format!("(assert (not\n  {}))\n(check-sat)\n(pop 1)\n", printer.clause(&clause));
    }
    if system.clauses.is_empty() {
        text += "\n; There are no clauses, as no path leads to a violation.\n(assert false)\n(check-sat)\n";
    }
    text
}
