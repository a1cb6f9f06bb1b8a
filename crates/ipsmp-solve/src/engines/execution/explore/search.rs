//! The search: one path at a time runs on the machine, and forks where it has a choice.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use ipsmp_chc::Semantics;
use ipsmp_interp::{Address, Cause, Code, Machine, Stop, Value};
use ipsmp_ir::UndefinedBehaviour::SignedOverflow;
use ipsmp_ir::{Counterexample, Obligation, SizeBound};
use ipsmp_term::Term;
use rustc_hash::FxHashSet;

use super::frontier::{Frontier, Waiting};
use super::history::{Chooser, History};
use super::oracle::{Answer, Oracle};
use super::seed::Seed;
use super::sizes::{Sizes, level_of};
use super::symbols::Symbols;
use super::tables::Tables;
use super::visited::Visited;
use crate::Budget;

/// A path runs until it has burnt this much, and then lets others have a turn.
const FUEL_PER_TURN: i64 = 1 << 16;
const FUEL_PER_FORK: i64 = FUEL_PER_TURN / 32;
const FUEL_PER_SYMBOLIC_STEP: i64 = 16;
/// A path that has only run this little since it forked is not looked up again.
const FUEL_BETWEEN_LOOKUPS: i64 = 128;
/// A state is looked up at every chance if it is smaller than this, and else less often.
const BYTES_PER_LOOKUP: usize = 4096;
/// A larger state is never looked up, as hashing it would cost more than running on.
const MOST_BYTES_LOOKED_UP: usize = 1 << 20;
/// Estimates: for an entry in the table of visited states, and for a waiting path without its memory.
const BYTES_PER_VISIT: usize = 40;
const BYTES_PER_PATH: usize = 2048;
/// A condition that the solver could not decide is tried again with this many times as long.
const TIMEOUT_GROWTH: u32 = 8;

/// Why a path goes no further.
pub enum End {
    /// Nothing is lost: it is impossible, waits in the frontier, or has been here before.
    Covered,
    Stopped(Stop),
    /// A step has no exact meaning in the theory.
    Approximated(&'static str),
}

pub enum Finding {
    /// A path reaches a violation or an unsupported construct.
    Claim(Counterexample),
    /// A path ends at undefined behaviour. If that is in its use of memory, the paths are no proof.
    Undefined(Counterexample, Option<String>),
    /// A path could not be followed, because of this.
    Gap(String),
    Approximation(&'static str),
    /// No path within this bound is left.
    Covered(SizeBound),
    OutOfMemory,
    /// No path is left.
    Exhausted,
}

pub struct Search<'c> {
    pub machine: Machine<'c>,
    pub history: History,
    pub symbols: Symbols,
    pub oracle: Oracle,
    /// Whether some execution may have been left out without a [`Finding`] that says so.
    pub is_partial: bool,
    /// Those that are known to fail. A path ends quietly at them.
    pub settled: BTreeSet<Obligation>,
    /// With this it follows one path, until the deadline.
    pub seed: Option<Seed>,
    pub sizes: Sizes,
    ignores_obstacles: bool,
    has_met_undefined: bool,
    budget: &'c Budget,
    frontier: Frontier,
    visited: Visited,
    tables: Tables,
    /// The outcomes of symbolic decisions that some path has taken.
    taken: FxHashSet<(Address, bool)>,
    /// The machine's fuel at the last fork or the start of the turn.
    last_fuel: i64,
    turns: u64,
}

impl<'c> Search<'c> {
    pub fn new(
        code: &'c Code<'c>,
        semantics: Semantics,
        budget: &'c Budget,
        ignores_obstacles: bool,
        seed: Option<Seed>,
    ) -> Self {
        let mut search = Self {
            machine: Machine::new(code, budget.memory_part),
            history: History::new(),
            symbols: Symbols::new(semantics),
            oracle: Oracle::default(),
            is_partial: false,
            settled: BTreeSet::new(),
            seed,
            sizes: Sizes::of(code.program),
            ignores_obstacles,
            has_met_undefined: false,
            budget,
            frontier: Frontier::with_room(budget.memory_part),
            visited: Visited::default(),
            tables: Tables::default(),
            taken: FxHashSet::default(),
            last_fuel: 0,
            turns: 0,
        };
        search.machine.places_objects = false;
        search.start();
        search
    }

    fn start(&mut self) {
        self.history = History::new();
        self.machine.restart(&mut Chooser {
            history: &mut self.history,
            symbols: &mut self.symbols,
            seed: self.seed.as_ref(),
        });
        self.postpone(self.history.clone(), None, false);
    }

    /// No proof is to be had any more, but one layout may still show a violation.
    fn start_placing_objects(&mut self) {
        (self.frontier, self.visited) = (Frontier::with_room(self.budget.memory_part), Visited::default());
        self.machine.places_objects = true;
        self.start();
    }

