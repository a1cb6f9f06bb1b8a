//! From the executable form to the flat one.

use std::time::Instant;

use cranelift_entity::{EntityRef, SecondaryMap};
use ipsmp_ir::{Callee, FunctionId, Instruction, Program};

use crate::graphs::{CallGraph, size};
use crate::indirect_calls::resolve_indirect_calls;
use crate::inline::inline;
use crate::limits::LimitExceeded;
use crate::lower::lower_memory;
use crate::simplify::{narrow_booleans, simplify, tidy_blocks};

type Pass = fn(&mut Program) -> Result<(), LimitExceeded>;

const PASSES: [(&str, Pass); 6] = [
    ("simplifying functions", |program| {
        simplify(program);
        Ok(())
    }),
    ("resolving indirect calls", resolve_indirect_calls),
    ("inlining", |program| {
        inline(program)?;
        program.functions.values_mut().for_each(|function| _ = tidy_blocks(function));
        Ok(())
    }),
    ("lowering memory", lower_memory),
    ("narrowing Booleans", |program| {
        narrow_booleans(program);
        Ok(())
    }),
    ("simplifying", |program| {
        simplify(program);
        drop_uncalled_functions(program);
        Ok(())
    }),
];

/// Removes memory, pointers and most calls from a program in the executable form.
///
/// The result has every execution of the original. It has more only where an object's bounds or
/// lifetime are broken, and at the `Arbitrary` instructions that give a reason.
pub fn flatten(program: &Program) -> Result<Program, LimitExceeded> {
    let mut program = program.clone();
    for (name, pass) in PASSES {
        let start = Instant::now();
        pass(&mut program)?;
        log::debug!(
            "{name}: {:.1?}, {} statements",
            start.elapsed(),
            program.functions.values().map(size).sum::<usize>()
        );
    }
    log::trace!("the flat program:\n{program}");
    Ok(program)
}

fn drop_uncalled_functions(program: &mut Program) {
    let called = CallGraph::of(program).post_order;
    let new_ids: SecondaryMap<_, _> = called.iter().enumerate().map(|(new, old)| (*old, new)).collect();
    let mut old: Vec<_> = std::mem::take(&mut program.functions).into_iter().map(|(_, body)| Some(body)).collect();
    program.functions = called.iter().filter_map(|id| old[id.index()].take()).collect();
    program.entry = FunctionId::new(new_ids[program.entry]);
    let blocks = program.functions.values_mut().flat_map(|function| function.blocks.values_mut());
    for statement in blocks.flat_map(|block| &mut block.statements) {
        if let Instruction::Call { callee: Callee::Direct(callee), .. } = &mut statement.instruction {
            *callee = FunctionId::new(new_ids[*callee]);
        }
    }
}
