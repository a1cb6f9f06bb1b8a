//! Moves globals into registers where no pointer to them is ever kept.

use std::collections::BTreeMap;
use std::rc::Rc;

use ipsmp_ir::eval::integers::signed;
use ipsmp_ir::{
    Expression, Initial, InputId, Instruction, Operand, SourceName, SourceType, Symbol, Type, Variable, VariableId,
    View,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Draft;
use super::register;
use crate::memory::{Environment, Origin, Place, Turn};
use crate::value::{ObjectId, Value};

/// Returns the new registers that some statement assigns.
pub(super) fn promote_scalar_globals(draft: &mut Draft) -> Vec<VariableId> {
    fix_constant_addresses(draft);
    let mut registers = FxHashMap::default();
    for place in promotable_places(draft) {
        let value = draft.memory.load(place, 0, &mut NoChoices).expect("initial values are not symbolic");
        let register = draft.add_register(variable_for(draft, place), value);
        draft.is_thread_local.extend(global_at(draft, place).is_thread_local.then_some(register));
        registers.insert((place.object, place.offset), register);
    }
    draft.is_global.extend(registers.values().copied());
    let mut assigned = Vec::new();
    for statement in draft.bodies.values_mut().flatten().flat_map(|(_, block)| &mut block.statements) {
        let promoted = |address: Operand| match draft.values[register(address).as_u32() as usize].value() {
            Value::Pointer { object, offset } => registers.get(&(object, offset as u64)).copied(),
            _ => None,
        };
        let (target, source) = match statement.instruction {
            Instruction::Load { target, address } => (Some(target), promoted(address).map(Operand::from)),
            Instruction::Store { address, value } => (promoted(address).inspect(|it| assigned.push(*it)), Some(value)),
            _ => continue,
        };
        if let (Some(target), Some(source)) = (target, source) {
            statement.instruction = Instruction::Assign { target, value: Expression::Copy(source) };
        }
    }
    assigned.sort_unstable();
    assigned.dedup();
    assigned
}

/// A temporary that only ever gets one constant address holds it from the start instead.
fn fix_constant_addresses(draft: &mut Draft) {
    let writes = draft.count_uses().1;
    let Draft { program, registers, values, is_fixed, bodies, .. } = draft;
    for (_, block) in bodies.values_mut().flatten() {
        block.statements.retain(|statement| {
            let Instruction::Assign { target, value } = &statement.instruction else { return true };
            if writes[*target] != 1 || registers[*target].name.is_some() {
                return true;
            }
            let fixed =
                |operand| Some(register(operand)).filter(|it| is_fixed.contains(*it) && registers[*it].ty.width() > 1);
            let fixed = |operand| Some(values[fixed(operand)?.as_u32() as usize].value());
            let Some(address) = constant_address(value, fixed, program.pointer_width) else { return true };
            values[target.as_u32() as usize] = address.into();
            is_fixed.insert(*target);
            false
        });
    }
}

fn constant_address(expression: &Expression, fixed: impl Fn(Operand) -> Option<Value>, width: u32) -> Option<Value> {
    let (base, bytes, indices) = match expression {
        Expression::Copy(base) => (*base, 0, &[][..]),
        Expression::Offset { base, bytes, indices } => (*base, *bytes, &indices[..]),
        _ => return None,
    };
    let Value::Pointer { object, offset } = fixed(base)? else { return None };
    let offset = indices.iter().try_fold(offset.checked_add(bytes)?, |sum, (index, scale)| match fixed(*index)? {
        Value::Number(index) => sum.checked_add(i64::try_from(index).ok()?.checked_mul(*scale)?),
        _ => None,
    })?;
    (signed(offset.into(), width) == offset.into()).then_some(Value::Pointer { object, offset })
}

/// The parts of globals that are only loaded and stored at constant addresses, without overlap.
fn promotable_places(draft: &Draft) -> Vec<Place> {
    let initial = |operand: Operand| draft.values[register(operand).as_u32() as usize].value();
    let mut excluded: FxHashSet<ObjectId> = draft.pointed_into.iter().copied().collect();
    let mut places = BTreeMap::new();
    for (_, block) in draft.bodies.values().flatten() {
        block.terminator.for_each_operand(|operand| excluded.extend(initial(operand).object()));
        for statement in &block.statements {
            let (address, value, is_write) = match statement.instruction {
                Instruction::Load { target, address } => (initial(address), target, false),
                Instruction::Store { address, value } => (initial(address), register(value), true),
                ref other => {
                    other.for_each_operand(|operand| excluded.extend(initial(operand).object()));
                    continue;
                }
            };
            excluded.extend(initial(value.into()).object());
            let width = draft.registers[value].ty.width();
            match draft.memory.locate(address, (width / 8).into(), is_write) {
                Ok(place) if width.is_multiple_of(8) => {
                    places.insert((place.object.0, place.offset, place.size), place);
                }
                _ => excluded.extend(address.object()),
            }
        }
    }
    let mut places: Vec<Place> = places.into_values().collect();
    let overlapping = places
        .windows(2)
        .filter(|pair| pair[0].object == pair[1].object && pair[0].offset + pair[0].size > pair[1].offset);
    excluded.extend(overlapping.map(|pair| pair[0].object));
    let is_defined = |place| matches!(global_at(draft, place).initial, Initial::Scalars(_));
    places.retain(|place| !excluded.contains(&place.object) && is_defined(*place));
    places
}

fn global_at<'p>(draft: &Draft<'p>, place: Place) -> &'p ipsmp_ir::Global {
    match draft.memory.object(place.object).map(|object| object.origin) {
        Some(Origin::Symbol(Symbol::Global(global))) => &draft.program.globals[global],
        _ => unreachable!("at the start only globals have bytes"),
    }
}

fn variable_for(draft: &Draft, place: Place) -> Variable {
    let source = &global_at(draft, place).source;
    let part = source.layout.as_ref().and_then(|layout| layout.scalar_at(place.offset, place.size));
    let mut variable = Variable::temporary(Type::Bits(8 * place.size as u32), View::Signed);
    if let (Some(name), Some((path, view))) = (&source.name, part) {
        variable.name = Some(Rc::new(SourceName { text: format!("{}{path}", name.text), ..name.clone() }));
        variable.view = view;
    }
    let is_pointer = |part: &SourceType| matches!(*part, SourceType::Pointer { size, .. } if size == place.size);
    if let Some((_, SourceType::Pointer { target, .. })) =
        source.layout.as_ref().and_then(|it| it.part_at(place.offset, &is_pointer))
    {
        variable.pointee = target.clone();
    }
    variable
}

struct NoChoices;

impl Environment for NoChoices {
    fn open(&mut self, _site: InputId, _pointer: u64) -> u32 {
        0
    }

    fn choose(&mut self, _choice: Turn, _offset: u64, _size: u64) -> Value {
        Value::Number(0)
    }
}
