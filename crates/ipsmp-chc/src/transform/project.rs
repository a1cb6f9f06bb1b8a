//! Drops parameters of relations. Whichever are dropped, a model of the rest is a model of the whole.

use cranelift_entity::PrimaryMap;
use ipsmp_ir::{BackTranslation, Fidelity};
use ipsmp_term::{Mark, Term, TermMap, TermSet};

use crate::{Atom, Clause, Model, RelationId, System};

/// For each parameter of each relation, whether it stays.
#[derive(Clone, Debug, PartialEq)]
pub struct Projection {
    pub kept: PrimaryMap<RelationId, Vec<bool>>,
}

impl Projection {
    pub fn uniform(system: &System, is_kept: bool) -> Self {
        Self { kept: system.relations.values().map(|relation| vec![is_kept; relation.parameters.len()]).collect() }
    }

    /// Keeps what can influence a constraint, apart from those that only rule out overflow.
    pub fn slice(system: &System) -> Self {
        let mut projection = Self::uniform(system, false);
        let mut relevant: Vec<TermSet> = system.clauses.iter().map(constrained).collect();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (clause, relevant) in system.clauses.iter().zip(&mut relevant) {
                if let Some(head) = &clause.head {
                    reach(relevant, projection.select(head.relation, &head.arguments));
                }
                for premise in &clause.premises {
                    for (argument, is_kept) in
                        premise.atom.arguments.iter().zip(&mut projection.kept[premise.atom.relation])
                    {
                        if *is_kept || !argument.is_variable() || relevant.contains(argument) {
                            let known = relevant.len();
                            reach(relevant, [*argument]);
                            has_grown |= !std::mem::replace(is_kept, true) || relevant.len() > known;
                        }
                    }
                }
            }
        }
        projection
    }

    pub fn apply(&self, system: &System) -> System {
        let mut projected = system.clone();
        for (id, relation) in projected.relations.iter_mut() {
            relation.parameters = self.select(id, &relation.parameters);
        }
        let project = |atom: &mut Atom| atom.arguments = self.select(atom.relation, &atom.arguments);
        for clause in &mut projected.clauses {
            for atom in clause.premises.iter_mut().map(|premise| &mut premise.atom).chain(&mut clause.head) {
                project(atom);
            }
        }
        projected
    }

    /// From the models of [`Self::apply`] to those of `original`.
    pub fn back_translation(&self, original: &System) -> BackTranslation<'static, Model> {
        let kept: Vec<_> =
            original.relations.iter().map(|(id, relation)| self.select(id, &relation.formals())).collect();
        BackTranslation::of(Fidelity::Over, move |model: Model| {
            let definitions =
                model.definitions.values().zip(&kept).map(|(definition, kept)| definition.instantiate(kept));
            Model { definitions: definitions.collect() }
        })
    }

    /// Those of a relation's arguments that stay.
    pub fn select<T: Clone>(&self, relation: RelationId, all: &[T]) -> Vec<T> {
        all.iter().zip(&self.kept[relation]).filter(|pair| *pair.1).map(|pair| pair.0.clone()).collect()
    }
}

fn constrained(clause: &Clause) -> TermSet {
    let mut relevant = TermSet::default();
    reach(&mut relevant, clause.premises.iter().map(|premise| premise.guard).chain([clause.constraint]));
    let mut uses: TermMap<usize> = TermMap::default();
    for argument in clause.premises.iter().flat_map(|premise| &premise.atom.arguments) {
        *uses.entry(*argument).or_default() += 1;
    }
    reach(&mut relevant, uses.into_iter().filter(|entry| entry.1 > 1).map(|entry| entry.0));
    relevant
}

fn reach(found: &mut TermSet, roots: impl IntoIterator<Item = Term>) {
    let mut pending: Vec<Term> = roots.into_iter().collect();
    while let Some(term) = pending.pop() {
        if found.insert(term) && !matches!(term.mark(), Some(Mark::Defined | Mark::InType)) {
            pending.extend(term.operands());
        }
    }
}
