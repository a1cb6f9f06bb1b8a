//! Internal to ipsmp, with no stable API: the checker, which alone can make a verdict.
//!
//! What an engine finds is a claim. This crate turns it into a [`Checked`], and only that
//! becomes a [`Conclusion`] other than `Unknown`. Their constructors are private to this crate, and it
//! depends on no engine.

mod answer;
pub mod bounded;
mod certificate;
pub mod check;
mod combine;
mod conclusion;
mod gave_up;
pub mod instances;
mod problem;
pub mod surveyed;
pub mod termination;
#[cfg(test)]
mod tests;
pub mod unrolling;
pub mod unwound;
mod validity;

pub use answer::Answer;
pub use combine::{Share, combine};
pub use conclusion::{Basis, Checked, Conclusion, Definition, Proof, Reason, Replayed};
pub use gave_up::GaveUp;
pub use problem::Problem;
