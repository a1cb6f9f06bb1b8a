//! What the lowering of a function keeps track of for the checks.

use ipsmp_ir::{BlockId, VariableId};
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

/// Where a `longjmp` may come back into a function.
pub struct Landings {
    /// Points to an object that lives as long as the call of the function, and so names that call.
    pub frame: VariableId,
    pub sites: Vec<JumpSite>,
    /// The instructions that may run after a `setjmp`.
    pub later: FxHashSet<Value>,
    /// For each local with a block of its own: a variable that points to it, or is null.
    pub holders: Vec<(Value, VariableId)>,
    /// Picks the site that a jump leads to.
    pub dispatch: BlockId,
}

/// A call of `setjmp`.
#[derive(Clone)]
pub struct JumpSite {
    pub call: Value,
    /// Where a jump to it goes, once the call is lowered.
    pub landing: Option<BlockId>,
    /// The buffer of its latest run, or null, and whether an earlier run had another.
    pub buffer: VariableId,
    pub has_several_buffers: VariableId,
    /// For each slot that may be written afterwards: whether that has happened.
    pub changes: Vec<(Value, VariableId)>,
}

/// Of a function that may end without `return`.
pub struct Outcome {
    /// The instructions that write the result.
    pub writes: FxHashSet<Value>,
    pub is_set: VariableId,
}
