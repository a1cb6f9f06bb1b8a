//! Replays one execution. Only its first and last steps are traced; the rest runs at full speed.

use std::collections::VecDeque;

use ipsmp_ir::{Ending, Event, Execution, Frame, HolePoint, Step, Terminator, TestVector};
use rustc_hash::{FxHashMap, FxHashSet};

use super::trace::{event_before, events_after, loaded_part, step_here};
use super::vector::Follower;
use super::{ReplayError, ReplayLimits};
use crate::code::Action;
use crate::machine::{Accelerator, Machine, Snapshot};
use crate::stop::Stop;

/// How many steps a long trace keeps at each end.
const KEPT_STEPS: usize = 2000;
/// The fuel for which the end is traced. An execution that needs no more is traced in one go.
const TRACED_FUEL: i64 = 4000;

/// Of a deep recursion, the innermost and the outermost frames are kept.
const KEPT_FRAMES: usize = 100;

/// Each point with the index of the execution that first forced it.
pub(super) type Forced = FxHashMap<HolePoint, usize>;

pub(super) struct Run<'r, 'c> {
    machine: &'r mut Machine<'c>,
    follower: Follower<'r>,
    earlier: &'r Forced,
    /// Its own place among the executions.
    index: usize,
    goal: Option<&'r HolePoint>,
    asserts: Vec<HolePoint>,
    asserted: FxHashSet<HolePoint>,
    relies_on: Vec<(HolePoint, usize)>,
    assumed: FxHashSet<HolePoint>,
    spent: i64,
}

struct Checkpoint {
    snapshot: Snapshot,
    turns: Vec<u32>,
    spent: i64,
}

impl<'r, 'c> Run<'r, 'c> {
    pub fn new(
        machine: &'r mut Machine<'c>,
        vector: &'r TestVector,
        earlier: &'r Forced,
        index: usize,
        goal: Option<&'r HolePoint>,
    ) -> Self {
        let mut follower = Follower::new(machine.code().program, vector);
        machine.restart(&mut follower);
        let (asserts, asserted, relies_on, assumed) = Default::default();
        Self { machine, follower, earlier, index, goal, asserts, asserted, relies_on, assumed, spent: 0 }
    }

    /// Runs until the goal is forced or the property violated.
    pub fn execute(&mut self, limits: ReplayLimits) -> Result<Execution, ReplayError> {
        let mut steps = Vec::new();
        let mut stop = Stop::Paused;
        while stop == Stop::Paused && steps.len() < KEPT_STEPS && self.spent < TRACED_FUEL {
            stop = self.trace_statement(|step| steps.push(step));
        }
        let head_fuel = self.spent;
        let (mut checkpoints, mut accelerator, mut accelerated) = (VecDeque::new(), Accelerator::default(), 0u64);
        while stop == Stop::Paused && self.spent < limits.fuel {
            if size_of_val(&self.follower.choices[..]) > limits.memory / 2 {
                stop = Stop::MemoryExhausted;
                break;
            }
            self.machine.fuel = 0;
            let skipped = accelerator.attempt(self.machine, &mut self.follower);
            self.spent -= self.machine.fuel;
            if let Some(jumps) = skipped {
                // The end is traced without acceleration.
                checkpoints.clear();
                accelerated = accelerated.saturating_add(jumps);
            }
            let snapshot = self.machine.snapshot();
            checkpoints.push_front(Checkpoint { snapshot, turns: self.follower.turns.clone(), spent: self.spent });
            checkpoints.truncate(2);
            // Far enough apart that copying memory costs less than running.
            stop = self.run_for((self.spent / 16).max(TRACED_FUEL).max(self.machine.weight() as i64));
        }
        let ending = self.ending(stop)?;
        let (choices, stack) = (std::mem::take(&mut self.follower.choices), self.stack());
        let (relies_on, asserts) = (self.relies_on.clone(), self.asserts.clone());
        let is_early = |checkpoint: &Checkpoint| checkpoint.spent + TRACED_FUEL <= self.spent;
        let index = checkpoints.iter().position(is_early).unwrap_or(checkpoints.len().saturating_sub(1));
        if let Some(checkpoint) = checkpoints.remove(index) {
            drop(checkpoints);
            self.trace_tail(checkpoint, head_fuel, accelerated, &mut steps);
        }
        Ok(Execution { choices, steps, relies_on, asserts, ending, stack })
    }

