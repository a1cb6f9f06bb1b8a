//! A machine's state as bytes, so that a search can tell where it has been before.

use cranelift_entity::EntityRef;
use ipsmp_ir::VariableId;
use rustc_hash::FxHashMap;

use super::Machine;
use super::stack::Stack;
use super::threads::Thread;
use crate::value::{Address, ObjectId, Slot, Value};

impl Machine<'_> {
    /// Appends bytes that are equal only for states with the same future. They leave out dead
    /// registers, unreachable objects and the order of allocation. `symbolic` appends what a handle
    /// stands for. The result is false if some object is too large for this.
    pub fn serialise(&self, output: &mut Vec<u8>, symbolic: &mut dyn FnMut(u32, &mut Vec<u8>)) -> bool {
        let (state, mut writer) = (&self.state, Writer::new(self, output, symbolic));
        // A search must not take an endless execution for one that has been covered.
        writer.output.extend(state.rounds.to_le_bytes());
        writer.registers(&self.code.global_registers);
        let has_turn = state.threads.others.iter().all(|other| other.0 != state.threads.current);
        writer.count(if has_turn { state.threads.current as usize } else { 0 });
        if has_turn {
            let live = state.stack.live_locals(self.code, state.address).map(|live| &self.registers[live.index()]);
            writer.calls(state.address, &state.stack, live);
        }
        writer.count(state.threads.others.len());
        for (number, thread) in &state.threads.others {
            writer.count(*number as usize);
            writer.thread(thread);
        }
        writer.finish()
    }

    /// The same for the future of the innermost call, where a symbolic value is known by its handle.
    pub(super) fn serialise_innermost_call(&self, output: &mut Vec<u8>) -> bool {
        let symbolic = &mut |handle: u32, output: &mut Vec<u8>| output.extend(handle.to_le_bytes());
        let mut writer = Writer::new(self, output, symbolic);
        writer.registers(&self.code.global_registers);
        writer.registers(self.code.live_before(self.state.address));
        writer.finish()
    }
}

struct Writer<'w> {
    machine: &'w Machine<'w>,
    output: &'w mut Vec<u8>,
    symbolic: &'w mut dyn FnMut(u32, &mut Vec<u8>),
    /// The objects whose contents are still to be written.
    pending: Vec<ObjectId>,
    /// Globals and functions keep their own numbers, below `symbols`; the rest count up from there.
    numbers: FxHashMap<ObjectId, usize>,
    symbols: usize,
}

impl<'w> Writer<'w> {
    fn new(machine: &'w Machine<'w>, output: &'w mut Vec<u8>, symbolic: &'w mut dyn FnMut(u32, &mut Vec<u8>)) -> Self {
        let (memory, initial) = (&machine.state.memory, &machine.code.initial_memory);
        let (pending, symbols) = (memory.changed_since(initial).collect(), initial.table_size());
        let mut writer = Self { machine, output, symbolic, pending, numbers: FxHashMap::default(), symbols };
        writer.output.extend(memory.heap_history());
        // A block that is lost is not written, but a check can tell that it is there.
        writer.count(if machine.code.asks_about_heap { memory.heap_blocks() } else { 0 });
        writer.count(writer.pending.len());
        for global in writer.pending.clone() {
            writer.object(global);
        }
        writer
    }

    /// Appends the contents of the objects that were met.
    fn finish(mut self) -> bool {
        while let Some(object) = self.pending.pop() {
            let Some(parts) = self.machine.state.memory.serialise(object, self.output) else { return false };
            let alignment = self.machine.alignment_of(object).map_or(0, |it| 1 + it.trailing_zeros() as u8);
            self.output.extend([alignment, self.machine.allocator_of(object).map_or(0, |it| 1 + it as u8)]);
            for part in parts {
                self.output.extend([part.size, part.index]);
                self.value(part.value);
            }
        }
        true
    }

    fn registers(&mut self, registers: &[VariableId]) {
        for register in registers {
            self.value(self.machine.read((*register).into()));
        }
    }

    fn calls<'s>(&mut self, address: Address, stack: &'s Stack, live: impl Iterator<Item = &'s Slot>) {
        self.count(address as usize);
        self.count(stack.frames.len());
        for frame in &stack.frames {
            self.count(frame.call as usize);
            self.count(frame.objects as usize);
        }
        self.count(stack.objects.len());
        for object in &stack.objects {
            self.object(*object);
        }
        for slot in live.chain(&stack.saved) {
            self.value(slot.value());
        }
    }

    fn thread(&mut self, thread: &Thread) {
        match thread {
            Thread::Ended(left, is_joined) => {
                self.output.extend([0, (*is_joined).into()]);
                self.count(left.len());
                for value in left.iter() {
                    self.value(*value);
                }
            }
            Thread::Parked(parked, is_blocked) => {
                self.output.extend([1 + u8::from(*is_blocked), parked.open.is_some().into()]);
                self.calls(parked.address, &parked.stack, parked.values.iter());
                if let Some(open) = parked.open {
                    self.value(Value::Pointer { object: open.object, offset: open.offset });
                    self.output.extend(open.size.to_le_bytes());
                }
            }
        }
    }

    fn value(&mut self, value: Value) {
        if let Some(part) = self.machine.part_of_pointer(value) {
            self.output.extend([6, part.size, part.index]);
            return self.value(part.value);
        }
        let kind = match value {
            Value::Number(number) if i32::try_from(number).is_ok() => 0,
            Value::Number(_) => 1,
            Value::Pointer { .. } => 2,
            Value::Symbolic { object, .. } => 3 + u8::from(object.is_some()),
            Value::Unknown(_) => 5,
        };
        self.output.push(kind);
        if let Some(object) = value.object() {
            self.object(object);
        }
        match value {
            Value::Number(number) if kind == 0 => self.output.extend((number as i32).to_le_bytes()),
            Value::Number(number) => self.output.extend(number.to_le_bytes()),
            Value::Pointer { offset, .. } => self.output.extend(offset.to_le_bytes()),
            Value::Symbolic { handle, .. } => (self.symbolic)(handle, self.output),
            Value::Unknown(why) => self.output.push(why.cause as u8),
        }
    }

    fn object(&mut self, object: ObjectId) {
        let next = self.symbols + self.numbers.len();
        let number =
            if object.index() < self.symbols { object.index() } else { *self.numbers.entry(object).or_insert(next) };
        if number == next {
            self.pending.push(object);
        }
        self.count(number);
    }

    fn count(&mut self, count: usize) {
        self.output.extend((count as u32).to_le_bytes());
    }
}
