//! Makes a checker or a stand-in of the statement of a contract.

use std::rc::Rc;

use cranelift_entity::EntitySet;
use ipsmp_ir::{
    Allocator, BlockId, Callee, Clause, ContractStep, ControlFlow, Expression, Failure, FrameStep, Fresh, Function,
    FunctionId, Grounds, Hazard, InputKind, InputSite, Instruction, Keeper, Mark, ObjectSource, Operand, Program,
    Storage, Subject, Terminator, Usage, VariableId, View,
};
use rustc_hash::FxHashMap;

use super::instances::{Instance, Reading, Role};
use super::ranges::{Ranges, offset_of, same_object};
use crate::builder::Builder;
use crate::graphs::{blocks_after, blocks_after_without};

/// A target, as it was before the call.
struct Target {
    usage: Usage,
    is_listed: Operand,
    start: Operand,
    size: Operand,
    location: ipsmp_ir::Location,
}

impl Instance {
    pub fn build(&self, program: &mut Program) {
        let statement = &program.functions[self.function];
        let mut blocks = statement.blocks.iter();
        let subject = blocks.find(|(_, block)| block.statements.iter().any(|it| is_subject(&it.instruction)));
        let subject = subject.map(|(id, _)| id);
        let after = subject.map(|id| blocks_after(statement, id)).unwrap_or_default();
        let reading_in = |block: BlockId| self.reading(after.contains(block));
        let mut helpers = FxHashMap::default();
        specialise(program, self.function, &reading_in, &mut helpers);
        let mut helpers = Vec::from_iter(helpers.into_iter().map(|((_, reading), copy)| (copy, reading)));
        helpers.sort_by_key(|it| it.0);

        let owed = if self.role == Role::Checker { Clause::Postcondition } else { Clause::Precondition };
        let failure = owed.failure_in(&mut program.specification);
        let mut ranges = Ranges::of(program, self, &Vec::from_iter(helpers.iter().map(|it| it.0)), failure);
        for (helper, reading) in helpers {
            let function = program.functions[helper].clone();
            program.functions[helper] =
                Builder::map_statements(&function, program.integers, |out, (block, index), it| {
                    ranges.rewrite(out, program, (helper, block, index), reading, it);
                });
        }
        let (statement, mut targets) = (program.functions[self.function].clone(), Vec::new());
        let mut out = Builder::rewriting(&statement, program.integers);
        // The targets come before the call in this order.
        for id in ControlFlow::of(&statement).reverse_post_order {
            let (block, mut result) = (&statement.blocks[id], None);
            out.block = id;
            for (index, original) in block.statements.iter().enumerate() {
                out.location = original.location;
                match (&original.instruction, original.instruction.contract_step()) {
                    (Instruction::Note { operands, .. }, Some(ContractStep::Requires | ContractStep::Ensures)) => {
                        out.emit(condition(operands[0], reading_in(id), failure));
                    }
                    (Instruction::Note { operands, .. }, Some(ContractStep::Target(usage))) => {
                        let may_be_skipped = subject
                            .is_none_or(|call| blocks_after_without(&statement, statement.entry, id).contains(call));
                        targets.push(Target::noted(&mut out, usage, operands, may_be_skipped));
                    }
                    (Instruction::Note { operands, .. }, Some(ContractStep::Subject)) => result = Some(operands),
                    (Instruction::Note { subject: Subject::Mark(Mark::Dropped | Mark::HandedOn), .. }, _)
                        if result.is_some() => {}
                    (call @ Instruction::Call { results, .. }, _) if let Some(in_memory) = result.take() => {
                        match self.role {
                            Role::Checker => self.run_body(&mut out, call, &targets),
                            Role::StandIn => self.stand_in(&mut out, program, &targets, (results, in_memory)),
                        }
                    }
                    (other, _) => ranges.rewrite(&mut out, program, (self.function, id, index), reading_in(id), other),
                }
            }
            out.location = block.location;
            out.end(block.terminator.clone(), id);
        }
        let reached = blocks_after(&out.function, statement.entry);
        for (_, block) in out.function.blocks.iter_mut().filter(|(id, _)| !reached.contains(*id)) {
            block.terminator = Terminator::EXIT;
        }
        Builder::prepend(&mut out.function, (statement.entry, Default::default()), |out| {
            ranges.clear(out);
            for is_listed in targets.iter().filter_map(|target| target.is_listed.as_variable()) {
                out.copy(is_listed, Operand::boolean(false));
            }
        });
        if self.role == Role::StandIn && program.specification.covers(Hazard::Leak) {
            hand_over_fresh_blocks(&mut out.function);
        }
        program.functions[self.function] = out.function;
    }