    pub fn next_finding(&mut self) -> Finding {
        while let Some(level) = self.frontier.lowest_level() {
            if let Some(bound) = self.sizes.advance(level, self.machine.code().program, &self.symbols) {
                return Finding::Covered(bound);
            }
            let waiting = self.frontier.pop();
            let Err(end) = self.take_turn(waiting);
            self.is_partial |= !self.machine.is_exhaustive();
            match end {
                End::Covered | End::Stopped(Stop::Finished | Stop::AssumptionFailed) => {}
                End::Stopped(stop @ Stop::Undefined(SignedOverflow)) if self.machine.is_in_cycle() => {
                    return Finding::Gap(self.machine.describe(stop));
                }
                End::Stopped(Stop::Undefined(_)) if std::mem::replace(&mut self.has_met_undefined, true) => {}
                End::Stopped(Stop::Undefined(_)) => return Finding::Undefined(self.claim(), None),
                End::Stopped(stop @ Stop::InvalidAccess(_)) => {
                    return Finding::Undefined(self.claim(), Some(self.machine.describe(stop)));
                }
                End::Stopped(Stop::Unsupported(_)) if self.ignores_obstacles => {}
                End::Stopped(Stop::Violation(failure))
                    if self.settled.contains(&Obligation::Failure(self.machine.statement().location, failure)) => {}
                End::Approximated(what) => return Finding::Approximation(what),
                End::Stopped(Stop::Violation(_) | Stop::Unsupported(None)) => return Finding::Claim(self.claim()),
                End::Stopped(stop @ Stop::Inexact(why))
                    if why.cause == Cause::PointerBits && !self.machine.places_objects =>
                {
                    let gap = Finding::Gap(self.machine.describe(stop));
                    self.start_placing_objects();
                    return gap;
                }
                End::Stopped(stop) => return Finding::Gap(self.machine.describe(stop)),
            }
            if self.turns.is_multiple_of(64)
                && self.symbols.weight() + BYTES_PER_VISIT * self.visited.count() > self.budget.memory_part
            {
                return Finding::OutOfMemory;
            }
        }
        self.log_progress();
        Finding::Exhausted
    }

    fn claim(&self) -> Counterexample {
        let mut violating = self.symbols.vector(self.history.path.model());
        let schedule = self.history.schedule.reverse().iter().copied().map(i128::from).collect();
        violating.values.extend(self.machine.code().schedule_site.map(|site| (site, schedule)));
        Counterexample { forcing: Vec::new(), violating }
    }

    /// Picks an outcome of the condition. If the other is possible too, another path runs the
    /// current statement again and takes that.
    pub fn decide(&mut self, condition: Term) -> Result<bool, End> {
        let condition = self.simplest(condition);
        if let Some(outcome) = condition.as_boolean() {
            return Ok(outcome);
        }
        self.look_up()?;
        let outcome = self.holds_in_model(condition)?;
        let (own, other) = if outcome { (condition, !condition) } else { (!condition, condition) };
        if self.seed.is_some() {
            self.look_aside(other);
            self.history.path.add(own, &self.symbols);
            return Ok(outcome);
        }
        let address = self.machine.address();
        self.taken.insert((address, outcome));
        match self.oracle.ask(&self.history.path, other, &self.symbols, self.budget.path_query) {
            Answer::Impossible => self.history.path.note_implied(own, &self.symbols),
            answer => {
                let mut history = self.history.clone();
                let doubt = history_after(&mut history, other, &answer, &self.symbols)
                    .then_some((other, self.budget.path_query));
                let is_novel = self.taken.insert((address, !outcome));
                self.postpone(history, doubt, is_novel);
                self.history.path.add(own, &self.symbols);
                self.machine.fuel -= FUEL_PER_FORK;
            }
        }
        self.last_fuel = self.machine.fuel;
        Ok(outcome)
    }

    /// Tells the seed of values that satisfy the condition.
    fn look_aside(&mut self, condition: Term) {
        let Self { seed: Some(seed), machine, symbols, history, .. } = self else { return };
        if seed.wants_other_outcome(machine.address(), machine.statement())
            && let Answer::Possible(values) = self.oracle.ask(&history.path, condition, symbols, self.budget.path_query)
        {
            let change = |&(unknown, value): &(Term, Term)| {
                let choice = symbols.choice_of(unknown)?;
                Some((seed.place_of(choice)?, Semantics::number(value, choice.scalar)?))
            };
            let changes = values.iter().filter_map(change).collect();
            seed.found.push(changes);
        }
    }

    /// Goes on only where the condition holds.
    pub fn assume(&mut self, condition: Term) -> Result<(), End> {
        let condition = self.simplest(condition);
        match condition.as_boolean() {
            Some(true) => Ok(()),
            Some(false) => Err(End::Covered),
            None if self.holds_in_model(condition)? => {
                self.history.path.add(condition, &self.symbols);
                Ok(())
            }
            None => self.establish(condition, self.budget.path_query),
        }
    }

    fn simplest(&mut self, condition: Term) -> Term {
        let path = &self.history.path;
        let simplified = path.simplify(condition, &self.symbols);
        let plain = self.tables.plain(simplified, &self.symbols);
        if plain == simplified { plain } else { path.simplify(plain, &self.symbols) }
    }

