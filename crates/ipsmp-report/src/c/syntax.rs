//! C expressions as trees: how templates and solutions are shown to the user.

use std::rc::Rc;

use ipsmp_ir::{FloatOperator, HoleId, Scalar, View};

/// Means what a C compiler makes of it, with promotions and the usual arithmetic conversions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum CExpression {
    Boolean(bool),
    /// `scalar` is the type of the literal, `int` or wider. An unsigned 128-bit value is cast to `i128`.
    Number {
        value: i128,
        scalar: Scalar,
    },
    /// A variable, or a path from one such as `g->level`.
    Name {
        text: Rc<str>,
        scalar: Scalar,
    },
    Not(Rc<Self>),
    Negate(Rc<Self>),
    Complement(Rc<Self>),
    Cast(Scalar, Rc<Self>),
    Binary(COperator, Rc<Self>, Rc<Self>),
    Conditional(Rc<Self>, Rc<Self>, Rc<Self>),
    /// A hole with its arguments.
    Hole(HoleId, Vec<Rc<Self>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum COperator {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    BitAnd,
    BitXor,
    BitOr,
    And,
    Or,
}

impl COperator {
    /// For a comparison of integers, the one that holds exactly when it does not.
    pub fn opposite(self) -> Option<Self> {
        Some(match self {
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            _ => return None,
        })
    }

    /// `None` unless C has an infix operator for it.
    pub fn of_float(operator: FloatOperator) -> Option<Self> {
        Some(match operator {
            FloatOperator::Add => Self::Add,
            FloatOperator::Subtract => Self::Subtract,
            FloatOperator::Multiply => Self::Multiply,
            FloatOperator::Divide => Self::Divide,
            _ => return None,
        })
    }

    /// For a comparison, the one that means the same with its sides swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            other => other,
        }
    }
}

impl CExpression {
    /// A literal of the narrowest signed type that holds it.
    pub fn number(value: i128) -> Rc<Self> {
        let bits = 129 - if value < 0 { value.leading_ones() } else { value.leading_zeros() };
        Rc::new(Self::Number { value, scalar: Scalar::new(bits, View::Signed).rounded_up() })
    }

    /// The literal of a `float` or a `double`. `None` for a NaN.
    pub fn float(bits: i128, width: u32) -> Option<Rc<Self>> {
        let (number, suffix) =
            if width == 32 { (f32::from_bits(bits as u32).into(), "f") } else { (f64::from_bits(bits as u64), "") };
        let text = match number.abs() {
            size if size.is_nan() => return None,
            f64::INFINITY => format!("__builtin_inf{suffix}()"),
            size if width == 32 => format!("{:?}f", size as f32),
            size => format!("{size:?}"),
        };
        let size = Rc::new(Self::Name { text: text.into(), scalar: Scalar::new(width, View::Float) });
        Some(if number.is_sign_negative() { Rc::new(Self::Negate(size)) } else { size })
    }

    pub fn boolean(value: bool) -> Rc<Self> {
        Rc::new(Self::Boolean(value))
    }

    /// The negation of a truth value, pushed down to its comparisons.
    pub fn negation(value: &Rc<Self>) -> Rc<Self> {
        match &**value {
            Self::Boolean(value) => Self::boolean(!value),
            Self::Not(inner) if inner.scalar().view == View::Boolean => inner.clone(),
            Self::Not(inner) => Rc::new(Self::Binary(COperator::NotEqual, inner.clone(), Self::number(0))),
            Self::Binary(COperator::And, left, right) => Self::or(Self::negation(left), Self::negation(right)),
            Self::Binary(COperator::Or, left, right) => Self::and(Self::negation(left), Self::negation(right)),
            Self::Binary(operator, left, right) if left.scalar().view != View::Float => match operator.opposite() {
                Some(opposite) => Rc::new(Self::Binary(opposite, left.clone(), right.clone())),
                None => Rc::new(Self::Not(value.clone())),
            },
            _ => Rc::new(Self::Not(value.clone())),
        }
    }

    pub fn and(left: Rc<Self>, right: Rc<Self>) -> Rc<Self> {
        Self::junction(COperator::And, left, right)
    }

    pub fn or(left: Rc<Self>, right: Rc<Self>) -> Rc<Self> {
        Self::junction(COperator::Or, left, right)
    }

    pub fn all(parts: impl IntoIterator<Item = Rc<Self>>) -> Rc<Self> {
        parts.into_iter().fold(Self::boolean(true), Self::and)
    }

