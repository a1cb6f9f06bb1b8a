//! Values, the objects that hold them, and states.

mod blur;
mod contents;
mod copy;
mod elements;
mod fields;
mod folding;
mod gaps;
mod kind;
mod losses;
mod object;
mod ownership;
mod patterns;
mod pieces;
mod spans;
mod state;
mod strings;
mod text;
mod value;

pub(crate) use blur::Blur;
pub(crate) use contents::{Contents, Fill, Positions, Run};
pub(crate) use copy::{Source, Sureness};
pub(crate) use elements::{Elements, Focus, Window};
pub(crate) use fields::{Field, Fields};
pub(crate) use gaps::{Bits, Gap};
pub(crate) use kind::{Grid, Kind, Layout, Life, Natures};
pub(crate) use losses::Losses;
pub(crate) use object::{Aim, Link, Object, Size};
pub(crate) use ownership::MANY_HOLDERS;
pub(crate) use patterns::blended;
pub(crate) use pieces::Piece;
pub(crate) use spans::{Qualities, Quality, Span};
pub(crate) use state::{Heap, State};
pub(crate) use strings::Strings;
pub(crate) use value::{Held, Limits, ObjectId, Objects, Pointer, Value, union};
