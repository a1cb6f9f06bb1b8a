//! The engines, by what they work on. Each takes a task, and gives a checked answer or gives up.

pub mod clauses;
pub mod execution;
