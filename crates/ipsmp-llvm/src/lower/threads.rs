//! Threads: what the library models ask for, and atomic operations. In a program without threads all of it is plain.

use ipsmp_ir::{
    AtomicOrder, Comparison, Expression, Function, Grounds, Instruction, MAIN_THREAD, Statement, SyncMark, Terminator,
    ThreadStep, Usage, View,
};

use super::body::Body;
use super::builder::{Lowered, undefined, unsupported};
use super::origins::origins;
use super::primitives::Primitive;
use super::start_up::has_exit_handlers;
use crate::llvm::{AtomicOperator, MemoryOrder, Opcode, Value};

impl Body<'_, '_> {
    pub fn call_primitive(&mut self, call: Value, primitive: Primitive) -> Lowered<()> {
        let (mut arguments, mut results) = (call.arguments(), Vec::new());
        self.values.insert(call, Vec::new());
        let step = match primitive {
            Primitive::IsWritable => {
                let (pointer, size) = (self.operand(call.operand(0))?, self.operand(call.operand(1))?);
                let allows = Expression::Allows { usage: Usage::Write, pointer, size };
                let is_writable = self.builder.compute(allows, 1, View::Boolean);
                return self.define(call, &[is_writable]);
            }
            Primitive::TakeForGranted => {
                let condition = self.truth(call.operand(0))?;
                self.builder.push(Instruction::Assume(condition, Grounds::Stated));
                return Ok(());
            }
            Primitive::Step(ThreadStep::Mark(_) | ThreadStep::Yield(_)) if !self.unit.has_threads => return Ok(()),
            Primitive::Step(ThreadStep::Wait) if !self.unit.has_threads => return Err(self.hang()),
            Primitive::Step(ThreadStep::End) if !self.unit.has_threads => return self.exit_from_only_thread(),
            _ if !self.unit.has_threads => return Err(undefined("joins a thread that was never made")),
            Primitive::Step(step) => step,
            Primitive::Spawn => {
                let start = arguments.next().ok_or_else(|| unsupported("a thread without a function"))?;
                ThreadStep::Spawn(self.unit.function_id(start))
            }
        };
        let operands = arguments.map(|argument| self.operand(argument)).collect::<Lowered<Vec<_>>>()?;
        if step == ThreadStep::ResultOf {
            results.push(self.builder.temporary(self.pointer_width(), View::Pointer));
            self.define(call, &[results[0].into()])?;
        }
        if step == ThreadStep::End && has_exit_handlers(self.unit) {
            let main = self.builder.number(MAIN_THREAD.into(), operands[0]);
            let is_other = self.builder.compare(Comparison::NotEqual, operands[0], main);
            self.builder.require(is_other, unsupported("exit handlers after the main thread has ended"));
        }
        self.builder.push(Instruction::Thread { step, operands, results });
        Ok(())
    }

    /// `pthread_exit` ends the thread's locals before the destructors of keys run, and its model does so afterwards.
    pub fn doubt_specific_value(&mut self, call: Value, function: &str) {
        if !["pthread_setspecific", "tss_set"].contains(&function) || !self.unit.is_strict() {
            return;
        }
        let has_destructor = |user: Value| !user.is_call() || !user.arguments().nth(1).is_some_and(Value::is_zero);
        let is_no_local = |origin: &Value| {
            origin.is_constant()
                || origin.is(Opcode::LLVMIntToPtr)
                || origin.owner().is_some()
                || origin.called_function().is_some_and(|it| it.is_declaration() || it.name() == "strdup")
        };
        if ["pthread_exit", "thrd_exit"].iter().any(|name| self.unit.is_called(name))
            && ["pthread_key_create", "tss_create"]
                .iter()
                .any(|name| self.unit.calls_of_model(name).any(has_destructor))
            && !call.arguments().nth(1).and_then(origins).is_some_and(|origins| origins.iter().all(is_no_local))
        {
            self.stand_in_way_of_proof("a key's destructor that may get a local of a thread which has exited");
        }
    }

