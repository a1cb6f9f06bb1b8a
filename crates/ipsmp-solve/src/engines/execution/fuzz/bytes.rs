//! Edits of a script's buffers and numbers.

use std::ops::Range;

use ipsmp_interp::random::{Buffers, LONGEST_BUFFER, Number, pick};

use super::editor::Editor;

impl Editor<'_> {
    /// `other` is of another script.
    pub fn edit_buffers(&mut self, buffers: &mut Buffers, other: Option<&Buffers>) {
        let plain =
            Vec::from_iter((0..buffers.numbers.len()).filter(|at| matches!(buffers.numbers[*at], Number::Plain(_))));
        if let Some(&place) = self.rng.choice(&plain).filter(|_| buffers.contents.is_empty() || self.rng.u32(..4) == 0)
        {
            return self.edit_number(&mut buffers.numbers[place]);
        }
        let Some(index) = self.rng.choice(0..buffers.contents.len()) else { return };
        let (bytes, has_length) = (&mut buffers.contents[index], buffers.numbers.contains(&Number::Length(index)));
        let (length, other) = (bytes.len(), other.and_then(|it| it.contents.get(index)));
        let (mut replaced, mut new) = self.change_of(bytes, other.map_or(&[], |it| it));
        // The fields of a block of fixed size stay in their places.
        if !has_length && self.rng.u32(..8) != 0 {
            new.resize(if new.is_empty() { replaced.len() } else { new.len() }, 0);
            replaced.end = length.min(replaced.start + new.len());
        }
        bytes.splice(replaced, new);
        bytes.truncate(LONGEST_BUFFER);
    }

    fn edit_number(&mut self, number: &mut Number) {
        let Number::Plain(value) = number else { return };
        *value = match self.rng.u32(..8) {
            0..2 => self.rng.i128(0..=16),
            2 => value.wrapping_add(pick(self.rng, &[1, -1, 2, 8])),
            3..5 if let Some((from, to)) = self.operands() => value.wrapping_add(i128::from(to) - i128::from(from)),
            _ => self.vocabulary.number(self.rng),
        };
    }

    /// Some bytes, and what is to take their place.
    fn change_of(&mut self, bytes: &[u8], other: &[u8]) -> (Range<usize>, Vec<u8>) {
        // A parser tends to stop near the end of a short input.
        let at = if self.rng.u32(..4) == 0 { bytes.len() } else { self.rng.usize(..=bytes.len()) };
        let new = match self.rng.u32(..24) {
            0..2 => return (self.part_of(bytes), Vec::new()),
            2 => return (at..bytes.len(), Vec::new()),
            3..5 if let Some(byte) = bytes.get(at) => {
                let changes = [byte ^ 1 << self.rng.u32(..8), byte.wrapping_add(1), byte.wrapping_sub(1)];
                return (at..at + 1, vec![pick(self.rng, &changes)]);
            }
            5..10 if let Some(change) = (0..8).find_map(|_| self.towards_target(bytes)) => return change,
            10 => bytes[self.part_of(bytes)].to_vec(),
            11 => other[self.part_of(other)].to_vec(),
            12 => other.to_vec(),
            13 if self.rng.u32(..4) == 0 => {
                let part = &bytes[self.part_of(bytes)];
                part[..part.len().min(4)].repeat(self.vocabulary.count(self.rng))
            }
            13 => vec![pick(self.rng, &[0, 0xff]); self.rng.usize(1..9)],
            14 => self.vocabulary.word(self.rng),
            15 => {
                let (number, size) = (self.vocabulary.number(self.rng), pick(self.rng, &[2, 4, 8]));
                encoded(number as i64, size, self.rng.bool())
            }
            16..19 if let Some((_, wanted)) = self.operands() => vec![wanted as u8],
            19..21 => vec![self.vocabulary.character(self.rng)],
            _ => vec![self.rng.u8(..)],
        };
        let overwritten = if self.rng.bool() { new.len() } else { 0 };
        (at..bytes.len().min(at + overwritten), new)
    }

    /// Where the bytes show one operand of a comparison, in any size and order, the other.
    fn towards_target(&mut self, bytes: &[u8]) -> Option<(Range<usize>, Vec<u8>)> {
        let (from, to) = self.operands()?;
        let fits = |size: &usize| *size == 8 || [from, to].iter().all(|it| (-1..=1).contains(&(it >> (8 * size - 1))));
        let (size, is_big_endian) = ([1, 2, 4, 8].into_iter().find(fits)?, self.rng.bool());
        let [from, to] = [from, to].map(|it| encoded(it, size, is_big_endian));
        let at = self.rng.choice(Vec::from_iter((0..bytes.len()).filter(|at| bytes[*at..].starts_with(&from))))?;
        Some((at..at + size, to))
    }

    /// Short ones are the likeliest.
    fn part_of(&mut self, bytes: &[u8]) -> Range<usize> {
        let (start, longest) = (self.rng.usize(..bytes.len().max(1)), pick(self.rng, &[1, 2, 8, bytes.len().max(1)]));
        start..bytes.len().min(start + self.rng.usize(1..=longest))
    }
}

fn encoded(number: i64, size: usize, is_big_endian: bool) -> Vec<u8> {
    if is_big_endian { number.to_be_bytes()[8 - size..].to_vec() } else { number.to_le_bytes()[..size].to_vec() }
}
