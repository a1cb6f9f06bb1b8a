//! Systems of Horn clauses, their models and their refutations.

use std::fmt;
use std::rc::Rc;

use cranelift_entity::{EntitySet, PrimaryMap};
use ipsmp_ir::{HoleId, Location, Role, Scalar, SourceName};
use ipsmp_term::{Sort, Term};
use serde::{Deserialize, Serialize};

ipsmp_ir::index_type!(RelationId, "relation");

/// The program is safe, or realizable, if the clauses have a model.
#[derive(Clone, Debug, Default)]
pub struct System {
    pub relations: PrimaryMap<RelationId, Relation>,
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Relation {
    /// From the source; not unique.
    pub name: String,
    pub origin: Origin,
    pub parameters: Vec<Parameter>,
}

/// What a relation stands for in the program.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Origin {
    Hole(HoleId),
    /// The states at the head of a source loop. Inlining can give it several relations, which together cover every visit.
    Loop {
        location: Location,
        function: Rc<str>,
    },
    /// The arguments of real calls.
    Precondition {
        function: Rc<str>,
    },
    /// A procedure's arguments, then its results.
    Summary {
        function: Rc<str>,
    },
    /// A cut point of which the source can say nothing; or made by a transformation, or read from text.
    Auxiliary,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Parameter {
    /// From the source; not unique.
    pub name: String,
    pub sort: Sort,
    /// Its C type, or that of its elements. With machine integers an `Int` is the value read in this
    /// view, and a definition says nothing about values outside the type. Width 1 has sort `Bool`.
    pub scalar: Scalar,
    /// Set if it is the present value of a source variable.
    pub source: Option<Rc<SourceName>>,
    pub role: Role,
}

/// `premises ∧ constraint ⇒ head`, for all values of its variables. Clauses may share variables.
#[derive(Clone, Debug)]
pub struct Clause {
    pub premises: Vec<Premise>,
    pub constraint: Term,
    /// `None` is false: the clause is a query.
    pub head: Option<Atom>,
}

/// `guard ⇒ atom`: the relation is needed only on the paths where the guard holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Premise {
    pub guard: Term,
    pub atom: Atom,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    pub relation: RelationId,
    /// Any terms.
    pub arguments: Vec<Term>,
}

/// A definition for each relation, over [`Term::parameter`]s.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Model {
    pub definitions: PrimaryMap<RelationId, Term>,
}

/// A refutation: ground instances of clauses, each after those that it uses. The last is a query.
#[derive(Clone, Debug, Default)]
pub struct Derivation {
    pub inferences: Vec<Inference>,
}

#[derive(Clone, Debug)]
pub struct Inference {
    /// Its index in the system.
    pub clause: usize,
    /// Constants for the clause's variables. Those left out are zero.
    pub values: Vec<(Term, Term)>,
    /// For each premise, the inference that derives it; `None` where its guard is false.
    pub premises: Vec<Option<usize>>,
}

impl System {
    /// Whether no clause assumes a hole or calls a procedure, so that a derivation is a sequence of steps.
    pub fn is_linear(&self) -> bool {
        self.clauses.iter().all(|clause| clause.premises.len() == usize::from(self.continued(clause).is_some()))
    }

    /// The cut point that the clause starts from, if it does.
    pub fn continued<'a>(&self, clause: &'a Clause) -> Option<&'a Atom> {
        clause.premises.first().map(|premise| &premise.atom).filter(|atom| self.is_cut_point(atom.relation))
    }

    pub fn is_cut_point(&self, relation: RelationId) -> bool {
        matches!(self.relations[relation].origin, Origin::Loop { .. } | Origin::Auxiliary)
    }

    /// Every node of every clause once, operands first.
    pub fn subterms(&self) -> Vec<Term> {
        Term::subterms(self.clauses.iter().flat_map(Clause::terms))
    }

    /// The same relations and clauses, with each term replaced.
    pub fn map_terms(&self, mut replace: impl FnMut(Term) -> Term) -> Self {
        let clauses = self.clauses.iter().map(|clause| clause.map_terms(&mut replace)).collect();
        Self { relations: self.relations.clone(), clauses }
    }

    /// The relations that are empty whatever the constraints say.
    pub fn underivable(&self) -> Vec<RelationId> {
        let mut derivable = EntitySet::new();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for clause in self.clauses.iter().filter(|clause| !clause.constraint.is_false()) {
                let is_met = |premise: &Premise| !premise.guard.is_true() || derivable.contains(premise.atom.relation);
                if let Some(head) = clause.head_relation().filter(|_| clause.premises.iter().all(is_met)) {
                    has_grown |= derivable.insert(head);
                }
            }
        }
        self.relations.keys().filter(|relation| !derivable.contains(*relation)).collect()
    }

    /// These relations, and all from which they are derived.
    pub fn sources_of(&self, relations: impl IntoIterator<Item = RelationId>) -> EntitySet<RelationId> {
        let (mut sources, mut pending) = (EntitySet::new(), Vec::from_iter(relations));
        while let Some(relation) = pending.pop() {
            if sources.insert(relation) {
                let premises = self.clauses_for(Some(relation)).flat_map(|(_, clause)| &clause.premises);
                pending.extend(premises.map(|premise| premise.atom.relation));
            }
        }
        sources
    }

    /// Adds the clause that the relation holds wherever this formula over its parameters does.
    pub fn include(&mut self, relation: RelationId, set: Term) {
        let arguments = self.relations[relation].fresh_arguments();
        let constraint = set.instantiate(&arguments);
        self.clauses.push(Clause { premises: Vec::new(), constraint, head: Some(Atom { relation, arguments }) });
    }

    /// Adds the query that it holds nowhere that the formula does.
    pub fn exclude(&mut self, relation: RelationId, set: Term) {
        let arguments = self.relations[relation].fresh_arguments();
        let constraint = set.instantiate(&arguments);
        self.clauses.push(Clause {
            premises: vec![Premise::certain(Atom { relation, arguments })],
            constraint,
            head: None,
        });
    }

    /// The clauses that conclude `relation` (the queries for `None`), with their indices.
    pub fn clauses_for(&self, relation: Option<RelationId>) -> impl Iterator<Item = (usize, &Clause)> {
        self.clauses.iter().enumerate().filter(move |(_, clause)| clause.head_relation() == relation)
    }
}

