//! The locals that need no memory, and what is known of their loads.

use ipsmp_ir::Scalar;
use rustc_hash::{FxHashMap, FxHashSet};

use super::pieces::scalar_of;
use crate::llvm::{BasicBlock, DataLayout, Opcode, TypeKind, Value};

/// A *slot* is an `alloca` that is only loaded and stored whole. It becomes one variable.
pub struct Slots {
    /// In order, each with the scalar that it holds.
    pub list: Vec<(Value, Scalar)>,
    /// The slots that may be read before any write from the function's entry on, and the
    /// declarations (`llvm.dbg.declare`) after which that may happen.
    pub uninitialised: FxHashSet<Value>,
    /// The loads whose value is no longer needed when the slot is next written, and so needs no copy.
    pub direct_loads: FxHashSet<Value>,
}

#[derive(Clone, Copy)]
enum Access {
    Load,
    Store,
    Declare(Value),
}

/// How the blocks use one slot.
#[derive(Clone, Default)]
struct Usage {
    /// The blocks that read it before they write or declare it.
    exposed: Vec<usize>,
    /// The last write or declaration in each block that has one, in the blocks' order.
    definitions: Vec<(usize, Access)>,
}

impl Slots {
    pub fn of(blocks: &[BasicBlock], order: &FxHashMap<BasicBlock, usize>, layout: DataLayout) -> Self {
        let locals = blocks[0].instructions().filter(|instruction| instruction.is(Opcode::LLVMAlloca));
        let list: Vec<_> = locals.filter_map(|local| Some((local, slot_scalar(local, layout)?))).collect();
        let numbers: FxHashMap<Value, usize> = list.iter().enumerate().map(|(number, slot)| (slot.0, number)).collect();
        let mut slots = Self { list, uninitialised: FxHashSet::default(), direct_loads: FxHashSet::default() };

        let mut usages = vec![Usage::default(); numbers.len()];
        let mut predecessors = vec![Vec::new(); blocks.len()];
        for (index, block) in blocks.iter().enumerate() {
            block.terminator().successors().for_each(|successor| predecessors[order[&successor]].push(index));
            let numbered =
                |instruction| access(instruction).and_then(|(address, access)| Some((*numbers.get(&address)?, access)));
            let accesses: Vec<_> =
                block.instructions().map(|instruction| (instruction, numbered(instruction))).collect();
            for (number, access) in accesses.iter().filter_map(|entry| entry.1) {
                slots.uninitialised.extend(usages[number].record(index, access));
            }
            slots.find_direct_loads(&accesses);
        }
        let mut visited = vec![usize::MAX; blocks.len()];
        for (number, usage) in usages.into_iter().enumerate() {
            slots.find_uninitialised(number, usage, &predecessors, &mut visited);
        }
        slots
    }

    /// Walks back from each read until it meets a write, a declaration or the entry.
    fn find_uninitialised(&mut self, number: usize, usage: Usage, predecessors: &[Vec<usize>], visited: &mut [usize]) {
        if let [(0, Access::Store)] = usage.definitions[..]
            && usage.exposed.first() != Some(&0)
        {
            return;
        }
        let mut pending = usage.exposed;
        while let Some(block) = pending.pop() {
            if block == 0 {
                self.uninitialised.insert(self.list[number].0);
            }
            for &before in &predecessors[block] {
                if std::mem::replace(&mut visited[before], number) == number {
                    continue;
                }
                match usage.definitions.binary_search_by_key(&before, |entry| entry.0).map(|at| usage.definitions[at].1)
                {
                    Ok(Access::Declare(declaration)) => drop(self.uninitialised.insert(declaration)),
                    Ok(_) => {}
                    Err(_) => pending.push(before),
                }
            }
        }
    }

