//! Internal to ipsmp, with no stable API: terms, Horn clauses and the encoder.

mod conclusion;
mod encode;
mod semantics;
pub mod smtlib;
mod system;
mod term;
pub mod transform;

pub use conclusion::*;
pub use dashu_int::IBig as Integer;
pub use encode::*;
pub use semantics::*;
pub use system::*;
pub use term::*;