impl Parameter {
    /// One that stands for nothing in the program.
    pub fn auxiliary(name: String, sort: Sort, scalar: Scalar) -> Self {
        Self { name, sort, scalar, source: None, role: Role::Plain }
    }

    /// If it is an integer that says where a thread stands. The places count up from 0.
    pub fn count_of_places(&self) -> Option<i128> {
        match self.role {
            Role::ThreadPosition { places, .. } if self.sort == Sort::Int => Some(places.into()),
            _ => None,
        }
    }
}

impl Relation {
    /// The terms that stand for its parameters in a definition.
    pub fn formals(&self) -> Vec<Term> {
        self.parameters.iter().enumerate().map(|(index, parameter)| Term::parameter(index, parameter.sort)).collect()
    }

    pub fn fresh_arguments(&self) -> Vec<Term> {
        self.parameters.iter().map(|parameter| Term::fresh(parameter.name.as_str(), parameter.sort)).collect()
    }
}

impl Clause {
    pub fn head_relation(&self) -> Option<RelationId> {
        self.head.as_ref().map(|head| head.relation)
    }

    /// Its constraint, guards and arguments.
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        let premises = self.premises.iter().flat_map(|premise| premise.atom.arguments.iter().chain([&premise.guard]));
        premises.chain([&self.constraint]).chain(self.head.iter().flat_map(|head| &head.arguments)).copied()
    }

    pub fn variables(&self) -> Vec<Term> {
        Term::variables(self.terms())
    }

    pub fn map_terms(&self, replace: &mut impl FnMut(Term) -> Term) -> Self {
        let premises = self.premises.iter();
        Self {
            premises: premises
                .map(|old| Premise { guard: replace(old.guard), atom: old.atom.map_terms(replace) })
                .collect(),
            constraint: replace(self.constraint),
            head: self.head.as_ref().map(|head| head.map_terms(replace)),
        }
    }
}

impl Premise {
    pub fn certain(atom: Atom) -> Self {
        Self { guard: Term::boolean(true), atom }
    }
}

impl Atom {
    pub fn map_terms(&self, replace: &mut impl FnMut(Term) -> Term) -> Self {
        Self { relation: self.relation, arguments: self.arguments.iter().map(|argument| replace(*argument)).collect() }
    }
}

/// Says that two lists of arguments agree.
pub fn equal(left: &[Term], right: &[Term]) -> Term {
    Term::all(left.iter().zip(right).map(|(left, right)| left.equals(*right)))
}

impl Model {
    /// Every relation true everywhere, or nowhere.
    pub fn uniform(system: &System, value: bool) -> Self {
        Self { definitions: system.relations.values().map(|_| Term::boolean(value)).collect() }
    }

    pub fn holds(&self, atom: &Atom) -> Term {
        self.definitions[atom.relation].instantiate(&atom.arguments)
    }

    /// The clause's premises and constraint under this model.
    pub fn body(&self, clause: &Clause) -> Term {
        let premises = clause.premises.iter().map(|premise| premise.guard.implies(self.holds(&premise.atom)));
        Term::all(premises.chain([clause.constraint]))
    }

    /// Unsatisfiable exactly if the model satisfies the clause.
    pub fn violation(&self, clause: &Clause) -> Term {
        self.body(clause).and(clause.head.as_ref().map_or(Term::boolean(true), |head| !self.holds(head)))
    }

    /// The intersection of two models.
    pub fn and(&self, other: &Self) -> Self {
        Self { definitions: self.definitions.iter().map(|(id, own)| own.and(other.definitions[id])).collect() }
    }
}

impl fmt::Display for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let atom = |atom: &Atom| format!("{}{:?}", self.relations[atom.relation].name, atom.arguments);
        for clause in &self.clauses {
            writeln!(f, "{} <-", clause.head.as_ref().map_or("false".to_owned(), atom))?;
            for premise in &clause.premises {
                writeln!(f, "    {} if {}", atom(&premise.atom), premise.guard)?;
            }
            writeln!(f, "    {}", clause.constraint)?;
        }
        Ok(())
    }
}
