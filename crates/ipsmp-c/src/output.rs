//! Text that mixes new C with tokens of the old, which keep their files, lines and columns wherever they are put.

use std::io::Write;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::tokens::{Pragma, Tokens};

/// Stands on both sides of a range of tokens.
const ESCAPE: char = '\u{1}';
/// For so many lines, empty ones are shorter than a marker.
const MOST_EMPTY_LINES: u32 = 4;

/// Stands for these tokens. If there are none, it puts what follows at the place of the token where they would start.
pub fn copy(tokens: Range<usize>) -> String {
    format!("{ESCAPE}{} {}{ESCAPE}", tokens.start, tokens.end)
}

pub fn at(token: usize) -> String {
    copy(token..token)
}

pub struct Output<'t> {
    tokens: &'t Tokens<'t>,
    /// What to write in place of single tokens.
    replacements: &'t FxHashMap<usize, String>,
    /// Those that are still to be written, by the token that follows them.
    pragmas: FxHashMap<usize, Vec<&'t Pragma<'t>>>,
    pub text: Vec<u8>,
    /// Each token that was written, with its column here.
    pub columns: Vec<(usize, u32)>,
    /// The file and the line that the text has reached.
    place: Option<(usize, u32)>,
    line_start: usize,
    /// The token that the text ends in.
    last: Option<usize>,
}

impl<'t> Output<'t> {
    pub fn new(
        tokens: &'t Tokens<'t>,
        replacements: &'t FxHashMap<usize, String>,
        keeps: impl Fn(&Pragma) -> bool,
    ) -> Self {
        let mut pragmas = FxHashMap::<_, Vec<_>>::default();
        for pragma in tokens.pragmas.iter().filter(|pragma| keeps(pragma)) {
            pragmas.entry(pragma.next).or_default().push(pragma);
        }
        Self {
            tokens,
            replacements,
            pragmas,
            text: Vec::new(),
            columns: Vec::new(),
            place: None,
            line_start: 0,
            last: None,
        }
    }

    pub fn write(&mut self, mixed: &str) {
        for (number, piece) in mixed.split(ESCAPE).enumerate() {
            if number % 2 == 0 {
                self.text.extend(piece.as_bytes());
                self.last = self.last.filter(|_| piece.is_empty());
                continue;
            }
            let range = piece.split_once(' ').and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
            let range: Range<usize> = range.expect("`copy` wrote it");
            if range.is_empty() && range.start < self.tokens.list.len() {
                self.last = None;
                self.move_to(range.start);
            }
            for index in range {
                self.write_token(index);
            }
        }
    }

    /// Those that no token follows, or whose token was left out.
    pub fn write_last_pragmas(&mut self) {
        self.write_pragmas(self.tokens.list.len());
    }

    fn write_pragmas(&mut self, next: usize) {
        for pragma in self.pragmas.remove(&next).unwrap_or_default() {
            self.text.push(b'\n');
            self.text.extend(&self.tokens.source[pragma.bytes.clone()]);
            self.text.push(b'\n');
            self.place = None;
        }
    }

    fn write_token(&mut self, index: usize) {
        self.write_pragmas(index);
        self.move_to(index);
        self.columns.push((index, self.column()));
        let own = &self.tokens.source[self.tokens.list[index].bytes.clone()];
        let replacement = self.replacements.get(&index);
        self.text.extend(replacement.map_or(own, String::as_bytes));
        // A raw string may span lines.
        self.place = self.place.filter(|_| !own.contains(&b'\n'));
        self.last = Some(index).filter(|_| replacement.is_none());
    }

    fn column(&self) -> u32 {
        (self.text.len() - self.line_start) as u32 + 1
    }

    fn move_to(&mut self, index: usize) {
        let (token, list) = (&self.tokens.list[index], &self.tokens.list);
        let may_touch = self.last.is_some_and(|last| last + 1 == index && list[last].bytes.end == token.bytes.start);
        let free = self.column() + u32::from(!may_touch && self.column() > 1);
        let mut column = token.true_column.unwrap_or(free);
        if self.place != Some((token.file, token.line)) || column < free {
            self.start_line(token.file, token.line);
            column = token.true_column.unwrap_or(1);
        }
        self.text.resize(self.line_start + column as usize - 1, b' ');
    }

    fn start_line(&mut self, file: usize, line: u32) {
        match self.place.filter(|place| place.0 == file) {
            Some((_, now)) if now < line && line - now <= MOST_EMPTY_LINES => {
                self.text.extend(std::iter::repeat_n(b'\n', (line - now) as usize));
            }
            Some(_) => _ = writeln!(self.text, "\n# {line}"),
            None => {
                let named = self.tokens.files[file];
                _ = write!(self.text, "\n# {line} ");
                self.text.extend(named.quoted);
                self.text.extend(if named.is_system { &b" 3\n"[..] } else { b"\n" });
            }
        }
        (self.place, self.line_start) = (Some((file, line)), self.text.len());
    }
}
