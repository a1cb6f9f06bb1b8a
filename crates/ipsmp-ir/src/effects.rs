//! What each instruction does besides reading its operands and assigning its targets.
//!
//! An analysis that does not care for the instruction itself asks here, and so is right about a new one too.

use crate::eval::integers::normalise;
use crate::{
    BinaryOperator, Callee, Cast, Expression, Failure, Fresh, Function, InputId, Instruction, IntegerModel, Mark,
    Operand, Overflow, Storage, Subject, Usage,
};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Effects {
    accesses: [Option<Access>; 2],
    pub allocates: Option<Storage>,
    /// The effects of the callee's body come on top.
    pub calls: Option<Callee>,
    /// The site at which the environment makes a choice.
    pub input: Option<InputId>,
    pub may_fail: Option<Failure>,
    /// It constrains a solution: some hole must hold at its arguments.
    pub forces_hole: bool,
    /// It ends the executions in which its condition or its hole is false.
    pub assumes: bool,
    /// It may end an execution at undefined behaviour.
    pub may_be_undefined: bool,
    /// It only records its operands for back-translation, so their values do not matter to the program.
    pub is_note: bool,
    /// It keeps what its operands point to from being lost.
    pub holds_operands: bool,
    /// It starts, ends or asks about a thread, or lets others run and change any memory.
    pub concerns_threads: bool,
}

/// One use of the object that `address` points into.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Access {
    pub kind: AccessKind,
    pub address: Operand,
    /// What is loaded or stored, if the access is of one value.
    pub value: Option<Operand>,
    /// The number of bytes, if the access is of a range.
    pub bytes: Option<Operand>,
}

impl Access {
    /// `None` for what unknown code does.
    pub fn usage(&self) -> Option<Usage> {
        match self.kind {
            AccessKind::Read => Some(Usage::Read),
            AccessKind::Write => Some(Usage::Write),
            AccessKind::End => Some(Usage::Free),
            AccessKind::Havoc => None,
        }
    }

    /// In bytes; `None` if it concerns the whole object.
    pub fn size(&self, function: &Function) -> Option<Operand> {
        let width = |operand| function.type_of(operand).width();
        self.value.map(|value| Operand::constant((width(value) / 8).into(), width(self.address))).or(self.bytes)
    }

