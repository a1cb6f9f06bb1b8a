//! What a variable or a cell holds.

use std::rc::Rc;

use smallvec::SmallVec;

use crate::numbers::{Facts, Form, Range};

/// The globals come first and then the functions. The others share their numbering with the symbols.
pub(crate) type ObjectId = u32;
/// In order.
pub(crate) type Objects = SmallVec<[ObjectId; 4]>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    /// It has no provenance, though it may have been computed from an address.
    Number(Form),
    Pointer(Rc<Pointer>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pointer {
    /// Not empty.
    pub objects: Objects,
    pub offset: Form,
    /// 0 or 1. If it is 1, the value is one of `numbers`, such as null.
    pub is_number: Form,
    /// Read as signed.
    pub numbers: Range,
}

impl Default for Value {
    fn default() -> Self {
        Self::Number(Form::default())
    }
}

impl From<Form> for Value {
    fn from(form: Form) -> Self {
        Self::Number(form)
    }
}

impl From<Pointer> for Value {
    fn from(pointer: Pointer) -> Self {
        Self::Pointer(Rc::new(pointer))
    }
}

impl Pointer {
    pub fn to(object: ObjectId, offset: i128) -> Self {
        Self { objects: [object][..].into(), offset: offset.into(), is_number: 0.into(), numbers: Range::ZERO }
    }

    pub fn may_be_number(&self, facts: &Facts) -> bool {
        facts.range(&self.is_number).high != 0
    }

    pub fn may_point(&self, facts: &Facts) -> bool {
        facts.range(&self.is_number).low != 1
    }
}

impl Value {
    pub fn objects(&self) -> &[ObjectId] {
        match self {
            Self::Number(_) => &[],
            Self::Pointer(pointer) => &pointer.objects,
        }
    }

    pub fn forms(&self) -> impl Iterator<Item = &Form> {
        let (first, second) = match self {
            Self::Number(form) => (form, None),
            Self::Pointer(pointer) => (&pointer.offset, Some(&pointer.is_number)),
        };
        [first].into_iter().chain(second)
    }

    /// A pointer that has turned out to be a number becomes one.
    pub fn settled(self, facts: &mut Facts) -> Self {
        match &self {
            Self::Pointer(pointer) if !pointer.may_point(facts) => facts.fresh(pointer.numbers).into(),
            _ => self,
        }
    }
}

pub(crate) fn union(first: &[ObjectId], second: &[ObjectId]) -> Objects {
    let mut all = Objects::from_slice(first);
    if first != second {
        all.extend_from_slice(second);
        all.sort_unstable();
        all.dedup();
    }
    all
}
