//! Checked reads and writes.

use ipsmp_ir::{InputId, MemoryFault, NULL_PAGE};

use super::contents::{Contents, number_from};
use super::{Byte, Memory, Part, Turn};
use crate::stop::Stop;
use crate::value::{Address, Cause, Inexactness, ObjectId, Value};

/// Chooses the contents of memory that the program reads without having written it.
pub trait Environment {
    /// One execution of `site` leaves an object to the environment, which says which turn of the site it is.
    /// For a havoc, `pointer` is the offset that its address points at.
    fn open(&mut self, site: InputId, pointer: u64) -> u32;

    /// The object that was just opened has so many bytes.
    fn measure(&mut self, _choice: Turn, _size: u64) {}

    /// Asked when these bytes are first read.
    fn choose(&mut self, choice: Turn, offset: u64, size: u64) -> Value;

    /// Whether its choices are numbers. If not, the machine settles the layout without it, as a choice of 0 would.
    fn is_concrete(&self) -> bool {
        true
    }

    /// Whether a havoc overwrites the pointer in these bytes. It can only write a number there.
    fn overwrites(&mut self, _choice: Turn, _offset: u64, _size: u64) -> bool {
        false
    }
}

/// A range of bytes that lies inside a live object.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub object: ObjectId,
    pub offset: u64,
    pub size: u64,
}

impl Place {
    fn part(self, start: u64, size: u64) -> Self {
        Self { offset: self.offset + start, size, ..self }
    }

    fn offsets(self) -> std::ops::Range<u64> {
        self.offset..self.offset + self.size
    }
}

impl Memory {
    pub fn locate(&self, address: Value, size: u64, is_write: bool) -> Result<Place, Stop> {
        let (id, offset) = match self.resolved(address) {
            Value::Pointer { object, offset } => (object, offset as u64),
            Value::Number(0..NULL_PAGE) => return Err(Stop::InvalidAccess(MemoryFault::NullAccess)),
            Value::Number(_) => return Err(Stop::Unsupported(Some(ipsmp_ir::ACCESS_THROUGH_NUMBER))),
            Value::Symbolic { .. } => return Err(Stop::Symbolic),
            Value::Unknown(why) => return Err(Stop::Inexact(why)),
        };
        let object = self.object(id).ok_or(Stop::InvalidAccess(MemoryFault::UseAfterLifetime))?;
        if offset.checked_add(size).is_none_or(|end| end > object.size) {
            return Err(Stop::InvalidAccess(MemoryFault::OutOfBounds));
        }
        if is_write && !object.is_writable {
            return Err(Stop::InvalidAccess(MemoryFault::WriteToConstant));
        }
        Ok(Place { object: id, offset, size })
    }

    /// `None` if the bytes mix a symbolic value with something else; see [`Self::bytes`].
    pub fn load(&mut self, place: Place, origin: Address, environment: &mut dyn Environment) -> Option<Value> {
        if let Some(value) = self.whole(place) {
            return Some(value);
        }
        self.choose_unchosen(place, environment);
        if let Some(value) = self.whole(place) {
            return Some(value);
        }
        let mut plain = [0; 16];
        let (mut cause, mut inherited) = (None, None);
        for (byte, target) in self.bytes(place).zip(&mut plain) {
            match byte {
                Byte::Plain(byte) => *target = byte,
                Byte::Part(Part { value: Value::Symbolic { object: None, .. }, .. }) => return None,
                Byte::Part(Part { value: Value::Number(_), .. }) => cause = Some(Cause::MixedWidths),
                Byte::Part(Part { value: Value::Unknown(why), .. }) if why.cause != Cause::PointerBits => {
                    inherited = Some(why)
                }
                Byte::Part(_) | Byte::Unchosen => cause = Some(Cause::PointerBits),
            }
        }
        Some(match cause {
            Some(cause) => Value::Unknown(Inexactness { cause, origin }),
            None => inherited.map_or_else(|| Value::Number(number_from(&plain[..place.size as usize])), Value::Unknown),
        })
    }

    pub fn store(&mut self, place: Place, value: Value) {
        let pointer_size = self.pointer_size;
        self.change(place.object, |contents| contents.store(place.offset, place.size, value, pointer_size));
    }

    /// Stores some bytes of a value, from the one that `first` is.
    pub(crate) fn store_parts(&mut self, place: Place, first: Part) {
        self.change(place.object, |contents| {
            for (offset, index) in place.offsets().zip(first.index..) {
                contents.set_part(offset, Part { index, ..first });
            }
        });
    }

