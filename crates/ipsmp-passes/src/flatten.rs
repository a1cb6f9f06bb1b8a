//! From the executable form to the flat one.

use std::time::Instant;

use ipsmp_ir::{Expression, Instruction, Operand, Summary};
use ipsmp_ir::{Form, Program};

use crate::graphs::size;
use crate::indirect_calls::resolve_indirect_calls;
use crate::inline::inline;
use crate::interleave;
use crate::limits::LimitExceeded;
use crate::memory::{eliminate_memory, eliminate_memory_with_splices};
use crate::simplify::{narrow_booleans, simplify, trim_procedures};

pub struct Pass {
    pub name: &'static str,
    /// The form of its result.
    pub form: Form,
    pub run: fn(&mut Program) -> Result<(), LimitExceeded>,
}

/// Wraps a pass that has no limit.
macro_rules! infallible {
    ($pass:ident) => {
        |program| {
            $pass(program);
            Ok(())
        }
    };
}

const WITH_MEMORY: &[Pass] = &[
    Pass { name: "simplify", form: Form::Executable, run: infallible!(simplify) },
    Pass { name: "resolve-indirect-calls", form: Form::Executable, run: resolve_indirect_calls },
    Pass { name: "inline", form: Form::Executable, run: inline },
];
const ELIMINATE_MEMORY: Pass = Pass { name: "eliminate-memory", form: Form::Flat, run: eliminate_memory };
const WITHOUT_MEMORY: &[Pass] = &[
    Pass { name: "simplify-flat", form: Form::Flat, run: infallible!(simplify) },
    Pass { name: "trim-procedures", form: Form::Flat, run: infallible!(trim_procedures) },
    Pass { name: "narrow-booleans", form: Form::Flat, run: infallible!(narrow_booleans) },
];

/// In the order in which they run.
pub fn flattening_passes() -> impl Iterator<Item = &'static Pass> {
    WITH_MEMORY.iter().chain([&ELIMINATE_MEMORY]).chain(WITHOUT_MEMORY)
}

/// Removes memory, pointers and most calls from a program in the executable form.
///
/// The result has every execution of the original. It has more only where an object's bounds or
/// lifetime are broken, and at the `Havoc` instructions that give a reason.
pub fn flatten(program: &Program) -> Result<Program, LimitExceeded> {
    flatten_with_threads(program, 1)
}

/// Like [`flatten`]. Where one place can make any number of threads, the result has a hole for an invariant about
/// `tracked` of them at a time.
pub fn flatten_with_threads(program: &Program, tracked: usize) -> Result<Program, LimitExceeded> {
    run_passes(program.clone(), &ELIMINATE_MEMORY, tracked)
}

/// Like [`flatten`], for one of the summaries that only unwinding can use.
pub fn flatten_for(program: &Program, wanted: Summary) -> Result<Program, LimitExceeded> {
    let mut program = program.clone();
    let blocks = program.functions.values_mut().flat_map(|function| function.blocks.values_mut());
    for statement in blocks.flat_map(|block| &mut block.statements) {
        if let Instruction::Assign { value, .. } = &mut statement.instruction
            && let Expression::IsSummarised(own) = *value
        {
            *value = Expression::Copy(Operand::boolean(own <= wanted));
        }
    }
    run_passes(program, &Pass { run: eliminate_memory_with_splices, ..ELIMINATE_MEMORY }, 1)
}

fn run_passes(mut program: Program, elimination: &Pass, tracked: usize) -> Result<Program, LimitExceeded> {
    for block in program.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
        block.statements.retain(|statement| !statement.instruction.is_cue());
    }
    // Until its threads are joined, a program is in no form that the verifier knows.
    let has_threads = program.schedule_site().is_some();
    if has_threads {
        interleave::prepare(&mut program)?;
    }
    for pass in WITH_MEMORY {
        pass.apply(&mut program, !has_threads)?;
    }
    if has_threads {
        interleave::end_locals_with_threads(&mut program);
        interleave::postpone_yields(&mut program);
    }
    elimination.apply(&mut program, !has_threads)?;
    if has_threads {
        interleave::join_threads(&mut program, tracked)?;
    }
    for pass in WITHOUT_MEMORY {
        pass.apply(&mut program, true)?;
    }
    log::trace!("the flat form:\n{program}");
    Ok(program)
}

impl Pass {
    fn apply(&self, program: &mut Program, has_form: bool) -> Result<(), LimitExceeded> {
        let start = Instant::now();
        (self.run)(program)?;
        let statements = || program.functions.values().map(size).sum::<usize>();
        log::debug!("{}: {:.1?}, {} statements", self.name, start.elapsed(), statements());
        debug_assert_eq!(if has_form { program.check(self.form) } else { Ok(()) }, Ok(()), "after {}", self.name);
        Ok(())
    }
}
