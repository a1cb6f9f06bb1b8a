//! Calls and returns, on a stack of our own so that recursion may go deep.

use cranelift_entity::EntityRef;
use ipsmp_ir::{FunctionId, Instruction, Operand, Terminator, VariableId};

use super::cycles::Cycle;
use crate::code::{Action, Code, register};
use crate::memory::Memory;
use crate::stop::Stop;
use crate::value::{Address, ObjectId, Slot};

#[derive(Clone, Debug, Default)]
pub(super) struct Stack {
    pub frames: Vec<Frame>,
    /// The live registers of the recursive callers.
    pub saved: Vec<Slot>,
    /// The objects that end with their function.
    pub objects: Vec<ObjectId>,
    /// Only where the program must terminate.
    pub cycles: Vec<Cycle>,
    /// Arguments or results on their way, as a recursive call reads and writes the same registers.
    passed: Vec<Slot>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub call: Address,
    /// How many of the stack's objects belong to the callers.
    pub objects: u32,
    /// Whether the caller's registers are in `saved`.
    pub is_saved: bool,
}

impl Stack {
    /// Returns the callee's first address.
    pub fn call(
        &mut self,
        code: &Code,
        registers: &mut [Slot],
        memory: &Memory,
        call: Address,
        function: FunctionId,
    ) -> Result<Address, Stop> {
        let statement = &code.statements[call as usize];
        let Action::Do(Instruction::Call { arguments, .. }) = &statement.action else { unreachable!("not a call") };
        let is_saved = code.routines[statement.function].is_recursive;
        if is_saved {
            memory.check_limit(self.weight())?;
            self.saved.extend(code.kept_across(call).iter().map(|local| registers[local.index()]));
        }
        self.frames.push(Frame { call, objects: self.objects.len() as u32, is_saved });
        let callee = &code.routines[function];
        self.take(registers, arguments);
        self.give(registers, &callee.parameters);
        Ok(callee.blocks[0])
    }

    /// Returns the address after the call, or `None` in the entry function.
    pub fn leave(&mut self, code: &Code, registers: &mut [Slot], memory: &mut Memory, at: Address) -> Option<Address> {
        let frame = self.frames.pop()?;
        while self.cycles.pop_if(|cycle| cycle.depth > self.frames.len()).is_some() {}
        let Action::End(Terminator::Return(values)) = &code.statements[at as usize].action else {
            unreachable!("not a return")
        };
        self.take(registers, values);
        if frame.is_saved {
            let locals = code.kept_across(frame.call);
            let first = self.saved.len() - locals.len();
            for (local, value) in locals.iter().zip(&self.saved[first..]) {
                registers[local.index()] = *value;
            }
            self.saved.truncate(first);
        }
        self.give(registers, code.statements[frame.call as usize].action.targets());
        if self.objects.len() > frame.objects as usize {
            for object in self.objects.drain(frame.objects as usize..).rev() {
                memory.release(object);
            }
        }
        Some(frame.call + 1)
    }

    /// 0 in the entry function.
    pub fn innermost_call(&self) -> Address {
        self.frames.last().map_or(0, |frame| frame.call)
    }

    /// Does nothing unless it is a live object of the innermost call.
    pub fn end_lifetime(&mut self, object: ObjectId, memory: &mut Memory) {
        let first = self.frames.last().map_or(0, |frame| frame.objects as usize);
        if let Some(index) = self.objects[first..].iter().rposition(|own| *own == object) {
            memory.release(self.objects.remove(first + index));
        }
    }

    /// The locals that still matter, and that are in the file of registers, if the innermost call stands at `address`.
    pub fn live_locals<'s>(&'s self, code: &'s Code, address: Address) -> impl Iterator<Item = VariableId> {
        let callers = self.frames.iter().filter(|frame| !frame.is_saved);
        callers.flat_map(|frame| code.kept_across(frame.call)).chain(code.live_before(address)).copied()
    }

    /// In bytes.
    pub fn weight(&self) -> usize {
        size_of_val(&self.frames[..])
            + size_of_val(&self.saved[..])
            + size_of_val(&self.objects[..])
            + size_of_val(&self.cycles[..])
    }

    #[inline(always)]
    fn take(&mut self, registers: &[Slot], operands: &[Operand]) {
        self.passed.clear();
        self.passed.extend(operands.iter().map(|operand| registers[register(*operand).index()]));
    }

    #[inline(always)]
    fn give(&self, registers: &mut [Slot], targets: &[VariableId]) {
        for (target, value) in targets.iter().zip(&self.passed) {
            registers[target.index()] = *value;
        }
    }
}
