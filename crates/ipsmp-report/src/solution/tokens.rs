//! Finds the calls of holes in a source file.

use std::ops::Range;

use ipsmp_c::lexer::{Lexeme, lex};

pub struct Tokens<'a> {
    source: &'a [u8],
    list: Vec<Lexeme>,
}

pub struct Call {
    pub bytes: Range<usize>,
    /// Each on one line, without comments.
    pub arguments: Vec<String>,
    /// It is all that a `return` returns, so any expression can take its place without brackets.
    pub stands_alone: bool,
}

impl<'a> Tokens<'a> {
    pub fn of(source: &'a [u8]) -> Self {
        Self { source, list: lex(source).collect() }
    }

    /// The token that starts at this line and column.
    pub fn at(&self, line: u32, column: u32) -> Option<usize> {
        self.list.binary_search_by_key(&(line, column), |token| (token.line, token.column)).ok()
    }

    /// A name, with the bracketed arguments that follow it.
    pub fn invocation(&self, name: usize) -> Range<usize> {
        name..self.separators(name + 1).and_then(|separators| separators.last().copied()).unwrap_or(name) + 1
    }

    /// What follows the name in the last `#define` of it that comes before.
    pub fn macro_body(&self, name: usize) -> Option<Range<usize>> {
        let defines = |at: &usize| {
            self.text(*at) == self.text(name) && self.text(at - 1) == b"define" && self.text(at - 2) == b"#"
        };
        let defined = (2..name).rfind(defines)?;
        Some(
            defined + 1
                ..(defined + 1..self.list.len()).find(|at| self.list[*at].starts_line).unwrap_or(self.list.len()),
        )
    }

    /// The calls of any of these functions that start among the tokens, in order.
    pub fn calls(&self, tokens: Range<usize>, names: &[&str]) -> Vec<Call> {
        let named = tokens.filter(|at| names.iter().any(|name| name.as_bytes() == self.text(*at)));
        named.filter_map(|name| self.call(name)).collect()
    }

    fn call(&self, name: usize) -> Option<Call> {
        let separators = self.separators(name + 1)?;
        let close = *separators.last()?;
        let pieces = separators.windows(2).map(|ends| ends[0] + 1..ends[1]).filter(|piece| !piece.is_empty());
        Some(Call {
            bytes: self.list[name].bytes.start..self.list[close].bytes.end,
            arguments: pieces.map(|piece| self.joined(piece)).collect::<Option<_>>()?,
            stands_alone: name > 0 && self.text(name - 1) == b"return" && self.text(close + 1) == b";",
        })
    }

    /// The opening bracket at `open`, the commas directly inside it, and its closing bracket.
    fn separators(&self, open: usize) -> Option<Vec<usize>> {
        let mut separators = vec![(self.text(open) == b"(").then_some(open)?];
        let mut depth = 0;
        for at in open + 1..self.list.len() {
            match self.text(at) {
                b"(" | b"[" | b"{" => depth += 1,
                b")" if depth == 0 => return Some([separators, vec![at]].concat()),
                b")" | b"]" | b"}" => depth -= 1,
                b"," if depth == 0 => separators.push(at),
                _ => {}
            }
        }
        None
    }

    fn joined(&self, tokens: Range<usize>) -> Option<String> {
        let mut text = Vec::new();
        for at in tokens.clone() {
            text.extend((at > tokens.start && self.list[at - 1].bytes.end < self.list[at].bytes.start).then_some(b' '));
            text.extend(self.text(at));
        }
        String::from_utf8(text).ok()
    }

    /// Empty past the end.
    fn text(&self, token: usize) -> &'a [u8] {
        self.list.get(token).map_or(&[], |token| &self.source[token.bytes.clone()])
    }
}
