//! Tells each statement that a machine runs in the terms of the source.

use ipsmp_ir::eval::integers::in_view;
use ipsmp_ir::{Event, Instruction, Operand, Scalar, Shown, SourceType, Step, Symbol, Terminator, View};

use crate::code::{Action, register};
use crate::machine::Machine;
use crate::memory::Origin;
use crate::value::{ObjectId, Value};

/// What can be told before the current statement runs.
pub(super) fn event_before(machine: &Machine) -> Option<Event> {
    let program = machine.code().program;
    let show = |operand: Operand, view: Option<View>| {
        let scalar = machine.code().scalar(register(operand));
        shown(machine, machine.read(operand), Scalar { view: view.unwrap_or(scalar.view), ..scalar }, None)
    };
    Some(match &machine.statement().action {
        Action::Do(Instruction::Call { callee, arguments, results }) => {
            let function = &program.functions[machine.callee(*callee, arguments, results).ok()?];
            let views = function.parameters.iter().map(|parameter| function.variables[*parameter].view);
            let arguments = arguments.iter().zip(views).map(|(argument, view)| show(*argument, Some(view))).collect();
            Event::Call { function: function.name.to_string(), arguments }
        }
        Action::Do(Instruction::NotePredicate { template, is_asserted, arguments }) => {
            let arguments = arguments.iter().map(|argument| show(*argument, None)).collect();
            Event::Predicate { template: *template, is_asserted: *is_asserted, arguments }
        }
        Action::Do(hole @ (Instruction::AssumeHole { .. } | Instruction::AssertHole { .. })) => Event::Hole {
            point: machine.hole_point().ok()?,
            is_asserted: matches!(hole, Instruction::AssertHole { .. }),
        },
        Action::Do(Instruction::Store { address, value }) => {
            let Value::Pointer { object, offset } = machine.read(*address) else { return None };
            let (target, view) = part_name(machine, object, offset, (machine.code().width(*value) / 8).into())?;
            Event::Assign { target, value: show(*value, view) }
        }
        Action::Do(Instruction::HavocMemory { address, site }) => {
            let Value::Pointer { object, offset } = machine.read(*address) else { return None };
            part_name(machine, object, offset, 1)?;
            Event::Input { site: *site, value: show(*address, None) }
        }
        Action::End(Terminator::Branch { condition, .. }) => {
            Event::Branch { taken: machine.read(*condition) != Value::Number(0) }
        }
        Action::End(Terminator::Switch { value, .. }) => Event::Switch { value: show(*value, None) },
        Action::End(Terminator::Return(values)) if machine.calls().len() > 0 => {
            let function = &program.functions[machine.statement().function];
            let results = values.iter().zip(&function.results).map(|(value, result)| show(*value, Some(result.view)));
            Event::Return { function: function.name.to_string(), results: results.collect() }
        }
        _ => return None,
    })
}

/// What a load reads. Contents that the environment chose are known only once read, so they are shown there.
pub(super) struct LoadedPart {
    object: ObjectId,
    offset: i64,
    target: ipsmp_ir::VariableId,
}

/// Before the current statement runs, as its target may be its address.
pub(super) fn loaded_part(machine: &Machine) -> Option<LoadedPart> {
    let Action::Do(Instruction::Load { target, address }) = machine.statement().action else { return None };
    let Value::Pointer { object, offset } = machine.read(address) else { return None };
    Some(LoadedPart { object, offset, target })
}

impl LoadedPart {
    /// After the load.
    pub fn event(&self, machine: &Machine) -> Option<Event> {
        let scalar = machine.code().scalar(self.target);
        let (name, view) = part_name(machine, self.object, self.offset, (scalar.width / 8).into())?;
        let scalar = Scalar { view: view.unwrap_or(scalar.view), ..scalar };
        Some(Event::Assign { target: name, value: shown(machine, machine.read(self.target.into()), scalar, None) })
    }
}

