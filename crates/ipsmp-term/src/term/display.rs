//! Terms in logs and test failures. Deep parts are cut off.

use std::fmt::{self, Debug, Display, Formatter};

use super::{Operator, Term};

const DEEPEST_SHOWN: usize = 8;

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&show(*self, DEEPEST_SHOWN))
    }
}

impl Debug for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

fn show(term: Term, depth: usize) -> String {
    if depth == 0 && !term.operands().is_empty() {
        return format!("#{}", term.id());
    }
    let parts: Vec<String> = term.operands().iter().map(|operand| show(*operand, depth - 1)).collect();
    let infix = |symbol: &str| format!("({})", parts.join(symbol));
    match term.operator() {
        Operator::Variable(number) => format!("{}~{number}", term.variable_name().unwrap_or_default()),
        Operator::Parameter(index) => format!("p{index}"),
        Operator::Bound(index) => format!("k{index}"),
        Operator::Boolean(value) => value.to_string(),
        Operator::Integer(value) => value.to_string(),
        Operator::Bits(value) => format!("{value:#x}"),
        Operator::Float(_) => format!("{:?}", term.as_float().unwrap_or_default()),
        Operator::Not => format!("!{}", parts[0]),
        Operator::And => infix(" && "),
        Operator::Or => infix(" || "),
        Operator::Equal => infix(" == "),
        Operator::AtMost => infix(" <= "),
        Operator::Product => infix(" * "),
        Operator::Select => format!("{}[{}]", parts[0], parts[1]),
        Operator::Marked(mark) => format!("{mark:?}{}", parts[0]),
        Operator::Sum { coefficients, constant } => {
            let scaled = coefficients.iter().zip(&parts).map(|(coefficient, part)| match coefficient.is_one() {
                true => part.clone(),
                false => format!("{coefficient}*{part}"),
            });
            scaled.chain((!constant.is_zero()).then(|| constant.to_string())).collect::<Vec<_>>().join(" + ")
        }
        other => format!("{other:?}{}", infix(", ")),
    }
}
