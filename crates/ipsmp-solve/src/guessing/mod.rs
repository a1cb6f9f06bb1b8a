//! Invariants by guessing and induction, over integers.
//!
//! Guesses are facts that hold in all the sample states of a relation. Only those that a proof asks
//! for are ever written down: a guess is made when it rules out a solver's model, and it is itself
//! proved only if an unsatisfiable core contains it. A failed proof gives a new sample.

mod equations;
mod guesses;
mod houdini;
mod simulation;
mod valuation;
mod vocabulary;

pub use equations::equations;
pub use guesses::Richness;
pub use houdini::Houdini;
pub use valuation::{State, value_in};
