//! Bounded model checking of the whole program at once. Each loop is unwound until no execution goes round again, and
//! its exits are merged before what follows. So counters stay constants, and no bound is ever asked for.
//!
//! See Clarke, Kroening and Lerda, "A Tool for Checking ANSI-C Programs", TACAS 2004.

use std::time::Duration;

use ipsmp_chc::Theory;
use ipsmp_check::unwound::{Unwinder, Unwound};
use ipsmp_check::{Checked, GaveUp};
use ipsmp_ir::{Block, Expression, Instruction, Location, Program, Summary};
use ipsmp_process::processor_time;
use ipsmp_smt::{Assignment, Decider, Solver};
use ipsmp_term::Term;

use crate::features::Features;
use crate::task::{Notice, Task};

/// How many rounds with a way out a loop may make in each attempt. The first is for where a cut has failed, which
/// hints at a violation.
const FEW_CHOICES: usize = 2;
const SOME_CHOICES: usize = 20;
const MOST_CHOICES: usize = 300;
const MOST_ROUNDS: usize = 1 << 17;
/// How many terms an attempt may make, and its time in quick queries.
const EFFORT: (usize, u32) = (375_000, 4);
const EFFORT_FOR_CHECKS: (usize, u32) = (3_000_000, 40);

/// The solver is asked about each of the first rounds, and then about so many before the count has doubled.
const FIRST_ROUNDS: usize = 4;
const QUESTIONS_PER_DOUBLING: usize = 4;
/// A loop that has had no way out may still be impossible, or have a condition that fails. From this round on, it is
/// asked about each time that the count doubles.
const LONG_WITHOUT_CHOICE: usize = 64;
/// To go round once too often costs less than a hard question.
const CONFLICTS_PER_ROUND: u32 = 300;
const MOST_CONFLICTS: u32 = 4800;
const CONFLICTS_AT_LAST_ROUND: u32 = 30_000;
const CONFLICTS_FOR_VIOLATION: u32 = 6000;

/// Finds the bounds of loops.
struct Oracle {
    solver: Decider,
    /// The last model, which often serves for the next round too.
    model: Option<Assignment>,
    most_choices: usize,
    most_terms: usize,
    deadline: Duration,
    /// A round that may be possible was left out.
    is_unfinished: bool,
}

pub enum Outcome {
    Decided(Checked),
    GaveUp(GaveUp),
    /// Some loop seems to have no bound, and no violation comes early.
    Unbounded,
}

pub fn decide(task: &mut Task, theory: Theory) -> Outcome {
    if !is_unwindable(&task.features) {
        return Outcome::Unbounded;
    }
    let (program, mut cuts) = (task.problem.executable, Vec::new());
    let (all, with_invariants) = (loops(program, |block| block.heads_source_loop), loops(program, has_invariant));
    // What a contract assumes mostly concerns values that no loop changes, and a cut loop keeps those.
    if program.specification.has_contracts() && all.iter().any(|it| !with_invariants.contains(it)) {
        cuts.push(all);
    }
    if !with_invariants.is_empty() {
        cuts.push(with_invariants);
    }
    for cut in &cuts {
        if let Outcome::Decided(checked) = attempt(task, theory, cut, &[SOME_CHOICES, MOST_CHOICES]) {
            return Outcome::Decided(checked);
        }
    }
    // An invariant that is too weak for induction may still be true.
    let limits = [FEW_CHOICES, SOME_CHOICES, MOST_CHOICES];
    attempt(task, theory, &[], if cuts.is_empty() { &limits[1..] } else { &limits })
}

/// A proof in which each loop makes one round, from any values of what it assigns. All that came before a loop is
/// still known after it, which no invariant over the live variables may be able to say.
pub fn cut_loops(task: &mut Task) -> Result<Checked, GaveUp> {
    let all = loops(task.problem.executable, |block| block.heads_source_loop);
    if !is_unwindable(&task.features) || all.is_empty() {
        return Err("it needs a program with loops, machine integers and no holes".into());
    }
    match attempt(task, Theory::BitVectors, &all, &[SOME_CHOICES]) {
        Outcome::Decided(checked) => Ok(checked),
        _ => Err("the property may depend on what a loop computes".into()),
    }
}

fn is_unwindable(features: &Features) -> bool {
    (features.has_relations || features.has_checks) && features.has_machine_integers && !features.has_holes
}