    fn reading(&self, is_after_call: bool) -> Reading {
        Reading { is_after_call, is_assumed: is_after_call == (self.role == Role::StandIn) }
    }

    fn run_body(&self, out: &mut Builder, call: &Instruction, targets: &[Target]) {
        let note = |step, operands: &[Operand]| Instruction::Note {
            subject: Subject::Frame(step),
            operands: operands.to_vec(),
        };
        if self.contract.is_variadic {
            out.stop(Terminator::Unsupported("the contract of a variadic function".into()));
        }
        if !self.contract.has_freshness_of_cbmc {
            targets.iter().filter(|it| it.usage == Usage::Free).for_each(|target| target.assume_at_start(out));
        }
        if !self.checks_frame {
            return out.emit(call.clone());
        }
        out.emit(note(FrameStep::Begin, &[]));
        for target in targets {
            out.when(target.is_listed, |out| {
                out.emit(note(FrameStep::Permit(target.usage), &[target.start, target.size]))
            });
        }
        out.emit(call.clone());
        out.emit(note(FrameStep::End, &[]));
    }

    fn stand_in(
        &self,
        out: &mut Builder,
        program: &mut Program,
        targets: &[Target],
        result: (&[VariableId], &[Operand]),
    ) {
        let (location, width, function) = (out.location, program.pointer_width, self.contract.name.to_string());
        let inputs = &mut program.inputs;
        let mut site = |at| inputs.push(InputSite::new(InputKind::Library { function: function.clone() }, at));
        for usage in [Usage::Write, Usage::Free] {
            for target in targets.iter().filter(|target| target.usage == usage) {
                out.location = target.location;
                let (site, is_given) = (site(target.location), out.is_not_zero(target.start));
                let applies = if target.is_listed.as_constant().is_some() {
                    is_given
                } else {
                    out.and(target.is_listed, is_given)
                };
                out.when(applies, |out| match usage {
                    Usage::Free => may_free(out, target.start, site),
                    _ => choose_bytes(out, target.start, target.size, site),
                });
            }
        }
        out.location = location;
        for (id, global) in self.globals.iter().map(|id| (*id, &program.globals[*id])) {
            if global.keeper == Keeper::Implied && !global.is_constant {
                let start = out.address_of(id, width);
                choose_bytes(out, start, Operand::constant(global.size.into(), width), site(location));
            }
        }
        for &target in result.0 {
            out.emit(Instruction::Input { target, site: site(location) });
        }
        if let [start, size] = *result.1 {
            choose_bytes(out, start, size, site(location));
        }
    }
}

impl Target {
    /// Without a flag it is plain that a stand-in fills the target, which then needs no twin.
    fn noted(out: &mut Builder, usage: Usage, range: &[Operand], may_be_skipped: bool) -> Self {
        let mut is_listed = Operand::boolean(true);
        if may_be_skipped {
            let flag = out.temporary(1, View::Boolean);
            out.copy(flag, is_listed);
            is_listed = flag.into();
        }
        Self { usage, is_listed, start: out.snapshot(range[0]), size: out.snapshot(range[1]), location: out.location }
    }

