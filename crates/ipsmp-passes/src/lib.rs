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
mod isolate;
mod lifetimes;
mod limits;
mod memory;
mod points_to;
mod regions;
mod simplify;

pub use builder::Builder;
pub use flatten::{Pass, flatten, flatten_for, flatten_with_threads, flattening_passes};
pub use graphs::called_from;
pub use instrument::{
    ALWAYS_IN_CBMC, CHECKS, CheckPass, NamedCheck, OF_CBMC, Part, Purity, References, Scope, VALID_MEMCLEANUP,
    VALID_MEMSAFETY, as_one_part, check_templates, extract, failing_at_overflow, instrument, never_ending, obligations,
    only_termination, parts, place_assertions_at_calls, specified_checks, unroll_templates, with_only, with_true_holes,
    without_termination,
};
pub use isolate::{Given, isolate};
pub use limits::LimitExceeded;
