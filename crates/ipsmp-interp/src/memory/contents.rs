//! The bytes of one object.

use ipsmp_ir::InputId;
use ipsmp_ir::eval::integers::signed;
use rustc_hash::FxHashMap;

use crate::value::{Cause, Inexactness, ObjectId, Slot, Value};

/// Beside each byte lies a mark that says what the byte is, so a plain store overwrites anything
/// without looking. Both start as zeroes, which the operating system supplies on first touch.
#[derive(Clone, Debug, Default)]
pub struct Contents {
    /// The start of the object, or all of it. Empty for a large object until its first access.
    bytes: Vec<u8>,
    marks: Vec<u8>,
    /// The mark of a plain byte, eight times. Where that is not zero, zero marks an unchosen byte.
    plain: u64,
    /// The byte and the mark at offsets beyond `bytes`.
    far: FxHashMap<u64, (u8, u8)>,
    /// The provenance of each aligned pointer, by its offset divided by its size.
    origins: Vec<i64>,
    /// Any other value that bytes cannot hold, by the offset of its first byte.
    cells: FxHashMap<u64, Part>,
    /// What the unchosen bytes belong to.
    pub choice: Option<Turn>,
}

/// A site, and how often it had run before.
pub type Turn = (InputId, u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Byte {
    Plain(u8),
    /// Never written, and the environment has yet to say what it holds.
    Unchosen,
    Part(Part),
}

/// Byte `index` of a value of `size` bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub value: Value,
    pub size: u8,
    pub index: u8,
}

const ONES: u64 = u64::MAX / 255;
/// These two are added to the distance from the first byte.
const POINTER: u8 = 0x40;
const CELL: u8 = 0x80;
const POINTER_MARKS: u64 = ONES * POINTER as u64 + 0x0706_0504_0302_0100;

impl Contents {
    /// With a `choice` its bytes are unchosen, and otherwise zero.
    pub fn new(dense_size: usize, choice: Option<Turn>) -> Self {
        let plain = if choice.is_some() { ONES } else { 0 };
        let mut contents = Self { plain, choice, ..Self::default() };
        contents.make_dense(dense_size);
        contents
    }

    /// Only before the first access.
    pub fn make_dense(&mut self, size: usize) {
        (self.bytes, self.marks) = (vec![0; size], vec![0; size]);
    }

    pub fn dense_size(&self) -> usize {
        self.bytes.len()
    }

    /// About how many bytes a copy takes.
    pub fn weight(&self) -> usize {
        2 * self.bytes.len() + 8 * self.origins.len() + 24 * self.far.len() + 64 * self.cells.len()
    }

    /// The bits and the tag of a plain number or an aligned pointer.
    #[inline(always)]
    pub fn load_fast<const SIZE: usize>(&self, offset: usize, pointer_size: usize) -> Option<(i64, i64)> {
        let (bits, marks) = (word::<SIZE>(&self.bytes, offset)?, word::<SIZE>(&self.marks, offset)?);
        let spare = 64 - 8 * SIZE;
        let bits = (bits << spare) as i64 >> spare;
        if marks == self.plain >> spare {
            Some((bits, 0))
        } else if SIZE == pointer_size && marks == POINTER_MARKS << spare >> spare {
            Some((bits, *self.origins.get(offset / SIZE)?))
        } else {
            None
        }
    }

    #[inline(always)]
    pub fn store_fast<const SIZE: usize>(&mut self, offset: usize, value: &Slot, pointer_size: usize) -> Option<()> {
        let spare = 64 - 8 * SIZE;
        if value.low << spare >> spare != value.low {
            return None;
        }
        let marks = if value.tag == 0 {
            self.plain
        } else if value.tag > 0 && SIZE == pointer_size && offset.is_multiple_of(SIZE) {
            *self.origins.get_mut(offset / SIZE)? = value.tag;
            POINTER_MARKS
        } else {
            return None;
        };
        let range = offset..offset.wrapping_add(SIZE);
        self.bytes.get_mut(range.clone())?.copy_from_slice(&value.low.to_le_bytes()[..SIZE]);
        self.marks.get_mut(range)?.copy_from_slice(&marks.to_le_bytes()[..SIZE]);
        Some(())
    }

