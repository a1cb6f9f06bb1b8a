//! The claim that some bounds and cuts of the loops cover all executions.

use std::borrow::Cow;

use ipsmp_chc::{Bounds, Encoding, Theory, unwind};
use ipsmp_interp::ReplayLimits;
use ipsmp_ir::{Block, Location, Program, Summary};
use ipsmp_smt::Assignment;
use ipsmp_term::Term;

use crate::check::{covered, query};
use crate::validity::solve;
use crate::{Basis, Checked, GaveUp, Problem};

/// A program, with the loops that are to be cut.
pub struct Unwinder<'a> {
    problem: &'a Problem<'a>,
    theory: Theory,
    flat: Cow<'a, Program>,
    /// Where those loops start.
    cuts: &'a [Location],
    replay_limits: ReplayLimits,
}

/// The whole program as queries without premises.
pub struct Unwound<'a> {
    unwinder: &'a Unwinder<'a>,
    encoding: Encoding,
    /// The conditions of the rounds that it lacks.
    left_out: Vec<Term>,
}

/// Has the arguments of [`Bounds::goes_on`].
type Adviser<'a> = &'a mut dyn FnMut(Term, usize, usize) -> bool;

struct Ledger<'a> {
    cuts: &'a [Location],
    goes_on: Adviser<'a>,
    left_out: Vec<Term>,
}

impl Bounds for Ledger<'_> {
    fn cuts(&self, head: &Block) -> bool {
        head.heads_source_loop && self.cuts.contains(&head.start)
    }

    fn goes_on(&mut self, condition: Term, round: usize, choices: usize) -> bool {
        let goes_on = (self.goes_on)(condition, round, choices);
        if !goes_on {
            self.left_out.push(condition);
        }
        goes_on
    }
}

impl<'a> Unwinder<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        theory: Theory,
        cuts: &'a [Location],
        replay_limits: ReplayLimits,
    ) -> Option<Self> {
        // A cut does not show that its loop ends.
        if problem.must_terminate && !cuts.is_empty() {
            return None;
        }
        let flat = problem.flat_for(if cuts.is_empty() { Summary::Unwinding } else { Summary::Induction })?;
        Some(Self { problem, theory, flat, cuts, replay_limits })
    }

    /// Unwinds the other loops for as long as `goes_on` says. It is asked while the formula is built, so that this need
    /// not be built twice. `None` if the program has holes, or calls that are not inlined.
    pub fn unwind(&self, goes_on: Adviser) -> Option<Unwound<'_>> {
        let mut ledger = Ledger { cuts: self.cuts, goes_on, left_out: Vec::new() };
        let encoding = unwind(&self.flat, self.theory, &mut ledger)?;
        Some(Unwound { unwinder: self, encoding, left_out: ledger.left_out })
    }
}

impl Unwound<'_> {
    pub fn encoding(&self) -> &Encoding {
        &self.encoding
    }

    /// Refutes the queries and the rounds that were left out, or replays a violation.
    pub fn check(&self) -> Result<Checked, GaveUp> {
        let (encoding, clauses) = (&self.encoding, &self.encoding.system.clauses);
        let (mut wanted, mut obstacle): (Vec<usize>, _) = ((0..clauses.len()).collect(), None);
        loop {
            let ways = wanted.iter().map(|clause| clauses[*clause].constraint).chain(self.left_out.iter().copied());
            let Some(assignment) = solve(encoding.with_instances(Term::any(ways)))? else {
                return obstacle.map_or_else(|| covered(self.unwinder.problem, Basis::Queries), Err);
            };
            let clause = wanted.iter().copied().find(|clause| assignment.holds(clauses[*clause].constraint));
            let clause = clause.ok_or("its answer failed the check at the bound of a loop")?;
            let way = encoding.hazards.iter().flat_map(|hazards| &hazards.ways).find(|way| assignment.holds(way.1));
            log::debug!("unwinding meets {:?}", way.map(|way| way.0));
            match self.replay(clause, &assignment) {
                Err(reason) if encoding.is_about_unsupported(clause) => obstacle = Some(reason),
                outcome => return outcome,
            }
            wanted.retain(|other| *other != clause);
        }
    }

    /// Replays a model of this query.
    pub fn replay(&self, clause: usize, assignment: &Assignment) -> Result<Checked, GaveUp> {
        query(self.unwinder.problem, &self.encoding, clause, assignment, self.unwinder.replay_limits)
    }
}
