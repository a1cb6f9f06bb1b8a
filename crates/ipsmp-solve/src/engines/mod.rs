//! The engines: one method a module. Each takes a task, and gives a checked answer or gives up.

pub mod arrays;
pub mod bdd;
pub mod bmc;
pub mod explore;
pub mod external;
pub mod fuzz;
pub mod houdini;
pub mod k_induction;
pub mod pdr;
pub mod shapes;
pub mod spacer;