/// What the statement that has just run assigned. For a return, that is the call.
pub(super) fn events_after(machine: &Machine, action: &Action) -> Vec<Event> {
    let code = machine.code();
    let show = |target: ipsmp_ir::VariableId| {
        shown(machine, machine.read(target.into()), code.scalar(target), code.registers[target].pointee.as_deref())
    };
    let mut events = Vec::new();
    if let Action::Do(Instruction::Input { target, site }) = *action {
        events.push(Event::Input { site, value: show(target) });
    }
    for &target in action.targets() {
        if let Some(name) = &code.registers[target].name {
            events.push(Event::Assign { target: name.text.clone(), value: show(target) });
        }
    }
    events
}

pub(super) fn step_here(machine: &Machine, event: Event) -> Step {
    Step { location: machine.statement().location, depth: machine.calls().len() as u32, event }
}

fn shown(machine: &Machine, value: Value, scalar: Scalar, pointee: Option<&SourceType>) -> Shown {
    match value {
        Value::Number(number) => {
            Shown::Number { value: in_view(machine.code().program.integers, number, scalar), scalar }
        }
        Value::Pointer { object, offset } => Shown::Pointer(pointer_text(machine, object, offset, pointee)),
        Value::Symbolic { .. } | Value::Unknown(_) => Shown::Pointer("(a value computed from an address)".to_owned()),
    }
}

fn pointer_text(machine: &Machine, id: ObjectId, offset: i64, pointee: Option<&SourceType>) -> String {
    let Some(name) = object_name(machine, id) else { return "(a dangling pointer)".to_owned() };
    let layout = layout_of(machine, id);
    let sizes = pointee.and_then(SourceType::size).map_or(vec![1, 2, 4, 8, 16], |size| vec![size]);
    let part = sizes.into_iter().find_map(|size| layout?.scalar_at(u64::try_from(offset).ok()?, size));
    match part {
        Some((path, _)) if offset != 0 || pointee.is_some() => format!("&{name}{path}"),
        _ if offset == 0 => format!("&{name}"),
        _ => format!("(char *)&{name} + {offset}"),
    }
}

/// The scalar at this place as a C expression, with its view where that is known.
fn part_name(machine: &Machine, id: ObjectId, offset: i64, size: u64) -> Option<(String, Option<View>)> {
    let name = object_name(machine, id)?;
    let object = machine.memory().object(id)?;
    let is_named = machine.code().source_of(object.origin).is_some_and(|source| source.name.is_some());
    if !is_named && !matches!(object.origin, Origin::Heap(_)) {
        return None;
    }
    let offset = u64::try_from(offset).ok()?;
    Some(match layout_of(machine, id).and_then(|layout| layout.scalar_at(offset, size)) {
        Some((path, view)) => (format!("{name}{path}"), Some(view)),
        None if size == object.size => (name, None),
        None if offset.is_multiple_of(size) => (format!("((int{}_t *)&{name})[{}]", 8 * size, offset / size), None),
        None => (format!("*(int{}_t *)((char *)&{name} + {offset})", 8 * size), None),
    })
}

fn layout_of<'c>(machine: &Machine<'c>, id: ObjectId) -> Option<&'c SourceType> {
    machine.code().source_of(machine.memory().object(id)?.origin)?.layout.as_deref()
}

/// An object without a name gets a number that no other live object has.
fn object_name(machine: &Machine, id: ObjectId) -> Option<String> {
    let code = machine.code();
    let origin = machine.memory().object(id)?.origin;
    let number = (id.index() + 1).saturating_sub(code.initial_memory.table_size());
    Some(match (origin, code.source_of(origin).and_then(|source| source.name.as_ref())) {
        (_, Some(name)) => name.text.clone(),
        (Origin::Symbol(Symbol::Function(function)), _) => code.program.functions[function].name.to_string(),
        (Origin::Symbol(Symbol::Global(global)), _) => format!("literal_{}", global.as_u32()),
        (Origin::Heap(_), _) => format!("heap_{number}"),
        (Origin::Stack(_), _) => format!("temporary_{number}"),
    })
}
