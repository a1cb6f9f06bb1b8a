//! Replays one execution. Only its first and last steps are traced; the rest runs at full speed.

use std::collections::VecDeque;

use ipsmp_ir::{Ending, Event, Execution, Failure, Frame, HolePoint, Instruction, Scalar, Step, Subject, TestVector};
use rustc_hash::{FxHashMap, FxHashSet};

use super::block_types::BlockTypes;
use super::explain::Fault;
use super::intake::Intake;
use super::names::Names;
use super::recorder::Recorder;
use super::vector::Follower;
use super::{ReplayError, ReplayLimits};
use crate::code::Action;
use crate::machine::{Accelerator, Biography, Machine, Snapshot};
use crate::stop::Stop;
use crate::value::{Address, ObjectId, Value};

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
    goal: Goal<'r>,
    recorder: Recorder,
    intake: Intake,
    block_types: &'r mut BlockTypes,
    asserts: Vec<HolePoint>,
    asserted: FxHashSet<HolePoint>,
    relies_on: Vec<(HolePoint, usize)>,
    assumed: FxHashSet<HolePoint>,
    spent: i64,
    /// For the first choice of each round, how many rounds had begun, and its index among all choices.
    rounds_at_choices: Vec<(u64, usize)>,
}

/// Where an execution is to end. A violation always serves.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal<'r> {
    Violation,
    Force(&'r HolePoint),
    UndefinedBehaviour,
    /// Where the loop or recursion that is checked at this address begins the round with this number among all rounds.
    Round(Address, u64),
}

/// What one run learns of the next: the object to tell of, and whether that leaks.
type Culprit = (ObjectId, bool);

struct Checkpoint {
    snapshot: Snapshot,
    turns: Vec<u32>,
    spent: i64,
}

