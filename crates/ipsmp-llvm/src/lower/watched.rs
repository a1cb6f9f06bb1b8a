//! What the lowering of a function keeps track of for the checks.

use ipsmp_ir::VariableId;
use rustc_hash::FxHashSet;

use crate::llvm::{Node, Value};

/// A local that lives while the instructions that run belong to its block.
#[derive(Clone, Copy)]
pub struct Scoped {
    pub local: Value,
    pub scope: Node,
    /// The places of the first and the last basic block in which it lives. clang records no block for a `while`.
    pub span: [usize; 2],
    /// Null unless it lives. Then it points to the local, if that is in memory.
    pub holder: VariableId,
    /// At the current instruction, if that is known.
    pub is_alive: Option<bool>,
}

/// A compound literal in the body of a `while` without braces, for which clang records no block.
#[derive(Clone, Copy)]
pub struct InBareBody {
    pub local: Value,
    /// The body's first and last instructions.
    pub ends: [Value; 2],
    pub holder: VariableId,
}

/// What must happen before an instruction.
#[derive(Clone, Copy)]
pub enum Protection {
    /// It writes to a scalar that has been initialised.
    Breach,
    /// It uses this local, whose initialiser is over.
    Begins(Value),
    /// The same, but the initialiser may run again on the same object. So only this use is of a constant.
    Lends(Value),
}

/// Of a function that may end without `return`.
pub struct Outcome {
    /// The instructions that write the result.
    pub writes: FxHashSet<Value>,
    pub is_set: VariableId,
}
