//! Tells each statement that a machine runs in the terms of the source.

use ipsmp_ir::{
    Event, Expression, Instruction, Operand, Role, Scalar, Shown, SourceName, SourceType, Terminator, ThreadStep,
    Variable, VariableId,
};

use super::names::{Names, as_in_source};
use crate::code::{Action, register};
use crate::value::{ObjectId, Value};

/// What a load reads. Contents that the environment chose are known only once read, so they are shown there.
#[derive(Clone, Copy)]
pub(super) struct LoadedPart {
    object: ObjectId,
    offset: i64,
    target: VariableId,
}

impl Names<'_, '_> {
    /// What can be told before the current statement runs.
    pub fn event_before(self) -> Option<Event> {
        let (machine, program) = (self.machine, self.machine.code().program);
        Some(match &machine.statement().action {
            Action::Do(Instruction::Call { callee, arguments, results }) => {
                let function = &program.functions[machine.callee(*callee, arguments, results).ok()?];
                let parameters = function.parameters.iter().map(|parameter| &function.variables[*parameter]);
                let is_users = |it: &Variable| it.name.as_ref().is_none_or(|it| !it.text.starts_with(SourceName::OURS));
                let arguments = arguments.iter().zip(parameters).filter(|(_, like)| is_users(like)).enumerate().map(
                    |(index, (value, like))| match index > 0 && self.are_variable_arguments(*value, like) {
                        true => Shown::Pointer("...".to_owned()),
                        false => self.shown_like(*value, like),
                    },
                );
                Event::Call { function: function.name.to_string(), arguments: arguments.collect() }
            }
            Action::Do(Instruction::NotePredicate { template, is_asserted, arguments }) => {
                let arguments = arguments.iter().map(|argument| self.operand(*argument)).collect();
                Event::Predicate { template: *template, is_asserted: *is_asserted, arguments }
            }
            Action::Do(hole @ (Instruction::AssumeHole { .. } | Instruction::AssertHole { .. })) => Event::Hole {
                point: machine.hole_point().ok()?,
                is_asserted: matches!(hole, Instruction::AssertHole { .. }),
            },
            Action::Do(
                Instruction::Store { address, .. }
                | Instruction::HavocMemory { address, .. }
                | Instruction::Free(address),
            ) if self.leads_to_shadows(*address) => return None,
            Action::Do(Instruction::Store { address, value }) => {
                let Value::Pointer { object, offset } = machine.read(*address) else { return None };
                self.assignment(object, offset, *value)?
            }
            Action::Do(Instruction::HavocMemory { address, site }) => {
                let Value::Pointer { object, offset } = machine.read(*address) else { return None };
                self.part(object, offset, 1)?;
                Event::Input { site: *site, value: self.operand(*address) }
            }
            Action::Do(Instruction::Free(address)) if machine.read(*address).object().is_some() => Event::Free {
                pointer: self.shown(machine.read(*address), machine.code().scalar(register(*address)), None),
            },
            Action::End(Terminator::Branch { condition, .. }) => {
                Event::Branch { taken: machine.read(*condition) != Value::Number(0) }
            }
            Action::Do(Instruction::Thread { step: ThreadStep::Spawn(_), operands, .. }) => {
                Event::Spawn { thread: machine.number(operands[0]).ok()? as u32 }
            }
            Action::End(Terminator::Switch { value, .. }) => Event::Switch { value: self.operand(*value) },
            Action::End(Terminator::Return(values)) if machine.calls().len() > 0 => {
                let function = &program.functions[machine.statement().function];
                let results = values.iter().zip(&function.results).map(|(value, like)| self.shown_like(*value, like));
                Event::Return { function: function.name.to_string(), results: results.collect() }
            }
            _ => return None,
        })
    }

    /// Before the current statement runs, as its target may be its address.
    pub fn loaded_part(self) -> Option<LoadedPart> {
        let Action::Do(Instruction::Load { target, address }) = self.machine.statement().action else { return None };
        let Value::Pointer { object, offset } = self.machine.read(address) else { return None };
        (!self.leads_to_shadows(address)).then_some(LoadedPart { object, offset, target })
    }

    /// The twin of a block would pass for a block of the program.
    fn leads_to_shadows(self, address: Operand) -> bool {
        self.machine.code().registers[register(address)].role == Role::Shadow
    }

    /// The front end passes them in a local of the caller, through a parameter of its own.
    fn are_variable_arguments(self, value: Operand, parameter: &Variable) -> bool {
        let origin = self.machine.read(value).object().and_then(|object| self.origin(object));
        parameter.name.is_none() && origin.is_some_and(|origin| self.is_unnamed_local(origin))
    }

    /// After the load.
    pub fn event_of(self, part: LoadedPart) -> Option<Event> {
        self.assignment(part.object, part.offset, part.target.into())
    }

    /// What the statement that has just run has read from a named part of memory.
    pub fn read_event(self, action: &Action, loaded: Option<LoadedPart>) -> Option<Event> {
        if let Some(Event::Assign { target, value }) = loaded.and_then(|part| self.event_of(part)) {
            return Some(Event::Read { source: target, value });
        }
        // A global whose address is never kept lies in a register.
        let Action::Do(Instruction::Assign { value: Expression::Copy(global), .. }) = *action else { return None };
        let code = self.machine.code();
        code.global_registers.binary_search(&register(global)).ok()?;
        let source = as_in_source(code.registers[register(global)].name.as_ref()?);
        Some(Event::Read { source, value: self.operand(global) })
    }

    /// What the statement that has just run assigned. For a return, that is the call.
    pub fn events_after(self, action: &Action) -> Vec<Event> {
        let mut events = Vec::new();
        if let Action::Do(Instruction::Input { target, site }) = *action {
            events.push(Event::Input { site, value: self.operand(target.into()) });
        }
        for &target in action.targets() {
            if let Some(name) = &self.machine.code().registers[target].name {
                events.push(Event::Assign { target: as_in_source(name), value: self.operand(target.into()) });
            }
        }
        events
    }

    fn assignment(self, object: ObjectId, offset: i64, value: Operand) -> Option<Event> {
        let scalar = self.machine.code().scalar(register(value));
        let (target, part) = self.part(object, offset, (scalar.width / 8).into())?;
        let (view, pointee) = match part {
            Some(SourceType::Scalar { view, .. }) => (*view, None),
            Some(SourceType::Pointer { target, .. }) => (ipsmp_ir::View::Pointer, target.as_deref()),
            _ => (scalar.view, None),
        };
        Some(Event::Assign { target, value: self.shown(self.machine.read(value), Scalar { view, ..scalar }, pointee) })
    }

    pub fn operand(self, value: Operand) -> Shown {
        self.shown_like(value, &self.machine.code().registers[register(value)])
    }

    fn shown_like(self, value: Operand, like: &Variable) -> Shown {
        let own = &self.machine.code().registers[register(value)];
        let pointee = like.pointee.as_deref().or(own.pointee.as_deref());
        self.shown(self.machine.read(value), Scalar { width: own.ty.width(), view: like.view }, pointee)
    }
}
