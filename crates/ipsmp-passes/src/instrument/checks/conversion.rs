//! An implicit conversion that changes an integer's value. C allows it, but some projects forbid it.

use ipsmp_ir::{CheckKind, Instruction, Subject};

use super::pass::{CheckPass, Method, Requirement};

pub const CHECK: CheckPass = CheckPass {
    sanitisers: &["implicit-integer-conversion", "implicit-bitfield-conversion"],
    ..CheckPass::new(
        CheckKind::Conversion,
        "an implicit conversion changes the value",
        Method::Guard {
            concerns: |instruction| matches!(instruction, Instruction::Note { subject: Subject::Conversion, .. }),
            requirements: Requirement::noted,
        },
    )
};