    pub fn bytes(&self, place: Place) -> impl Iterator<Item = Byte> {
        let contents = self.contents(place.object);
        place.offsets().map(|offset| contents.byte(offset))
    }

    pub(crate) fn copy(&mut self, target: Place, source: Place, environment: &mut dyn Environment) -> Result<(), Stop> {
        if let Some(bytes) = self.contents(source.object).plain_range(source.offset, source.size).map(<[u8]>::to_vec) {
            let copy = |contents: &mut Contents| {
                contents.overwrite(target.offset, target.size).map(|range| range.copy_from_slice(&bytes))
            };
            if self.change(target.object, copy).is_some() {
                return Ok(());
            }
        }
        self.check_limit((source.size as usize).saturating_mul(8))?;
        // Ints are the commonest elements, and a symbolic one is best left whole.
        for start in (0..source.size).step_by(4) {
            self.choose_unchosen(source.part(start, (source.size - start).min(4)), environment);
        }
        let (before, pointer_size) = (self.contents(source.object), self.pointer_size);
        let (mut plain, mut wholes, mut parts) = (vec![0; source.size as usize], Vec::new(), Vec::new());
        let mut index = 0;
        while index < source.size {
            let whole = before.whole_at(source.offset + index, pointer_size);
            if let Some((value, size)) = whole.filter(|(_, size)| index + size <= source.size) {
                wholes.push((index, size, value));
                index += size;
                continue;
            }
            match before.byte(source.offset + index) {
                Byte::Plain(byte) => plain[index as usize] = byte,
                part => parts.push((index, part)),
            }
            index += 1;
        }
        self.change(target.object, |after| {
            after.loosen_pointer_at(target.offset);
            after.loosen_pointer_at(target.offset + target.size - 1);
            for (offset, byte) in target.offsets().zip(plain) {
                after.set_byte(offset, Byte::Plain(byte));
            }
            for (index, part) in parts {
                after.set_byte(target.offset + index, part);
            }
            for (index, size, value) in wholes {
                after.store(target.offset + index, size, value, pointer_size);
            }
        });
        Ok(())
    }

    pub(crate) fn fill(&mut self, place: Place, byte: Byte) -> Result<(), Stop> {
        if let Byte::Plain(byte) = byte
            && self
                .change(place.object, |contents| {
                    contents.overwrite(place.offset, place.size).map(|range| range.fill(byte))
                })
                .is_some()
        {
            return Ok(());
        }
        self.check_limit((place.size as usize).saturating_mul(64))?;
        self.change(place.object, |contents| {
            for offset in place.offsets() {
                contents.set_byte(offset, byte);
            }
        });
        Ok(())
    }

    /// Leaves a live object's contents to the environment, unless it is constant.
    pub(crate) fn havoc_memory(&mut self, id: ObjectId, choice: Turn, environment: &mut dyn Environment) {
        if !self.object(id).is_some_and(|object| object.is_writable) {
            return;
        }
        let pointers = self.wholes(id).into_iter().filter(|(_, value)| value.object().is_some());
        let pointers: Vec<_> = pointers.collect();
        self.change(id, |contents| *contents = Contents::new(contents.dense_size(), Some(choice)));
        for (place, pointer) in pointers {
            if !environment.overwrites(choice, place.offset, place.size) {
                self.store(place, pointer);
            }
        }
    }

    /// The values in a live object that are not plain bytes, in order.
    pub(crate) fn wholes(&self, object: ObjectId) -> Vec<(Place, Value)> {
        let contents = self.contents(object);
        let whole = |offset| {
            let (value, size) = contents.whole_at(offset, self.pointer_size)?;
            Some((Place { object, offset, size }, value))
        };
        contents.special_offsets(self.pointer_size).into_iter().filter_map(whole).collect()
    }

    fn whole(&self, place: Place) -> Option<Value> {
        let (value, size) = self.contents(place.object).whole_at(place.offset, self.pointer_size)?;
        (size == place.size).then_some(value)
    }

    fn choose_unchosen(&mut self, place: Place, environment: &mut dyn Environment) {
        let unchosen = self.bytes(place).filter(|byte| *byte == Byte::Unchosen).count() as u64;
        if unchosen == place.size {
            let choice = self.contents(place.object).choice.expect("only a choice leaves bytes unchosen");
            self.store(place, environment.choose(choice, place.offset, place.size));
        } else if unchosen > 0 {
            for index in 0..place.size {
                self.choose_unchosen(place.part(index, 1), environment);
            }
        } else if self.contents(place.object).dense_size() == 0 {
            // Later loads can then take the fast path.
            self.change(place.object, |_| ());
        }
    }
}
