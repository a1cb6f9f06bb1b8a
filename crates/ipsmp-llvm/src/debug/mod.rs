//! What the debug information says about positions, names and types.

mod files;
mod locals;
mod types;

pub use files::SourceFiles;
pub use locals::{Locals, parameters_of};
pub use types::{Form, Place, SourceTypes, is_constant, is_named, is_reference, is_volatile, spelling_of};
