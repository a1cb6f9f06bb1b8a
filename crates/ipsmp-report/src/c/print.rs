//! C expressions as text, with the brackets that C needs and those that compilers ask for.

use std::fmt;

use ipsmp_ir::{Scalar, View};

use super::{CExpression, COperator};

const CONDITIONAL: u8 = 0;
const UNARY: u8 = 11;
const PRIMARY: u8 = 12;

impl fmt::Display for CExpression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Boolean(value) => write!(f, "{value}"),
            Self::Number { value, scalar } => write_number(f, *value, *scalar),
            Self::Name { text, .. } => f.write_str(text),
            Self::Not(value) => write!(f, "!{}", value.at_least(UNARY)),
            Self::Negate(value) => write!(f, "-{}", Bracketed(value, value.precedence() < UNARY || value.has_sign())),
            Self::Complement(value) => write!(f, "~{}", value.at_least(UNARY)),
            Self::Cast(scalar, value) => write!(f, "({}){}", type_name(*scalar), value.at_least(UNARY)),
            Self::Binary(operator, left, right) => {
                let [left, right] = [(left, false), (right, true)]
                    .map(|(operand, is_right)| Bracketed(operand, operator.brackets(operand, is_right)));
                write!(f, "{left} {} {right}", operator.spelling().0)
            }
            Self::Conditional(condition, then, otherwise) => {
                let above = CONDITIONAL + 1;
                write!(f, "{} ? {} : {otherwise}", condition.at_least(above), then.at_least(above))
            }
            Self::Hole(_, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(ToString::to_string).collect();
                write!(f, "synth({})", arguments.join(", "))
            }
        }
    }
}

impl CExpression {
    fn precedence(&self) -> u8 {
        match self {
            Self::Conditional(..) => CONDITIONAL,
            Self::Binary(operator, ..) => operator.spelling().1,
            Self::Not(_) | Self::Negate(_) | Self::Complement(_) | Self::Cast(..) => UNARY,
            _ => PRIMARY,
        }
    }

    fn at_least(&self, precedence: u8) -> Bracketed<'_> {
        Bracketed(self, self.precedence() < precedence)
    }

    fn has_sign(&self) -> bool {
        matches!(self, Self::Negate(_) | Self::Number { value: ..0, .. })
    }
}

impl COperator {
    /// With its precedence.
    fn spelling(self) -> (&'static str, u8) {
        match self {
            Self::Multiply => ("*", 10),
            Self::Divide => ("/", 10),
            Self::Remainder => ("%", 10),
            Self::Add => ("+", 9),
            Self::Subtract => ("-", 9),
            Self::ShiftLeft => ("<<", 8),
            Self::ShiftRight => (">>", 8),
            Self::Less => ("<", 7),
            Self::LessOrEqual => ("<=", 7),
            Self::Greater => (">", 7),
            Self::GreaterOrEqual => (">=", 7),
            Self::Equal => ("==", 6),
            Self::NotEqual => ("!=", 6),
            Self::BitAnd => ("&", 5),
            Self::BitXor => ("^", 4),
            Self::BitOr => ("|", 3),
            Self::And => ("&&", 2),
            Self::Or => ("||", 1),
        }
    }

    fn brackets(self, operand: &CExpression, is_right: bool) -> bool {
        let is_comparison = self.opposite().is_some();
        let inner = match operand {
            CExpression::Binary(inner, ..) => *inner,
            CExpression::Not(_) => return is_comparison && !is_right,
            _ => return operand.precedence() == CONDITIONAL,
        };
        match self {
            Self::And | Self::Or => inner != self && inner.spelling().1 <= Self::BitAnd.spelling().1,
            Self::BitAnd | Self::BitXor | Self::BitOr | Self::ShiftLeft | Self::ShiftRight => inner != self || is_right,
            _ if is_comparison => inner.spelling().1 <= Self::ShiftLeft.spelling().1,
            _ => inner.spelling().1 < self.spelling().1 + u8::from(is_right),
        }
    }
}

struct Bracketed<'a>(&'a CExpression, bool);

impl fmt::Display for Bracketed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.1 { write!(f, "({})", self.0) } else { self.0.fmt(f) }
    }
}

fn write_number(f: &mut fmt::Formatter<'_>, value: i128, scalar: Scalar) -> fmt::Result {
    let is_signed = scalar.view == View::Signed;
    match (scalar.width, is_signed) {
        (32, true) => write!(f, "{value}"),
        (32, false) => write!(f, "{value}u"),
        (64, true) if value == i64::MIN.into() => write!(f, "({} - 1)", value + 1),
        (64, true) if i32::try_from(value).is_ok() => write!(f, "{value}LL"),
        (64, true) => write!(f, "{value}"),
        (64, false) => write!(f, "{value}ULL"),
        _ if i64::try_from(value).is_ok() && (is_signed || value >= 0) => {
            write!(f, "({}){}", type_name(scalar), CExpression::number(value))
        }
        _ if u64::try_from(value).is_ok() => write!(f, "({}){value}ULL", type_name(scalar)),
        // No literal is this wide, and a negative value may not be shifted left.
        _ => {
            let high = CExpression::number(value >> 64);
            write!(f, "(({}){high} * 4294967296 * 4294967296 + {}ULL)", type_name(scalar), value as u64)
        }
    }
}

/// A spelling that needs no header.
pub fn type_name(scalar: Scalar) -> String {
    let sign = if scalar.view == View::Signed { "" } else { "unsigned " };
    match (scalar.view, scalar.width) {
        (View::Boolean, _) => "_Bool".to_owned(),
        (View::Float, 32) => "float".to_owned(),
        (View::Float, _) => "double".to_owned(),
        (View::Signed, 8) => "signed char".to_owned(),
        (View::Signed, 32) => "int".to_owned(),
        (_, 32) => "unsigned".to_owned(),
        (_, 8) => "unsigned char".to_owned(),
        (_, 16) => format!("{sign}short"),
        (_, 64) => format!("{sign}long long"),
        (_, 128) => format!("{sign}__int128"),
        (_, width) => format!("{sign}_BitInt({width})"),
    }
}
