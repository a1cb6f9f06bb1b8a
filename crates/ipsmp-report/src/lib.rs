//! Internal to ipsmp: answers in source terms.
//!
//! In the driver, [`assemble`] turns a checked conclusion into an [`Outcome`], and the other public
//! modules make its artifacts. An outcome is plain data, and renders itself anywhere as text, JSON,
//! SARIF or HTML. Only the types that the `ipsmp` crate exports are stable.

pub mod assemble;
pub mod bodiless;
pub mod buffers;
pub mod c;
pub mod c_expression;
mod checks;
mod command;
mod doubts;
mod executions;
mod functions;
pub mod harness;
mod html;
mod json;
mod markdown;
pub mod open_checks;
mod outcome;
mod proof;
mod sarif;
mod scopes;
mod searched;
pub mod solution;
mod source_text;
mod steps;
pub mod sv_witness;
mod text;
pub mod triage;
pub mod unwritten;
pub mod users_code;
mod values;
mod violation;
mod wording;

pub use doubts::{reason_text, warning_text};
pub use outcome::*;
pub use text::error_text;
pub use values::enumeration;
