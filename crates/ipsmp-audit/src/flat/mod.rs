//! Runs the flat form on the inputs of a run of the executable form, and compares their courses.
//!
//! The flat form may have more executions than the program, and no fewer. So it is at fault only if it
//! is sure to end early, to fail, or to take another course. Where it approximates, nothing follows.

mod values;

use ipsmp_interp::Stop;
use ipsmp_ir::eval::integers::{in_view, normalise, normalise_input};
use ipsmp_ir::{
    BlockId, Callee, Expression, Failure, Function, HeapProperty, InputId, InputKind, Instruction, Location, Operand,
    Program, Scalar, Terminator, VariableId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use self::values::{Value, evaluate, settle};
use crate::runs::Course;

/// The statements of one run.
const MOST_STEPS: usize = 20_000;

pub struct Flat<'p> {
    program: &'p Program,
    /// Those whose values the flat form still takes.
    sites: FxHashSet<InputId>,
    /// The flat form follows only some pointers, so it may find a block lost that is not.
    approximated: FxHashSet<Failure>,
}

/// How a run of the flat form stops.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Exits,
    /// At a false assumption, or at undefined behaviour.
    Cut,
    Fails,
    /// It wants an input or a hole's point that the other run did not have.
    GoesOn,
    /// It asks a hole about another point.
    Differs,
    Unsettled,
}

struct Frame<'p> {
    function: &'p Function,
    values: Vec<Value>,
    block: BlockId,
    index: usize,
}

struct Run<'p> {
    program: &'p Program,
    course: &'p Course,
    approximated: &'p FxHashSet<Failure>,
    frames: Vec<Frame<'p>>,
    turns: FxHashMap<InputId, usize>,
    points_passed: usize,
    location: Location,
}

impl<'p> Flat<'p> {
    pub fn new(program: &'p Program, executable: &Program) -> Self {
        let statements = program
            .functions
            .values()
            .flat_map(|function| function.blocks.values())
            .flat_map(|block| &block.statements);
        let site = |statement: &ipsmp_ir::Statement| match statement.instruction {
            Instruction::Input { site, .. } => Some(site),
            _ => None,
        };
        let mut approximated = FxHashSet::default();
        for block in executable.functions.values().flat_map(|function| function.blocks.values()) {
            for [question, check] in block.statements.array_windows() {
                if let Instruction::Assign { value: Expression::Heap(HeapProperty::IsTracked), .. } =
                    question.instruction
                    && let Instruction::Assert(_, failure) = check.instruction
                {
                    approximated.insert(failure);
                }
            }
        }
        Self { program, sites: statements.filter_map(site).collect(), approximated }
    }

    pub fn follow(&self, course: &Course) -> Result<(), String> {
        // A model that takes more inputs than its summary may give another result for those that both take.
        let is_left_out = |site: &InputId| {
            !self.sites.contains(site) && matches!(self.program.inputs[*site].kind, InputKind::Library { .. })
        };
        if course.has_hidden_choices || course.vector.values.keys().any(is_left_out) {
            return Ok(());
        }
        let frames = vec![Frame::enter(&self.program.functions[self.program.entry])];
        let (turns, location) = Default::default();
        let mut run = Run {
            program: self.program,
            course,
            approximated: &self.approximated,
            frames,
            turns,
            points_passed: 0,
            location,
        };
        let ending = (0..MOST_STEPS).find_map(|_| run.step().err()).unwrap_or(Ending::Unsettled);
        let is_behind = |(site, values): (&InputId, &Vec<i128>)| {
            self.sites.contains(site) && run.turns.get(site).copied().unwrap_or(0) < values.len()
        };
        let lags = run.points_passed < course.points.len() || course.vector.values.iter().any(is_behind);
        let fault = match (ending, course.ending == Stop::Finished) {
            (Ending::Differs, _) => "asks a hole about another point",
            (Ending::Exits | Ending::Cut | Ending::Fails, _) if lags => "ends early",
            (Ending::Cut, true) => "ends early",
            (Ending::Fails, true) => "fails",
            (Ending::GoesOn, true) => "goes on after the program's end",
            _ => return Ok(()),
        };
        Err(self.program.describe(&format!("on the inputs of a run, the flat form {fault}"), run.location))
    }
}

impl<'p> Frame<'p> {
    fn enter(function: &'p Function) -> Self {
        Self { function, values: vec![Value::Unknown; function.variables.len()], block: function.entry, index: 0 }
    }

    fn read(&self, operand: Operand, program: &Program) -> Value {
        match operand {
            Operand::Variable(variable) => self.values[variable.as_u32() as usize].clone(),
            Operand::Constant(constant) => Value::Number(normalise(program.integers, constant.value, constant.width)),
        }
    }

    fn write(&mut self, targets: &[VariableId], values: impl IntoIterator<Item = Value>) {
        targets.iter().zip(values).for_each(|(target, value)| self.values[target.as_u32() as usize] = value);
    }
}

