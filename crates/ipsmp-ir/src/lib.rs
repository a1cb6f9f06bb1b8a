//! Internal to ipsmp, with no stable API: the program representation.
//!
//! A [`Program`] is a set of control-flow graphs over mutable variables. A source variable is one
//! IR variable, so invariants and traces keep their names. It comes in three forms:
//!
//! 1. *lowered*, from the front end: templates are still functions that call holes;
//! 2. *executable*, after template expansion: the reference that the interpreter runs;
//! 3. *flat*, after inlining and memory elimination: the input of the clause encoder.
//!
//! # Values
//!
//! A value is a string of 1 to 128 bits. The operation says how to read them (signed, unsigned or
//! IEEE 754); one bit is a Boolean. Before the flat form a value also has a *provenance*: the
//! object or function that it points into, if any, and its bits are then the offset from there. No
//! object has a numeric address, so no verdict depends on where objects lie.
//!
//! - Provenance passes through copies, memory, [`Expression::Offset`], and truncations and zero
//!   extensions that keep at least the pointer width.
//! - It passes through adding or subtracting a plain number only if the result lies in the object or
//!   just past its end. Integer arithmetic is defined elsewhere too, and may give any address there.
//! - Pointers into one object compare and subtract by offset.
//! - A pointer is unequal to zero, and to pointers into other objects. But the end of one object may
//!   be the start of another, and an object may lie where a dead one lay: then both answers are possible.
//! - Any other use of a pointer's bits has an unknown result.

mod c_bits;
mod c_print;
mod c_syntax;
mod c_types;
mod control_flow;
mod error;
mod evidence;
mod function;
mod instruction;
mod operator;
mod print;
mod program;
mod source;
mod template;
mod visit;
mod well_formed;
mod wide_text;

pub use c_bits::CBits;
pub use c_syntax::*;
pub use control_flow::ControlFlow;
pub use error::InputError;
pub use evidence::*;
pub use function::*;
pub use instruction::*;
pub use operator::*;
pub use program::*;
pub use source::*;
pub use template::*;
pub use well_formed::Form;
pub use wide_text::WideEncoding;

/// Declares a typed index into one of the tables of a program.
#[macro_export]
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident, $prefix:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        pub struct $name(u32);
        cranelift_entity::entity_impl!($name, $prefix);
    };
}
