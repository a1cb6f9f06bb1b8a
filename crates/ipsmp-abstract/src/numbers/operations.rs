//! Comparisons, conversions and arithmetic on forms.

use ipsmp_ir::BinaryOperator::{self, *};
use ipsmp_ir::eval::integers::{self, Fault};
use ipsmp_ir::{Comparison, IntegerModel, Overflow};
use ipsmp_term::Interval;

use super::range::WIDEST;
use super::{Definition, Empty, Facts, Feasible, Form, Range, Strided};

/// A longer form gets a symbol of its own.
const MOST_TERMS: usize = 24;

impl Facts {
    pub fn any_of_width(&mut self, width: u32, is_signed: bool) -> Form {
        self.fresh(Range::of_type(width, is_signed && width > 1))
    }

    pub fn fresh_strided(&mut self, members: Strided) -> Form {
        if members.step <= 1 {
            return self.fresh(members.range);
        }
        let step = i128::from(members.step);
        let residue = members.range.low.rem_euclid(step);
        let factors = members.range.moved(-residue).unscaled(step).unwrap_or(Range::ALL);
        self.fresh(factors).times(step).moved(residue)
    }

    /// The value itself, as a member of the type.
    pub fn read_as(&mut self, form: &Form, width: u32, is_signed: bool) -> Form {
        let window = Range::of_type(width, is_signed);
        let wrapped = |symbol| match &**self.definition(symbol)? {
            Definition::Wrapped { form, width: own, .. } if *own >= width => Some(form.clone()),
            _ => None,
        };
        let plain = form.symbols().any(|symbol| wrapped(symbol).is_some()).then(|| form.substituted(wrapped));
        for form in plain.iter().chain([form]) {
            if let Some(shift) = self.range_for(form, window).shift_into(window, width) {
                return form.moved(shift);
            }
        }
        if width > WIDEST {
            return self.fresh(window);
        }
        // The low bits stay as they are.
        let form = plain.unwrap_or_else(|| form.clone());
        let zeros = form.stride().trailing_zeros().min(width - 1).min(32);
        let low_bits = form.constant.rem_euclid(1 << zeros);
        let (form, width) = (form.moved(-low_bits).divided(1 << zeros).unwrap_or_else(Form::lost), width - zeros);
        let high_bits = self.defined(Definition::Wrapped { form, width, is_signed }, Range::of_type(width, is_signed));
        high_bits.times(1 << zeros).moved(low_bits)
    }

    /// An equal form that is fit to be kept.
    pub fn shortened(&mut self, form: Form) -> Form {
        if form.terms().len() <= MOST_TERMS {
            return form;
        }
        let members = self.strided(&form);
        self.fresh_strided(members)
    }

    pub fn at_most_zero(&mut self, form: Form) -> Form {
        match self.rough_range(&form) {
            Range { high: ..=0, .. } => 1.into(),
            Range { low: 1.., .. } => 0.into(),
            Range::TRUTH => form.not(),
            _ => self.defined(Definition::IsAtMostZero(form), Range::TRUTH),
        }
    }

    pub fn equals_zero(&mut self, form: Form) -> Form {
        match self.rough_range(&form) {
            Range::ZERO => 1.into(),
            range if !range.has(0) || self.is_known_nonzero(&form) => 0.into(),
            Range::TRUTH => form.not(),
            Range { low: -1, high: 0 } => form.moved(1),
            _ => self.defined(Definition::IsZero(form), Range::TRUTH),
        }
    }

    pub fn both(&mut self, left: Form, right: Form) -> Form {
        match [&left, &right].map(|side| self.rough_range(side).as_constant()) {
            [Some(0), _] | [_, Some(0)] => 0.into(),
            [Some(_), _] => right,
            [_, Some(_)] => left,
            _ if left.is_same(&right) => left,
            _ => self.defined(Definition::Both(left, right), Range::TRUTH),
        }
    }

    pub fn either(&mut self, left: Form, right: Form) -> Form {
        self.both(left.not(), right.not()).not()
    }

