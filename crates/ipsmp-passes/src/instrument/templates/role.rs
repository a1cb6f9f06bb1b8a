//! Whether an ask is an assumption or an assertion, and when.
//!
//! Two states leave the ask, one with the answer no and one with yes. On every path, either the
//! first ends (quietly, in a failure, or by a refusal) or the two meet again. The ask then *acts* on
//! the paths where the first ends. Nothing else is monotone and fits a Horn clause.

use ipsmp_ir::{Callee, ControlFlow, InputError, Instruction, Operand, Variable, VariableId};
use rustc_hash::FxHashSet;

use super::context::Context;
use super::state::{Ending, Step, SymbolicState};
use super::symbols::{Decisions, Point, Symbols};

pub const USE_RULE: &str = "the result of a template may only be assumed or asserted";
/// For one ask. Real ones take a few dozen.
const STEP_LIMIT: usize = 50_000;
/// Looking for a single ending gives up early: if there is none, it would read all the rest of the function.
const MOST_FORKS_AHEAD: usize = 32;

pub struct Ask {
    pub point: Point,
    /// What follows from the answer no.
    pub ending: Ending,
    pub guard: Guard,
}

/// When an ask acts.
pub enum Guard {
    Always,
    Never,
    Test {
        /// Computes `condition`. Each instruction comes with the variable that it assigns, which
        /// the function does not have yet.
        code: Vec<(Instruction, Variable)>,
        condition: VariableId,
        then: Box<Self>,
        otherwise: Box<Self>,
    },
}

/// Every ask that can be reached in its function, in order within each block.
pub fn classify_asks(context: &Context) -> Result<Vec<Ask>, InputError> {
    let mut asks = Vec::new();
    for (id, function) in &context.program.functions {
        for block in ControlFlow::of(function).reverse_post_order {
            for (index, statement) in function.blocks[block].statements.iter().enumerate() {
                let Some(target) = context.answer_of(&statement.instruction) else { continue };
                let point = Point { function: id, block, index };
                let mut explorer = Explorer { context, symbols: Symbols::new(function), steps: 0 };
                asks.push(explorer.classify(point, target).map_err(|misuse| misuse.to_error(context, point))?);
            }
        }
    }
    Ok(asks)
}

struct Explorer<'a> {
    context: &'a Context<'a>,
    symbols: Symbols<'a>,
    steps: usize,
}

/// The paths from an ask.
enum Paths {
    Fork(VariableId, Box<Self>, Box<Self>),
    /// The answer makes no difference.
    Meet,
    /// With the answer no; and if `regardless`, with yes too.
    End {
        ending: Ending,
        regardless: bool,
    },
}

