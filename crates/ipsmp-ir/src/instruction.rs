//! The steps inside a block.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use crate::{
    BinaryOperator, Cast, Comparison, Failure, FloatComparison, FloatOperator, FunctionId, Grounds, HoleId, InputId,
    ObjectSource, Overflow, Subject, Symbol, TemplateId, ThreadStep, VariableId,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Variable(VariableId),
    Constant(Constant),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Constant {
    /// Taken modulo 2^`width` with machine integers, and as it stands with mathematical ones.
    /// A one-bit constant is 0 or 1.
    pub value: i128,
    pub width: u32,
}

impl Operand {
    pub fn constant(value: i128, width: u32) -> Self {
        Self::Constant(Constant { value, width })
    }

    pub fn boolean(value: bool) -> Self {
        Self::constant(value.into(), 1)
    }
}

impl From<VariableId> for Operand {
    fn from(variable: VariableId) -> Self {
        Self::Variable(variable)
    }
}

/// Memory is little-endian, and is loaded and stored in whole bytes. An access through null,
/// outside its object or after the object's end of life is undefined behaviour. An access through
/// any other value without provenance is unsupported.
#[derive(Clone, Debug)]
pub enum Instruction {
    Assign {
        target: VariableId,
        value: Expression,
    },
    /// Any value of the target's type, without provenance.
    Input {
        target: VariableId,
        site: InputId,
    },
    /// Ends the execution quietly unless the one-bit operand holds.
    Assume(Operand, Grounds),
    /// Fails in this way unless the one-bit operand holds.
    Assert(Operand, Failure),
    /// The arguments and results match a direct callee's in number and width.
    Call {
        callee: Callee,
        arguments: Vec<Operand>,
        results: Vec<VariableId>,
    },

    /// Lowered form only: a template asks a hole, and gets one bit.
    AskHole {
        target: VariableId,
        hole: HoleId,
        arguments: Vec<Operand>,
    },
    /// Ends the execution quietly unless the hole holds at these arguments.
    AssumeHole {
        hole: HoleId,
        arguments: Vec<Operand>,
    },
    /// Forces the hole to hold at these arguments, and goes on.
    AssertHole {
        hole: HoleId,
        arguments: Vec<Operand>,
    },
    /// Does nothing. It stands before the expansion of each use of a predicate, for traces.
    NotePredicate {
        template: TemplateId,
        is_asserted: bool,
        arguments: Vec<Operand>,
    },

    /// Not in the flat form, and does nothing but read its operands.
    Note {
        subject: Subject,
        operands: Vec<Operand>,
    },

    /// Not in the flat form: makes an object of `size` bytes.
    Allocate {
        target: VariableId,
        size: Operand,
        storage: Storage,
        contents: Fresh,
        source: Rc<ObjectSource>,
    },
    /// Not in the flat form: ends a heap object's life. Null is ignored.
    Free(Operand),
    /// Not in the flat form: ends a stack object's life before its function returns. Null is ignored, and
    /// so is an object whose life has ended.
    EndLifetime(Operand),
    /// Not in the flat form.
    Load {
        target: VariableId,
        address: Operand,
    },
    /// Not in the flat form.
    Store {
        address: Operand,
        value: Operand,
    },
    /// Not in the flat form: `memmove`, which keeps provenance.
    CopyMemory {
        target: Operand,
        source: Operand,
        size: Operand,
        /// It is `memcpy`, whose ranges must be the same or apart. Only a check cares.
        forbids_overlap: bool,
    },
    /// Not in the flat form: `memset`.
    FillMemory {
        target: Operand,
        byte: Operand,
        size: Operand,
    },
    /// Not in the flat form: unknown code may write anything to the objects that it can reach from
    /// `address`, constants excepted. A number from outside the program reaches none, but one that
    /// was computed from a pointer's bits may reach that pointer's object.
    HavocMemory {
        address: Operand,
        site: InputId,
    },
    /// Not in the flat form.
    Thread {
        step: ThreadStep,
        operands: Vec<Operand>,
        results: Vec<VariableId>,
    },

