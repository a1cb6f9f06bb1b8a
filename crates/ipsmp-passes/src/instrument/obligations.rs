//! The assertions of the executable form, one by one.

use std::collections::{BTreeMap, BTreeSet};

use ipsmp_ir::{FunctionId, Grounds, Instruction, Obligation, Program, Terminator};

/// Each with a function that holds it. For a check that belongs to a call, that is the caller.
pub fn obligations(program: &Program) -> BTreeMap<Obligation, FunctionId> {
    let mut callers = BTreeMap::new();
    for (id, function) in &program.functions {
        let statements = function.blocks.values().flat_map(|block| &block.statements);
        for call in statements.filter(|statement| matches!(statement.instruction, Instruction::Call { .. })) {
            callers.entry(call.location).or_insert(id);
        }
    }
    let mut obligations = BTreeMap::new();
    for id in crate::graphs::reachable_functions(program) {
        for obligation in program.functions[id].obligations() {
            let Obligation::Failure(location, _) = obligation else { continue };
            obligations.insert(obligation, callers.get(&location).copied().unwrap_or(id));
        }
    }
    obligations
}

/// The program then has the executions of every solution, and no holes.
pub fn with_true_holes(program: &mut Program) {
    use Instruction::*;
    (program.holes, program.templates) = Default::default();
    for block in program.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
        block
            .statements
            .retain(|it| !matches!(it.instruction, AssumeHole { .. } | AssertHole { .. } | NotePredicate { .. }));
    }
}

/// The program in which an execution ends quietly where it fails any other obligation than these.
pub fn with_only(program: &Program, kept: &BTreeSet<Obligation>) -> Program {
    let mut program = program.clone();
    for block in program.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
        for statement in &mut block.statements {
            if let Instruction::Assert(condition, failure) = statement.instruction
                && !kept.contains(&Obligation::Failure(statement.location, failure))
            {
                statement.instruction = Instruction::Assume(condition, Grounds::Covered);
            }
        }
        if matches!(block.terminator, Terminator::Fail(failure) if !kept.contains(&Obligation::Failure(block.location, failure)))
        {
            block.terminator = Terminator::Exit(Grounds::Covered);
        }
    }
    program
}
