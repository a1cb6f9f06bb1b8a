//! Undefined behaviour of which only clang's warnings tell.

use std::path::Path;

use ipsmp_ir::{Errors, Location, Position};

use super::body::Body;
use super::builder::{Lowered, unsupported};
use super::unit::Unit;
use crate::compile::FlawKind;
use crate::llvm::{Opcode, Value};

impl Body<'_, '_> {
    /// Whether clang warned of this on the line, at a column that passes the test.
    pub fn flaw_at(&self, line: Location, kind: FlawKind, test: impl Fn(u32) -> bool) -> bool {
        let mut flaws = self.unit.flaws.iter().filter(|flaw| flaw.kind == kind).map(|flaw| &flaw.position);
        flaws.any(|flaw| {
            let is_same_file = |own: Position| Path::new(&own.file).file_name() == Path::new(&flaw.file).file_name();
            flaw.line == line.line && test(flaw.column) && self.unit.files.position(line).is_some_and(is_same_file)
        })
    }

    /// It is no violation, since the other use may be in a branch that is not taken.
    pub fn refuse_unsequenced(&self, instruction: Value) -> Lowered<()> {
        match instruction.is(Opcode::LLVMStore) && self.flaw_at(self.builder.location, FlawKind::Unsequenced, |_| true)
        {
            true => Err(unsupported("a change of a variable that is not ordered with another use of it")),
            false => Ok(()),
        }
    }
}

/// The overflows that left no check behind: those in initialisers. Compilers define a shift into the sign bit there, and
/// enumerations of flags rely on it, so only SV-COMP counts that.
pub fn unseen_overflows(unit: &Unit) -> Vec<String> {
    let counts = |kind| {
        kind == FlawKind::Overflow || kind == FlawKind::ShiftIntoSign && unit.specification.errors != Errors::Assertions
    };
    let mut unseen = Vec::from_iter(unit.flaws.iter().filter(|flaw| counts(flaw.kind)).map(|flaw| &flaw.position));
    if !unseen.is_empty() {
        let checks =
            unit.module.functions().flat_map(Value::instructions).filter(|it| it.attachment("nosanitize").is_some());
        for (_, line, column) in checks.filter_map(|check| Some(check.location()?.place())) {
            unseen.retain(|position| (position.line, position.column) != (line, column));
        }
    }
    unseen.iter().map(|position| format!("an overflow in a constant expression at {position}")).collect()
}