impl Explorer<'_> {
    fn classify(&mut self, point: Point, target: VariableId) -> Result<Ask, Misuse> {
        let [no, yes] = [false, true].map(|answer| SymbolicState::after(self.context, point, target, answer));
        if let Some(ending) = self.only_ending(no.clone(), Decisions::default()) {
            return Ok(Ask { point, ending, guard: Guard::Always });
        }
        let paths = self.compare(no, yes, Decisions::default())?;
        let ending = match decisive_ending(&paths)? {
            Some(ending) => ending,
            None if self.context.predicates.contains(&point.function) => Ending::Refusal,
            None => return Err(Misuse::Unused),
        };
        if self.context.predicates.contains(&point.function) != (ending == Ending::Refusal) {
            return Err(Misuse::Decides);
        }
        let guard = self.guard(&paths, ending, &FxHashSet::default())?;
        Ok(Ask { point, ending, guard })
    }

    /// The ending that every path of the state comes to, if there is one.
    fn only_ending(&mut self, state: SymbolicState, decisions: Decisions) -> Option<Ending> {
        let (mut found, mut forks, mut steps) = (None, 0..MOST_FORKS_AHEAD, 0..STEP_LIMIT);
        let mut waiting = vec![(state, decisions)];
        while let Some((mut state, mut decisions)) = waiting.pop() {
            let ending = loop {
                steps.next()?;
                match state.step(self.context, &mut self.symbols, &decisions) {
                    Step::Moved => {}
                    Step::Needs(symbol) => {
                        forks.next()?;
                        waiting.push((state.clone(), decided(&decisions, symbol, true)));
                        decisions.insert(symbol, false);
                    }
                    Step::Ends(ending) => break ending,
                    Step::Satisfied | Step::Accepts(_) | Step::Lost => return None,
                }
            };
            if *found.get_or_insert(ending) != ending || (state.may_have_failed && ending == Ending::Quiet) {
                return None;
            }
        }
        found
    }

    /// Runs both states, always the one that is behind, so that they cannot pass each other unseen.
    fn compare(
        &mut self,
        mut no: SymbolicState,
        mut yes: SymbolicState,
        decisions: Decisions,
    ) -> Result<Paths, Misuse> {
        let context = self.context;
        loop {
            if no.has_effects || yes.has_effects {
                return Err(Misuse::Decides);
            }
            if no.has_met(&yes, context, |value| self.symbols.resolve(value, &decisions)) {
                return Ok(Paths::Meet);
            }
            let is_no = no.is_doomed(context) || no.progress(context) <= yes.progress(context);
            let (moving, other) = if is_no { (&mut no, &yes) } else { (&mut yes, &no) };
            match self.step(moving, &decisions)? {
                Step::Moved | Step::Satisfied => {}
                Step::Needs(symbol) => {
                    let then = self.compare(no.clone(), yes.clone(), decided(&decisions, symbol, true))?;
                    let otherwise = self.compare(no, yes, decided(&decisions, symbol, false))?;
                    return Ok(Paths::Fork(symbol, then.into(), otherwise.into()));
                }
                Step::Ends(ending) => {
                    let regardless = self.only_ending(other.clone(), decisions) == Some(ending);
                    return if is_no || regardless {
                        Ok(Paths::End { ending, regardless })
                    } else {
                        Err(Misuse::Negated)
                    };
                }
                Step::Accepts(value) => return self.accept(other.clone(), value, is_no, decisions),
                Step::Lost => return Err(Misuse::Decides),
            }
        }
    }

    /// One state of a predicate has returned `value`; this runs the other to its end.
    fn accept(
        &mut self,
        mut state: SymbolicState,
        value: Operand,
        is_yes: bool,
        decisions: Decisions,
    ) -> Result<Paths, Misuse> {
        loop {
            match self.step(&mut state, &decisions)? {
                Step::Moved | Step::Satisfied => {}
                Step::Needs(symbol) => {
                    let then = self.accept(state.clone(), value, is_yes, decided(&decisions, symbol, true))?;
                    let otherwise = self.accept(state, value, is_yes, decided(&decisions, symbol, false))?;
                    return Ok(Paths::Fork(symbol, then.into(), otherwise.into()));
                }
                Step::Accepts(own)
                    if self.symbols.resolve(own, &decisions) == self.symbols.resolve(value, &decisions) =>
                {
                    return Ok(Paths::Meet);
                }
                Step::Ends(_) if is_yes => return Err(Misuse::Negated),
                Step::Ends(ending) => return Ok(Paths::End { ending, regardless: false }),
                Step::Accepts(_) | Step::Lost => return Err(Misuse::Decides),
            }
        }
    }

    fn step(&mut self, state: &mut SymbolicState, decisions: &Decisions) -> Result<Step, Misuse> {
        self.steps += 1;
        if self.steps > STEP_LIMIT {
            return Err(Misuse::TooManyPaths);
        }
        Ok(state.step(self.context, &mut self.symbols, decisions))
    }

    /// `known` holds the symbols that the tests above have computed.
    fn guard(&self, paths: &Paths, own: Ending, known: &FxHashSet<VariableId>) -> Result<Guard, Misuse> {
        let (condition, then, otherwise) = match paths {
            Paths::End { ending, .. } if *ending == own => return Ok(Guard::Always),
            Paths::End { .. } | Paths::Meet => return Ok(Guard::Never),
            Paths::Fork(symbol, then, otherwise) => (*symbol, then, otherwise),
        };
        if self.symbols.is_asked(condition) {
            // The other ask acts for itself, and then says yes.
            check_independent(otherwise, own)?;
            return self.guard(then, own, known);
        }
        let (mut known, mut code) = (known.clone(), Vec::new());
        self.symbols.compute_into(condition, &mut known, &mut code).ok_or(Misuse::Decides)?;
        Ok(match (self.guard(then, own, &known)?, self.guard(otherwise, own, &known)?) {
            (Guard::Always, Guard::Always) => Guard::Always,
            (Guard::Never, Guard::Never) => Guard::Never,
            (then, otherwise) => {
                let variable = |step: &Instruction| Some(self.symbols.definition(step.targets()[0])?.variable.clone());
                let code = code.into_iter().filter_map(|step| variable(&step).map(|typed| (step, typed))).collect();
                Guard::Test { code, condition, then: then.into(), otherwise: otherwise.into() }
            }
        })
    }
}

