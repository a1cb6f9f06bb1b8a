//! From the user's files to one linked module.

mod clang;
mod commands;
mod diagnostics;
mod flags;
mod input;
mod link;

pub use commands::read_compile_commands;
pub(crate) use link::{Linked, OPTIMISED_MARK, OPTIMISED_MODULE_MARK, compile_and_link};
