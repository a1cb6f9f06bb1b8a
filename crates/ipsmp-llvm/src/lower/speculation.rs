//! Which operations of optimised code may run where the source did not run them.
//!
//! There, an overflow or too long a shift gives *poison*: it spreads through arithmetic, and is
//! undefined behaviour only once something relies on it. Where that is sure to happen, we may end
//! the execution at once, as in unoptimised code.

use rustc_hash::FxHashSet;

use super::roles::{Role, role_of};
use crate::llvm::{AttributePlace, BasicBlock, Opcode, TypeKind, Value};

/// How many instructions are followed from each operation.
const SEARCH_STEPS: usize = 600;

#[derive(Default)]
pub struct Speculation {
    /// The operations whose poison may go unused.
    pub sources: FxHashSet<Value>,
    /// Those, and the scalars that their poison can spread to.
    pub tainted: FxHashSet<Value>,
    /// Whether the function makes a call that could free memory.
    pub may_free: bool,
}

impl Speculation {
    pub fn of(function: Value) -> Self {
        let sources: FxHashSet<_> = function
            .instructions()
            .filter(|operation| can_make_poison(*operation) && !(is_scalar(*operation) && is_relied_on(*operation)))
            .collect();
        let (mut tainted, mut pending) = (FxHashSet::default(), Vec::from_iter(sources.iter().copied()));
        while let Some(value) = pending.pop() {
            if is_scalar(value) && tainted.insert(value) {
                pending.extend(value.users().filter(|user| spreads(*user)));
            }
        }
        let may_free = function.instructions().any(|call| call.is_call() && !call.calls("llvm."));
        Self { sources, tainted, may_free }
    }
}

fn is_scalar(value: Value) -> bool {
    matches!(value.ty().kind(), TypeKind::Integer(_) | TypeKind::Float(_) | TypeKind::Pointer)
}

fn can_make_poison(operation: Value) -> bool {
    use Opcode::*;
    match operation.opcode() {
        Some(LLVMShl | LLVMLShr | LLVMAShr) if operation.operand(1).bits().is_none() => true,
        Some(LLVMFPToSI | LLVMFPToUI) => true,
        _ => operation.is_nsw() || operation.calls("llvm.abs.") && !operation.operand(1).is_zero(),
    }
}

/// Whether poison in an operand can make the result poison.
fn spreads(operation: Value) -> bool {
    use Opcode::*;
    let is_arithmetic = matches!(
        operation.opcode(),
        Some(LLVMAdd | LLVMSub | LLVMMul | LLVMSDiv | LLVMUDiv | LLVMSRem | LLVMURem | LLVMAnd | LLVMOr | LLVMXor)
            | Some(
                LLVMShl | LLVMLShr | LLVMAShr | LLVMICmp | LLVMTrunc | LLVMZExt | LLVMSExt | LLVMSIToFP | LLVMUIToFP
            )
            | Some(LLVMGetElementPtr | LLVMSelect | LLVMPHI)
    );
    let intrinsics = ["llvm.abs.", "llvm.smin.", "llvm.smax.", "llvm.umin.", "llvm.umax."];
    is_scalar(operation) && (is_arithmetic || intrinsics.iter().any(|name| operation.calls(name)))
}

/// The operands that are never poison in an execution that the source defines.
pub fn relied_operands(operation: Value) -> Vec<Value> {
    use Opcode::*;
    match operation.opcode() {
        Some(LLVMBr | LLVMSwitch | LLVMRet | LLVMLoad) if operation.operand_count() > 0 => vec![operation.operand(0)],
        Some(LLVMStore) => vec![operation.operand(0), operation.operand(1)],
        Some(LLVMSDiv | LLVMUDiv | LLVMSRem | LLVMURem) => vec![operation.operand(1)],
        Some(LLVMCall | LLVMInvoke) if !operation.calls("llvm.") => {
            let is_defined = |index: usize| operation.has_attribute(AttributePlace::Parameter(index), "noundef");
            operation.arguments().enumerate().filter(|(index, _)| is_defined(*index)).map(|entry| entry.1).collect()
        }
        _ => Vec::new(),
    }
}

/// Whether every path from an operation relies on its result before anything can be violated.
fn is_relied_on(source: Value) -> bool {
    let mut pending = vec![(source.next(), vec![source])];
    let mut seen: Vec<(BasicBlock, Vec<Value>)> = Vec::new();
    for _ in 0..SEARCH_STEPS {
        let Some((Some(instruction), mut poisoned)) = pending.pop() else { return true };
        if relied_operands(instruction).iter().any(|operand| poisoned.contains(operand)) {
            continue;
        }
        if instruction.is(Opcode::LLVMRet) || instruction.is_call() && may_violate(instruction) {
            return false;
        }
        if !instruction.is(Opcode::LLVMPHI) {
            // A choice is sure to be poison only if its condition is.
            let count = if instruction.is(Opcode::LLVMSelect) { 1 } else { instruction.operand_count() };
            let is_poison = spreads(instruction) && (0..count).any(|at| poisoned.contains(&instruction.operand(at)));
            poisoned.retain(|value| *value != instruction);
            poisoned.extend(is_poison.then_some(instruction));
        }
        if instruction.next().is_some() {
            pending.push((instruction.next(), poisoned));
            continue;
        }
        for successor in instruction.successors() {
            let state = (successor, across_edge(&poisoned, instruction.block(), successor));
            if !seen.contains(&state) {
                pending.push((successor.instructions().next(), state.1.clone()));
                seen.push(state);
            }
        }
    }
    false
}

fn across_edge(poisoned: &[Value], from: BasicBlock, to: BasicBlock) -> Vec<Value> {
    let mut after = poisoned.to_vec();
    for phi in to.instructions().take_while(|instruction| instruction.is(Opcode::LLVMPHI)) {
        after.retain(|value| *value != phi);
        after.extend(phi.incoming().any(|(block, value)| block == from && poisoned.contains(&value)).then_some(phi));
    }
    after
}

fn may_violate(call: Value) -> bool {
    let is_harmless = |callee| matches!(role_of(callee), Role::Nondet | Role::Assume);
    !call.calls("llvm.") && !call.called_function().is_some_and(|callee| callee.is_declaration() && is_harmless(callee))
}
