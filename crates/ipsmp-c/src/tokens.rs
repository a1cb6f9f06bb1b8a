//! The tokens of preprocessed C, each with the place that the line markers give it.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::lexer::{Kind, Lexeme, lex};

pub struct Tokens<'t> {
    pub(crate) source: &'t [u8],
    pub(crate) list: Vec<Token<'t>>,
    pub(crate) files: Vec<File<'t>>,
    pub(crate) pragmas: Vec<Pragma<'t>>,
}

#[derive(Clone)]
pub(crate) struct Token<'t> {
    pub kind: Kind,
    /// A literal that is not UTF-8 has none.
    pub text: &'t str,
    pub bytes: Range<usize>,
    pub file: usize,
    pub line: u32,
    /// In the preprocessed text.
    pub column: u32,
    /// In the file itself. Not known inside the expansion of a macro.
    pub true_column: Option<u32>,
    /// For a bracket, the index of the other one. Otherwise its own.
    pub partner: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct File<'t> {
    /// As a string literal.
    pub quoted: &'t [u8],
    pub is_system: bool,
}

pub(crate) struct Pragma<'t> {
    /// The index of the token that follows it.
    pub next: usize,
    pub bytes: Range<usize>,
    /// Those after `#pragma`, and without quotes.
    pub words: Vec<&'t str>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub file: PathBuf,
    pub line: u32,
    pub column: u32,
}

impl<'t> Tokens<'t> {
    pub fn of(source: &'t [u8]) -> Self {
        let mut tokens = Self { source, list: Vec::new(), files: vec![File::default()], pragmas: Vec::new() };
        let text = |lexeme: &Lexeme| str::from_utf8(&source[lexeme.bytes.clone()]).unwrap_or("\"\"");
        let (mut lexemes, mut known_files) = (lex(source).peekable(), FxHashMap::default());
        // What the lines of the text lack of those of the file.
        let (mut file, mut shift, mut open) = (0, 0u32, Vec::new());
        while let Some(lexeme) = lexemes.next() {
            let (own, index) = (text(&lexeme), tokens.list.len());
            if lexeme.starts_line && own == "#" {
                let rest = Vec::from_iter(std::iter::from_fn(|| lexemes.next_if(|next| !next.starts_line)));
                match &rest[..] {
                    [number, name, flags @ ..] if let Ok(number) = text(number).parse::<u32>() => {
                        let is_system = flags.iter().any(|flag| text(flag) == "3");
                        let named = File { quoted: &source[name.bytes.clone()], is_system };
                        file = *known_files.entry(named).or_insert_with(|| {
                            tokens.files.push(named);
                            tokens.files.len() - 1
                        });
                        shift = number.wrapping_sub(lexeme.line + 1);
                    }
                    [keyword, words @ ..] if text(keyword) == "pragma" => tokens.pragmas.push(Pragma {
                        next: index,
                        bytes: lexeme.bytes.start..words.last().unwrap_or(keyword).bytes.end,
                        words: words.iter().map(|word| text(word).trim_matches('"')).collect(),
                    }),
                    _ => {}
                }
                continue;
            }
            let Lexeme { kind, bytes, line, column, .. } = lexeme;
            let line = line.wrapping_add(shift);
            let mut token = Token { kind, text: own, bytes, file, line, column, true_column: None, partner: index };
            match own {
                "(" | "[" | "{" => open.push(index),
                ")" | "]" | "}" if let Some(opening) = open.pop() => {
                    (token.partner, tokens.list[opening].partner) = (opening, index);
                }
                // The preprocessor parts the two halves of an implication that a macro hands on.
                ">" if let Some(last) = tokens.list.last_mut().filter(|last| last.text == "==") => {
                    (last.text, last.bytes.end) = ("==>", token.bytes.end);
                    continue;
                }
                _ => {}
            }
            tokens.list.push(token);
        }
        tokens
    }

    pub fn all(&self) -> Range<usize> {
        0..self.list.len()
    }

