//! Internal to ipsmp, with no stable API: answers in source terms.

pub mod c_expression;
pub mod solution;