    /// Flat form only: any value of the target's type. With a `reason` it stands for something that
    /// we do not model exactly, and a report names it when a counterexample fails to replay.
    Havoc {
        target: VariableId,
        reason: Option<Rc<str>>,
    },
    /// Flat form only, and does nothing: back-translation for memory. It stands for one execution of
    /// `site`, and tells which variables now hold the contents that the environment chose.
    NoteContents {
        site: InputId,
        cells: Vec<ContentsCell>,
    },
}

/// The pattern of the instructions that flattening removes. Unlike a wildcard, it does not take in a new one.
#[macro_export]
macro_rules! not_in_flat_form {
    () => {
        $crate::Instruction::AskHole { .. }
            | $crate::Instruction::Call { callee: $crate::Callee::Indirect(_), .. }
            | $crate::Instruction::Note { .. }
            | $crate::Instruction::Allocate { .. }
            | $crate::Instruction::Free(_)
            | $crate::Instruction::EndLifetime(_)
            | $crate::Instruction::Load { .. }
            | $crate::Instruction::Store { .. }
            | $crate::Instruction::CopyMemory { .. }
            | $crate::Instruction::FillMemory { .. }
            | $crate::Instruction::HavocMemory { .. }
            | $crate::Instruction::Thread { .. }
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Direct(FunctionId),
    /// Not in the flat form. A target whose parameters or results do not match is unsupported.
    Indirect(Operand),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    /// Lives until [`Instruction::EndLifetime`], or until its function returns.
    Stack,
    /// Only after inlining: a stack object that is made in a loop, as by `alloca`, and whose end nothing marks.
    RepeatedStack,
    /// Lives until it is freed.
    Heap,
    /// A heap object that its owner outside the program still knows of, so it never leaks.
    Lent,
    /// Lives for ever, like a global.
    Static,
}

impl Storage {
    pub fn is_on_stack(self) -> bool {
        matches!(self, Self::Stack | Self::RepeatedStack)
    }

    pub fn may_be_freed(self) -> bool {
        matches!(self, Self::Heap | Self::Lent)
    }
}

/// The families of functions that make and release blocks. Each may release only its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Allocator {
    Malloc,
    New,
    NewArray,
    Mapping,
    Stream,
    Process,
    Directory,
}

impl Allocator {
    /// In the order in which the library models number them.
    pub const ALL: [Self; 7] =
        [Self::Malloc, Self::New, Self::NewArray, Self::Mapping, Self::Stream, Self::Process, Self::Directory];

    /// The names of what makes such a block, and of what releases it.
    pub fn functions(self) -> [&'static str; 2] {
        match self {
            Self::Malloc => ["malloc", "free"],
            Self::New => ["new", "delete"],
            Self::NewArray => ["new[]", "delete[]"],
            Self::Mapping => ["mmap", "munmap"],
            Self::Stream => ["fopen", "fclose"],
            Self::Process => ["popen", "pclose"],
            Self::Directory => ["opendir", "closedir"],
        }
    }
}

/// The contents of a new object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fresh {
    Zero,
    Arbitrary(InputId),
}

/// A part of an object whose contents a variable holds.
#[derive(Clone, Debug)]
pub struct ContentsCell {
    /// From the start of the object, in bytes.
    pub offset: u64,
    /// A scalar, or an array if `elements` is given.
    pub value: VariableId,
    pub elements: Option<Elements>,
}

/// Element `first + i` of an array lies `i * stride` bytes after the cell's offset.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Elements {
    pub first: Operand,
    pub stride: u64,
}

