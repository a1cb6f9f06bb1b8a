//! The built-ins that contracts are rewritten into.

use ipsmp_ir::{
    BinaryOperator, Comparison, Expression, Fresh, Grounds, InputKind, Instruction, ObjectSource, Operand, SourceName,
    Storage, Subject, View,
};

use super::body::Body;
use super::builder::{Lowered, unsupported};
use super::primitives::ContractStep;
use crate::llvm::Value;

impl Body<'_, '_> {
    pub fn contract_step(&mut self, call: Value, step: ContractStep) -> Lowered<()> {
        let arguments: Vec<_> = call.arguments().collect();
        let result = match (step, &arguments[..]) {
            (ContractStep::Assert(clause), &[holds]) => {
                let assertion =
                    Instruction::Assert(self.truth(holds)?, clause.failure_in(&mut self.unit.specification));
                return {
                    self.builder.push(assertion);
                    Ok(())
                };
            }
            (ContractStep::Frame(step), _) => {
                let operands = arguments.iter().map(|it| self.operand(*it)).collect::<Lowered<_>>()?;
                return {
                    self.builder.push(Instruction::Note { subject: Subject::Frame(step), operands });
                    Ok(())
                };
            }
            (ContractStep::AllocateFresh, &[size, name]) => {
                let (size, text, declared) =
                    (self.size_operand(size)?, name.string().unwrap_or_default(), self.builder.location);
                let contents =
                    Fresh::Arbitrary(self.unit.input(InputKind::Library { function: "is_fresh".to_owned() }, declared));
                let name = SourceName {
                    text,
                    function: Some(self.builder.name()),
                    declared,
                    scope_end: None,
                    spelling: Default::default(),
                };
                let source = ObjectSource { name: Some(name), ..self.heap_source(call) };
                // The clause says that there is such an object.
                let fits = self.array_fits(size, self.builder.number(1, size), self.largest_size());
                self.builder.push(Instruction::Assume(fits, Grounds::Stated));
                self.allocate_with(size, Storage::Lent, contents, source)
            }
            (ContractStep::AreApart, &[one, one_size, other, other_size]) => {
                let ranges = [
                    (self.address(one)?, self.size_operand(one_size)?),
                    (self.address(other)?, self.size_operand(other_size)?),
                ];
                self.are_apart(ranges)
            }
            _ => return Err(unsupported("a part of a contract with these arguments")),
        };
        self.define(call, &[result])
    }

    /// Each range must lie in its object, or be empty.
    fn are_apart(&mut self, ranges: [(Operand, Operand); 2]) -> Operand {
        let mut overlap = self.builder.compute(Expression::SameObject(ranges[0].0, ranges[1].0), 1, View::Boolean);
        let starts = ranges.map(|(pointer, _)| self.start_of(pointer).1);
        for (own, other) in [(0, 1), (1, 0)] {
            let end = self.builder.binary(BinaryOperator::Add, starts[own], ranges[own].1);
            for condition in [
                self.builder.compare(Comparison::SignedLess, starts[other], end),
                self.builder.is_nonzero(ranges[own].1),
            ] {
                overlap = self.builder.binary(BinaryOperator::And, overlap, condition);
            }
        }
        self.negation(overlap)
    }
}