    fn of_range(kind: AccessKind, address: Operand, bytes: Operand) -> Option<Self> {
        Some(Self { kind, address, value: None, bytes: Some(bytes) })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccessKind {
    Read,
    Write,
    /// Writes anything, also to the objects that pointers in this one lead to.
    Havoc,
    /// Ends the object's life.
    End,
}

impl Effects {
    pub fn accesses(&self) -> impl Iterator<Item = Access> + use<> {
        self.accesses.into_iter().flatten()
    }

    /// Whether it can be dropped where nothing reads its targets. An input can, if all copies of its site go too.
    pub fn is_removable(&self) -> bool {
        Self { input: None, is_note: false, ..*self } == Self::default()
    }

    fn of_access(kind: AccessKind, address: Operand, value: Option<Operand>) -> Self {
        Self {
            accesses: [Some(Access { kind, address, value, bytes: None }), None],
            may_be_undefined: true,
            ..Self::default()
        }
    }

    fn of_ranges(accesses: [Option<Access>; 2]) -> Self {
        Self { accesses, may_be_undefined: true, ..Self::default() }
    }
}

impl Instruction {
    pub fn effects(&self, integers: IntegerModel) -> Effects {
        let none = Effects::default();
        match *self {
            Self::Assign { ref value, .. } => Effects { may_be_undefined: value.may_be_undefined(integers), ..none },
            Self::Input { site, .. } => Effects { input: Some(site), ..none },
            Self::Havoc { .. } => none,
            Self::Assume(..) | Self::AssumeHole { .. } => Effects { assumes: true, ..none },
            Self::Assert(_, failure) => Effects { may_fail: Some(failure), ..none },
            Self::AssertHole { .. } => Effects { forces_hole: true, ..none },
            Self::AskHole { .. } => Effects { assumes: true, forces_hole: true, ..none },
            Self::Call { callee, .. } => Effects { calls: Some(callee), ..none },
            Self::Note { subject: Subject::Roots, .. } => Effects { holds_operands: true, ..none },
            Self::Note { subject: Subject::Mark(mark @ (Mark::Use(_) | Mark::Output)), ref operands } => match mark {
                Mark::Use(Usage::Free) => Effects::of_access(AccessKind::End, operands[0], None),
                Mark::Use(Usage::Write) => {
                    Effects::of_ranges([Access::of_range(AccessKind::Write, operands[0], operands[1]), None])
                }
                _ => Effects::of_ranges([Access::of_range(AccessKind::Read, operands[0], operands[1]), None]),
            },
            Self::Note { .. } | Self::NotePredicate { .. } => Effects { is_note: true, ..none },
            Self::NoteContents { site, .. } => Effects { is_note: true, input: Some(site), ..none },
            Self::Thread { .. } => Effects { concerns_threads: true, ..none },
            Self::Allocate { storage, contents, .. } => {
                let input = match contents {
                    Fresh::Zero => None,
                    Fresh::Arbitrary(site) => Some(site),
                };
                Effects { allocates: Some(storage), input, may_be_undefined: true, ..none }
            }
            Self::Free(address) => Effects::of_access(AccessKind::End, address, None),
            Self::EndLifetime(address) => {
                Effects { may_be_undefined: false, ..Effects::of_access(AccessKind::End, address, None) }
            }
            Self::Load { target, address } => Effects::of_access(AccessKind::Read, address, Some(target.into())),
            Self::Store { address, value } => Effects::of_access(AccessKind::Write, address, Some(value)),
            Self::FillMemory { target, size, .. } => {
                Effects::of_ranges([Access::of_range(AccessKind::Write, target, size), None])
            }
            Self::CopyMemory { target, source, size, .. } => Effects::of_ranges([
                Access::of_range(AccessKind::Write, target, size),
                Access::of_range(AccessKind::Read, source, size),
            ]),
            Self::HavocMemory { address, site } => {
                Effects { input: Some(site), ..Effects::of_access(AccessKind::Havoc, address, None) }
            }
        }
    }
}

impl Expression {
    fn may_be_undefined(&self, integers: IntegerModel) -> bool {
        match *self {
            Self::Binary { operator, overflow, right, .. } => {
                let may_overflow = integers == IntegerModel::Machine && overflow == Overflow::Undefined;
                binary_may_be_undefined(operator, may_overflow, right, integers)
            }
            Self::Cast { cast, .. } => matches!(cast, Cast::FloatToSigned | Cast::FloatToUnsigned),
            // Asking for the size of a dead object is undefined too, but an access of it always follows.
            Self::Object(..)
            | Self::SameObject(..)
            | Self::Allows { .. }
            | Self::Heap(_)
            | Self::IsSummarised(_)
            | Self::IsNewState
            | Self::ForAll { .. }
            | Self::Copy(_)
            | Self::Compare { .. }
            | Self::Choose { .. }
            | Self::Float { .. }
            | Self::FloatCompare { .. }
            | Self::Address(_)
            | Self::Offset { .. }
            | Self::Select { .. }
            | Self::Update { .. }
            | Self::Splice { .. }
            | Self::ConstantArray(_) => false,
        }
    }
}

fn binary_may_be_undefined(
    operator: BinaryOperator,
    may_overflow: bool,
    right: Operand,
    integers: IntegerModel,
) -> bool {
    use BinaryOperator::*;
    let constant = right.as_constant().map(|it| (normalise(integers, it.value, it.width), i128::from(it.width)));
    let is_bad_shift = constant.is_none_or(|(amount, width)| !(0..width).contains(&amount));
    match operator {
        Add | Subtract | Multiply => may_overflow,
        SignedDivide | SignedRemainder | UnsignedDivide | UnsignedRemainder => {
            constant.is_none_or(|(divisor, _)| divisor == 0 || divisor == -1)
        }
        ShiftLeft => may_overflow || is_bad_shift,
        SignedShiftRight | UnsignedShiftRight => is_bad_shift,
        And | Or | Xor => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn effects(text: &str) -> Effects {
        text.parse::<Instruction>().unwrap().effects(IntegerModel::Machine)
    }

    #[test]
    fn only_what_cannot_end_an_execution_is_removable() {
        for (text, is_removable) in [
            ("v0 = add v1, v2", true),
            ("v0 = add v1, v2 overflow undefined", false),
            ("v0 = sdiv v1, 2i32", true),
            ("v0 = sdiv v1, -1i32", false),
            ("v0 = shl v1, 32i32", false),
            ("v0 = input input0", true),
            ("v0 = load v1", false),
            ("end_lifetime v1", false),
            ("assume v0", false),
        ] {
            assert_eq!(effects(text).is_removable(), is_removable, "{text}");
        }
    }

    #[test]
    fn a_copy_writes_its_target_and_reads_its_source() {
        let accesses = effects("copy_memory v0, v1, 8i64").accesses().map(|it| (it.kind, it.address.to_string()));
        assert!(accesses.eq([(AccessKind::Write, "v0".to_owned()), (AccessKind::Read, "v1".to_owned())]));
    }
}
