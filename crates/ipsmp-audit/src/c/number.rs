//! C's arithmetic, from C17 6.3 and 6.5. With mathematical integers it is as docs/semantics.md says.

use std::cmp::Ordering;

use dashu_int::IBig;
use ipsmp_ir::eval::floats;
use ipsmp_ir::{IntegerModel, Scalar, View};

/// What C leaves undefined.
pub type Undefined = &'static str;

#[derive(Clone, Debug)]
pub struct Number {
    /// The value of an integer, or the bits of a float.
    value: IBig,
    scalar: Scalar,
}

impl Number {
    pub fn truth(holds: bool) -> Self {
        Self { value: u8::from(holds).into(), scalar: Scalar::INT }
    }

    pub fn float(number: f64, width: u32) -> Self {
        Self::stored(floats::encode(number, width), Scalar::new(width, View::Float), IntegerModel::Machine)
    }

    /// `None` if the type does not hold it.
    pub fn exactly(value: IBig, scalar: Scalar) -> Option<Self> {
        (wrapped(&value, scalar) == value).then_some(Self { value, scalar })
    }

    /// Of what the interpreter holds for a value of this type.
    pub fn stored(bits: i128, scalar: Scalar, model: IntegerModel) -> Self {
        let is_unbounded = model == IntegerModel::Math && scalar.view != View::Float;
        Self { value: if is_unbounded { bits.into() } else { wrapped(&bits.into(), scalar) }, scalar }
    }

    pub fn is_true(&self) -> bool {
        self.as_float().map_or(!self.value.is_zero(), |number| number != 0.0)
    }

    pub fn as_index(&self) -> Option<i64> {
        i64::try_from(&self.value).ok().filter(|_| self.as_float().is_none())
    }

    pub fn has_sign_bit(&self) -> bool {
        wrapped(&self.value, Scalar { view: View::Signed, ..self.scalar }) < IBig::ZERO
    }

    pub fn bit_cast(&self, scalar: Scalar) -> Result<Self, Undefined> {
        let same_size = (scalar.width == self.scalar.width).then(|| wrapped(&self.value, scalar));
        Ok(Self { value: same_size.ok_or("a bit cast between different sizes")?, scalar })
    }

    pub fn cast(&self, scalar: Scalar, model: IntegerModel) -> Result<Self, Undefined> {
        let value = match (self.as_float(), scalar.view) {
            (_, View::Boolean) => u8::from(self.is_true()).into(),
            (Some(number), View::Float) => return Ok(Self::float(number, scalar.width)),
            (None, View::Float) if scalar.width == 32 => {
                return Ok(Self::float(self.value.to_f32().value().into(), 32));
            }
            (None, View::Float) => return Ok(Self::float(self.value.to_f64().value(), 64)),
            (Some(number), _) => {
                let whole = IBig::try_from(number.trunc()).ok();
                return whole
                    .and_then(|whole| Self::exactly(whole, scalar))
                    .ok_or("a float that does not fit its new type");
            }
            (None, _) if model == IntegerModel::Math => self.value.clone(),
            (None, _) => wrapped(&self.value, scalar),
        };
        Ok(Self { value, scalar })
    }

    pub fn unary(&self, operator: char, model: IntegerModel) -> Result<Self, Undefined> {
        match (operator, self.as_float()) {
            ('!', _) => Ok(Self::truth(!self.is_true())),
            ('-', Some(number)) => Ok(Self::float(-number, self.scalar.width)),
            ('-', None) => result(-&self.value, promoted(self.scalar), model),
            _ => result(!&self.value, promoted(self.scalar), model),
        }
    }

    /// Any operator but `&&` and `||`.
    pub fn binary(&self, operator: &str, other: &Self, model: IntegerModel) -> Result<Self, Undefined> {
        if operator == "<<" || operator == ">>" {
            let scalar = promoted(self.scalar);
            let amount = usize::try_from(&other.value).ok().filter(|amount| *amount < scalar.width as usize);
            let amount = amount.ok_or("a shift by the width of its type or more")?;
            // As ipsmp reads a program, a left shift wraps.
            let value = if operator == "<<" { &self.value << amount } else { &self.value >> amount };
            return Self { value, scalar }.cast(scalar, model);
        }
        let scalar = common(self.scalar, other.scalar);
        let (left, right) = (self.cast(scalar, model)?, other.cast(scalar, model)?);
        if let Some(holds) = left.compare(operator, &right) {
            return Ok(Self::truth(holds));
        }
        if let Some((left, right)) = left.as_float().zip(right.as_float()) {
            let number = match operator {
                "+" => left + right,
                "-" => left - right,
                "*" => left * right,
                "/" => left / right,
                _ => return Err("an integer operator on floats"),
            };
            return Ok(Self::float(number, scalar.width));
        }
        let (left, right) = (left.value, right.value);
        let value = match operator {
            "/" | "%" if right.is_zero() => return Err("a division by zero"),
            "/" => left / right,
            "%" => result(&left / &right, scalar, model).map(|_| left % right)?,
            "+" => left + right,
            "-" => left - right,
            "*" => left * right,
            "&" => left & right,
            "|" => left | right,
            _ => left ^ right,
        };
        result(value, scalar, model)
    }

    /// Of two values of one type. `None` if the operator is no comparison.
    fn compare(&self, operator: &str, other: &Self) -> Option<bool> {
        // Only a mathematical integer can be unsigned and negative.
        let is_last = |number: &Self| number.scalar.view == View::Unsigned && number.value < IBig::ZERO;
        let order = match self.as_float().zip(other.as_float()) {
            Some((left, right)) => left.partial_cmp(&right),
            None => Some((is_last(self), &self.value).cmp(&(is_last(other), &other.value))),
        };
        let test = match operator {
            "!=" => return Some(order != Some(Ordering::Equal)),
            "==" => Ordering::is_eq,
            "<" => Ordering::is_lt,
            "<=" => Ordering::is_le,
            ">" => Ordering::is_gt,
            ">=" => Ordering::is_ge,
            _ => return None,
        };
        Some(order.is_some_and(test))
    }

    fn as_float(&self) -> Option<f64> {
        (self.scalar.view == View::Float)
            .then(|| floats::decode(i128::try_from(&self.value).unwrap_or(0), self.scalar.width))
    }
}

fn result(value: IBig, scalar: Scalar, model: IntegerModel) -> Result<Number, Undefined> {
    match (model, scalar.view) {
        (IntegerModel::Machine, View::Signed) => Number::exactly(value, scalar).ok_or("a signed overflow"),
        _ => Number { value, scalar }.cast(scalar, model),
    }
}

fn wrapped(value: &IBig, scalar: Scalar) -> IBig {
    let modulus = IBig::ONE << scalar.width as usize;
    let least = if scalar.view == View::Signed { -(&modulus >> 1) } else { IBig::ZERO };
    ((value - &least) & (modulus - IBig::ONE)) + least
}

fn promoted(scalar: Scalar) -> Scalar {
    match scalar.view {
        _ if scalar.width < 32 => Scalar::INT,
        View::Pointer => Scalar { view: View::Unsigned, ..scalar },
        _ => scalar,
    }
}

fn common(left: Scalar, right: Scalar) -> Scalar {
    let (left, right) = (promoted(left), promoted(right));
    let rank = |scalar: Scalar| (scalar.view == View::Float, scalar.width, scalar.view != View::Signed);
    if rank(left) >= rank(right) { left } else { right }
}