    /// Runs the last part again. A jump that is not traced counts as one omitted step.
    fn trace_tail(&mut self, checkpoint: Checkpoint, head_fuel: i64, accelerated: u64, steps: &mut Vec<Step>) {
        let tail_start = self.spent - TRACED_FUEL;
        self.machine.restore(checkpoint.snapshot);
        self.follower.rewind(checkpoint.turns);
        self.spent = checkpoint.spent;
        let mut stop = if tail_start > self.spent { self.run_for(tail_start - self.spent) } else { Stop::Paused };
        let mut omitted = accelerated.saturating_add((self.spent - head_fuel) as u64);
        let mut tail = VecDeque::new();
        while stop == Stop::Paused {
            stop = self.trace_statement(|step| tail.push_back(step));
            while tail.len() > KEPT_STEPS {
                tail.pop_front();
                omitted = omitted.saturating_add(1);
            }
        }
        if omitted > 0 {
            let beside = tail.front().or(steps.last()).map(|step| (step.location, step.depth)).unwrap_or_default();
            steps.push(Step { location: beside.0, depth: beside.1, event: Event::Omitted { steps: omitted } });
        }
        steps.extend(tail);
    }

    fn run_for(&mut self, fuel: i64) -> Stop {
        self.machine.fuel = fuel;
        let stop = loop {
            let stop = self.machine.run(&mut self.follower);
            if let Err(stop) = self.decide(stop) {
                break stop;
            }
        };
        self.spent += fuel - self.machine.fuel;
        stop
    }

    /// Gives [`Stop::Paused`] if the execution goes on.
    fn trace_statement(&mut self, mut record: impl FnMut(Step)) -> Stop {
        let mut statement = self.machine.statement();
        let depth = self.machine.calls().len();
        if let Some(event) = event_before(self.machine) {
            record(step_here(self.machine, event));
        }
        let loaded = loaded_part(self.machine);
        self.follower.has_chosen_contents = false;
        self.machine.fuel = 0;
        let result = self.machine.step(&mut self.follower).or_else(|stop| self.decide(stop));
        self.spent -= self.machine.fuel;
        if let Err(stop) = result {
            return stop;
        }
        if matches!(statement.action, Action::End(Terminator::Return(_))) {
            statement = &self.machine.code().statements[self.machine.address() as usize - 1];
        }
        let depth_after = self.machine.calls().len();
        if depth_after <= depth {
            let found = loaded.filter(|_| self.follower.has_chosen_contents).and_then(|part| part.event(self.machine));
            for event in found.into_iter().chain(events_after(self.machine, &statement.action)) {
                record(Step { location: statement.location, depth: depth_after as u32, event });
            }
        }
        Stop::Paused
    }

    /// Answers the machine, if the execution goes on.
    fn decide(&mut self, stop: Stop) -> Result<(), Stop> {
        match stop {
            Stop::Input { target, site } => {
                let value = self.follower.input(site, self.machine.code().scalar(target));
                self.machine.supply(value);
            }
            Stop::Hole { is_asserted } => {
                let point = self.machine.hole_point()?;
                if is_asserted {
                    let is_goal = self.goal == Some(&point);
                    if self.asserted.insert(point.clone()) {
                        self.asserts.push(point);
                    }
                    if is_goal {
                        return Err(stop);
                    }
                } else if self.assumed.insert(point.clone()) {
                    let own = self.asserted.contains(&point).then_some(&self.index);
                    let source = *own.or(self.earlier.get(&point)).ok_or(stop)?;
                    self.relies_on.push((point, source));
                }
                self.machine.advance();
            }
            _ => return Err(stop),
        }
        Ok(())
    }

    fn ending(&self, stop: Stop) -> Result<Ending, ReplayError> {
        let what = self.machine.describe(stop);
        Err(match (stop, self.goal) {
            (Stop::Violation(failure), _) => return Ok(Ending::Violates(failure)),
            (Stop::Hole { is_asserted: true }, Some(goal)) => return Ok(Ending::Forces(goal.clone())),
            (Stop::Hole { .. }, _) => {
                let what = "the execution assumes a predicate where nothing forces it to hold";
                ReplayError::Refuted(self.machine.code().program.describe(what, self.machine.statement().location))
            }
            (Stop::Unsupported(_), _) => ReplayError::Unsupported(what),
            (Stop::Undefined(_) | Stop::InvalidAccess(_), _) => ReplayError::Undefined(what),
            (Stop::Inexact(_) | Stop::MemoryExhausted | Stop::Paused, _) => ReplayError::Inexact(what),
            _ => ReplayError::Refuted(format!("the execution stops early, at {what}")),
        })
    }

    fn stack(&self) -> Vec<Frame> {
        let code = self.machine.code();
        let count = self.machine.calls().len() + 1;
        let addresses = std::iter::once(self.machine.address()).chain(self.machine.calls().rev());
        let kept = addresses.enumerate().filter(|(index, _)| *index < KEPT_FRAMES || count - index <= KEPT_FRAMES);
        kept.map(|(_, address)| &code.statements[address as usize])
            .map(|at| Frame { function: code.program.functions[at.function].name.to_string(), location: at.location })
            .collect()
    }
}
