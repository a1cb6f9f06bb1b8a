//! Invariants from candidates: Flanagan and Leino, "Houdini, an Annotation Assistant for
//! ESC/Java", FME 2001, directed by the property as in Neider, Saha, Garg and Madhusudan, "Sorcar", SAS 2019.
//!
//! A *guess* is a candidate invariant that holds in all the sample states of a relation. Only those that a proof
//! asks for are ever written down: a guess is made when it rules out a solver's model, and it is itself
//! proved only if an unsatisfiable core contains it. A failed proof gives a new sample.

mod candidates;
mod equations;
mod filter;
mod runs;
mod search;
mod stages;
mod threads;
mod triage;
mod valuation;
mod vocabulary;
mod words;

pub use equations::equations;
pub use filter::{Aim, Filter, Order};
pub use runs::{Sample, samples_with_arrays};
pub use stages::{invariants, prove, run, run_over_bit_vectors, run_zones};
pub use triage::inductive_part;
pub use valuation::{State, value_in};
