//! What a register or a memory cell holds.

/// The index of a statement in linked code.
pub type Address = u32;

/// A machine integer is kept sign-extended, except that one bit is 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Number(i128),
    Pointer {
        object: ObjectId,
        offset: i64,
    },
    /// The machine only moves these about; whoever made the `handle` knows what it stands for.
    /// With an `object` it is a pointer, and the handle stands for its offset.
    Symbolic {
        object: Option<ObjectId>,
        handle: u32,
    },
    /// A result that we do not model. It is harmless until the execution depends on it.
    Unknown(Inexactness),
}

impl Value {
    /// Whether it is a pointer, or was computed from one.
    pub(crate) fn may_be_address(self) -> bool {
        self.object().is_some()
            || matches!(self, Self::Unknown(Inexactness { cause: Cause::PointerBits | Cause::PartOfPointer, .. }))
    }

    /// The object that it points into.
    pub fn object(self) -> Option<ObjectId> {
        match self {
            Self::Pointer { object, .. } => Some(object),
            Self::Symbolic { object, .. } => object,
            Self::Number(_) | Self::Unknown(_) => None,
        }
    }
}

/// Names one object for a whole execution, though its place in the table is used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(pub(crate) u64);

impl ObjectId {
    /// Its place in the table.
    pub(crate) fn index(self) -> usize {
        self.0 as u32 as usize
    }
}

/// Why a value is unknown, and the statement that made it so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Inexactness {
    pub cause: Cause,
    pub origin: Address,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    PointerBits,
    MixedWidths,
    HugeInteger,
    Unmodelled,
    LibraryVariable,
    /// Some bytes of one pointer, which can be stored again. The origin is their index in the machine's table.
    PartOfPointer,
}

impl Cause {
    const ALL: [Self; 6] = [
        Self::PointerBits,
        Self::MixedWidths,
        Self::HugeInteger,
        Self::Unmodelled,
        Self::LibraryVariable,
        Self::PartOfPointer,
    ];

    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::PointerBits | Self::PartOfPointer => "a use of a pointer's numeric value",
            Self::MixedWidths => "an access to part of a mathematical integer that is outside its type's range",
            Self::HugeInteger => "an exact integer too large to compute with",
            Self::Unmodelled => "a construct that has no exact model",
            Self::LibraryVariable => "a variable of the library",
        }
    }
}

/// A [`Value`] packed so that the common cases need one test.
///
/// `tag` is zero for a number that fits `low`, and an [`ObjectId`] (which is positive) for a
/// pointer. Only the rare kinds, whose tags are negative, use `high`.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Slot {
    pub low: i64,
    pub tag: i64,
    pub high: i64,
}

const WIDE: i64 = -1;
const SYMBOLIC: i64 = -2;
const UNKNOWN: i64 = -3;

impl Slot {
    #[inline]
    pub fn value(&self) -> Value {
        match self.tag {
            0 => Value::Number(self.low.into()),
            WIDE => Value::Number(i128::from(self.high) << 64 | i128::from(self.low as u64)),
            SYMBOLIC => Value::Symbolic {
                object: (self.high != 0).then_some(ObjectId(self.high as u64)),
                handle: self.low as u32,
            },
            UNKNOWN => Value::Unknown(Inexactness { cause: Cause::ALL[self.high as usize], origin: self.low as u32 }),
            tag => Value::Pointer { object: ObjectId(tag as u64), offset: self.low },
        }
    }
}

impl From<Value> for Slot {
    #[inline]
    fn from(value: Value) -> Self {
        let (low, tag, high) = match value {
            Value::Number(number) => match i64::try_from(number) {
                Ok(low) => (low, 0, 0),
                Err(_) => (number as i64, WIDE, (number >> 64) as i64),
            },
            Value::Pointer { object, offset } => (offset, object.0 as i64, 0),
            Value::Symbolic { object, handle } => (handle.into(), SYMBOLIC, object.map_or(0, |id| id.0 as i64)),
            Value::Unknown(Inexactness { cause, origin }) => (origin.into(), UNKNOWN, cause as i64),
        };
        Self { low, tag, high }
    }
}
