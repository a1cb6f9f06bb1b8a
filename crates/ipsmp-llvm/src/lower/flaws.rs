//! Undefined behaviour of which only clang's warnings tell.

use std::path::Path;

use ipsmp_ir::{Errors, Location, Position};

use super::body::Body;
use super::builder::{Lowered, unsupported};
use super::unit::Unit;
use crate::compile::FlawKind;
use crate::llvm::{Node, Opcode, Value};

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

    /// clang folds the initialiser of a local array or struct, and copies or clears it at the place of its name. The
    /// initialiser's text lies between that and the next instruction.
    pub fn refuse_folded_shift(&mut self, instruction: Value) -> Lowered<()> {
        let kinds = [FlawKind::NegativeShift, FlawKind::ShiftIntoSign];
        let is_folded = self.unit.flaws.iter().any(|flaw| kinds.contains(&flaw.kind))
            && (instruction.calls("llvm.memset")
                || instruction.calls("llvm.memcpy") && instruction.operand(1).is_constant())
            && self.locals.at_address.contains_key(&instruction.operand(0));
        if !is_folded {
            return Ok(());
        }
        let start = self.builder.location;
        let following = self.function.instructions().skip_while(|it| *it != instruction);
        let mut places = following.filter_map(|it| self.unit.files.of_instruction(it));
        let end = places.find(|it| it.file == start.file && *it > start).unwrap_or(start);
        let has = |kind| {
            (start.line..=end.line).any(|line| {
                let is_inside = |column| (start..end).contains(&Location { line, column, ..start });
                self.flaw_at(Location { line, ..start }, kind, is_inside)
            })
        };
        match has(FlawKind::NegativeShift) || has(FlawKind::ShiftIntoSign) && self.is_in_c() {
            true => Err(unsupported("an initialiser that shifts a negative value, or into the sign bit")),
            false => Ok(()),
        }
    }

    pub fn is_in_c(&self) -> bool {
        self.function.subprogram().is_some_and(Node::is_in_c)
    }
}

/// The overflows and the like that left no check behind: those in initialisers. Compilers define a shift into the sign bit there, and
/// enumerations of flags rely on it, so only SV-COMP counts that.
pub fn unseen_overflows(unit: &Unit) -> Vec<String> {
    let counts = |kind| {
        matches!(kind, FlawKind::Overflow | FlawKind::OutOfRange)
            || kind == FlawKind::ShiftIntoSign && unit.specification.errors != Errors::Assertions
    };
    let mut unseen = Vec::from_iter(unit.flaws.iter().filter(|flaw| counts(flaw.kind)));
    if !unseen.is_empty() {
        let checks =
            unit.module.functions().flat_map(Value::instructions).filter(|it| it.attachment("nosanitize").is_some());
        for (_, line, column) in checks.filter_map(|check| Some(check.location()?.place())) {
            unseen.retain(|flaw| (flaw.position.line, flaw.position.column) != (line, column));
        }
    }
    let what = |kind| if kind == FlawKind::OutOfRange { "a value out of range" } else { "an overflow" };
    unseen.iter().map(|flaw| format!("{} in a constant expression at {}", what(flaw.kind), flaw.position)).collect()
}
