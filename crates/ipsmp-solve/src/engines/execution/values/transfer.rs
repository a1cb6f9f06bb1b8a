//! What each statement but a call or a return does to a state. Where a result depends on a symbol, the state is split.

use cranelift_entity::EntitySet;
use ipsmp_interp::{Action, Address, Code, Value, register};
use ipsmp_ir::eval::integers::{self, Fault, normalise};
use ipsmp_ir::eval::pointers::lowest_address;
use ipsmp_ir::{
    BinaryOperator, Cast, Comparison, Expression, Instruction, IntegerModel, NULL_PAGE, Operand, Overflow, Terminator,
    VariableId,
};
use ipsmp_term::Interval;

use super::outline::Outline;
use super::state::{Item, State, any_of_width};
use crate::engines::execution::set::Set;

/// Of a computed number further from zero only the sign is kept, so that counters come to rest.
const LARGEST_COUNT: i128 = 4;
const WIDEST: u32 = 64;

#[derive(Clone, Copy)]
pub struct Transfer<'a> {
    pub outline: &'a Outline<'a>,
    pub tracked: &'a EntitySet<VariableId>,
}

impl Transfer<'_> {
    pub fn initial(self) -> State {
        let (mut state, code) = (State::default(), self.outline.code);
        for &global in code.global_registers.iter().filter(|global| self.is_tracked(**global)) {
            let item = item_of(&mut state, code, code.initial_value(global), code.width(global.into()));
            state.put(global, item);
        }
        state
    }

    pub fn is_tracked(self, register: VariableId) -> bool {
        self.tracked.contains(register) && self.outline.code.width(register.into()) <= WIDEST
    }

    pub fn is_known(self, operand: Operand) -> bool {
        self.tracked.contains(register(operand)) || !self.outline.is_variable.contains(register(operand))
    }

    /// A tracked register gets a symbol if it has none, so that what is learnt of this value is learnt of it.
    pub fn read(self, state: &mut State, operand: Operand) -> Option<Item> {
        let (code, register) = (self.outline.code, register(operand));
        if !self.outline.is_variable.contains(register) {
            return item_of(state, code, code.initial_value(register), code.width(operand));
        }
        if !self.is_tracked(register) {
            return None;
        }
        state.get(register).or_else(|| {
            let item = Some(state.fresh(any_of_width(code.width(operand))));
            state.put(register, item);
            item
        })
    }

    /// Whether the statement may fail, or cannot be followed.
    pub fn raises_alarm(self, state: &State, action: &Action) -> bool {
        match *action {
            Action::Do(Instruction::Assert(condition, _)) => {
                self.assuming(state.clone(), condition, &Set::only(0)).is_some()
            }
            _ => self.outline.is_alarming(action),
        }
    }

    /// Gives each successor with its address.
    pub fn step(self, mut state: State, address: Address, next: &mut impl FnMut(Address, State)) {
        match &self.outline.code.statements[address as usize].action {
            Action::Do(Instruction::Assign { target, value }) if self.is_tracked(*target) => {
                self.evaluate(state, value, self.outline.code.width((*target).into()), &mut |mut state, item| {
                    state.put(*target, item);
                    next(address + 1, state);
                });
            }
            Action::Do(Instruction::Assume(condition, _) | Instruction::Assert(condition, _)) => {
                if let Some(state) = self.assuming(state, *condition, &Set::only(1)) {
                    next(address + 1, state);
                }
            }
            Action::Do(instruction) => {
                for target in instruction.targets() {
                    state.put(*target, None);
                }
                next(address + 1, state);
            }
            Action::End(Terminator::Jump(target)) => next(target.as_u32(), state),
            Action::End(Terminator::Branch { condition, then, otherwise }) => {
                for (target, value) in [(then, 1), (otherwise, 0)] {
                    let part = self.assuming(state.clone(), *condition, &Set::only(value));
                    if let Some(state) = part {
                        next(target.as_u32(), state);
                    }
                }
            }
            Action::End(Terminator::Switch { value, cases, otherwise }) => {
                let mut others = Set::everything();
                for (case, target) in cases {
                    let case = Set::only(normalise(IntegerModel::Machine, case.value, case.width.min(WIDEST)));
                    if let Some(state) = self.assuming(state.clone(), *value, &case) {
                        next(target.as_u32(), state);
                    }
                    others = others.intersection(&case.complement());
                }
                if let Some(state) = self.assuming(state, *value, &others) {
                    next(otherwise.as_u32(), state);
                }
            }
            Action::End(
                Terminator::Return(_)
                | Terminator::Exit(_)
                | Terminator::Halt(..)
                | Terminator::Fail(_)
                | Terminator::Unsupported(_),
            ) => {}
        }
    }

    fn assuming(self, mut state: State, operand: Operand, allowed: &Set) -> Option<State> {
        match self.read(&mut state, operand) {
            Some(Item::Number(number)) => allowed.contains(number.into()).then_some(state),
            Some(symbol) => state.within(symbol, allowed),
            None => Some(state),
        }
    }

    fn evaluate(
        self,
        mut state: State,
        expression: &Expression,
        width: u32,
        give: &mut dyn FnMut(State, Option<Item>),
    ) {
        let code = self.outline.code;
        match *expression {
            Expression::Copy(value) => {
                let item = self.read(&mut state, value);
                give(state, item);
            }
            Expression::Choose { condition, then, otherwise } => {
                for (operand, value) in [(then, 1), (otherwise, 0)] {
                    let part = self.assuming(state.clone(), condition, &Set::only(value));
                    if let Some(state) = part {
                        self.evaluate(state, &Expression::Copy(operand), width, give);
                    }
                }
            }
            Expression::Offset { base, bytes: 0, ref indices } if indices.is_empty() => {
                self.evaluate(state, &Expression::Copy(base), width, give);
            }
            Expression::Cast { cast: cast @ (Cast::Truncate | Cast::ZeroExtend | Cast::SignExtend), value } => {
                match self.read(&mut state, value) {
                    Some(item) => resize(&state, item, cast, [code.width(value), width], give),
                    None => give(state, None),
                }
            }
            Expression::Compare { comparison, left, right } => {
                match [left, right].map(|side| self.read(&mut state, side)) {
                    [Some(first), Some(second)] => compare(state, comparison, code.width(left), [first, second], give),
                    _ => give(state, None),
                }
            }
            Expression::Binary { operator, overflow, left, right } => {
                let items = [left, right].map(|side| self.read(&mut state, side));
                let [left, right] =
                    items.map(|item| item.map_or_else(|| any_of_width(width), |item| state.values(item)));
                let result = binary(operator, overflow, width, &left, &right);
                if !result.is_empty() {
                    let item = state.fresh(result);
                    give(state, Some(item));
                }
            }
            _ => give(state, None),
        }
    }
}

