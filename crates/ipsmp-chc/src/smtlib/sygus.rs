//! The clauses as a problem in SyGuS-IF 2.1.

use ipsmp_term::{Operator, Sort, Term};

use super::names::RelationNames;
use super::printer::Printer;
use super::uniform_arrays::described_by_quantifiers;
use crate::System;

/// Each relation is a function to synthesise, with no grammar, and each clause is a constraint.
pub fn sygus(system: &System) -> String {
    let clauses = system.clauses.iter().map(described_by_quantifiers).collect();
    let system = &System { relations: system.relations.clone(), clauses };
    let names = RelationNames::of(system);
    let subterms = system.subterms();
    let mut text = "; A solution means safe, or realizable.\n".to_owned();
    text += &format!("(set-logic {})\n\n", logic(system, &subterms));
    for (id, relation) in &system.relations {
        let parameters = Printer::new(&names).declare_parameters(relation);
        text += &format!("(synth-fun {} {parameters} Bool)\n", names.symbols[id]);
    }
    if system.relations.is_empty() {
        text += "; Solvers want something to synthesise.\n(synth-fun unused () Bool)\n";
    }
    text += "\n";
    let mut printer = Printer::new(&names);
    for variable in subterms.iter().filter(|term| term.is_variable()) {
        text += &format!("(declare-var {})\n", printer.declare(*variable));
    }
    for clause in &system.clauses {
        text += &format!("\n(constraint\n  {})\n", printer.clause(clause));
    }
    text + "\n(check-synth)\n"
}

/// The logic also sets the default grammar, so the smallest one is best.
fn logic(system: &System, subterms: &[Term]) -> &'static str {
    let parameters = system.relations.values().flat_map(|relation| &relation.parameters);
    let sorts = parameters.map(|parameter| parameter.sort).chain(subterms.iter().map(|term| term.sort()));
    let mut sorts = sorts.filter(|sort| *sort != Sort::Bool);
    if sorts.clone().all(|sort| sort == Sort::Int) {
        let is_nonlinear =
            |term: &Term| matches!(term.operator(), Operator::Product | Operator::Divide | Operator::Modulo);
        if subterms.iter().any(is_nonlinear) { "NIA" } else { "LIA" }
    } else if sorts.all(|sort| matches!(sort, Sort::Bits(_))) {
        "BV"
    } else {
        "ALL"
    }
}
