//! Statements, as the interpreter runs them but on abstract states.

use ipsmp_interp::{Action, Address};
use ipsmp_ir::eval::integers;
use ipsmp_ir::{Callee, Fresh, Instruction, IntegerModel, MemoryFault, Operand, Terminator, VariableId, View};

use super::forest::Storage;
use super::memory::Span;
use super::runner::{Pause, Runner};
use super::state::{Frame, Value};

const VIOLATION: Pause = Pause::Alarm("a violation");

impl Runner<'_, '_> {
    /// Runs one statement, and says whether it jumped back. Every loop has a jump that does.
    pub fn step(&mut self) -> Result<bool, Pause> {
        let here = self.state.address;
        let action = &self.start.code().statements[here as usize].action;
        self.state.address = match action {
            Action::Do(Instruction::Call { callee, arguments, results }) => self.call(*callee, arguments, results)?,
            Action::Do(instruction) => self.execute(instruction).map(|()| here + 1)?,
            Action::End(Terminator::Return(values)) => return self.leave(values).map(|()| false),
            Action::End(terminator) => self.follow(terminator)?,
        };
        Ok(matches!(action, Action::End(_)) && self.state.address <= here)
    }

    fn follow(&mut self, terminator: &Terminator) -> Result<Address, Pause> {
        let target = match terminator {
            Terminator::Jump(target) => target,
            Terminator::Branch { condition, then, .. } if self.is_true(*condition)? => then,
            Terminator::Branch { otherwise, .. } => otherwise,
            Terminator::Switch { value, cases, otherwise } => {
                let (low, high) = self.range(*value)?.ok_or(Pause::Alarm("a switch on a pointer"))?;
                let number =
                    |case: &ipsmp_ir::Constant| integers::normalise(IntegerModel::Machine, case.value, case.width);
                let Some((case, target)) = cases.iter().find(|(case, _)| (low..=high).contains(&number(case))) else {
                    return Ok(otherwise.as_u32());
                };
                self.separate(*value, number(case))?;
                self.separate(*value, number(case).saturating_add(1))?;
                target
            }
            Terminator::Exit(_) | Terminator::Halt(..) => return Err(Pause::Ends),
            Terminator::Fail(_) => return Err(VIOLATION),
            Terminator::Unsupported(_) | Terminator::Return(_) => return Err(Pause::Alarm("an unsupported construct")),
        };
        Ok(target.as_u32())
    }

    fn execute(&mut self, instruction: &Instruction) -> Result<(), Pause> {
        let (target, value) = match *instruction {
            Instruction::Assign { target, ref value } => (target, self.evaluate(value, self.width(target.into()))?),
            Instruction::Input { target, .. } => {
                let scalar = self.start.code().scalar(target);
                (target, self.any_number(if scalar.view == View::Boolean { 1 } else { scalar.width }))
            }
            Instruction::Allocate { target, size, storage, contents, .. } => {
                (target, self.allocate(size, storage, contents)?)
            }
            Instruction::Load { target, address } => {
                let width = self.width(target.into());
                let span = self.locate(address, width.div_ceil(8).into(), false)?;
                (target, self.load(span, width)?)
            }
            _ => return self.perform(instruction),
        };
        self.state.registers.insert(target, value);
        Ok(())
    }

    /// An instruction without a result.
    fn perform(&mut self, instruction: &Instruction) -> Result<(), Pause> {
        match *instruction {
            Instruction::Assume(condition, _) => {
                if self.is_true(condition)? {
                    Ok(())
                } else {
                    Err(Pause::Ends)
                }
            }
            Instruction::Assert(condition, _) => {
                if self.is_true(condition)? {
                    Ok(())
                } else {
                    Err(VIOLATION)
                }
            }
            Instruction::NotePredicate { .. } | Instruction::Note { .. } => Ok(()),
            Instruction::Free(address) => match self.read(address) {
                Value::Known(0) => Ok(()),
                Value::Pointer { object, .. } if self.may_free(address) => self.release(&[object]),
                _ => Err(Pause::Faults(MemoryFault::InvalidFree)),
            },
            Instruction::EndLifetime(address) => self.end_lifetime(address),
            Instruction::Store { address, value } => {
                let span = self.locate(address, self.width(value).div_ceil(8).into(), true)?;
                let value = self.read(value);
                self.store(span, value)
            }
            Instruction::CopyMemory { size, .. } | Instruction::FillMemory { size, .. } if self.size(size)? == 0 => {
                Ok(())
            }
            Instruction::CopyMemory { target, source, size, .. } => {
                let size = self.size(size)?;
                let (target, source) = (self.locate(target, size, true)?, self.locate(source, size, false)?);
                self.copy(target, source)
            }
            Instruction::FillMemory { target, byte, size } => {
                let size = self.size(size)?;
                let span = self.locate(target, size, true)?;
                let is_zero = self.read(byte) == Value::Known(0);
                self.store(span, if is_zero { Value::Known(0) } else { Value::Anything })
            }
            Instruction::HavocMemory { .. } => Err(Pause::Alarm("unknown code that writes to memory")),
            Instruction::Thread { .. } => Err(Pause::Alarm("a thread")),
            Instruction::AssumeHole { .. } | Instruction::AssertHole { .. } => Err(Pause::Alarm("a hole")),
            Instruction::Assign { .. }
            | Instruction::Input { .. }
            | Instruction::Allocate { .. }
            | Instruction::Load { .. }
            | Instruction::Call { .. } => unreachable!("it has a result"),
            Instruction::AskHole { .. } | Instruction::Havoc { .. } | Instruction::NoteContents { .. } => {
                unreachable!("not in the executable form")
            }
        }
    }

