//! The lines of the user's files, read when a report first needs them.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use ipsmp_c::lexer::{Lexeme, lex};
use ipsmp_c::text::{decoded, without_mark};

use crate::outcome::Position;

/// Files by the names that positions give them.
pub(crate) struct Sources<'a> {
    paths: &'a BTreeMap<String, PathBuf>,
    read: RefCell<BTreeMap<String, Option<Rc<SourceText>>>>,
}

impl<'a> Sources<'a> {
    /// A name that `paths` lacks is taken as a path.
    pub fn new(paths: &'a BTreeMap<String, PathBuf>) -> Self {
        Self { paths, read: RefCell::default() }
    }

    /// With files that are on no disk.
    pub fn of(paths: &'a BTreeMap<String, PathBuf>, texts: &[(String, String)]) -> Self {
        let read = texts.iter().map(|(name, text)| (name.clone(), Some(Rc::new(SourceText::new(text.as_bytes())))));
        Self { paths, read: RefCell::new(read.collect()) }
    }

    pub fn path<'b>(&'b self, name: &'b str) -> &'b Path {
        self.paths.get(name).map_or(Path::new(name), PathBuf::as_path)
    }

    pub fn file(&self, name: &str) -> Option<Rc<SourceText>> {
        let mut read = self.read.borrow_mut();
        read.entry(name.to_owned()).or_insert_with(|| SourceText::read(self.path(name)).map(Rc::new)).clone()
    }

    pub fn line(&self, position: &Position) -> Option<Line> {
        self.file(&position.file)?.line(position.line, position.column)
    }
}

pub(crate) struct SourceText {
    lines: Vec<Vec<u8>>,
    lexemes: OnceCell<Vec<Lexeme>>,
}

/// A decoded line, with a place in it.
#[derive(Debug, PartialEq)]
pub(crate) struct Line {
    pub text: String,
    /// The index in `text` of the column, if that is known and on the line.
    pub offset: Option<usize>,
}

impl SourceText {
    fn read(path: &Path) -> Option<Self> {
        // Reading a pipe a second time would block.
        let bytes = without_mark(&path.is_file().then(|| fs::read(path).ok())??).into_owned();
        (!bytes.contains(&0)).then(|| Self::new(&bytes))
    }

    /// Splits as clang does: at LF, CRLF and a lone CR.
    pub fn new(bytes: &[u8]) -> Self {
        let bytes = bytes.strip_suffix(b"\n").unwrap_or(bytes);
        let lines = bytes
            .split(|byte| *byte == b'\n')
            .flat_map(|line| line.strip_suffix(b"\r").unwrap_or(line).split(|byte| *byte == b'\r'));
        Self { lines: lines.map(<[u8]>::to_vec).collect(), lexemes: OnceCell::new() }
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.lines.iter().map(|line| decoded(line).into_owned())
    }

    pub fn lexemes(&self) -> &[Lexeme] {
        self.lexemes.get_or_init(|| lex(&self.lines.join(&b'\n')).collect())
    }

    /// The undecoded lines from this number on.
    pub fn bytes_from(&self, number: u32) -> &[Vec<u8>] {
        (number as usize).checked_sub(1).and_then(|index| self.lines.get(index..)).unwrap_or_default()
    }

    pub fn line(&self, number: u32, column: u32) -> Option<Line> {
        let bytes = self.bytes_from(number).first()?;
        let text = decoded(bytes).into_owned();
        let before = (column as usize).checked_sub(1).and_then(|index| bytes.get(..index));
        let offset = before.map(|before| decoded(before).len()).filter(|at| text.is_char_boundary(*at));
        Some(Line { text, offset })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_ending_ends_one_line() {
        let text = SourceText::new(b"\xef\xbb\xbfa\r\nb\rc\n\nd\n");
        assert_eq!(text.lines().collect::<Vec<_>>(), ["a", "b", "c", "", "d"]);
    }

    #[test]
    fn a_column_in_bytes_finds_its_character_after_bytes_that_are_none() {
        let line = SourceText::new(b"/*\xe9*/x").line(1, 6).unwrap();
        assert_eq!(line, Line { text: "/*\u{fffd}*/x".to_owned(), offset: Some(7) });
    }

    #[test]
    fn places_outside_the_text_are_absent() {
        let text = SourceText::new(b"ab");
        assert_eq!((text.line(0, 1), text.line(2, 1)), (None, None));
        assert_eq!(text.line(1, 9).unwrap().offset, None);
    }
}
