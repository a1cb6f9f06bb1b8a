//! The engines that solve the Horn clauses of the flat form.

pub mod arrays;
pub mod bdd;
pub mod bmc;
mod derive;
pub mod external;
pub mod houdini;
pub mod k_induction;
mod loops;
pub mod pdr;
pub mod ranking;
pub mod recurrence;
pub mod sets;
pub mod spacer;
pub mod tabulate;
pub mod unwinding;
mod zones;
