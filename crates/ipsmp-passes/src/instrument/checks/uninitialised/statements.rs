//! Does to the shadows what each statement does to the values, and asserts that what it depends on was written.

use ipsmp_ir::{
    BinaryOperator, Callee, Comparison, Cue, Expression, Failure, Fresh, Function, FunctionId, Grounds, InputId,
    InputKind, Instruction, Mark, ObjectProperty, Operand, Program, Storage, Subject, Summary, Terminator, ThreadStep,
    Usage, Variable, VariableId, View,
};

use super::super::flow::Signatures;
use super::super::pass::Requirement;
use super::expressions::Shadows;
use super::links::clear_twin;
use super::needs::Needs;
use crate::ghost::Ghost;
use crate::points_to::Place;

const REBUILT: &str = "what was written behind a pointer that is computed from its bits";

pub struct Shared<'p> {
    pub program: &'p Program,
    pub needs: Needs<'p>,
    pub signatures: Signatures,
    pub failure: Failure,
    pub any_byte: InputId,
    /// Only if some load may split a pointer.
    pub pointer_part: Option<InputId>,
    /// It holds an approximated value once code without an exact model may have written what its twin does not show.
    pub doubt: Option<Ghost>,
}

pub struct Rewriter<'p> {
    shared: &'p Shared<'p>,
    shadows: Shadows<'p>,
}

impl<'p> Rewriter<'p> {
    pub fn run(shared: &'p Shared<'p>, id: FunctionId) -> Function {
        let function = &shared.program.functions[id];
        let mut this = Self { shared, shadows: Shadows::new(shared.program, id, &shared.needs) };
        let [parameters, results] = shared.signatures.of_function(id);
        let parameters = this.receivers(&function.parameters, parameters);
        let out = &mut this.shadows.out.function;
        out.parameters.extend(parameters);
        out.results.extend(results.iter().map(|at| Variable::temporary(function.results[*at].ty, View::Signed)));
        for (block_id, block) in &function.blocks {
            this.shadows.start_block(block_id);
            for (index, statement) in block.statements.iter().enumerate() {
                this.shadows.out.location = statement.location;
                this.statement(Place { function: id, block: block_id, index }, &statement.instruction);
                if !matches!(statement.instruction, Instruction::Assign { .. }) {
                    statement.instruction.targets().iter().for_each(|target| this.shadows.forget(*target));
                }
            }
            this.shadows.out.location = block.location;
            let mut terminator = block.terminator.clone();
            match &mut terminator {
                Terminator::Return(values) => values.extend(this.shadows_at(values, results)),
                other => other.for_each_operand(|operand| this.require_written(operand)),
            }
            this.shadows.out.end(terminator, block_id);
        }
        this.shadows.out.function
    }

    fn require_written(&mut self, value: Operand) {
        let is_unwritten = self.shadows.is_unwritten(value);
        let operands = self.shadows.note_written(value);
        self.require_clear(is_unwritten, Some(Instruction::Note { subject: Subject::Cue(Cue::Written), operands }));
    }

    fn require_clear(&mut self, is_unwritten: Operand, note: Option<Instruction>) {
        let out = &mut self.shadows.out;
        if let Some(doubt) = self.shared.doubt.filter(|_| is_unwritten != Operand::boolean(false)) {
            // A proof loses nothing by this, but no counterexample gets past an approximated value.
            let value = doubt.load(out);
            let value = out.choose(is_unwritten, value, out.constant_like(0, value));
            let is_sure = out.is_zero(value);
            out.emit(Instruction::Assume(is_sure, Grounds::Covered));
        }
        Requirement { holds: out.is_zero(is_unwritten), note }.assert(out, self.shared.failure);
    }

    fn statement(&mut self, place: Place, instruction: &Instruction) {
        let (mut copy, signatures) = (instruction.clone(), &self.shared.signatures);
        match &mut copy {
            Instruction::Assign { target, value } => return self.shadows.assign(*target, value),
            Instruction::Call { callee, arguments, results } => {
                if let Callee::Indirect(pointer) = callee {
                    self.require_written(*pointer);
                }
                let [passed, returned] = signatures.of_call(&self.shadows.out.function, *callee, arguments, results);
                arguments.extend(self.shadows_at(arguments, &passed));
                for at in (0..results.len()).filter(|at| !returned.contains(at)) {
                    self.shadows.set(results[at], self.shadows.out.constant_like(0, results[at].into()));
                }
                results.extend(self.receivers(results, &returned));
            }
            Instruction::Thread { step: ThreadStep::Spawn(start), operands, .. } => {
                operands.extend(self.shadows_at(operands, &signatures.of_function(*start)[0]));
            }
            Instruction::Thread { step: ThreadStep::End, operands, .. } => {
                operands.extend(self.shadows_at(operands, &Vec::from_iter(1..operands.len())));
            }
            Instruction::Thread { step: ThreadStep::ResultOf, results, .. } => {
                results.extend(self.receivers(results, &Vec::from_iter(0..results.len())));
            }
            Instruction::Note { subject: Subject::Mark(Mark::Output), operands } => {
                let access = instruction.effects(Default::default()).accesses().next().expect("an output is a read");
                if self.shared.needs.may_read_unwritten(place.function, access) {
                    self.require_range_written(operands[0], operands[1]);
                }
            }
            other => {
                for operand in relied_on(other) {
                    self.require_written(operand);
                }
                return self.with_mirror(place, instruction);
            }
        }
        self.shadows.out.emit(copy);
    }

