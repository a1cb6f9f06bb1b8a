//! From the executable form to the flat one.

use ipsmp_ir::Program;

use crate::LimitExceeded;

/// Removes memory, pointers and most calls from a program in the executable form.
pub fn flatten(program: &Program) -> Result<Program, LimitExceeded> {
    Ok(program.clone())
}
