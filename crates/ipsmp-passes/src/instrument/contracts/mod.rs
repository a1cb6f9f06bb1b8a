//! Gives contracts their meaning.
//!
//! A program with contracts is proved in [parts](parts). Each is a program of its own, in which the statement of one
//! contract has become a *checker*, and those of its callees *stand-ins*.

mod extract;
mod instances;
mod instantiate;
mod loops;
mod parts;
mod ranges;
mod references;
mod written;

use ipsmp_ir::{ContractStep, Instruction, Program};

pub use self::extract::extract;
pub use self::parts::{Part, Scope, as_one_part, parts};
pub use self::references::References;
pub(super) use self::written::with_ranges_written;

/// Those of functions are gone by now.
pub(super) fn check_loop_contracts(program: &mut Program) {
    for block in program.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
        for statement in &mut block.statements {
            if let Some(ContractStep::Owes(clause)) = statement.instruction.contract_step()
                && let Instruction::Note { operands, .. } = &statement.instruction
            {
                statement.instruction = Instruction::Assert(operands[0], clause.failure_in(&mut program.specification));
            }
        }
    }
    loops::check_frames(program);
}
