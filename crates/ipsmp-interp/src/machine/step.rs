//! The whole meaning of each statement.

use ipsmp_ir::eval::integers::{in_view, normalise};
use ipsmp_ir::{
    Callee, Fresh, FunctionId, InputId, InputKind, Instruction, MemoryFault, Operand, Storage, Symbol, Terminator,
    UndefinedBehaviour, VariableId,
};

use super::Machine;
use crate::code::Action;
use crate::memory::{Byte, Environment, Origin, Part, Place};
use crate::stop::Stop;
use crate::value::{Cause, Inexactness, ObjectId, Value};

/// The bytes of bulk work that burn one unit of fuel.
const BYTES_PER_FUEL: u64 = 16;
/// A run ends where code without a model writes to a larger object, as each unknown byte costs memory.
const MOST_UNKNOWN_BYTES: u64 = 1 << 16;

impl Machine<'_> {
    /// Runs one statement.
    pub fn step(&mut self, environment: &mut dyn Environment) -> Result<(), Stop> {
        let target = match &self.statement().action {
            Action::Do(Instruction::Call { callee: Callee::Indirect(pointer), results, .. })
                if let Some((site, _)) = self.outside(*pointer) =>
            {
                self.call_outside(site, results, environment);
                return Ok(());
            }
            Action::Do(Instruction::Call { callee, arguments, results }) => {
                let function = self.callee(*callee, arguments, results)?;
                let state = &mut self.state;
                state.stack.call(self.code, &mut self.registers, &state.memory, state.address, function)?
            }
            Action::Do(instruction) => return self.execute(instruction, environment).map(|()| self.advance()),
            Action::End(terminator) => self.follow(terminator)?,
        };
        self.jump(target);
        Ok(())
    }

    fn follow(&mut self, terminator: &Terminator) -> Result<u32, Stop> {
        let target = match terminator {
            Terminator::Jump(target) => target,
            Terminator::Branch { condition, then, otherwise } => {
                if self.number(*condition)? != 0 {
                    then
                } else {
                    otherwise
                }
            }
            Terminator::Switch { value, cases, otherwise } => {
                let value = self.number(*value)?;
                let model = self.code.program.integers;
                let found = cases.iter().find(|(case, _)| normalise(model, case.value, case.width) == value);
                found.map_or(otherwise, |(_, target)| target)
            }
            Terminator::Return(_) => {
                let state = &mut self.state;
                let next = state.stack.leave(self.code, &mut self.registers, &mut state.memory, state.address);
                return next.ok_or(Stop::Finished);
            }
            Terminator::Exit(_) => return Err(Stop::Finished),
            Terminator::Halt(hazard, _) if hazard.ends_process() => return Err(Stop::Finished),
            Terminator::Halt(..) => return Err(Stop::Undefined(UndefinedBehaviour::Unreachable)),
            Terminator::Fail(failure) => return Err(Stop::Violation(*failure)),
            Terminator::Unsupported(_) => return Err(Stop::Unsupported(None)),
        };
        Ok(target.as_u32())
    }

    fn unmodelled(&self, site: InputId) -> Option<Inexactness> {
        let is_unmodelled = matches!(self.code.program.inputs[site].kind, InputKind::Unmodelled { .. });
        is_unmodelled.then_some(Inexactness { cause: Cause::Unmodelled, origin: self.state.address })
    }

    fn execute(&mut self, instruction: &Instruction, environment: &mut dyn Environment) -> Result<(), Stop> {
        match *instruction {
            Instruction::Assign { target, ref value } => {
                let value = self.evaluate(value, self.code.width(target.into()), environment)?;
                self.write(target, value);
            }
            Instruction::Input { target, site } if let Some(why) = self.unmodelled(site) => {
                self.write(target, Value::Unknown(why))
            }
            Instruction::HavocMemory { address, site } if let Some(why) = self.unmodelled(site) => {
                self.forget_contents(self.state.memory.resolved(self.read(address)), why)?;
            }
            Instruction::Input { target, site } => return Err(Stop::Input { target, site }),
            Instruction::Assume(condition, _) if self.number(condition)? == 0 => return Err(Stop::AssumptionFailed),
            Instruction::Assert(condition, failure) if self.number(condition)? == 0 => {
                return Err(Stop::Violation(failure));
            }
            Instruction::Assume(..)
            | Instruction::Assert(_, _)
            | Instruction::NotePredicate { .. }
            | Instruction::Note { .. } => {}
            Instruction::AssumeHole { .. } => return Err(Stop::Hole { is_asserted: false }),
            Instruction::AssertHole { .. } => return Err(Stop::Hole { is_asserted: true }),
            Instruction::Allocate { target, size, storage, contents, .. } => {
                let pointer = self.allocate(self.size(size)?, storage, contents, environment)?;
                self.note_birth(pointer);
                self.write(target, pointer);
            }
            Instruction::Free(address) if self.outside(address).is_some() => {}
            Instruction::Free(address) => {
                self.free(self.read(address))?;
                self.note_death(self.read(address));
            }
            Instruction::EndLifetime(address) => {
                if let Some(object) = self.read(address).object() {
                    self.state.stack.end_lifetime(object, &mut self.state.memory);
                }
            }
            Instruction::Load { target, address } => {
                let width = self.code.width(target.into());
                let place = self.locate(address, width.div_ceil(8).into(), false, environment)?;
                let value = self.state.memory.load(place, self.state.address, environment).ok_or(Stop::Symbolic)?;
                let is_torn = matches!(value, Value::Unknown(Inexactness { cause: Cause::PointerBits, .. }));
                let value = is_torn.then(|| self.load_torn(place, environment)).flatten().unwrap_or(value);
                self.write(target, self.narrowed(value, width));
            }
            Instruction::Store { address, value } => {
                let place = self.locate(address, self.code.width(value).div_ceil(8).into(), true, environment)?;
                let value = self.read(value);
                match self.part_of_pointer(value) {
                    Some(first) => self.state.memory.store_parts(place, first),
                    None => self.state.memory.store(place, value),
                }
            }
            Instruction::CopyMemory { target, source, size, .. } => {
                if let size @ 1.. = self.size(size)? {
                    let (target, source) =
                        (self.locate(target, size, true, environment)?, self.locate(source, size, false, environment)?);
                    self.state.memory.copy(target, source, environment)?;
                    self.fuel -= (size / BYTES_PER_FUEL) as i64;
                }
            }
            Instruction::FillMemory { target, byte, size } => {
                if let size @ 1.. = self.size(size)? {
                    let byte = match self.read(byte) {
                        Value::Number(number) => Byte::Plain(number as u8),
                        value if let Some(part) = self.part_of_pointer(value) => Byte::Part(part),
                        value => Byte::Part(Part { value, size: (self.code.width(byte) / 8) as u8, index: 0 }),
                    };
                    let place = self.locate(target, size, true, environment)?;
                    self.state.memory.fill(place, byte)?;
                    self.fuel -= (size / BYTES_PER_FUEL) as i64;
                }
            }
            Instruction::HavocMemory { address, site } => {
                let address = self.state.memory.resolved(self.read(address));
                let pointer = match address {
                    Value::Pointer { offset, .. } => offset as u64,
                    Value::Unknown(why) if address.may_be_address() => return Err(Stop::Inexact(why)),
                    _ => 0,
                };
                let choice = (site, environment.open(site, pointer));
                if let Some(object) = address.object().filter(|object| self.state.memory.object(*object).is_some()) {
                    // The objects beyond this one stay as they are, which is one choice of many.
                    self.state.is_exhaustive &= !self.leads_on(object);
                    environment.measure(choice, self.state.memory.object(object).map_or(0, |it| it.size));
                    self.state.memory.havoc_memory(object, choice, environment);
                }
            }
            Instruction::Thread { step, ref operands, ref results } => self.thread_step(step, operands, results)?,
            Instruction::Call { .. }
            | Instruction::AskHole { .. }
            | Instruction::Havoc { .. }
            | Instruction::NoteContents { .. } => unreachable!("not in the executable form, or run by the caller"),
        }
        Ok(())
    }

    /// Whether a live object holds a pointer, or what may be the bits of one.
    fn leads_on(&self, object: ObjectId) -> bool {
        self.state.memory.wholes(object).iter().any(|(_, value)| value.may_be_address())
    }

    /// Makes the bytes of an object unknown, so that the run can go on until it depends on them.
    fn forget_contents(&mut self, address: Value, why: Inexactness) -> Result<(), Stop> {
        let object = match address {
            Value::Number(_) | Value::Unknown(_) if !address.may_be_address() => return Ok(()),
            other => other.object().ok_or(Stop::Inexact(why))?,
        };
        let memory = &self.state.memory;
        let size = memory.object(object).map_or(0, |object| object.size);
        let Ok(place) = memory.locate(Value::Pointer { object, offset: 0 }, size, true) else { return Ok(()) };
        if size > MOST_UNKNOWN_BYTES || self.leads_on(object) {
            return Err(Stop::Inexact(why));
        }
        self.fuel -= size as i64;
        self.state.memory.fill(place, Byte::Part(Part { value: Value::Unknown(why), size: 1, index: 0 }))
    }

    /// The value of an operand that the execution depends on.
    pub(crate) fn number(&self, operand: Operand) -> Result<i128, Stop> {
        match self.read(operand) {
            Value::Number(number) => Ok(number),
            Value::Symbolic { .. } => Err(Stop::Symbolic),
            other => Err(Stop::Inexact(self.inexactness([other]))),
        }
    }

    pub(crate) fn size(&self, operand: Operand) -> Result<u64, Stop> {
        let scalar = ipsmp_ir::Scalar { width: self.code.width(operand), view: ipsmp_ir::View::Unsigned };
        let size = in_view(self.code.program.integers, self.number(operand)?, scalar);
        u64::try_from(size).map_err(|_| Stop::InvalidAccess(MemoryFault::InvalidSize))
    }

    fn locate(
        &mut self,
        address: Operand,
        size: u64,
        is_write: bool,
        environment: &mut dyn Environment,
    ) -> Result<Place, Stop> {
        self.state.memory.check_limit(0)?;
        if let Some(outside) = self.outside(address) {
            return self.locate_outside(outside, size, environment);
        }
        self.state.memory.locate(self.read(address), size, is_write)
    }

    fn narrowed(&self, value: Value, width: u32) -> Value {
        match value {
            Value::Number(number) => Value::Number(normalise(self.code.program.integers, number, width)),
            other => other,
        }
    }

    fn allocate(
        &mut self,
        size: u64,
        storage: Storage,
        fresh: Fresh,
        environment: &mut dyn Environment,
    ) -> Result<Value, Stop> {
        let state = &mut self.state;
        state.memory.check_limit(state.stack.weight())?;
        let choice = match fresh {
            Fresh::Zero => None,
            Fresh::Arbitrary(site) => Some((site, environment.open(site, 0))),
        };
        choice.into_iter().for_each(|choice| environment.measure(choice, size));
        let origin = Origin::Allocation(state.address, storage);
        // Offsets are signed, so no access reaches further.
        let object = state.memory.allocate(size.min(i64::MAX as u64), origin, choice);
        if storage.is_on_stack() {
            state.stack.objects.push(object);
        }
        self.fuel -= 8;
        Ok(Value::Pointer { object, offset: 0 })
    }

    fn free(&mut self, address: Value) -> Result<(), Stop> {
        if address == Value::Number(0) {
            return Ok(());
        }
        let place = self.state.memory.locate(address, 0, false)?;
        match self.state.memory.object(place.object).map(|object| object.origin) {
            Some(origin) if origin.storage().may_be_freed() && place.offset == 0 => {
                self.state.memory.release(place.object)
            }
            _ => return Err(Stop::InvalidAccess(MemoryFault::InvalidFree)),
        }
        Ok(())
    }

    pub(crate) fn callee(
        &self,
        callee: Callee,
        arguments: &[Operand],
        results: &[VariableId],
    ) -> Result<FunctionId, Stop> {
        match callee {
            Callee::Direct(function) => Ok(function),
            Callee::Indirect(target) => {
                self.function_at(self.state.memory.locate(self.read(target), 0, false)?.object, arguments, results)
            }
        }
    }

    /// The function that this object is, if it fits the call.
    pub fn function_at(
        &self,
        object: ObjectId,
        arguments: &[Operand],
        results: &[VariableId],
    ) -> Result<FunctionId, Stop> {
        let Some(Origin::Symbol(Symbol::Function(id))) = self.state.memory.object(object).map(|it| it.origin) else {
            return Err(Stop::Unsupported(Some("a call of something that is not a function")));
        };
        if self.code.fits(id, arguments, results) {
            Ok(id)
        } else {
            Err(Stop::Unsupported(Some("a call through a pointer to a function of another type")))
        }
    }
}
