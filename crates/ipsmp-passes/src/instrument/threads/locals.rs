//! Thread-local variables. The machine and flattening know only scalars whose address is never kept. Any other becomes
//! an object that each thread makes when it starts, and such a scalar that points to it.

use std::rc::Rc;

use cranelift_entity::{EntitySet, SecondaryMap};
use ipsmp_ir::{
    Expression, Fresh, Function, GlobalId, Initial, Instruction, Location, Operand, Program, Scalar, Storage, Subject,
    Symbol, Usage, VariableId, View,
};

use crate::builder::Builder;
use crate::ghost::Ghost;
use crate::graphs::thread_starts;

pub(super) fn give_each_thread_its_own(program: &mut Program) {
    let (mut needs_object, pointer_width) = (EntitySet::new(), program.pointer_width);
    for id in program.functions.keys() {
        let mut function = program.functions[id].clone();
        settle_plain_checks(program, &mut function);
        program.functions[id] = function;
    }
    program.functions.values().for_each(|function| note_kept_addresses(program, function, &mut needs_object));
    let starts = Vec::from_iter(thread_starts(program).iter().chain([program.entry]));
    // Like any local, such an object outlives its owner unless a check could tell.
    let specification = &program.specification;
    let is_end_seen = specification.checks_accesses() || specification.has_kind(ipsmp_ir::CheckKind::Leak);
    for id in needs_object.iter() {
        let pointer = Ghost::for_each_thread(program, Scalar::new(pointer_width, View::Pointer));
        for function in program.functions.values_mut() {
            *function = Builder::map_statements(function, program.integers, |out, _, instruction| match *instruction {
                Instruction::Assign { target, .. } if addressed(instruction) == Some(id) => {
                    let own = pointer.load(out);
                    out.copy(target, own);
                }
                _ => out.emit(instruction.clone()),
            });
        }
        // What is left of the global is its initial value.
        let global = &mut program.globals[id];
        (global.is_thread_local, global.is_constant) = (false, true);
        let (source, size) =
            (Rc::new(std::mem::take(&mut global.source)), Operand::constant(global.size.into(), pointer_width));
        for &start in &starts {
            let storage = if is_end_seen && start != program.entry { Storage::Stack } else { Storage::Static };
            let function = &mut program.functions[start];
            Builder::prepend(function, (function.entry, Location::default()), |out| {
                let (target, initial) =
                    (out.temporary(pointer_width, View::Pointer), out.address_of(id, pointer_width));
                let source = source.clone();
                out.emit(Instruction::Allocate { target, size, storage, contents: Fresh::Zero, source });
                out.emit(Instruction::CopyMemory {
                    target: target.into(),
                    source: initial,
                    size,
                    forbids_overlap: false,
                });
                pointer.store(out, target.into());
            });
        }
    }
}

fn addressed(instruction: &Instruction) -> Option<GlobalId> {
    let Instruction::Assign { value: Expression::Address(Symbol::Global(global)), .. } = instruction else {
        return None;
    };
    Some(*global)
}

/// The temporaries that only ever hold the address of one thread-local global, and the globals whose address gets elsewhere.
fn plain_addresses(
    program: &Program,
    function: &Function,
) -> (SecondaryMap<VariableId, Option<GlobalId>>, Vec<GlobalId>) {
    let (mut global_at, mut others) = (SecondaryMap::<VariableId, Option<GlobalId>>::new(), Vec::new());
    let mut assignments = SecondaryMap::<VariableId, u32>::new();
    function.instructions().flat_map(Instruction::targets).for_each(|target| assignments[*target] += 1);
    for instruction in function.instructions() {
        let Some(id) = addressed(instruction).filter(|id| program.globals[*id].is_thread_local) else { continue };
        let target = instruction.targets()[0];
        if assignments[target] == 1 && function.variables[target].name.is_none() {
            global_at[target] = Some(id);
        } else {
            others.push(id);
        }
    }
    (global_at, others)
}

/// A thread's own variable is always there for it. To ask must not count as keeping its address.
fn settle_plain_checks(program: &Program, function: &mut Function) {
    let global_at = plain_addresses(program, function).0;
    let is_whole = |pointer: Operand, size: Operand| {
        let global = pointer.as_variable().and_then(|pointer| global_at[pointer]);
        global.zip(size.as_constant()).is_some_and(|(id, size)| size.value == program.globals[id].size.into())
    };
    for block in function.blocks.values_mut() {
        block.statements.retain_mut(|statement| match &mut statement.instruction {
            Instruction::Assign { value, .. } => {
                if let Expression::Allows { usage: Usage::Read | Usage::Write, pointer, size } = *value
                    && is_whole(pointer, size)
                {
                    *value = Expression::Copy(Operand::boolean(true));
                }
                true
            }
            Instruction::Note { subject: Subject::Access(Usage::Read | Usage::Write), operands } => {
                !is_whole(operands[0], operands[1])
            }
            _ => true,
        });
    }
}

/// Of thread-local globals, those that this function does more with than load and store them whole.
fn note_kept_addresses(program: &Program, function: &Function, kept: &mut EntitySet<GlobalId>) {
    let (global_at, others) = plain_addresses(program, function);
    kept.extend(others);
    for &id in global_at.values().flatten() {
        let has_numbers = matches!(&program.globals[id].initial, Initial::Scalars(scalars)
            if scalars.iter().all(|(_, it)| matches!(it, ipsmp_ir::InitialScalar::Number(number) if u64::from(number.width) == 8 * program.globals[id].size)));
        if !has_numbers {
            kept.insert(id);
        }
    }
    let global_of = |operand: Operand| global_at[operand.as_variable()?];
    for block in function.blocks.values() {
        block.terminator.for_each_operand(|operand| kept.extend(global_of(operand)));
        for statement in &block.statements {
            let (address, value) = match statement.instruction {
                Instruction::Load { target, address } => (address, target.into()),
                Instruction::Store { address, value } => (address, value),
                ref other => {
                    other.for_each_operand(|operand| kept.extend(global_of(operand)));
                    continue;
                }
            };
            let is_partial =
                |id: &GlobalId| 8 * program.globals[*id].size != u64::from(function.type_of(value).width());
            kept.extend(global_of(address).filter(is_partial).into_iter().chain(global_of(value)));
        }
    }
}
