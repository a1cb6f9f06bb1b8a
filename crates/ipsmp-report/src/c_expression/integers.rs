//! Unbounded integer terms as C, widened wherever C's own types could overflow.

use std::rc::Rc;

use dashu_int::ops::{Abs, BitTest, RemEuclid};
use ipsmp_ir::{IntegerModel, Scalar, View};
use ipsmp_term::{Integer, Interval, Operator, Sum, Term};

use super::names::Tree;
use super::ranges::{InC, Ranges};
use crate::c::{CExpression, COperator};

pub struct Integers<'a> {
    pub model: IntegerModel,
    /// False where the text is for people only.
    pub widens: bool,
    pub leaf: &'a dyn Fn(Term) -> Option<Tree>,
}

impl Integers<'_> {
    pub fn at_most_zero(&self, term: Term) -> Option<Tree> {
        let (left, right, constant) = sides(term);
        let one = Integer::ONE;
        match (left.addends.is_empty(), right.addends.is_empty()) {
            (_, true) if is_rounder(&(&one - &constant), &constant) => {
                self.bound(COperator::Less, left, one - constant)
            }
            (_, true) => self.bound(COperator::LessOrEqual, left, -constant),
            (true, _) if is_rounder(&(&constant - &one), &constant) => {
                self.bound(COperator::Greater, right, constant - one)
            }
            (true, _) => self.bound(COperator::GreaterOrEqual, right, constant),
            _ if constant == one => self.relate(COperator::Less, left, right, Integer::ZERO),
            _ => self.relate(COperator::LessOrEqual, left, right, constant),
        }
    }

    pub fn is_zero(&self, term: Term) -> Option<Tree> {
        let (left, right, constant) = sides(term);
        let is_alone =
            |side: &Sum| matches!(&side.addends[..], [(term, factor)] if factor.is_one() && term.operands().is_empty());
        if right.addends.is_empty() {
            self.bound(COperator::Equal, left, -constant)
        } else if is_alone(&right) && constant >= Integer::ZERO && !(is_alone(&left) && constant.is_zero()) {
            self.relate(COperator::Equal, right, left, -constant)
        } else {
            self.relate(COperator::Equal, left, right, constant)
        }
    }

    pub fn value(&self, term: Term) -> Option<Tree> {
        match (term.operator(), term.operands()) {
            (Operator::Integer(value), _) => Some(literal(value)),
            (Operator::Sum { coefficients, constant }, operands) => {
                let addends = operands.iter().copied().zip(coefficients.iter().cloned()).collect();
                self.sum(&Sum { addends, constant: constant.clone() })
            }
            (Operator::Product, [first, rest @ ..]) => self.product(self.value(*first)?, rest),
            (Operator::Ite, [condition, then, otherwise]) => {
                let condition = (self.leaf)(*condition)?;
                match [then, otherwise].map(|branch| u8::try_from(branch.as_integer()?).ok()) {
                    [Some(1), Some(0)] => Some(condition),
                    [Some(0), Some(1)] => Some(CExpression::negation(&condition)),
                    _ => Some(CExpression::choice(condition, self.value(*then)?, self.value(*otherwise)?)),
                }
            }
            (Operator::Modulo, [value, by]) => self.divided(*value, *by, false),
            (Operator::Divide, [value, by]) => self.divided(*value, *by, true),
            _ => (self.leaf)(term),
        }
    }

    /// `value operator constant`.
    fn bound(&self, operator: COperator, value: Sum, constant: Integer) -> Option<Tree> {
        if let [(term, factor)] = &value.addends[..]
            && factor.is_one()
            && let Some(test) = self.divisibility(operator, *term, &constant)
        {
            return Some(test);
        }
        let value = self.sum(&value)?;
        let constant = literal(&constant);
        if value.scalar().view == View::Boolean {
            let holds_at = |bit| Interval::only(bit).compare(operator, &Ranges::default().of(&constant)) == Some(true);
            return Some(CExpression::choice(
                value,
                CExpression::boolean(holds_at(1)),
                CExpression::boolean(holds_at(0)),
            ));
        }
        Some(self.compare(operator, value, constant))
    }

    /// `left + constant operator right`, with the constant on the side where it is positive.
    fn relate(&self, operator: COperator, mut left: Sum, mut right: Sum, constant: Integer) -> Option<Tree> {
        let side = if constant > Integer::ZERO { &mut left } else { &mut right };
        side.constant = constant.abs();
        Some(self.compare(operator, self.sum(&left)?, self.sum(&right)?))
    }

    fn compare(&self, operator: COperator, mut left: Tree, right: Tree) -> Tree {
        let ranges = Ranges::new(self.model);
        if !self.widens {
            return Rc::new(CExpression::Binary(operator, left, right));
        }
        if let Some(truth) = ranges.of(&left).compare(operator, &ranges.of(&right)) {
            return CExpression::boolean(truth);
        }
        // With mathematical integers an unsigned variable can be negative, and would be ordered last.
        let common = left.scalar().common(right.scalar());
        if self.model == IntegerModel::Math && operator != COperator::Equal && common.view == View::Unsigned {
            left = CExpression::converted(left, Interval::of_scalar(common).signed_type());
        }
        CExpression::comparison(operator, left, right)
    }

    /// A test of a remainder that needs no correction for negative values.
    fn divisibility(&self, operator: COperator, term: Term, constant: &Integer) -> Option<Tree> {
        let (Operator::Modulo, &[value, by]) = (term.operator(), term.operands()) else { return None };
        let by = by.as_integer().filter(|by| **by > Integer::ONE && self.wrapping_type(by).is_none())?;
        let (zero, last) = (Interval::only(0), Interval::only(by - Integer::ONE));
        let rest = Interval { low: Integer::ONE, high: last.high.clone() };
        let holds = |range: &Interval| range.compare(operator, &Interval::only(constant.clone()));
        let (remainder, is_equal) = match (holds(&zero), holds(&rest)) {
            (Some(at_zero), Some(elsewhere)) if at_zero != elsewhere => (Integer::ZERO, at_zero),
            _ if operator == COperator::Equal && rest.contains(&Interval::only(constant.clone())) => {
                (constant.clone(), true)
            }
            _ => return None,
        };
        let plain = self.value(value)?;
        let (value, expected) = match Ranges::new(self.model).of(&plain).is_natural() {
            true => (plain, remainder.rem_euclid(by).into()),
            false => (self.value(value - Term::integer(remainder))?, Integer::ZERO),
        };
        let operator = if is_equal { COperator::Equal } else { COperator::NotEqual };
        Some(CExpression::comparison(
            operator,
            self.apply(COperator::Remainder, value, literal(by)),
            literal(&expected),
        ))
    }

    fn sum(&self, sum: &Sum) -> Option<Tree> {
        let constant = (!sum.constant.is_zero() || sum.addends.is_empty()).then_some((None, &sum.constant));
        let mut addends: Vec<_> =
            sum.addends.iter().map(|(term, factor)| (Some(*term), factor)).chain(constant).collect();
        addends.sort_by_cached_key(|(term, factor)| {
            (**factor < Integer::ZERO, term.is_none(), term.map(Term::parameter_indices))
        });
        let mut total = None;
        for (term, factor) in addends {
            let is_subtracted = total.is_some() && *factor < Integer::ZERO;
            let factor = if is_subtracted { -factor } else { factor.clone() };
            let addend = match term {
                None => literal(&factor),
                Some(term) if factor.is_one() => self.value(term)?,
                Some(term) => self.product(literal(&factor), &term.factors())?,
            };
            let operator = if is_subtracted { COperator::Subtract } else { COperator::Add };
            total = Some(total.map_or(addend.clone(), |total| self.apply(operator, total, addend)));
        }
        total
    }

    fn product(&self, first: Tree, factors: &[Term]) -> Option<Tree> {
        factors
            .iter()
            .try_fold(first, |product, factor| Some(self.apply(COperator::Multiply, product, self.value(*factor)?)))
    }

    /// SMT-LIB's `mod`, which is never negative, or its `div`. A proof holds whatever they are at zero.
    fn divided(&self, value: Term, by: Term, wants_quotient: bool) -> Option<Tree> {
        let ranges = Ranges::new(self.model);
        let wrapping = by.as_integer().and_then(|by| self.wrapping_type(by));
        let (value, by) = (self.value(value)?, self.value(by)?);
        let zero = || CExpression::number(0);
        let result = match (wrapping, ranges.of(&value).is_natural()) {
            (Some(scalar), _) if !wants_quotient => Rc::new(CExpression::Cast(scalar, value)),
            (_, true) => {
                self.apply(if wants_quotient { COperator::Divide } else { COperator::Remainder }, value, by.clone())
            }
            (_, false) => {
                let negated = self.apply(COperator::Subtract, zero(), by.clone());
                let size = CExpression::choice(self.compare(COperator::Less, by.clone(), zero()), negated, by.clone());
                let signed = self.apply(COperator::Remainder, value.clone(), by.clone());
                let remainder =
                    self.apply(COperator::Remainder, self.apply(COperator::Add, signed, size.clone()), size);
                match wants_quotient {
                    true => {
                        self.apply(COperator::Divide, self.apply(COperator::Subtract, value, remainder), by.clone())
                    }
                    false => remainder,
                }
            }
        };
        let is_zero = ranges.of(&by).truth().map(|truth| CExpression::boolean(!truth));
        Some(CExpression::choice(is_zero.unwrap_or_else(|| self.compare(COperator::Equal, by, zero())), zero(), result))
    }

    /// The type to which a conversion reduces values modulo `modulus`.
    fn wrapping_type(&self, modulus: &Integer) -> Option<Scalar> {
        let width = [8, 16, 32, 64, 128].into_iter().find(|width| Integer::ONE << *width as usize == *modulus)?;
        (self.model == IntegerModel::Machine).then_some(Scalar::new(width, View::Unsigned))
    }

    /// An arithmetic operator, in a type that holds its operands and every result.
    fn apply(&self, operator: COperator, mut left: Tree, mut right: Tree) -> Tree {
        let ranges = Ranges::default();
        let (left_range, right_range) = (ranges.of(&left), ranges.of(&right));
        // C leaves a remainder undefined where the quotient overflows.
        let checked = if operator == COperator::Remainder { COperator::Divide } else { operator };
        let needed = left_range
            .apply(checked, &right_range)
            .expect("an arithmetic operator")
            .hull(&left_range)
            .hull(&right_range);
        if self.widens && !Interval::of_scalar(left.scalar().common(right.scalar())).contains(&needed) {
            let unsigned = [left.scalar(), right.scalar()].into_iter().filter(|scalar| scalar.view == View::Unsigned);
            let wide = unsigned.fold(needed, |needed, scalar| needed.hull(&Interval::of_scalar(scalar))).signed_type();
            // A suffix on a literal reads better than a cast.
            let is_literal = |tree: &Tree| matches!(**tree, CExpression::Number { .. });
            let takes_right = if wide.width <= 64 { is_literal(&right) } else { is_literal(&left) };
            let widened = if takes_right { &mut right } else { &mut left };
            *widened = CExpression::converted(widened.clone(), wide);
        }
        match (operator, &*left) {
            (COperator::Multiply, CExpression::Number { value: -1, scalar }) => {
                Rc::new(CExpression::Negate(CExpression::converted(right.clone(), scalar.common(right.scalar()))))
            }
            _ => Rc::new(CExpression::Binary(operator, left, right)),
        }
    }
}

