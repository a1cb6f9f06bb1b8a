//! Splits C or C++ in any ASCII-based encoding into tokens. Comments and white space are none.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    /// A string or a character.
    Literal,
    Punctuator,
}

#[derive(Clone, Debug)]
pub struct Lexeme {
    pub kind: Kind,
    pub bytes: Range<usize>,
    /// Both count from 1, and the column counts bytes.
    pub line: u32,
    pub column: u32,
    /// Whether it is the first on its line, where a backslash joins lines.
    pub starts_line: bool,
}

/// The longer ones first. `==>` is CBMC's.
const LONG_PUNCTUATORS: [&str; 25] = [
    "==>", "<<=", ">>=", "...", "==", "!=", "<=", ">=", "&&", "||", "<<", ">>", "->", "++", "--", "+=", "-=", "*=",
    "/=", "%=", "&=", "|=", "^=", "##", "::",
];

pub fn lex(source: &[u8]) -> impl Iterator<Item = Lexeme> {
    let (mut at, mut line, mut line_start, mut starts_line) = (0, 1, 0, true);
    std::iter::from_fn(move || {
        while at < source.len() {
            let (length, kind) = next_piece(&source[at..]);
            let (bytes, column) = (at..at + length, (at - line_start + 1) as u32);
            let lexeme = kind.map(|kind| Lexeme { kind, bytes: bytes.clone(), line, column, starts_line });
            starts_line = kind.is_none() && (starts_line || matches!(source[at], b'\n' | b'\r'));
            for end in bytes.filter(|end| ends_line(&source[*end..])) {
                (line, line_start) = (line + 1, end + 1);
            }
            at += length;
            if lexeme.is_some() {
                return lexeme;
            }
        }
        None
    })
}

fn ends_line(rest: &[u8]) -> bool {
    rest[0] == b'\n' || rest[0] == b'\r' && rest.get(1) != Some(&b'\n')
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

/// The length of what comes first, and its kind if it is a token.
fn next_piece(rest: &[u8]) -> (usize, Option<Kind>) {
    match rest {
        [b'\\', b'\r', b'\n', ..] => (3, None),
        [b'\\', b'\n' | b'\r', ..] => (2, None),
        [first, ..] if first.is_ascii_whitespace() => (1, None),
        [b'/', b'/', ..] => (logical_line(rest), None),
        [b'/', b'*', inside @ ..] => (find(inside, b"*/").map_or(rest.len(), |at| at + 4), None),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (number(rest), Some(Kind::Number)),
        _ => match (word(rest), rest) {
            (length, _) if let Some(literal) = literal(rest, length) => (literal, Some(Kind::Literal)),
            (0, _) => {
                let long = LONG_PUNCTUATORS.iter().find(|it| rest.starts_with(it.as_bytes()));
                (long.map_or(1, |it| it.len()), Some(Kind::Punctuator))
            }
            (length, _) => (length, Some(Kind::Word)),
        },
    }
}

fn word(rest: &[u8]) -> usize {
    let is_inside = |at: usize| is_in_word(rest[at]) || matches!(rest[at..], [b'\\', b'u' | b'U', ..]);
    (0..rest.len()).find(|at| !is_inside(*at)).unwrap_or(rest.len())
}

fn number(rest: &[u8]) -> usize {
    let is_inside = |at: usize| match rest[at - 1..] {
        [b'e' | b'E' | b'p' | b'P', b'+' | b'-', ..] | [_, b'.', ..] => true,
        [_, b'\'', next, ..] => next.is_ascii_alphanumeric(),
        _ => is_in_word(rest[at]),
    };
    (1..rest.len()).find(|at| !is_inside(*at)).unwrap_or(rest.len())
}

/// `None` for a lone apostrophe too, which can stand in text that the preprocessor skips.
fn literal(rest: &[u8], prefix: usize) -> Option<usize> {
    let (&quote @ (b'"' | b'\''), inside) = rest[prefix..].split_first()? else { return None };
    match &rest[..prefix] {
        b"R" | b"LR" | b"uR" | b"UR" | b"u8R" if quote == b'"' => {
            let close = [b")", &inside[..find(inside, b"(")?], b"\""].concat();
            Some(prefix + 1 + find(inside, &close)? + close.len())
        }
        b"" | b"L" | b"u" | b"U" | b"u8" => {
            let mut at = 0;
            loop {
                at += match inside.get(at..)? {
                    [first, ..] if *first == quote => return Some(prefix + at + 2),
                    [b'\\', b'\r', b'\n', ..] => 3,
                    [b'\\', ..] => 2,
                    [] | [b'\n' | b'\r', ..] => return None,
                    _ => 1,
                };
            }
        }
        _ => None,
    }
}

/// The length up to the first end of a line that no backslash continues.
fn logical_line(rest: &[u8]) -> usize {
    let ends = |at: &usize| {
        matches!(rest[*at], b'\n' | b'\r') && !rest[..*at].ends_with(b"\\") && !rest[..*at].ends_with(b"\\\r")
    };
    (0..rest.len()).find(ends).unwrap_or(rest.len())
}

fn find(text: &[u8], wanted: &[u8]) -> Option<usize> {
    text.windows(wanted.len()).position(|window| window == wanted)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_literals_and_comments_are_whole() {
        let source = "x>.5e+1f?L\"a\\\"\"/* \" */:größe==>'\\''// b\\\nc\nR\"-(\")-\" 1'000 don't";
        let texts = Vec::from_iter(lex(source.as_bytes()).map(|it| &source[it.bytes]));
        assert_eq!(texts.join(" "), "x > .5e+1f ? L\"a\\\"\" : größe ==> '\\'' R\"-(\")-\" 1'000 don ' t");
    }

    #[test]
    fn every_kind_of_line_ending_counts_once() {
        let places = Vec::from_iter(lex(b"a\r\n b\rc \\\n d\n/*\n*/ e").map(|it| (it.line, it.column, it.starts_line)));
        assert_eq!(places, [(1, 1, true), (2, 2, true), (3, 1, true), (4, 2, false), (6, 4, true)]);
    }
}
