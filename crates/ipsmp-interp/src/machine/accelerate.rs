//! Loop acceleration: skips rounds of a loop that only add constants to registers.
//!
//! One round is run with a stride beside each value: in round `k` the value is its present one plus
//! `k` strides. Each statement lowers the last `k` for which that, and the path, stay as they are.
//! If the round ends with every live register one stride further, induction covers all rounds up to there.

use ipsmp_ir::{
    BinaryOperator, Callee, Cast, Comparison, Expression, Instruction, IntegerModel, Operand, Terminator, VariableId,
};
use rustc_hash::FxHashMap;

use super::Machine;
use crate::code::{Action, register};
use crate::memory::Environment;
use crate::value::{Address, Value};

/// So many statements are watched for a round that repeats.
const WINDOW: usize = 2048;
/// A shorter skip does not pay for the watching.
const FEWEST_STATEMENTS: i128 = 1 << 16;
/// After each failure the next attempt waits twice as long, up to this many calls.
const LONGEST_WAIT: u32 = 64;

/// Tries to accelerate now and then.
#[derive(Default)]
pub struct Accelerator {
    wait: u32,
    backoff: u32,
}

impl Accelerator {
    /// The machine runs on a little in any case. Gives the number of jumps that were skipped, which burn no fuel.
    pub fn attempt(&mut self, machine: &mut Machine, environment: &mut dyn Environment) -> Option<u64> {
        if let Some(shorter) = self.wait.checked_sub(1) {
            self.wait = shorter;
            return None;
        }
        let skipped = machine.accelerate(environment);
        self.backoff = if skipped.is_some() { 0 } else { (2 * self.backoff).clamp(1, LONGEST_WAIT) };
        self.wait = self.backoff;
        skipped
    }
}

impl Machine<'_> {
    fn accelerate(&mut self, environment: &mut dyn Environment) -> Option<u64> {
        if self.code.program.integers != IntegerModel::Machine {
            return None;
        }
        let addresses: Option<Vec<Address>> = (0..WINDOW).map(|_| self.step_without_effect(environment)).collect();
        let addresses = addresses?;
        let length = (1..=WINDOW / 2).find(|length| addresses[*length..] == addresses[..WINDOW - length])?;

        let before = self.live_values();
        (0..length).try_for_each(|_| self.step_without_effect(environment).map(drop))?;
        let (start, fuel) = (self.live_values(), self.fuel);
        let place = |machine: &Self| (machine.address(), machine.calls().collect::<Vec<_>>());
        let (origin, strides) = (place(self), differences(&before, &start)?);
        let mut round = Round { strides: strides.clone(), last: i128::MAX };
        (0..length).try_for_each(|_| round.step(self, environment))?;
        let end = self.live_values();
        let is_inductive = place(self) == origin
            && differences(&start, &end)? == strides
            && strides.iter().all(|(live, stride)| round.stride((*live).into()) == *stride);
        // Without any stride the loop never ends.
        if !is_inductive || round.last == i128::MAX || round.last < FEWEST_STATEMENTS / length as i128 {
            return None;
        }
        for (live, value) in end {
            if let Value::Number(number) = value {
                self.write(live, Value::Number(number + strides[&live] * round.last));
            }
        }
        Some(u64::try_from(round.last * i128::from(fuel - self.fuel)).unwrap_or(u64::MAX))
    }

    /// Runs a statement if it changes only registers, and gives its address.
    fn step_without_effect(&mut self, environment: &mut dyn Environment) -> Option<Address> {
        let is_harmless = match self.statement().action {
            Action::Do(Instruction::Call { callee: Callee::Direct(function), .. }) => {
                !self.code.routines[function].is_recursive
                    && !self.code.routines[self.statement().function].is_recursive
            }
            Action::Do(Instruction::Assign { value: Expression::IsNewState, .. }) => false,
            Action::Do(ref instruction) => matches!(
                instruction,
                Instruction::Assign { .. }
                    | Instruction::Load { .. }
                    | Instruction::Note { .. }
                    | Instruction::Assume(..)
                    | Instruction::Assert(_, _)
            ),
            Action::End(_) => true,
        };
        let address = self.address();
        (is_harmless && self.step(environment).is_ok()).then_some(address)
    }

    fn live_values(&self) -> Vec<(VariableId, Value)> {
        self.state.live_registers(self.code).map(|live| (live, self.read(live.into()))).collect()
    }
}

fn differences(before: &[(VariableId, Value)], after: &[(VariableId, Value)]) -> Option<FxHashMap<VariableId, i128>> {
    let difference = |((live, old), (same, new)): (&(VariableId, Value), &(VariableId, Value))| match (old, new) {
        _ if live != same => None,
        (Value::Number(old), Value::Number(new)) => Some((*live, i64::try_from(new.checked_sub(*old)?).ok()?.into())),
        _ => (old == new).then_some((*live, 0)),
    };
    before.iter().zip(after).map(difference).collect::<Option<_>>().filter(|_| before.len() == after.len())
}

