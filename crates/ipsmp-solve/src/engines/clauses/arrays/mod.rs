//! Universally quantified invariants for arrays, over integers.
//!
//! Three sources give candidates, and Houdini keeps those that are inductive: what the assertions need of each
//! loop ([`backward`]) or of each node of a list ([`linked`]), and what short runs show ([`observed`]). The idea
//! is that of Fedyukovich, Prabhu, Madhukar and Gupta, "Quantified Invariants via Syntax-Guided Synthesis", CAV 2019.
//! Where those fail, the paper's reduction ([`cells`]) leaves a problem without arrays for a Horn solver.

mod acceleration;
mod backward;
mod cells;
mod engines;
mod induction;
mod linked;
mod observed;

pub use engines::{guess, track_cells};