pub fn literal(value: &Integer) -> Tree {
    match (i128::try_from(value), u128::try_from(value)) {
        (Ok(value), _) => CExpression::number(value),
        (_, Ok(value)) => {
            Rc::new(CExpression::Number { value: value as i128, scalar: Scalar::new(128, View::Unsigned) })
        }
        _ => {
            let scalar = Scalar::new(value.bit_len() as u32 + 1, View::Signed).rounded_up();
            Rc::new(CExpression::Cast(scalar, Rc::new(CExpression::Name { text: format!("{value}wb").into(), scalar })))
        }
    }
}

/// `term` as `left - right + constant`, with positive coefficients on both sides.
fn sides(term: Term) -> (Sum, Sum, Integer) {
    let Sum { addends, constant } = Sum::of(term);
    let (left, right): (Vec<_>, Vec<_>) = addends.into_iter().partition(|(_, factor)| *factor > Integer::ZERO);
    let right = right.into_iter().map(|(term, factor)| (term, -factor)).collect();
    (Sum { addends: left, constant: Integer::ZERO }, Sum { addends: right, constant: Integer::ZERO }, constant)
}

/// `x > 0` and `x < 100` read better than `x >= 1` and `x <= 99`.
fn is_rounder(one: &Integer, other: &Integer) -> bool {
    (one % Integer::from(10)).is_zero() && !other.is_zero()
}