    pub fn any(parts: impl IntoIterator<Item = Rc<Self>>) -> Rc<Self> {
        parts.into_iter().fold(Self::boolean(false), Self::or)
    }

    /// A choice, as `&&` or `||` where a branch is `true` or `false`.
    pub fn choice(condition: Rc<Self>, then: Rc<Self>, otherwise: Rc<Self>) -> Rc<Self> {
        let are_truths = then.scalar().view == View::Boolean && otherwise.scalar().view == View::Boolean;
        match (&*condition, &*then, &*otherwise) {
            (Self::Boolean(true), ..) => then,
            (Self::Boolean(false), ..) => otherwise,
            _ if then == otherwise => then,
            _ if are_truths && then == condition => Self::or(condition, otherwise),
            _ if are_truths && otherwise == Self::negation(&condition) => Self::or(otherwise, then),
            _ if are_truths && otherwise == condition => Self::and(condition, then),
            _ if are_truths && then == Self::negation(&condition) => Self::and(then, otherwise),
            (_, Self::Boolean(true), _) if are_truths => Self::or(condition, otherwise),
            (_, Self::Boolean(false), _) if are_truths => Self::and(Self::negation(&condition), otherwise),
            (_, _, Self::Boolean(true)) if are_truths => Self::or(Self::negation(&condition), then),
            (_, _, Self::Boolean(false)) if are_truths => Self::and(condition, then),
            (_, _, Self::Conditional(other, same, rest)) if *same == then => {
                Self::choice(Self::or(condition, other.clone()), then, rest.clone())
            }
            _ => {
                let (then, otherwise) = Self::without_mixed_signs(then, otherwise);
                Rc::new(Self::Conditional(condition, then, otherwise))
            }
        }
    }

    /// Compares the two as numbers, whatever their types.
    pub fn comparison(operator: COperator, left: Rc<Self>, right: Rc<Self>) -> Rc<Self> {
        match (&*left, &*right) {
            (Self::Number { .. }, Self::Number { .. }) => {}
            (_, Self::Not(inner))
                if matches!(operator, COperator::Equal | COperator::NotEqual)
                    && [&left, inner].iter().all(|side| side.scalar().view == View::Boolean) =>
            {
                return Self::negation(&Self::comparison(operator, left.clone(), inner.clone()));
            }
            (Self::Number { .. }, _) => return Self::comparison(operator.mirrored(), right, left),
            (_, Self::Number { value: value @ (0 | 1), .. }) if left.scalar().view == View::Boolean => match operator {
                COperator::Equal | COperator::NotEqual if (*value == 1) == (operator == COperator::Equal) => {
                    return left;
                }
                COperator::Equal | COperator::NotEqual => return Self::negation(&left),
                _ => {}
            },
            _ => {}
        }
        let (left, right) = Self::without_mixed_signs(left, right);
        Rc::new(Self::Binary(operator, left, right))
    }

    /// The value converted to `scalar`. A literal that fits only changes its suffix.
    pub fn converted(value: Rc<Self>, scalar: Scalar) -> Rc<Self> {
        match *value {
            _ if value.scalar() == scalar => value,
            Self::Number { value: number, .. } if scalar.width >= 32 && value.fits(scalar) => {
                Rc::new(Self::Number { value: number, scalar })
            }
            _ => Rc::new(Self::Cast(scalar, value)),
        }
    }

    /// Its C type, but a truth value is a one-bit `Boolean` and not an `int`.
    pub fn scalar(&self) -> Scalar {
        match self {
            Self::Boolean(_) | Self::Not(_) | Self::Hole(..) => Scalar::TRUTH,
            Self::Number { scalar, .. } | Self::Name { scalar, .. } | Self::Cast(scalar, _) => *scalar,
            Self::Negate(value)
            | Self::Complement(value)
            | Self::Binary(COperator::ShiftLeft | COperator::ShiftRight, value, _) => value.scalar().promoted(),
            Self::Binary(COperator::And | COperator::Or, ..) => Scalar::TRUTH,
            Self::Binary(operator, ..) if operator.opposite().is_some() => Scalar::TRUTH,
            Self::Binary(_, left, right) => left.scalar().common(right.scalar()),
            Self::Conditional(_, then, otherwise) => match (then.scalar(), otherwise.scalar()) {
                (then, otherwise) if then.view == View::Boolean && otherwise.view == View::Boolean => Scalar::TRUTH,
                (then, otherwise) => then.common(otherwise),
            },
        }
    }

