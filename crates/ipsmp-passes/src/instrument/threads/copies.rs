//! Gives each call its own copy of the callee, and makes all calls direct. The analyses can then tell one lock from
//! another, and each place that makes threads has its own code for them.

use std::collections::VecDeque;

use cranelift_entity::EntitySet;
use ipsmp_ir::{Callee, Failure, FunctionId, Instruction, Location, Program, Terminator, ThreadStep};

use crate::builder::Builder;
use crate::graphs::{CallGraph, reachable_functions, size};
use crate::indirect_calls::resolve_indirect_calls;
use crate::limits::LimitExceeded;

/// Once the copies have so many statements, only the library's functions for threads are still copied.
const MOST_STATEMENTS: usize = 40_000;

pub(super) fn copy_for_each_call(program: &mut Program) -> Result<(), LimitExceeded> {
    let (first_copy, mut statements) = (program.functions.next_key(), 0);
    copy_direct_callees(program, first_copy, &mut statements);
    keep_only(program, reachable_functions(program));
    resolve_indirect_calls(program)?;
    copy_direct_callees(program, first_copy, &mut statements);
    keep_only(program, CallGraph::of(program).post_order);
    Ok(())
}

fn copy_direct_callees(program: &mut Program, first_copy: FunctionId, statements: &mut usize) {
    let (graph, originals) = (CallGraph::of(program), program.functions.clone());
    let recursive = graph.recursive_functions();
    let synchronises = graph.leading_to(|id| originals[id].instructions().any(|it| it.thread_step().is_some()));
    let (mut waiting, mut seen) = (VecDeque::from([(program.entry, None::<Location>)]), EntitySet::new());
    while let Some((id, call)) = waiting.pop_front() {
        if !seen.insert(id) {
            continue;
        }
        let mut blocks = std::mem::take(&mut program.functions[id].blocks);
        // No later pass can place the checks at a thread's start, since nothing calls that.
        for block in blocks.values_mut().filter(|it| matches!(it.terminator, Terminator::Fail(Failure::Check(_)))) {
            block.location = call.unwrap_or(block.location);
        }
        for statement in blocks.values_mut().flat_map(|block| &mut block.statements) {
            // What a library model does with threads is shown at the user's call.
            let place = call.unwrap_or(statement.location);
            if let Instruction::Thread { .. } | Instruction::Assert(_, Failure::Check(_)) = statement.instruction {
                statement.location = place;
            }
            let (Instruction::Call { callee: Callee::Direct(callee), .. }
            | Instruction::Thread { step: ThreadStep::Spawn(callee), .. }) = &mut statement.instruction
            else {
                continue;
            };
            let is_model = program.is_runtime(program.functions[*callee].location);
            let has_room = *statements < MOST_STATEMENTS || is_model && synchronises.contains(*callee);
            let is_copied = *callee < first_copy && !recursive.contains(*callee) && has_room;
            if is_copied {
                *statements += size(&originals[*callee]);
                *callee = program.functions.push(originals[*callee].clone());
            }
            waiting.push_back((*callee, (is_model && is_copied).then_some(place)));
        }
        program.functions[id].blocks = blocks;
    }
}

/// The others would only blur what is known of pointers.
fn keep_only(program: &mut Program, kept: Vec<FunctionId>) {
    let mut is_kept = EntitySet::new();
    is_kept.extend(kept);
    for (_, function) in program.functions.iter_mut().filter(|(id, _)| !is_kept.contains(*id)) {
        *function = Builder::rewriting(function, program.integers).function;
    }
}
