//! Clauses and models as SMT-LIB text, for and from other solvers.

mod certificate;
mod functions;
mod horn;
mod names;
mod operators;
mod parse;
mod printer;
mod reader;
mod s_expression;
mod sygus;
#[cfg(test)]
mod tests;
mod uniform_arrays;

pub use certificate::certificate;
pub use horn::horn_clauses;
pub use parse::{parse_model, parse_system};
pub use s_expression::ParseError;
pub use sygus::sygus;