    /// The target of an instruction may be its operand too, so that of its mirror is assigned last.
    fn with_mirror(&mut self, place: Place, instruction: &Instruction) {
        let (needs, shadows) = (&self.shared.needs, &mut self.shadows);
        let twin = |address| needs.may_point_to_twinned(place.function, address).then(|| shadows.of(address));
        let mirror = match *instruction {
            Instruction::Allocate { target, size, storage, .. } if needs.is_twinned(place) => {
                return self.allocate_twin(place, instruction, (target, size, storage));
            }
            Instruction::EndLifetime(address) => twin(address).map(Instruction::EndLifetime),
            Instruction::Free(address) => twin(address).map(Instruction::Free),
            Instruction::Load { target, address } => twin(address)
                .zip(shadows.variable(target))
                .map(|(address, target)| Instruction::Load { target, address }),
            Instruction::Store { address, value } => {
                twin(address).map(|address| Instruction::Store { address, value: shadows.of(value) })
            }
            Instruction::CopyMemory { target, source, size, .. } => twin(target).map(|target| match twin(source) {
                Some(source) => Instruction::CopyMemory { target, source, size, forbids_overlap: false },
                None => Instruction::FillMemory { target, byte: Operand::constant(0, 8), size },
            }),
            Instruction::FillMemory { target, byte, size } => {
                twin(target).map(|target| Instruction::FillMemory { target, byte: shadows.of(byte), size })
            }
            Instruction::HavocMemory { address, site } if twin(address).is_some() => {
                self.havoc_twin(place.function, address, site);
                None
            }
            _ => None,
        };
        let shadows = &mut self.shadows;
        shadows.out.emit(instruction.clone());
        if let Some(mirror) = mirror {
            if let Instruction::Load { address, .. } | Instruction::Store { address, .. } = *instruction
                && let Instruction::Load { address: twin, .. } | Instruction::Store { address: twin, .. } = mirror
                && needs.may_be_rebuilt(place.function, address)
            {
                let has_twin = shadows.is_pointer(twin);
                let is_lost = shadows.out.is_zero(has_twin);
                let after = shadows.out.branch(is_lost);
                shadows.out.end_at_obstacle(REBUILT, after);
            }
            shadows.out.emit(mirror);
            return self.doubt_split_pointer(place, instruction);
        }
        for target in instruction.targets() {
            let is_unwritten = matches!(*instruction, Instruction::Input { site, .. } if self.shared.program.inputs[site].is_unwritten());
            let mask = shadows.uniform(Operand::boolean(is_unwritten), shadows.out.width((*target).into()));
            shadows.set(*target, mask);
        }
    }

    /// A mask that is neither empty nor full may be a part of a pointer into a twin. So may a full one, unless its whole word is full.
    fn doubt_split_pointer(&mut self, place: Place, instruction: &Instruction) {
        let Shared { program, ref needs, doubt, pointer_part, .. } = *self.shared;
        let Some((doubt, site)) =
            doubt.zip(pointer_part).filter(|_| needs.may_split_pointer(program, place.function, instruction))
        else {
            return;
        };
        let Instruction::Load { target, address } = *instruction else { return };
        let (mask, twin, width) = (self.shadows.of(target.into()), self.shadows.of(address), program.pointer_width);
        let out = &mut self.shadows.out;
        let has_some = out.is_not_zero(mask);
        out.when(has_some, |out| {
            let offset = out.compute(width, View::Signed, Expression::Object(ObjectProperty::Offset, twin));
            let (size, zero) = (Operand::constant((width / 8).into(), width), Operand::constant(0, width));
            let excess = out.and(offset, Operand::constant((width / 8 - 1).into(), width));
            let start = Expression::Offset { base: twin, bytes: 0, indices: vec![(excess, -1)] };
            let (pointer, word) = (out.compute(width, View::Pointer, start), out.temporary(width, View::Signed));
            let is_there = out.compute(1, View::Boolean, Expression::Allows { usage: Usage::Read, pointer, size });
            out.copy(word, zero);
            out.when(is_there, |out| out.emit(Instruction::Load { target: word, address: pointer }));
            let is_doubtful = out.compare(Comparison::NotEqual, word.into(), Operand::constant(-1, width));
            out.when(is_doubtful, |out| {
                let address = out.address_of(doubt.global, width);
                out.emit(Instruction::HavocMemory { address, site });
            });
        });
    }