    /// Whether its type, or its value if it is a literal, lies within `scalar`.
    pub fn fits(&self, scalar: Scalar) -> bool {
        match *self {
            Self::Number { value: value @ 0.., .. } => 128 - value.leading_zeros() <= scalar.magnitude_bits(),
            Self::Number { value, scalar: Scalar { view: View::Signed, .. } } => {
                scalar.view == View::Signed && 128 - value.leading_ones() <= scalar.magnitude_bits()
            }
            _ => scalar.holds(self.scalar()),
        }
    }

    pub fn operands(&self) -> Vec<&Rc<Self>> {
        match self {
            Self::Boolean(_) | Self::Number { .. } | Self::Name { .. } => Vec::new(),
            Self::Not(only) | Self::Negate(only) | Self::Complement(only) | Self::Cast(_, only) => vec![only],
            Self::Binary(_, left, right) => vec![left, right],
            Self::Conditional(condition, then, otherwise) => vec![condition, then, otherwise],
            Self::Hole(_, arguments) => arguments.iter().collect(),
        }
    }

    /// The same node over other operands, with constant truth values folded away.
    pub fn map_operands(value: &Rc<Self>, mut map: impl FnMut(&Rc<Self>) -> Option<Rc<Self>>) -> Option<Rc<Self>> {
        Some(match &**value {
            Self::Boolean(_) | Self::Number { .. } | Self::Name { .. } => value.clone(),
            Self::Not(only) => Self::negation(&map(only)?),
            Self::Negate(only) => Rc::new(Self::Negate(map(only)?)),
            Self::Complement(only) => Rc::new(Self::Complement(map(only)?)),
            Self::Cast(scalar, only) => Rc::new(Self::Cast(*scalar, map(only)?)),
            Self::Binary(operator @ (COperator::And | COperator::Or), left, right) => {
                Self::junction(*operator, map(left)?, map(right)?)
            }
            Self::Binary(operator, left, right) => Rc::new(Self::Binary(*operator, map(left)?, map(right)?)),
            Self::Conditional(condition, then, otherwise) => Self::choice(map(condition)?, map(then)?, map(otherwise)?),
            Self::Hole(hole, arguments) => {
                Rc::new(Self::Hole(*hole, arguments.iter().map(map).collect::<Option<_>>()?))
            }
        })
    }

    /// The operands of a chain of `&&` or of `||`; otherwise the value itself.
    pub fn chain(value: &Rc<Self>, operator: COperator) -> Vec<Rc<Self>> {
        let (mut parts, mut waiting) = (Vec::new(), vec![value]);
        while let Some(next) = waiting.pop() {
            match &**next {
                Self::Binary(own, left, right) if *own == operator => waiting.extend([right, left]),
                _ => parts.push(next.clone()),
            }
        }
        parts
    }

    /// Whether it has at most `limit` nodes when written out. Shared nodes can make that a vast number.
    pub fn is_within(&self, limit: usize) -> bool {
        let mut waiting = vec![self];
        for _ in 0..limit {
            let Some(next) = waiting.pop() else { break };
            waiting.extend(next.operands().into_iter().map(|operand| &**operand));
        }
        waiting.is_empty()
    }

    fn junction(operator: COperator, left: Rc<Self>, right: Rc<Self>) -> Rc<Self> {
        let neutral = operator == COperator::And;
        match (&*left, &*right) {
            (Self::Boolean(value), _) if *value == neutral => right,
            (Self::Boolean(_), _) => left,
            (_, Self::Boolean(value)) if *value == neutral => left,
            (_, Self::Boolean(_)) => right,
            _ => Rc::new(Self::Binary(operator, left, right)),
        }
    }

    /// Widens an unsigned operand where C would otherwise convert a negative one to its type.
    fn without_mixed_signs(left: Rc<Self>, right: Rc<Self>) -> (Rc<Self>, Rc<Self>) {
        let common = left.scalar().common(right.scalar());
        let wider = Scalar::new(common.width + 1, View::Signed).rounded_up();
        match (left.fits(common), right.fits(common)) {
            _ if common.view != View::Unsigned => (left, right),
            (true, true) => (left, right),
            (true, false) => (Self::converted(left, wider), right),
            (false, _) => (left, Self::converted(right, wider)),
        }
    }
}
