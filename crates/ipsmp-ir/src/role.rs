//! What a pass made a variable for.

use serde::{Deserialize, Serialize};

/// It guides guesses and printing, and changes the meaning of nothing. For an array, it is that of the elements.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    #[default]
    Plain,
    /// A check keeps it beside the program's own state. It flows only into other shadows, into memory that only shadows
    /// point to, and into that check. A branch on one does only such things where it holds, and then goes the other way.
    Shadow,
    /// Says which object a pointer points into.
    Identity,
    /// The bits of what may be a pointer.
    Offset,
    /// That of an object.
    Size,
    /// The bits of a cell of memory that holds no pointer.
    Cell,
    /// At which of so many places, counted from 0, a thread stands. Threads of one kind run the same function.
    ThreadPosition { kind: u32, places: u32 },
}
