//! Internal to ipsmp, with no stable API: transformations of the IR.

mod flatten;
mod limits;

pub use flatten::flatten;
pub use limits::LimitExceeded;

mod templates;

pub use templates::expand_templates;
