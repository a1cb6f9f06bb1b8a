//! Divides the numbers into a few classes. At a loop head, each number is rounded to whole classes.

use std::collections::BTreeSet;

use ipsmp_interp::{Action, Machine, register};
use ipsmp_ir::eval::integers;
use ipsmp_ir::{Comparison, Expression, Instruction, IntegerModel, Operand, Terminator, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::forest::Range;
use super::state::{State, Value};

/// Which numbers are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbers {
    /// A variable's by the constants that it is compared with, if there are any.
    ByOwnConstants,
    /// By all constants of the program but those of arithmetic, and all from zero to this one.
    ByAllConstants(i128),
}

/// The least member of each class but the lowest.
#[derive(Default)]
struct Cuts(BTreeSet<i128>);

#[derive(Default)]
pub struct Thresholds {
    shared: Cuts,
    own: FxHashMap<VariableId, Cuts>,
}

impl Thresholds {
    pub fn new(start: &Machine, numbers: Numbers) -> Self {
        let mut thresholds = Self::default();
        let (statements, routines) = (&start.code().statements, start.code().routines.values());
        let targets = statements.iter().flat_map(|statement| statement.action.targets());
        let assigned: FxHashSet<VariableId> = targets.chain(routines.flat_map(|it| &it.parameters)).copied().collect();
        let constant = |operand: Operand| match start.read(operand) {
            ipsmp_interp::Value::Number(number) if !assigned.contains(&register(operand)) => Some(number),
            _ => None,
        };
        for statement in statements {
            thresholds.survey(&statement.action, constant);
        }
        thresholds.own.retain(|_, _| numbers == Numbers::ByOwnConstants);
        let exact_up_to = if let Numbers::ByAllConstants(last) = numbers { last } else { 0 };
        thresholds.shared.0.extend(0..=exact_up_to + 1);
        thresholds
    }

    pub fn round(&self, state: &mut State) {
        let old = std::mem::take(&mut state.unknowns);
        let (mut unknowns, mut renamed) = (Vec::new(), FxHashMap::default());
        let registers = state.registers.iter_mut().map(|(register, value)| (self.own.get(register), value));
        let cells = state.objects.iter_mut().flat_map(|node| node.values_mut()).map(|value| (None, value));
        for (own, value) in registers.chain(cells) {
            let cuts = own.unwrap_or(&self.shared);
            let (range, identity) = match *value {
                Value::Known(number) => (cuts.widened((number, number)), None),
                Value::Unknown(index) => (cuts.widened(old[index]), Some(index)),
                _ => continue,
            };
            let next = unknowns.len();
            unknowns.push(range);
            *value = match identity {
                _ if range.0 == range.1 => Value::Known(range.0),
                Some(index) => Value::Unknown(*renamed.entry(index).or_insert(next)),
                None => Value::Unknown(next),
            };
        }
        state.unknowns = unknowns;
    }

    fn survey(&mut self, action: &Action, constant: impl Fn(Operand) -> Option<i128>) {
        match *action {
            Action::Do(Instruction::Assign { value: Expression::Compare { comparison, left, right }, .. }) => {
                use Comparison::*;
                for (subject, other, is_left) in [(left, right, true), (right, left, false)] {
                    let Some(number) = constant(other) else { continue };
                    let cuts = match comparison {
                        Equal | NotEqual => [number, number.saturating_add(1)],
                        SignedLess | UnsignedLess => [number.saturating_add((!is_left).into()); 2],
                        SignedLessOrEqual | UnsignedLessOrEqual => [number.saturating_add(is_left.into()); 2],
                    };
                    self.note(register(subject), cuts);
                    if matches!(comparison, UnsignedLess | UnsignedLessOrEqual) {
                        self.note(register(subject), [0; 2]);
                    }
                }
            }
            Action::End(Terminator::Switch { value, ref cases, .. }) => {
                for (case, _) in cases {
                    let number = integers::normalise(IntegerModel::Machine, case.value, case.width);
                    self.note(register(value), [number, number.saturating_add(1)]);
                }
            }
            Action::Do(
                Instruction::Assign { value: Expression::Binary { .. } | Expression::Offset { .. }, .. }
                | Instruction::Allocate { .. },
            ) => {}
            _ => action.for_each_operand(|operand| {
                if let Some(number) = constant(operand) {
                    self.shared.0.extend([number, number.saturating_add(1)]);
                }
            }),
        }
    }

    fn note(&mut self, subject: VariableId, cuts: [i128; 2]) {
        self.shared.0.extend(cuts);
        self.own.entry(subject).or_default().0.extend(cuts);
    }
}

impl Cuts {
    fn widened(&self, (low, high): Range) -> Range {
        let below = self.0.range(..=low).next_back().copied().unwrap_or(i128::MIN);
        let above = self.0.range(high..).find(|cut| **cut > high).map_or(i128::MAX, |cut| cut - 1);
        (below, above)
    }
}
