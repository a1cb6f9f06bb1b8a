//! A parser for C's expressions without side effects, and for `(forall k: … ==> …)`.

use dashu_int::IBig;
use ipsmp_ir::{Scalar, View};

use super::number::Number;

#[derive(Clone, Debug)]
pub enum Expression {
    Literal(Number),
    Name(String),
    Member(Box<Self>, String),
    /// Also `*p`, and the first step of `p->member`.
    Element(Box<Self>, Box<Self>),
    /// `!`, `-` or `~`.
    Unary(char, Box<Self>),
    Cast(Scalar, Box<Self>),
    BitCast(Scalar, Box<Self>),
    SignBit(Box<Self>),
    /// An operand, and each operator with the operand after it. All have one precedence, and group to the left.
    Chain(Box<Self>, Vec<(&'static str, Self)>),
    Conditional(Box<[Self; 3]>),
    Forall(String, Box<Self>),
}

/// From the loosest to the tightest.
const LEVELS: [&[&str]; 10] = [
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
/// The longest first. The last two are tokens that no expression here may have.
const LONG_TOKENS: [&str; 12] = ["==>", "||", "&&", "==", "!=", "<=", ">=", "<<", ">>", "->", "--", "++"];
const TYPE_WORDS: [&str; 11] =
    ["signed", "unsigned", "char", "short", "int", "long", "__int128", "_BitInt", "_Bool", "float", "double"];

pub fn parse(text: &str) -> Result<Expression, String> {
    let mut parser = Parser { rest: text };
    let parsed = parser.conditional().filter(|_| parser.peek().is_empty());
    parsed.ok_or_else(|| format!("the printed `{text}` is not C, at `{}`", parser.rest.trim_start()))
}

impl Expression {
    /// Every identifier that it uses as a value, with repeats.
    pub fn collect_names<'e>(&'e self, names: &mut Vec<&'e str>) {
        match self {
            Self::Literal(_) => {}
            Self::Name(name) => names.push(name),
            Self::Member(only, _)
            | Self::Unary(_, only)
            | Self::Cast(_, only)
            | Self::BitCast(_, only)
            | Self::SignBit(only)
            | Self::Forall(_, only) => {
                only.collect_names(names);
            }
            Self::Element(array, index) => [array, index].into_iter().for_each(|part| part.collect_names(names)),
            Self::Chain(first, rest) => {
                first.collect_names(names);
                rest.iter().for_each(|(_, part)| part.collect_names(names));
            }
            Self::Conditional(parts) => parts.iter().for_each(|part| part.collect_names(names)),
        }
    }
}

struct Parser<'t> {
    rest: &'t str,
}

impl<'t> Parser<'t> {
    /// Empty at the end.
    fn peek(&self) -> &'t str {
        let rest = self.rest.trim_start();
        let is_number = rest.starts_with(|first: char| first.is_ascii_digit());
        let goes_on = |at: usize, letter: char| {
            is_word(letter) || is_number && (letter == '.' || "+-".contains(letter) && rest[..at].ends_with('e'))
        };
        let word = rest.char_indices().find(|(at, letter)| !goes_on(*at, *letter)).map_or(rest.len(), |found| found.0);
        let mark = LONG_TOKENS.iter().find(|token| rest.starts_with(**token)).map(|token| token.len());
        &rest[..if word > 0 { word } else { mark.unwrap_or(rest.chars().next().map_or(0, char::len_utf8)) }]
    }

