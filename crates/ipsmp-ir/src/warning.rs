//! What was assumed or left out on the way to a verdict. The report words it.

use serde::{Deserialize, Serialize};

use crate::Position;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Warning {
    /// Its comments hold annotations for Frama-C.
    Acsl {
        file: String,
    },
    /// The preprocessor leaves no clause of a file, whose first is here. It may keep them if `switch` is defined.
    DroppedContracts {
        first: Position,
        switch: Option<String>,
    },
    /// An option of the build that clang refuses.
    RefusedFlag(String),
    /// `NDEBUG` is defined.
    NoAssertions,
    Optimised {
        file: String,
    },
    /// Bitcode does not show these operations, unless it is compiled with these flags.
    Hidden {
        file: String,
        operations: Vec<String>,
        flags: Vec<String>,
    },
    NoBodyToRemove(String),
    /// Weak symbols that no file defines.
    AbsentSymbols(Vec<String>),
    Bodiless {
        functions: Vec<String>,
        writes: BodilessWrites,
    },
    /// A file that the build compiles by several commands, of which only the first was read.
    OnlyFirstCommand(Commands),
    /// The same, where the answer is for the last of these.
    OfOneCommand(Commands),
    /// Several such files, whose commands were not mixed in every way.
    CommandsInOrder(Vec<Commands>),
    /// The entry leads to no assertion, and to nothing that the run-time checks are about if it has any.
    NothingToCheck {
        has_checks: bool,
    },
    /// An assumption is reached, and never holds.
    NeverHolds(Position),
    /// An assertion is never reached.
    NeverReached(Position),
    /// These templates have a hole that this value fills.
    ConstantSolution {
        value: bool,
        templates: Vec<String>,
    },
    /// So many checks can fail only after an obstacle.
    BehindObstacle(usize),
    /// A limit was reached after the verdict.
    Unfinished,
}

/// What the functions without a body are assumed to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum BodilessWrites {
    Nothing,
    ThroughArguments,
    /// And to the globals that no file defines.
    AlsoGlobals,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Commands {
    pub file: String,
    pub commands: Vec<String>,
}
