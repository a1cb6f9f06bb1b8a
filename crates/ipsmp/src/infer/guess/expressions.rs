//! The C in a guess: slots, integers, and the operators on them.

use ipsmp_c::Tokens;
use ipsmp_c::syntax::{Kind, Node};
use ipsmp_ir::{BinaryOperator, Comparison, Expression, Instruction, Operand, Overflow, View};
use ipsmp_llvm::{SlotBase, SlotKind};

use super::{Built, Guess};
use crate::infer::facts::ancestors;

const INT: u32 = 32;

#[derive(Clone, Copy)]
pub struct Value {
    pub operand: Operand,
    /// `Boolean` only for one bit.
    pub view: View,
    /// Of a pointer, as a slot has it.
    pub kind: SlotKind,
}

pub struct Place {
    pub address: Operand,
    pub size: u64,
    pub kind: SlotKind,
}

impl Value {
    pub fn number(operand: Operand, view: View) -> Self {
        Self { operand, view, kind: SlotKind::Other }
    }

    pub fn stride(&self) -> u64 {
        if let SlotKind::Pointer { stride: Some(stride), .. } = self.kind { stride } else { 1 }
    }
}

pub fn unknown<T>(tokens: &Tokens, node: &Node) -> Built<T> {
    Err(format!("a guess cannot say `{}`", tokens.spelling(node.tokens.clone())))
}

