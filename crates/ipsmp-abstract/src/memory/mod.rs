//! Values, the objects that hold them, and states.

mod blur;
mod contents;
mod copy;
mod object;
mod patterns;
mod spans;
mod state;
mod text;
mod value;

pub(crate) use blur::Blur;
pub(crate) use contents::{Contents, Field, Fill, Positions, Run};
pub(crate) use copy::Source;
pub(crate) use object::{Kind, Life, Natures, Object, Size};
pub(crate) use patterns::blended;
pub(crate) use spans::Span;
pub(crate) use state::{Heap, State};
pub(crate) use value::{ObjectId, Objects, Pointer, Value, union};