impl<'r, 'c> Run<'r, 'c> {
    /// Runs until the goal is reached or the property violated, and again if there is an object to tell of. A
    /// short execution also runs again to name each block from its start by the type that it gets later.
    pub fn execute(
        machine: &'r mut Machine<'c>,
        (vector, goal): (&'r TestVector, Goal<'r>),
        (earlier, index): (&'r Forced, usize),
        limits: ReplayLimits,
    ) -> Result<Execution, ReplayError> {
        let mut run = |culprit: Option<Culprit>, block_types: &mut BlockTypes| {
            let mut follower = Follower::new(machine.code().program, vector);
            follower.repeats_last = matches!(goal, Goal::Round(..));
            machine.restart(&mut follower);
            machine.biography = culprit.map(|(object, _)| Biography { object, birth: None, death: None });
            let recorder = Recorder::until_loss_of(culprit.filter(|culprit| culprit.1).map(|culprit| culprit.0));
            let (asserts, asserted, relies_on, assumed, spent, rounds_at_choices) = Default::default();
            Run {
                machine,
                follower,
                earlier,
                index,
                goal,
                recorder,
                intake: Intake::default(),
                block_types,
                asserts,
                asserted,
                relies_on,
                assumed,
                spent,
                rounds_at_choices,
            }
            .run(limits)
        };
        let mut block_types = BlockTypes::default();
        let (execution, culprit) = run(None, &mut block_types)?;
        let is_short = !execution.steps.iter().any(|step| matches!(step.event, Event::Omitted { .. }));
        let runs_again = culprit.is_some() || is_short && !block_types.is_empty();
        Ok(if runs_again { run(culprit, &mut block_types)?.0 } else { execution })
    }

    fn run(mut self, limits: ReplayLimits) -> Result<(Execution, Option<Culprit>), ReplayError> {
        let mut stop = Stop::Paused;
        while stop == Stop::Paused && self.recorder.steps.len() < KEPT_STEPS && self.spent < TRACED_FUEL {
            stop = self.trace_statement();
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
        if !checkpoints.is_empty() {
            self.block_types.learn_from_locals(self.machine);
        }
        let ((explanation, culprit), end) = (self.explain(stop), self.machine.statement().location);
        let (choices, mut stack) = (std::mem::take(&mut self.follower.choices), self.stack());
        let standard_input = std::mem::take(&mut self.intake).finish(self.machine.code().program, &choices);
        let (relies_on, asserts) = (self.relies_on.clone(), self.asserts.clone());
        let thread = self.machine.thread();
        let (addresses, cycle_start) = (self.names().addresses(), self.cycle_start(choices.len()));
        let is_early = |checkpoint: &Checkpoint| checkpoint.spent + TRACED_FUEL <= self.spent;
        let index = checkpoints.iter().position(is_early).unwrap_or(checkpoints.len().saturating_sub(1));
        if let Some(checkpoint) = checkpoints.remove(index) {
            drop(checkpoints);
            self.trace_tail(checkpoint, head_fuel, accelerated);
        }
        if let Some((_, true)) = culprit {
            stack = Vec::from_iter(self.recorder.place_of_loss.take().or_else(|| self.birthplace()));
        }
        let steps = self.recorder.finish(cycle_start.is_some());
        Ok((
            Execution {
                choices,
                steps,
                relies_on,
                asserts,
                ending,
                end,
                stack,
                explanation,
                addresses,
                thread,
                cycle_start,
                standard_input,
            },
            culprit,
        ))
    }

    /// Of so many choices, those from which on the execution repeats itself, if it does.
    fn cycle_start(&self, choices: usize) -> Option<usize> {
        let Fault::Noted(Subject::Cycle, _) = self.names().fault()? else { return None };
        let start = match self.goal {
            Goal::Round(..) => return Some(choices),
            _ => self.machine.start_of_repetition()?,
        };
        Some(self.rounds_at_choices.iter().find(|choice| choice.0 >= start).map_or(choices, |choice| choice.1))
    }

    /// Fails the check that ends the round that was asked for.
    fn stop_at_round(&mut self) {
        if let Goal::Round(address, round) = self.goal
            && (self.machine.address(), self.machine.rounds()) == (address + 1, round)
            && let Action::Do(Instruction::Assert(condition, _)) = self.machine.statement().action
        {
            self.machine.write(crate::register(condition), Value::Number(0));
        }
    }

    fn explain(&self, stop: Stop) -> (Option<ipsmp_ir::Explanation>, Option<Culprit>) {
        let plain = match stop {
            Stop::Violation(Failure::Check(check)) => &self.machine.code().program.specification.checks[check].message,
            Stop::Undefined(behaviour) => behaviour.text(),
            Stop::InvalidAccess(fault) => fault.text(),
            _ => return (None, None),
        };
        let (names, fault) = (self.names(), self.names().fault());
        let without_values =
            || ipsmp_ir::Explanation { message: plain.to_owned(), remarks: Vec::new(), lacks_object: false };
        let culprit = fault.and_then(|it| Some((names.culprit(it)?, matches!(it, Fault::Noted(Subject::Leak, _)))));
        (Some(fault.and_then(|fault| names.explain(fault, plain)).unwrap_or_else(without_values)), culprit)
    }

    fn birthplace(&self) -> Option<Frame> {
        let (crate::memory::Origin::Allocation(address, _), _, location) = self.machine.biography?.birth? else {
            return None;
        };
        let code = self.machine.code();
        Some(Frame {
            function: code.program.functions[code.statements[address as usize].function].name.to_string(),
            location,
        })
    }

    fn names(&self) -> Names<'_, 'c> {
        Names { machine: self.machine, follower: &self.follower, block_types: self.block_types }
    }

    /// Runs the last part again. A jump that is not traced counts as one omitted step.
    fn trace_tail(&mut self, checkpoint: Checkpoint, head_fuel: i64, accelerated: u64) {
        let tail_start = self.spent - TRACED_FUEL;
        self.machine.restore(checkpoint.snapshot);
        self.follower.rewind(checkpoint.turns);
        self.spent = checkpoint.spent;
        let mut stop = if tail_start > self.spent { self.run_for(tail_start - self.spent) } else { Stop::Paused };
        let untraced = accelerated.saturating_add((self.spent - head_fuel) as u64);
        if untraced > 0 {
            self.recorder.resume(self.machine);
        }
        let head = self.recorder.steps.len();
        while stop == Stop::Paused {
            stop = self.trace_statement();
        }
        let steps = &mut self.recorder.steps;
        let dropped = (steps.len() - head).saturating_sub(KEPT_STEPS);
        let omitted = untraced.saturating_add(dropped as u64);
        if omitted > 0 && steps.len() > head {
            let marker = Step { event: Event::Omitted { steps: omitted }, ..steps[head + dropped].0 };
            steps.splice(head..head + dropped, [(marker, None)]);
        }
    }

    fn run_for(&mut self, fuel: i64) -> Stop {
        self.machine.fuel = fuel;
        let stop = loop {
            let stop = match self.goal {
                Goal::Round(..) if self.machine.fuel > 0 => {
                    self.stop_at_round();
                    let Err(stop) = self.machine.step(&mut self.follower) else { continue };
                    stop
                }
                _ => self.machine.run(&mut self.follower),
            };
            if let Err(stop) = self.decide(stop) {
                break stop;
            }
        };
        self.spent += fuel - self.machine.fuel;
        stop
    }

    /// Gives [`Stop::Paused`] if the execution goes on.
    fn trace_statement(&mut self) -> Stop {
        let (statement, depth) = (self.machine.statement(), self.machine.calls().len());
        let thread = self.machine.thread();
        self.stop_at_round();
        self.recorder.begin(self.machine);
        self.block_types.learn_from_operands(self.machine);
        if let Some(event) = self.names().event_before() {
            self.recorder.add(statement, depth, event);
        }
        let loaded = self.names().loaded_part();
        self.follower.has_chosen_contents = false;
        self.machine.fuel = 0;
        let result = self.machine.step(&mut self.follower).or_else(|stop| self.decide(stop));
        self.spent -= self.machine.fuel;
        if let Err(stop) = result {
            return stop;
        }
        if self.machine.thread() != thread {
            self.recorder.pass_turn();
            return Stop::Paused;
        }
        let (code, depth_after) = (self.machine.code(), self.machine.calls().len());
        let assigning =
            if depth_after < depth { &code.statements[self.machine.address() as usize - 1] } else { statement };
        // What a check assigns has no place in a function that has one.
        let is_own = assigning.location.file.is_some()
            || code.program.functions[assigning.function].location.file.is_none()
            || !matches!(assigning.action, Action::Do(ipsmp_ir::Instruction::Assign { .. }));
        if depth_after <= depth && is_own {
            assigning.action.targets().iter().for_each(|target| self.block_types.learn(self.machine, (*target).into()));
            if code.schedule_site.is_some()
                && let Some(read) = self.names().read_event(&statement.action, loaded)
            {
                self.recorder.add_read(statement, depth, read);
            }
            let found =
                loaded.filter(|_| self.follower.has_chosen_contents).and_then(|part| self.names().event_of(part));
            for event in found.into_iter().chain(self.names().events_after(&assigning.action)) {
                self.recorder.add(assigning, depth_after, event);
            }
        }
        self.recorder.end(self.machine, statement);
        Stop::Paused
    }

    /// Answers the machine, if the execution goes on.
    fn decide(&mut self, stop: Stop) -> Result<(), Stop> {
        match stop {
            Stop::Turn { .. } => {
                let site = self.machine.code().schedule_site.ok_or(stop)?;
                let Value::Number(choice) = self.follower.input(site, Scalar::INT) else { return Err(stop) };
                self.machine.pass_turn(choice);
            }
            Stop::Input { target, site } => {
                if self.rounds_at_choices.last().map_or(0, |last| last.0) != self.machine.rounds() {
                    self.rounds_at_choices.push((self.machine.rounds(), self.follower.choices.len()));
                }
                let value = self.follower.input(site, self.machine.code().scalar(target));
                if let Value::Number(number) = value {
                    self.intake.note(self.machine, site, number, self.follower.choices.len());
                }
                self.machine.supply(value);
            }
            Stop::Hole { is_asserted } => {
                let point = self.machine.hole_point()?;
                if is_asserted {
                    let is_goal = self.goal == Goal::Force(&point);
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
            (Stop::Hole { is_asserted: true }, Goal::Force(goal)) => return Ok(Ending::Forces(goal.clone())),
            (Stop::Undefined(_) | Stop::InvalidAccess(_), Goal::UndefinedBehaviour) => return Ok(Ending::Undefined),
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
            .map(|at| {
                // A check inside a library model has the place of the user's call.
                let function = &code.program.functions[at.function];
                let location = if code.program.is_runtime(function.location) { function.location } else { at.location };
                Frame { function: function.name.to_string(), location }
            })
            .collect()
    }
}
