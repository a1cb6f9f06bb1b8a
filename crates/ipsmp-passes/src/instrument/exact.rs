//! In a problem with holes, signed arithmetic is exact unless its overflow is checked. Otherwise a solution could rest
//! on the executions' ending there.

use ipsmp_ir::{Expression, Hazard, Instruction, IntegerModel, Overflow, Program, Terminator};

pub(super) fn make_signed_arithmetic_exact(program: &mut Program) {
    let is_checked = program.specification.covers(Hazard::Overflow);
    if program.holes.is_empty() || program.integers == IntegerModel::Math || is_checked {
        return;
    }
    for block in program.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
        for statement in &mut block.statements {
            if let Instruction::Assign { value: Expression::Binary { overflow, .. }, .. } = &mut statement.instruction
                && *overflow == Overflow::Undefined
            {
                *overflow = Overflow::Exact;
            }
        }
        if let Terminator::Halt(Hazard::Overflow, _) = block.terminator {
            block.terminator = Terminator::Unsupported("an overflow in a constant expression".into());
        }
    }
}
