//! A function ends without `return`, and its caller uses the value (C17 6.9.1p12).

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::EntityRef;
use ipsmp_ir::{
    BackTranslation, BlockId, Callee, CheckKind, Comparison, Expression, Failure, Fidelity, Function, FunctionId,
    Instruction, Mark, Operand, Program, Replay, Subject, Symbol, Terminator, VariableId, View,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::closure;
use super::pass::{CheckPass, Method};
use crate::builder::Builder;
use crate::graphs::address_taken;

pub const CHECK: CheckPass = CheckPass {
    name: "result",
    ..CheckPass::new(
        CheckKind::Undefined,
        "the function ends without `return`, and its value is used",
        Method::Rewrite(rewrite),
    )
};

fn has_returned(instruction: &Instruction) -> Option<Operand> {
    let Instruction::Note { subject: Subject::Mark(Mark::Result), operands } = instruction else { return None };
    Some(operands[0])
}

/// What a caller does with a result.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Dropped,
    HandedOn,
    Used,
}

/// The calls that use the value get a copy of the function that asserts it to be there. `return f()` only hands the
/// value on, so it is the next caller's use that counts.
fn rewrite(program: &mut Program, failure: Failure) -> BackTranslation<'static, Replay> {
    let may_lack = |function: &Function| function.instructions().any(|it| has_returned(it).is_some());
    let mut lacking = BTreeSet::from_iter(program.functions.keys().filter(|id| may_lack(&program.functions[*id])));
    if lacking.is_empty() {
        return BackTranslation::unchanged(Fidelity::Exact);
    }
    let taken = BTreeSet::from_iter(address_taken(program));
    add_those_that_hand_on(program, &taken, &mut lacking);
    let (originals, mut strict) = (program.functions.len(), BTreeMap::new());
    for id in lacking {
        strict.insert(id, program.functions.push(program.functions[id].clone()));
    }
    for id in program.functions.keys() {
        let (function, is_strict) = (&program.functions[id], id.index() >= originals);
        // A thread's function mostly has no result to give.
        let takes = |result: &VariableId| {
            !program.is_runtime(function.location) || function.variables[*result].view != View::Pointer
        };
        let fates = fates(function);
        program.functions[id] = Builder::map_statements(function, program.integers, |out, at, instruction| {
            let is_used =
                fates.get(&at).is_some_and(|fate| *fate == Fate::Used || is_strict && *fate == Fate::HandedOn);
            match *instruction {
                _ if let Some(condition) = has_returned(instruction).filter(|_| is_strict) => {
                    out.emit(Instruction::Assert(condition, failure));
                }
                Instruction::Call { callee: Callee::Direct(callee), .. } if is_used => {
                    out.emit(calling(*strict.get(&callee).unwrap_or(&callee), instruction));
                }
                Instruction::Call { callee: Callee::Indirect(_), ref results, .. }
                    if is_used && results.iter().all(takes) =>
                {
                    let cases = taken.iter().filter_map(|it| Some((*it, *strict.get(it)?)));
                    call_by_cases(
                        out,
                        instruction,
                        cases.filter(|it| suits(&program.functions[it.0], function, instruction)),
                    );
                }
                _ => out.emit(instruction.clone()),
            }
        });
    }
    BackTranslation::unchanged(Fidelity::Exact)
}

/// `taken` are the functions that a pointer may lead to.
fn add_those_that_hand_on(program: &Program, taken: &BTreeSet<FunctionId>, lacking: &mut BTreeSet<FunctionId>) {
    let mut edges = Vec::new();
    for (id, function) in &program.functions {
        for ((block, index), _) in fates(function).into_iter().filter(|it| it.1 == Fate::HandedOn) {
            match &function.blocks[block].statements[index].instruction {
                Instruction::Call { callee: Callee::Direct(callee), .. } => edges.push((*callee, id)),
                call => {
                    let callees = taken.iter().filter(|it| suits(&program.functions[**it], function, call));
                    edges.extend(callees.map(|callee| (*callee, id)));
                }
            }
        }
    }
    lacking.extend(closure(edges.into_iter(), lacking.clone()));
}

/// For each call. The front end marks that of a struct unless it is used.
fn fates(function: &Function) -> FxHashMap<(BlockId, usize), Fate> {
    let (used, used_or_returned) = (used_variables(function, false), used_variables(function, true));
    let mut fates = FxHashMap::default();
    for (id, block) in &function.blocks {
        let mut marked = None;
        for (index, statement) in block.statements.iter().enumerate() {
            match &statement.instruction {
                Instruction::Note { subject: Subject::Mark(Mark::Dropped), .. } => marked = Some(Fate::Dropped),
                Instruction::Note { subject: Subject::Mark(Mark::HandedOn), .. } => marked = Some(Fate::HandedOn),
                Instruction::Call { results, .. } => {
                    let fate = match marked.take() {
                        Some(fate) => fate,
                        None if results.is_empty() || results.iter().any(|it| used.contains(it)) => Fate::Used,
                        None if results.iter().any(|it| used_or_returned.contains(it)) => Fate::HandedOn,
                        None => Fate::Dropped,
                    };
                    fates.insert((id, index), fate);
                }
                _ => {}
            }
        }
    }
    fates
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
