//! Terms as text whose size is linear in their graph: a shared node is bound once, by `let`.

use std::collections::BTreeMap;

use ipsmp_term::{Operator, Term, TermMap};

use super::names::{RelationNames, VariableNames};
use super::operators::{application, chain, node_text, sort_text};
use crate::{Atom, Clause, Relation};

/// A deeper expression is bound too, which keeps lines readable and the copying of text linear.
const DEEPEST_EXPRESSION: usize = 12;

/// One scope of variables.
pub(super) struct Printer<'a> {
    relations: &'a RelationNames,
    names: VariableNames<'a>,
    variables: TermMap<String>,
}

#[derive(Clone, Default)]
struct Printed {
    text: String,
    depth: usize,
    /// How many nested `let`s the text needs around it.
    level: usize,
}

impl<'a> Printer<'a> {
    pub fn new(relations: &'a RelationNames) -> Self {
        Self { relations, names: relations.variables(), variables: TermMap::default() }
    }

    /// Brings a variable into scope, and returns its symbol and its sort.
    pub fn declare(&mut self, variable: Term) -> String {
        self.declare_as(variable, &variable.variable_name().unwrap_or_default())
    }

    /// Brings a relation's parameters into scope, and returns their list.
    pub fn declare_parameters(&mut self, relation: &Relation) -> String {
        let formals = relation.formals().into_iter().zip(&relation.parameters);
        binder_list(formals.map(|(formal, parameter)| self.declare_as(formal, &parameter.name)))
    }

    fn declare_as(&mut self, variable: Term, name: &str) -> String {
        let symbol = self.names.fresh(name);
        let declaration = format!("{symbol} {}", sort_text(variable.sort()));
        self.variables.insert(variable, symbol);
        declaration
    }

    pub fn term(&self, term: Term) -> String {
        self.with_sharing(&[term], |text| text(term))
    }

    /// An atom whose arguments are all variables.
    pub fn plain_atom(&self, atom: &Atom) -> String {
        self.atom(atom, &|variable| self.variables[&variable].clone())
    }

    /// The clause as an implication, in which a guarded premise is an implication too.
    pub fn clause(&self, clause: &Clause) -> String {
        self.with_sharing(&clause.terms().collect::<Vec<_>>(), |text| {
            let premises = clause.premises.iter().map(|premise| match self.atom(&premise.atom, text) {
                atom if premise.guard.is_true() => atom,
                atom => format!("(=> {} {atom})", text(premise.guard)),
            });
            let body = chain("and", "true", premises.chain([text(clause.constraint)]).collect());
            let head = clause.head.as_ref().map_or("false".to_owned(), |head| self.atom(head, text));
            format!("(=> {body}\n      {head})")
        })
    }

    fn atom(&self, atom: &Atom, text: &dyn Fn(Term) -> String) -> String {
        let arguments: Vec<String> = atom.arguments.iter().map(|argument| text(*argument)).collect();
        application(&self.relations.symbols[atom.relation], &arguments)
    }

    /// Puts the bindings that `roots` need around what `body` makes of their texts.
    fn with_sharing(&self, roots: &[Term], body: impl FnOnce(&dyn Fn(Term) -> String) -> String) -> String {
        let mut printed = TermMap::<Printed>::default();
        let mut levels: Vec<Vec<String>> = Vec::new();
        for (term, uses) in count_uses(roots) {
            let mut node = self.node(term, &printed);
            if node.depth > DEEPEST_EXPRESSION || (uses > 1 && node.depth > 0) {
                let symbol = format!("t!{}", printed.len());
                levels.resize(levels.len().max(node.level + 1), Vec::new());
                levels[node.level].push(format!("({symbol} {})", node.text));
                node = Printed { text: symbol, depth: 0, level: node.level + 1 };
            }
            printed.insert(term, node);
        }
        let bindings: String = levels.iter().map(|level| format!("(let ({})\n  ", level.join("\n        "))).collect();
        bindings + &body(&|root| printed[&root].text.clone()) + &")".repeat(levels.len())
    }

    fn node(&self, term: Term, printed: &TermMap<Printed>) -> Printed {
        if let Some(symbol) = self.variables.get(&term) {
            return Printed { text: symbol.clone(), ..Printed::default() };
        }
        if let (Operator::Forall, [bound @ .., body]) = (term.operator(), term.operands()) {
            let declare = |variable: &Term| format!("{} {}", self.term(*variable), sort_text(variable.sort()));
            let text = format!("(forall {} {})", binder_list(bound.iter().map(declare)), self.term(*body));
            return Printed { text, depth: 1, level: 0 };
        }
        let operands = || term.operands().iter().map(|operand| &printed[operand]);
        Printed {
            text: node_text(term, operands().map(|operand| operand.text.clone()).collect()),
            depth: operands().map(|operand| operand.depth + 1).max().unwrap_or(0),
            level: operands().map(|operand| operand.level).max().unwrap_or(0),
        }
    }
}

/// `((x Int) (y Int))` from `x Int` and `y Int`.
pub(super) fn binder_list(declarations: impl Iterator<Item = String>) -> String {
    format!("({})", declarations.map(|declaration| format!("({declaration})")).collect::<Vec<_>>().join(" "))
}

/// Operands come first. Quantifiers are not entered: what is under one must be bound inside it.
fn count_uses(roots: &[Term]) -> BTreeMap<Term, usize> {
    let (mut uses, mut pending) = (BTreeMap::new(), roots.to_vec());
    while let Some(term) = pending.pop() {
        let count = uses.entry(term).or_insert(0);
        *count += 1;
        if *count == 1 && *term.operator() != Operator::Forall {
            pending.extend(term.operands());
        }
    }
    uses
}
