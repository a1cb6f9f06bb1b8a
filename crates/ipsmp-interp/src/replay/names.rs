//! Objects, their parts and values, as the source would write them.

use ipsmp_ir::eval::integers::in_view;
use ipsmp_ir::{Scalar, Shown, SourceName, SourceType, Symbol, View};

use super::block_types::BlockTypes;
use super::vector::Follower;
use crate::machine::Machine;
use crate::memory::{Byte, Origin, Place};
use crate::value::{ObjectId, Value};

/// A longer string is cut.
const MOST_CHARACTERS: u64 = 40;
const MOST_ADDRESSES: usize = 6;
/// In bytes.
const WIDEST_NUMBER: u64 = 16;
/// Such as a compound literal, a block of `alloca`, or the variable arguments of a call.
const UNNAMED_LOCAL: &str = "an unnamed local";

#[derive(Clone, Copy)]
pub(super) struct Names<'a, 'c> {
    pub machine: &'a Machine<'c>,
    /// Knows the bytes that the program has yet to read.
    pub follower: &'a Follower<'a>,
    pub block_types: &'a BlockTypes,
}

impl<'a> Names<'a, '_> {
    pub fn shown(self, value: Value, scalar: Scalar, pointee: Option<&SourceType>) -> Shown {
        match value {
            Value::Number(number) => {
                Shown::Number { value: in_view(self.machine.code().program.integers, number, scalar), scalar }
            }
            Value::Pointer { object, offset } => Shown::Pointer(self.pointer(object, offset, pointee)),
            Value::Symbolic { .. } | Value::Unknown(_) => Shown::Pointer("(a value that is not known)".to_owned()),
        }
    }

    fn pointer(self, id: ObjectId, offset: i64, pointee: Option<&SourceType>) -> String {
        let Some(origin) = self.origin(id) else { return "(a dangling pointer)".to_owned() };
        let is_literal = self.is_literal(origin);
        let is_text = pointee.map_or(is_literal, |it| matches!(it, SourceType::Scalar { size: 1, view: View::Signed }));
        match self.string(id, offset).filter(|_| is_text) {
            Some(text) if is_literal => text,
            Some(text) if text != "\"\"" => format!("{} ({text})", self.address(id, origin, offset, pointee)),
            _ => self.address(id, origin, offset, pointee),
        }
    }

    fn address(self, id: ObjectId, origin: Origin, offset: i64, pointee: Option<&SourceType>) -> String {
        let name = self.object(id, origin);
        match name.strip_prefix("_IO_") {
            Some(stream @ ("stdin" | "stdout" | "stderr")) if offset == 0 => return stream.to_owned(),
            _ if self.is_unnamed_local(origin) && offset == 0 => return format!("({name})"),
            _ if self.is_unnamed_local(origin) => return format!("(byte {offset} of {name})"),
            _ => {}
        }
        // Types that refer to themselves are cut at different places, so they need not be equal.
        let is_like = |part: &SourceType| match pointee {
            Some(pointee) => {
                std::mem::discriminant(part) == std::mem::discriminant(pointee) && part.size() == pointee.size()
            }
            None => offset == 0 || !matches!(part, SourceType::Array { .. }),
        };
        let part = self.layout(id, origin).and_then(|layout| layout.part_at(u64::try_from(offset).ok()?, &is_like));
        match part {
            Some((path, _)) => format!("&{name}{path}"),
            None if offset == 0 => format!("&{name}"),
            None => format!("(char *)&{name} + {offset}"),
        }
    }

    /// As a literal, if it is one that ends inside its object, or a long one.
    fn string(self, object: ObjectId, offset: i64) -> Option<String> {
        let (memory, offset) = (self.machine.memory(), u64::try_from(offset).ok()?);
        let size = memory.object(object)?.size.checked_sub(offset)?.min(MOST_CHARACTERS);
        let mut text = String::from('"');
        for (at, byte) in (offset..).zip(memory.bytes(Place { object, offset, size })) {
            let byte = match byte {
                Byte::Plain(byte) => byte,
                Byte::Unchosen => self.follower.patched(memory.choice_of(object)?, at, 1).unwrap_or(0) as u8,
                Byte::Part(_) => return None,
            };
            match byte {
                0 => return Some(text + "\""),
                b'\'' => text.push('\''),
                b'\t' | b'\n' | b'\r' | b' '..=b'~' => text.extend(byte.escape_ascii().map(char::from)),
                _ => text += &format!("\\{byte:03o}"),
            }
        }
        (size == MOST_CHARACTERS).then(|| text + "\"...")
    }

    /// The scalar at this place as a C expression, with its type where that is known. `None` if the source has no
    /// such object.
    pub fn part(self, id: ObjectId, offset: i64, size: u64) -> Option<(String, Option<&'a SourceType>)> {
        let object = self.machine.memory().object(id)?;
        if !self.is_named(object.origin) && !object.origin.storage().may_be_freed() {
            return None;
        }
        let (name, offset) = (self.object(id, object.origin), u64::try_from(offset).ok()?);
        let is_scalar = |part: &SourceType| {
            matches!(part, SourceType::Scalar { .. } | SourceType::Pointer { .. }) && part.size() == Some(size)
        };
        let layout = self.layout(id, object.origin);
        let in_wider_number = || {
            (0..=offset.min(WIDEST_NUMBER - 1)).step_by(size.max(1) as usize).find_map(|inner| {
                let holds_it =
                    |part: &SourceType| matches!(*part, SourceType::Scalar { size: own, .. } if inner + size <= own);
                let (path, _) = layout?.part_at(offset - inner, &holds_it)?;
                Some(format!("((int{}_t *)&{name}{path})[{}]", 8 * size, inner / size))
            })
        };
        Some(match layout.and_then(|layout| layout.part_at(offset, &is_scalar)) {
            Some((path, part)) => (format!("{name}{path}"), Some(part)),
            None if size == object.size => (name, None),
            None if let Some(piece) = in_wider_number() => (piece, None),
            None if offset.is_multiple_of(size) => (format!("((int{}_t *)&{name})[{}]", 8 * size, offset / size), None),
            None => (format!("*(int{}_t *)((char *)&{name} + {offset})", 8 * size), None),
        })
    }

    /// Where the lowest few of the objects with an address lie.
    pub fn addresses(self) -> Vec<(String, ipsmp_ir::Location)> {
        let placed = self.machine.memory().layout.iter().flat_map(|layout| layout.iter()).take(MOST_ADDRESSES);
        placed
            .map(|(base, it)| {
                (format!("`{}` lies at {base:#x}, as first seen", self.object(it.object, it.origin)), it.location)
            })
            .collect()
    }

    /// `None` after its life.
    pub fn origin(self, id: ObjectId) -> Option<Origin> {
        Some(self.machine.memory().object(id)?.origin)
    }

    pub fn layout(self, id: ObjectId, origin: Origin) -> Option<&'a SourceType> {
        self.block_types.layout_of(id).or_else(|| self.machine.code().source_of(origin)?.layout.as_deref())
    }

    pub fn is_named(self, origin: Origin) -> bool {
        self.machine.code().source_of(origin).is_some_and(|source| source.name.is_some())
    }

    pub fn is_unnamed_local(self, origin: Origin) -> bool {
        !self.is_named(origin) && origin.storage().is_on_stack()
    }

    pub fn is_literal(self, origin: Origin) -> bool {
        let globals = &self.machine.code().program.globals;
        !self.is_named(origin)
            && matches!(origin, Origin::Symbol(Symbol::Global(global)) if globals[global].is_constant)
    }

    /// A block without a name gets a number that no other live object has.
    pub fn object(self, id: ObjectId, origin: Origin) -> String {
        let code = self.machine.code();
        let number = (id.index() + 1).saturating_sub(code.initial_memory.table_size());
        match (origin, code.source_of(origin).and_then(|source| source.name.as_ref())) {
            (_, Some(name)) if let Some(vector) = name.text.strip_suffix("[]") => {
                format!("{vector}[{}]", self.machine.memory().rank_among_siblings(id))
            }
            (_, Some(name)) => as_in_source(name),
            (Origin::Symbol(Symbol::Function(function)), _) => code.program.functions[function].name.to_string(),
            (Origin::Symbol(Symbol::Global(global)), _) => format!("literal_{}", global.as_u32()),
            (Origin::Allocation(_, storage), _) if storage.is_on_stack() => UNNAMED_LOCAL.to_owned(),
            (Origin::Allocation(..), _) => format!("heap_{number}"),
        }
    }
}

/// The models keep `errno` under a name of their own.
pub(super) fn as_in_source(name: &SourceName) -> String {
    name.text.trim_start_matches("__ipsmp_").to_owned()
}
