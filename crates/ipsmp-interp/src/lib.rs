//! Internal to ipsmp, with no stable API: runs the IR and replays counterexamples.

mod replay;

pub use replay::{ReplayError, replay};
