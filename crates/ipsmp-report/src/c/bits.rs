//! The IR's operations on bits, as C expressions.

use std::rc::Rc;

use ipsmp_ir::eval::integers::{signed, unsigned};
use ipsmp_ir::{BinaryOperator, Cast, Comparison, Constant, Overflow, Scalar, View};

use super::{CExpression, COperator};

type Tree = Rc<CExpression>;

/// The low `width` bits of a C expression's value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CBits {
    tree: Tree,
    width: u32,
}

impl CBits {
    pub fn new(tree: Tree, width: u32) -> Self {
        Self { tree, width }
    }

    pub fn constant(Constant { value, width }: Constant) -> Self {
        let tree = if width == 1 { CExpression::boolean(value != 0) } else { CExpression::number(value) };
        Self { tree, width }
    }

    pub fn as_number(&self) -> Option<i128> {
        match *self.tree {
            CExpression::Boolean(value) => Some(value.into()),
            CExpression::Number { value, .. } => Some(value),
            _ => None,
        }
    }

    pub fn is_within(&self, limit: usize) -> bool {
        self.tree.is_within(limit)
    }

    /// An expression whose value is these bits, read in `view`.
    pub fn read(&self, view: View) -> Tree {
        let scalar = Scalar::new(self.width, if view == View::Signed { View::Signed } else { View::Unsigned });
        if view == View::Boolean {
            return self.is_nonzero();
        }
        if let Some(value) = self.as_number() {
            return match (scalar.view, unsigned(value, self.width) as i128) {
                (View::Signed, _) => CExpression::number(signed(value, self.width)),
                (_, value) if i64::try_from(value).is_ok_and(|value| value >= 0) => CExpression::number(value),
                (_, value) => Rc::new(CExpression::Number { value, scalar: scalar.rounded_up() }),
            };
        }
        match (self.width, scalar.view) {
            _ if self.tree.fits(scalar) => self.tree.clone(),
            (1, View::Signed) => Rc::new(CExpression::Negate(self.is_nonzero())),
            (1, _) => self.is_nonzero(),
            (width @ ..64, View::Unsigned) if ![8, 16, 32].contains(&width) => Rc::new(CExpression::Binary(
                COperator::BitAnd,
                self.tree.clone(),
                CExpression::number((1 << width) - 1),
            )),
            _ => Rc::new(CExpression::Cast(scalar, self.tree.clone())),
        }
    }

    /// Read in the view that needs no cast, if there is one.
    pub fn read_plainly(&self) -> Tree {
        self.read(self.plain_view())
    }

    pub fn is_nonzero(&self) -> Tree {
        if let Some(value) = self.as_number() {
            return CExpression::boolean(value << (128 - self.width) != 0);
        }
        let bits = match self.width {
            _ if self.tree.scalar().view == View::Boolean => return self.tree.clone(),
            1 => Rc::new(CExpression::Binary(COperator::BitAnd, self.tree.clone(), CExpression::number(1))),
            _ => self.read_plainly(),
        };
        CExpression::comparison(COperator::NotEqual, bits, CExpression::number(0))
    }

    pub fn cast(&self, cast: Cast, width: u32) -> Option<Self> {
        let tree = match cast {
            Cast::Truncate => self.tree.clone(),
            Cast::ZeroExtend if self.width == 1 => self.is_nonzero(),
            Cast::ZeroExtend => self.read(View::Unsigned),
            Cast::SignExtend => self.read(View::Signed),
            _ => return None,
        };
        Some(Self { tree, width })
    }

    pub fn compare(&self, comparison: Comparison, other: &Self) -> Self {
        let plain = if self.as_number().is_some() { other.plain_view() } else { self.plain_view() };
        let (operator, view) = match comparison {
            Comparison::Equal => (COperator::Equal, plain),
            Comparison::NotEqual => (COperator::NotEqual, plain),
            Comparison::SignedLess => (COperator::Less, View::Signed),
            Comparison::SignedLessOrEqual => (COperator::LessOrEqual, View::Signed),
            Comparison::UnsignedLess => (COperator::Less, View::Unsigned),
            Comparison::UnsignedLessOrEqual => (COperator::LessOrEqual, View::Unsigned),
        };
        let (left, right) = (self.read(view), other.read(view));
        let tree = match (operator, self.as_number().and(other.as_number())) {
            (COperator::Equal, Some(_)) => CExpression::boolean(left == right),
            (COperator::NotEqual, Some(_)) => CExpression::boolean(left != right),
            _ => CExpression::comparison(operator, left, right),
        };
        Self { tree, width: 1 }
    }

