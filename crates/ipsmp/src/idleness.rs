//! Warns of a proof about nothing, as when the file with the code under test was left out.

use ipsmp_ir::{Callee, Expression, Function, Instruction, Program, Warning};

/// `program` is in the lowered form, which holds only what the entry function leads to.
pub(crate) fn has_operations(program: &Program) -> bool {
    let is_users = |function: &Function| &*function.name != Function::START && !program.is_runtime(function.location);
    let is_operation = |instruction: &Instruction| match instruction {
        Instruction::Assign { value, .. } => {
            !matches!(value, Expression::Copy(_) | Expression::Address(_) | Expression::Compare { .. })
        }
        Instruction::Call { callee: Callee::Direct(callee), .. } => !is_users(&program.functions[*callee]),
        // These are all that a declaration, an assumption or a call of a bodiless function leaves.
        Instruction::Input { .. }
        | Instruction::Assume(..)
        | Instruction::Note { .. }
        | Instruction::Allocate { .. }
        | Instruction::EndLifetime(_)
        | Instruction::HavocMemory { .. } => false,
        _ => true,
    };
    program.functions.values().filter(|function| is_users(function)).flat_map(Function::instructions).any(is_operation)
}

/// For a program in the executable form that has no obligations.
pub(crate) fn warning(program: &Program, had_operations: bool) -> Option<Warning> {
    let has_checks = !program.specification.checks.is_empty();
    let is_idle = program.holes.is_empty() && !program.must_terminate() && !(has_checks && had_operations);
    is_idle.then_some(Warning::NothingToCheck { has_checks })
}