    /// The value that begins at `offset` and is still whole, with its size, unless it is plain bytes.
    pub fn whole_at(&self, offset: u64, pointer_size: u64) -> Option<(Value, u64)> {
        let first = self.raw(offset).1;
        let (value, size) = match first {
            POINTER => {
                let bytes = self.bytes.get(offset as usize..(offset + pointer_size) as usize)?;
                let object = ObjectId(self.origins[(offset / pointer_size) as usize] as u64);
                (Value::Pointer { object, offset: number_from(bytes) as i64 }, pointer_size)
            }
            CELL => {
                Some(self.cells[&offset]).filter(|part| part.index == 0).map(|part| (part.value, part.size.into()))?
            }
            _ => return None,
        };
        let is_in_one_piece = |index| self.raw(offset + index).1 == first + index as u8;
        let is_put_back =
            |index| self.byte(offset + index) == Byte::Part(Part { value, size: size as u8, index: index as u8 });
        ((1..size).all(is_in_one_piece) || first == CELL && (1..size).all(is_put_back)).then_some((value, size))
    }

    /// The whole aligned pointer that this byte belongs to.
    fn pointer_around(&self, offset: u64) -> Option<Part> {
        let index = self.raw(offset).1.checked_sub(POINTER).filter(|index| *index < 8)?;
        let start = offset - u64::from(index);
        let size = if self.raw(start + 4).1 == POINTER + 4 || index >= 4 { 8 } else { 4 };
        let is_whole = self.raw(start).1 == POINTER && self.bytes.len() / size == self.origins.len();
        let (value, _) = is_whole.then(|| self.whole_at(start, size as u64))??;
        Some(Part { value, size: size as u8, index })
    }

    /// Keeps a pointer there in the form in which its bytes survive when others of them are overwritten.
    pub fn loosen_pointer_at(&mut self, offset: u64) {
        if let Some(part) = self.pointer_around(offset) {
            self.set_cell(offset - u64::from(part.index), part.size.into(), Part { index: 0, ..part });
        }
    }

    pub fn set_part(&mut self, offset: u64, part: Part) {
        self.loosen_pointer_at(offset);
        self.set_cell(offset, 1, part);
    }

    pub fn byte(&self, offset: u64) -> Byte {
        match self.raw(offset) {
            (byte, mark) if mark == self.plain as u8 => Byte::Plain(byte),
            (_, 0) => Byte::Unchosen,
            (_, mark @ CELL..) => {
                let part = self.cells[&(offset - u64::from(mark - CELL))];
                Byte::Part(Part { index: part.index + (mark - CELL), ..part })
            }
            _ if let Some(part) = self.pointer_around(offset) => Byte::Part(part),
            _ => {
                let value = Value::Unknown(Inexactness { cause: Cause::PointerBits, origin: u32::MAX });
                Byte::Part(Part { value, size: 1, index: 0 })
            }
        }
    }

    pub fn set_byte(&mut self, offset: u64, byte: Byte) {
        match byte {
            Byte::Plain(byte) => self.set_raw(offset, byte, self.plain as u8),
            Byte::Unchosen => self.set_raw(offset, 0, 0),
            Byte::Part(part) => self.set_cell(offset, 1, part),
        }
    }

    pub fn store(&mut self, offset: u64, size: u64, value: Value, pointer_size: u64) {
        let fits = |number: i128| signed(number, 8 * size as u32) == number;
        let is_aligned =
            size == pointer_size && offset.is_multiple_of(size) && offset + size <= self.bytes.len() as u64;
        match value {
            Value::Number(number) if fits(number) => {
                for index in 0..size {
                    self.set_byte(offset + index, Byte::Plain((number >> (8 * index)) as u8));
                }
            }
            Value::Pointer { object, offset: bits } if is_aligned && fits(bits.into()) => {
                if self.origins.is_empty() {
                    self.origins = vec![0; self.bytes.len() / size as usize];
                }
                self.origins[(offset / size) as usize] = object.0 as i64;
                for index in 0..size {
                    self.set_raw(offset + index, (bits >> (8 * index)) as u8, POINTER + index as u8);
                }
            }
            _ => self.set_cell(offset, size, Part { value, size: size as u8, index: 0 }),
        }
    }

    /// The bytes of a range that holds nothing else.
    pub fn plain_range(&self, offset: u64, size: u64) -> Option<&[u8]> {
        let range = offset as usize..(offset + size) as usize;
        self.marks.get(range.clone())?.iter().all(|mark| *mark == self.plain as u8).then(|| &self.bytes[range])
    }

    /// Makes a range plain, for the caller to fill, if it lies in the dense part.
    pub fn overwrite(&mut self, offset: u64, size: u64) -> Option<&mut [u8]> {
        let range = offset as usize..(offset + size) as usize;
        self.marks.get_mut(range.clone())?.fill(self.plain as u8);
        Some(&mut self.bytes[range])
    }