fn item_of(state: &mut State, code: &Code, value: Value, width: u32) -> Option<Item> {
    match value {
        _ if width > WIDEST => None,
        Value::Number(number) => Some(Item::Number(number as i64)),
        Value::Pointer { .. } => {
            let around_null = Set::range(-NULL_PAGE, lowest_address(&code.program.specification) - 1);
            Some(state.fresh(any_of_width(width).intersection(&around_null.complement())))
        }
        Value::Symbolic { .. } | Value::Unknown(_) => None,
    }
}

fn resize(state: &State, item: Item, cast: Cast, [from, to]: [u32; 2], give: &mut dyn FnMut(State, Option<Item>)) {
    let unchanged = match cast {
        Cast::SignExtend if from == 1 => Set::only(0),
        Cast::ZeroExtend => Set::range(0, i64::MAX.into()),
        _ => any_of_width(to),
    };
    if let Some(part) = state.within(item, &unchanged) {
        give(part, Some(item));
    }
    if let Some(mut part) = state.within(item, &unchanged.complement()) {
        let values = match part.values(item).single() {
            Some(number) => Set::only(integers::resize(IntegerModel::Machine, cast, from, to, number)),
            None if cast == Cast::ZeroExtend && from < to => Set::range(1 << (from - 1), (1 << from) - 1),
            None => any_of_width(to),
        };
        let item = part.fresh(values);
        give(part, Some(item));
    }
}

fn compare(
    state: State,
    comparison: Comparison,
    width: u32,
    items: [Item; 2],
    give: &mut dyn FnMut(State, Option<Item>),
) {
    let truth = |holds: bool| Some(Item::Number(holds.into()));
    let (item, holding) = match items.map(|item| state.values(item).single()) {
        [Some(left), Some(right)] => return give(state, truth(integers::compare(comparison, width, left, right))),
        _ if items[0] == items[1] => return give(state, truth(integers::compare(comparison, width, 0, 0))),
        [None, Some(number)] => {
            (items[0], solutions(width, number, |it| integers::compare(comparison, width, it, number)))
        }
        [Some(number), None] => {
            (items[1], solutions(width, number, |it| integers::compare(comparison, width, number, it)))
        }
        [None, None] => return give(state, None),
    };
    for (allowed, holds) in [(holding.complement(), false), (holding, true)] {
        if let Some(part) = state.within(item, &allowed) {
            give(part, truth(holds));
        }
    }
}

