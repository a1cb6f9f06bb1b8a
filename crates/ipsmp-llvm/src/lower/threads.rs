//! Threads: what the library models ask for, and atomic operations. In a program without threads all of it is plain.

use ipsmp_ir::{Comparison, Function, Instruction, MAIN_THREAD, Statement, SyncMark, Terminator, ThreadStep, View};

use super::body::Body;
use super::builder::{Lowered, undefined, unsupported};
use super::primitives::Primitive;
use super::start_up::has_exit_handlers;
use crate::llvm::Value;

impl Body<'_, '_> {
    pub fn call_primitive(&mut self, call: Value, primitive: Primitive) -> Lowered<()> {
        let (mut arguments, mut results) = (call.arguments(), Vec::new());
        self.values.insert(call, Vec::new());
        let step = match primitive {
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
        let Some(is_sequential) = self.unit.has_threads.then(|| access.is_sequentially_consistent()).flatten() else {
            return lower(self, access);
        };
        self.unit.weak_order = self.unit.weak_order.or((!is_sequential).then_some(self.builder.location));
        self.builder.push(mark(SyncMark::BeginAtomic));
        lower(self, access)?;
        self.builder.push(mark(SyncMark::EndAtomic));
        Ok(())
    }
}

/// By SV-COMP's convention, a function whose name says so is one atomic section.
pub fn make_atomic_if_named(function: &mut Function) {
    if !function.name.starts_with("__VERIFIER_atomic_") {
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
