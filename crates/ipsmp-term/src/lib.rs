//! Internal to ipsmp, with no stable API: terms over Booleans, integers, bit-vectors, floats and arrays.

mod interval;
mod term;

pub use dashu_int::IBig as Integer;
pub use interval::{Interval, power_of_two};
pub use term::*;
