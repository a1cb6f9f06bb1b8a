//! From the user's files to one linked module.

mod cache;
mod clang;
mod commands;
mod contracts;
mod diagnostics;
mod dialect;
pub(crate) mod fingerprint;
mod flags;
mod input;
mod link;
mod polarity;
mod proof;
mod quantifiers;
mod symbols;
mod tokens;

pub use commands::{read_compile_commands, read_response_files};
pub use diagnostics::{Flaw, FlawKind};
pub(crate) use link::{Linked, OPTIMISED_MARK, OPTIMISED_MODULE_MARK, compile_and_link};
pub use proof::{Proof, is_proof, read_proof};
