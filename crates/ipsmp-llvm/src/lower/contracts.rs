//! The built-ins that state a contract. `built_ins.h` of the dialect describes each.

use ipsmp_ir::{
    Allocator, BinaryOperator, Comparison, ContractStep, Expression, Fresh, Grounds, Hazard, InputKind, Instruction,
    ObjectSource, Operand, Scalar, SourceName, Storage, Subject, Terminator, Usage, View,
};

use super::body::Body;
use super::builder::{Lowered, unsupported};
use super::clause_functions::is_of_clauses;
use super::contract_calls::is_own;
use super::contracted::never_returns;
use super::primitives::{ContractBuiltIn, Extent};
use super::scopes::bases_of;
use crate::llvm::{Opcode, TypeKind, Value};

impl Body<'_, '_> {
    pub fn call_contract_built_in(&mut self, call: Value, built_in: ContractBuiltIn) -> Lowered<()> {
        use ContractBuiltIn::*;
        let arguments: Vec<_> = call.arguments().collect();
        let result = match (built_in, &arguments[..]) {
            (Condition(step), &[holds]) => {
                let holds = self.truth(holds)?;
                return self.note_step(step, &[holds]);
            }
            (Guess, _) => {
                let addresses = arguments.iter().map(|it| self.operand(*it)).collect::<Lowered<Vec<_>>>()?;
                return self.note_step(ContractStep::Guess, &addresses);
            }
            (Call, []) => {
                self.is_before_subject = true;
                return Ok(());
            }
            (Consults, &[callee]) => return self.consult(callee.resolved()),
            (BeforeLoop, &[frame]) => return self.note_step(ContractStep::BeforeLoop(number(frame)), &[]),
            (InLoop, &[frame]) => return self.note_step(ContractStep::InLoop(number(frame)), &[]),
            (Target(usage, extent), &[frame, pointer, ref size @ ..]) => {
                return self.note_target(number(frame), usage, pointer, (extent, size.first().copied()));
            }
            (IsAssumed, []) => self.place_for(ContractStep::IsAssumed, Operand::boolean(false), &[]),
            (MakeFresh, &[pointer, size, alignment, name]) => {
                let has_room = self.unit.options.proof.is_none() && self.unit.statements.sees_objects();
                let (size, alignment) = (self.size_operand(size)?, self.alignment_for(pointer, alignment));
                let start = self.make_object(call, (size, alignment), (true, has_room), name);
                self.note_step(ContractStep::MadeFresh, &[start, size])?;
                start
            }
            (MakeValid, &[pointer, size, alignment, is_written, name]) => {
                let (size, alignment) = (self.size_operand(size)?, self.alignment_for(pointer, alignment));
                let start = self.make_object(call, (size, alignment), (false, true), name);
                let alignment = self.builder.number(alignment.into(), size);
                self.place_for(ContractStep::MadeValid(usage_of(is_written)), start, &[size, alignment])
            }
            (IsFresh, &[pointer, size, alignment]) => {
                self.test_range(ContractStep::IsFresh, Usage::Read, [pointer, size, alignment])?
            }
            (IsValid, &[pointer, size, alignment, is_written]) => {
                self.test_range(ContractStep::IsValid, usage_of(is_written), [pointer, size, alignment])?
            }
            (PointInto, &[pointer, other]) => {
                let (base, stride) = (self.address(other)?, self.declared_alignment(pointer) as i64);
                let steps = self.choose_number(View::Signed);
                let moved = Expression::Offset { base, bytes: 0, indices: vec![(steps, stride)] };
                self.builder.compute(moved, self.pointer_width(), View::Pointer)
            }
            (IsBetween, &[least, pointer, most]) => {
                let ends = [self.address(least)?, self.address(pointer)?, self.address(most)?];
                self.is_between(ends)
            }
            (IsOpen, &[pointer]) => self.address(pointer).map(|pointer| self.is_open(pointer))?,
            (HasObject, &[pointer]) => {
                let is_number = self.address(pointer).map(|pointer| self.is_number(pointer))?;
                self.negation(is_number)
            }
            (IsReadable, &[pointer, size]) => {
                let (pointer, size) = (self.address(pointer)?, self.size_operand(size)?);
                self.is_accessible(pointer, size)
            }
            _ => return Err(unsupported("a part of a contract with these arguments")),
        };
        self.define(call, &[result])
    }

