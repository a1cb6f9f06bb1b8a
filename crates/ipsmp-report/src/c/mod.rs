//! C expressions: their syntax, their text, and the IR's operations written in them.

mod bits;
mod decompile;
mod print;
mod syntax;

pub use bits::CBits;
pub use decompile::{TemplateBody, decompile_templates};
pub use print::type_name;
pub use syntax::*;
