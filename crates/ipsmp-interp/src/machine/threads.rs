//! Threads. All share the one file of registers, so a thread that waits for its turn keeps its live ones aside.

use std::rc::Rc;

use cranelift_entity::EntityRef;
use ipsmp_ir::{FunctionId, MAIN_THREAD, Operand, ThreadStep, UndefinedBehaviour, Usage, VariableId};

use super::Machine;
use super::stack::Stack;
use crate::code::Code;
use crate::stop::Stop;
use crate::value::{Address, ObjectId, Slot, Value};

#[derive(Clone, Debug)]
pub(super) struct Threads {
    /// The number of the one that runs, or that ran last.
    pub current: u32,
    /// All but the one that runs, in the order of their numbers.
    pub others: Vec<(u32, Thread)>,
}

#[derive(Clone, Debug)]
pub(super) enum Thread {
    /// With whether it has found that it cannot go on, and nothing has changed since.
    Parked(Rc<Parked>, bool),
    /// With the values that it left, and whether it has been joined.
    Ended(Rc<[Value]>, bool),
}

#[derive(Clone, Debug)]
pub(super) struct Parked {
    pub address: Address,
    pub stack: Stack,
    /// Of [`own_registers`].
    pub values: Vec<Slot>,
    pub open: Option<OpenAccess>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct OpenAccess {
    pub usage: Usage,
    pub object: ObjectId,
    pub offset: i64,
    pub size: u64,
}

impl Default for Threads {
    fn default() -> Self {
        Self { current: MAIN_THREAD, others: Vec::new() }
    }
}

impl Threads {
    pub fn parked(&self) -> impl Iterator<Item = (u32, &Parked)> {
        self.others.iter().filter_map(|(number, thread)| match thread {
            Thread::Parked(parked, _) => Some((*number, &**parked)),
            Thread::Ended(..) => None,
        })
    }

    /// All that the other threads hold.
    pub fn values(&self) -> impl Iterator<Item = Value> {
        let held = self.parked().flat_map(|(_, it)| it.values.iter().chain(&it.stack.saved)).map(Slot::value);
        let left =
            self.others.iter().filter_map(|it| if let Thread::Ended(left, false) = &it.1 { Some(left) } else { None });
        held.chain(left.flat_map(|values| values.iter().copied()))
    }

    fn find(&self, number: i128) -> Result<usize, usize> {
        self.others.binary_search_by_key(&number, |other| other.0.into())
    }

    fn insert(&mut self, number: u32, thread: Thread) {
        let (Ok(place) | Err(place)) = self.find(number.into());
        self.others.insert(place, (number, thread));
    }
}

fn own_registers<'s>(code: &'s Code, stack: &'s Stack, address: Address) -> impl Iterator<Item = VariableId> {
    code.thread_registers.iter().copied().chain(stack.live_locals(code, address))
}