    /// Before an instruction. A pointer that lies in a constant cannot be given an object, and that is no fault of the program.
    pub fn give_nothing_to_constant(&mut self, store: Value) -> Lowered<()> {
        let gives = store.is(Opcode::LLVMStore)
            && store.operand(0).ty().kind() == TypeKind::Pointer
            && is_of_clauses(self.function)
            && !is_own(self.function, store.operand(1));
        if !gives {
            return Ok(());
        }
        let (value, place) = (store.operand(0), store.operand(1));
        let refusal = unsupported("a clause that gives an object to a pointer in a constant");
        if bases_of(place).any(Value::is_read_only) {
            return Err(refusal);
        }
        // Only a range that `r_ok` gives may lie in a constant, and for CBMC that only tests.
        if self.unit.options.proof.is_some() || !self.unit.statements.sees_objects() {
            return Ok(());
        }
        let (pointer, width) = (self.address(place)?, self.pointer_width());
        let size = self.builder.number((width / 8).into(), pointer);
        let [is_readable, is_writable] = [Usage::Read, Usage::Write]
            .map(|usage| self.builder.compute(Expression::Allows { usage, pointer, size }, 1, View::Boolean));
        let is_closed = self.negation(is_writable);
        let is_constant = self.builder.binary(BinaryOperator::And, is_readable, is_closed);
        // A number in a known constant stands for no pointer, so a predicate is false of it. An equation may still hold.
        let is_unknown = |global: Value| global.is_read_only() && global.is_declaration() && global.is_used();
        if (value.calls("__ipsmp_") || value.is_function()) && !self.unit.module.globals().any(is_unknown) {
            let may_hold = self.builder.temporary(1, View::Boolean);
            self.builder
                .push(Instruction::Assign { target: may_hold, value: Expression::Copy(Operand::boolean(true)) });
            self.when(is_constant, |body| {
                let held = body.builder.temporary(width, View::Pointer);
                body.builder.push(Instruction::Load { target: held, address: pointer });
                let is_number = body.is_number(held.into());
                let value = Expression::Copy(body.negation(is_number));
                body.builder.push(Instruction::Assign { target: may_hold, value });
                Ok(())
            });
            self.builder.push(Instruction::Assume(may_hold.into(), Grounds::Stated));
        }
        let is_variable = self.negation(is_constant);
        self.builder.require(is_variable, refusal);
        Ok(())
    }

    pub fn note_step(&mut self, step: ContractStep, operands: &[Operand]) -> Lowered<()> {
        self.note(Subject::Contract(step), operands);
        Ok(())
    }

    /// A variable with this value, which the step may change.
    fn place_for(&mut self, step: ContractStep, value: Operand, more: &[Operand]) -> Operand {
        let view = self.builder.view(value).filter(|_| self.builder.width(value) > 1).unwrap_or(View::Boolean);
        let place = self.builder.compute(Expression::Copy(value), self.builder.width(value), view);
        self.note(Subject::Contract(step), &[&[place], more].concat());
        place
    }

    /// `call` is that of the function which the contract is about.
    pub fn call_subject(&mut self, call: Value, subject: Value, statement: Value) -> Lowered<()> {
        self.note_subject(call)?;
        self.call_directly(call, statement)?;
        // Only a checker may go on, to find that the body returns.
        if never_returns(subject) {
            let is_stand_in = self.place_for(ContractStep::IsAssumed, Operand::boolean(false), &[]);
            self.when(is_stand_in, |_| Err(Terminator::EXIT));
        }
        Ok(())
    }

    fn note_subject(&mut self, call: Value) -> Lowered<()> {
        let mut result = Vec::new();
        if let Some(ty) = call.attribute_type(0, "sret") {
            let address = self.operand(call.operand(0))?;
            result = vec![address, self.builder.number(self.unit.layout.size(ty).into(), address)];
        }
        self.is_after_subject = true;
        let next = self.builder.add_block();
        self.builder.terminate(Terminator::Jump(next));
        self.builder.enter(next);
        self.note_step(ContractStep::Subject, &result)
    }

    fn note_target(
        &mut self,
        frame: u32,
        usage: Usage,
        pointer: Value,
        extent: (Extent, Option<Value>),
    ) -> Lowered<()> {
        let step = if frame == 0 { ContractStep::Target(usage) } else { ContractStep::LoopTarget(frame) };
        if let Some(variable) = self.slot_variables.get(&pointer).copied() {
            return self.note_step(step, &[variable.into()]);
        }
        let pointer = self.address(pointer)?;
        let range = match extent {
            (Extent::Given, Some(size)) => [pointer, self.size_operand(size)?],
            (Extent::Given, None) => [pointer, self.builder.number(0, pointer)],
            (Extent::Whole, _) => [self.start_of(pointer).0, self.size_of_object(pointer)],
            (Extent::Rest, _) => {
                let (size, offset) = (self.size_of_object(pointer), self.start_of(pointer).1);
                [pointer, self.builder.binary(BinaryOperator::Subtract, size, offset)]
            }
        };
        self.note_step(step, &range)
    }

