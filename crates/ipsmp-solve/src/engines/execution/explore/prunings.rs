//! What the search has concluded from sets and intervals, as formulas that the checker can refute.

use ipsmp_term::{Rewriter, Sort, Term, TermSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::atoms::{lies_in, set_of_sort};
use super::set::Set;

/// With more different steps than this, keeping and checking them would cost more than the search.
const MOST_STEPS: usize = 30_000;

#[derive(Default)]
pub struct Prunings {
    seen: FxHashSet<Step>,
    /// Steps that differ only in the names of their unknowns have one formula.
    formulas: Vec<Term>,
    known: TermSet,
    unknowns: FxHashMap<(usize, Sort), Term>,
}

/// No values make the condition true while each term lies in its set.
#[derive(PartialEq, Eq, Hash)]
pub struct Step {
    pub condition: Term,
    pub sets: Vec<(Term, Set)>,
}

impl Prunings {
    pub fn record(&mut self, step: impl FnOnce() -> Step) {
        if self.is_full() {
            return;
        }
        let step = step();
        if self.seen.contains(&step) {
            return;
        }
        let within = |(term, set): &(Term, Set)| lies_in(*term, &set.intersection(&set_of_sort(term.sort())));
        let formula = Term::all(step.sets.iter().map(within).chain([step.condition]));
        let renamed = |(index, unknown): (usize, Term)| {
            (
                unknown,
                *self.unknowns.entry((index, unknown.sort())).or_insert_with(|| Term::fresh("unknown", unknown.sort())),
            )
        };
        let formula =
            Rewriter::substituting(Term::variables([formula]).into_iter().enumerate().map(renamed)).apply(formula);
        self.formulas.extend((!formula.is_false() && self.known.insert(formula)).then_some(formula));
        self.seen.insert(step);
    }

    /// Each must be unsatisfiable. `None` if some steps were not kept.
    pub fn formulas(&self) -> Option<&[Term]> {
        (!self.is_full()).then_some(&self.formulas)
    }

    fn is_full(&self) -> bool {
        self.seen.len() >= MOST_STEPS
    }
}
