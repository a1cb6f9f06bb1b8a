//! The Houdini filter: thins guesses until the rest are inductive together.
//!
//! It knows which clause keeps which guesses true, and which others that rests on. Its user has the solver, and
//! answers each question of [`Filter::next`] by recording a step or by dropping a guess.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use ipsmp_chc::{Model, Premise, RelationId, System};
use ipsmp_term::Term;
use rustc_hash::FxHashMap;

/// Guesses are numbered from 0, in the order of their adding.
pub struct Filter<'a> {
    system: &'a System,
    /// It must be inductive, and is part of every model.
    known: Model,
    order: Order,
    guesses: Vec<(RelationId, Term)>,
    numbers: FxHashMap<(RelationId, Term), usize>,
    alive: SecondaryMap<RelationId, BTreeSet<usize>>,
    /// By clause. All that they use is alive.
    steps: Vec<Vec<Step>>,
    /// The clauses that have each relation as a premise or as their head.
    mentions: SecondaryMap<RelationId, Vec<usize>>,
    /// The other clauses keep all guesses that are alive.
    waiting: BTreeSet<usize>,
    /// The clause after the one that was asked about last.
    turn: usize,
}

/// A clause keeps the goals true, or as a query cannot fire, if some guesses hold of its premises.
struct Step {
    goals: Vec<usize>,
    uses: Vec<usize>,
}

#[derive(Clone, Copy)]
pub enum Order {
    /// A query's proof would be wasted if one of its guesses falls.
    GuessesFirst,
    /// Where no guess is added later, a query that fails ends the search.
    QueriesFirst,
    InTurn,
}

/// What is to be proved. Any other guess is put to the test only once a proof has used it.
#[derive(Clone, Copy)]
pub enum Aim<'a> {
    Queries,
    /// Those of them that survive.
    Guesses(&'a [usize]),
    AllGuesses,
    AllGuessesAndQueries,
}

impl<'a> Filter<'a> {
    pub fn new(system: &'a System, known: Model, order: Order) -> Self {
        let mut mentions = SecondaryMap::<_, Vec<_>>::new();
        for (index, clause) in system.clauses.iter().enumerate() {
            for atom in clause.premises.iter().map(|premise| &premise.atom).chain(&clause.head) {
                mentions[atom.relation].push(index);
            }
        }
        let steps = system.clauses.iter().map(|_| Vec::new()).collect();
        let ((guesses, numbers, alive), waiting) = (Default::default(), (0..system.clauses.len()).collect());
        Self { system, known, order, guesses, numbers, alive, steps, mentions, waiting, turn: 0 }
    }

    /// Gives its number. One that has been dropped stays so.
    pub fn add(&mut self, relation: RelationId, formula: Term) -> usize {
        *self.numbers.entry((relation, formula)).or_insert_with(|| {
            self.alive[relation].insert(self.guesses.len());
            self.guesses.push((relation, formula));
            self.waiting.extend(&self.mentions[relation]);
            self.guesses.len() - 1
        })
    }

    pub fn drop(&mut self, guess: usize) {
        let relation = self.guesses[guess].0;
        self.alive[relation].remove(&guess);
        for &clause in &self.mentions[relation] {
            self.steps[clause].retain(|step| !step.uses.contains(&guess));
            self.waiting.insert(clause);
        }
    }

    /// The guesses that it uses must be alive.
    pub fn record(&mut self, clause: usize, goals: Vec<usize>, uses: Vec<usize>) {
        self.steps[clause].push(Step { goals, uses });
    }

    pub fn get(&self, guess: usize) -> (RelationId, Term) {
        self.guesses[guess]
    }

    pub fn number_of(&self, relation: RelationId, formula: Term) -> Option<usize> {
        self.numbers.get(&(relation, formula)).copied()
    }

    pub fn is_alive(&self, guess: usize) -> bool {
        self.alive[self.guesses[guess].0].contains(&guess)
    }

    pub fn alive(&self, relation: RelationId) -> impl Iterator<Item = usize> {
        self.alive[relation].iter().copied()
    }

    /// All that a step of this clause may use.
    pub fn offers(&self, clause: usize) -> Vec<usize> {
        self.system.clauses[clause].premises.iter().flat_map(|premise| self.alive(premise.atom.relation)).collect()
    }

    pub fn keeps(&self, clause: usize, guess: usize) -> bool {
        self.steps[clause].iter().any(|step| step.goals.contains(&guess))
    }

    /// What is known of its premises, with all their guesses that are alive.
    pub fn premises(&self, clause: usize) -> Term {
        Term::all(self.system.clauses[clause].premises.iter().map(|Premise { guard, atom }| {
            guard.implies(self.known_with(atom.relation, self.alive(atom.relation)).instantiate(&atom.arguments))
        }))
    }

    /// A clause, and the guesses that it has yet to keep; none if it is a query. `None` once the aim is reached.
    pub fn next(&mut self, aim: Aim) -> Option<(usize, Vec<usize>)> {
        let (clauses, needed) = (&self.system.clauses, self.needed(aim));
        let mut waiting = Vec::from_iter(self.waiting.iter().copied());
        waiting.sort_by_key(|index| match self.order {
            Order::GuessesFirst => clauses[*index].head.is_none(),
            Order::QueriesFirst => clauses[*index].head.is_some(),
            Order::InTurn => *index < self.turn,
        });
        for index in waiting {
            let (head, steps) = (clauses[index].head_relation(), &self.steps[index]);
            let kept: BTreeSet<usize> = steps.iter().flat_map(|step| &step.goals).copied().collect();
            let mut goals = Vec::from_iter(head.iter().flat_map(|head| self.alive[*head].difference(&kept)).copied());
            let is_open_query = head.is_none() && steps.is_empty();
            if goals.is_empty() && !is_open_query {
                self.waiting.remove(&index);
            }
            goals.retain(|goal| needed.as_ref().is_none_or(|needed| needed.contains(goal)));
            if !goals.is_empty() || is_open_query && matches!(aim, Aim::Queries | Aim::AllGuessesAndQueries) {
                self.turn = index + 1;
                return Some((index, goals));
            }
        }
        None
    }

    /// Once the aim is reached: what is known, with the guesses that it needs.
    pub fn model(&self, aim: Aim) -> Model {
        let needed = self.needed(aim);
        let is_needed = |guess: &usize| needed.as_ref().is_none_or(|needed| needed.contains(guess));
        let definition = |relation| self.known_with(relation, self.alive(relation).filter(is_needed));
        Model { definitions: self.system.relations.keys().map(definition).collect() }
    }

    fn known_with(&self, relation: RelationId, guesses: impl Iterator<Item = usize>) -> Term {
        self.known.definitions[relation].and(Term::all(guesses.map(|guess| self.guesses[guess].1)))
    }

    /// `None` if all are.
    fn needed(&self, aim: Aim) -> Option<BTreeSet<usize>> {
        let steps = || self.steps.iter().flatten();
        let mut needed: BTreeSet<usize> = match aim {
            Aim::Queries => steps().filter(|step| step.goals.is_empty()).flat_map(|step| &step.uses).copied().collect(),
            Aim::Guesses(roots) => roots.iter().copied().filter(|root| self.is_alive(*root)).collect(),
            Aim::AllGuesses | Aim::AllGuessesAndQueries => return None,
        };
        loop {
            let before = needed.len();
            for step in steps() {
                if step.goals.iter().any(|goal| needed.contains(goal)) {
                    needed.extend(&step.uses);
                }
            }
            if needed.len() == before {
                return Some(needed);
            }
        }
    }
}
