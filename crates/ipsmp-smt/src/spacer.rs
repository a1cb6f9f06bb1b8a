//! Z3's Horn solver, Spacer. Its answers are claims, to be checked.

use ipsmp_chc::{Atom, Model, RelationId, System};
use ipsmp_term::{Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use z3::ast::{Ast, Dynamic};
use z3::{AstKind, FuncDecl};
use z3_sys::{Z3_mk_and, Z3_mk_implies};

use crate::ffi::{self, RawFixedpoint, Setting};
use crate::lift::lift;
use crate::translate::{self, translate};

pub enum SpacerAnswer {
    Model(Model),
    /// Each fact comes after its premises. The last is false.
    Refutation(Vec<Fact>),
}

pub struct Fact {
    /// With constant arguments; `None` is false.
    pub atom: Option<Atom>,
    /// The earlier facts that it follows from.
    pub premises: Vec<usize>,
}

/// Z3's own transformations stay off: they have given models and proofs that do not fit the clauses.
const KEEP_CLAUSES: &[(&str, Setting)] = &[
    ("engine", Setting::Word("spacer")),
    ("xform.slice", Setting::Flag(false)),
    ("xform.inline_linear", Setting::Flag(false)),
    ("xform.inline_eager", Setting::Flag(false)),
    ("xform.tail_simplifier_pve", Setting::Flag(false)),
    ("xform.subsumption_checker", Setting::Flag(false)),
    ("xform.compress_unbound", Setting::Flag(false)),
];

const GOAL: &str = "violation";

/// Runs until Spacer answers or gives up, with its reason.
pub fn spacer(system: &System, settings: &[(&str, Setting)]) -> Result<SpacerAnswer, String> {
    let mut engine = RawFixedpoint::new(&[KEEP_CLAUSES, settings].concat());
    let signature = Signature::of(system);
    let goal = FuncDecl::new(GOAL, &[], &z3::Sort::bool());
    engine.register(&goal.apply(&[]));
    let mut add_rule = |variables: &[Term], body: &[Dynamic], head: Dynamic| {
        engine.register(&head);
        for premise in &body[1..] {
            engine.register(premise);
        }
        let variables: Vec<Dynamic> = variables.iter().map(|variable| translate(*variable)).collect();
        let rule = ffi::binary(Z3_mk_implies, &ffi::variadic(Z3_mk_and, body), &head);
        engine.add_rule(&if variables.is_empty() { rule } else { ffi::for_all(&variables, &rule) });
    };
    let truth = Term::boolean(true);
    for (id, relation) in system.relations.iter().filter(|(id, _)| signature.relations[id].is_guarded) {
        let atom = Atom { relation: id, arguments: relation.fresh_arguments() };
        add_rule(&atom.arguments, &[translate(truth)], signature.apply(!truth, &atom));
    }
    for clause in system.clauses.iter().filter(|clause| !clause.constraint.is_false()) {
        let premises = clause.premises.iter().map(|premise| signature.apply(premise.guard, &premise.atom));
        let body: Vec<Dynamic> = [translate(clause.constraint)].into_iter().chain(premises).collect();
        add_rule(
            &clause.variables(),
            &body,
            clause.head.as_ref().map_or_else(|| goal.apply(&[]), |head| signature.apply(truth, head)),
        );
    }
    let (is_refuted, evidence) = engine.query(&goal)?;
    let answer = match is_refuted {
        true => signature.refutation(&evidence).map(SpacerAnswer::Refutation),
        false => signature.model(system, &evidence).map(SpacerAnswer::Model),
    };
    answer.ok_or_else(|| "its answer has a form that we cannot read".to_owned())
}

/// A relation with a guarded use gets the guard as a first argument, and holds wherever that is false.
struct Signature {
    relations: FxHashMap<RelationId, Declared>,
    by_name: FxHashMap<String, RelationId>,
}

struct Declared {
    declaration: FuncDecl,
    is_guarded: bool,
}

impl Signature {
    fn of(system: &System) -> Self {
        let mut signature = Self { relations: FxHashMap::default(), by_name: FxHashMap::default() };
        let premises = system.clauses.iter().flat_map(|clause| &clause.premises);
        let guarded: FxHashSet<RelationId> =
            premises.filter(|premise| !premise.guard.is_true()).map(|premise| premise.atom.relation).collect();
        for (id, relation) in system.relations.iter() {
            let is_guarded = guarded.contains(&id);
            let sorts = is_guarded
                .then_some(Sort::Bool)
                .into_iter()
                .chain(relation.parameters.iter().map(|parameter| parameter.sort));
            let sorts: Vec<z3::Sort> = sorts.map(translate::sort).collect();
            let declaration = FuncDecl::new(id.to_string(), &sorts.iter().collect::<Vec<_>>(), &z3::Sort::bool());
            signature.relations.insert(id, Declared { declaration, is_guarded });
            signature.by_name.insert(id.to_string(), id);
        }
        signature
    }

    fn apply(&self, guard: Term, atom: &Atom) -> Dynamic {
        let declared = &self.relations[&atom.relation];
        let arguments: Vec<Dynamic> = declared
            .is_guarded
            .then_some(&guard)
            .into_iter()
            .chain(&atom.arguments)
            .map(|term| translate(*term))
            .collect();
        declared.declaration.apply(&arguments.iter().map(|argument| argument as &dyn Ast).collect::<Vec<_>>())
    }

    fn relation_of(&self, node: &Dynamic) -> Option<RelationId> {
        self.by_name.get(&node.safe_decl().ok()?.name()).copied()
    }

    /// The answer is a conjunction of `∀x. R(x) = definition`.
    fn model(&self, system: &System, answer: &Dynamic) -> Option<Model> {
        let mut model = Model::uniform(system, true);
        let underivable = system.underivable();
        let relevant = relevant_relations(system, &underivable);
        for part in if is_named(answer, "and") { answer.children() } else { vec![answer.clone()] } {
            let part = ffi::binder(&part).map_or(part, |binder| binder.body);
            let (head, definition) = match &part.children()[..] {
                [head, definition] if is_named(&part, "=") => (head.clone(), definition.clone()),
                [head] if is_named(&part, "not") => (head.clone(), translate(Term::boolean(false))),
                _ => (part, translate(Term::boolean(true))),
            };
            let Some(id) = self.relation_of(&head).filter(|id| relevant.contains(id)) else { continue };
            let guard = self.relations[&id].is_guarded.then(|| Term::boolean(true));
            let formals: Vec<Term> = guard.into_iter().chain(system.relations[id].formals()).collect();
            let mut scope = formals.clone();
            for (argument, formal) in head.children().iter().zip(formals) {
                *scope.get_mut((argument.kind() == AstKind::Var).then(|| ffi::bound_index(argument))?)? = formal;
            }
            model.definitions[id] = lift(&definition, &scope)?;
        }
        for id in underivable {
            model.definitions[id] = Term::boolean(false);
        }
        Some(model)
    }

    /// The proof's hyper-resolution steps list a rule, the proofs of its premises, and the conclusion.
    fn refutation(&self, proof: &Dynamic) -> Option<Vec<Fact>> {
        let mut facts = Vec::new();
        self.collect_facts(proof, &mut facts, &mut FxHashMap::default()).ok()?;
        let last = facts.iter().position(|fact| fact.atom.is_none())?;
        facts.truncate(last + 1);
        Some(facts)
    }

    /// Gives the index of the step's own fact, if it has one.
    fn collect_facts(
        &self,
        step: &Dynamic,
        facts: &mut Vec<Fact>,
        done: &mut FxHashMap<Dynamic, Option<usize>>,
    ) -> Result<Option<usize>, Unreadable> {
        if let Some(index) = done.get(step) {
            return Ok(*index);
        }
        let mut parts = step.children();
        let conclusion = parts.pop().ok_or(Unreadable)?;
        let mut premises = Vec::new();
        for part in parts.iter().skip(usize::from(is_named(step, "hyper-res"))) {
            premises.extend(self.collect_facts(part, facts, done)?);
        }
        let fact = match self.relation_of(&conclusion) {
            Some(relation) => {
                let mut arguments: Vec<Term> = conclusion
                    .children()
                    .iter()
                    .map(|value| lift(value, &[]))
                    .collect::<Option<_>>()
                    .ok_or(Unreadable)?;
                let is_needed = !self.relations[&relation].is_guarded || arguments.remove(0).is_true();
                is_needed.then_some(Fact { atom: Some(Atom { relation, arguments }), premises })
            }
            // Z3 may rename the goal.
            None => is_named(step, "hyper-res").then_some(Fact { atom: None, premises }),
        };
        let index = fact.map(|fact| {
            facts.push(fact);
            facts.len() - 1
        });
        done.insert(step.clone(), index);
        Ok(index)
    }
}

/// Z3's proof has a form that is not known here.
struct Unreadable;

/// Those that a query can depend on. Z3 defines the others with `∃`, and `true` does as well.
fn relevant_relations(system: &System, underivable: &[RelationId]) -> FxHashSet<RelationId> {
    let mut relevant = FxHashSet::default();
    let mut waiting = vec![None];
    while let Some(head) = waiting.pop() {
        for (_, clause) in system.clauses_for(head).filter(|(_, clause)| !clause.constraint.is_false()) {
            let mut premises = clause.premises.iter();
            if !premises.any(|premise| premise.guard.is_true() && underivable.contains(&premise.atom.relation)) {
                let used = clause.premises.iter().map(|premise| premise.atom.relation);
                waiting.extend(used.filter(|relation| relevant.insert(*relation)).map(Some));
            }
        }
    }
    relevant
}

fn is_named(node: &Dynamic, name: &str) -> bool {
    node.safe_decl().is_ok_and(|declaration| declaration.name() == name)
}