    /// The offsets where values other than plain bytes may begin, in order.
    pub fn special_offsets(&self, pointer_size: u64) -> Vec<u64> {
        let pointers = (0..self.origins.len() as u64).map(|index| index * pointer_size);
        let mut offsets: Vec<u64> = pointers.filter(|offset| self.raw(*offset).1 == POINTER).collect();
        offsets.extend(self.cells.keys().filter(|offset| self.raw(**offset).1 == CELL));
        offsets.sort_unstable();
        offsets
    }

    /// Visits the values other than plain bytes, in any order. A part of a pointer is an unknown value.
    pub fn for_each_special(&self, pointer_size: u64, mut visit: impl FnMut(Value)) {
        let visit_slowly = |offset: u64, visit: &mut dyn FnMut(Value)| match (
            self.whole_at(offset, pointer_size),
            self.byte(offset),
        ) {
            (Some((value, _)), _) | (None, Byte::Part(Part { value, .. })) => visit(value),
            (None, Byte::Plain(_) | Byte::Unchosen) => {}
        };
        let size = pointer_size as usize;
        for (index, _) in self.origins.iter().enumerate().filter(|(_, origin)| **origin != 0) {
            let offset = index * size;
            match if size == 4 { self.load_fast::<4>(offset, size) } else { self.load_fast::<8>(offset, size) } {
                Some((_, 0)) => {}
                Some((bits, tag)) => visit(Value::Pointer { object: ObjectId(tag as u64), offset: bits }),
                None => visit_slowly(offset as u64, &mut visit),
            }
        }
        for offset in self.cells.keys() {
            visit_slowly(*offset, &mut visit);
        }
    }

    /// Appends the bytes and marks, and gives the values that complete them. `None` if it is sparse.
    pub fn serialise(&self, pointer_size: u64, output: &mut Vec<u8>) -> Option<Vec<Part>> {
        output.push(self.plain as u8);
        output.extend(self.bytes.len().to_le_bytes());
        output.extend(&self.bytes);
        output.extend(&self.marks);
        let previous = std::iter::once(&0).chain(&self.marks);
        let parts = (0..).zip(self.marks.iter().zip(previous)).filter_map(|(offset, (&mark, &previous))| match mark {
            POINTER => {
                let object = ObjectId(self.origins[(offset / pointer_size) as usize] as u64);
                Some(Part { value: Value::Pointer { object, offset: 0 }, size: 0, index: 0 })
            }
            CELL.. if mark == CELL || previous != mark - 1 => Some(self.cells[&(offset - u64::from(mark - CELL))]),
            _ => None,
        });
        self.far.is_empty().then(|| parts.collect())
    }

    fn set_cell(&mut self, offset: u64, size: u64, part: Part) {
        // Bytes further on that still belong to the cell that began here need cells of their own.
        let old_size = self.cells.get(&offset).map_or(0, |old| u64::from(old.size - old.index));
        for index in size..old_size {
            if self.raw(offset + index).1 == CELL + index as u8 {
                self.set_byte(offset + index, self.byte(offset + index));
            }
        }
        self.cells.insert(offset, part);
        for index in 0..size {
            self.set_raw(offset + index, 0, CELL + index as u8);
        }
    }

    fn raw(&self, offset: u64) -> (u8, u8) {
        match self.bytes.get(offset as usize) {
            Some(byte) => (*byte, self.marks[offset as usize]),
            None => self.far.get(&offset).copied().unwrap_or_default(),
        }
    }

    fn set_raw(&mut self, offset: u64, byte: u8, mark: u8) {
        match self.bytes.get_mut(offset as usize) {
            Some(place) => (*place, self.marks[offset as usize]) = (byte, mark),
            None => drop(self.far.insert(offset, (byte, mark))),
        }
    }
}

/// Little-endian and signed.
pub fn number_from(bytes: &[u8]) -> i128 {
    signed(bytes.iter().rev().fold(0, |number, byte| number << 8 | i128::from(*byte)), 8 * bytes.len() as u32)
}

#[inline(always)]
fn word<const SIZE: usize>(bytes: &[u8], offset: usize) -> Option<u64> {
    let mut word = [0; 8];
    word[..SIZE].copy_from_slice(bytes.get(offset..offset.wrapping_add(SIZE))?);
    Some(u64::from_le_bytes(word))
}
