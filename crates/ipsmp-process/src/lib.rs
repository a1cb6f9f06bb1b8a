//! Internal to ipsmp, with no stable API: child processes and their limits.
//!
//! Children are forked and never `exec`, so they start at once with all that the parent has computed, and any program
//! can host them. [`supervise`] runs a *driver* under limits; the driver starts [`Worker`]s and external commands.

mod channel;
mod ending;
mod memory;
mod panics;
mod supervisor;
#[allow(unsafe_code)]
mod system;
mod terminal;
mod tree;
mod worker;

pub use channel::Sender;
pub use ending::Ending;
pub use memory::{keep_workers_within, spare_memory};
pub use supervisor::{Limits, supervise};
pub use system::{anonymous_file, die_with_parent, processor_time};
pub use terminal::pause_with_terminal;
pub use worker::{Event, Worker, wait_any};
