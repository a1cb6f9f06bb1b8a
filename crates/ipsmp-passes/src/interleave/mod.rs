//! Flattens a program with threads into one without.
//!
//! Each thread's start stays a procedure, and each yield hands on all the memory that threads share. One function then
//! holds a copy of that code for each thread, with a variable that says at which yield it stands, and a scheduler.
//!
//! If no place makes more than one thread, the scheduler is a loop, and nothing is lost. Otherwise it is a proof rule with a
//! hole, for an invariant of the shared memory and a few threads of each kind, which the steps of all the others must
//! keep: Hoenicke, Majumdar and Podelski, "Thread Modularity at Many Levels", POPL 2017.

mod exits;
mod postpone;
mod prepare;
mod product;
mod routine;
mod shared;

use ipsmp_ir::Program;

pub(crate) use self::exits::end_locals_with_threads;
pub(crate) use self::postpone::postpone_yields;
pub(crate) use self::prepare::prepare;
use crate::graphs::{CallGraph, thread_starts};
use crate::limits::LimitExceeded;
use crate::simplify::simplify;

/// Once memory is eliminated.
pub(crate) fn join_threads(program: &mut Program, tracked: usize) -> Result<(), LimitExceeded> {
    simplify(program);
    shared::drop_unneeded(program);
    simplify(program);
    let (graph, spawned) = (CallGraph::of(program), thread_starts(program));
    let (starts, others): (Vec<_>, Vec<_>) =
        graph.post_order.iter().rev().partition(|id| **id == program.entry || spawned.contains(**id));
    if others.iter().any(|id| program.functions[*id].instructions().any(|it| it.thread_step().is_some())) {
        return Err(cannot("a thread can lose its turn in a function that is recursive, or too large to inline"));
    }
    let once = graph.functions_run_once(program);
    let is_exact = starts.iter().all(|id| once.contains(*id));
    let routines: Vec<_> =
        starts.iter().map(|id| routine::Routine::of(program, *id, once.contains(*id), is_exact)).collect();
    product::build(program, &routines, tracked);
    Ok(())
}

fn cannot(reason: &str) -> LimitExceeded {
    LimitExceeded { message: format!("there are no clauses for these threads: {reason}") }
}