/// Of a comparison with this number. Its outcome can change only there, and where the sign does.
fn solutions(width: u32, number: i128, holds: impl Fn(i128) -> bool) -> Set {
    let (least, most) = any_of_width(width).ranges()[0];
    let mut starts = [least, 0, number, number + 1, most + 1];
    starts.sort_unstable();
    let parts = starts.windows(2).filter(|ends| ends[0] < ends[1] && holds(ends[0]));
    parts.fold(Set::range(1, 0), |all, ends| all.union(&Set::range(ends[0], ends[1] - 1)))
}

/// Empty if it is always undefined.
fn binary(operator: BinaryOperator, overflow: Overflow, width: u32, left: &Set, right: &Set) -> Set {
    use BinaryOperator::{Add, And, Or, Subtract, Xor};
    let all = any_of_width(width);
    let ends = |set: &Set| (set.ranges()[0].0, set.ranges()[set.ranges().len() - 1].1);
    let [first, second] = [left, right].map(|set| Interval::from(ends(set)));
    let exact = match (operator, left.single().zip(right.single())) {
        (_, Some((left, right))) => {
            match integers::binary(IntegerModel::Machine, operator, overflow, width, left, right) {
                Ok(number) if matches!(operator, And | Or | Xor) => return Set::only(number),
                Ok(number) => Some((number, number)),
                Err(Fault::Undefined(_)) => return Set::range(1, 0),
                Err(Fault::TooLarge) => None,
            }
        }
        (Add, _) => first.plus(&second).ends(),
        (Subtract, _) => first.minus(&second).ends(),
        (And, _) => first.bit_and(&second).and_then(|it| it.ends()),
        (Or, _) if !left.contains(0) || !right.contains(0) => return all.intersection(&Set::only(0).complement()),
        _ => None,
    };
    let Some((low, high)) = exact else { return all };
    if overflow != Overflow::Undefined && !(all.contains(low) && all.contains(high)) {
        return all;
    }
    let (least, most) = ends(&all);
    let low = if low < -LARGEST_COUNT { least } else { low.min(LARGEST_COUNT + 1) };
    let high = if high > LARGEST_COUNT { most } else { high.max(-LARGEST_COUNT - 1) };
    all.intersection(&Set::range(low, high))
}

#[cfg(test)]
mod tests {
    use super::*;

    const WIDTH: u32 = 5;

    fn ranges() -> impl Iterator<Item = Set> + Clone {
        [-16, -7, -1, 0, 1, 4, 9].into_iter().flat_map(|low| [0, 1, 6].map(|more| Set::range(low, low + more)))
    }

    fn members(set: &Set) -> Vec<i128> {
        set.ranges().iter().flat_map(|(low, high)| *low..=*high).collect()
    }

    #[test]
    fn arithmetic_covers_every_concrete_result() {
        use BinaryOperator::*;
        for operator in [Add, Subtract, Multiply, And, Or, Xor, SignedDivide, UnsignedRemainder, ShiftLeft] {
            for (left, right) in ranges().flat_map(|left| ranges().map(move |right| (left.clone(), right))) {
                for overflow in [Overflow::Wraps, Overflow::Undefined] {
                    let result = binary(operator, overflow, WIDTH, &left, &right);
                    let run = |x| {
                        members(&right)
                            .into_iter()
                            .map(move |y| integers::binary(IntegerModel::Machine, operator, overflow, WIDTH, x, y))
                    };
                    let mut concrete = members(&left).into_iter().flat_map(run).flatten();
                    assert!(concrete.all(|it| result.contains(it)), "{operator:?} {overflow:?} {left:?} {right:?}");
                }
            }
        }
    }

    #[test]
    fn the_solutions_of_a_comparison_are_exact() {
        use Comparison::*;
        for comparison in [Equal, NotEqual, SignedLess, SignedLessOrEqual, UnsignedLess, UnsignedLessOrEqual] {
            for (width, number) in [(1, 0), (1, 1), (WIDTH, -16), (WIDTH, -1), (WIDTH, 0), (WIDTH, 3), (WIDTH, 15)] {
                let holds = |it: i128| integers::compare(comparison, width, it, number);
                let expected = Vec::from_iter(members(&any_of_width(width)).into_iter().filter(|it| holds(*it)));
                assert_eq!(members(&solutions(width, number, holds)), expected, "{comparison:?} {number}");
            }
        }
    }
}
