//! Transformations of clauses.
//!
//! Each keeps the relations, the clauses and their premises in their places. So the way back for a
//! refutation is always the same: the original clauses are instantiated along the same tree. The
//! way back for a model is the identity, unless the transformation returns one.

mod accelerate;
mod linearise;
mod project;
mod relax;
mod strengthen;

pub use accelerate::accelerate;
pub use linearise::{is_nonlinear, linearise};
pub use project::Projection;
pub use relax::{relax, without_marks};
pub use strengthen::strengthen;
