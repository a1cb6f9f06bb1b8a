//! One execution from an ask onwards, with a given answer, run on symbols a step at a time.

use ipsmp_ir::{Callee, Cast, Expression, Instruction, Operand, Terminator, VariableId};
use rustc_hash::FxHashMap;

use super::context::Context;
use super::symbols::{Decisions, Point, Source, Symbols, truth_value};

#[derive(Clone)]
pub struct SymbolicState {
    /// The asking function first. A caller's point is the one after its call.
    frames: Vec<Frame>,
    /// Memory or the inputs are no longer as they were at the ask.
    pub has_effects: bool,
    /// It has run an instruction that a check concerns.
    pub may_have_failed: bool,
}

#[derive(Clone)]
struct Frame {
    point: Point,
    values: FxHashMap<VariableId, Operand>,
}

pub enum Step {
    Moved,
    /// It moved past an assumption or assertion that the answer itself makes true.
    Satisfied,
    /// It did not move, and cannot until this one-bit symbol is decided.
    Needs(VariableId),
    Ends(Ending),
    /// The asking predicate returns this value, which is not zero.
    Accepts(Operand),
    /// It goes where we do not follow: around a loop, or out of the asking function.
    Lost,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Quiet,
    Failure,
    /// The asking predicate says no.
    Refusal,
}

impl SymbolicState {
    pub fn after(context: &Context, ask: Point, target: VariableId, answer: bool) -> Self {
        let width = context.program.functions[ask.function].variables[target].ty.width();
        let values = FxHashMap::from_iter([(target, Operand::constant(answer.into(), width))]);
        let frame = Frame { point: Point { index: ask.index + 1, ..ask }, values };
        Self { frames: vec![frame], has_effects: false, may_have_failed: false }
    }

    /// Grows with every step.
    pub fn progress(&self, context: &Context) -> Vec<(usize, usize)> {
        let mut progress: Vec<_> = self.frames.iter().map(|frame| context.rank(frame.point)).collect();
        // A frame at a point comes after all that its callee, which returns there, does.
        progress.push((usize::MAX, 0));
        progress
    }

    /// Whether its block leads nowhere.
    pub fn is_doomed(&self, context: &Context) -> bool {
        let terminator = &context.block(self.top().point).terminator;
        matches!(terminator, Terminator::Exit(_) | Terminator::Halt(..) | Terminator::Fail(_))
    }

    /// Whether the two have the same future.
    pub fn has_met(&self, other: &Self, context: &Context, resolve: impl Fn(Operand) -> Operand) -> bool {
        let points = |state: &Self| state.frames.iter().map(|frame| frame.point).collect::<Vec<_>>();
        points(self) == points(other)
            && self.frames.iter().zip(&other.frames).all(|(own, other)| {
                own.values.keys().chain(other.values.keys()).all(|variable| {
                    resolve(own.read((*variable).into())) == resolve(other.read((*variable).into()))
                        || !context.is_live(*variable, own.point)
                })
            })
    }

    pub fn step(&mut self, context: &Context, symbols: &mut Symbols, decisions: &Decisions) -> Step {
        let point = self.top().point;
        let block = context.block(point);
        let step = match block.statements.get(point.index) {
            Some(statement) => self.execute(&statement.instruction, context, symbols, decisions),
            None => self.leave(&block.terminator, context, symbols, decisions),
        };
        step.unwrap_or_else(Step::Needs)
    }