impl Machine<'_> {
    /// The number of the thread that runs.
    pub fn thread(&self) -> u32 {
        self.state.threads.current
    }

    /// After [`Stop::Turn`], the threads that may go on.
    pub fn runnable(&self) -> impl Iterator<Item = u32> {
        self.state.threads.others.iter().filter(|it| matches!(it.1, Thread::Parked(_, false))).map(|it| it.0)
    }

    /// Answers [`Stop::Turn`]. Any number will do: 0 means the same thread if it can go on, and one that is no
    /// such thread stands for some other.
    pub fn pass_turn(&mut self, choice: i128) {
        let threads = &self.state.threads;
        let wanted = if choice == 0 { threads.current.into() } else { choice };
        let number = self.runnable().find(|number| wanted == (*number).into()).or_else(|| {
            let place = if choice == 0 { 0 } else { choice.rem_euclid(self.runnable().count() as i128) };
            self.runnable().nth(place as usize)
        });
        let threads = &mut self.state.threads;
        let place = number.and_then(|number| threads.find(number.into()).ok()).expect("some thread can go on");
        let (number, Thread::Parked(parked, _)) = threads.others.remove(place) else { unreachable!("it is parked") };
        let Parked { address, stack, values, .. } = Rc::unwrap_or_clone(parked);
        for (register, value) in own_registers(self.code, &stack, address).zip(values) {
            self.registers[register.index()] = value;
        }
        (threads.current, self.state.stack, self.state.address) = (number, stack, address);
        self.fuel -= 1;
    }

    /// A thread whose open access conflicts with this one, the address after its yield, and that access.
    pub(crate) fn rival_of(&self, usage: Usage, operands: &[Operand]) -> Option<(u32, Address, OpenAccess)> {
        let own = self.open_access(usage, operands)?;
        let range = |it: &OpenAccess| i128::from(it.offset)..i128::from(it.offset) + i128::from(it.size);
        let conflicts = |other: &OpenAccess| {
            let (one, two) = (range(&own), range(other));
            own.object == other.object
                && one.start.max(two.start) < one.end.min(two.end)
                && (usage != Usage::Read || other.usage != Usage::Read)
        };
        self.state.threads.parked().find_map(|(number, it)| Some((number, it.address, it.open.filter(conflicts)?)))
    }

    /// The calls that a waiting thread is in, innermost first.
    pub(crate) fn calls_of(&self, thread: u32) -> impl Iterator<Item = Address> {
        let parked = self.state.threads.parked().filter(move |it| it.0 == thread);
        parked.flat_map(|it| it.1.stack.frames.iter().rev().map(|frame| frame.call))
    }

    pub(super) fn thread_step(
        &mut self,
        step: ThreadStep,
        operands: &[Operand],
        results: &[VariableId],
    ) -> Result<(), Stop> {
        let (here, never_made) = (self.state.address, Stop::Undefined(UndefinedBehaviour::NoSuchThread));
        match step {
            ThreadStep::Spawn(start) => self.spawn(start, operands)?,
            ThreadStep::Yield(usage) => {
                self.require_concrete(operands)?;
                self.park(here + 1, usage.and_then(|usage| self.open_access(usage, operands)), false);
                return Err(self.offer_turn(false));
            }
            ThreadStep::Wait => {
                self.park(here + 1, None, true);
                return Err(self.offer_turn(true));
            }
            ThreadStep::Join | ThreadStep::ResultOf => {
                let place = self.state.threads.find(self.number(operands[0])?).map_err(|_| never_made)?;
                match &mut self.state.threads.others[place].1 {
                    Thread::Ended(left, is_joined) => {
                        *is_joined = true;
                        let left = left.clone();
                        for (position, result) in results.iter().enumerate() {
                            self.write(*result, left.get(position).copied().unwrap_or(Value::Number(0)));
                        }
                    }
                    Thread::Parked(..) => {
                        self.park(here, None, true);
                        return Err(self.offer_turn(true));
                    }
                }
            }
            ThreadStep::End => {
                let left = operands[1..].iter().map(|operand| self.read(*operand)).collect();
                let state = &mut self.state;
                for object in std::mem::take(&mut state.stack).objects {
                    state.memory.release(object);
                }
                state.threads.insert(state.threads.current, Thread::Ended(left, false));
                return Err(self.offer_turn(false));
            }
            ThreadStep::IsOrdered(usage) => {
                self.require_concrete(operands)?;
                self.write(results[0], Value::Number(self.rival_of(usage, operands).is_none().into()));
            }
            ThreadStep::Mark(_) => unreachable!("not in the executable form"),
        }
        Ok(())
    }

    fn spawn(&mut self, start: FunctionId, arguments: &[Operand]) -> Result<(), Stop> {
        let (code, number) = (self.code, self.number(arguments[0])? as u32);
        let (routine, stack) = (&code.routines[start], Stack::default());
        let value = |register: VariableId| match routine.parameters.iter().position(|it| *it == register) {
            Some(index) => self.read(arguments[index]).into(),
            None => code.initial_registers[register.index()],
        };
        let values = own_registers(code, &stack, routine.blocks[0]).map(value).collect();
        let parked = Parked { address: routine.blocks[0], stack, values, open: None };
        self.state.threads.insert(number, Thread::Parked(Rc::new(parked), false));
        Ok(())
    }

    fn park(&mut self, address: Address, open: Option<OpenAccess>, is_blocked: bool) {
        let stack = std::mem::take(&mut self.state.stack);
        let values = own_registers(self.code, &stack, address).map(|it| self.registers[it.index()]).collect();
        let threads = &mut self.state.threads;
        threads.insert(threads.current, Thread::Parked(Rc::new(Parked { address, stack, values, open }), is_blocked));
    }

    /// Where no thread can go on, the program hangs, and nothing more can happen.
    fn offer_turn(&mut self, is_waiting: bool) -> Stop {
        for (_, thread) in self.state.threads.others.iter_mut().filter(|_| !is_waiting) {
            if let Thread::Parked(_, is_blocked) = thread {
                *is_blocked = false;
            }
        }
        self.fuel -= self.state.threads.others.len() as i64 / 8;
        if self.runnable().next().is_some() { Stop::Turn { is_waiting } } else { Stop::Finished }
    }

    fn require_concrete(&self, operands: &[Operand]) -> Result<(), Stop> {
        let is_symbolic = |operand: &Operand| matches!(self.read(*operand), Value::Symbolic { .. });
        if operands.iter().any(is_symbolic) { Err(Stop::Symbolic) } else { Ok(()) }
    }

    fn open_access(&self, usage: Usage, operands: &[Operand]) -> Option<OpenAccess> {
        let Value::Pointer { object, offset } = self.state.memory.resolved(self.read(operands[0])) else { return None };
        Some(OpenAccess { usage, object, offset, size: self.size(operands[1]).ok()? })
    }
}
