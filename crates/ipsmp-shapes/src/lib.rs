//! Internal to ipsmp, with no stable API: runs the IR on heaps whose lists and trees have any size.
//!
//! One state stands for many states of the interpreter. At each loop head, the objects that no
//! variable points at are folded into descriptions of trees, and numbers are rounded to ranges.
//! A read opens what it needs again, case by case. When no new state turns up, all executions are covered.

mod canonical;
mod evaluate;
mod fold;
mod forest;
mod landmarks;
mod loop_heads;
mod memory;
mod open;
mod runner;
mod search;
mod state;
mod step;

pub use fold::Direction;
pub use landmarks::Numbers;
pub use search::{Precision, cover};
