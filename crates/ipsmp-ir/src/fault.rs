//! The ways in which an execution can leave what C defines.

/// An address below this, without provenance, is a null pointer or one of its fields.
pub const NULL_PAGE: i128 = 4096;

/// The construct that is unsupported where a plain number is not near null.
pub const ACCESS_THROUGH_NUMBER: &str = "an access through a pointer to no known object (a device's register must be volatile, and a function that returns a pointer needs a body)";

/// Whether a check takes this plain number for null, moved to a field of its object or to a struct around that.
pub fn is_near_null(number: i128) -> bool {
    (-NULL_PAGE..NULL_PAGE).contains(&number)
}

/// Undefined behaviour other than in the use of memory. The execution ends there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UndefinedBehaviour {
    SignedOverflow,
    DivisionByZero,
    ShiftTooFar,
    FloatOutOfRange,
    NoSuchThread,
    /// At [`Terminator::Halt`](crate::Terminator::Halt).
    Unreachable,
}

/// Undefined behaviour in the use of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemoryFault {
    NullAccess,
    OutOfBounds,
    UseAfterLifetime,
    WriteToConstant,
    InvalidFree,
    InvalidSize,
}

impl UndefinedBehaviour {
    pub const fn text(self) -> &'static str {
        match self {
            Self::SignedOverflow => "a signed overflow",
            Self::DivisionByZero => "a division by zero",
            Self::ShiftTooFar => "a shift by the width of its type or more",
            Self::FloatOutOfRange => "a float that does not fit its new type",
            Self::NoSuchThread => "a join of no other thread",
            Self::Unreachable => "an undefined operation",
        }
    }
}

impl MemoryFault {
    pub const fn text(self) -> &'static str {
        match self {
            Self::NullAccess => "an access through a null pointer",
            Self::OutOfBounds => "an access outside its object",
            Self::UseAfterLifetime => "an access to an object whose life has ended",
            Self::WriteToConstant => "a write to a constant",
            Self::InvalidFree => "freeing what was not allocated",
            Self::InvalidSize => "a size that is negative or too large",
        }
    }
}
