//! A flow-insensitive, inclusion-based points-to analysis that knows offsets and strides.
//!
//! It follows every value, since pointers pass through integers. Of memory it records only the
//! pointers: a load may always give any plain number.
//!
//! See Andersen, "Program Analysis and Specialization for the C Programming Language", 1994.

mod congruence;
mod facts;
mod queue;
mod solver;
mod value;

pub(crate) use congruence::{Congruence, Span, gcd};
pub(crate) use facts::{Object, Origin, Place, PointsTo};
pub(crate) use value::{ObjectId, Targets, Values};