    /// Empty beyond both ends.
    pub fn at(&self, index: usize) -> &'t str {
        self.list.get(index).map_or("", |token| token.text)
    }

    pub fn is_word(&self, index: usize) -> bool {
        self.list.get(index).is_some_and(|token| token.kind == Kind::Word)
    }

    /// The index after a token, and after all that it encloses.
    pub(crate) fn after(&self, index: usize) -> usize {
        self.list.get(index).map_or(index, |token| token.partner.max(index)) + 1
    }

    /// What an opening bracket encloses.
    pub(crate) fn inside(&self, open: usize) -> Range<usize> {
        open + 1..(self.after(open) - 1).max(open + 1)
    }

    /// The indices in a range that no brackets in it enclose. Of each pair, only the opening one counts.
    pub(crate) fn outermost(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(range.start), |index| Some(self.after(*index)))
            .take_while(move |index| *index < range.end)
    }

    /// The parts between the separators that no brackets enclose, empty ones too.
    pub(crate) fn split_all(&self, range: Range<usize>, separator: &str) -> Vec<Range<usize>> {
        let (mut parts, mut start) = (Vec::new(), range.start);
        for end in self.outermost(range.clone()).filter(|it| self.at(*it) == separator).chain([range.end]) {
            parts.push(start..end);
            start = end + 1;
        }
        parts
    }

    pub(crate) fn split(&self, range: Range<usize>, separator: &str) -> Vec<Range<usize>> {
        self.split_all(range, separator).into_iter().filter(|part| !part.is_empty()).collect()
    }

    pub(crate) fn mentions(&self, mut range: Range<usize>, test: impl Fn(&str) -> bool) -> bool {
        range.any(|index| test(self.at(index)))
    }

    pub(crate) fn is_system(&self, index: usize) -> bool {
        self.list.get(index).is_some_and(|token| self.files[token.file].is_system)
    }

    /// On one line, with a blank wherever the text has white space.
    pub fn spelling(&self, range: Range<usize>) -> String {
        let mut text = String::new();
        for index in range.clone() {
            if index > range.start && self.list[index - 1].bytes.end < self.list[index].bytes.start {
                text.push(' ');
            }
            text += self.at(index);
        }
        text
    }

    /// The names that stand before an opening parenthesis, and never after what may be a type.
    pub fn only_called(&self) -> BTreeSet<&'t str> {
        let (mut called, mut declared) = (BTreeSet::new(), BTreeSet::new());
        for index in self.all().filter(|index| self.is_word(*index) && self.at(index + 1) == "(") {
            let before = index.wrapping_sub(1);
            if self.is_word(before) && !["return", "else", "do", "throw"].contains(&self.at(before)) {
                declared.insert(self.at(index));
            } else {
                called.insert(self.at(index));
            }
        }
        &called - &declared
    }

    /// Of the first bracket inside so many others.
    pub fn first_deeper_than(&self, most: usize) -> Option<Place> {
        let mut depth = 0usize;
        let is_too_deep = |index: &usize| {
            match self.at(*index) {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth = depth.saturating_sub(1),
                _ => {}
            }
            depth > most
        };
        self.all().find(is_too_deep).map(|index| self.place(index))
    }

    /// Those with a floating literal that may not fit every integer type.
    pub fn lines_with_floats_beyond_char(&self) -> Vec<u32> {
        let fits = |index: usize| {
            let value = self.at(index).trim_end_matches(['f', 'F', 'l', 'L']).parse::<f64>();
            value.is_ok_and(|value| value < 1.0 || value < 128.0 && self.at(index.wrapping_sub(1)) != "-")
        };
        let is_float =
            |index: usize| self.list[index].kind == Kind::Number && self.at(index).contains(['.', 'e', 'E', 'p', 'P']);
        self.all().filter(|index| is_float(*index) && !fits(*index)).map(|index| self.list[index].line).collect()
    }

    pub fn place(&self, index: usize) -> Place {
        let token = &self.list[index.min(self.list.len() - 1)];
        Place {
            file: self.files[token.file].path(),
            line: token.line,
            column: token.true_column.unwrap_or(token.column),
        }
    }
}

impl File<'_> {
    /// clang writes a byte that it cannot print as three octal digits.
    pub fn path(&self) -> PathBuf {
        let (mut rest, mut name) =
            (self.quoted.get(1..self.quoted.len().saturating_sub(1)).unwrap_or_default(), Vec::new());
        while let Some(&first) = rest.first() {
            let (byte, length) = match *rest {
                [b'\\', high @ b'0'..=b'3', middle @ b'0'..=b'7', low @ b'0'..=b'7', ..] => {
                    ((high - b'0') << 6 | (middle - b'0') << 3 | (low - b'0'), 4)
                }
                [b'\\', b't', ..] => (b'\t', 2),
                [b'\\', b'n', ..] => (b'\n', 2),
                [b'\\', other, ..] => (other, 2),
                _ => (first, 1),
            };
            name.push(byte);
            rest = &rest[length..];
        }
        OsStr::from_bytes(&name).into()
    }
}