    fn execute(
        &mut self,
        instruction: &Instruction,
        context: &Context,
        symbols: &mut Symbols,
        decisions: &Decisions,
    ) -> Result<Step, VariableId> {
        let point = self.top().point;
        let variables = &context.program.functions[point.function].variables;
        let mut operands = Vec::new();
        instruction.for_each_operand(|operand| operands.push(self.top().read(operand)));
        let mut step = Step::Moved;
        self.may_have_failed |= (context.is_checked)(instruction);
        match (instruction, context.answer_of(instruction)) {
            (_, Some(target)) => {
                let mut answer = symbols.define(point, operands, &truth_value(), Source::Asked);
                if variables[target].ty.width() > 1 {
                    let widened = Expression::Cast { cast: Cast::ZeroExtend, value: answer };
                    answer = symbols.compute(point, &variables[target], widened);
                }
                self.assign(target, answer);
            }
            (Instruction::Assign { target, value }, _) => {
                let mut value = value.clone();
                value.for_each_operand_mut(|operand| *operand = self.top().read(*operand));
                self.assign(*target, symbols.compute(point, &variables[*target], value));
            }
            (Instruction::Load { target, .. }, _) if !self.has_effects => {
                let source = Source::Loaded(operands[0]);
                self.assign(*target, symbols.define(point, operands, &variables[*target], source));
            }
            (Instruction::Assume(condition, _) | Instruction::Assert(condition, _), _) => {
                if !symbols.truth(operands[0], decisions)? {
                    let is_assumed = matches!(instruction, Instruction::Assume(..));
                    return Ok(Step::Ends(if is_assumed { Ending::Quiet } else { Ending::Failure }));
                }
                if condition.as_variable().is_some() && operands[0].as_constant().is_some() {
                    step = Step::Satisfied;
                }
            }
            (Instruction::Call { callee: Callee::Direct(function), .. }, _) => {
                if self.frames.iter().any(|frame| frame.point.function == *function) {
                    return Ok(Step::Lost);
                }
                let callee = &context.program.functions[*function];
                let values = callee.parameters.iter().copied().zip(operands).collect();
                self.top_mut().point.index += 1;
                self.frames.push(Frame { point: Point { function: *function, block: callee.entry, index: 0 }, values });
                return Ok(Step::Moved);
            }
            (Instruction::Call { .. }, _) => return Ok(Step::Lost),
            (Instruction::Note { .. }, _) => {}
            _ => {
                self.has_effects |= !context.declares_local(instruction);
                for target in instruction.targets() {
                    self.assign(*target, symbols.unknown(&variables[*target]));
                }
            }
        }
        self.top_mut().point.index += 1;
        Ok(step)
    }

    fn leave(
        &mut self,
        terminator: &Terminator,
        context: &Context,
        symbols: &mut Symbols,
        decisions: &Decisions,
    ) -> Result<Step, VariableId> {
        let frame = self.top();
        let point = frame.point;
        let next = match terminator {
            Terminator::Jump(next) => *next,
            Terminator::Branch { condition, then, otherwise } => {
                *if symbols.truth(frame.read(*condition), decisions)? { then } else { otherwise }
            }
            Terminator::Switch { value, cases, otherwise } => 'chosen: {
                for (constant, next) in cases {
                    let is_chosen = symbols.equals(point, frame.read(*value), constant.value);
                    if symbols.truth(is_chosen, decisions)? {
                        break 'chosen *next;
                    }
                }
                *otherwise
            }
            Terminator::Return(results) => return self.return_with(results, context, symbols, decisions),
            Terminator::Exit(_) | Terminator::Halt(..) => return Ok(Step::Ends(Ending::Quiet)),
            Terminator::Fail(_) => return Ok(Step::Ends(Ending::Failure)),
            Terminator::Unsupported(_) => return Ok(Step::Lost),
        };
        let target = Point { block: next, index: 0, ..point };
        if context.rank(target) <= context.rank(point) {
            // `while (1);` is an old way to write an assumption.
            let spins = next == point.block && point.index == 0 && matches!(terminator, Terminator::Jump(_));
            return Ok(if spins { Step::Ends(Ending::Quiet) } else { Step::Lost });
        }
        self.top_mut().point = target;
        Ok(Step::Moved)
    }

    fn return_with(
        &mut self,
        results: &[Operand],
        context: &Context,
        symbols: &mut Symbols,
        decisions: &Decisions,
    ) -> Result<Step, VariableId> {
        let point = self.top().point;
        let results: Vec<_> = results.iter().map(|result| self.top().read(*result)).collect();
        if self.frames.len() == 1 {
            if !context.predicates.contains(&point.function) {
                return Ok(Step::Lost);
            }
            let is_zero = symbols.equals(point, results[0], 0);
            let refuses = symbols.truth(is_zero, decisions)?;
            return Ok(if refuses { Step::Ends(Ending::Refusal) } else { Step::Accepts(results[0]) });
        }
        self.frames.pop();
        let back = self.top().point;
        for (target, value) in context.block(back).statements[back.index - 1].instruction.targets().iter().zip(results)
        {
            self.assign(*target, value);
        }
        Ok(Step::Moved)
    }

    fn assign(&mut self, target: VariableId, value: Operand) {
        self.top_mut().values.insert(target, value);
    }

    fn top(&self) -> &Frame {
        self.frames.last().expect("the asking function's frame stays")
    }

    fn top_mut(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the asking function's frame stays")
    }
}

impl Frame {
    fn read(&self, operand: Operand) -> Operand {
        operand.as_variable().and_then(|variable| self.values.get(&variable).copied()).unwrap_or(operand)
    }
}
