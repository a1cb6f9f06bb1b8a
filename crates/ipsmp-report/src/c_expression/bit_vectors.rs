//! Bit-vector terms as C, in unsigned arithmetic wherever they wrap.

use ipsmp_ir::{BinaryOperator, Cast, Comparison, Constant, Overflow};
use ipsmp_term::{Operator, Sort, Term};

use super::names::Tree;
use crate::c::CBits;

pub struct BitVectors<'a> {
    pub leaf: &'a dyn Fn(Term) -> Option<Tree>,
}

impl BitVectors<'_> {
    pub fn comparison(&self, atom: Term) -> Option<Tree> {
        let comparison = match atom.operator() {
            Operator::BitsLess { signed: true } => Comparison::SignedLess,
            Operator::BitsLess { signed: false } => Comparison::UnsignedLess,
            _ => Comparison::Equal,
        };
        let [left, right] = atom.operands() else { return None };
        Some(self.value(*left)?.compare(comparison, &self.value(*right)?).is_nonzero())
    }

    pub fn value(&self, term: Term) -> Option<CBits> {
        let Sort::Bits(width) = term.sort() else { return None };
        match (term.operator(), term.operands()) {
            (Operator::Bits(value), _) => Some(constant(*value as i128, width)),
            (Operator::BitsBinary(operator), [left, right]) => self.binary(*operator, *left, *right),
            (Operator::Extract { low: 0 }, [inner]) => self.value(*inner)?.cast(Cast::Truncate, width),
            (Operator::Extract { low }, [inner]) => {
                let distance = Term::bits((*low).into(), inner.sort().width());
                self.binary(BinaryOperator::UnsignedShiftRight, *inner, distance)?.cast(Cast::Truncate, width)
            }
            (Operator::Extend { signed }, [inner]) => {
                self.value(*inner)?.cast(if *signed { Cast::SignExtend } else { Cast::ZeroExtend }, width)
            }
            (Operator::Ite, [condition, then, otherwise]) => {
                Some(CBits::new((self.leaf)(*condition)?, 1).choose(&self.value(*then)?, &self.value(*otherwise)?))
            }
            _ => Some(CBits::new((self.leaf)(term)?, width)),
        }
    }

    /// Where C leaves the operation undefined, a test gives the value that SMT-LIB has there.
    fn binary(&self, operator: BinaryOperator, left: Term, right: Term) -> Option<CBits> {
        let width = left.sort().width();
        let bits = |value: i128| Term::bits(value as u128, width);
        let is_negative = left.bits_less(true, bits(0));
        let (is_zero, is_minus_one) = (right.equals(bits(0)), right.equals(bits(-1)));
        let is_long = Term::bits((width - 1).into(), width).bits_less(false, right);
        let exceptions = match operator {
            BinaryOperator::UnsignedDivide => vec![(is_zero, bits(-1))],
            BinaryOperator::UnsignedRemainder => vec![(is_zero, left)],
            BinaryOperator::SignedDivide => vec![
                (is_zero, is_negative.ite(bits(1), bits(-1))),
                (is_minus_one, bits(0).bits_binary(BinaryOperator::Subtract, left)),
            ],
            BinaryOperator::SignedRemainder => vec![(is_zero, left), (is_minus_one, bits(0))],
            BinaryOperator::ShiftLeft | BinaryOperator::UnsignedShiftRight => vec![(is_long, bits(0))],
            BinaryOperator::SignedShiftRight => vec![(is_long, is_negative.ite(bits(-1), bits(0)))],
            _ => Vec::new(),
        };
        let mut result = self.value(left)?.binary(operator, Overflow::Wraps, &self.value(right)?);
        for (condition, value) in exceptions.into_iter().filter(|(condition, _)| !condition.is_false()) {
            result = CBits::new((self.leaf)(condition)?, 1).choose(&self.value(value)?, &result);
        }
        Some(result)
    }
}

fn constant(value: i128, width: u32) -> CBits {
    CBits::constant(Constant { value, width })
}
