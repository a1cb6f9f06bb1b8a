//! A run's choices as a fuzzer's harness sees them: buffers of bytes, and numbers, some of which are their lengths.

use ipsmp_ir::{ExternalRole, InputId, InputKind, InputSite, Meaning, Program};
use rustc_hash::FxHashMap;

use super::drawn::Drawn;
use crate::memory::Turn;

/// In bytes. A larger buffer is not kept whole.
pub const LONGEST_BUFFER: usize = 1 << 16;
const MOST_BUFFERS: usize = 16;
const MOST_NUMBERS: usize = 256;

/// Each in the order in which a run asks for it.
#[derive(Clone, Debug, Default)]
pub struct Buffers {
    pub contents: Vec<Vec<u8>>,
    pub numbers: Vec<Number>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Plain(i128),
    /// Of the buffer with this index.
    Length(usize),
}

/// A part of [`Buffers`] that one choice has read.
#[derive(Clone, Copy)]
pub enum Cell {
    Number(usize),
    Bytes { buffer: usize, start: usize, size: usize },
}

impl Buffers {
    pub fn set(&mut self, cell: Cell, value: i128) {
        match cell {
            Cell::Number(index) => self.numbers[index] = Number::Plain(value),
            Cell::Bytes { buffer, start, size } => {
                self.contents[buffer][start..start + size].copy_from_slice(&value.to_le_bytes()[..size])
            }
        }
    }
}

/// Whether the site gives bytes that the program asks for as an input.
pub fn is_buffer(program: &Program, site: &InputSite) -> bool {
    match site.kind {
        InputKind::Written { function, .. } => program.externals[function].role == ExternalRole::Nondet,
        InputKind::Pointee { stride, .. } => stride == 1,
        _ => false,
    }
}

/// Follows [`Buffers`], and notes what the run really asks for.
#[derive(Default)]
pub(super) struct Feeder {
    /// With the length that it has in this run.
    opened: FxHashMap<Turn, (usize, usize)>,
    numbers: Vec<Number>,
    /// Where the run's log has each of those.
    logged_at: Vec<usize>,
    /// Whether the latest number is yet to be noted.
    is_asked: bool,
}

impl Feeder {
    pub fn number(&mut self, given: &Buffers, site: &InputSite) -> Option<i128> {
        self.is_asked = site.meaning == Meaning::Nothing
            && self.numbers.len() < MOST_NUMBERS
            && matches!(site.kind, InputKind::Result(_) | InputKind::Parameter { .. } | InputKind::Pointee { .. });
        Some(match *given.numbers.get(self.numbers.len()).filter(|_| self.is_asked)? {
            Number::Plain(value) => value,
            Number::Length(buffer) => given.contents.get(buffer).map_or(0, Vec::len) as i128,
        })
    }

    /// What the site that asked last has got.
    pub fn note_number(&mut self, value: i128, logged_at: usize) {
        if std::mem::take(&mut self.is_asked) {
            self.numbers.push(Number::Plain(value));
            self.logged_at.push(logged_at);
        }
    }

    /// Where the choice at this place of the log came from, unless that is a length or lies outside the buffers.
    pub fn cell_of(&self, logged_at: usize, drawn: &Drawn) -> Option<Cell> {
        let Some((turn, offset)) = drawn.place else {
            let index = self.logged_at.binary_search(&logged_at).ok()?;
            return matches!(self.numbers[index], Number::Plain(_)).then_some(Cell::Number(index));
        };
        let &(buffer, length) = self.opened.get(&(drawn.site, turn))?;
        let (start, size) = (usize::try_from(offset).ok()?, drawn.scalar.width as usize / 8);
        (start + size <= length).then_some(Cell::Bytes { buffer, start, size })
    }

    /// The latest number that is its size is taken for its length. That of a string leaves out the terminator.
    pub fn open(&mut self, turn: (InputId, u32), site: &InputSite, size: u64) {
        let (index, size) = (self.opened.len(), size.min(LONGEST_BUFFER as u64) as usize);
        if index == MOST_BUFFERS || !matches!(site.kind, InputKind::Written { .. } | InputKind::Pointee { .. }) {
            return;
        }
        let measure =
            |length: usize| Some((self.numbers.iter().rposition(|it| *it == Number::Plain(length as i128))?, length));
        let found = measure(size).or_else(|| measure(size.checked_sub(1)?));
        found.into_iter().for_each(|(place, _)| self.numbers[place] = Number::Length(index));
        self.opened.insert(turn, (index, found.map_or(size, |it| it.1)));
    }

    pub fn contents<'b>(&self, given: &'b Buffers, turn: Turn) -> Option<&'b [u8]> {
        Some(given.contents.get(self.opened.get(&turn)?.0).map_or(&[], |it| it))
    }

    /// Those that make the same run, and hold just what it has asked for.
    pub fn completed(&self, given: &Buffers) -> Buffers {
        let mut contents = given.contents.clone();
        contents.resize(self.opened.len(), Vec::new());
        self.opened.values().for_each(|&(index, length)| contents[index].resize(length, 0));
        Buffers { contents, numbers: self.numbers.clone() }
    }
}
