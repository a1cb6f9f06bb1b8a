//! The shadow of each expression, from those of its operands.

use ipsmp_ir::BinaryOperator::{
    Add, And, Multiply, Or, ShiftLeft, SignedShiftRight, Subtract, UnsignedShiftRight, Xor,
};
use ipsmp_ir::{
    BinaryOperator, BlockId, Cast, Comparison, Expression, FunctionId, ObjectProperty, Operand, Overflow, Program,
    Symbol, VariableId, View,
};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::builder::Builder;

use super::super::flow::Node;
use super::needs::{Needs, operands_of};

/// It keeps a long block from taking quadratic time.
const MOST_IMPLIED: usize = 256;

pub struct Shadows<'p> {
    pub out: Builder,
    function: FunctionId,
    needs: &'p Needs<'p>,
    /// Any other variable's is 0.
    variables: FxHashMap<VariableId, VariableId>,
    pointer_width: u32,
    /// Within one block: the variables that are known to have been written, since a check has passed.
    written: FxHashSet<VariableId>,
    /// For some others, variables that have been written if they have.
    implied: FxHashMap<VariableId, Vec<VariableId>>,
}

impl<'p> Shadows<'p> {
    pub fn new(program: &Program, function: FunctionId, needs: &'p Needs<'p>) -> Self {
        let out = Builder::shadowing(&program.functions[function], program.integers);
        let (variables, written, implied) = Default::default();
        let mut this = Self { out, function, needs, variables, pointer_width: program.pointer_width, written, implied };
        for variable in program.functions[function].variables.keys() {
            if needs.has_shadow(Node::Variable(function, variable)) {
                let shadow = this.receiver(variable);
                this.variables.insert(variable, shadow);
            }
        }
        this
    }

    pub fn start_block(&mut self, block: BlockId) {
        self.out.block = block;
        (self.written, self.implied) = Default::default();
    }

    /// No execution goes on in which the value has unwritten bits. Gives it, and then the variables that this shows.
    pub fn note_written(&mut self, value: Operand) -> Vec<Operand> {
        let (mut shown, mut pending) = (Vec::new(), Vec::from_iter(value.as_variable()));
        while let Some(variable) = pending.pop() {
            self.written.insert(variable);
            shown.push(variable.into());
            pending.extend(self.implied.remove(&variable).into_iter().flatten());
        }
        shown
    }

    /// After an assignment.
    pub fn forget(&mut self, variable: VariableId) {
        self.written.remove(&variable);
        self.implied.retain(|own, others| *own != variable && !others.contains(&variable));
    }

    pub fn variable(&self, variable: VariableId) -> Option<VariableId> {
        self.variables.get(&variable).copied()
    }

    /// A variable that can take the shadow of this one, whether or not that is needed.
    pub fn receiver(&mut self, variable: VariableId) -> VariableId {
        let width = self.out.width(variable.into());
        self.variable(variable)
            .unwrap_or_else(|| self.out.temporary(width, if width == 1 { View::Boolean } else { View::Signed }))
    }

    pub fn of(&self, value: Operand) -> Operand {
        value.as_variable().and_then(|it| self.variable(it)).map_or(self.out.constant_like(0, value), Operand::from)
    }

    pub fn set(&mut self, variable: VariableId, shadow: Operand) {
        if let Some(target) = self.variable(variable) {
            self.out.copy(target, shadow);
        }
    }

    fn may_have_twin(&self, value: Operand) -> bool {
        self.needs.may_point_to_twinned(self.function, value)
    }

    pub fn is_pointer(&mut self, value: Operand) -> Operand {
        if value.as_variable().is_none() || self.out.width(value) < self.pointer_width {
            return Operand::boolean(false);
        }
        let is_number =
            self.out.compute(1, View::Boolean, Expression::SameObject(value, self.out.constant_like(0, value)));
        self.out.is_zero(is_number)
    }

    fn is_written(&self, value: Operand) -> bool {
        !self.needs.may_be_unwritten(self.function, value)
            || value.as_variable().is_some_and(|it| self.written.contains(&it))
    }

    /// The bits of a value that were never written.
    fn mask(&mut self, value: Operand) -> Operand {
        if self.is_written(value) {
            return self.out.constant_like(0, value);
        }
        let shadow = self.of(value);
        let is_pointer = if self.may_have_twin(value) { self.is_pointer(shadow) } else { Operand::boolean(false) };
        self.out.choose(is_pointer, self.out.constant_like(0, shadow), shadow)
    }

    pub fn is_unwritten(&mut self, value: Operand) -> Operand {
        let mask = self.mask(value);
        self.out.is_not_zero(mask)
    }

    /// A mask of which every bit is this one.
    pub fn uniform(&mut self, bit: Operand, width: u32) -> Operand {
        self.out.choose(bit, Operand::constant(if width == 1 { 1 } else { -1 }, width), Operand::constant(0, width))
    }

