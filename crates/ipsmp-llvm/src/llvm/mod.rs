//! LLVM, as far as we read it. All of the crate's `unsafe` is here.
//!
//! inkwell parses and links. Its typed values panic on metadata and lack constant expressions, so
//! the rest goes through LLVM's C interface. The handles are plain pointers into a [`OwnedModule`]: they
//! are private to this crate, and none outlives the context that made it. A method that
//! fits only one kind of handle says which.

mod metadata;
mod module;
mod types;
mod value;

pub use inkwell::context::Context;
pub use inkwell::llvm_sys::{
    LLVMAtomicOrdering as MemoryOrder, LLVMAtomicRMWBinOp as AtomicOperator, LLVMIntPredicate as Predicate,
    LLVMOpcode as Opcode,
};
pub use metadata::{Node, NodeKind};
pub use module::{Module, OwnedModule, new_context};
pub use types::{DataLayout, Type, TypeKind};
pub use value::{AttributePlace, BasicBlock, Value, ValueKind};
