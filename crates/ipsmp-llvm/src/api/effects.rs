//! The state that a function uses beside its arguments. In doubt, it reads and writes a global.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::uses::UseFinder;
use super::values::{is_failed_assertion, is_local, is_marker, is_shared, operands};
use crate::debug::{Form, SourceTypes};
use crate::interface::member_of;
use crate::llvm::{Module, Opcode, Value};

/// The starts of the names of functions without a body that write nothing.
const PURE: [&str; 22] = [
    "llvm.s",
    "llvm.u",
    "llvm.f",
    "llvm.expect",
    "llvm.ptr.annotation",
    "llvm.bswap",
    "llvm.ct",
    "llvm.is.",
    "llvm.trap",
    "strlen",
    "strnlen",
    "strcmp",
    "strncmp",
    "strcasecmp",
    "strchr",
    "strrchr",
    "strstr",
    "memcmp",
    "memchr",
    "tolower",
    "__ctype_",
    "abort",
];
const READERS: [&str; 6] = ["fread", "fgets", "fgetc", "getc", "getline", "__isoc99_fscanf"];

/// Of a function and all that it may call. Globals go by their names.
#[derive(Clone, Debug, Default)]
pub struct Effects {
    pub reads: BTreeSet<String>,
    pub writes: BTreeSet<String>,
    /// Those whose addresses may be kept, so that any code could write them.
    pub exposes: BTreeSet<String>,
    /// Whether it may write to more than its own locals.
    pub is_impure: bool,
    /// It reads a global that callers can name.
    pub reads_shared: bool,
    pub reads_stream: bool,
    /// Of the structs whose members it uses.
    pub struct_sizes: BTreeSet<u64>,
    pub constants: BTreeSet<i128>,
    /// By their names in the source.
    pub functions: BTreeSet<String>,
}

#[derive(Default)]
struct Direct {
    effects: Effects,
    /// With those whose addresses it takes.
    callees: FxHashSet<Value>,
    calls_pointer: bool,
}

pub(super) struct EffectFinder {
    direct: FxHashMap<Value, Direct>,
    addressed: Vec<Value>,
    /// The globals that may lead to further memory.
    pointing: BTreeSet<String>,
}

impl EffectFinder {
    pub fn new(module: Module, uses: &mut UseFinder, types: &mut SourceTypes) -> Self {
        let defined = || module.functions().filter(|it| !it.is_declaration());
        let is_called = |function: Value, user: Value| {
            user.called_function() == Some(function) && user.arguments().all(|it| it != function)
        };
        let addressed = defined().filter(|function| function.users().any(|it| !is_called(*function, it))).collect();
        let direct = defined().map(|function| (function, Direct::of(module, function, uses))).collect();
        let variables = module.globals().filter(|it| !it.is_read_only());
        let pointing = variables.filter(|it| may_point_to_data(*it, types)).map(|it| it.name().into_owned()).collect();
        Self { direct, addressed, pointing }
    }

    pub fn of(&self, function: Value) -> Effects {
        let (mut all, mut seen, mut pending) = (Effects::default(), FxHashSet::default(), vec![function]);
        while let Some(function) = pending.pop() {
            let Some(direct) = self.direct.get(&function).filter(|_| seen.insert(function)) else { continue };
            pending.extend(direct.callees.iter().chain(self.addressed.iter().filter(|_| direct.calls_pointer)));
            let own = &direct.effects;
            all.reads.extend(own.reads.iter().cloned());
            all.writes.extend(own.writes.iter().cloned());
            all.exposes.extend(own.exposes.iter().cloned());
            all.functions.extend(own.functions.iter().cloned());
            all.constants.extend(&own.constants);
            all.is_impure |= own.is_impure;
            all.struct_sizes.extend(&own.struct_sizes);
            all.reads_shared |= own.reads_shared;
            all.reads_stream |= own.reads_stream;
        }
        // What a global points to is a part of its state.
        let deep = Vec::from_iter(all.reads.intersection(&self.pointing).filter(|_| all.is_impure).cloned());
        all.writes.extend(deep.iter().cloned());
        all.exposes.extend(deep);
        all
    }
}

