//! The verifier of the IR: the rules that the front end and every pass must keep.

use crate::{
    Callee, Cast, Expression, Failure, Function, Grounds, Hazard, Instruction, Operand, Overflow, Program, Subject,
    Symbol, Terminator, ThreadStep, Type, Variable,
};

/// See the crate's documentation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Lowered,
    Executable,
    Flat,
}

type Verdict = Result<(), &'static str>;

impl Program {
    /// Names the first step that breaks a rule, and the rule.
    pub fn check(&self, form: Form) -> Result<(), String> {
        if form == Form::Flat && !self.globals.is_empty() {
            return Err("the flat form has no globals".to_owned());
        }
        if self.functions.get(self.entry).is_none_or(|entry| !entry.parameters.is_empty()) {
            return Err("the entry function exists, and has no parameters".to_owned());
        }
        let is_declared = |function: &&Function| {
            function.blocks.is_valid(function.entry)
                && function.parameters.iter().all(|it| function.variables.is_valid(*it))
        };
        if let Some(function) = self.functions.values().find(|function| !is_declared(function)) {
            return Err(format!("{}: its first block and its parameters are declared", function.name));
        }
        for function in self.functions.values() {
            let checker = Checker { program: self, function, form };
            for (id, block) in &function.blocks {
                let blame = |step: &dyn std::fmt::Display, rule| format!("{}, {id}, `{step}`: {rule}", function.name);
                for instruction in block.statements.iter().map(|statement| &statement.instruction) {
                    checker.instruction(instruction).map_err(|rule| blame(instruction, rule))?;
                }
                checker.terminator(&block.terminator).map_err(|rule| blame(&block.terminator, rule))?;
            }
        }
        Ok(())
    }
}

struct Checker<'a> {
    program: &'a Program,
    function: &'a Function,
    form: Form,
}

