//! The types that an execution uses its blocks as, which it tells by the pointers to them. They only name things.

use std::rc::Rc;

use ipsmp_ir::{Operand, SourceType};
use rustc_hash::FxHashMap;

use crate::code::{Action, register};
use crate::machine::Machine;
use crate::value::{ObjectId, Value};

#[derive(Default)]
pub(super) struct BlockTypes(FxHashMap<ObjectId, BlockType>);

struct BlockType {
    /// What the pointer points to.
    element: Rc<SourceType>,
    /// Of the whole block.
    layout: Rc<SourceType>,
    /// The allocation is assigned straight to such a pointer.
    is_declared: bool,
}

impl BlockTypes {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn layout_of(&self, block: ObjectId) -> Option<&SourceType> {
        Some(&self.0.get(&block)?.layout)
    }

    /// Before the current statement runs.
    pub fn learn_from_operands(&mut self, machine: &Machine) {
        match &machine.statement().action {
            Action::Do(instruction) => instruction.for_each_operand(|operand| self.learn(machine, operand)),
            Action::End(terminator) => terminator.for_each_operand(|operand| self.learn(machine, operand)),
        }
    }

    /// Of the current function, after a stretch that was not traced.
    pub fn learn_from_locals(&mut self, machine: &Machine) {
        for local in machine.code().routines[machine.statement().function].locals.clone() {
            self.learn(machine, ipsmp_ir::VariableId::from_u32(local).into());
        }
    }

    pub fn learn(&mut self, machine: &Machine, pointer: Operand) {
        let Some(pointee) = &machine.code().registers[register(pointer)].pointee else { return };
        let Value::Pointer { object: id, offset } = machine.read(pointer) else { return };
        let Some(object) = machine.memory().object(id).filter(|it| it.origin.storage().may_be_freed()) else { return };
        let Some(source) = machine.code().source_of(object.origin).filter(|it| it.name.is_none()) else { return };
        if let Some(declared) = source.layout.as_ref().filter(|_| !self.0.contains_key(&id)) {
            self.0.insert(id, BlockType::declared(declared, object.size));
        }
        let (Some(size @ 1..), Ok(offset)) = (pointee.size(), u64::try_from(offset)) else { return };
        let is_element = offset < object.size && offset.is_multiple_of(size) && object.size.is_multiple_of(size);
        let is_better = match self.0.get(&id) {
            None => offset == 0 || is_element,
            Some(known) if is_record(&known.element) => offset == 0 && size <= object.size && known.yields_to(pointee),
            // An allocator may first have used it as bytes.
            Some(known) => {
                let is_raw = !known.is_declared && known.element.size() == Some(1) && size > 1;
                (offset == 0 || is_element) && (is_raw || is_record(pointee))
            }
        };
        if is_better {
            self.0.insert(
                id,
                BlockType { element: pointee.clone(), layout: filling(pointee, object.size), is_declared: false },
            );
        }
    }
}

impl BlockType {
    fn declared(layout: &Rc<SourceType>, size: u64) -> Self {
        let element = if let SourceType::Array { element, length: None } = &**layout { element } else { layout };
        let layout = if is_record(element) { filling(element, size) } else { layout.clone() };
        Self { element: element.clone(), layout, is_declared: true }
    }

    /// A smaller record is most likely its header, its first member or its base class.
    fn yields_to(&self, other: &SourceType) -> bool {
        let is_part = || self.element.part_at(0, &|part| have_same_members(part, other)).is_some();
        is_record(other) && other.size() >= self.element.size() && !is_part()
    }
}

/// The layout of a block of this size that starts with such an element.
fn filling(element: &Rc<SourceType>, size: u64) -> Rc<SourceType> {
    let own = element.size().unwrap_or(0);
    let is_single = match **element {
        SourceType::Record { .. } if let Some(open) = with_open_end(element).filter(|_| size > own) => return open,
        SourceType::Record { .. } => size <= own || !size.is_multiple_of(own),
        _ => size == own && own > 1,
    };
    if is_single { element.clone() } else { SourceType::Array { element: element.clone(), length: None }.into() }
}

/// If it ends in a flexible array member, which older code gives a length of 0 or 1.
fn with_open_end(layout: &SourceType) -> Option<Rc<SourceType>> {
    Some(Rc::new(match layout {
        SourceType::Array { element, length: None | Some(0 | 1) } => {
            SourceType::Array { element: element.clone(), length: None }
        }
        SourceType::Record { size, fields } => {
            let (open, mut fields) = (with_open_end(&fields.last()?.layout)?, fields.clone());
            fields.last_mut()?.layout = open;
            SourceType::Record { size: *size, fields }
        }
        _ => return None,
    }))
}

/// Or an array of them.
fn is_record(layout: &SourceType) -> bool {
    match layout {
        SourceType::Array { element, .. } => is_record(element),
        _ => matches!(layout, SourceType::Record { .. }),
    }
}

/// Types that refer to themselves are cut at different places, so they need not be equal.
fn have_same_members(one: &SourceType, other: &SourceType) -> bool {
    match (one, other) {
        (SourceType::Record { fields, .. }, SourceType::Record { fields: others, .. }) => {
            let same = |(one, other): (&ipsmp_ir::Field, &ipsmp_ir::Field)| {
                (&one.name, one.offset) == (&other.name, other.offset)
            };
            one.size() == other.size() && fields.len() == others.len() && fields.iter().zip(others).all(same)
        }
        _ => false,
    }
}