impl Direct {
    fn of(module: Module, function: Value, uses: &mut UseFinder) -> Self {
        let mut direct = Self::default();
        let (mut named, mut pending) = (FxHashMap::<Value, bool>::default(), Vec::new());
        for instruction in function.instructions().filter(|it| !is_marker(*it)) {
            direct.effects.is_impure |= writes_memory(instruction);
            direct.calls_pointer |= instruction.is_call() && instruction.called_function().is_none();
            direct.effects.struct_sizes.extend(member_of(module, instruction).map(|it| it.0));
            pending.extend(operands(instruction).map(|it| (it, false)));
        }
        // Each comes with whether another global's initialiser has led to it.
        while let Some((value, is_indirect)) = pending.pop() {
            if !value.is_constant() || named.get(&value).is_some_and(|known| *known >= is_indirect) {
                continue;
            }
            named.insert(value, is_indirect);
            if value.is_function() {
                direct.effects.reads_stream |= READERS.into_iter().any(|it| value.name().starts_with(it));
                direct.callees.insert(value);
            } else if value.is_global_variable() {
                pending.extend(value.initialiser().map(|it| (it, true)));
            } else {
                pending.extend(operands(value).map(|it| (it, is_indirect)));
            }
        }
        // Those without a name hold what clang's sanitisers would print.
        let is_state = |it: Value| it.is_global_variable() && !it.is_read_only() && !it.name().is_empty();
        for (global, is_indirect) in named.into_iter().filter(|it| is_state(it.0) && !it.0.is_declaration()) {
            let own = uses.of_value(global, |user| user.block().function() == function);
            let (is_exposed, effects) = (is_indirect || own.may_escape, &mut direct.effects);
            let name = || global.name().into_owned();
            effects.reads.extend((own.is_read || is_exposed).then(name));
            effects.writes.extend((own.is_written || is_exposed).then(name));
            effects.exposes.extend(is_exposed.then(name));
            effects.reads_shared |= (own.is_read || is_exposed) && is_shared(global);
        }
        direct.effects.functions.insert(function.source_name());
        direct.effects.constants = UseFinder::constants_of(function);
        direct
    }
}

/// By itself, and not in a function with a body that it calls.
pub(super) fn writes_memory(instruction: Value) -> bool {
    match instruction.opcode() {
        Some(Opcode::LLVMStore) => !is_local(instruction.operand(1)),
        Some(Opcode::LLVMAtomicRMW | Opcode::LLVMAtomicCmpXchg) => true,
        _ if !instruction.is_call() || is_marker(instruction) || is_failed_assertion(instruction) => false,
        _ if instruction.calls("llvm.mem") => !is_local(instruction.operand(0)),
        _ => {
            let has_body = instruction.called_function().is_some_and(|it| !it.is_declaration());
            !has_body && !PURE.into_iter().any(|it| instruction.calls(it))
        }
    }
}

fn may_point_to_data(global: Value, types: &mut SourceTypes) -> bool {
    let Some(ty) = global.source_variable().and_then(|it| it.base_type()) else { return true };
    let (mut seen, mut pending) = (FxHashSet::default(), vec![ty]);
    while let Some(ty) = pending.pop() {
        match &*types.form(ty) {
            _ if !seen.insert(ty) => {}
            Form::Pointer(Some(target)) if matches!(*types.form(*target), Form::Function) => {}
            Form::Pointer(_) | Form::Opaque => return true,
            Form::Array { element, .. } => pending.push(*element),
            Form::Record { fields, .. } => pending.extend(fields.iter().map(|it| it.2)),
            Form::Scalar { .. } | Form::Function => {}
        }
    }
    false
}