    fn is_any_unwritten(&mut self, values: impl IntoIterator<Item = Operand>) -> Operand {
        values.into_iter().fold(Operand::boolean(false), |any, value| {
            let is_unwritten = self.is_unwritten(value);
            self.out.or(any, is_unwritten)
        })
    }

    /// Emits the assignment, and that of its shadow.
    pub fn assign(&mut self, target: VariableId, value: &Expression) {
        let is_written = operands_of(value).into_iter().all(|operand| self.is_written(operand));
        let deciders = self.assign_both(target, value, is_written);
        self.forget(target);
        if is_written {
            self.written.insert(target);
        } else if self.implied.len() < MOST_IMPLIED {
            self.implied
                .insert(target, deciders.iter().filter_map(|it| it.as_variable()).filter(|it| *it != target).collect());
        }
    }

    /// The target may be an operand too, so it is assigned last. Returns operands that have been written if it has.
    fn assign_both(&mut self, target: VariableId, value: &Expression, is_written: bool) -> Vec<Operand> {
        let Some(own) = self.variable(target) else {
            self.out.assign(target, value.clone());
            return Vec::new();
        };
        if is_written && !self.may_have_twin(target.into()) {
            self.out.copy(own, self.out.constant_like(0, target.into()));
            self.out.assign(target, value.clone());
            return Vec::new();
        }
        if let Expression::Address(Symbol::Global(global)) = value
            && let Some(twin) = self.needs.twins.get(global)
        {
            // A thread's own variable must not have its address copied.
            self.out.assign(own, Expression::Address(Symbol::Global(*twin)));
            self.out.assign(target, value.clone());
            return Vec::new();
        }
        let (width, view) = (self.out.width(target.into()), self.out.view(target.into()));
        let result = self.out.temporary(width, view);
        self.out.function.variables[result].role = self.out.function.variables[target].role;
        self.out.assign(result, value.clone());
        let (shadow, deciders) = self
            .exact_shadow(value, result.into(), self.may_have_twin(target.into()))
            .unwrap_or_else(|| (Operand::constant(0, width), operands_of(value)));
        let (is_spoilt, all) = (self.is_any_unwritten(deciders.clone()), self.uniform(Operand::boolean(true), width));
        let shadow = self.out.choose(is_spoilt, all, shadow);
        self.out.copy(own, shadow);
        self.out.copy(target, result.into());
        match *value {
            Expression::Copy(value) | Expression::Cast { cast: Cast::ZeroExtend | Cast::SignExtend, value } => {
                vec![value]
            }
            _ => deciders,
        }
    }

    /// The shadow as long as some operands were written in full, and those operands. `None` is 0, with all operands.
    fn exact_shadow(&mut self, value: &Expression, result: Operand, has_twin: bool) -> Option<(Operand, Vec<Operand>)> {
        let width = self.out.width(result);
        Some(match *value {
            Expression::Copy(value) | Expression::Object(ObjectProperty::Exposed, value) => {
                (self.of(value), Vec::new())
            }
            Expression::Choose { condition, then, otherwise } => {
                (self.out.choose(condition, self.of(then), self.of(otherwise)), vec![condition])
            }
            Expression::Cast { cast: cast @ (Cast::Truncate | Cast::ZeroExtend | Cast::SignExtend), value } => {
                let keeps_pointer = width >= self.pointer_width && cast != Cast::SignExtend;
                let value = if keeps_pointer { self.of(value) } else { self.mask(value) };
                (self.out.compute(width, View::Signed, Expression::Cast { cast, value }), Vec::new())
            }
            Expression::Offset { base, bytes, ref indices } if has_twin => {
                let (base, deciders) = (self.of(base), operands_of(value));
                let moved = self.out.compute(
                    width,
                    View::Pointer,
                    Expression::Offset { base, bytes, indices: indices.clone() },
                );
                let is_pointer = self.is_pointer(base);
                (self.out.choose(is_pointer, moved, Operand::constant(0, width)), deciders)
            }
            Expression::Binary { operator: Add | Subtract, left, right, .. }
                if has_twin && width == self.pointer_width =>
            {
                (self.twin_of_sum(left, right, result), vec![left, right])
            }
            // This is also how the parts of a struct are joined, and padding must not spoil its neighbours.
            Expression::Binary { operator: Add, overflow: Overflow::Wraps, left, right } if width > 1 => {
                (self.of_bits(Add, [left, right]), Vec::new())
            }
            Expression::Binary {
                operator: operator @ (Subtract | Multiply),
                overflow: Overflow::Wraps,
                left,
                right,
            } if self.are_numbers([left, right]) => (self.of_bits(operator, [left, right]), Vec::new()),
            Expression::Compare { comparison, left, right } if self.are_numbers([left, right]) => {
                (self.of_comparison(comparison, [left, right]), Vec::new())
            }
            Expression::Binary { operator: operator @ (And | Or | Xor), left, right, .. } => {
                let mask = self.of_bits(operator, [left, right]);
                if has_twin && width == self.pointer_width {
                    let (is_pointer, twin) = (self.is_pointer(result), self.twin_of_sum(left, right, result));
                    return Some((self.out.choose(is_pointer, twin, mask), Vec::new()));
                }
                (mask, Vec::new())
            }
            Expression::Binary {
                operator: operator @ (ShiftLeft | SignedShiftRight | UnsignedShiftRight),
                left,
                right,
                ..
            } => {
                let mask = self.mask(left);
                (self.out.binary(operator, mask, right), vec![right])
            }
            _ => return None,
        })
    }

