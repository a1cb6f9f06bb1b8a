//! From the executable form to the flat one.

use std::time::Instant;

use ipsmp_ir::{Form, Program};

use crate::graphs::size;
use crate::indirect_calls::resolve_indirect_calls;
use crate::inline::inline;
use crate::limits::LimitExceeded;
use crate::lower::lower_memory;
use crate::simplify::{narrow_booleans, simplify, trim_procedures};

/// Removes memory, pointers and most calls from a program in the executable form.
///
/// The result has every execution of the original. It has more only where an object's bounds or
/// lifetime are broken, and at the `Arbitrary` instructions that give a reason.
pub fn flatten(program: &Program) -> Result<Program, LimitExceeded> {
    let mut program = program.clone();
    let mut start = Instant::now();
    let mut finish = |pass: &str, form: Form, program: &Program| {
        log::debug!(
            "{pass}: {:.1?}, {} statements",
            start.elapsed(),
            program.functions.values().map(size).sum::<usize>()
        );
        debug_assert_eq!(program.check(form), Ok(()), "after {pass}");
        start = Instant::now();
    };
    finish("copying", Form::Executable, &program);
    simplify(&mut program);
    finish("simplifying each function", Form::Executable, &program);
    resolve_indirect_calls(&mut program)?;
    inline(&mut program)?;
    finish("inlining", Form::Executable, &program);
    lower_memory(&mut program)?;
    finish("lowering memory", Form::Flat, &program);
    simplify(&mut program);
    trim_procedures(&mut program);
    finish("simplifying", Form::Flat, &program);
    narrow_booleans(&mut program);
    finish("narrowing Booleans", Form::Flat, &program);
    log::trace!("the flat program:\n{program}");
    Ok(program)
}
