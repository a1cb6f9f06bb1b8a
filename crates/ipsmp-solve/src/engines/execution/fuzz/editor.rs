//! Edits of a script's arguments and text.

use std::ops::Range;

use fastrand::Rng;
use ipsmp_interp::random::{END_OF_FILE, Operands, pick};

use super::words::Vocabulary;

/// In bytes.
const LONGEST_TEXT: usize = 1 << 13;
const MOST_ARGUMENTS: usize = 300;

pub(super) struct Editor<'a> {
    pub vocabulary: &'a Vocabulary,
    /// Comparisons that have only ever gone one way.
    pub targets: &'a [Operands],
    pub rng: &'a mut Rng,
}

impl Editor<'_> {
    pub fn edit_arguments(&mut self, arguments: &mut Vec<Vec<u8>>) {
        let index = self.rng.usize(..=arguments.len());
        match self.rng.u32(..12) {
            0..2 if index < arguments.len() => drop(arguments.remove(index)),
            2 if index < arguments.len() => {
                let copies = vec![arguments[index].clone(); self.vocabulary.count(self.rng)];
                arguments.splice(index..index, copies);
            }
            3 => arguments.insert(index, Vec::new()),
            _ => arguments.insert(index, self.vocabulary.word(self.rng)),
        }
        arguments.truncate(MOST_ARGUMENTS);
    }

    pub fn edit_lines(&mut self, text: &mut Vec<u8>) {
        let line = self.stretch(text, |byte| byte == b'\n');
        let line = line.start..text.len().min(line.end + 1);
        match self.rng.u32(..16) {
            0..3 => text.extend(self.vocabulary.line(self.rng)),
            3 => drop(text.splice(line.start..line.start, self.vocabulary.line(self.rng))),
            4 => drop(text.drain(line)),
            5 => text.extend_from_within(line),
            6 => {
                let copies = self.varied_copies(&text[line.clone()]);
                text.splice(line.end..line.end, copies);
            }
            7 if self.rng.u32(..4) == 0 => text.insert(line.end, END_OF_FILE),
            _ => self.edit(text),
        }
        text.truncate(LONGEST_TEXT);
    }

    /// In half the cases one word is numbered, since a table grows only by new keys.
    fn varied_copies(&mut self, line: &[u8]) -> Vec<u8> {
        let (word, is_varied) = (self.stretch(line, |byte| byte.is_ascii_whitespace()), self.rng.bool());
        let copy = |index: usize| match is_varied {
            true => [&line[..word.start], index.to_string().as_bytes(), &line[word.end..]].concat(),
            false => line.to_vec(),
        };
        (0..self.vocabulary.count(self.rng).min(LONGEST_TEXT / line.len().max(1))).flat_map(copy).collect()
    }

    pub fn edit(&mut self, text: &mut Vec<u8>) {
        let (at, word) = (self.rng.usize(..=text.len()), self.stretch(text, |byte| byte.is_ascii_whitespace()));
        let few = at..text.len().min(at + self.rng.usize(1..5));
        let (replaced, new) = match self.rng.u32(..16) {
            0..4 => (word, self.vocabulary.word(self.rng)),
            4 => (at..at, self.vocabulary.word(self.rng)),
            5 => (word.end..word.end, [vec![b' '], self.vocabulary.word(self.rng)].concat()),
            6..8 => (at..text.len().min(at + usize::from(self.rng.bool())), vec![self.vocabulary.character(self.rng)]),
            8 => (pick(self.rng, &[few.start..few.end, at..text.len()].each_ref()).clone(), Vec::new()),
            9 => (at..at, text[few].repeat(self.vocabulary.count(self.rng))),
            10 => (at..at, text[few].to_vec()),
            _ => self.aimed(text).unwrap_or((at..at, vec![self.vocabulary.character(self.rng)])),
        };
        text.splice(replaced, new);
        text.truncate(LONGEST_TEXT);
    }

    /// One operand of a target, and a value for it that may change the outcome.
    pub fn operands(&mut self) -> Option<Operands> {
        let (left, right) = *self.rng.choice(self.targets)?;
        let (from, to) = if self.rng.u32(..3) != 0 { (left, right) } else { (right, left) };
        Some((from, to.wrapping_add(pick(self.rng, &[0, 0, 0, 1, -1]))))
    }

    /// Where the text shows one operand of a comparison, as a number or a character, the other.
    fn aimed(&mut self, text: &[u8]) -> Option<(Range<usize>, Vec<u8>)> {
        let (from, to) = self.operands()?;
        let forms = [[from, to].map(|it| it.to_string().into_bytes()), [from, to].map(|it| vec![it as u8])];
        let [from, to] = forms.into_iter().find(|it| text.windows(it[0].len()).any(|part| part == it[0]))?;
        let places = Vec::from_iter((0..text.len()).filter(|at| text[*at..].starts_with(&from)));
        let at = pick(self.rng, &places);
        Some((at..at + from.len(), to))
    }

    /// Any, between two separators.
    fn stretch(&mut self, text: &[u8], separates: impl Fn(u8) -> bool) -> Range<usize> {
        let at = self.rng.usize(..text.len().max(1));
        let start = text[..at].iter().rposition(|it| separates(*it)).map_or(0, |it| it + 1);
        start..text[at..].iter().position(|it| separates(*it)).map_or(text.len(), |it| at + it)
    }
}
