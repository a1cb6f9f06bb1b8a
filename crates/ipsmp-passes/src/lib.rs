//! Internal to ipsmp, with no stable API: transformations of the IR.
//!
//! [`instrument`] leads from the lowered form to the executable one, and [`flatten`] on to the flat one.

mod builder;
mod flatten;
mod fold;
mod ghost;
mod graphs;
mod groups;
mod indirect_calls;
mod inline;
mod instrument;
mod interleave;
mod lifetimes;
mod limits;
mod memory;
mod points_to;
mod regions;
mod simplify;

pub use flatten::{Pass, flatten, flatten_for, flatten_with_threads, flattening_passes};
pub use instrument::{
    CHECKS, CheckPass, NamedCheck, Purity, UNKNOWN_TO_CBMC, VALID_MEMCLEANUP, VALID_MEMSAFETY, check_templates, exempt,
    failing_at_overflow, instrument, never_ending, obligations, only_termination, place_assertions_at_calls,
    specified_checks, unroll_templates, with_only, without_termination,
};
pub use limits::LimitExceeded;
