//! The values that a C expression can take, as intervals.

use dashu_int::ops::BitTest;
use ipsmp_ir::{IntegerModel, Scalar, View};
use ipsmp_term::{Integer, Interval};
use rustc_hash::FxHashMap;

use super::names::Tree;
use crate::c::{CExpression, COperator};

/// Evaluates expressions, given what is known of some of their parts.
#[derive(Default)]
pub struct Ranges {
    pub integers: IntegerModel,
    pub known: FxHashMap<Tree, Interval>,
}

/// With mathematical integers a value of this many bits stands for infinity: no literal comes near.
const UNBOUNDED_BITS: u32 = 4096;

/// C's operators and types, on intervals.
pub trait InC: Sized {
    /// The narrowest signed type that holds it.
    fn signed_type(&self) -> Scalar;

    /// Whether it is all non-zero, or all zero.
    fn truth(&self) -> Option<bool>;

    /// The results of an arithmetic operator on unbounded integers; `None` for other operators.
    fn apply(&self, operator: COperator, other: &Self) -> Option<Self>;

    /// Whether a comparison holds for all values of the two, or for none.
    fn compare(&self, operator: COperator, other: &Self) -> Option<bool>;

    fn of_truth(truth: Option<bool>) -> Self;
}

impl InC for Interval {
    fn signed_type(&self) -> Scalar {
        let bits = self.high.bit_len().max((&self.low + Integer::ONE).bit_len());
        Scalar::new(bits as u32 + 1, View::Signed).rounded_up()
    }

    fn truth(&self) -> Option<bool> {
        if self.contains(&Self::only(0)) { (self.low == self.high).then_some(false) } else { Some(true) }
    }

    fn apply(&self, operator: COperator, other: &Self) -> Option<Self> {
        match operator {
            COperator::Add => Some(self.plus(other)),
            COperator::Subtract => Some(self.minus(other)),
            COperator::Multiply => Some(self.times(other)),
            COperator::Divide => Some(self.quotient(other)),
            COperator::Remainder => Some(self.tight_remainder(other)),
            _ => None,
        }
    }

    fn compare(&self, operator: COperator, other: &Self) -> Option<bool> {
        let always = |operator| match operator {
            COperator::Less => self.high < other.low,
            COperator::LessOrEqual => self.high <= other.low,
            COperator::Greater => self.low > other.high,
            COperator::GreaterOrEqual => self.low >= other.high,
            COperator::Equal => self.low == other.high && self.high == other.low,
            _ => self.high < other.low || self.low > other.high,
        };
        if always(operator.opposite()?) { Some(false) } else { always(operator).then_some(true) }
    }

    fn of_truth(truth: Option<bool>) -> Self {
        truth.map_or(Self::of_scalar(Scalar::TRUTH), |truth| Self::only(u8::from(truth)))
    }
}

impl Ranges {
    pub fn new(integers: IntegerModel) -> Self {
        Self { integers, known: FxHashMap::default() }
    }

    pub fn of(&self, tree: &Tree) -> Interval {
        if !self.known.is_empty()
            && let Some(known) = self.known.get(tree)
        {
            return known.clone();
        }
        let scalar = tree.scalar();
        let any = || match self.integers {
            IntegerModel::Math if scalar.view != View::Boolean => {
                Interval::of_scalar(Scalar::new(UNBOUNDED_BITS, View::Signed))
            }
            _ => Interval::of_scalar(scalar),
        };
        let exact = self.without_wrapping(tree);
        exact.filter(|exact| Interval::of_scalar(scalar).contains(exact)).unwrap_or_else(any)
    }

    fn without_wrapping(&self, tree: &Tree) -> Option<Interval> {
        let truth = |tree| self.of(tree).truth();
        Some(match &**tree {
            CExpression::Boolean(value) => Interval::of_truth(Some(*value)),
            CExpression::Number { value, scalar } if scalar.view == View::Signed => Interval::only(*value),
            CExpression::Number { value, .. } => Interval::only(*value as u128),
            CExpression::Name { .. } | CExpression::Hole(..) | CExpression::Complement(_) => return None,
            CExpression::Not(value) => Interval::of_truth(truth(value).map(|truth| !truth)),
            CExpression::Negate(value) => Interval::only(0).apply(COperator::Subtract, &self.of(value))?,
            CExpression::Cast(_, value) => self.of(value),
            CExpression::Binary(operator @ (COperator::And | COperator::Or), left, right) => {
                let (decisive, left, right) = (Some(*operator == COperator::Or), truth(left), truth(right));
                Interval::of_truth(if left == decisive || right == decisive { decisive } else { left.and(right) })
            }
            CExpression::Binary(operator, left, right) => {
                let common = left.scalar().common(right.scalar());
                let (left, right) = (self.of(left), self.of(right));
                let keeps_values = common.view == View::Signed
                    || (common.view == View::Unsigned && left.is_natural() && right.is_natural());
                match operator.opposite() {
                    _ if !keeps_values => return None,
                    Some(_) => Interval::of_truth(left.compare(*operator, &right)),
                    None => left.apply(*operator, &right)?,
                }
            }
            CExpression::Conditional(condition, then, otherwise) => match truth(condition) {
                Some(truth) => self.of(if truth { then } else { otherwise }),
                None => self.of(then).hull(&self.of(otherwise)),
            },
        })
    }
}