    /// The bits of the result that depend on unwritten ones. It is 0 in a form that integer arithmetic has exactly.
    fn of_bits(&mut self, operator: BinaryOperator, values: [Operand; 2]) -> Operand {
        let masks = values.map(|value| self.mask(value));
        let out = &mut self.out;
        let either = out.or(masks[0], masks[1]);
        let [mut lowest, mut highest] = extremes(out, values, masks);
        if operator == Subtract {
            std::mem::swap(&mut lowest[1], &mut highest[1]);
        }
        let mut combined =
            |[left, right]: [Operand; 2]| if operator == Multiply { left } else { out.binary(operator, left, right) };
        let (most, least) = (combined(highest), combined(lowest));
        let differing = out.binary(Xor, most, least);
        let exact = match (operator, values.map(Operand::as_constant)) {
            (And, [_, Some(_)]) => out.and(masks[0], values[1]),
            (Xor, _) => either,
            (Add | Subtract, _) => out.or(either, differing),
            // All from the lowest unwritten bit up.
            (Multiply, _) => {
                let above = out.binary(Subtract, out.constant_like(0, either), either);
                out.or(either, above)
            }
            _ => differing,
        };
        let are_clear = masks.map(|mask| out.is_zero(mask));
        let is_clear = out.and(are_clear[0], are_clear[1]);
        out.choose(is_clear, out.constant_like(0, exact), exact)
    }

    fn are_numbers(&self, values: [Operand; 2]) -> bool {
        self.out.width(values[0]) > 1 && values.iter().all(|value| self.needs.is_number(self.function, *value))
    }

    /// Whether the written bits leave the answer open.
    fn of_comparison(&mut self, comparison: Comparison, mut values: [Operand; 2]) -> Operand {
        use Comparison::*;
        let masks = values.map(|value| self.mask(value));
        let (is_any_unwritten, out) = (self.is_any_unwritten(values), &mut self.out);
        if matches!(comparison, SignedLess | SignedLessOrEqual) {
            let sign = out.constant_like(i128::MIN >> (128 - out.width(values[0])), values[0]);
            values = values.map(|value| out.binary(Xor, value, sign));
        }
        let is_open = if matches!(comparison, Equal | NotEqual) {
            let either = out.or(masks[0], masks[1]);
            let [left, right] = values.map(|value| out.or(value, either));
            out.compare(Equal, left, right)
        } else {
            let order =
                if matches!(comparison, SignedLess | UnsignedLess) { UnsignedLess } else { UnsignedLessOrEqual };
            let [lowest, highest] = extremes(out, values, masks);
            let (may_hold, must_hold) =
                (out.compare(order, lowest[0], highest[1]), out.compare(order, highest[0], lowest[1]));
            out.compare(NotEqual, may_hold, must_hold)
        };
        out.and(is_any_unwritten, is_open)
    }

    /// Where the sum of two integers, or a masked one, is a pointer, its place in the twin.
    fn twin_of_sum(&mut self, left: Operand, right: Operand, sum: Operand) -> Operand {
        let (is_left, width) = (self.is_pointer(left), self.pointer_width);
        let base = self.out.choose(is_left, self.of(left), self.of(right));
        let [to, from] =
            [sum, base].map(|it| self.out.compute(width, View::Signed, Expression::Object(ObjectProperty::Offset, it)));
        let moved = self.out.compute(
            width,
            View::Pointer,
            Expression::Offset { base, bytes: 0, indices: vec![(to, 1), (from, -1)] },
        );
        let is_pointer = self.is_pointer(sum);
        self.out.choose(is_pointer, moved, Operand::constant(0, width))
    }
}

/// The values with all their unwritten bits clear, and with all of them set.
fn extremes(out: &mut Builder, values: [Operand; 2], masks: [Operand; 2]) -> [[Operand; 2]; 2] {
    let ones = if out.width(masks[0]) == 1 { Operand::boolean(true) } else { out.constant_like(-1, masks[0]) };
    let highest = [0, 1].map(|side| out.or(values[side], masks[side]));
    let lowest = [0, 1].map(|side| {
        let written = out.binary(Xor, masks[side], ones);
        out.and(values[side], written)
    });
    [lowest, highest]
}
