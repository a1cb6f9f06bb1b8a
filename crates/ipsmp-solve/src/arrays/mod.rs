//! Universally quantified invariants for arrays, over integers.
//!
//! Three sources make guesses, and induction thins them: what the assertions need of each loop
//! ([`needed_lemmas`]) or of each node of a list ([`linked_lemmas`]), and what short runs show
//! ([`observed_lemmas`]). Where those fail, the paper's reduction ([`TrackedCells`]) leaves a problem
//! without arrays for a Horn solver.

mod acceleration;
mod backward;
mod cells;
mod induction;
mod linked;
mod loops;
mod observed;
mod reads;
mod runs;
mod steps;

pub use backward::needed_lemmas;
pub use cells::TrackedCells;
pub use induction::{Lemmas, prove};
pub use linked::linked_lemmas;
pub use loops::Loops;
pub use observed::observed_lemmas;
