//! Numbers as linear forms over symbols, and what is known of those.
//!
//! A copy of a value has the same form. So what a branch shows of one holds of all, in variables and in memory. The
//! rest of the analysis sees the domain only through [`Facts`]: `range`, `assume`, and the operations that give forms.

mod assume;
mod bitwise;
mod bounds;
mod facts;
mod form;
mod lookup;
mod operations;
mod range;

pub(crate) use facts::{Definition, Entry, Facts};
pub(crate) use form::{Form, Symbol};
pub use range::Range;
pub(crate) use range::{Strided, gcd};

/// No execution is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Empty;

pub(crate) type Feasible<T = ()> = Result<T, Empty>;