    /// With room, the range may lie anywhere in an object of any larger size.
    fn make_object(
        &mut self,
        call: Value,
        (size, alignment): (Operand, u64),
        (is_fresh, has_room): (bool, bool),
        name: Value,
    ) -> Operand {
        let (declared, largest) = (self.builder.location, self.largest_size());
        let contents =
            Fresh::Arbitrary(self.unit.input(InputKind::Library { function: "is_fresh".to_owned() }, declared));
        let (text, function) = (name.string().unwrap_or_default(), Some(self.builder.name()));
        let name = SourceName { text, function, declared, scope_end: None, spelling: Default::default() };
        let allocator = is_fresh.then_some(Allocator::Malloc);
        let mut source = ObjectSource { name: Some(name), allocator, ..self.heap_source(call) };
        // A fresh result is a block of the heap, and so has its alignment.
        if self.covers(Hazard::Misalignment) && !(is_fresh && self.is_after_subject) {
            source.alignment = Some(alignment);
        }
        // The clause says that there is such an object.
        let assume_fit = |body: &mut Self, size| {
            let fits = body.array_fits(size, body.builder.number(1, size), largest);
            body.builder.push(Instruction::Assume(fits, Grounds::Stated));
        };
        assume_fit(self, size);
        if !has_room {
            return self.allocate_with(size, Storage::Lent, contents, source);
        }
        let [steps, after] = [(); 2].map(|()| self.choose_number(View::Signed));
        self.builder.assume_within(steps, 0, largest / 4 / i128::from(alignment));
        self.builder.assume_within(after, 0, largest / 4);
        let before = self.builder.binary_with(BinaryOperator::Multiply, steps, alignment.into());
        let whole =
            [before, after].into_iter().fold(size, |sum, more| self.builder.binary(BinaryOperator::Add, sum, more));
        assume_fit(self, whole);
        let base = self.allocate_with(whole, Storage::Lent, contents, source);
        let start = Expression::Offset { base, bytes: 0, indices: vec![(steps, alignment as i64)] };
        self.builder.compute(start, self.pointer_width(), View::Pointer)
    }

    fn choose_number(&mut self, view: View) -> Operand {
        let kind = InputKind::Library { function: self.function.source_name() };
        self.input(kind, Scalar::new(self.pointer_width(), view))
    }

    /// Whoever makes the object may rely on the alignment, so whoever tests it must check that.
    fn test_range(
        &mut self,
        step: ContractStep,
        usage: Usage,
        [pointer, size, alignment]: [Value; 3],
    ) -> Lowered<Operand> {
        let alignment = self.alignment_for(pointer, alignment);
        let (start, size) = (self.address(pointer)?, self.size_operand(size)?);
        let mut holds = self.is_accessible(start, size);
        if usage == Usage::Write {
            let is_writable =
                self.builder.compute(Expression::Allows { usage, pointer: start, size }, 1, View::Boolean);
            holds = self.builder.binary(BinaryOperator::And, holds, is_writable);
        }
        if self.covers(Hazard::Misalignment) && alignment > 1 {
            self.when(holds, |body| body.note_alignment(pointer, alignment));
        }
        Ok(self.place_for(step, holds, &[start, size]))
    }

    fn alignment_for(&mut self, pointer: Value, given: Value) -> u64 {
        given.bits().filter(|bytes| *bytes > 0).map_or_else(|| self.declared_alignment(pointer), |bytes| bytes as u64)
    }

    fn declared_alignment(&mut self, pointer: Value) -> u64 {
        let layout = self.pointee(pointer, None).filter(|_| pointer.is(Opcode::LLVMLoad));
        layout.map_or(1, |(_, layout)| layout.least_alignment().min((self.pointer_width() / 8).into()))
    }

    fn is_between(&mut self, pointers: [Operand; 3]) -> Operand {
        let is_number = self.is_number(pointers[0]);
        let mut holds = self.negation(is_number);
        for pair in pointers.windows(2) {
            let [low, high] = [pair[0], pair[1]].map(|pointer| self.start_of(pointer).1);
            let is_same = self.builder.compute(Expression::SameObject(pair[0], pair[1]), 1, View::Boolean);
            for condition in [is_same, self.builder.compare(Comparison::SignedLessOrEqual, low, high)] {
                holds = self.builder.binary(BinaryOperator::And, holds, condition);
            }
        }
        holds
    }
}

fn number(frame: Value) -> u32 {
    frame.bits().unwrap_or(0) as u32
}

fn usage_of(is_written: Value) -> Usage {
    if is_written.is_zero() { Usage::Read } else { Usage::Write }
}
