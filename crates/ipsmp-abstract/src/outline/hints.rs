//! Guesses about variables. They bear on precision alone.

use cranelift_entity::EntitySet;
use ipsmp_ir::{
    BinaryOperator, Cast, Comparison, Expression, Function, Instruction, Operand, SourceType, Terminator, VariableId,
    View,
};

pub(super) fn unsigned(function: &Function) -> EntitySet<VariableId> {
    let mut found = EntitySet::new();
    let is_unsigned = |id: &VariableId| {
        let variable = &function.variables[*id];
        variable.name.is_some() && matches!(variable.view, View::Unsigned | View::Boolean) || variable.ty.width() == 1
    };
    found.extend(function.variables.keys().filter(is_unsigned));
    // From each use back to what it is a copy of.
    for instruction in Vec::from_iter(function.instructions()).into_iter().rev() {
        let Instruction::Assign { target, value } = instruction else { continue };
        let operands = match *value {
            Expression::Copy(value) if found.contains(*target) => [value; 2],
            Expression::Cast { cast: Cast::ZeroExtend, value } => [value; 2],
            Expression::Compare {
                comparison: Comparison::UnsignedLess | Comparison::UnsignedLessOrEqual,
                left,
                right,
            }
            | Expression::Binary {
                operator:
                    BinaryOperator::UnsignedDivide | BinaryOperator::UnsignedRemainder | BinaryOperator::UnsignedShiftRight,
                left,
                right,
                ..
            } => [left, right],
            Expression::Allows { size, .. } => [size; 2],
            _ => continue,
        };
        found.extend(
            operands.iter().filter_map(|it| it.as_variable()).filter(|it| function.variables[*it].name.is_none()),
        );
    }
    found
}

/// They are given constants or the results of calls, and are tested or returned.
pub(super) fn statuses(function: &Function) -> EntitySet<VariableId> {
    let (mut set, mut computed, mut used, mut copies) =
        (EntitySet::new(), EntitySet::new(), EntitySet::new(), Vec::new());
    for instruction in function.instructions() {
        match *instruction {
            Instruction::Assign { target, value: Expression::Copy(Operand::Constant(_)) } => _ = set.insert(target),
            Instruction::Assign { target, value: Expression::Copy(Operand::Variable(source)) }
            | Instruction::Assign { target, value: Expression::Cast { value: Operand::Variable(source), .. } } => {
                copies.push((target, source));
            }
            Instruction::Assign { value: Expression::Compare { left, right: Operand::Constant(_), .. }, .. }
            | Instruction::Assign {
                value: Expression::Compare { left: Operand::Constant(_), right: left, .. }, ..
            } => {
                used.extend(left.as_variable());
            }
            Instruction::Assign { target, value: Expression::Binary { operator, .. } } => {
                computed.extend(matches!(operator, BinaryOperator::Add | BinaryOperator::Subtract).then_some(target));
            }
            Instruction::Call { ref results, .. } => set.extend(results.first().copied()),
            // The count of `scanf`, for one.
            Instruction::Input { target, .. } if function.variables[target].ty.width() == 32 => _ = set.insert(target),
            _ => {}
        }
    }
    for block in function.blocks.values() {
        match &block.terminator {
            Terminator::Return(results) => used.extend(results.first().and_then(|it| it.as_variable())),
            other => other.for_each_operand(|operand| used.extend(operand.as_variable())),
        }
    }
    let results = function.blocks.values().filter_map(|block| match &block.terminator {
        Terminator::Return(results) => results.first()?.as_variable(),
        _ => None,
    });
    computed.extend(function.parameters.iter().copied());
    for _ in 0..3 {
        for &(target, source) in &copies {
            for flows_forward in [&mut set, &mut computed] {
                flows_forward.extend(flows_forward.contains(source).then_some(target));
            }
            used.extend(used.contains(target).then_some(source));
        }
    }
    let mut statuses = EntitySet::new();
    statuses.extend(set.iter().filter(|it| used.contains(*it) && !computed.contains(*it)));
    // One way to return gives a constant, such as null or -1, and another what it has computed.
    statuses.extend(results.filter(|it| set.contains(*it) && function.variables[*it].name.is_none()));
    statuses.extend(roving_pointers(function));
    statuses
}

/// Those that are set in several places, and so may lead to objects that have nothing in common.
fn roving_pointers(function: &Function) -> Vec<VariableId> {
    let (mut set, mut roving) = (EntitySet::new(), Vec::new());
    set.extend(function.parameters.iter().copied());
    for target in function.instructions().flat_map(Instruction::targets) {
        roving.extend((!set.insert(*target) && function.variables[*target].view == View::Pointer).then_some(*target));
    }
    roving
}

/// They are never indexed, moved beyond their value or kept. A character's address is taken for that of a buffer.
pub(super) fn single(function: &Function) -> EntitySet<VariableId> {
    let pointee = |id: VariableId| function.variables[id].pointee.as_deref();
    let (mut spread, mut passed) = (EntitySet::new(), EntitySet::new());
    for instruction in function.instructions() {
        match *instruction {
            Instruction::Assign {
                value: Expression::Offset { base: Operand::Variable(base), bytes, ref indices },
                ..
            } => {
                let size = pointee(base).and_then(SourceType::size).unwrap_or(0);
                let is_inside = u64::try_from(bytes).is_ok_and(|it| it < size)
                    && indices.iter().all(|it| it.1.unsigned_abs() < size);
                spread.extend((!is_inside).then_some(base));
            }
            Instruction::Store { value, .. } => spread.extend(value.as_variable()),
            Instruction::Assign { value: Expression::Copy(value), .. }
            | Instruction::CopyMemory { source: value, .. }
            | Instruction::FillMemory { target: value, .. } => passed.extend(value.as_variable()),
            Instruction::Call { ref arguments, .. } => {
                passed.extend(arguments.iter().filter_map(|it| it.as_variable()))
            }
            _ => {}
        }
    }
    let is_single = |id: &VariableId| match pointee(*id) {
        Some(SourceType::Record { .. }) => !spread.contains(*id),
        Some(ty) => ty.size() > Some(1) && !spread.contains(*id) && !passed.contains(*id),
        None => false,
    };
    let mut single = EntitySet::new();
    single.extend(function.parameters.iter().copied().filter(is_single));
    single
}
