//! Internal to ipsmp, with no stable API: the bridge from terms to Z3.

pub mod version;