impl Checker<'_> {
    fn instruction(&self, instruction: &Instruction) -> Verdict {
        let mut exist = instruction.targets().iter().all(|target| self.exists((*target).into()));
        instruction.for_each_operand(|operand| exist &= self.exists(operand));
        require(exist, "variables are declared")?;
        let effects = instruction.effects(self.program.integers);
        require(effects.input.is_none_or(|site| self.program.inputs.is_valid(site)), "the input site exists")?;
        effects.may_fail.map_or(Ok(()), |failure| self.failure(failure))?;
        let pointer = Type::Bits(self.program.pointer_width);
        match instruction {
            Instruction::Assign { target, value } => self.expression(value, self.function.variables[*target].ty),
            Instruction::Assert(condition, _) => self.have(Type::BOOLEAN, &[*condition]),
            Instruction::Assume(condition, grounds) => {
                self.have(Type::BOOLEAN, &[*condition]).and(self.grounds(*grounds, *condition))
            }
            Instruction::Call { callee: Callee::Direct(callee), arguments, results } => {
                let callee = self.program.functions.get(*callee).ok_or("the callee exists")?;
                self.match_up(arguments, callee.parameters.iter().map(|parameter| &callee.variables[*parameter]))?;
                self.match_up(&results.iter().map(|result| (*result).into()).collect::<Vec<_>>(), &callee.results)
            }
            Instruction::AskHole { .. } if self.form != Form::Lowered => Err("only the lowered form asks holes"),
            Instruction::AskHole { hole, arguments, .. }
            | Instruction::AssumeHole { hole, arguments }
            | Instruction::AssertHole { hole, arguments } => {
                let hole = self.program.holes.get(*hole).ok_or("the hole exists")?;
                let widths = hole.parameters.iter().map(|parameter| parameter.scalar.width);
                require(widths.eq(arguments.iter().map(|value| self.width(*value))), "arguments fit the hole")
            }
            Instruction::Input { .. } | Instruction::NotePredicate { .. } => Ok(()),
            Instruction::Thread { step: ThreadStep::Mark(_), .. } => self.only_in(Form::Lowered),
            Instruction::Thread { step: ThreadStep::Spawn(start), operands, .. } => {
                let start = self.program.functions.get(*start).ok_or("the callee exists")?;
                self.match_up(operands, start.parameters.iter().map(|parameter| &start.variables[*parameter]))?;
                self.has_memory()
            }
            Instruction::Note { subject: Subject::Mark(_) | Subject::Contract(_), .. } => self.only_in(Form::Lowered),
            Instruction::Note { .. } | Instruction::Thread { .. } => self.has_memory(),
            Instruction::Havoc { .. } | Instruction::NoteContents { .. } => self.only_in(Form::Flat),
            Instruction::Load { target, address } => self.access(*address, (*target).into()),
            Instruction::Store { address, value } => self.access(*address, *value),
            Instruction::Allocate { target, .. } => self.has_memory().and(self.have(pointer, &[(*target).into()])),
            Instruction::CopyMemory { target, source, .. } => {
                self.has_memory().and(self.have(pointer, &[*target, *source]))
            }
            Instruction::Call { callee: Callee::Indirect(address), .. }
            | Instruction::Free(address)
            | Instruction::EndLifetime(address)
            | Instruction::FillMemory { target: address, .. }
            | Instruction::HavocMemory { address, .. } => self.has_memory().and(self.have(pointer, &[*address])),
        }
    }

    fn expression(&self, expression: &Expression, result: Type) -> Verdict {
        let pointer = Type::Bits(self.program.pointer_width);
        let array_of = |index, element| Type::Array { index: self.width(index), element };
        match *expression {
            Expression::Copy(value) => self.have(result, &[value]),
            Expression::Binary { overflow, left, right, .. } => {
                require(overflow != Overflow::Impossible || self.form == Form::Flat, "only offsets cannot overflow")?;
                require(
                    overflow != Overflow::WrapsInSource || self.form == Form::Lowered,
                    "instrumentation drops marks",
                )?;
                self.have(result, &[left, right])
            }
            Expression::Compare { left, right, .. } | Expression::FloatCompare { left, right, .. } => {
                require(result == Type::BOOLEAN, "a comparison gives one bit")?;
                self.have(self.function.type_of(left), &[right])
            }
            Expression::Cast { cast: Cast::Truncate, value } => {
                require(result.width() < self.width(value), "it narrows")
            }
            Expression::Cast { cast: Cast::ZeroExtend | Cast::SignExtend, value } => {
                require(result.width() > self.width(value), "it widens")
            }
            Expression::Cast { .. } => Ok(()),
            Expression::Choose { condition, then, otherwise } => {
                self.have(Type::BOOLEAN, &[condition]).and(self.have(result, &[then, otherwise]))
            }
            Expression::Float { ref operands, .. } => self.have(result, operands),
            Expression::Address(symbol) => {
                let exists = match symbol {
                    Symbol::Global(global) => self.program.globals.is_valid(global),
                    Symbol::Function(function) => self.program.functions.is_valid(function),
                };
                require(exists, "the symbol exists")?;
                self.has_memory().and(require(result == pointer, "it gives a pointer"))
            }
            Expression::SameObject(left, right) => {
                self.has_memory().and(self.have(self.function.type_of(left), &[right]))
            }
            Expression::Allows { pointer: address, size, .. } => {
                self.has_memory().and(self.have(pointer, &[address, size]))
            }
            Expression::Heap(_) | Expression::IsSummarised(_) | Expression::IsNewState => self.has_memory(),
            Expression::ForAll { holds, .. } => self.have(result, &[holds]),
            Expression::Offset { base, .. } | Expression::Object(_, base) => {
                self.has_memory().and(self.have(pointer, &[base]))
            }
            Expression::Select { array, index } => self.have(array_of(index, result.width()), &[array.into()]),
            Expression::Update { array, index, value } => {
                require(result == array_of(index, self.width(value)), "the index and the value fit the array")?;
                self.have(result, &[array.into()])
            }
            Expression::Splice { array, first, source, from, .. } => {
                let fits = [(array, first), (source, from)]
                    .map(|(array, index)| self.have(array_of(index, result.width()), &[array.into()]));
                fits.into_iter().collect::<Result<(), _>>().and(self.have(result, &[array.into()]))
            }
            Expression::ConstantArray(value) => require(
                matches!(result, Type::Array { element, .. } if element == self.width(value)),
                "it gives an array",
            ),
        }
    }

    fn terminator(&self, terminator: &Terminator) -> Verdict {
        let is_target = |block| self.function.blocks.is_valid(block) && block != self.function.entry;
        require(terminator.successors().into_iter().all(is_target), "jumps lead to blocks other than the entry")?;
        let mut exist = true;
        terminator.for_each_operand(|operand| exist &= self.exists(operand));
        require(exist, "variables are declared")?;
        match terminator {
            Terminator::Branch { condition, .. } => self.have(Type::BOOLEAN, &[*condition]),
            Terminator::Switch { value, cases, .. } => {
                require(cases.iter().all(|case| case.0.width == self.width(*value)), "cases are as wide as the value")
            }
            Terminator::Return(values) => self.match_up(values, &self.function.results),
            Terminator::Fail(failure) => self.failure(*failure),
            Terminator::Exit(grounds) => self.grounds(*grounds, Operand::boolean(false)),
            Terminator::Halt(hazard, _) if self.form != Form::Lowered => self.is_unchecked(*hazard),
            Terminator::Jump(_) | Terminator::Halt(..) | Terminator::Unsupported(_) => Ok(()),
        }
    }

    /// Of an execution that ends unless the condition holds.
    fn grounds(&self, grounds: Grounds, condition: Operand) -> Verdict {
        match grounds {
            Grounds::Stated => Ok(()),
            Grounds::Unchecked(hazard) => self.is_unchecked(hazard),
            Grounds::Covered => require(self.form != Form::Lowered, "the front end says why an execution ends"),
            Grounds::Input => require(
                self.form != Form::Lowered || condition.as_variable().is_some() && self.is_of_inputs(condition),
                "the range of an input depends on inputs alone",
            ),
        }
    }

    fn is_unchecked(&self, hazard: Hazard) -> Verdict {
        require(!self.program.specification.covers(hazard), "what is checked does not end an execution quietly")
    }

    fn is_of_inputs(&self, value: Operand) -> bool {
        let (mut seen, mut waiting) = (Vec::new(), vec![value]);
        while let Some(operand) = waiting.pop() {
            let Some(variable) = operand.as_variable().filter(|variable| !seen.contains(variable)) else { continue };
            seen.push(variable);
            if self.function.parameters.contains(&variable) {
                return false;
            }
            for instruction in self.function.instructions().filter(|it| it.targets().contains(&variable)) {
                match instruction {
                    Instruction::Input { .. } => {}
                    Instruction::Assign { value, .. } => value.for_each_operand(|operand| waiting.push(operand)),
                    _ => return false,
                }
            }
        }
        true
    }

    fn failure(&self, failure: Failure) -> Verdict {
        let checks = &self.program.specification.checks;
        require(!matches!(failure, Failure::Check(check) if !checks.is_valid(check)), "the specification has the check")
    }

    fn has_memory(&self) -> Verdict {
        require(self.form != Form::Flat, "the flat form has no memory")
    }

    fn access(&self, address: Operand, value: Operand) -> Verdict {
        self.has_memory()?;
        require(self.width(value).is_multiple_of(8), "memory is accessed in whole bytes")?;
        self.have(Type::Bits(self.program.pointer_width), &[address])
    }

    fn match_up<'v>(&self, values: &[Operand], declared: impl IntoIterator<Item = &'v Variable>) -> Verdict {
        let types = values.iter().map(|value| self.function.type_of(*value));
        require(types.eq(declared.into_iter().map(|variable| variable.ty)), "arguments and results fit the function")
    }

    fn have(&self, ty: Type, operands: &[Operand]) -> Verdict {
        require(operands.iter().all(|operand| self.function.type_of(*operand) == ty), "operands have the right type")
    }

    fn only_in(&self, form: Form) -> Verdict {
        require(self.form == form, "the step belongs to another form")
    }

    fn exists(&self, operand: Operand) -> bool {
        operand.as_variable().is_none_or(|variable| self.function.variables.is_valid(variable))
    }

    fn width(&self, operand: Operand) -> u32 {
        self.function.type_of(operand).width()
    }
}

fn require(holds: bool, rule: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(rule) }
}
