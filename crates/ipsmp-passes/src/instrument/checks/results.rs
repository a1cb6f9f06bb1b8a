//! A function ends without `return`, and its caller uses the value (C17 6.9.1p12).

use std::collections::hash_map::Entry;

use cranelift_entity::EntityRef;
use ipsmp_ir::{
    BackTranslation, Callee, Expression, Failure, Fidelity, Function, FunctionId, Instruction, Mark, Operand, Program,
    Replay, Subject, Terminator, VariableId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::pass::{CheckPass, Method};

pub const CHECK: CheckPass = CheckPass {
    kind: "undefined",
    ..CheckPass::new("result", "the function ends without `return`, and its value is used", Method::Rewrite(rewrite))
};

fn has_returned(instruction: &Instruction) -> Option<Operand> {
    let Instruction::Note { subject: Subject::Mark(Mark::Result), operands } = instruction else { return None };
    Some(operands[0])
}

/// The calls that use the value get a copy of the function that asserts it to be there. `return f()` only hands the
/// value on, so it is the next caller's use that counts.
fn rewrite(program: &mut Program, failure: Failure) -> BackTranslation<'static, Replay> {
    let may_lack = |function: &Function| function.instructions().any(|it| has_returned(it).is_some());
    let mut pending: Vec<FunctionId> =
        program.functions.keys().filter(|id| may_lack(&program.functions[*id])).collect();
    if pending.is_empty() {
        return BackTranslation::unchanged(Fidelity::Exact);
    }
    let mut hand_on: FxHashMap<FunctionId, Vec<FunctionId>> = FxHashMap::default();
    for (id, function) in &program.functions {
        let used = used_variables(function, true);
        for instruction in function.instructions() {
            if let Instruction::Call { callee: Callee::Direct(callee), results, .. } = instruction
                && results.iter().any(|result| used.contains(result))
            {
                hand_on.entry(*callee).or_default().push(id);
            }
        }
    }
    let (originals, mut strict) = (program.functions.len(), FxHashMap::default());
    while let Some(id) = pending.pop() {
        if let Entry::Vacant(entry) = strict.entry(id) {
            let callers = hand_on.remove(&id).unwrap_or_default().into_iter();
            pending.extend(callers.filter(|caller| returns_result_of(&program.functions[*caller], id)));
            entry.insert(program.functions.push(program.functions[id].clone()));
        }
    }
    for (id, function) in &mut program.functions {
        let is_strict = id.index() >= originals;
        let used = used_variables(function, is_strict);
        for statement in function.blocks.values_mut().flat_map(|block| &mut block.statements) {
            if let Some(condition) = has_returned(&statement.instruction).filter(|_| is_strict) {
                statement.instruction = Instruction::Assert(condition, failure);
            } else if let Instruction::Call { callee: Callee::Direct(callee), results, .. } = &mut statement.instruction
                && results.iter().any(|result| used.contains(result))
            {
                *callee = strict.get(callee).copied().unwrap_or(*callee);
            }
        }
    }
    BackTranslation::unchanged(Fidelity::Exact)
}

/// Whether the function does nothing with some result of the callee but to return it.
fn returns_result_of(function: &Function, wanted: FunctionId) -> bool {
    let used = used_variables(function, false);
    function.instructions().any(|instruction| {
        matches!(instruction, Instruction::Call { callee: Callee::Direct(callee), results, .. }
            if *callee == wanted && !results.iter().any(|result| used.contains(result)))
    })
}

/// A copy uses its source only if its target is used.
fn used_variables(function: &Function, counts_returns: bool) -> FxHashSet<VariableId> {
    let (mut pending, mut sources) = (Vec::new(), FxHashMap::<VariableId, Vec<VariableId>>::default());
    for terminator in function.blocks.values().map(|block| &block.terminator) {
        if counts_returns || !matches!(terminator, Terminator::Return(_)) {
            terminator.for_each_operand(|operand| pending.extend(operand.as_variable()));
        }
    }
    for instruction in function.instructions() {
        match instruction {
            Instruction::Assign { target, value: Expression::Copy(source) } => {
                sources.entry(*target).or_default().extend(source.as_variable());
            }
            Instruction::Note { subject, .. } if *subject != Subject::Mark(Mark::Escape) => {}
            _ => instruction.for_each_operand(|operand| pending.extend(operand.as_variable())),
        }
    }
    let mut used = FxHashSet::default();
    while let Some(variable) = pending.pop() {
        if used.insert(variable) {
            pending.extend(sources.remove(&variable).unwrap_or_default());
        }
    }
    used
}
