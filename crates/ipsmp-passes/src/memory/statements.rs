//! Walks a function, and hands each statement to the part that lowers it.

use ipsmp_ir::{
    Callee, Expression, Function, FunctionId, Instruction, Operand, Terminator, ThreadStep, Variable, VariableId, View,
};

use super::context::{Lowering, StateUse, identity_variable};
use crate::points_to::Place;
use crate::regions::{IDENTITY_WIDTH, Piece};

impl Lowering<'_> {
    /// The provenance of parameters and results follows all their bits, for those where it varies.
    pub(super) fn run(mut self) -> (Function, StateUse) {
        let source = &self.program.functions[self.function];
        let identities = source.parameters.iter().filter_map(|parameter| self.identities[*parameter]);
        self.out.function.parameters.extend(identities);
        for (result, values) in self.out.function.results.iter_mut().zip(&self.facts.results[self.function]) {
            if !values.targets.is_empty() {
                *result = Variable::temporary(result.ty, View::Signed);
            }
        }
        let varying = self.varying_results(self.function);
        self.out.function.results.extend(varying.iter().map(|_| identity_variable()));
        for (id, block) in &source.blocks {
            self.out.block = id;
            self.sums = Default::default();
            if (self.function, id) == (self.program.entry, source.entry) {
                self.initialise_memory();
            }
            for (index, statement) in block.statements.iter().enumerate() {
                self.out.location = statement.location;
                self.statement(Place { function: self.function, block: id, index }, &statement.instruction);
            }
            self.out.location = block.location;
            let mut terminator = block.terminator.clone();
            match &mut terminator {
                Terminator::Return(values) => *values = self.split(values, &varying),
                other => other.for_each_operand_mut(|operand| *operand = self.read_number(*operand)),
            }
            self.out.end(terminator, id);
        }
        (self.out.function, self.uses)
    }

    fn statement(&mut self, place: Place, instruction: &Instruction) {
        let mut sum = None;
        match *instruction {
            Instruction::Assign { target, value: Expression::Heap(property) } => {
                let holds = self.heap_has(property, &self.regions.roots[&place]);
                self.out.copy(target, holds);
            }
            Instruction::Assign { target, ref value }
                if self.regions.with_addresses.contains(&place)
                    && let Some(result) = self.on_addresses(target, value) =>
            {
                self.write(target, result);
            }
            Instruction::Assign { target, ref value } => sum = self.assignment(target, value),
            Instruction::Load { target, address } => {
                let piece = self.piece_for(target.into());
                let value = self.load(&self.address(address), &[piece])[0];
                self.write(target, value);
            }
            Instruction::Store { address, value } => {
                self.store(&self.address(address), &[(self.piece_for(value), self.read(value))]);
            }
            Instruction::Allocate { target, size, contents, .. } => {
                let pointer = self.allocate(self.facts.allocations[&place], size, contents);
                self.write(target, pointer);
            }
            Instruction::CopyMemory { target, source, size, .. } => {
                self.copy_memory(&self.regions.transfers[&place], target, source, size);
            }
            Instruction::FillMemory { target, byte, size } => {
                self.fill_memory(&self.regions.transfers[&place], target, byte, size);
            }
            Instruction::HavocMemory { address, site } => self.havoc_memory(address, site),
            Instruction::Call { callee: Callee::Direct(callee), ref arguments, ref results } => {
                self.call(callee, arguments, results);
            }
            Instruction::Free(pointer) | Instruction::EndLifetime(pointer) => self.end_lifetime(pointer),
            Instruction::NotePredicate { .. } | Instruction::Note { .. } => {}
            Instruction::Thread { step: step @ ThreadStep::Spawn(start), ref operands, .. } => {
                let operands = self.arguments_for(start, operands);
                self.out.emit(Instruction::Thread { step, operands, results: Vec::new() });
            }
            Instruction::Input { .. }
            | Instruction::Havoc { .. }
            | Instruction::Thread { .. }
            | Instruction::Assume(..)
            | Instruction::Assert(..)
            | Instruction::AssumeHole { .. }
            | Instruction::AssertHole { .. } => self.on_numbers(instruction.clone()),
            Instruction::Call { callee: Callee::Indirect(_), .. }
            | Instruction::AskHole { .. }
            | Instruction::NoteContents { .. } => unreachable!("not after inlining: {instruction}"),
        }
        instruction.targets().iter().for_each(|target| _ = self.sums.remove(target));
        self.sums.extend(sum.map(|sum| (instruction.targets()[0], sum)));
    }

    fn piece_for(&self, value: Operand) -> Piece {
        Piece { offset: 0, size: (self.out.width(value) / 8).into(), view: self.out.view(value) }
    }

    fn arguments_for(&self, callee: FunctionId, arguments: &[Operand]) -> Vec<Operand> {
        let parameters = self.program.functions[callee].parameters.iter().enumerate();
        let varies =
            |parameter: VariableId| self.known_identity(&self.facts.values(callee, parameter.into())).is_none();
        let varying: Vec<_> = parameters.filter(|(_, parameter)| varies(**parameter)).map(|(index, _)| index).collect();
        self.split(arguments, &varying)
    }

    fn call(&mut self, callee: FunctionId, arguments: &[Operand], results: &[VariableId]) {
        let arguments = self.arguments_for(callee, arguments);
        let mut all_results = results.to_vec();
        for index in self.varying_results(callee) {
            let identity = self.identities[results[index]];
            all_results.push(identity.unwrap_or_else(|| self.out.temporary(IDENTITY_WIDTH, View::Signed)));
        }
        self.out.emit(Instruction::Call { callee: Callee::Direct(callee), arguments, results: all_results });
        for (result, values) in results.iter().zip(&self.facts.results[callee]) {
            if let Some((identity, known)) = self.identities[*result].zip(self.known_identity(values)) {
                self.out.copy(identity, known);
            }
        }
    }

    fn varying_results(&self, function: FunctionId) -> Vec<usize> {
        let results = &self.facts.results[function];
        (0..results.len()).filter(|index| self.known_identity(&results[*index]).is_none()).collect()
    }

    /// The bits of all `values`, then the provenance of some.
    fn split(&self, values: &[Operand], varying: &[usize]) -> Vec<Operand> {
        let identities = varying.iter().map(|index| self.read(values[*index]).identity);
        values.iter().map(|value| self.read(*value).bits).chain(identities).collect()
    }
}
