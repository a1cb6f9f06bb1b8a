//! A driver, and what its lines mean.

use std::collections::BTreeMap;

use crate::roles::Null;

#[derive(Clone, Debug)]
pub struct Driver {
    /// C without directives, which defines `main`.
    pub text: String,
    /// By line.
    pub marks: BTreeMap<u32, Mark>,
    /// The exported functions that it calls.
    pub called: Vec<usize>,
    /// Each execution is one that callers can bring about. Otherwise the library's structs hold any bytes.
    pub is_exact: bool,
    /// It is to be checked with any values in the globals that change.
    pub frees_globals: bool,
}

#[derive(Clone, Debug)]
pub struct Mark {
    /// The one whose call the line belongs to.
    pub function: usize,
    /// As the function would name the value.
    pub path: String,
    pub meaning: Meaning,
}

#[derive(Clone, Debug)]
pub enum Meaning {
    /// It chooses a number. The function is taken to answer for it, if it tests it or if it is a float or a length.
    Number {
        is_vouched_for: bool,
        is_in_struct: bool,
    },
    /// It chooses whether the pointer is null.
    Null {
        why: Null,
        is_in_struct: bool,
        length: Option<String>,
    },
    /// It chooses the size of a buffer that has no length.
    Measure,
    Block {
        is_guess: bool,
        length: Option<String>,
    },
    /// It makes a buffer of so many bytes or elements, as runs have measured, whose type is `void` or not.
    Measured {
        count: u64,
        is_untyped: bool,
    },
    /// It makes a block that the function is to write before it reads.
    Room,
    /// It fills the buffer of the line before with any bytes.
    Contents,
    /// A callback chooses its result.
    Answer,
    /// The path of each argument, and what to show if no value is known for it. The mark's path is what gets the result.
    Call(Vec<(String, String)>),
}