    fn end_lifetime(&mut self, address: Operand) -> Result<(), Pause> {
        let Value::Pointer { object, .. } = self.read(address) else { return Ok(()) };
        if self.state.frames.last().is_some_and(|frame| frame.objects.contains(&object)) {
            self.release(&[object])?;
            for frame in &mut self.state.frames {
                frame.objects.retain(|own| *own != object);
            }
        }
        Ok(())
    }

    pub fn size(&mut self, operand: Operand) -> Result<u64, Pause> {
        self.exactly(operand)?.and_then(|size| size.try_into().ok()).ok_or(Pause::Alarm("a size with many values"))
    }

    fn allocate(&mut self, size: Operand, storage: ipsmp_ir::Storage, contents: Fresh) -> Result<Value, Pause> {
        let (size, is_local) = (self.size(size)?, storage.is_on_stack());
        let storage = match storage {
            ipsmp_ir::Storage::Stack | ipsmp_ir::Storage::RepeatedStack => Storage::Stack,
            ipsmp_ir::Storage::Heap => Storage::Heap,
            ipsmp_ir::Storage::Lent => Storage::Lent,
            ipsmp_ir::Storage::Static => Storage::Lasting,
        };
        let object = self.state.add_object(storage, size);
        if let Some(frame) = self.state.frames.last_mut().filter(|_| is_local) {
            frame.objects.push(object);
        }
        if matches!(contents, Fresh::Zero) && size > 0 {
            self.store(Span { object, start: 0, end: size }, Value::Known(0))?;
        }
        Ok(Value::Pointer { object, offset: 0 })
    }

    fn call(&mut self, callee: Callee, arguments: &[Operand], results: &[VariableId]) -> Result<Address, Pause> {
        let function = match callee {
            Callee::Direct(function) => Some(function),
            Callee::Indirect(pointer) => {
                let span = self.locate(pointer, 0, false)?;
                match self.state.objects[span.object].storage {
                    Storage::Static(object) => self.start.function_at(object, arguments, results).ok(),
                    _ => None,
                }
            }
        };
        let code = self.start.code();
        let function = function.ok_or(Pause::Alarm("a call of something that is no such function"))?;
        let is_open = |call: Address| code.statements[call as usize].function == function;
        if is_open(self.state.address) || self.state.frames.iter().filter_map(|frame| frame.call).any(is_open) {
            return Err(Pause::Alarm("recursion"));
        }
        self.state.frames.push(Frame { call: Some(self.state.address), objects: Vec::new() });
        self.pass(arguments, &code.routines[function].parameters);
        Ok(code.routines[function].blocks[0])
    }

    fn leave(&mut self, values: &[Operand]) -> Result<(), Pause> {
        let Some(Frame { call: Some(call), objects }) = self.state.frames.last().cloned() else {
            return Err(Pause::Ends);
        };
        self.release(&objects)?;
        self.state.frames.pop();
        self.pass(values, self.start.code().statements[call as usize].action.targets());
        self.state.address = call + 1;
        Ok(())
    }

    fn pass(&mut self, sources: &[Operand], targets: &[VariableId]) {
        let values: Vec<Value> = sources.iter().map(|source| self.read(*source)).collect();
        self.state.registers.extend(targets.iter().copied().zip(values));
    }
}