    fn next(&mut self) -> &'t str {
        let token = self.peek();
        self.rest = &self.rest.trim_start()[token.len()..];
        token
    }

    fn eat(&mut self, token: &str) -> Option<()> {
        (self.peek() == token).then(|| _ = self.next())
    }

    fn identifier(&mut self) -> Option<String> {
        self.peek().starts_with(|first: char| is_word(first) && !first.is_ascii_digit()).then(|| self.next().to_owned())
    }

    fn closed_by(&mut self, closer: &str) -> Option<Box<Expression>> {
        let inner = self.conditional()?;
        self.eat(closer).map(|()| Box::new(inner))
    }

    fn conditional(&mut self) -> Option<Expression> {
        let condition = self.chain(0)?;
        if self.eat("?").is_none() {
            return Some(condition);
        }
        Some(Expression::Conditional(Box::new([condition, *self.closed_by(":")?, self.conditional()?])))
    }

    fn chain(&mut self, level: usize) -> Option<Expression> {
        let Some(operators) = LEVELS.get(level) else { return self.unary() };
        let (first, mut rest) = (self.chain(level + 1)?, Vec::new());
        loop {
            let next = self.peek();
            let Some(operator) = operators.iter().find(|operator| **operator == next) else { break };
            self.next();
            rest.push((*operator, self.chain(level + 1)?));
        }
        Some(if rest.is_empty() { first } else { Expression::Chain(Box::new(first), rest) })
    }

    fn unary(&mut self) -> Option<Expression> {
        let primary = match self.next() {
            operator @ ("!" | "-" | "~") => {
                return Some(Expression::Unary(operator.chars().next()?, Box::new(self.unary()?)));
            }
            "*" => return Some(pointee(self.unary()?)),
            "(" if TYPE_WORDS.contains(&self.peek()) => {
                let scalar = self.type_name()?;
                self.eat(")")?;
                return Some(Expression::Cast(scalar, Box::new(self.unary()?)));
            }
            "(" if self.eat("forall").is_some() => self.quantified()?,
            "(" => *self.closed_by(")")?,
            word if word.starts_with(|first: char| first.is_ascii_digit()) => Expression::Literal(literal(word)?),
            word if word.starts_with(is_word) => self.word(word)?,
            _ => return None,
        };
        self.postfix(primary)
    }

    fn word(&mut self, word: &str) -> Option<Expression> {
        if self.eat("(").is_none() {
            return Some(match word {
                "true" | "false" => Expression::Literal(Number::truth(word == "true")),
                _ => Expression::Name(word.to_owned()),
            });
        }
        match word {
            "__builtin_signbit" => self.closed_by(")").map(Expression::SignBit),
            "__builtin_inf" => self.eat(")").map(|()| Expression::Literal(Number::float(f64::INFINITY, 64))),
            "__builtin_inff" => self.eat(")").map(|()| Expression::Literal(Number::float(f64::INFINITY, 32))),
            "__builtin_bit_cast" => {
                let scalar = self.type_name()?;
                self.eat(",")?;
                Some(Expression::BitCast(scalar, self.closed_by(")")?))
            }
            _ => None,
        }
    }

    fn postfix(&mut self, mut value: Expression) -> Option<Expression> {
        loop {
            value = if self.eat(".").is_some() {
                Expression::Member(Box::new(value), self.identifier()?)
            } else if self.eat("->").is_some() {
                Expression::Member(Box::new(pointee(value)), self.identifier()?)
            } else if self.eat("[").is_some() {
                Expression::Element(Box::new(value), self.closed_by("]")?)
            } else {
                return Some(value);
            };
        }
    }

    /// After `(forall`.
    fn quantified(&mut self) -> Option<Expression> {
        let variable = self.identifier()?;
        if self.eat(",").is_some() {
            return Some(Expression::Forall(variable, Box::new(self.quantified()?)));
        }
        self.eat(":")?;
        let mut body = self.conditional()?;
        if self.eat("==>").is_some() {
            body =
                Expression::Chain(Box::new(Expression::Unary('!', Box::new(body))), vec![("||", self.conditional()?)]);
        }
        self.eat(")").map(|()| Expression::Forall(variable, Box::new(body)))
    }

    /// A plain `long` has no fixed width, so it is never printed.
    fn type_name(&mut self) -> Option<Scalar> {
        let mut scalar = Scalar::INT;
        while TYPE_WORDS.contains(&self.peek()) {
            match self.next() {
                "unsigned" => scalar.view = View::Unsigned,
                "char" => scalar.width = 8,
                "short" => scalar.width = 16,
                "long" => scalar.width = self.eat("long").map(|()| 64)?,
                "__int128" => scalar.width = 128,
                "_BitInt" => {
                    self.eat("(")?;
                    scalar.width = self.next().parse().ok()?;
                    self.eat(")")?;
                }
                "_Bool" => scalar = Scalar::TRUTH,
                "float" => scalar = Scalar::new(32, View::Float),
                "double" => scalar = Scalar::new(64, View::Float),
                _ => {}
            }
        }
        Some(scalar)
    }
}

fn is_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || letter == '$'
}

fn pointee(pointer: Expression) -> Expression {
    Expression::Element(Box::new(pointer), Box::new(Expression::Literal(Number::truth(false))))
}

/// A decimal constant, in the first type that its suffix allows and that holds it (C17 6.4.4.1).
fn literal(word: &str) -> Option<Number> {
    if word.contains(['.', 'e']) {
        return Some(match word.strip_suffix('f') {
            Some(single) => Number::float(single.parse::<f32>().ok()?.into(), 32),
            None => Number::float(word.parse().ok()?, 64),
        });
    }
    let (digits, suffix) = word.split_at(word.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(word.len()));
    let (widths, view): (&[u32], _) = match &*suffix.to_ascii_lowercase() {
        "" => (&[32, 64], View::Signed),
        "u" => (&[32, 64], View::Unsigned),
        "ll" => (&[64], View::Signed),
        "ull" => (&[64], View::Unsigned),
        "wb" => (&[1 << 14], View::Signed),
        _ => return None,
    };
    let value: IBig = digits.parse().ok()?;
    widths.iter().find_map(|width| Number::exactly(value.clone(), Scalar::new(*width, view)))
}
