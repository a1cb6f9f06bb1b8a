//! Tokens, and a place among them that can be taken back.

use std::collections::BTreeSet;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: expected {expected}, and found {found}")]
pub struct ParseError {
    line: usize,
    expected: String,
    found: String,
}

pub struct Parser<'a> {
    /// Each with its line.
    tokens: Vec<(&'a str, usize)>,
    position: usize,
    /// The fault is taken to lie where some attempt got furthest.
    furthest: usize,
    expected: BTreeSet<String>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        let tokens = text.lines().zip(1..).flat_map(|(text, line)| tokens(text).map(move |token| (token, line)));
        Self { tokens: tokens.collect(), position: 0, furthest: 0, expected: BTreeSet::new() }
    }

    pub fn whole<T>(mut self, parse: impl FnOnce(&mut Self) -> Option<T>) -> Result<T, ParseError> {
        match parse(&mut self) {
            Some(value) if self.position == self.tokens.len() => return Ok(value),
            Some(_) => self.miss(|| "the end".to_owned()),
            None => {}
        }
        let found = self.tokens.get(self.furthest);
        Err(ParseError {
            line: found.or(self.tokens.last()).map_or(1, |token| token.1),
            expected: Vec::from_iter(self.expected).join(" or "),
            found: found.map_or_else(|| "the end".to_owned(), |token| format!("`{}`", token.0)),
        })
    }

    /// Consumes nothing if `parse` fails.
    pub fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.position;
        let value = parse(self);
        if value.is_none() {
            self.position = start;
        }
        value
    }

    pub fn token(&mut self, wanted: &str) -> Option<()> {
        if wanted == "\n" {
            return Some(());
        }
        self.take(|| format!("`{wanted}`"), |token| (token == wanted).then_some(()))
    }

    /// Consumes the next token, if `read` can make something of it.
    pub fn take<T>(&mut self, what: impl FnOnce() -> String, read: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        let value = self.tokens.get(self.position).and_then(|token| read(token.0));
        match value {
            Some(_) => self.position += 1,
            None => self.miss(what),
        }
        value
    }

    fn miss(&mut self, what: impl FnOnce() -> String) {
        if self.position > self.furthest {
            (self.furthest, self.expected) = (self.position, BTreeSet::new());
        }
        if self.position == self.furthest {
            self.expected.insert(what());
        }
    }
}

/// Words, strings in JSON's syntax, and single other characters.
fn tokens(mut line: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        line = line.trim_start();
        let is_in_word = |c: char| c.is_ascii_alphanumeric() || "_-".contains(c);
        let word_end = |is_in_word: &dyn Fn(char) -> bool| line.find(|c| !is_in_word(c)).unwrap_or(line.len());
        let length = match line.chars().next().filter(|first| *first != ';')? {
            '"' => string_length(line),
            '@' => word_end(&|c| is_in_word(c) || "@:".contains(c)),
            first => word_end(&is_in_word).max(first.len_utf8()),
        };
        let token;
        (token, line) = line.split_at(length);
        Some(token)
    })
}

fn string_length(text: &str) -> usize {
    let mut is_escaped = true;
    let is_end = |byte: u8| {
        let was_escaped = is_escaped;
        is_escaped = byte == b'\\' && !was_escaped;
        byte == b'"' && !was_escaped
    };
    text.bytes().position(is_end).map_or(text.len(), |end| end + 1)
}
