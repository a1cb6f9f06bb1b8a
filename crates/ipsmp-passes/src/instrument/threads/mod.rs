//! Says where a thread may lose its turn.
//!
//! Under sequential consistency that is after every access. But an access that no other thread can make a conflicting
//! one to, at that time, commutes with all that they do, and taking a lock can always wait. So it is enough to yield
//! after the other accesses and after a release: Lipton, "Reduction: A Method of Proving Properties of Parallel
//! Programs", CACM 1975. This is the partial-order reduction for every engine. A race needs such an access too.

mod conflicts;
mod copies;
mod handles;
mod locals;
mod locksets;
mod orders;
mod routines;
mod yields;

use ipsmp_ir::{Failure, InputError, InputKind, Instruction, Program, Terminator, ThreadStep};

use crate::builder::Builder;
use crate::graphs::CallGraph;
use crate::points_to::PointsTo;

pub(super) fn insert_yields(program: &mut Program, race: Option<Failure>) -> Result<(), InputError> {
    if program.schedule_site().is_none() {
        return Ok(());
    }
    let too_large = |limit| InputError::new(format!("cannot tell what the threads share: {limit}"));
    locals::give_each_thread_its_own(program);
    routines::adapt_thread_functions(program).map_err(too_large)?;
    copies::copy_for_each_call(program).map_err(too_large)?;
    let (facts, graph) = (PointsTo::analyse(program).map_err(too_large)?, CallGraph::of(program));
    let survey = locksets::Survey::of(program, &facts, &graph);
    let needs = conflicts::needs(program, &facts, &survey);
    yields::rewrite(program, &needs, race);
    Ok(())
}

/// Leaves a program without threads, in which making one is unsupported.
pub(super) fn refuse(program: &mut Program, check: &str) {
    let Some(site) = program.schedule_site() else { return };
    program.inputs[site].kind = InputKind::Unmodelled { construct: "a schedule".to_owned() };
    program.globals.values_mut().for_each(|global| global.is_thread_local = false);
    for function in program.functions.values_mut() {
        *function = Builder::map_statements(function, program.integers, |out, _, instruction| match instruction {
            Instruction::Thread { step: ThreadStep::Mark(_) | ThreadStep::Yield(_) | ThreadStep::Wait, .. } => {}
            Instruction::Thread { .. } => {
                out.stop(Terminator::Unsupported(format!("a thread, in a program that is checked for {check}").into()));
            }
            other => out.emit(other.clone()),
        });
    }
}
