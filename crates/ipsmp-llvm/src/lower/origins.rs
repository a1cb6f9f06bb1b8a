//! Where the arguments of a library call come from, as far as the code shows without an analysis of memory.

use crate::llvm::{Opcode, TypeKind, Value};

/// How many values are followed back from one argument.
const MOST_SOURCES: usize = 4096;
/// How many functions may hand a `va_list` on.
const MOST_WRAPPERS: u32 = 8;

/// One way in which a function such as `vprintf` may get its format and its further arguments.
pub struct FormatUse {
    pub literal: Value,
    pub arguments: Vec<Value>,
}

/// The constant strings that a pointer may be, if it is sure to be one of them or null.
pub fn possible_literals(pointer: Value) -> Option<Vec<Value>> {
    let origins = origins(pointer)?;
    origins.iter().all(|origin| origin.string().is_some()).then_some(origins)
}

/// The values other than null of which this one may be a copy, and which cannot be followed further.
pub fn origins(value: Value) -> Option<Vec<Value>> {
    let (mut seen, mut origins) = (vec![value.resolved()], Vec::new());
    for next in 0..MOST_SOURCES {
        let Some(&value) = seen.get(next) else { return Some(origins) };
        let Some(sources) = sources_of(value) else {
            origins.push(value);
            continue;
        };
        for source in sources.into_iter().map(Value::resolved) {
            if !seen.contains(&source) {
                seen.push(source);
            }
        }
    }
    None
}

/// Whether an argument is a large struct, which looks like a pointer to it.
pub fn passes_struct(call: Value) -> bool {
    (0..call.arguments().len()).any(|index| call.attribute_type(index, "byval").is_some())
}

/// For a call that takes these arguments itself.
pub fn direct_uses(call: Value, format: Value, arguments: &[Value]) -> Option<Vec<FormatUse>> {
    let literals = possible_literals(format).filter(|_| !passes_struct(call))?;
    Some(literals.into_iter().map(|literal| FormatUse { literal, arguments: arguments.to_vec() }).collect())
}

/// For a call that takes a `va_list`. `None` unless each list comes from `va_start`. A callee may have advanced it since.
pub fn listed_uses(format: Value, list: Value) -> Option<Vec<FormatUse>> {
    listed_uses_within(format, list, MOST_WRAPPERS)
}

fn listed_uses_within(format: Value, list: Value, wrappers: u32) -> Option<Vec<FormatUse>> {
    let (wrappers, start) = (wrappers.checked_sub(1)?, start_of_list(list, MOST_WRAPPERS)?);
    let function = start.owner().unwrap_or_else(|| start.block().function());
    let mut uses = Vec::new();
    for call in calls_of(function)? {
        let arguments: Vec<_> = call.arguments().collect();
        let format = match parameter_index(only_source(format)) {
            Some(index) => *arguments.get(index)?,
            None => Some(format).filter(|format| format.is_constant())?,
        };
        uses.extend(match parameter_index(start) {
            Some(index) => listed_uses_within(format, *arguments.get(index)?, wrappers)?,
            None => direct_uses(call, format, arguments.get(function.parameters().count()..)?)?,
        });
    }
    Some(uses)
}

/// The parameter or the call of `va_start` that fills a list. `None` if the function may take arguments from it.
fn start_of_list(list: Value, copies: u32) -> Option<Value> {
    let is_step = |it: Value| it.is(Opcode::LLVMGetElementPtr) || it.is(Opcode::LLVMLoad);
    let variable = std::iter::successors(Some(list), |it| is_step(*it).then(|| it.operand(0))).last()?;
    if !variable.is(Opcode::LLVMAlloca) {
        return None;
    }
    let (mut starts, mut calls) = (Vec::new(), Vec::new());
    for user in variable.users() {
        match user.opcode()? {
            Opcode::LLVMStore => starts.push(Some(user.operand(0)).filter(|stored| stored.owner().is_some())?),
            _ if is_step(user) => calls.extend(user.users().map(|call| (call, user))),
            _ => calls.push((user, variable)),
        }
    }
    for (call, passed) in calls {
        if call.calls("llvm.va_start") {
            starts.push(call);
        } else if call.calls("llvm.va_copy") && call.operand(0) == passed {
            starts.push(start_of_list(call.operand(1), copies.checked_sub(1)?)?);
        } else if !call.is_call() {
            return None;
        }
    }
    let first = *starts.first()?;
    starts.iter().all(|start| start.owner().is_none() && first.owner().is_none() || *start == first).then_some(first)
}

/// Looks through a local that is assigned once.
fn only_source(value: Value) -> Value {
    let is_local = value.is(Opcode::LLVMLoad) && value.operand(0).is(Opcode::LLVMAlloca);
    match sources_of(value).as_deref() {
        Some(&[source]) if is_local => source,
        _ => value,
    }
}

fn parameter_index(value: Value) -> Option<usize> {
    value.owner()?.parameters().position(|parameter| parameter == value)
}

/// `None` if it may be called in other ways. One that is never called is an entry, or is reached through a pointer.
pub fn calls_of(function: Value) -> Option<Vec<Value>> {
    let is_call = |user: &Value| user.called_function() == Some(function) && user.arguments().all(|it| it != function);
    Some(Vec::from_iter(function.users())).filter(|users| !users.is_empty() && users.iter().all(is_call))
}

/// The values of which this one is a copy, if all can be seen.
fn sources_of(value: Value) -> Option<Vec<Value>> {
    if let Some(function) = value.owner() {
        let index = parameter_index(value)?;
        return calls_of(function)?.into_iter().map(|call| call.arguments().nth(index)).collect();
    }
    match value.opcode() {
        None if value.is_constant() && value.is_zero() && value.ty().kind() == TypeKind::Pointer => Some(Vec::new()),
        Some(Opcode::LLVMSelect) => Some(vec![value.operand(1), value.operand(2)]),
        Some(Opcode::LLVMPHI) => Some(value.incoming().map(|(_, source)| source).collect()),
        Some(Opcode::LLVMLoad) => {
            let variable = value.operand(0);
            let initial = match variable.is_global_variable() {
                true => Some(variable.initialiser()?),
                false => variable.is(Opcode::LLVMAlloca).then_some(None)?,
            };
            let stored =
                |user: Value| (user.is(Opcode::LLVMStore) && user.operand(0) != variable).then(|| user.operand(0));
            let is_change = |user: &Value| !user.is(Opcode::LLVMLoad) && !user.calls("llvm.lifetime.");
            variable.users().filter(is_change).map(stored).chain(initial.map(Some)).collect()
        }
        _ => None,
    }
}
