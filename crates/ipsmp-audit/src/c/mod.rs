//! The C expressions that ipsmp prints: their syntax and their meaning.

mod evaluate;
mod number;
mod parse;

pub use evaluate::{Evaluator, Failure, Object, World};

pub use parse::{Expression, parse};