/// The right side of an assignment. The target gives the width of the result.
#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Copy(Operand),
    Binary {
        operator: BinaryOperator,
        overflow: Overflow,
        left: Operand,
        right: Operand,
    },
    Compare {
        comparison: Comparison,
        left: Operand,
        right: Operand,
    },
    Cast {
        cast: Cast,
        value: Operand,
    },
    Choose {
        condition: Operand,
        then: Operand,
        otherwise: Operand,
    },
    /// On 32 or 64 bits, with one or two operands.
    Float {
        operator: FloatOperator,
        operands: Vec<Operand>,
    },
    FloatCompare {
        comparison: FloatComparison,
        left: Operand,
        right: Operand,
    },

    /// Not in the flat form.
    Address(Symbol),
    /// Not in the flat form: `base + bytes + Σ index * scale`. Indices are signed and of any width.
    Offset {
        base: Operand,
        bytes: i64,
        indices: Vec<(Operand, i64)>,
    },
    /// Not in the flat form: a fact about the object that the operand points into.
    Object(ObjectProperty, Operand),
    /// Not in the flat form: one bit, set if both have the same provenance, or neither has any.
    SameObject(Operand, Operand),
    /// Not in the flat form: one bit, clear if this use of `size` bytes would be undefined behaviour. A read or write
    /// of no bytes is allowed. So is any use of a plain number that is not near null, though it is unsupported.
    Allows {
        usage: Usage,
        pointer: Operand,
        size: Operand,
    },
    /// Not in the flat form: one bit about all live objects of [`Storage::Heap`].
    Heap(HeapProperty),
    /// Not in the flat form: one bit, which the interpreter finds clear, and flattening sets if it is for this summary
    /// or a later one. So a library function can be run exactly, and still cost the clauses no more than its contract.
    /// What is done where it is set must allow all that is done where it is not.
    IsSummarised(Summary),
    /// Not in the flat form: one bit, which may be clear only if the execution has been here in this very state, and can
    /// repeat for ever what it did since. It stands in every cycle of a program that must terminate. Flattening sets it,
    /// so there it takes a ranking function to show that it is never clear.
    IsNewState,
    /// Only where [`Summary::Unwinding`] is set: `holds`, which was computed from `variable`, an input. If any value
    /// of that makes it false, the input is such a value. Without `needs_witness`, only the value true matters.
    ForAll {
        variable: Operand,
        holds: Operand,
        needs_witness: bool,
    },

    /// Flat form only.
    Select {
        array: VariableId,
        index: Operand,
    },
    /// Flat form only: `array` with one element replaced.
    Update {
        array: VariableId,
        index: Operand,
        value: Operand,
    },
    /// Flat form only: the array that holds this value everywhere.
    ConstantArray(Operand),
    /// Only in the flat form that is made for unwinding: `array`, with `count` elements from `first` on replaced by
    /// those of `source` from `from` on. The count is unsigned.
    Splice {
        array: VariableId,
        first: Operand,
        count: Operand,
        source: VariableId,
        from: Operand,
    },
}

/// What a program is flattened for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Summary {
    Clauses,
    /// One formula for all of the program, in which quantifiers get instances and a copy is one step.
    Unwinding,
    /// The same, where a loop with a given invariant makes one round from any state that satisfies it.
    Induction,
    /// No flat form, but the analysis of whole programs.
    Survey,
    /// The same, where that takes both ways, and so goes on past what is unsupported.
    Obstacle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ObjectProperty {
    /// In bytes, and 0 for null. Any other operand must be fit for an access.
    Size,
    /// From the start of the object, in bytes. For a plain number, that number.
    Offset,
    /// One bit, which is clear only for an object whose life has ended.
    IsAlive,
    /// Like `IsAlive`, but always set in the flat form, where a load from a dead object goes on. It costs nothing.
    AllowsLoad,
    /// One bit: it is a global that the program declares and never defines.
    IsExternal,
    /// One bit: it is a plain number that is neither near null nor in any object, as a device's registers are.
    IsFixedAddress,
    /// One bit, which is clear only for a live block that another allocator has made.
    MayBeFrom(Allocator),
    /// The operand itself. The program takes it for an integer, so a proof may need the address of its object.
    Exposed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Read,
    Write,
    /// The size does not matter.
    Free,
    /// The size does not matter.
    Call,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeapProperty {
    /// There are none.
    IsEmpty,
    /// Pointers lead to each, from a variable that may still be read or from an object of another storage.
    IsTracked,
}
