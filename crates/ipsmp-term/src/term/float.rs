//! Floating-point terms.

use ipsmp_ir::{Cast, FloatOperator};

use super::{Operator, Sort, Term};

impl Term {
    /// All NaNs are one constant, as in SMT-LIB.
    pub fn float(bits: u64, width: u32) -> Self {
        let bits = match width {
            32 if f32::from_bits(bits as u32).is_nan() => f32::NAN.to_bits().into(),
            64 if f64::from_bits(bits).is_nan() => f64::NAN.to_bits(),
            _ => bits,
        };
        Self::intern(Operator::Float(bits), &[], Sort::Float(width))
    }

    /// The nearest float of this width.
    pub fn float_near(value: f64, width: u32) -> Self {
        Self::float(if width == 32 { (value as f32).to_bits().into() } else { value.to_bits() }, width)
    }

    pub fn as_float(self) -> Option<f64> {
        match (self.operator(), self.sort()) {
            (Operator::Float(bits), Sort::Float(32)) => Some(f32::from_bits(*bits as u32).into()),
            (Operator::Float(bits), _) => Some(f64::from_bits(*bits)),
            _ => None,
        }
    }

    pub fn float_arithmetic(operator: FloatOperator, operands: &[Term]) -> Self {
        let sort = operands[0].sort();
        let Some(values) = operands.iter().map(|operand| operand.as_float()).collect::<Option<Vec<_>>>() else {
            return Self::intern(Operator::FloatArithmetic(operator), operands, sort);
        };
        // Rounding twice is harmless here: a double has more than twice the precision of a float.
        let result = match operator {
            FloatOperator::Add => values[0] + values[1],
            FloatOperator::Subtract => values[0] - values[1],
            FloatOperator::Multiply => values[0] * values[1],
            FloatOperator::Divide => values[0] / values[1],
            FloatOperator::Negate => -values[0],
            FloatOperator::Absolute => values[0].abs(),
            FloatOperator::SquareRoot => values[0].sqrt(),
            FloatOperator::Floor => values[0].floor(),
            FloatOperator::Ceiling => values[0].ceil(),
            FloatOperator::Truncate => values[0].trunc(),
            FloatOperator::Round => values[0].round(),
            FloatOperator::RoundEven => values[0].round_ties_even(),
        };
        Self::float_near(result, sort.width())
    }

    pub fn float_less(self, other: Term) -> Self {
        match (self.as_float(), other.as_float()) {
            (Some(left), Some(right)) => Self::boolean(left < right),
            _ => Self::intern(Operator::FloatLess, &[self, other], Sort::Bool),
        }
    }

    pub fn float_equal(self, other: Term) -> Self {
        match (self.as_float(), other.as_float()) {
            (Some(left), Some(right)) => Self::boolean(left == right),
            _ => Self::intern(Operator::FloatEqual, &[self.min(other), self.max(other)], Sort::Bool),
        }
    }

    pub fn is_nan(self) -> Self {
        match self.as_float() {
            Some(value) => Self::boolean(value.is_nan()),
            None => Self::intern(Operator::IsNan, &[self], Sort::Bool),
        }
    }

    pub fn float_from_bits(self) -> Self {
        let width = self.sort().width();
        match self.as_bits() {
            Some(bits) => Self::float(bits as u64, width),
            None => Self::intern(Operator::FloatFromBits, &[self], Sort::Float(width)),
        }
    }

    /// A float that does not fit its integer has an unspecified result.
    pub fn convert(self, cast: Cast, width: u32) -> Self {
        let is_to_integer = matches!(cast, Cast::FloatToSigned | Cast::FloatToUnsigned);
        let sort = if is_to_integer { Sort::Bits(width) } else { Sort::Float(width) };
        self.convert_constant(cast, width).unwrap_or_else(|| Self::intern(Operator::Convert(cast), &[self], sort))
    }

    fn convert_constant(self, cast: Cast, width: u32) -> Option<Self> {
        let power = |exponent: u32| 2f64.powi(exponent as i32);
        // An integer is rounded once, straight to its own precision.
        let rounded = |narrow: f32, wide: f64| Self::float_near(if width == 32 { narrow.into() } else { wide }, width);
        match cast {
            Cast::FloatToSigned => {
                let whole = self.as_float()?.trunc();
                (-power(width - 1)..power(width - 1)).contains(&whole).then(|| Self::bits(whole as i128 as u128, width))
            }
            Cast::FloatToUnsigned => {
                let whole = self.as_float()?.trunc();
                (0.0..power(width)).contains(&whole).then(|| Self::bits(whole as u128, width))
            }
            Cast::SignedToFloat => self.as_signed_bits().map(|value| rounded(value as f32, value as f64)),
            Cast::UnsignedToFloat => self.as_bits().map(|value| rounded(value as f32, value as f64)),
            _ => self.as_float().map(|value| Self::float_near(value, width)),
        }
    }
}
