//! Which functions a `longjmp` may leave.

use ipsmp_ir::Terminator;
use rustc_hash::FxHashSet;

use super::builder::{Lowered, unsupported};
use super::roles::SET_JUMP;
use super::signature::is_address_taken;
use crate::llvm::{Module, Value};

const START: &str = "__ipsmp_start_jump";

/// What the rewriting of contracts calls. No clause can speak of a jump.
const MARKS_OF_CLAUSES: [&str; 3] = ["__ipsmp_states", "__ipsmp_invariant_on_entry", "__ipsmp_before_loop"];

#[derive(Default)]
pub struct Jumpers {
    functions: FxHashSet<Value>,
    has_address_taken: bool,
    meets_contracts: bool,
}

impl Jumpers {
    pub fn of(module: Module) -> Self {
        let is_used = |name: &&str| module.function(name).is_some_and(Value::is_used);
        // The model of `pthread_exit` jumps only to the handlers that a program has pushed.
        let is_start = |function: &Value| match &*function.name() {
            "pthread_exit" | "thrd_exit" | "__pthread_unwind_next" => is_used(&"__pthread_register_cancel"),
            name => name.contains("longjmp") && function.instructions().any(|it| it.calls(START)),
        };
        let mut pending =
            Vec::from_iter(module.functions().filter(|it| it.is_used() && !it.is_declaration()).filter(is_start));
        let mut jumpers = Self { meets_contracts: MARKS_OF_CLAUSES.iter().any(is_used), ..Self::default() };
        while let Some(function) = pending.pop() {
            if !jumpers.functions.insert(function) {
                continue;
            }
            pending.extend(function.users().filter(|it| it.called_function() == Some(function)).map(caller));
            if is_address_taken(function) && !std::mem::replace(&mut jumpers.has_address_taken, true) {
                let instructions = module.functions().flat_map(Value::instructions);
                pending.extend(instructions.filter(|it| it.is_call() && it.called_function().is_none()).map(caller));
            }
        }
        jumpers
    }

    pub fn is_empty(&self) -> bool {
        self.functions.is_empty()
    }

    /// Before a call.
    pub fn refuse_among_contracts(&self, callee: Value) -> Lowered<()> {
        let is_of_jump = || callee.name() == START || SET_JUMP.contains(&&*callee.name());
        if self.meets_contracts && is_of_jump() { Err(unfollowed("in a program with contracts")) } else { Ok(()) }
    }

    pub fn may_leave(&self, call: Value) -> bool {
        call.called_function().map_or(self.has_address_taken, |callee| self.functions.contains(&callee))
    }
}

fn caller(call: Value) -> Value {
    call.block().function()
}

pub fn unfollowed(circumstance: &str) -> Terminator {
    unsupported(format!("a non-local jump {circumstance}"))
}
