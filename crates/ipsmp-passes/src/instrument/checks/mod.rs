//! The checks: properties that a program does not state itself.
//!
//! Each is a [`CheckPass`] in a file here, and belongs to a line of [`CHECKS`]. The command line, the front end, the
//! reports and the harnesses all take what they need from that table.

mod alignment;
mod arithmetic;
mod booleans;
mod cbmc;
mod conversion;
mod division;
mod flow;
mod hidden;
mod leak;
mod limits;
mod memory;
mod null_base;
mod overflow;
mod pass;
mod race;
mod results;
mod selection;
mod shift;
mod stops;
mod termination;
#[cfg(test)]
mod tests;
mod undefined;
mod uninitialised;
mod unsigned_overflow;

use std::collections::BTreeSet;

use cranelift_entity::PrimaryMap;
use ipsmp_ir::{Check, CheckId, InputError};

pub use self::cbmc::{ALWAYS_IN_CBMC, OF_CBMC};
pub use self::pass::CheckPass;
pub(super) use self::selection::Selection;
pub use self::termination::{failing_at_overflow, never_ending, only_termination, without_termination};
pub(super) use self::undefined::BOOL;

/// A value of `--check`, or a property of SV-COMP.
pub struct NamedCheck {
    pub name: &'static str,
    /// What counts as a violation.
    pub description: &'static str,
    pub passes: &'static [CheckPass],
}

pub const CHECKS: &[NamedCheck] = &[
    NamedCheck {
        name: "memory",
        description: "an invalid read, write or free",
        passes: &[
            memory::ELEMENT,
            memory::ACCESS,
            memory::OVERLAP,
            memory::ALLOCATOR,
            limits::MEMBER,
            limits::READ_ONLY,
            memory::FREE,
        ],
    },
    NamedCheck { name: "overflow", description: "signed arithmetic overflows", passes: &[overflow::CHECK] },
    NamedCheck { name: "division", description: "a division by zero", passes: &[division::CHECK] },
    NamedCheck {
        name: "shift",
        description: "a shift by a negative amount or by the width or more, or a left shift of a negative value",
        passes: &[shift::CHECK, shift::OF_NEGATIVE],
    },
    NamedCheck {
        name: "undefined",
        description: "those four, misaligned accesses, misuse of the library, and the other undefined behaviour",
        passes: &[
            memory::ELEMENT,
            memory::ACCESS,
            memory::OVERLAP,
            memory::ALLOCATOR,
            limits::MEMBER,
            limits::READ_ONLY,
            memory::FREE,
            division::CHECK,
            shift::CHECK,
            shift::OF_NEGATIVE,
            overflow::CHECK,
            undefined::FLOAT_CAST,
            undefined::LENGTH,
            undefined::UNREACHABLE,
            undefined::BOOL,
            undefined::BIT_COUNT,
            undefined::POINTER_WRAP,
            alignment::CHECK,
            results::CHECK,
        ],
    },
    NamedCheck {
        name: "trap",
        description: "`__builtin_trap`, `std::terminate`, or a failed precondition of a standard container",
        passes: &[stops::TRAP],
    },
    NamedCheck {
        name: "abort",
        description: "a call of `abort`, unless an allocation or a system call has failed before it",
        passes: &[stops::ABORT],
    },
    NamedCheck { name: "leak", description: "the last pointer to a live heap block is lost", passes: &[leak::LOST] },
    NamedCheck {
        name: "uninitialised",
        description: "a branch, an address or an output depends on a value that was never written",
        passes: &[uninitialised::CHECK],
    },
    NamedCheck {
        name: "unsigned-overflow",
        description: "unsigned arithmetic wraps around",
        passes: &[unsigned_overflow::CHECK],
    },
    NamedCheck {
        name: "conversion",
        description: "an implicit conversion changes an integer's value",
        passes: &[conversion::CHECK],
    },
    NamedCheck {
        name: "race",
        description: "two threads use the same memory in no fixed order, and one of them writes",
        passes: &[race::CHECK],
    },
    NamedCheck { name: "termination", description: "a loop or a recursion never ends", passes: &[termination::CHECK] },
];

/// SV-COMP asks only about whole objects, and not about the arrays inside them.
pub const VALID_MEMSAFETY: &[CheckPass] = &[memory::ACCESS, memory::FREE, leak::LOST];
pub const VALID_MEMCLEANUP: &[CheckPass] = &[leak::LOST, leak::LEFT];

impl NamedCheck {
    pub fn find(name: &str) -> Result<&'static Self, InputError> {
        CHECKS.iter().find(|check| check.name == name).ok_or_else(|| {
            let names: Vec<_> = CHECKS.iter().map(|check| check.name).collect();
            InputError::new(format!("there is no check named `{name}`"))
                .with_help(format!("the checks are {}", names.join(", ")))
        })
    }
}

/// The entries of a specification for the passes with these names, in the order in which they must run.
pub fn specified_checks(passes: &BTreeSet<&str>) -> PrimaryMap<CheckId, Check> {
    let mut left = passes.clone();
    all_passes().filter(|pass| left.remove(pass.name)).map(CheckPass::check).collect()
}

/// With repeats.
fn all_passes() -> impl Iterator<Item = &'static CheckPass> {
    // The shadows of `uninitialised` must come after the other rewritings.
    let of_cbmc = OF_CBMC.iter().flat_map(|check| check.1).chain(ALWAYS_IN_CBMC);
    let is_named = |pass: &CheckPass| CHECKS.iter().flat_map(|check| check.passes).any(|own| own.name == pass.name);
    VALID_MEMCLEANUP
        .iter()
        .chain(of_cbmc.filter(move |pass| !is_named(pass)))
        .chain(CHECKS.iter().flat_map(|check| check.passes))
}
