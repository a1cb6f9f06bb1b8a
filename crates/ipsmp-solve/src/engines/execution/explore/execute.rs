//! Statements whose operands are symbolic.

use ipsmp_chc::{Effects, Semantics};
use ipsmp_interp::{Action, Cause, Inexactness, Stop, Value, register};
use ipsmp_ir::UndefinedBehaviour::SignedOverflow;
use ipsmp_ir::eval::integers;
use ipsmp_ir::{
    BinaryOperator, Callee, Comparison, Constant, Expression, Instruction, Operand, Scalar, Terminator, Type, View,
};
use ipsmp_term::Term;

use super::atoms::{has_set, number_of, simple_membership};
use super::search::{End, Search};

/// Trying each value of an unknown is often cheaper than solving. It is done for a condition that is more than
/// a bound, if its unknowns have at most this many values together.
const FEW_VALUES: u128 = 64;
/// The same for a product of unknowns, which solvers find far harder.
const FEW_VALUES_IF_NONLINEAR: u128 = 1 << 20;
/// It is also tried after this many symbolic steps, so that terms do not grow without end. A prime, so
/// that it does not fall on the same statement in every round of a loop.
const LONG_ON_TERMS: u32 = 4099;

/// A value as a term, whether or not the machine holds it as one.
pub type Symbolic = ipsmp_chc::Value;

