//! A function ends without `return`, and its caller uses the value (C17 6.9.1p12).

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;

use cranelift_entity::EntityRef;
use ipsmp_ir::{
    BackTranslation, Callee, Comparison, Expression, Failure, Fidelity, Function, FunctionId, Instruction, Mark,
    Operand, Program, Replay, Subject, Symbol, Terminator, VariableId, View,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::pass::{CheckPass, Method};
use crate::builder::Builder;
use crate::graphs::address_taken;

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
    let taken = BTreeSet::from_iter(address_taken(program).filter(|id| strict.contains_key(id)));
    for id in program.functions.keys() {
        let (function, is_strict) = (&program.functions[id], id.index() >= originals);
        // A thread's function mostly has no result to give.
        let takes = |result: &VariableId| {
            !program.is_runtime(function.location) || function.variables[*result].view != View::Pointer
        };
        let used = used_variables(function, is_strict);
        program.functions[id] = Builder::map_statements(function, program.integers, |out, _, instruction| {
            // A result in memory is marked only if it is used.
            let is_used = |results: &[VariableId]| results.is_empty() || results.iter().any(|it| used.contains(it));
            match *instruction {
                _ if let Some(condition) = has_returned(instruction).filter(|_| is_strict) => {
                    out.emit(Instruction::Assert(condition, failure));
                }
                Instruction::Call { callee: Callee::Direct(callee), ref results, .. } if is_used(results) => {
                    out.emit(calling(*strict.get(&callee).unwrap_or(&callee), instruction));
                }
                Instruction::Call { callee: Callee::Indirect(_), ref results, .. }
                    if is_used(results) && results.iter().all(takes) =>
                {
                    let suited = taken.iter().filter(|it| suits(&program.functions[**it], function, instruction));
                    call_by_cases(out, instruction, suited.map(|it| (*it, strict[it])));
                }
                _ => out.emit(instruction.clone()),
            }
        });
    }
    BackTranslation::unchanged(Fidelity::Exact)
}

fn calling(function: FunctionId, call: &Instruction) -> Instruction {
    let mut call = call.clone();
    if let Instruction::Call { callee, .. } = &mut call {
        *callee = Callee::Direct(function);
    }
    call
}

fn suits(callee: &Function, caller: &Function, call: &Instruction) -> bool {
    let Instruction::Call { arguments, results, .. } = call else { return false };
    arguments.iter().map(|it| caller.type_of(*it)).eq(callee.parameters.iter().map(|it| callee.variables[*it].ty))
        && results.iter().map(|it| caller.variables[*it].ty).eq(callee.results.iter().map(|it| it.ty))
}

/// Where the pointer leads to the first of a pair, calls the second.
fn call_by_cases(out: &mut Builder, call: &Instruction, cases: impl Iterator<Item = (FunctionId, FunctionId)>) {
    let Instruction::Call { callee: Callee::Indirect(pointer), .. } = *call else { return };
    let (pointer, mut is_any) = (out.snapshot(pointer), Operand::boolean(false));
    for (function, stand_in) in cases {
        let address = out.compute(out.width(pointer), View::Pointer, Expression::Address(Symbol::Function(function)));
        let is_it = out.compare(Comparison::Equal, pointer, address);
        is_any = out.or(is_any, is_it);
        out.when(is_it, |out| out.emit(calling(stand_in, call)));
    }
    let is_other = out.is_zero(is_any);
    out.when(is_other, |out| out.emit(call.clone()));
}

/// Whether the function does nothing with some result of the callee but to return it.
fn returns_result_of(function: &Function, wanted: FunctionId) -> bool {
    let used = used_variables(function, false);
    function.instructions().any(|instruction| {
        matches!(instruction, Instruction::Call { callee: Callee::Direct(callee), results, .. }
            if *callee == wanted && !results.iter().any(|result| used.contains(result)))
    })
}

/// A copy uses its source only if its target is used, or is a variable of the source.
fn used_variables(function: &Function, counts_returns: bool) -> FxHashSet<VariableId> {
    let (mut pending, mut sources) = (Vec::new(), FxHashMap::<VariableId, Vec<VariableId>>::default());
    for terminator in function.blocks.values().map(|block| &block.terminator) {
        if counts_returns || !matches!(terminator, Terminator::Return(_)) {
            terminator.for_each_operand(|operand| pending.extend(operand.as_variable()));
        }
    }
    for instruction in function.instructions() {
        match instruction {
            Instruction::Assign { target, value: Expression::Copy(source) }
                if function.variables[*target].name.is_none() =>
            {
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