    /// An integer whose sign tells how the two compare.
    pub fn difference(&mut self, comparison: Comparison, width: u32, left: &Form, right: &Form) -> Form {
        use Comparison::*;
        let is_signed = match comparison {
            SignedLess | SignedLessOrEqual => true,
            UnsignedLess | UnsignedLessOrEqual => false,
            Equal | NotEqual => {
                // It is enough that no other multiple of the type's size can come out.
                let difference = left.minus(right);
                let most = (1 << width.min(WIDEST)) - 1;
                let window = Range::new(-most, most);
                let is_plain = |facts: &Self, side| !facts.rough_range(side).is_full(width + 1);
                if is_plain(self, left) && is_plain(self, right) && self.lies_in(&difference, window) {
                    return difference;
                }
                width > 1 && [left, right].iter().any(|side| side.as_constant().is_none() && self.range(side).low < 0)
            }
        };
        self.read_as(left, width, is_signed).minus(&self.read_as(right, width, is_signed))
    }

    pub fn compare_with_zero(&mut self, comparison: Comparison, difference: Form) -> Form {
        match comparison {
            Comparison::Equal => self.equals_zero(difference),
            Comparison::NotEqual => self.equals_zero(difference).not(),
            Comparison::SignedLess | Comparison::UnsignedLess => self.at_most_zero(difference.moved(1)),
            Comparison::SignedLessOrEqual | Comparison::UnsignedLessOrEqual => self.at_most_zero(difference),
        }
    }

    /// An execution ends where the result is undefined.
    pub fn binary(
        &mut self,
        (operator, overflow): (BinaryOperator, Overflow),
        width: u32,
        left: &Form,
        right: &Form,
    ) -> Feasible<Form> {
        let is_exact = overflow == Overflow::Undefined;
        if let (Some(first), Some(second)) = (left.as_constant(), right.as_constant()) {
            let [one, other] = [first, second].map(|it| integers::wrap(it, width));
            return match integers::binary(IntegerModel::Machine, operator, overflow, width, one, other) {
                // Joins go better if a result has the sign that its operands were written with.
                Ok(result) if !is_exact && width <= WIDEST && first >= 0 && second >= 0 && operator != Subtract => {
                    Ok((integers::unsigned(result, width) as i128).into())
                }
                Ok(result) => Ok(result.into()),
                Err(Fault::TooLarge) => Ok(self.any_of_width(width, true)),
                Err(Fault::Undefined(_)) => Err(Empty),
            };
        }
        let result = match operator {
            And | Or | Xor => return Ok(self.bitwise(operator, width, left, right)),
            Add | Subtract | Multiply => {
                let [left, right] =
                    [left, right].map(|it| if is_exact { self.read_as(it, width, true) } else { it.clone() });
                match operator {
                    Add => left.plus(&right),
                    Subtract => left.minus(&right),
                    _ => self.product(width, left, right, is_exact),
                }
            }
            ShiftLeft | SignedShiftRight | UnsignedShiftRight => {
                self.shift(operator, width, (left, right), is_exact)?
            }
            SignedDivide | SignedRemainder | UnsignedDivide | UnsignedRemainder => {
                return self.divide(operator, width, left, right);
            }
        };
        if is_exact && width <= WIDEST {
            self.assume(&result, Range::of_type(width, true))?;
        }
        Ok(self.shortened(result))
    }

    /// As whichever of its two readings has the smaller range.
    pub(super) fn read_as_any(&mut self, form: &Form, width: u32) -> Form {
        let range = self.range(form);
        let fits = |is_signed| range.shift_into(Range::of_type(width, is_signed), width).is_some();
        self.read_as(form, width, fits(true) || !fits(false) && range.low < 0)
    }

    fn product(&mut self, width: u32, left: Form, right: Form, is_exact: bool) -> Form {
        let linear = match [&left, &right].map(|side| self.rough_range(side).as_constant()) {
            [Some(factor), _] => right.times(factor),
            [_, Some(factor)] => left.times(factor),
            _ => Form::lost(),
        };
        if !linear.is_lost() {
            return linear;
        }
        let [left, right] = [left, right].map(|it| if is_exact { it } else { self.read_as_any(&it, width) });
        let range = self.range(&left).through(self.range(&right), |left, right| Some(left.times(right)));
        self.defined(Definition::Operation { operator: Multiply, width, left, right }, range)
    }

