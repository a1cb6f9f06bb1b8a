//! The strongest solution: the points that executions force, and no others.

use ipsmp_chc::{Clause, Model, RelationId, System};
use ipsmp_term::{Integer, Sort, Term};

use super::{Found, Member, Optimiser};
use crate::engines::clauses::houdini;

const MOST_NARROWINGS: usize = 24;

impl Optimiser {
    pub(super) fn strongest(&self, hole: RelationId) -> Option<Found> {
        let sources = self.system.sources_of([hole]);
        let attempt = |sets: &Model, is_complete: bool| {
            let (set, mut system, mut known) =
                (self.tidy(hole, sets.definitions[hole]), self.system.clone(), Model::uniform(&self.system, true));
            for relation in sources.iter().filter(|_| is_complete) {
                known.definitions[relation] = self.tidy(relation, sets.definitions[relation]);
            }
            system.exclude(hole, !set);
            Some(Found { set, model: self.solve(&system, &known)?, is_optimal: true })
        };
        self.grow_until(&self.system, (System::clone, hole), attempt).ok().or_else(|| self.narrowed(hole))
    }

    /// Where the sets grow for ever: starts from all points, and proves away each that no clause concludes.
    fn narrowed(&self, hole: RelationId) -> Option<Found> {
        let (sources, guessed) = (self.system.sources_of([hole]), houdini::invariants(&self.system, 2 * self.time));
        let mut known = guessed.unwrap_or_else(|| Model::uniform(&self.system, true));
        let mut rules = self.system.clone();
        rules.clauses.retain(|clause| clause.head.is_some());
        let mut is_settled = false;
        'narrowing: for _ in 0..MOST_NARROWINGS {
            is_settled = true;
            for relation in sources.iter() {
                let Some(concluded) = self.concluded(relation, &known, |_| Term::boolean(true)) else {
                    break 'narrowing;
                };
                let point = match self.point_of(relation, known.definitions[relation].and(!concluded)) {
                    Member::Point(point) => point,
                    Member::None => continue,
                    Member::Unknown => return None,
                };
                is_settled = false;
                if !self.is_recursive(relation) {
                    known.definitions[relation] = self.tidy(relation, concluded);
                    continue;
                }
                let mut question = rules.clone();
                question.exclude(relation, point);
                let Some(narrower) = self.solve(&question, &known) else { break 'narrowing };
                known = narrower;
            }
            if is_settled {
                break;
            }
        }
        let is_optimal = is_settled && sources.iter().all(|relation| self.is_well_founded(relation, &known));
        let model = self.solve(&self.system, &known)?;
        let set = is_optimal.then(|| self.concluded(hole, &known, |_| Term::boolean(true))).flatten();
        let set = set.map_or_else(|| self.shortened(hole, model.definitions[hole]), |set| self.tidy(hole, set));
        Some(Found { set, model, is_optimal })
    }

    /// What one step concludes of the relation, where it also meets a further condition.
    fn concluded(&self, relation: RelationId, known: &Model, condition: impl Fn(&Clause) -> Term) -> Option<Term> {
        self.system.clauses_for(Some(relation)).try_fold(Term::boolean(false), |set, (_, clause)| {
            self.sets.image(&self.system, clause, known.body(clause).and(condition(clause)), set)
        })
    }

    fn premises_of(&self, relation: RelationId) -> impl Iterator<Item = RelationId> {
        let premises = self.system.clauses_for(Some(relation)).flat_map(|(_, clause)| &clause.premises);
        premises.map(|premise| premise.atom.relation)
    }

    fn is_recursive(&self, relation: RelationId) -> bool {
        self.system.sources_of(self.premises_of(relation)).contains(relation)
    }

    /// Whether each of its points is concluded from points of a lower rank, so that none only supports itself.
    fn is_well_founded(&self, relation: RelationId, known: &Model) -> bool {
        if self.system.sources_of(self.premises_of(relation).filter(|other| *other != relation)).contains(relation) {
            return false;
        }
        let constants = self.system.subterms().into_iter().filter_map(|term| term.as_integer().cloned());
        let floor = Term::integer(constants.flat_map(|it| [-&it, it]).min().unwrap_or_default() - Integer::ONE);
        let mut numbers = self.system.relations[relation].formals();
        numbers.retain(|formal| formal.sort() == Sort::Int);
        numbers.insert(0, Term::integer(0));
        numbers.iter().flat_map(|x| numbers.iter().map(move |y| *x - *y)).any(|rank| {
            let descends = |clause: &Clause| {
                let own = rank.instantiate(&clause.head.as_ref().expect("it concludes the relation").arguments);
                let earlier = clause.premises.iter().filter(|premise| premise.atom.relation == relation);
                Term::all(earlier.map(|it| {
                    it.guard.implies(rank.instantiate(&it.atom.arguments).less_than(own).and(floor.at_most(own)))
                }))
            };
            let concluded = self.concluded(relation, known, descends);
            concluded.is_some_and(|set| {
                matches!(self.point_of(relation, known.definitions[relation].and(!set)), Member::None)
            })
        })
    }
}
