//! One function as a program of its own, without memory and without calls. A proof trusts this.
//!
//! Each number that comes from elsewhere becomes an input. So the program has every execution of the function, in any call.

use std::collections::BTreeSet;

use cranelift_entity::{EntitySet, PrimaryMap};
use ipsmp_ir::{
    BinaryOperator, Comparison, Expression, Function, FunctionId, Grounds, InputId, InputKind, InputSite, Instruction,
    ObjectProperty, Obligation, Operand, Program, Summary, Terminator, VariableId,
};

use crate::builder::Builder;

/// What a parameter, or the target of a load, an input or a call, is known to be given.
pub enum Given {
    Anything,
    /// No pointer, but a number that is congruent to one from the first to the second.
    Between(i128, i128),
}

struct Isolation<'a> {
    out: Builder,
    inputs: PrimaryMap<InputId, InputSite>,
    given: &'a dyn Fn(VariableId) -> Given,
    /// Those that may hold a pointer. Nothing is computed from them.
    pointers: EntitySet<VariableId>,
}

/// An execution ends quietly where it fails another obligation than those that are `kept`.
pub fn isolate(
    program: &Program,
    id: FunctionId,
    kept: &BTreeSet<Obligation>,
    given: &dyn Fn(VariableId) -> Given,
) -> Program {
    let function = &program.functions[id].without_shadows();
    let (out, pointers) = (Builder::rewriting(function, program.integers), pointers(program, function, given));
    let mut this = Isolation { out, inputs: PrimaryMap::new(), given, pointers };
    function.parameters.iter().for_each(|parameter| this.receive(*parameter));
    for (at, block) in &function.blocks {
        this.out.block = at;
        for statement in &block.statements {
            this.out.location = statement.location;
            this.translate(&statement.instruction);
        }
        this.out.location = block.location;
        let terminator = match block.terminator {
            Terminator::Switch { value, ref cases, otherwise } => {
                Terminator::Switch { value: this.number(value), cases: cases.clone(), otherwise }
            }
            Terminator::Jump(_) | Terminator::Branch { .. } | Terminator::Fail(_) => block.terminator.clone(),
            _ => Terminator::Exit(Grounds::Covered),
        };
        this.out.end(terminator, at);
    }
    let mut functions = PrimaryMap::new();
    let entry = functions.push(Function { parameters: Vec::new(), results: Vec::new(), ..this.out.function });
    let (specification, files, inputs) = (program.specification.clone(), program.files.clone(), this.inputs);
    let (globals, externals, templates, holes, contracts) = Default::default();
    let alone = Program {
        specification,
        files,
        functions,
        entry,
        inputs,
        globals,
        externals,
        templates,
        holes,
        contracts,
        ..*program
    };
    crate::with_only(&alone, kept)
}

fn is_arithmetic(expression: &Expression) -> bool {
    use Expression::*;
    matches!(
        expression,
        Copy(_) | Binary { .. } | Compare { .. } | Cast { .. } | Choose { .. } | Float { .. } | FloatCompare { .. }
    )
}

fn reads_any(instruction: &Instruction, variables: &EntitySet<VariableId>) -> bool {
    let mut does = false;
    instruction.for_each_operand(|operand| does |= operand.as_variable().is_some_and(|it| variables.contains(it)));
    does
}

fn pointers(program: &Program, function: &Function, given: &dyn Fn(VariableId) -> Given) -> EntitySet<VariableId> {
    let is_wide = |variable: &VariableId| function.variables[*variable].ty.width() >= program.pointer_width;
    let is_unknown = |variable: &VariableId| matches!(given(*variable), Given::Anything);
    let (mut found, mut has_grown) = (EntitySet::new(), true);
    found.extend(function.parameters.iter().copied().filter(is_wide).filter(is_unknown));
    while std::mem::take(&mut has_grown) {
        for instruction in function.instructions() {
            for target in instruction.targets().iter().copied().filter(is_wide) {
                let may_point = match instruction {
                    Instruction::Assign { value, .. } if is_arithmetic(value) => reads_any(instruction, &found),
                    Instruction::Assign {
                        value: Expression::Object(ObjectProperty::Size | ObjectProperty::Offset, _),
                        ..
                    } => false,
                    Instruction::Load { .. } | Instruction::Input { .. } | Instruction::Call { .. } => {
                        is_unknown(&target)
                    }
                    _ => true,
                };
                has_grown |= may_point && found.insert(target);
            }
        }
    }
    found
}

impl Isolation<'_> {
    fn translate(&mut self, instruction: &Instruction) {
        match *instruction {
            Instruction::Assign { ref value, .. }
                if is_arithmetic(value) && !reads_any(instruction, &self.pointers) =>
            {
                self.out.emit(instruction.clone())
            }
            // What is known to be given holds for the summaries of the models.
            Instruction::Assign { target, value: Expression::IsSummarised(summary) }
                if summary != Summary::Obstacle =>
            {
                self.out.copy(target, Operand::boolean(matches!(summary, Summary::Clauses | Summary::Survey)))
            }
            Instruction::Assert(..) => self.out.emit(instruction.clone()),
            Instruction::Assume(condition, _) => self.out.emit(Instruction::Assume(condition, Grounds::Covered)),
            Instruction::Load { .. } | Instruction::Input { .. } | Instruction::Call { .. } => {
                instruction.targets().iter().for_each(|target| self.receive(*target))
            }
            _ => instruction.targets().iter().for_each(|target| self.choose(*target)),
        }
    }

    fn choose(&mut self, target: VariableId) {
        let kind = InputKind::Unspecified { construct: "a value from outside the function".to_owned() };
        let site = self.inputs.push(InputSite::new(kind, self.out.location));
        // An input of a Boolean variable would be only 0 or 1.
        let value = self.out.input(site, self.out.width(target.into()), ipsmp_ir::View::Signed);
        self.out.copy(target, value);
    }

    fn receive(&mut self, target: VariableId) {
        let (Given::Between(low, high), width) = ((self.given)(target), self.out.width(target.into())) else {
            return self.choose(target);
        };
        let constant = |value| Operand::constant(ipsmp_ir::eval::integers::wrap(value, width), width);
        if low == high {
            return self.out.copy(target, constant(low));
        }
        self.choose(target);
        let fits = |least: i128, most: i128| least <= low && high <= most;
        let (half, value) = (1 << (width.min(126) - 1), target.into());
        let order = match (fits(-half, half - 1), fits(0, 2 * half - 1)) {
            _ if width == 1 || width > 126 => return,
            (true, _) => Comparison::SignedLessOrEqual,
            (_, true) => Comparison::UnsignedLessOrEqual,
            _ => return,
        };
        let ends = [self.out.compare(order, constant(low), value), self.out.compare(order, value, constant(high))];
        let is_inside = self.out.binary(BinaryOperator::And, ends[0], ends[1]);
        self.out.emit(Instruction::Assume(is_inside, Grounds::Covered));
    }

    fn number(&mut self, value: Operand) -> Operand {
        value.as_variable().filter(|it| self.pointers.contains(*it)).into_iter().for_each(|it| self.choose(it));
        value
    }
}
