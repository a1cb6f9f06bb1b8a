//! From the user's files to one linked module.

mod cache;
mod capture;
mod clang;
mod commands;
mod diagnostics;
mod dialect;
pub(crate) mod fingerprint;
mod flags;
mod input;
mod lacking;
mod link;
mod makefile;
mod parallel;
mod proof;
mod remedies;
mod symbols;
mod units;

pub use cache::Entry as CacheEntry;
pub use clang::ENTRY_KEEPER;
pub use commands::{read_compile_commands, read_response_files};
pub use diagnostics::{Flaw, FlawKind};
pub(crate) use fingerprint::digest;
pub(crate) use link::{Linked, join, link};
pub use proof::{Proof, is_proof, read_proof};
pub(crate) use units::{OPTIMISED_MARK, OPTIMISED_MODULE_MARK, Unit, compile};
