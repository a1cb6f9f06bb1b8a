//! What a note is about.

use crate::{Allocator, BinaryOperator, ContractStep, Usage, View};

/// Says what the operands of an [`Instruction::Note`](crate::Instruction::Note) are.
///
/// The front end leaves a note where only it knows that a check applies. In the executable form a note follows the
/// assertion of a check, and gives a replay the values with which to say what went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// Variables that are in scope. Being read here, they count for [`HeapProperty::IsTracked`](crate::HeapProperty).
    Roots,
    /// The two operands, which the source reads in this way.
    Operation(BinaryOperator, View),
    /// A pointer, and a number of bytes.
    Access(Usage),
    /// The target, the source and the size of a copy.
    Overlap,
    /// No operands: the blocks that are lost, or else those that are still allocated.
    Leak,
    /// A pointer and a number of bytes, whose use conflicts with another thread's.
    Race(Usage),
    /// No operands: the loop or the recursion that starts here.
    Cycle,

    /// Whether the index is within its array. Then, if they are known: the index, the array's length, the size of
    /// an element, and the array's address. There is no usage where only the element's address is taken.
    Element(Option<Usage>),
    /// Whether an implicit conversion keeps the value. Then, if they are known, the value and the result, each
    /// followed by whether its type is signed.
    Conversion,
    /// Whether a divisor is other than zero.
    Divisor,
    /// Whether a shift's amount is less than the width.
    ShiftAmount,
    /// Whether the length of an array of variable length is positive.
    Length,

    /// Whether this rule of the language is kept.
    Rule(Rule),
    /// A pointer that must be a multiple of this many bytes.
    Alignment(u32),
    /// A pointer whose block is about to be released by this allocator.
    Release(Allocator),
    /// A pointer, a number of bytes, and the two offsets that the use must lie between.
    BeyondMember(Usage),
    /// A pointer and a number of bytes, which are written though the pointer allows no write.
    ReadOnly,

    Cue(Cue),

    /// Lowered form only.
    Mark(Mark),
    /// Lowered form only.
    Contract(ContractStep),
    /// Lowered form only.
    Frame(FrameStep),
    /// A pointer and a number of bytes, whose use a contract does not allow.
    OutsideFrame(Usage),
}

/// What only the survey reads. It has no use for shadows, and follows strings by their lengths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cue {
    /// After an assertion: the value that must have been written, and then variables that have been if it has.
    Written,
    /// After an assertion that stands for those about each byte: a pointer, and how many bytes must have been written.
    Output,
    /// The operands of a mark that changes the limits of a pointer.
    Limit(Mark),
    /// No operands: the next copy is that of `realloc`. It takes all of one block that fits the other, and frees it then.
    Move,
    /// A variable and a pointer. The variable gets the number of bytes before the first that is zero, is unwritten, or
    /// lies outside the object. This cue and the next two stand only where [`Summary::Survey`](crate::Summary) is set.
    Length,
    /// A variable and a pointer. The variable gets 0 unless that is sure to be a string, all of which has been written.
    /// It then gets 2 if each character is known, and otherwise 1.
    Text,
    /// A pointer, a number of bytes that are not zero, and whether a zero follows. Checks of these bytes have passed.
    Scanned,
}

/// A rule of C, or of CBMC, that only the front end can state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// A `_Bool` holds 0 or 1.
    ValidBool,
    /// `__builtin_clz` and its kin are not given zero.
    SomeBitIsSet,
    /// Pointer arithmetic does not wrap around.
    NoPointerWrap,
    /// Two pointers that are ordered or subtracted lie in one object.
    Related,
    /// Pointer arithmetic stays in its object.
    InObject,
    /// `r_ok` and its kin are given null, or a pointer into a live object.
    NullOrValid,
    /// `memcpy` and its kin are given pointers into live objects, even for no bytes.
    ValidForCopy,
    /// An indirect call goes to a function that the proof lists.
    AllowedCallee,
    /// A function that is called has a body.
    HasBody,
}

/// What the front end and the library models tell several checks at once. It lasts until instrumentation is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// A pointer and a number of bytes, which the library may use in this way.
    Use(Usage),
    /// The same for a read whose bytes leave the program, and so must have been written.
    Output,
    /// Values that leave the program.
    Escape,
    /// No operands: an allocation or a system call has failed.
    Failure,
    /// One bit, before a function returns: a `return` has given it a value.
    Result,
    /// No operands: nothing is done with the struct that the next call returns.
    Dropped,
    /// No operands: that struct is only returned in turn.
    HandedOn,
    /// A pointer into an older object, which an assumed clause has given. That object counts as written from here on.
    Written,
    /// A variable that points to the start of a member, and the member's size. Its copies must stay inside.
    Member,
    /// The same for a row. It limits nothing if the row is the first of its matrix.
    Row,
    /// A variable that now points to a struct, and the struct's size. If that is too large for the member which the
    /// variable came from, the program has stepped out to the struct around it.
    Record,
    /// A variable through which, and through whose copies, nothing may be written.
    ReadOnly,
}

/// A step in checking what a function changes, against what its contract lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrameStep {
    /// The program's variables of static storage get any values.
    Statics,
    /// Nothing that exists now may be written or freed.
    Begin,
    /// But for this range, a pointer and a size.
    Permit(Usage),
    End,
}
