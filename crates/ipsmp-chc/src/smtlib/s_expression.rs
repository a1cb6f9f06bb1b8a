//! The surface syntax of SMT-LIB.

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ParseError(pub(super) String);

pub(super) type Parsed<T> = Result<T, ParseError>;

#[derive(Debug)]
pub(super) enum Expression<'a> {
    /// A symbol without its bars, a keyword or a literal.
    Word(&'a str),
    List(Vec<Expression<'a>>),
}

pub(super) fn parse(text: &str) -> Parsed<Vec<Expression<'_>>> {
    let unbalanced = || ParseError("the parentheses or quotes are not balanced".to_owned());
    let (mut current, mut enclosing) = (Vec::new(), Vec::new());
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let after_first = &rest[first.len_utf8()..];
        rest = match first {
            ';' => after_first.split_once('\n').unwrap_or_default().1,
            '(' => {
                enclosing.push(std::mem::take(&mut current));
                after_first
            }
            ')' => {
                let items = std::mem::replace(&mut current, enclosing.pop().ok_or_else(unbalanced)?);
                current.push(Expression::List(items));
                after_first
            }
            '|' | '"' => {
                let (word, after) = after_first.split_once(first).ok_or_else(unbalanced)?;
                current.push(Expression::Word(word));
                after
            }
            _ => {
                let end = rest.find(|next: char| next.is_whitespace() || "();|\"".contains(next));
                let (word, after) = rest.split_at(end.unwrap_or(rest.len()));
                current.push(Expression::Word(word));
                after
            }
        }
        .trim_start();
    }
    if enclosing.is_empty() { Ok(current) } else { Err(unbalanced()) }
}

impl<'a> Expression<'a> {
    /// The first word of a list, and the rest of it.
    pub fn as_form(&self) -> Option<(&'a str, &[Expression<'a>])> {
        let Self::List(items) = self else { return None };
        let [Self::Word(first), rest @ ..] = &items[..] else { return None };
        Some((first, rest))
    }

    pub fn items(&self) -> Parsed<&[Expression<'a>]> {
        match self {
            Self::List(items) => Ok(items),
            Self::Word(_) => Err(self.is_not("a list")),
        }
    }

    /// The entries of a list such as `((x Int) (y Int))`.
    pub fn bindings(&self) -> Parsed<Vec<(&'a str, &Expression<'a>)>> {
        let entries = self.items()?.iter().map(|item| match item.as_form() {
            Some((name, [value])) => Ok((name, value)),
            _ => Err(item.is_not("a binding")),
        });
        entries.collect()
    }

    pub fn is_not(&self, expected: &str) -> ParseError {
        let shown = match (self, self.as_form()) {
            (Self::Word(word), _) => format!("{word:.40}"),
            (_, Some((first, _))) => format!("({first:.40} …)"),
            _ => "(…)".to_owned(),
        };
        ParseError(format!("`{}` is not {expected}", shown.escape_debug()))
    }
}
