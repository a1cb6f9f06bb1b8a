//! Internal to ipsmp, with no stable API: guesses what the callers of a library owe, and writes *drivers*, which call it in
//! every way that is left.
//!
//! A wrong guess makes a proof useless, but not wrong, as long as a driver covers all that its printed assumptions allow.

mod arguments;
mod assumptions;
mod c_text;
mod callback_roles;
mod callbacks;
mod calls;
mod driver;
mod groups;
mod history;
mod lengths;
mod library;
mod limits;
mod names;
mod programs;
mod roles;
mod states;
mod writer;

pub use assumptions::{Assumption, assumptions};
pub use driver::{Driver, Mark, Meaning};
pub use groups::Group;
pub use history::of_earlier_calls;
pub use library::Library;
pub use limits::{Limit, Limits};
pub use names::{is_flags, is_internal};
pub use programs::{ARROW, Settings, session, single};
pub use roles::Null;
pub use writer::is_used_by_drivers;