impl Guess<'_> {
    pub(super) fn truth(&mut self, tokens: &Tokens, node: &Node) -> Built<Operand> {
        let value = self.value(tokens, node)?;
        Ok(if value.view == View::Boolean { value.operand } else { self.out.is_not_zero(value.operand) })
    }

    pub(super) fn size(&mut self, tokens: &Tokens, node: &Node) -> Built<Operand> {
        let size = self.value(tokens, node)?;
        Ok(self.out.resize(size.operand, self.program.pointer_width, size.view))
    }

    pub(super) fn value(&mut self, tokens: &Tokens, node: &Node) -> Built<Value> {
        let (node, width) = (node.unbracketed(), self.program.pointer_width);
        let (operator, name) = (node.operator(tokens), node.name(tokens).unwrap_or_default());
        Ok(match (node.kind, operator, &node.children[..]) {
            (Kind::Atom, ..) if name == "NULL" => Value::number(Operand::constant(0, width), View::Pointer),
            (Kind::Atom, ..) if ["true", "false"].contains(&name) => {
                Value::number(Operand::boolean(name == "true"), View::Boolean)
            }
            (Kind::Atom, ..) if name.is_empty() => {
                literal(tokens.at(node.tokens.start), width).map_or_else(|| unknown(tokens, node), Ok)?
            }
            (Kind::Atom, ..) if let Some((_, variable)) = self.bound.as_ref().filter(|it| it.0 == name) => {
                Value::number((*variable).into(), View::Unsigned)
            }
            (Kind::Prefix, "sizeof", [operand]) => {
                Value::number(Operand::constant(self.size_of(tokens, operand)?.into(), width), View::Unsigned)
            }
            (Kind::Prefix, "!", [operand]) => {
                let holds = self.truth(tokens, operand)?;
                Value::number(self.out.is_zero(holds), View::Boolean)
            }
            (Kind::Prefix, "-" | "~", [operand]) => {
                let value = self.value(tokens, operand)?;
                let left = Value::number(Operand::constant(if operator == "-" { 0 } else { -1 }, INT), View::Signed);
                self.arithmetic(BinaryOperator::Subtract, left, value)
            }
            (Kind::Cast, _, [operand]) => {
                let words = tokens.spelling(node.tokens.start..operand.tokens.start);
                let (value, view) = (
                    self.value(tokens, operand)?,
                    if words.contains("unsigned") { View::Unsigned } else { View::Signed },
                );
                let widths = [("__int128", 128), ("long long", 64), ("long", width), ("short", 16), ("char", 8)];
                let width = widths.into_iter().find(|it| words.contains(it.0)).map_or(INT, |it| it.1);
                Value::number(self.out.resize(value.operand, width, value.view), view)
            }
            (Kind::Binary, "&&" | "||" | "==>", [left, right]) => {
                Value::number(self.connective(tokens, operator, left, right)?, View::Boolean)
            }
            (Kind::Binary, _, [left, right]) => self.operation(tokens, node, left, right)?,
            (Kind::Call, ..) => self.built_in(tokens, node)?,
            (Kind::Quantifier, ..) => Value::number(self.for_all(tokens, node)?, View::Boolean),
            _ => {
                let place = self.place(tokens, node)?;
                self.load(&place).map_or_else(|| unknown(tokens, node), Ok)?
            }
        })
    }

    fn connective(&mut self, tokens: &Tokens, operator: &str, left: &Node, right: &Node) -> Built<Operand> {
        let left = self.truth(tokens, left)?;
        let (goes_on, otherwise) =
            (if operator == "||" { self.out.is_zero(left) } else { left }, Operand::boolean(operator != "&&"));
        if self.is_eager {
            let right = self.truth(tokens, right)?;
            return Ok(self.out.choose(goes_on, right, otherwise));
        }
        let result = self.out.temporary(1, View::Boolean);
        self.out.copy(result, otherwise);
        self.when(goes_on, |guess| guess.truth(tokens, right).map(|right| guess.out.copy(result, right)))?;
        Ok(result.into())
    }

    fn operation(&mut self, tokens: &Tokens, node: &Node, left_node: &Node, right_node: &Node) -> Built<Value> {
        use BinaryOperator::*;
        let (left, right, operator) =
            (self.value(tokens, left_node)?, self.value(tokens, right_node)?, node.operator(tokens));
        let is_signed = self.common(left, right).2 == View::Signed;
        let operator = match operator {
            "+" if left.view == View::Pointer => return Ok(self.moved(left, right)),
            "==" | "!=" | "<" | "<=" | ">" | ">=" => {
                let holds = self.comparison(operator, left, right);
                if operator == "=="
                    && [left, right].iter().all(|it| it.view == View::Pointer && it.operand.as_variable().is_some())
                {
                    self.give_object(tokens, left_node, (left, right), holds)?;
                }
                return Ok(Value::number(holds, View::Boolean));
            }
            "+" => Add,
            "-" => Subtract,
            "*" => Multiply,
            "/" => {
                if is_signed {
                    SignedDivide
                } else {
                    UnsignedDivide
                }
            }
            "%" => {
                if is_signed {
                    SignedRemainder
                } else {
                    UnsignedRemainder
                }
            }
            "&" => And,
            _ => return unknown(tokens, node),
        };
        Ok(self.arithmetic(operator, left, right))
    }

    fn moved(&mut self, pointer: Value, steps: Value) -> Value {
        let width = self.program.pointer_width;
        let indices = vec![(self.out.resize(steps.operand, width, steps.view), pointer.stride() as i64)];
        Value {
            operand: self.out.compute(
                width,
                View::Pointer,
                Expression::Offset { base: pointer.operand, bytes: 0, indices },
            ),
            ..pointer
        }
    }

    /// C's usual arithmetic conversions.
    fn common(&mut self, left: Value, right: Value) -> (Operand, Operand, View) {
        let width = [left, right].iter().map(|it| self.out.width(it.operand)).fold(INT, u32::max);
        let is_unsigned = [left, right].iter().any(|it| it.view != View::Signed && self.out.width(it.operand) == width);
        let [left, right] = [left, right].map(|it| self.out.resize(it.operand, width, it.view));
        (left, right, if is_unsigned { View::Unsigned } else { View::Signed })
    }

    fn arithmetic(&mut self, operator: BinaryOperator, left: Value, right: Value) -> Value {
        let (left, right, view) = self.common(left, right);
        let may_overflow = view == View::Signed
            && operator != BinaryOperator::And
            && [left, right].iter().any(|it| it.as_variable().is_some());
        let overflow = if may_overflow { Overflow::Undefined } else { Overflow::Wraps };
        Value::number(
            self.out.compute(self.out.width(left), view, Expression::Binary { operator, overflow, left, right }),
            view,
        )
    }

    pub(super) fn comparison(&mut self, operator: &str, left: Value, right: Value) -> Operand {
        use Comparison::*;
        let (left, right, view) = self.common(left, right);
        let (left, right) = if operator.starts_with('>') { (right, left) } else { (left, right) };
        let comparison = match (operator, view == View::Signed) {
            ("==", _) => Equal,
            ("!=", _) => NotEqual,
            ("<" | ">", true) => SignedLess,
            ("<" | ">", false) => UnsignedLess,
            (_, true) => SignedLessOrEqual,
            (_, false) => UnsignedLessOrEqual,
        };
        self.out.compare(comparison, left, right)
    }

    pub(super) fn slot_named(&self, tokens: &Tokens, node: &Node) -> Option<usize> {
        let text = tokens.spelling(node.unbracketed().tokens.clone());
        self.function.slots.iter().position(|slot| slot.text == text)
    }

    fn size_of(&mut self, tokens: &Tokens, node: &Node) -> Built<u64> {
        let node = node.unbracketed();
        let kind = match &node.children[..] {
            [pointer] if pointer.name(tokens) == Some("__CPROVER_return_value") => Some(self.function.result),
            [pointer] => self.slot_named(tokens, pointer).map(|slot| self.function.slots[slot].kind),
            _ => None,
        };
        match kind.filter(|_| node.operator(tokens) == "*") {
            Some(SlotKind::Pointer { stride: Some(stride), .. }) => Ok(stride),
            _ => unknown(tokens, node),
        }
    }

    pub(super) fn place(&mut self, tokens: &Tokens, node: &Node) -> Built<Place> {
        let node = node.unbracketed();
        if let Some(slot) = self.slot_named(tokens, node) {
            return Ok(self.place_of_slot(slot));
        }
        match (node.kind, node.operator(tokens), &node.children[..], self.result) {
            (Kind::Atom, _, _, Some(address)) if node.name(tokens) == Some("__CPROVER_return_value") => {
                let size = if let SlotKind::Integer { bits, .. } = self.function.result {
                    bits.div_ceil(8)
                } else {
                    self.program.pointer_width / 8
                };
                Ok(Place { address, size: size.into(), kind: self.function.result })
            }
            (Kind::Prefix, "*", [pointer], _) => Ok(target_of(self.value(tokens, pointer)?)),
            (Kind::Index, _, [pointer, index], _) => {
                let (pointer, index) = (self.value(tokens, pointer)?, self.value(tokens, index)?);
                Ok(target_of(self.moved(pointer, index)))
            }
            _ => unknown(tokens, node),
        }
    }

    fn place_of_slot(&mut self, index: usize) -> Place {
        let (slot, width) = (&self.function.slots[index], self.program.pointer_width);
        let base = match (slot.parent, slot.base) {
            (Some(parent), _) => {
                let parent = self.place_of_slot(parent);
                self.load(&parent).expect("a parent is a pointer").operand
            }
            (None, SlotBase::Parameter(number)) => self.parameters[number],
            (None, SlotBase::Global(global)) => self.out.address_of(global, width),
        };
        let address = self.out.compute(
            width,
            View::Pointer,
            Expression::Offset { base, bytes: slot.offset as i64, indices: Vec::new() },
        );
        Place { address, size: slot.size, kind: slot.kind }
    }

    /// Of an integer or a pointer.
    fn load(&mut self, place: &Place) -> Option<Value> {
        let (width, view) = match place.kind {
            SlotKind::Integer { is_signed, bits } => {
                (bits.next_multiple_of(8), if is_signed { View::Signed } else { View::Unsigned })
            }
            SlotKind::Pointer { .. } | SlotKind::Callback => (self.program.pointer_width, View::Pointer),
            SlotKind::Other => return None,
        };
        let target = self.out.temporary(width, view);
        self.out.emit(Instruction::Load { target, address: place.address });
        // A `_Bool` is read by its lowest bit.
        let mask =
            if let SlotKind::Integer { bits: 1, .. } = place.kind { Some(Operand::constant(1, width)) } else { None };
        Some(Value {
            operand: mask.map_or(target.into(), |mask| self.out.and(target.into(), mask)),
            view,
            kind: place.kind,
        })
    }

    /// Keeps each value that `old` asks for. What cannot be read is zero.
    pub(super) fn remember(&mut self, tokens: &Tokens, clause: &Node) -> Built<()> {
        for node in clause.descendants().filter(|it| it.kind == Kind::Call && it.name(tokens) == Some("__CPROVER_old"))
        {
            let Some(slot) = self.slot_named(tokens, &node.children[1]) else { return unknown(tokens, node) };
            if self.olds.contains_key(&slot) {
                continue;
            }
            let (slots, after) = (&self.function.slots, self.out.new_block());
            let width = (8 * slots[slot].size) as u32;
            let kept = self.out.temporary(
                width,
                if let SlotKind::Integer { .. } = slots[slot].kind { View::Signed } else { View::Pointer },
            );
            self.out.copy(kept, Operand::constant(0, width));
            for next in ancestors(slots, &[slot]).into_iter().skip(1).chain(slots[slot].parent.map(|_| slot)) {
                let place = self.place_of_slot(next);
                let is_readable =
                    self.is_accessible(place.address, Operand::constant(place.size.into(), self.program.pointer_width));
                let then = self.out.new_block();
                self.out.end(ipsmp_ir::Terminator::Branch { condition: is_readable, then, otherwise: after }, then);
            }
            let value = self.value(tokens, &node.children[1])?;
            self.out.function.variables[kept].view = value.view;
            self.out.copy(kept, value.operand);
            self.out.end(ipsmp_ir::Terminator::Jump(after), after);
            self.olds.insert(slot, Value { operand: kept.into(), ..value });
        }
        Ok(())
    }
}

fn target_of(pointer: Value) -> Place {
    let (size, is_signed) =
        (pointer.stride(), if let SlotKind::Pointer { is_to_signed, .. } = pointer.kind { is_to_signed } else { None });
    let kind = is_signed.map_or(SlotKind::Other, |is_signed| SlotKind::Integer { is_signed, bits: 8 * size as u32 });
    Place { address: pointer.operand, size, kind }
}

fn literal(text: &str, long: u32) -> Option<Value> {
    let digits = text.trim_end_matches(['u', 'U', 'l', 'L']);
    let value =
        digits.strip_prefix("0x").map_or_else(|| digits.parse(), |digits| i128::from_str_radix(digits, 16)).ok()?;
    let suffix = text[digits.len()..].to_ascii_lowercase();
    let is_unsigned = suffix.contains('u');
    let fits = |width: &u32| value >> (width - u32::from(!is_unsigned)) == 0;
    let width = [INT, long, 64].into_iter().skip(suffix.matches('l').count()).find(fits)?;
    Some(Value::number(Operand::constant(value, width), if is_unsigned { View::Unsigned } else { View::Signed }))
}