struct Round {
    /// Each fits 64 bits. A register that is left out has none.
    strides: FxHashMap<VariableId, i128>,
    /// The last round that is known to go like this one, which is round 0.
    last: i128,
}

/// A number of at most 64 bits in round 0, and its stride.
type Line = (i128, i128);

impl Round {
    fn stride(&self, operand: Operand) -> i128 {
        self.strides.get(&register(operand)).copied().unwrap_or(0)
    }

    fn step(&mut self, machine: &mut Machine, environment: &mut dyn Environment) -> Option<()> {
        let (code, action) = (machine.code, &machine.statement().action);
        let mut strides = Vec::new();
        action.for_each_operand(|operand| strides.push(self.stride(operand)));
        let (targets, strides) = match action {
            Action::Do(Instruction::Call { callee: Callee::Direct(function), arguments, .. }) => {
                (&code.routines[*function].parameters[..], arguments.iter().map(|it| self.stride(*it)).collect())
            }
            Action::End(Terminator::Return(values)) => {
                let call = &code.statements[machine.calls().next_back()? as usize];
                (call.action.targets(), values.iter().map(|it| self.stride(*it)).collect())
            }
            Action::Do(Instruction::Note { .. }) => (action.targets(), Vec::new()),
            _ if strides.iter().all(|stride| *stride == 0) => (action.targets(), vec![0]),
            Action::Do(Instruction::Assign { value, .. }) => (action.targets(), vec![self.stride_of(value, machine)?]),
            _ => return None,
        };
        machine.step_without_effect(environment)?;
        for (&target, stride) in targets.iter().zip(strides) {
            self.strides.insert(target, i64::try_from(stride).ok()?.into());
            if stride != 0 {
                let half = 1 << (code.width(target.into()) - 1).min(64);
                self.keep_within(self.line(machine, target.into())?, -half, half - 1);
            }
        }
        Some(())
    }

    fn line(&self, machine: &Machine, operand: Operand) -> Option<Line> {
        let Value::Number(number) = machine.read(operand) else { return None };
        (2..=64).contains(&machine.code.width(operand)).then_some((number, self.stride(operand)))
    }

    /// While no value leaves the signed range of its type, wrapping and exact arithmetic agree.
    fn stride_of(&mut self, expression: &Expression, machine: &Machine) -> Option<i128> {
        match *expression {
            Expression::Copy(value) => Some(self.stride(value)),
            Expression::Choose { condition, then, otherwise } if self.stride(condition) == 0 => {
                Some(self.stride(if machine.number(condition).ok()? != 0 { then } else { otherwise }))
            }
            Expression::Cast { cast: Cast::Truncate | Cast::SignExtend, value } => Some(self.line(machine, value)?.1),
            Expression::Cast { cast: Cast::ZeroExtend, value } => Some(self.keep_sign(self.line(machine, value)?)),
            Expression::Compare { comparison, left, right } => {
                let (left, right) = (self.line(machine, left)?, self.line(machine, right)?);
                if matches!(comparison, Comparison::UnsignedLess | Comparison::UnsignedLessOrEqual) {
                    self.keep_sign(left);
                    self.keep_sign(right);
                }
                let difference = (left.0 - right.0, left.1 - right.1);
                self.keep_sign(difference);
                self.keep_sign((-difference.0, -difference.1));
                Some(0)
            }
            Expression::Binary { operator, left, right, .. } => {
                self.stride_of_binary(operator, self.line(machine, left)?, self.line(machine, right)?)
            }
            _ => None,
        }
    }

    fn stride_of_binary(&mut self, operator: BinaryOperator, left: Line, right: Line) -> Option<i128> {
        use BinaryOperator::*;
        Some(match (operator, right) {
            (Add, _) => left.1 + right.1,
            (Subtract, _) => left.1 - right.1,
            (Multiply, _) if left.1 == 0 || right.1 == 0 => left.1 * right.0 + left.0 * right.1,
            (ShiftLeft, (amount @ 0..63, 0)) => left.1 << amount,
            (And, (mask @ 0.., 0)) if left.1 % (mask as u128 + 1).next_power_of_two() as i128 == 0 => 0,
            (SignedDivide | UnsignedDivide, (divisor @ 1.., 0)) if left.1 % divisor == 0 => {
                self.keep_sign(left) / divisor
            }
            (SignedRemainder | UnsignedRemainder, (divisor @ 1.., 0)) if left.1 % divisor == 0 => {
                self.keep_sign(left) % divisor
            }
            _ => return None,
        })
    }

    /// Keeps a line below zero, or not below. Gives its stride.
    fn keep_sign(&mut self, line: Line) -> i128 {
        const FAR: i128 = 1 << 100;
        if line.0 < 0 {
            self.keep_within(line, -FAR, -1)
        } else {
            self.keep_within(line, 0, FAR)
        }
        line.1
    }

    fn keep_within(&mut self, (value, stride): Line, least: i128, most: i128) {
        if stride != 0 {
            self.last = self.last.min(if stride > 0 { most - value } else { least - value } / stride);
        }
    }
}
