//! Internal to ipsmp, with no stable API: the tokens and the grammar of C, and the rewriting of CBMC's dialect.

mod columns;
mod declarations;
pub mod dialect;
mod early_calls;
pub mod lexer;
mod markers;
mod outline;
mod output;
pub mod pragmas;
pub mod syntax;
pub mod text;
mod tokens;
mod type_keywords;
mod types;

pub use early_calls::with_early_calls_apart;
pub use markers::named_files;
pub use outline::{Contracted, Outline};
pub use tokens::{Place, Tokens};
pub use types::Types;
