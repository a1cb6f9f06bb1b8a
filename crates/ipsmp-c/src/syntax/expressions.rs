//! Expressions, by the precedence of their operators.

use super::{Kind, Node, Parser};
use crate::declarations::ATTRIBUTES;
use crate::lexer;
use crate::type_keywords::TAGS;

/// From the loosest to the tightest.
const LEVELS: [&[&str]; 14] = [
    &[","],
    &["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="],
    &["?"],
    &["==>"],
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];
const ASSIGNMENT: usize = 1;
const IMPLICATION: usize = 3;
const PREFIXES: [&str; 12] = ["-", "+", "!", "~", "*", "&", "&&", "++", "--", "__extension__", "__real__", "__imag__"];
const ON_TYPES: [&str; 5] = ["sizeof", "_Alignof", "alignof", "__alignof__", "__alignof"];
/// Some of their arguments must be constant.
const AT_COMPILE_TIME: [&str; 9] = [
    "_Static_assert",
    "static_assert",
    "_Generic",
    "typeof",
    "__typeof__",
    "__builtin_choose_expr",
    "__builtin_constant_p",
    "__builtin_offsetof",
    "__builtin_object_size",
];

pub fn is_assignment(operator: &str) -> bool {
    LEVELS[ASSIGNMENT].contains(&operator)
}

impl Parser<'_> {
    /// With the operators of this level and the tighter ones. `None`, with nothing passed, if none starts here.
    pub(super) fn expression(&mut self, least: usize) -> Option<Node> {
        let start = self.at;
        let mut left = self.unary()?;
        while let Some(level) = (least..LEVELS.len()).find(|level| LEVELS[*level].contains(&self.peek())) {
            let operator = self.at;
            self.at += 1;
            let operands = match level {
                ASSIGNMENT | IMPLICATION => self.expression(level).map(|right| vec![right]),
                _ if self.tokens.at(operator) == "?" => self.branches(level),
                _ => self.expression(level + 1).map(|right| vec![right]),
            };
            let Some(mut children) = operands else {
                self.at = operator;
                break;
            };
            children.insert(0, left);
            left = self.node(if children.len() == 3 { Kind::Conditional } else { Kind::Binary }, start, children);
        }
        Some(left)
    }

    /// GNU C lets the first be empty.
    fn branches(&mut self, level: usize) -> Option<Vec<Node>> {
        let then = self.expression(0).unwrap_or_else(|| self.node(Kind::Other, self.at, Vec::new()));
        if self.peek() != ":" {
            return None;
        }
        self.at += 1;
        Some(vec![then, self.expression(level)?])
    }

    fn is_at_type(&self) -> bool {
        self.peek() == "(" && self.types.starts_type(self.tokens.at(self.at + 1))
    }

    fn unary(&mut self) -> Option<Node> {
        let (start, first) = (self.at, self.peek());
        if PREFIXES.contains(&first) || ON_TYPES.contains(&first) {
            self.at += 1;
            if ON_TYPES.contains(&first) && self.is_at_type() && self.tokens.at(self.tokens.after(self.at)) != "{" {
                self.enclosed();
                return Some(self.node(Kind::Prefix, start, Vec::new()));
            }
            let operand = self.unary();
            return Some(self.node(
                if operand.is_some() { Kind::Prefix } else { Kind::Other },
                start,
                Vec::from_iter(operand),
            ));
        }
        if self.is_at_type() && self.tokens.at(self.tokens.after(start)) != "{" {
            self.enclosed();
            let operand = self.unary();
            return Some(self.node(
                if operand.is_some() { Kind::Cast } else { Kind::Constant },
                start,
                Vec::from_iter(operand),
            ));
        }
        let primary = self.primary()?;
        Some(self.postfixes(primary))
    }

    fn primary(&mut self) -> Option<Node> {
        let (start, first) = (self.at, self.peek());
        let kind_at = |index: usize| self.tokens.list.get(index).filter(|_| index < self.end).map(|token| token.kind);
        let (kind, children) = match first {
            "(" if self.is_at_type() => {
                self.enclosed();
                (Kind::Other, vec![self.block()])
            }
            "(" => {
                let inside = self.enclosed();
                (Kind::Brackets, vec![self.part(inside)])
            }
            "{" => return Some(self.block()),
            "__CPROVER_forall" | "__CPROVER_exists" if self.tokens.at(start + 1) == "{" => {
                self.at += 1;
                let inside = self.enclosed();
                let parts = self.tokens.split(inside, ";").into_iter().map(|part| self.part(part));
                (Kind::Quantifier, parts.collect())
            }
            _ if TAGS.contains(&first) => {
                self.at += 1 + usize::from(self.tokens.is_word(start + 1) && self.tokens.at(start + 2) != "(");
                if self.peek() == "{" {
                    self.enclosed();
                }
                (Kind::Constant, Vec::new())
            }
            _ if kind_at(start)? == lexer::Kind::Punctuator => return None,
            _ => {
                let literals = (start..).take_while(|index| kind_at(*index) == Some(lexer::Kind::Literal)).count();
                self.at += literals.max(1);
                (Kind::Atom, Vec::new())
            }
        };
        Some(self.node(kind, start, children))
    }

    fn postfixes(&mut self, mut operand: Node) -> Node {
        let start = operand.tokens.start;
        loop {
            let (kind, more) = match self.peek() {
                "(" => {
                    let name = operand.name(self.tokens).unwrap_or_default();
                    let is_constant = ATTRIBUTES.contains(&name) || AT_COMPILE_TIME.contains(&name);
                    let inside = self.enclosed();
                    let arguments = self.tokens.split(inside, ",").into_iter().map(|part| self.part(part));
                    (if is_constant { Kind::Constant } else { Kind::Call }, arguments.collect())
                }
                "[" => {
                    let inside = self.enclosed();
                    (Kind::Index, vec![self.part(inside)])
                }
                "." | "->" if self.at + 1 < self.end => {
                    self.at += 2;
                    (Kind::Member, Vec::new())
                }
                "++" | "--" => {
                    self.at += 1;
                    (Kind::Postfix, Vec::new())
                }
                _ => return operand,
            };
            operand = self.node(kind, start, [operand].into_iter().chain(more).collect());
        }
    }
}