/// For the one formula that stands for all executions. Over integers, only those of run-time checks tend to be easy.
pub fn claim_processor(task: &mut Task, theory: Theory) {
    if theory == Theory::BitVectors || task.features.has_checks {
        (task.notify)(Notice::RaisePriority);
    }
}

fn has_invariant(head: &Block) -> bool {
    let is_mark = |it: &Instruction| {
        matches!(it, Instruction::Assign { value: Expression::IsSummarised(Summary::Induction), .. })
    };
    head.statements.iter().any(|it| is_mark(&it.instruction))
}

fn loops(program: &Program, is_wanted: fn(&Block) -> bool) -> Vec<Location> {
    let blocks = program.functions.values().flat_map(|function| function.blocks.values());
    blocks.filter(|block| is_wanted(block)).map(|block| block.start).collect()
}

fn attempt(task: &mut Task, theory: Theory, cut: &[Location], limits: &[usize]) -> Outcome {
    // The counterexample of a cut is mostly none, and may ask for any number of rounds.
    let replay = if cut.is_empty() { task.budget().replay_limits() } else { task.budget().brief_replay_limits() };
    let (terms, queries) = if task.features.has_checks { EFFORT_FOR_CHECKS } else { EFFORT };
    let Some(unwinder) = Unwinder::new(task.problem, theory, cut, replay) else { return Outcome::Unbounded };
    for &most_choices in limits {
        let mut oracle = Oracle {
            solver: if theory == Theory::Integers {
                Decider::Z3(Solver::incremental())
            } else {
                Decider::Bits(Box::default())
            },
            model: None,
            most_choices,
            most_terms: Term::count() + terms,
            deadline: processor_time() + task.budget().quick_query * queries,
            is_unfinished: false,
        };
        let Some(unwound) = unwinder.unwind(&mut |condition, round, choices| oracle.goes_on(condition, round, choices))
        else {
            break;
        };
        log::debug!("unwound to {} terms, {}", Term::count(), if oracle.is_unfinished { "in part" } else { "whole" });
        if !oracle.is_unfinished {
            if cut.is_empty() {
                claim_processor(task, theory);
            }
            return match unwound.check() {
                Ok(checked) => Outcome::Decided(checked),
                // Too few instances may leave a counterexample that is none.
                Err(_) if unwound.encoding().has_quantifiers() => Outcome::Unbounded,
                Err(reason) => Outcome::GaveUp(reason),
            };
        }
        if most_choices < MOST_CHOICES
            && let Some(checked) = violation(&unwound, &mut oracle.solver)
        {
            return Outcome::Decided(checked);
        }
        if processor_time() >= oracle.deadline {
            break;
        }
    }
    Outcome::Unbounded
}

/// Gives it a little effort.
fn violation(unwound: &Unwound, solver: &mut Decider) -> Option<Checked> {
    let (encoding, clauses) = (unwound.encoding(), &unwound.encoding().system.clauses);
    let clause = (0..clauses.len()).find(|clause| !encoding.is_about_unsupported(*clause))?;
    let is_found =
        solver.check_within(&[encoding.with_instances(clauses[clause].constraint)], CONFLICTS_FOR_VIOLATION)?;
    if is_found { unwound.replay(clause, &solver.assignment()).ok() } else { None }
}

impl Oracle {
    fn goes_on(&mut self, condition: Term, round: usize, choices: usize) -> bool {
        let is_last = choices >= self.most_choices || round >= MOST_ROUNDS || Term::count() > self.most_terms;
        let is_due = if choices > 0 {
            let interval = round.next_power_of_two() / 2 / QUESTIONS_PER_DOUBLING + 1;
            round <= FIRST_ROUNDS || round.is_multiple_of(interval) || round.is_power_of_two()
        } else {
            round >= LONG_WITHOUT_CHOICE && round.is_power_of_two()
        };
        if !is_last && !is_due {
            return true;
        }
        let is_late = Term::count() > self.most_terms || processor_time() > self.deadline;
        if !is_late && !self.model.as_ref().is_some_and(|model| model.holds(condition)) {
            let conflicts =
                if is_last { CONFLICTS_AT_LAST_ROUND } else { MOST_CONFLICTS.min(CONFLICTS_PER_ROUND * round as u32) };
            match self.solver.check_within(&[condition], conflicts) {
                Some(false) => return false,
                Some(true) => self.model = Some(self.solver.assignment()),
                None => {}
            }
        }
        self.is_unfinished |= is_last || is_late;
        !is_last && !is_late
    }
}
