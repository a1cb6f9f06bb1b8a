//! Internal to ipsmp, with no stable API: bit-vectors and floats as circuits, decided by CaDiCaL.

mod blast;
mod circuit;
mod cnf;
mod deferred;
mod floats;
mod monotone;
mod ranges;
mod reads;
mod solver;
#[cfg(test)]
mod tests;
mod words;

pub use blast::Blaster;
pub use circuit::{Bit, Circuit, Gate};
pub use cnf::Cnf;
pub use ranges::{Bisected, solve_by_ranges};
pub use solver::{BitSolver, can_blast};