    fn establish(&mut self, condition: Term, timeout: Duration) -> Result<(), End> {
        match self.oracle.ask(&self.history.path, condition, &self.symbols, timeout) {
            Answer::Impossible => return Err(End::Covered),
            answer if !history_after(&mut self.history, condition, &answer, &self.symbols) => return Ok(()),
            _ => self.postpone(self.history.clone(), Some((condition, timeout)), false),
        }
        Err(End::Covered)
    }

    fn holds_in_model(&self, condition: Term) -> Result<bool, End> {
        let truth = self.history.path.holds_in_model(condition);
        truth.ok_or(End::Stopped(Stop::Unsupported(Some("a condition that has no value"))))
    }

    fn take_turn(&mut self, waiting: Waiting) -> Result<std::convert::Infallible, End> {
        self.machine.restore(waiting.snapshot);
        self.history = waiting.history;
        (self.machine.fuel, self.last_fuel) = (FUEL_PER_TURN, FUEL_PER_TURN);
        self.turns += 1;
        if self.turns.is_power_of_two() {
            self.log_progress();
        }
        if let Some(thread) = waiting.thread {
            self.give_turn(thread);
        }
        if let Some((condition, timeout)) = waiting.doubt {
            self.establish(condition, TIMEOUT_GROWTH * timeout)?;
        }
        loop {
            let mut chooser =
                Chooser { history: &mut self.history, symbols: &mut self.symbols, seed: self.seed.as_ref() };
            match self.machine.run(&mut chooser) {
                Stop::Input { target, site } => {
                    let code = self.machine.code();
                    let value = chooser.input(site, code.scalar(target));
                    self.machine.supply(if code.is_read.contains(target) { value } else { Value::Number(0) });
                }
                Stop::Symbolic => self.execute()?,
                // Some other path lets the others run first.
                Stop::Turn { is_waiting: true } => return Err(End::Covered),
                Stop::Turn { is_waiting: false } => self.schedule()?,
                Stop::Paused => {
                    self.look_up()?;
                    self.postpone(self.history.clone(), None, false);
                    return Err(End::Covered);
                }
                stop => return Err(End::Stopped(stop)),
            }
            self.machine.fuel -= FUEL_PER_SYMBOLIC_STEP;
        }
    }

    /// Goes on with one thread, the same if it can. Other paths take the others.
    fn schedule(&mut self) -> Result<(), End> {
        let (mut threads, current) = (Vec::from_iter(self.machine.runnable()), self.machine.thread());
        threads.sort_by_key(|thread| *thread != current);
        if threads.len() > 1 {
            (self.history.has_moved, self.history.skipped_lookups) = (true, 0);
            self.look_up()?;
            self.machine.fuel -= FUEL_PER_FORK;
        }
        for &thread in &threads[1..] {
            let waiting = Waiting { thread: Some(thread), ..self.waiting(self.history.clone(), None) };
            self.is_partial |= !self.frontier.push(waiting, false);
        }
        self.give_turn(threads[0]);
        self.last_fuel = self.machine.fuel;
        Ok(())
    }

    fn give_turn(&mut self, thread: u32) {
        self.history.schedule.push_front_mut(thread);
        self.machine.pass_turn(thread.into());
    }

    /// Ends the path if another has been in the same state.
    fn look_up(&mut self) -> Result<(), End> {
        if self.seed.is_some() {
            return if self.budget.deadline > Some(Instant::now()) { Ok(()) } else { Err(End::Covered) };
        }
        let history = &mut self.history;
        // A path that has not moved would only find itself.
        if !std::mem::take(&mut history.has_moved) && self.last_fuel - self.machine.fuel <= FUEL_BETWEEN_LOOKUPS {
            return Ok(());
        }
        if let Some(fewer) = history.skipped_lookups.checked_sub(1) {
            history.skipped_lookups = fewer;
            return Ok(());
        }
        let weight = self.machine.weight();
        if weight > MOST_BYTES_LOOKED_UP {
            return Ok(());
        }
        let is_new = self.visited.insert(&self.machine, history, &self.symbols);
        history.skipped_lookups = self.visited.last_size() / BYTES_PER_LOOKUP;
        if is_new { Ok(()) } else { Err(End::Covered) }
    }

    fn postpone(&mut self, history: History, doubt: Option<(Term, Duration)>, is_novel: bool) {
        self.is_partial |= !self.frontier.push(self.waiting(history, doubt), is_novel);
    }

    fn waiting(&self, history: History, doubt: Option<(Term, Duration)>) -> Waiting {
        let (snapshot, weight) = (self.machine.snapshot(), BYTES_PER_PATH + self.machine.weight());
        Waiting { snapshot, level: level_of(&history, &self.symbols), history, weight, doubt, thread: None }
    }

    fn log_progress(&self) {
        log::debug!("explore: {} turns, {} states, {} queries", self.turns, self.visited.count(), self.oracle.queries);
    }
}

/// Adds the condition if the answer shows how, and says whether it is still in doubt.
fn history_after(history: &mut History, condition: Term, answer: &Answer, symbols: &Symbols) -> bool {
    let Answer::Possible(values) = answer else { return true };
    history.path.assign(values);
    history.path.add(condition, symbols);
    false
}
