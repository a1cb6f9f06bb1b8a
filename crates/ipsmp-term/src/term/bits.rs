//! Bit-vector terms.

use ipsmp_ir::BinaryOperator;

use super::{Operator, Sort, Term};

impl Term {
    pub fn bits(value: u128, width: u32) -> Self {
        Self::intern(Operator::Bits(value & mask(width)), &[], Sort::Bits(width))
    }

    pub fn as_bits(self) -> Option<u128> {
        match self.operator() {
            Operator::Bits(value) => Some(*value),
            _ => None,
        }
    }

    pub fn as_signed_bits(self) -> Option<i128> {
        self.as_bits().map(|value| signed(value, self.sort().width()))
    }

    /// Total, as in SMT-LIB: division by zero and long shifts have a value.
    pub fn bits_binary(self, operator: BinaryOperator, other: Term) -> Self {
        use BinaryOperator::*;
        debug_assert_eq!(self.sort(), other.sort());
        let width = self.sort().width();
        let commutes = matches!(operator, Add | Multiply | And | Or | Xor);
        let swaps = commutes && (self.is_constant() || (!other.is_constant() && other < self));
        let (left, right) = if swaps { (other, self) } else { (self, other) };
        let Some(constant) = right.as_bits() else {
            return match operator {
                Subtract | Xor if left == right => Self::bits(0, width),
                And | Or if left == right => left,
                _ => Self::intern(Operator::BitsBinary(operator), &[left, right], self.sort()),
            };
        };
        if let Some(value) = left.as_bits() {
            return Self::bits(fold(operator, value, constant, width), width);
        }
        match (operator, constant) {
            (Add | Or | Xor | ShiftLeft | SignedShiftRight | UnsignedShiftRight, 0) => return left,
            (Multiply | UnsignedDivide, 1) => return left,
            (Multiply | And, 0) => return right,
            (And, _) if constant == mask(width) => return left,
            (Or, _) if constant == mask(width) => return right,
            (Subtract, _) => return left.bits_binary(Add, Self::bits(constant.wrapping_neg(), width)),
            _ => {}
        }
        if commutes && *left.operator() == Operator::BitsBinary(operator) && left.operands()[1].is_constant() {
            return left.operands()[0].bits_binary(operator, left.operands()[1].bits_binary(operator, right));
        }
        left.map_constant_leaves(&|leaf| leaf.bits_binary(operator, right))
            .unwrap_or_else(|| Self::intern(Operator::BitsBinary(operator), &[left, right], self.sort()))
    }

    pub fn bits_less(self, is_signed: bool, other: Term) -> Self {
        let width = self.sort().width();
        let least = if is_signed { 1 << (width - 1) } else { 0 };
        let compared = match (self.as_bits(), other.as_bits()) {
            _ if self == other => Some(Self::boolean(false)),
            (Some(left), Some(right)) => Some(Self::boolean(left ^ least < right ^ least)),
            (_, Some(right)) if right == least => Some(Self::boolean(false)),
            (Some(left), _) if left == least ^ mask(width) => Some(Self::boolean(false)),
            (_, Some(_)) => self.map_constant_leaves(&|leaf| leaf.bits_less(is_signed, other)),
            (Some(_), _) => other.map_constant_leaves(&|leaf| self.bits_less(is_signed, leaf)),
            _ => None,
        };
        compared.unwrap_or_else(|| Self::intern(Operator::BitsLess { signed: is_signed }, &[self, other], Sort::Bool))
    }

    pub fn extract(self, low: u32, width: u32) -> Self {
        if width == self.sort().width() {
            return self;
        }
        match (self.operator(), self.operands()) {
            (Operator::Bits(value), _) => Self::bits(value >> low, width),
            (Operator::Extract { low: inner_low }, [inner]) => inner.extract(low + inner_low, width),
            (Operator::Extend { .. }, [inner]) if low + width <= inner.sort().width() => inner.extract(low, width),
            (Operator::Extend { signed }, [inner]) if low == 0 => inner.extend(*signed, width),
            _ => self
                .map_constant_leaves(&|leaf| leaf.extract(low, width))
                .unwrap_or_else(|| Self::intern(Operator::Extract { low }, &[self], Sort::Bits(width))),
        }
    }

    pub fn extend(self, is_signed: bool, width: u32) -> Self {
        let own_width = self.sort().width();
        match (self.operator(), self.operands()) {
            _ if width == own_width => self,
            (Operator::Bits(value), _) if is_signed => Self::bits(signed(*value, own_width) as u128, width),
            (Operator::Bits(value), _) => Self::bits(*value, width),
            (Operator::Extend { signed }, [inner]) if is_signed || !signed => inner.extend(*signed, width),
            _ => self
                .map_constant_leaves(&|leaf| leaf.extend(is_signed, width))
                .unwrap_or_else(|| Self::intern(Operator::Extend { signed: is_signed }, &[self], Sort::Bits(width))),
        }
    }

    /// A simpler form of `self == constant`, if there is one.
    pub(super) fn bits_equal_constant(self, constant: Term) -> Option<Self> {
        match (self.operator(), self.operands()) {
            (Operator::Extend { signed }, [inner]) => {
                let narrow = constant.extract(0, inner.sort().width());
                Some(narrow.extend(*signed, self.sort().width()).equals(constant).and(inner.equals(narrow)))
            }
            (Operator::BitsBinary(BinaryOperator::Add), [inner, offset]) if offset.is_constant() => {
                Some(inner.equals(constant.bits_binary(BinaryOperator::Subtract, *offset)))
            }
            _ => None,
        }
    }
}

fn mask(width: u32) -> u128 {
    u128::MAX >> (128 - width)
}

fn signed(value: u128, width: u32) -> i128 {
    ipsmp_ir::eval::integers::signed(value as i128, width)
}

fn fold(operator: BinaryOperator, left: u128, right: u128, width: u32) -> u128 {
    let (signed_left, signed_right) = (signed(left, width), signed(right, width));
    let is_long_shift = right >= u128::from(width);
    match operator {
        BinaryOperator::Add => left.wrapping_add(right),
        BinaryOperator::Subtract => left.wrapping_sub(right),
        BinaryOperator::Multiply => left.wrapping_mul(right),
        BinaryOperator::UnsignedDivide => left.checked_div(right).unwrap_or(u128::MAX),
        BinaryOperator::UnsignedRemainder => left.checked_rem(right).unwrap_or(left),
        BinaryOperator::SignedDivide if right == 0 => {
            if signed_left < 0 {
                1
            } else {
                u128::MAX
            }
        }
        BinaryOperator::SignedDivide => signed_left.wrapping_div(signed_right) as u128,
        BinaryOperator::SignedRemainder if right == 0 => left,
        BinaryOperator::SignedRemainder => signed_left.wrapping_rem(signed_right) as u128,
        BinaryOperator::ShiftLeft | BinaryOperator::UnsignedShiftRight if is_long_shift => 0,
        BinaryOperator::ShiftLeft => left << right,
        BinaryOperator::UnsignedShiftRight => left >> right,
        BinaryOperator::SignedShiftRight => (signed_left >> right.min(127)) as u128,
        BinaryOperator::And => left & right,
        BinaryOperator::Or => left | right,
        BinaryOperator::Xor => left ^ right,
    }
}
