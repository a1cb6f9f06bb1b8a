//! The steps of an execution as they are traced, and what each depends on.

use ipsmp_ir::{Event, Frame, Instruction, Step, Terminator};

use super::slice::{Dependences, Node};
use crate::code::{Action, Statement};
use crate::machine::Machine;
use crate::value::ObjectId;

#[derive(Default)]
pub(super) struct Recorder {
    /// Each with the statement behind it.
    pub steps: Vec<(Step, Option<Node>)>,
    pub dependences: Dependences,
    /// The uses of holes, which the steps of a chain of executions depend on.
    holes: Vec<Node>,
    last: Option<Node>,
    thread: u32,
    /// The latest read, while no step shows that the thread has got so far.
    unshown_read: Option<(Step, Option<Node>)>,
    /// A block whose loss ends the trace.
    leaked: Option<ObjectId>,
    has_been_lost: bool,
    /// Unless that was in a part that is not traced.
    pub place_of_loss: Option<Frame>,
}

impl Recorder {
    pub fn until_loss_of(leaked: Option<ObjectId>) -> Self {
        Self { leaked, ..Self::default() }
    }

    /// Before the machine's current statement runs.
    pub fn begin(&mut self, machine: &Machine) {
        self.thread = machine.thread();
        if !self.has_been_lost {
            self.last = Some(self.dependences.record(machine));
        }
    }

    /// Of the statement that has begun.
    pub fn add(&mut self, statement: &Statement, depth: usize, event: Event) {
        if !self.has_been_lost {
            self.holes.extend(self.last.filter(|_| matches!(event, Event::Hole { .. })));
            if !matches!(event, Event::Branch { .. }) {
                self.unshown_read = None;
            }
            self.steps.push((self.step(statement, depth, event), self.last));
        }
    }

    /// Like [`Self::add`], but it is shown only if another thread runs next. Otherwise the later steps imply it.
    pub fn add_read(&mut self, statement: &Statement, depth: usize, event: Event) {
        self.unshown_read = Some((self.step(statement, depth, event), self.last));
    }

    pub fn pass_turn(&mut self) {
        self.steps.extend(self.unshown_read.take().filter(|_| !self.has_been_lost));
        self.dependences.skip();
    }

    fn step(&self, statement: &Statement, depth: usize, event: Event) -> Step {
        Step { location: statement.location, depth: depth as u32, thread: self.thread, event, is_relevant: true }
    }

    /// After it has run.
    pub fn end(&mut self, machine: &Machine, statement: &Statement) {
        if let (Action::Do(Instruction::Allocate { target, .. }), Some(node)) = (&statement.action, self.last)
            && let Some(new) = machine.read((*target).into()).object()
        {
            self.dependences.record_object(new, node);
        }
        let may_lose = match &statement.action {
            Action::Do(Instruction::Assign { target, .. }) => machine.code().registers[*target].name.is_some(),
            Action::Do(Instruction::Assert(..) | Instruction::Assume(..) | Instruction::Note { .. }) => false,
            Action::Do(_) => true,
            Action::End(end) => matches!(end, Terminator::Return(_)),
        };
        if may_lose && !self.has_been_lost && self.is_lost(machine) {
            let function = machine.code().program.functions[statement.function].name.to_string();
            self.has_been_lost = true;
            self.place_of_loss = Some(Frame { function, location: machine.shown_location(statement.location) });
        }
    }

    /// The machine has run on without a trace.
    pub fn resume(&mut self, machine: &Machine) {
        self.unshown_read = None;
        self.dependences.skip();
        if !self.has_been_lost && self.is_lost(machine) {
            self.has_been_lost = true;
        }
    }

    /// A variable holds the block until it is assigned or its function returns, whether or not it is read again.
    fn is_lost(&self, machine: &Machine) -> bool {
        let Some(block) = self.leaked.filter(|block| machine.memory().object(*block).is_some()) else { return false };
        let code = machine.code();
        let routines =
            machine.calls().chain([machine.address()]).map(|at| &code.routines[code.statements[at as usize].function]);
        let locals = routines.flat_map(|routine| routine.locals.clone()).map(ipsmp_ir::VariableId::from_u32);
        let named = locals.filter(|local| code.registers[*local].name.is_some());
        machine.lost_blocks(named.map(|local| machine.read(local.into()))).is_ok_and(|lost| lost.contains(&block))
    }

    /// Where an execution never ends, each step may be what keeps it going.
    pub fn finish(self, is_endless: bool) -> Vec<Step> {
        let life = self.leaked.and_then(|block| self.dependences.life_of(block));
        let is_needed = self.dependences.slice(self.holes.into_iter().chain(self.last).chain(life).collect());
        let marked = |(step, node): (Step, Option<Node>)| Step {
            is_relevant: is_endless || node.is_none_or(|it| is_needed[it]),
            ..step
        };
        self.steps.into_iter().map(marked).collect()
    }
}
