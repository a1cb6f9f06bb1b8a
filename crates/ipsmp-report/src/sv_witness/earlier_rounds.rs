//! A loop that never ends may have ended before, and a waypoint on its condition must hold each time that it is met.

use std::collections::BTreeSet;

use ipsmp_ir::{BlockId, Callee, Event, Function, FunctionId, Instruction, Location, Program, Step, Terminator};

/// What the condition of the loop at `keyword` gives in these last steps, up to the last time that it is false.
pub(super) fn outcomes(program: &Program, steps: &[Step], keyword: Location) -> Result<Vec<bool>, &'static str> {
    let mut tests = Vec::new();
    for step in steps {
        match step.event {
            Event::Branch { taken } if step.location == keyword => tests.push((taken, step.depth)),
            Event::Omitted { .. } if may_be_entered_again(program, keyword) => {
                return Err("the execution is too long to tell how often its last loop has ended before");
            }
            _ => {}
        }
    }
    let Some(last_exit) = tests.iter().rposition(|(holds, _)| !holds) else { return Ok(Vec::new()) };
    if tests.last().is_some_and(|(_, depth)| *depth < tests[last_exit].1) && is_recursive(program, keyword) {
        return Err("the loop that never ends may also end in each of its rounds, in a recursive call");
    }
    Ok(tests[..=last_exit].iter().map(|(holds, _)| *holds).collect())
}

/// The block that tests the condition, with the one that follows the loop.
fn test_at(program: &Program, keyword: Location) -> Option<(FunctionId, BlockId, BlockId)> {
    program.functions.iter().find_map(|(id, function)| {
        function.blocks.iter().find_map(|(block, body)| match body.terminator {
            Terminator::Branch { otherwise, .. } if body.location == keyword => Some((id, block, otherwise)),
            _ => None,
        })
    })
}

fn is_recursive(program: &Program, keyword: Location) -> bool {
    let Some((start, ..)) = test_at(program, keyword) else { return false };
    let (mut waiting, mut seen) = (vec![start], BTreeSet::new());
    while let Some(function) = waiting.pop() {
        waiting.extend(callers(program, function).into_iter().map(|call| call.0).filter(|caller| seen.insert(*caller)));
    }
    seen.contains(&start)
}

fn may_be_entered_again(program: &Program, keyword: Location) -> bool {
    let Some((mut function, test, exit)) = test_at(program, keyword) else { return false };
    if leads_to(&program.functions[function], vec![exit], test) {
        return true;
    }
    let mut seen = BTreeSet::new();
    while function != program.entry {
        let [(caller, block)] = callers(program, function)[..] else { return true };
        let body = &program.functions[caller];
        if !seen.insert(caller) || leads_to(body, body.blocks[block].terminator.successors(), block) {
            return true;
        }
        function = caller;
    }
    false
}

fn callers(program: &Program, callee: FunctionId) -> Vec<(FunctionId, BlockId)> {
    let mut calls = Vec::new();
    for (id, function) in &program.functions {
        for (block, body) in &function.blocks {
            for statement in &body.statements {
                match statement.instruction {
                    Instruction::Call { callee: Callee::Direct(other), .. } if other != callee => {}
                    Instruction::Call { .. } => calls.push((id, block)),
                    _ => {}
                }
            }
        }
    }
    calls
}

fn leads_to(function: &Function, mut waiting: Vec<BlockId>, target: BlockId) -> bool {
    let mut seen = BTreeSet::new();
    while let Some(block) = waiting.pop() {
        if seen.insert(block) {
            waiting.extend(function.blocks[block].terminator.successors());
        }
    }
    seen.contains(&target)
}