impl<'p> Run<'p> {
    fn frame(&mut self) -> &mut Frame<'p> {
        self.frames.last_mut().expect("the entry function does not return")
    }

    fn read(&mut self, operand: Operand) -> Value {
        let program = self.program;
        self.frame().read(operand, program)
    }

    fn number(&mut self, operand: Operand) -> Result<i128, Ending> {
        self.read(operand).number().ok_or(Ending::Unsettled)
    }

    fn failing(&self, failure: Failure) -> Ending {
        if self.approximated.contains(&failure) { Ending::Unsettled } else { Ending::Fails }
    }

    fn next_turn(&mut self, site: InputId) -> usize {
        let turns = self.turns.entry(site).or_default();
        std::mem::replace(turns, *turns + 1)
    }

    fn step(&mut self) -> Result<(), Ending> {
        let frame = self.frame();
        let block = &frame.function.blocks[frame.block];
        frame.index += 1;
        let Some(statement) = block.statements.get(frame.index - 1) else {
            self.location = block.location;
            return self.leave(&block.terminator);
        };
        self.location = statement.location;
        let result = self.execute(&statement.instruction)?;
        self.frame().write(statement.instruction.targets(), result);
        Ok(())
    }

    /// Gives the value of its target, if it has one now.
    fn execute(&mut self, instruction: &'p Instruction) -> Result<Option<Value>, Ending> {
        let (program, course, function) = (self.program, self.course, self.frame().function);
        let scalar = |variable: VariableId| {
            Scalar::new(function.variables[variable].ty.width(), function.variables[variable].view)
        };
        match instruction {
            Instruction::Assign { target, value } => {
                let frame = &*self.frame();
                let read = |operand| (frame.read(operand, program), function.type_of(operand).width());
                return evaluate(value, scalar(*target).width, program.integers, &read).map(Some);
            }
            Instruction::Input { site, .. } if matches!(program.inputs[*site].kind, InputKind::Unmodelled { .. }) => {
                return Ok(Some(Value::Unknown));
            }
            Instruction::Input { target, site } => {
                let turn = self.next_turn(*site);
                let value = course.vector.values.get(site).and_then(|values| values.get(turn)).ok_or(Ending::GoesOn)?;
                return Ok(Some(Value::Number(normalise_input(program.integers, *value, scalar(*target)))));
            }
            Instruction::Havoc { target, .. } => return Ok(Some(Value::open(function.variables[*target].ty))),
            Instruction::NoteContents { site, cells } => {
                let turn = self.next_turn(*site);
                let Some(patches) = course.vector.contents.get(site).and_then(|turns| turns.get(turn)) else {
                    return Ok(None);
                };
                for cell in cells {
                    let elements = cell
                        .elements
                        .map(|elements| Ok((self.number(elements.first)?, elements.stride)))
                        .transpose()?;
                    settle(&self.read(cell.value.into()), (cell.offset, scalar(cell.value).width), elements, patches);
                }
            }
            Instruction::Assume(condition, _) if self.number(*condition)? == 0 => return Err(Ending::Cut),
            Instruction::Assert(condition, failure) if self.read(*condition).number() == Some(0) => {
                return Err(self.failing(*failure));
            }
            Instruction::Assume(..) | Instruction::Assert(_, _) | Instruction::NotePredicate { .. } => {}
            Instruction::AssumeHole { hole, arguments } | Instruction::AssertHole { hole, arguments } => {
                let point = course.points.get(self.points_passed).ok_or(Ending::GoesOn)?;
                let expected = program.holes[*hole].parameters.iter().zip(&point.arguments);
                let differs = arguments.iter().zip(expected).any(|(argument, (parameter, expected))| {
                    self.read(*argument)
                        .number()
                        .is_some_and(|own| in_view(program.integers, own, parameter.scalar) != *expected)
                });
                if differs || point.hole != *hole {
                    return Err(Ending::Differs);
                }
                self.points_passed += 1;
            }
            Instruction::Call { callee: Callee::Direct(callee), arguments, .. } => {
                let mut frame = Frame::enter(&program.functions[*callee]);
                frame.write(
                    &program.functions[*callee].parameters,
                    arguments.iter().map(|argument| self.read(*argument)),
                );
                self.frames.push(frame);
            }
            ipsmp_ir::not_in_flat_form!() => unreachable!("not in the flat form: {instruction}"),
        }
        Ok(None)
    }

    fn leave(&mut self, terminator: &Terminator) -> Result<(), Ending> {
        let next = match terminator {
            Terminator::Jump(next) => next,
            Terminator::Branch { condition, then, .. } if self.number(*condition)? != 0 => then,
            Terminator::Branch { otherwise, .. } => otherwise,
            Terminator::Switch { value, cases, otherwise } => {
                let value = self.number(*value)?;
                let found =
                    cases.iter().find(|(case, _)| normalise(self.program.integers, case.value, case.width) == value);
                found.map_or(otherwise, |(_, next)| next)
            }
            Terminator::Return(results) => {
                let results: Vec<_> = results.iter().map(|result| self.read(*result)).collect();
                self.frames.pop();
                let caller = self.frames.last_mut().ok_or(Ending::Exits)?;
                caller.write(
                    caller.function.blocks[caller.block].statements[caller.index - 1].instruction.targets(),
                    results,
                );
                return Ok(());
            }
            Terminator::Exit(_) => return Err(Ending::Exits),
            Terminator::Halt(hazard, _) if hazard.ends_process() => return Err(Ending::Exits),
            Terminator::Halt(..) => return Err(Ending::Cut),
            Terminator::Fail(failure) => return Err(self.failing(*failure)),
            Terminator::Unsupported(_) => return Err(Ending::Unsettled),
        };
        (self.frame().block, self.frame().index) = (*next, 0);
        Ok(())
    }
}
