//! Systems and models from text.

use std::collections::BTreeMap;

use ipsmp_ir::{Scalar, View};
use ipsmp_term::{Sort, Term};
use rustc_hash::FxHashMap;

use super::names::RelationNames;
use super::reader::{self, Reader};
use super::s_expression::Expression::{self, Word};
use super::s_expression::{self, ParseError, Parsed};
use crate::{Atom, Clause, Model, Origin, Parameter, Premise, Relation, RelationId, System};

/// Reads the `define-fun`s that a solver prints for [`horn_clauses`](super::horn_clauses), in a list or bare.
///
/// A free variable in a definition is existentially quantified. The result is only a claim: check it.
pub fn parse_model(system: &System, text: &str) -> Result<Model, ParseError> {
    let expressions = s_expression::parse(text)?;
    let lists = expressions.iter().flat_map(|expression| expression.items().unwrap_or_default());
    let mut functions = Functions::default();
    for expression in expressions.iter().chain(lists) {
        if let Some(("define-fun", [Word(name), parameters, _, body])) = expression.as_form() {
            functions.insert(name, Some((parameters, body)));
        }
    }
    let names = RelationNames::of(system);
    let definitions = system.relations.iter().map(|(id, relation)| {
        let symbol = &names.symbols[id];
        let definition =
            [symbol, &relation.name].iter().find_map(|name| call(&mut functions, name, &relation.formals()));
        let definition = definition.transpose()?.filter(|definition| definition.sort() == Sort::Bool);
        definition.ok_or_else(|| ParseError(format!("the relation {symbol} is not defined")))
    });
    Ok(Model { definitions: definitions.collect::<Parsed<_>>()? })
}

/// The parameters and the body of each function; `None` while it is being expanded.
type Functions<'a> = FxHashMap<&'a str, Option<(&'a Expression<'a>, &'a Expression<'a>)>>;

fn call(functions: &mut Functions<'_>, name: &str, arguments: &[Term]) -> Option<Parsed<Term>> {
    let Some((parameters, body)) = functions.get_mut(name)?.take() else {
        return Some(Err(Word(name).is_not("defined without recursion")));
    };
    let result = reader::variables(parameters, |_, sort| Term::zero(sort)).and_then(|formals| {
        check_sorts(name, formals.iter().map(|(_, formal)| formal.sort()), arguments)?;
        let bindings = formals.iter().zip(arguments).map(|((name, _), argument)| (*name, *argument)).collect();
        Reader::new(&mut |name, arguments| call(functions, name, arguments)).term_with(bindings, body)
    });
    *functions.get_mut(name)? = Some((parameters, body));
    Some(result)
}

fn check_sorts(name: &str, sorts: impl Iterator<Item = Sort>, arguments: &[Term]) -> Parsed<()> {
    let fit = sorts.eq(arguments.iter().map(|argument| argument.sort()));
    if fit { Ok(()) } else { Err(Word(name).is_not("used with the sorts of its parameters")) }
}

/// Reads Horn clauses in CHC-COMP's format. Arguments may be any terms, and a premise may be `(=> guard atom)`.
pub fn parse_system(text: &str) -> Result<System, ParseError> {
    let mut system = System::default();
    let mut relations = FxHashMap::default();
    for command in s_expression::parse(text)? {
        match command.as_form() {
            Some(("declare-fun", [Word(name), sorts, Word("Bool")])) => {
                let parameters = sorts.items()?.iter().enumerate().map(parameter).collect::<Parsed<_>>()?;
                let relation = Relation { name: (*name).to_owned(), origin: Origin::Auxiliary, parameters };
                relations.insert(*name, system.relations.push(relation));
            }
            Some(("assert", [formula])) => system.clauses.push(clause(&system, &relations, formula)?),
            Some(("set-logic" | "set-info" | "set-option" | "check-sat" | "get-model" | "exit", _)) => {}
            _ => return Err(command.is_not("a command of the format")),
        }
    }
    Ok(system)
}

fn parameter((index, sort): (usize, &Expression<'_>)) -> Parsed<Parameter> {
    let sort = reader::sort(sort)?;
    let scalar = match if let Sort::Array(_, element) = sort { element.into() } else { sort } {
        Sort::Bool => Scalar { width: 1, view: View::Boolean },
        Sort::Bits(width) => Scalar { width, view: View::Unsigned },
        _ => Scalar { width: 64, view: View::Signed },
    };
    Ok(Parameter::auxiliary(format!("p{index}"), sort, scalar))
}

fn clause(system: &System, relations: &FxHashMap<&str, RelationId>, formula: &Expression<'_>) -> Parsed<Clause> {
    let (variables, body) = match formula.as_form() {
        Some(("forall", [binders, body])) => (reader::variables(binders, Term::fresh)?, body),
        _ => (Vec::new(), formula),
    };
    // Terms cannot hold atoms, so a variable stands for each.
    let mut atoms = BTreeMap::new();
    let mut stand_in = |name: &str, arguments: &[Term]| {
        let relation = *relations.get(name)?;
        let variable = Term::fresh(name, Sort::Bool);
        atoms.insert(variable, Atom { relation, arguments: arguments.to_vec() });
        let sorts = system.relations[relation].parameters.iter().map(|parameter| parameter.sort);
        Some(check_sorts(name, sorts, arguments).map(|()| variable))
    };
    let term = Reader::new(&mut stand_in).term_with(variables, body)?;
    (term.sort() == Sort::Bool).then(|| split(term, &atoms)).flatten().ok_or_else(|| formula.is_not("a Horn clause"))
}

fn split(formula: Term, atoms: &BTreeMap<Term, Atom>) -> Option<Clause> {
    let (mut premises, mut constraints, mut head) = (BTreeMap::new(), Vec::new(), None);
    for part in (!formula).conjuncts() {
        let (uses, rest): (Vec<Term>, Vec<Term>) = part.disjuncts().iter().partition(|term| atoms.contains_key(term));
        match (&uses[..], atoms.get(&!part)) {
            (_, Some(atom)) if head.is_none() => head = Some(atom.clone()),
            ([only], _) if !premises.contains_key(only) => {
                premises.insert(*only, Premise { guard: !Term::any(rest), atom: atoms[only].clone() });
            }
            _ => constraints.push(part),
        }
    }
    let clause = Clause { premises: premises.into_values().collect(), constraint: Term::all(constraints), head };
    clause.variables().iter().all(|variable| !atoms.contains_key(variable)).then_some(clause)
}