    /// The stand-in may free it, so each caller has shown that it is the start of a block.
    fn assume_at_start(&self, out: &mut Builder) {
        out.when(self.is_listed, |out| {
            let (is_number, offset) =
                (same_object(out, self.start, out.constant_like(0, self.start)), offset_of(out, self.start));
            let is_start = out.is_zero(offset);
            let holds = out.or(is_number, is_start);
            out.emit(Instruction::Assume(holds, Grounds::Stated));
        });
    }
}

fn is_subject(instruction: &Instruction) -> bool {
    instruction.contract_step() == Some(ContractStep::Subject)
}

fn condition(holds: Operand, reading: Reading, failure: Failure) -> Instruction {
    if reading.is_assumed { Instruction::Assume(holds, Grounds::Stated) } else { Instruction::Assert(holds, failure) }
}

fn choose_bytes(out: &mut Builder, target: Operand, size: Operand, site: ipsmp_ir::InputId) {
    let (bytes, contents) = (out.temporary(out.width(target), View::Pointer), Fresh::Arbitrary(site));
    out.emit(Instruction::Allocate { target: bytes, size, storage: Storage::Stack, contents, source: Rc::default() });
    out.emit(Instruction::CopyMemory { target, source: bytes.into(), size, forbids_overlap: false });
    out.emit(Instruction::EndLifetime(bytes.into()));
}

fn may_free(out: &mut Builder, block: Operand, site: ipsmp_ir::InputId) {
    let does = out.input(site, 1, View::Boolean);
    out.when(does, |out| {
        out.emit(Instruction::Note { subject: Subject::Release(Allocator::Malloc), operands: vec![block] });
        out.emit(Instruction::Free(block));
    });
}

/// The caller must free what a contract promises it as fresh.
fn hand_over_fresh_blocks(stand_in: &mut Function) {
    for block in stand_in.blocks.values_mut() {
        for statement in &mut block.statements {
            if let Instruction::Allocate { storage: storage @ Storage::Lent, source, .. } = &mut statement.instruction
                && let ObjectSource { allocator: Some(_), .. } = **source
            {
                *storage = Storage::Heap;
            }
        }
    }
}

/// Answers each question whether a clause is assumed, and gives each reading its own copy of the helpers.
fn specialise(
    program: &mut Program,
    id: FunctionId,
    reading_in: &dyn Fn(BlockId) -> Reading,
    helpers: &mut FxHashMap<(FunctionId, Reading), FunctionId>,
) {
    let mut function = program.functions[id].clone();
    for (block_id, block) in &mut function.blocks {
        let reading = reading_in(block_id);
        for statement in &mut block.statements {
            match &mut statement.instruction {
                Instruction::Note { subject: Subject::Contract(ContractStep::IsAssumed), operands } => {
                    let (place, value) = (operands[0], Operand::boolean(reading.is_assumed));
                    if let Terminator::Branch { condition, then, otherwise } = block.terminator
                        && condition == place
                    {
                        block.terminator = Terminator::Jump(if reading.is_assumed { then } else { otherwise });
                    }
                    let target = place.as_variable().expect("a place is a variable");
                    statement.instruction = Instruction::Assign { target, value: Expression::Copy(value) };
                }
                Instruction::Call { callee: Callee::Direct(callee), .. } if is_helper(&program.functions[*callee]) => {
                    let (original, next) = (*callee, program.functions.next_key());
                    *callee = *helpers.entry((original, reading)).or_insert(next);
                    if *callee == next {
                        program.functions.push(program.functions[original].clone());
                        specialise(program, next, &|_| reading, helpers);
                    }
                }
                _ => {}
            }
        }
    }
    let reached: EntitySet<BlockId> = blocks_after(&function, function.entry);
    for (_, block) in function.blocks.iter_mut().filter(|(id, _)| !reached.contains(*id)) {
        (block.statements, block.terminator) = (Vec::new(), Terminator::EXIT);
    }
    program.functions[id] = function;
}

fn is_helper(function: &Function) -> bool {
    function.blocks[function.entry]
        .statements
        .iter()
        .any(|it| it.instruction.contract_step() == Some(ContractStep::Helper))
}
