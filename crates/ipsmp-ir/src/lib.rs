//! Internal to ipsmp, with no stable API: the program representation.
//!
//! A [`Program`] is a set of control-flow graphs over mutable variables. A source variable is one
//! IR variable, so invariants and traces keep their names. It comes in three forms:
//!
//! 1. *lowered*, from the front end: templates are still functions that call holes, and the checks
//!    of the [`Specification`] are only named;
//! 2. *executable*, after instrumentation: the reference that the interpreter runs;
//! 3. *flat*, after inlining and memory elimination: the input of the clause encoder.
//!
//! # Values
//!
//! A value is a string of 1 to 128 bits. The operation says how to read them (signed, unsigned or
//! IEEE 754); one bit is a Boolean. Before the flat form a value also has a *provenance*: the
//! object or function that it points into, if any, and its bits are then the offset from there.
//!
//! - Provenance passes through copies, memory, [`Expression::Offset`], and truncations and zero
//!   extensions that keep at least the pointer width.
//! - It passes through adding or subtracting a plain number only if the result lies in the object or
//!   just past its end. Integer arithmetic is defined elsewhere too, and may give any address there.
//! - Pointers into one object compare and subtract by offset.
//! - A pointer is unequal to zero, and to pointers into other objects. But the end of one object may
//!   be the start of another, and an object may lie where a dead one lay: then both answers are possible.
//! - [`eval::pointers`] has the other uses of its bits that give one result wherever the object lies.
//! - The rest depend on the object's address. A proof must hold for every layout, and a counterexample picks one.

mod back_translation;
mod check_kind;
mod contract;
mod control_flow;
mod effects;
mod ending;
mod error;
pub mod eval;
mod evidence;
mod fault;
mod function;
mod instruction;
mod liveness;
mod operator;
mod program;
mod role;
mod scalar;
mod searched;
mod shadows;
mod source;
mod specification;
mod subject;
mod template;
mod text;
mod threads;
mod verifier;
mod visit;
mod warning;
mod wrappers;

pub use back_translation::*;
pub use check_kind::CheckKind;
pub use contract::{Clause, Contract, ContractId, ContractStep};
pub use control_flow::ControlFlow;
pub use effects::*;
pub use ending::{Grounds, Hazard};
pub use error::InputError;
pub use evidence::*;
pub use fault::*;
pub use function::*;
pub use instruction::*;
pub use liveness::Uses;
pub use operator::*;
pub use program::*;
pub use role::Role;
pub use searched::*;
pub use source::*;
pub use specification::*;
pub use subject::{Cue, FrameStep, Mark, Rule, Subject};
pub use template::*;
pub use text::ParseError;
pub use threads::{AtomicOrder, MAIN_THREAD, SyncMark, ThreadStep};
pub use verifier::Form;
pub use warning::{BodilessWrites, Commands, Warning};
pub use wrappers::is_assertion_wrapper;

/// Declares a typed index into one of the tables of a program.
#[macro_export]
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident, $prefix:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        pub struct $name(u32);
        cranelift_entity::entity_impl!($name, $prefix);
        impl $name {
            /// What comes before its number in text.
            pub const PREFIX: &str = $prefix;
        }
    };
}
