//! C expressions as trees: how templates and solutions are shown to the user.

use std::rc::Rc;

use crate::{HoleId, Scalar};

/// Means what a C compiler makes of it, with promotions and the usual arithmetic conversions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum CExpression {
    Boolean(bool),
    /// `scalar` is the type of the literal, `int` or wider. An unsigned 128-bit value is cast to
    /// `i128`, and a float is its bits.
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
