//! Which functions a `longjmp` may leave, and which objects may hold its buffer.

use ipsmp_ir::Terminator;
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Lowered, unsupported};
use super::origins::origins;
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
    /// Where the pointers that `setjmp` is given come from. `None` if there are too many places.
    buffers: Option<FxHashSet<Value>>,
    sets_jumps: bool,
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
        let setters = SET_JUMP.iter().filter_map(|name| module.function(name)).flat_map(Value::users);
        let buffers = Vec::from_iter(setters.filter(|it| it.is_call()).filter_map(|it| it.arguments().next()));
        let mut jumpers = Self {
            meets_contracts: MARKS_OF_CLAUSES.iter().any(is_used),
            sets_jumps: !buffers.is_empty(),
            buffers: objects_behind(buffers),
            ..Self::default()
        };
        if pending.is_empty() {
            return jumpers;
        }
        // A call through an alias is not among the users of its function.
        let mut callers = FxHashMap::<_, Vec<_>>::default();
        for call in module.functions().flat_map(Value::instructions).filter(|it| it.is_call()) {
            callers.entry(call.called_function()).or_default().push(call.block().function());
        }
        while let Some(function) = pending.pop() {
            if !jumpers.functions.insert(function) {
                continue;
            }
            pending.extend(callers.remove(&Some(function)).unwrap_or_default());
            if is_address_taken(function) {
                jumpers.has_address_taken = true;
                pending.extend(callers.remove(&None).unwrap_or_default());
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

    pub fn sets_jumps(&self) -> bool {
        self.sets_jumps
    }

    /// Whether the code shows that one of these points into an object that holds a buffer of `setjmp`.
    pub fn may_share_buffer(&self, pointers: Vec<Value>) -> bool {
        self.buffers
            .as_ref()
            .zip(objects_behind(pointers))
            .is_none_or(|(buffers, objects)| !buffers.is_disjoint(&objects))
    }
}

/// The values into whose objects these may point, and which cannot be followed further.
fn objects_behind(mut pending: Vec<Value>) -> Option<FxHashSet<Value>> {
    let (mut seen, mut objects) = (FxHashSet::default(), FxHashSet::default());
    while let Some(pointer) = pending.pop() {
        for origin in origins(pointer.base())?.into_iter().filter(|it| seen.insert(*it)) {
            if origin.base() == origin {
                objects.insert(origin);
            } else {
                pending.push(origin);
            }
        }
    }
    Some(objects)
}

pub fn unfollowed(circumstance: &str) -> Terminator {
    unsupported(format!("a non-local jump {circumstance}"))
}
