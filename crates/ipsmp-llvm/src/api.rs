//! What a library offers its callers, as plain data. Nothing here decides a verdict alone: it only shapes the assumptions,
//! which are printed. The exception is the use of globals, which errs towards too much.

mod effects;
mod indirect;
mod preconditions;
mod read;
mod types;
mod uses;
mod values;

use std::collections::{BTreeMap, BTreeSet};

use ipsmp_ir::Position;

pub use self::effects::Effects;
pub use self::preconditions::Precondition;
pub(crate) use self::read::read;
pub use self::types::{CType, Integer, Member, Record, Signature};
pub use self::uses::Uses;

#[derive(Debug, Default)]
pub struct Api {
    /// In the order of the source.
    pub functions: Vec<Export>,
    pub records: Vec<Record>,
    /// Of the members of structs, by the size of the struct and the offset.
    pub member_uses: BTreeMap<(u64, u64), Uses>,
    pub pointer_size: u64,
}

#[derive(Debug)]
pub struct Export {
    pub name: String,
    pub position: Position,
    /// `None` without debug information, or if C cannot call it.
    pub signature: Option<Signature>,
    /// Callers reach it only through a pointer or an alias.
    pub is_indirect: bool,
    pub parameters: Vec<Parameter>,
    pub effects: Effects,
    pub preconditions: Vec<Precondition>,
    pub success: Success,
    /// The pairs of parameters to which some call in the project gives one pointer.
    pub aliases: BTreeSet<(usize, usize)>,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: String,
    pub uses: Uses,
    /// The constants that the project's own calls pass. Null is 0.
    pub given: BTreeSet<i128>,
}

/// Which integer result seems to say that a call has worked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Success {
    Zero,
    NotZero,
    NotNegative,
}