    pub fn binary(&self, operator: BinaryOperator, overflow: Overflow, other: &Self) -> Self {
        let width = self.width;
        if let Some(tree) = self.connective(operator, other) {
            return Self { tree, width };
        }
        let wrapping =
            if matches!(overflow, Overflow::Wraps | Overflow::WrapsInSource) { View::Unsigned } else { View::Signed };
        let (operator, view) = match operator {
            BinaryOperator::Add => match other.as_number().and_then(|_| other.negative_magnitude()) {
                Some(magnitude) => return self.binary(BinaryOperator::Subtract, overflow, &magnitude),
                None => (COperator::Add, wrapping),
            },
            BinaryOperator::Subtract => (COperator::Subtract, wrapping),
            BinaryOperator::Multiply => (COperator::Multiply, wrapping),
            BinaryOperator::SignedDivide => (COperator::Divide, View::Signed),
            BinaryOperator::SignedRemainder => (COperator::Remainder, View::Signed),
            BinaryOperator::UnsignedDivide => (COperator::Divide, View::Unsigned),
            BinaryOperator::UnsignedRemainder => (COperator::Remainder, View::Unsigned),
            BinaryOperator::ShiftLeft => (COperator::ShiftLeft, wrapping),
            BinaryOperator::SignedShiftRight => (COperator::ShiftRight, View::Signed),
            BinaryOperator::UnsignedShiftRight => (COperator::ShiftRight, View::Unsigned),
            BinaryOperator::And => (COperator::BitAnd, self.plain_view()),
            BinaryOperator::Or => (COperator::BitOr, self.plain_view()),
            BinaryOperator::Xor => (COperator::BitXor, self.plain_view()),
        };
        let scalar = Scalar::new(width, view).rounded_up();
        let (mut left, mut right) = (self.read(view), other.read(view));
        if matches!(operator, COperator::ShiftLeft | COperator::ShiftRight) {
            left = CExpression::converted(left, scalar);
            right = other.read_plainly();
        } else if left.scalar().common(right.scalar()) != scalar {
            // A suffix on a literal reads better than a cast.
            let widened = if other.as_number().is_some() { &mut right } else { &mut left };
            *widened = CExpression::converted(widened.clone(), scalar);
            if left.scalar().common(right.scalar()) != scalar {
                (left, right) = (CExpression::converted(left, scalar), CExpression::converted(right, scalar));
            }
        }
        Self { tree: Rc::new(CExpression::Binary(operator, left, right)), width }
    }

    pub fn choose(&self, then: &Self, otherwise: &Self) -> Self {
        let view = match then.as_number() {
            _ if then.is_truth() && otherwise.is_truth() => View::Boolean,
            Some(_) => otherwise.plain_view(),
            None => then.plain_view(),
        };
        Self { tree: CExpression::choice(self.is_nonzero(), then.read(view), otherwise.read(view)), width: then.width }
    }

    /// A bitwise operator on truth values.
    fn connective(&self, operator: BinaryOperator, other: &Self) -> Option<Tree> {
        if !self.is_truth() || !other.is_truth() {
            return None;
        }
        let (left, right) = (self.is_nonzero(), other.is_nonzero());
        match operator {
            BinaryOperator::And => Some(CExpression::and(left, right)),
            BinaryOperator::Or => Some(CExpression::or(left, right)),
            BinaryOperator::Xor if other.as_number() == Some(1) => Some(CExpression::negation(&left)),
            BinaryOperator::Xor => Some(CExpression::comparison(COperator::NotEqual, left, right)),
            _ => None,
        }
    }

    /// For a small negative constant, its absolute value.
    fn negative_magnitude(&self) -> Option<Self> {
        match *self.read(View::Signed) {
            CExpression::Number { value: value @ -127..0, .. } if self.width >= 8 => {
                Some(Self { tree: CExpression::number(-value), width: self.width })
            }
            _ => None,
        }
    }

    fn is_truth(&self) -> bool {
        self.width == 1 || self.tree.scalar().view == View::Boolean || matches!(self.as_number(), Some(0 | 1))
    }

    fn plain_view(&self) -> View {
        let is_signed =
            self.tree.scalar().view == View::Signed || self.tree.fits(Scalar::new(self.width, View::Signed));
        if is_signed && self.width > 1 { View::Signed } else { View::Unsigned }
    }
}