    fn allocate_twin(
        &mut self,
        place: Place,
        instruction: &Instruction,
        (target, size, storage): (VariableId, Operand, Storage),
    ) {
        let (twin, out) = (self.shadows.receiver(target), &mut self.shadows.out);
        let size = out.snapshot(size);
        out.emit(instruction.clone());
        let storage = if storage == Storage::Heap { Storage::Lent } else { storage };
        out.emit(Instruction::Allocate {
            target: twin,
            size,
            storage,
            contents: Fresh::Zero,
            source: Default::default(),
        });
        if self.shared.needs.starts_unwritten(place) {
            out.emit(Instruction::FillMemory { target: twin.into(), byte: Operand::constant(0xff, 8), size });
        }
    }

    /// The program's own unknown code is taken to write all that it may write.
    fn havoc_twin(&mut self, function: FunctionId, address: Operand, site: InputId) {
        let is_modelled = !matches!(self.shared.program.inputs[site].kind, InputKind::Unmodelled { .. });
        let (twin, out) = (self.shadows.of(address), &mut self.shadows.out);
        let links = self.shared.needs.links_from(function, address);
        if is_modelled {
            clear_twin(out, twin, &links);
        }
        if let Some(doubt) = self.shared.doubt.filter(|_| !is_modelled || !links.is_complete()) {
            let cell = out.address_of(doubt.global, self.shared.program.pointer_width);
            out.emit(Instruction::HavocMemory {
                address: cell,
                site: if is_modelled { self.shared.any_byte } else { site },
            });
        }
    }

    /// A run looks at each byte. The clauses look at any one, which spares them the loop.
    fn require_range_written(&mut self, start: Operand, size: Operand) {
        let (twin, out) = (self.shadows.of(start), &mut self.shadows.out);
        out.emit(Instruction::Assert(Operand::boolean(true), self.shared.failure));
        out.emit(Instruction::Note { subject: Subject::Cue(Cue::Output), operands: vec![start, size] });
        let (index, [head, after]) =
            (out.temporary(out.width(size), View::Unsigned), [(); 2].map(|()| out.new_block()));
        // The builder would fold it as for the clauses.
        let target = out.temporary(1, View::Boolean);
        out.emit(Instruction::Assign { target, value: Expression::IsSummarised(Summary::Clauses) });
        let is_summarised = Operand::from(target);
        out.copy(index, out.constant_like(0, size));
        out.when(is_summarised, |out| out.emit(Instruction::Input { target: index, site: self.shared.any_byte }));
        out.end(Terminator::Jump(head), head);

        let (condition, look) = (out.compare(Comparison::UnsignedLess, index.into(), size), out.new_block());
        out.end(Terminator::Branch { condition, then: look, otherwise: after }, look);
        let address = Expression::Offset { base: twin, bytes: 0, indices: vec![(index.into(), 1)] };
        let (address, mask) = (out.compute(out.width(twin), View::Pointer, address), out.temporary(8, View::Signed));
        out.emit(Instruction::Load { target: mask, address });
        let is_unwritten = out.is_not_zero(mask.into());
        self.require_clear(is_unwritten, None);

        let out = &mut self.shadows.out;
        let next = out.binary(BinaryOperator::Add, index.into(), out.constant_like(1, size));
        out.copy(index, next);
        out.end(Terminator::Branch { condition: is_summarised, then: after, otherwise: head }, after);
    }

    fn shadows_at(&self, values: &[Operand], places: &[usize]) -> Vec<Operand> {
        places.iter().map(|at| self.shadows.of(values[*at])).collect()
    }

    fn receivers(&mut self, variables: &[VariableId], places: &[usize]) -> Vec<VariableId> {
        places.iter().map(|at| self.shadows.receiver(variables[*at])).collect()
    }
}

/// The operands that must have been written. The others are only copied.
fn relied_on(instruction: &Instruction) -> Vec<Operand> {
    let mut operands = Vec::new();
    match *instruction {
        Instruction::Store { address, .. } => operands.push(address),
        Instruction::FillMemory { target, size, .. } => operands.extend([target, size]),
        Instruction::Note { subject: Subject::Mark(Mark::Escape | Mark::Use(_)), operands: ref own } => {
            operands.extend(own)
        }
        Instruction::Note { .. }
        | Instruction::NotePredicate { .. }
        | Instruction::EndLifetime(_)
        | Instruction::HavocMemory { .. } => {}
        _ => instruction.for_each_operand(|operand| operands.push(operand)),
    }
    operands
}
