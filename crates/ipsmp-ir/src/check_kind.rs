//! The kinds of violation.

use serde::{Deserialize, Serialize};

macro_rules! kinds {
    ($($kind:ident = $name:literal,)*) => {
        /// Several checks may share one.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        pub enum CheckKind {
            #[default]
            $($kind,)*
        }

        impl CheckKind {
            /// As reports give it.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$kind => $name,)*
                }
            }

            pub(crate) fn named(name: &str) -> Option<Self> {
                [$(Self::$kind,)*].into_iter().find(|kind| kind.name() == name)
            }
        }
    };
}

kinds! {
    Assertion = "assertion",
    ErrorCall = "error-call",
    InvalidAccess = "invalid-access",
    InvalidFree = "invalid-free",
    InvalidPointer = "invalid-pointer",
    InvalidCall = "invalid-call",
    Overflow = "overflow",
    DivisionByZero = "division-by-zero",
    Shift = "shift",
    Undefined = "undefined",
    Trap = "trap",
    Abort = "abort",
    Leak = "leak",
    Uninitialised = "uninitialised",
    UnsignedOverflow = "unsigned-overflow",
    Conversion = "conversion",
    Nan = "nan",
    FloatOverflow = "float-overflow",
    DataRace = "data-race",
    NonTermination = "non-termination",
    Precondition = "precondition",
    Postcondition = "postcondition",
    Assigns = "assigns",
    LoopInvariant = "loop-invariant",
    Decreases = "decreases",
}

impl CheckKind {
    /// Whether the program's author wrote the condition, and not the language.
    pub fn is_stated(self) -> bool {
        use CheckKind::*;
        matches!(self, Assertion | ErrorCall | Precondition | Postcondition | Assigns | LoopInvariant | Decreases)
    }
}