    fn shift(
        &mut self,
        operator: BinaryOperator,
        width: u32,
        operands: (&Form, &Form),
        is_exact: bool,
    ) -> Feasible<Form> {
        let right = self.read_as(operands.1, width, false);
        let possible = Range::new(0, (width - 1).into());
        self.assume(&right, possible)?;
        let Range { low, high } = self.range(&right).meet(possible).ok_or(Empty)?;
        let left = match operator {
            ShiftLeft if !is_exact && low == high => operands.0.clone(),
            ShiftLeft if !is_exact => self.read_as_any(operands.0, width),
            _ => self.read_as(operands.0, width, operator != UnsignedShiftRight),
        };
        if low == high && low < 62 {
            return Ok(if operator == ShiftLeft { left.times(1 << low) } else { self.quotient(&left, 1 << low) });
        }
        let apply = if operator == ShiftLeft { Interval::shifted_left } else { Interval::shifted_right };
        let range = self.range(&left).through(possible, |value, _| Some(apply(value, [low as u32, high as u32])));
        Ok(self.defined(Definition::Operation { operator, width, left, right }, range))
    }

    /// Rounded down. The divisor is positive.
    pub(super) fn quotient(&mut self, form: &Form, by: i64) -> Form {
        let rest = form.constant.rem_euclid(by.into());
        if let Some(exact) = form.moved(-rest).divided(by) {
            return exact;
        }
        let range = self.range(form).plus(Range::new((1 - by).into(), 0)).unscaled(by.into()).unwrap_or(Range::ALL);
        self.defined(Definition::Quotient(form.clone(), by), range)
    }

    fn divide(&mut self, operator: BinaryOperator, width: u32, left: &Form, right: &Form) -> Feasible<Form> {
        let is_signed = matches!(operator, SignedDivide | SignedRemainder);
        let (left, right) = (self.read_as(left, width, is_signed), self.read_as(right, width, is_signed));
        self.assume_nonzero(&right)?;
        let (dividend, divisor) = (self.range(&left), self.range(&right));
        let is_quotient = matches!(operator, SignedDivide | UnsignedDivide);
        let by = divisor.as_constant().and_then(|by| i64::try_from(by).ok()).filter(|by| *by > 0);
        match by {
            Some(by) if let Some(exact) = left.divided(by) => return Ok(if is_quotient { exact } else { 0.into() }),
            Some(by) if dividend.low >= 0 && is_quotient => return Ok(self.quotient(&left, by)),
            Some(by) if dividend.low >= 0 => return Ok(self.modulo(&left, by)),
            _ => {}
        }
        let apply = if is_quotient { Interval::quotient } else { Interval::remainder };
        let range = dividend.through(divisor, |left, right| Some(apply(left, right)));
        let result =
            self.defined(Definition::Operation { operator, width, left: left.clone(), right: right.clone() }, range);
        if dividend.low >= 0 && divisor.low > 0 {
            let limit = if is_quotient { left } else { right.moved(-1) };
            self.assume(&result.minus(&limit), Range::at_most(0))?;
        }
        Ok(result)
    }

    /// Never negative. The divisor is positive.
    pub(super) fn modulo(&mut self, form: &Form, by: i64) -> Form {
        let (whole, range) = (i128::from(by), self.range(form));
        if range.is_finite() && range.low.div_euclid(whole) == range.high.div_euclid(whole) {
            return form.moved(range.low.rem_euclid(whole)).plus_times(&range.low.into(), -1);
        }
        let step = super::gcd(form.stride(), by as u64) as i64;
        let rest = form.constant.rem_euclid(step.into());
        let left = form.moved(-rest).divided(step).unwrap_or_else(Form::lost);
        let count = by / step;
        self.defined(Definition::Remainder(left, count), Range::new(0, (count - 1).into()))
            .times(step.into())
            .moved(rest)
    }
}
