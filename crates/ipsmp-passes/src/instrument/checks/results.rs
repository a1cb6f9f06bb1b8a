//! A function ends without `return`, and its caller uses the value (C17 6.9.1p12).

use ipsmp_ir::{BackTranslation, Callee, Failure, Fidelity, Instruction, Mark, Operand, Program, Replay, Subject};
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

/// The calls that use the value get a copy of the function that asserts it to be there.
fn rewrite(program: &mut Program, failure: Failure) -> BackTranslation<'static, Replay> {
    let mut strict = FxHashMap::default();
    for id in program.functions.keys() {
        if program.functions[id].instructions().any(|it| has_returned(it).is_some()) {
            let mut copy = program.functions[id].clone();
            for statement in copy.blocks.values_mut().flat_map(|block| &mut block.statements) {
                if let Some(condition) = has_returned(&statement.instruction) {
                    statement.instruction = Instruction::Assert(condition, failure);
                }
            }
            strict.insert(id, program.functions.push(copy));
        }
    }
    for function in program.functions.values_mut().filter(|_| !strict.is_empty()) {
        let mut read = FxHashSet::default();
        for block in function.blocks.values() {
            block.terminator.for_each_operand(|operand| read.extend(operand.as_variable()));
        }
        for instruction in function.instructions().filter(|it| !matches!(it, Instruction::Note { .. })) {
            instruction.for_each_operand(|operand| read.extend(operand.as_variable()));
        }
        for statement in function.blocks.values_mut().flat_map(|block| &mut block.statements) {
            if let Instruction::Call { callee: Callee::Direct(callee), results, .. } = &mut statement.instruction
                && results.iter().any(|result| read.contains(result))
            {
                *callee = strict.get(callee).copied().unwrap_or(*callee);
            }
        }
    }
    BackTranslation::unchanged(Fidelity::Exact)
}