fn decided(decisions: &Decisions, symbol: VariableId, truth: bool) -> Decisions {
    let mut decisions = decisions.clone();
    decisions.insert(symbol, truth);
    decisions
}

/// The ending of the paths on which the answer matters.
fn decisive_ending(paths: &Paths) -> Result<Option<Ending>, Misuse> {
    match paths {
        Paths::End { ending, regardless: false } => Ok(Some(*ending)),
        Paths::End { .. } | Paths::Meet => Ok(None),
        Paths::Fork(_, then, otherwise) => match (decisive_ending(then)?, decisive_ending(otherwise)?) {
            (Some(one), Some(other)) if one != other => Err(Misuse::Mixed),
            (one, other) => Ok(one.or(other)),
        },
    }
}

/// On paths where a later ask has said no, this one's answer must not matter.
fn check_independent(paths: &Paths, own: Ending) -> Result<(), Misuse> {
    match paths {
        Paths::Meet => Ok(()),
        Paths::End { regardless: false, .. } => Err(Misuse::Disjunction),
        Paths::End { ending, .. } if *ending == own => Ok(()),
        Paths::End { .. } => Err(Misuse::Mixed),
        Paths::Fork(_, then, otherwise) => check_independent(then, own).and(check_independent(otherwise, own)),
    }
}

#[derive(Clone, Copy)]
enum Misuse {
    Negated,
    Disjunction,
    Decides,
    Mixed,
    Unused,
    TooManyPaths,
}

impl Misuse {
    fn to_error(self, context: &Context, ask: Point) -> InputError {
        let program = context.program;
        let statement = &context.block(ask).statements[ask.index];
        let subject = match &statement.instruction {
            Instruction::AskHole { hole, .. } => format!("the hole `{}`", program.holes[*hole].callee),
            Instruction::Call { callee: Callee::Direct(callee), .. } => {
                format!("the predicate `{}`", program.functions[*callee].name)
            }
            _ => unreachable!("only holes and predicates are asked"),
        };
        let rule = if context.predicates.contains(&ask.function) {
            "a template may join its holes and other templates with `&&`, and with any condition that has no hole"
        } else {
            USE_RULE
        };
        let (violation, advice) = match self {
            Self::Negated => ("is negated, or decides a branch", ""),
            Self::Disjunction => ("is in a disjunction with another unknown", "; choose between the two with `if`"),
            Self::Decides => ("decides a branch, or is used as a value", ""),
            Self::Mixed => ("is tied up with both an assumption and an assertion", "; call it inside each of them"),
            Self::Unused => ("is neither assumed nor asserted", ""),
            Self::TooManyPaths => {
                ("is followed by too many conditions", "; test the conditions first, and call it last")
            }
        };
        InputError::new(format!("{subject} {violation}"))
            .at(program, statement.location)
            .with_help(format!("{rule}{advice}"))
    }
}
