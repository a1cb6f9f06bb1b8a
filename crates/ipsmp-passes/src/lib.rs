//! Internal to ipsmp, with no stable API: transformations of the IR.

mod builder;
mod flatten;
mod fold;
mod graphs;
mod groups;
mod indirect_calls;
mod inline;
mod limits;
mod lower;
mod points_to;
mod regions;
mod simplify;
mod templates;

pub use flatten::flatten;
pub use limits::LimitExceeded;
pub use templates::expand_templates;