    fn hang(&mut self) -> Terminator {
        let block = self.builder.add_block();
        self.builder.terminate(Terminator::Jump(block));
        self.builder.enter(block);
        Terminator::Jump(block)
    }

    fn exit_from_only_thread(&mut self) -> Lowered<()> {
        super::start_up::run_exit_handlers(self.unit, &mut self.builder);
        Err(Terminator::EXIT)
    }

    /// Lowers a load, a store or an atomic operation.
    pub fn atomically(&mut self, access: Value, lower: fn(&mut Self, Value) -> Lowered<()>) -> Lowered<()> {
        let Some(orders) = access.atomic_orders().filter(|_| self.unit.has_threads) else {
            return lower(self, access);
        };
        // SV-COMP and CBMC take every order to be sequentially consistent.
        if let Some(order) = order_of(access, orders).filter(|_| self.unit.is_strict()) {
            self.builder.push(mark(SyncMark::Ordered(order)));
        }
        self.builder.push(mark(SyncMark::BeginAtomic));
        lower(self, access)?;
        self.builder.push(mark(SyncMark::EndAtomic));
        Ok(())
    }
}

fn order_of(access: Value, [success, failure]: [MemoryOrder; 2]) -> Option<AtomicOrder> {
    use MemoryOrder::{
        LLVMAtomicOrderingAcquire as Acquire, LLVMAtomicOrderingAcquireRelease as AcquireRelease,
        LLVMAtomicOrderingRelease as Release, LLVMAtomicOrderingSequentiallyConsistent as Sequential,
    };
    use Opcode::{LLVMAtomicCmpXchg, LLVMAtomicRMW, LLVMLoad, LLVMStore};
    Some(match (access.opcode()?, success, failure) {
        (LLVMAtomicRMW, Sequential, _) => AtomicOrder::SequentialUpdate,
        (LLVMAtomicRMW, AcquireRelease, _) => AtomicOrder::SynchronisingUpdate,
        (LLVMAtomicRMW, ..) if is_tally(access) => AtomicOrder::Tally,
        (LLVMAtomicRMW, ..) => AtomicOrder::RelaxedUpdate,
        (_, Sequential, Sequential) => return None,
        (LLVMLoad, Acquire, _)
        | (LLVMStore, Release, _)
        | (LLVMAtomicCmpXchg, AcquireRelease | Sequential, Acquire | Sequential) => AtomicOrder::Synchronising,
        _ => AtomicOrder::Relaxed,
    })
}

fn is_tally(update: Value) -> bool {
    // clang passes the result through a local of its own, even where it then drops it.
    let is_dropped = |store: Value| {
        let is_idle = |user: Value| user == store || user.is(Opcode::LLVMLoad) && !user.is_used();
        store.is(Opcode::LLVMStore) && store.operand(1).is(Opcode::LLVMAlloca) && store.operand(1).users().all(is_idle)
    };
    matches!(update.atomic_operator(), AtomicOperator::LLVMAtomicRMWBinOpAdd | AtomicOperator::LLVMAtomicRMWBinOpSub)
        && update.users().all(is_dropped)
}

/// By SV-COMP's convention, a function whose name says so is one atomic section.
pub fn make_atomic_if_named(function: &mut Function) {
    // All threads share the table of the uninterpreted functions.
    if !function.name.starts_with("__VERIFIER_atomic_") && &*function.name != "__ipsmp_apply" {
        return;
    }
    let statement = |kind, location| Statement { instruction: mark(kind), location };
    let (begins, ends) = (&*function.name != "__VERIFIER_atomic_end", &*function.name != "__VERIFIER_atomic_begin");
    let first = begins.then(|| statement(SyncMark::BeginAtomic, function.location));
    function.blocks[function.entry].statements.splice(0..0, first);
    for block in function.blocks.values_mut().filter(|it| ends && matches!(it.terminator, Terminator::Return(_))) {
        block.statements.push(statement(SyncMark::EndAtomic, block.location));
    }
}

fn mark(mark: SyncMark) -> Instruction {
    Instruction::Thread { step: ThreadStep::Mark(mark), operands: Vec::new(), results: Vec::new() }
}
