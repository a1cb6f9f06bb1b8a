//! A random environment for the machine, and a record of what its runs have reached.

mod buffers;
mod chooser;
mod coverage;
mod drawn;
mod sample;
mod schedule;
mod script;
mod values;

pub use buffers::{Buffers, LONGEST_BUFFER, Number, is_buffer};
pub use chooser::{Chooser, Past, Plan};
pub use coverage::{Coverage, Operands};
pub use drawn::{Drawn, vector_of};
pub use sample::Sampler;
pub use script::{END_OF_FILE, Script};
pub use values::{Constants, Distribution, Source, pick};