    fn find_direct_loads(&mut self, accesses: &[(Value, Option<(usize, Access)>)]) {
        // For each instruction, the last position at which it may be read.
        let mut needed_until: FxHashMap<Value, (usize, usize)> = FxHashMap::default();
        let mut next_write: FxHashMap<usize, usize> = FxHashMap::default();
        for (position, (instruction, access)) in accesses.iter().enumerate().rev() {
            let until = |user: Value| match needed_until.get(&user) {
                Some((_, until)) if may_stand_for_operand(user) => *until,
                Some((position, _)) if !user.is(Opcode::LLVMPHI) => *position,
                _ => usize::MAX,
            };
            let is_relevant = instruction.is(Opcode::LLVMLoad) || may_stand_for_operand(*instruction);
            let last = if is_relevant { instruction.users().map(until).max().unwrap_or(position) } else { position };
            needed_until.insert(*instruction, (position, last));
            match access {
                Some((number, Access::Load)) => {
                    let is_direct = last <= next_write.get(number).copied().unwrap_or(accesses.len());
                    self.direct_loads.extend(is_direct.then_some(*instruction));
                }
                Some((number, _)) => drop(next_write.insert(*number, position)),
                None => {}
            }
        }
    }
}

impl Usage {
    /// Returns the declaration whose arbitrary value this access reads, if that is in its block.
    fn record(&mut self, block: usize, access: Access) -> Option<Value> {
        match (access, self.definitions.last_mut().filter(|entry| entry.0 == block)) {
            (Access::Load, Some((_, Access::Declare(declaration)))) => return Some(*declaration),
            (Access::Load, None) => self.exposed.push(block),
            // A parameter is declared after it is stored.
            (Access::Load, Some(_)) | (Access::Declare(_), Some((_, Access::Store))) => {}
            (_, Some(entry)) => entry.1 = access,
            (_, None) => self.definitions.push((block, access)),
        }
        None
    }
}

fn access(instruction: Value) -> Option<(Value, Access)> {
    match instruction.opcode()? {
        Opcode::LLVMLoad => Some((instruction.operand(0), Access::Load)),
        Opcode::LLVMStore => Some((instruction.operand(1), Access::Store)),
        _ if instruction.calls("llvm.dbg.declare") => {
            Some((instruction.operand(0).described()?, Access::Declare(instruction)))
        }
        _ => None,
    }
}

/// Whether the lowering may reuse an operand as the result, or look through the result to it.
fn may_stand_for_operand(instruction: Value) -> bool {
    use Opcode::*;
    match instruction.opcode() {
        Some(LLVMCall | LLVMInvoke) => {
            instruction.is_used() && instruction.called_function().is_some_and(Value::is_declaration)
        }
        Some(LLVMAdd | LLVMSub | LLVMMul | LLVMAnd | LLVMOr | LLVMXor | LLVMSDiv | LLVMUDiv | LLVMSRem | LLVMURem) => {
            false
        }
        Some(LLVMShl | LLVMLShr | LLVMAShr | LLVMLoad | LLVMStore | LLVMBr | LLVMSwitch | LLVMRet | LLVMPHI) => false,
        _ => true,
    }
}

/// To list a variable in a loop's `assigns` must not cost it its place in the invariants.
fn is_loop_target(call: Value) -> bool {
    call.calls("__ipsmp_assigns") && !call.operand(0).is_zero()
}

fn slot_scalar(local: Value, layout: DataLayout) -> Option<Scalar> {
    let ty = local.allocated_type();
    let is_whole_access = |user: Value| match user.opcode() {
        Some(Opcode::LLVMLoad) => user.ty() == ty,
        Some(Opcode::LLVMStore) => user.operand(0) != local && user.operand(0).ty() == ty,
        _ => user.calls("llvm.lifetime.") || is_loop_target(user),
    };
    let scalar =
        scalar_of(layout, ty).filter(|_| local.operand(0).bits() == Some(1) && local.users().all(is_whole_access))?;

    // clang keeps a `_Bool` in a byte.
    let is_bit = |value: Value| value.ty().kind() == TypeKind::Integer(1);
    let is_boolean_access = |user: Value| match user.opcode() {
        Some(Opcode::LLVMLoad) => user
            .users()
            .all(|reader| reader.is(Opcode::LLVMTrunc) && is_bit(reader) || reader.attachment("nosanitize").is_some()),
        Some(Opcode::LLVMStore) => {
            let value = user.operand(0);
            matches!(value.bits(), Some(0 | 1)) || value.is(Opcode::LLVMZExt) && is_bit(value.operand(0))
        }
        _ => true,
    };
    let is_boolean = scalar.width == 8 && local.users().all(is_boolean_access);
    Some(if is_boolean { Scalar { width: 1, view: ipsmp_ir::View::Boolean } } else { scalar })
}