impl Search<'_> {
    /// Runs the current statement, or makes its operands concrete enough for the machine.
    pub fn execute(&mut self) -> Result<(), End> {
        let action = &self.machine.statement().action;
        let mut became_concrete = false;
        action.for_each_operand(|operand| became_concrete |= self.refine(operand));
        if became_concrete {
            return Ok(());
        }
        match *action {
            Action::Do(Instruction::Assign { target, ref value }) => {
                let scalar = self.machine.code().scalar(target);
                if let Some(result) = self.evaluate(value, scalar)? {
                    self.machine.supply(result);
                }
            }
            Action::Do(Instruction::Assume(condition, _)) => {
                self.assume(self.symbolic(condition)?.term)?;
                self.machine.advance();
            }
            Action::Do(Instruction::Assert(condition, _)) | Action::End(Terminator::Branch { condition, .. }) => {
                let term = self.symbolic(condition)?.term;
                if simple_membership(term).is_some() || !self.split_unknown([term], FEW_VALUES)? {
                    let outcome = self.decide(term)?;
                    self.machine.write(register(condition), Value::Number(outcome.into()));
                }
            }
            Action::End(Terminator::Switch { value, ref cases, otherwise }) => {
                let value = self.symbolic(value)?;
                let mut target = otherwise;
                for (case, block) in cases {
                    let equal = self.compare(Comparison::Equal, &value, &self.semantics().constant(*case))?;
                    if self.decide(equal)? {
                        target = *block;
                        break;
                    }
                }
                self.machine.jump(target.as_u32());
            }
            Action::Do(Instruction::Load { target, address }) => self.load(target, address)?,
            Action::Do(Instruction::Store { address, value }) => {
                self.fix_address(address, (self.machine.code().width(value) / 8).into())?;
            }
            Action::Do(
                Instruction::CopyMemory { size, .. }
                | Instruction::FillMemory { size, .. }
                | Instruction::Allocate { size, .. },
            ) if self.is_symbolic(size) => {
                // Splitting an unknown tries small sizes first, which splitting the size would not.
                let term = self.symbolic(size)?.term;
                if let Action::Do(Instruction::Allocate { .. }) = action {
                    self.sizes.note(term, &mut self.history, &self.symbols);
                }
                if !self.split_unknown([term], u128::MAX)? {
                    self.fix(size)?;
                }
            }
            Action::Do(Instruction::CopyMemory { target, source, .. }) if !self.is_symbolic(target) => {
                self.fix_address(source, 1)?
            }
            Action::Do(
                Instruction::CopyMemory { target: address, .. }
                | Instruction::FillMemory { target: address, .. }
                | Instruction::Free(address)
                | Instruction::Call { callee: Callee::Indirect(address), .. },
            ) => self.fix_address(address, 0)?,
            Action::Do(Instruction::Thread { ref operands, .. }) => {
                let symbolic = operands.iter().find(|operand| self.is_symbolic(**operand));
                self.fix(*symbolic.expect("the machine has stopped at one"))?;
            }
            Action::Do(
                Instruction::Input { .. }
                | Instruction::Call { callee: Callee::Direct(_), .. }
                | Instruction::AskHole { .. }
                | Instruction::AssumeHole { .. }
                | Instruction::AssertHole { .. }
                | Instruction::NotePredicate { .. }
                | Instruction::Note { .. }
                | Instruction::Allocate { .. }
                | Instruction::EndLifetime(_)
                | Instruction::HavocMemory { .. }
                | Instruction::Havoc { .. }
                | Instruction::NoteContents { .. },
            )
            | Action::End(_) => unreachable!("the machine needs no help with this statement"),
        }
        Ok(())
    }

    /// `None` if the statement is to be tried again.
    fn evaluate(&mut self, expression: &Expression, scalar: Scalar) -> Result<Option<Value>, End> {
        let mut operands = Vec::new();
        expression.for_each_operand(|operand| operands.push(operand));
        let is_number = |operand: &Operand| {
            matches!(self.machine.read(*operand), Value::Number(_) | Value::Symbolic { object: None, .. })
        };
        if !operands.iter().all(is_number)
            || matches!(expression, Expression::Offset { .. } | Expression::Object(..) | Expression::Allows { .. })
        {
            return self.evaluate_with_pointers(expression, scalar.width);
        }
        let values = operands.iter().map(|operand| self.symbolic(*operand)).collect::<Result<Vec<_>, _>>()?;
        self.history.symbolic_steps = self.history.symbolic_steps.wrapping_add(1);
        let few = match is_nonlinear(expression, &values) {
            true => Some(FEW_VALUES_IF_NONLINEAR),
            false => self.history.symbolic_steps.is_multiple_of(LONG_ON_TERMS).then_some(FEW_VALUES),
        };
        if let Some(few) = few
            && self.split_unknown(values.iter().map(|value| value.term), few)?
        {
            return Ok(None);
        }
        let mut read =
            |operand| values[operands.iter().position(|own| *own == operand).expect("it was listed")].clone();
        let result = self.with_effects(|semantics, effects| {
            semantics.evaluate(expression, (Type::Bits(scalar.width), scalar.view), &mut read, effects)
        })?;
        Ok(Some(self.held(result)))
    }

    /// Computes a result, and goes on only where it is defined.
    pub fn with_effects<T>(&mut self, compute: impl FnOnce(Semantics, &mut Effects) -> T) -> Result<T, End> {
        let mut effects = Effects::default();
        let result = compute(self.semantics(), &mut effects);
        if let Some(what) = effects.approximated {
            return Err(End::Approximated(what));
        }
        for condition in effects.assumed {
            // Overflow is no way for a loop to end.
            match self.machine.is_in_cycle() {
                true if !self.decide(condition)? => return Err(End::Stopped(Stop::Undefined(SignedOverflow))),
                true => {}
                false => self.assume(condition)?,
            }
        }
        Ok(result)
    }

    pub fn compare(&mut self, comparison: Comparison, left: &Symbolic, right: &Symbolic) -> Result<Term, End> {
        self.with_effects(|semantics, effects| semantics.compare(comparison, left, right, effects))
    }

    /// Fixes one of the terms' unknowns, if together they have at most `most_values`.
    fn split_unknown(&mut self, terms: impl IntoIterator<Item = Term>, most_values: u128) -> Result<bool, End> {
        let path = &self.history.path;
        let unknowns = Term::variables(terms);
        let sizes = unknowns.iter().map(|unknown| (path.set_of(*unknown, &self.symbols).size(), *unknown));
        let are_few = sizes.clone().fold(1, |product, (size, _)| size.saturating_mul(product)) <= most_values;
        match sizes.min() {
            Some((_, unknown)) if are_few && has_set(unknown.sort()) => {
                let value = path.value_of(unknown);
                self.decide(unknown.equals(value))?;
                Ok(number_of(value).is_some())
            }
            _ => Ok(false),
        }
    }

    /// Makes an operand concrete; other paths take its other values.
    pub fn fix(&mut self, operand: Operand) -> Result<(), End> {
        let mut value = self.symbolic(operand)?;
        let term = self.with_effects(|semantics, effects| semantics.canonical(&value, View::Signed, effects))?;
        value.term = self.history.path.evaluate(term, None);
        self.decide(term.equals(value.term))?;
        let value = self.semantics().read(value.term, value.ty, View::Signed);
        if self.replace(operand, value) { Ok(()) } else { Err(self.inexact(Cause::HugeInteger)) }
    }

    /// Uses what the path has learnt about an operand, and says whether that made it concrete.
    fn refine(&mut self, operand: Operand) -> bool {
        let Value::Symbolic { handle, .. } = self.machine.read(operand) else { return false };
        let term = self.history.path.simplify(self.symbols.value(handle).term, &self.symbols);
        if term == self.symbols.value(handle).term {
            return false;
        }
        let mut value = self.symbols.value(handle).clone();
        value.term = term;
        self.replace(operand, value)
    }

    /// Gives an operand an equal value, and says whether that is concrete.
    fn replace(&mut self, operand: Operand, value: Symbolic) -> bool {
        let object = self.machine.read(operand).object();
        let value = self.held_in(object, value);
        self.machine.write(register(operand), value);
        !self.is_symbolic(operand)
    }

    /// The value as the machine holds it.
    pub fn held(&mut self, value: Symbolic) -> Value {
        self.held_in(None, value)
    }

    /// With an object, the value is an offset into it.
    pub fn held_in(&mut self, object: Option<ipsmp_interp::ObjectId>, value: Symbolic) -> Value {
        let width = value.ty.width();
        let number = match value.term.as_integer() {
            Some(number) => i128::try_from(number).ok(),
            // The constant does not tell the bits of a NaN.
            None if value.term.as_float().is_some_and(f64::is_nan) => None,
            None => Semantics::number(value.term, Scalar { width, view: View::Unsigned }),
        };
        let number = number.map(|number| integers::normalise(self.semantics().integers, number, width));
        match (object, number.map(|number| (number, i64::try_from(number)))) {
            (None, Some((number, _))) => Value::Number(number),
            (Some(object), Some((_, Ok(offset)))) => Value::Pointer { object, offset },
            _ => Value::Symbolic { object, handle: self.symbols.handle(value) },
        }
    }

    /// The number, or the offset of a pointer.
    pub fn symbolic(&self, operand: Operand) -> Result<Symbolic, End> {
        self.symbolic_of(self.machine.read(operand), self.machine.code().width(operand))
    }

    pub fn symbolic_of(&self, value: Value, width: u32) -> Result<Symbolic, End> {
        Ok(match value {
            Value::Number(value) => self.constant(value, width),
            Value::Pointer { offset, .. } => self.constant(offset.into(), width),
            Value::Symbolic { handle, .. } => self.symbols.value(handle).clone(),
            Value::Unknown(why) => return Err(End::Stopped(Stop::Inexact(why))),
        })
    }

    pub fn constant(&self, value: i128, width: u32) -> Symbolic {
        self.semantics().constant(Constant { value, width })
    }

    pub fn is_symbolic(&self, operand: Operand) -> bool {
        matches!(self.machine.read(operand), Value::Symbolic { .. })
    }

    pub fn inexact(&self, cause: Cause) -> End {
        End::Stopped(Stop::Inexact(Inexactness { cause, origin: self.machine.address() }))
    }

    pub fn semantics(&self) -> Semantics {
        self.symbols.semantics
    }
}

fn is_nonlinear(expression: &Expression, operands: &[Symbolic]) -> bool {
    use BinaryOperator::*;
    let is_unknown = |index: usize| !operands[index].term.is_constant();
    match expression {
        Expression::Binary { operator: Add | Subtract, .. } => false,
        Expression::Binary { operator: Multiply | And | Or | Xor, .. } => {
            operands[0].ty != Type::BOOLEAN && is_unknown(0) && is_unknown(1)
        }
        Expression::Binary { .. } => is_unknown(1),
        Expression::Cast { cast: ipsmp_ir::Cast::SignedToFloat | ipsmp_ir::Cast::UnsignedToFloat, .. } => true,
        _ => false,
    }
}
