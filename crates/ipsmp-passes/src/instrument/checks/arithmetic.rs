//! What the checks of arithmetic share.

use ipsmp_ir::{BinaryOperator, Expression, Instruction, Operand, Overflow, View};

use crate::builder::Builder;

/// A binary operation of the program.
#[derive(Clone, Copy)]
pub struct Operation {
    pub operator: BinaryOperator,
    pub left: Operand,
    pub right: Operand,
}

impl Operation {
    /// The instruction's operation, if the front end has marked it in this way.
    pub fn marked(instruction: &Instruction, mark: Overflow) -> Option<Self> {
        match *instruction {
            Instruction::Assign { value: Expression::Binary { operator, overflow, left, right }, .. }
                if overflow == mark =>
            {
                Some(Self { operator, left, right })
            }
            _ => None,
        }
    }

    /// Its result in twice the width, where it cannot wrap. `None` if no type is so wide.
    pub fn widened(self, out: &mut Builder, view: View) -> Option<Operand> {
        let width = Some(2 * out.width(self.left)).filter(|width| *width <= 128)?;
        let [left, right] = [self.left, self.right].map(|operand| out.resize(operand, width, view));
        Some(out.binary(self.operator, left, right))
    }
}
