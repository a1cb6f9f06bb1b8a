//! The ways in which a program is stopped by force.

use ipsmp_ir::{
    BackTranslation, CheckKind, Failure, Fidelity, Function, Hazard, Instruction, Mark, Operand, Program, Replay,
    Scalar, Subject, Terminator, View,
};

use super::pass::{CheckPass, Method};
use crate::builder::Builder;
use crate::ghost::Ghost;

pub const TRAP: CheckPass = CheckPass {
    hazard: Some(Hazard::Trap),
    ..CheckPass::new(CheckKind::Trap, "the program is stopped by force", Method::Halts)
};

/// To give up after the system has let it down is no fault of a program.
pub const ABORT: CheckPass = CheckPass {
    hazard: Some(Hazard::Abort),
    ..CheckPass::new(CheckKind::Abort, "the program calls `abort`", Method::Shadow(fail_unless_excused))
};

fn fail_unless_excused(program: &mut Program, failure: Failure) -> BackTranslation<'static, Replay> {
    let aborts = |ending: &Terminator| matches!(ending, Terminator::Halt(Hazard::Abort, _));
    let is_failure = |it: &Instruction| matches!(it, Instruction::Note { subject: Subject::Mark(Mark::Failure), .. });
    let has_abort = |function: &Function| function.blocks.values().any(|block| aborts(&block.terminator));
    if !program.functions.values().any(has_abort) {
        return BackTranslation::unchanged(Fidelity::Exact);
    }
    let has_failed = Ghost::new(program, Scalar::new(8, View::Boolean));
    for function in program.functions.values_mut() {
        *function = Builder::map_statements(function, program.integers, |out, _, instruction| {
            if is_failure(instruction) {
                has_failed.store(out, Operand::constant(1, 8));
            }
            out.emit(instruction.clone());
        });
        let mut out = Builder::resuming(function, program.integers);
        for (id, block) in function.blocks.iter().filter(|(_, block)| aborts(&block.terminator)) {
            (out.block, out.location) = (id, block.location);
            let flag = has_failed.load(&mut out);
            let is_excused = out.is_not_zero(flag);
            out.emit(Instruction::Assert(is_excused, failure));
            out.end(Terminator::EXIT, id);
        }
        *function = out.function;
    }
    BackTranslation::unchanged(Fidelity::Exact)
}
