//! What a variable or a cell holds.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{Gap, Quality};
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
    /// The size of the very object that it points into, if it does.
    pub extent: Option<Form>,
    /// `None` if it may be used all over its object.
    pub limits: Option<Rc<Limits>>,
    /// Or it may be.
    pub is_read_only: bool,
}

/// The offsets between which a pointer is sure to be usable, as one from a member is only in that.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Limits {
    pub from: Form,
    pub to: Form,
    /// It is usable nowhere else.
    pub is_exact: bool,
}

/// The contents of a variable or a cell.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Held {
    pub value: Value,
    pub gap: Option<Rc<Gap>>,
}

impl<T: Into<Value>> From<T> for Held {
    fn from(value: T) -> Self {
        Self { value: value.into(), gap: None }
    }
}

impl Held {
    pub fn objects(&self) -> &[ObjectId] {
        self.value.objects()
    }

    pub fn forms(&self) -> impl Iterator<Item = &Form> {
        self.value.forms().chain(self.gap.as_ref().map(|gap| &gap.when))
    }

    pub fn is_written(&self, facts: &Facts) -> bool {
        self.gap.as_ref().is_none_or(|gap| !gap.may_apply(facts))
    }

    /// Of each of so many bytes.
    pub fn has(&self, quality: Quality, size: u64, facts: &Facts) -> bool {
        let holds = match (quality, &self.value) {
            (Quality::Written, _) => true,
            (Quality::Zero, Value::Number(form)) => facts.rough_range(form) == Range::ZERO,
            (Quality::Nonzero, Value::Number(form)) => {
                size == 1 && Range::new(-255, 255).contains(facts.rough_range(form)) && facts.is_nonzero(form)
            }
            (_, Value::Pointer(_)) => false,
        };
        holds && self.is_written(facts)
    }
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

impl Limits {
    pub fn inexact(this: Rc<Self>) -> Rc<Self> {
        Rc::new(Self { is_exact: false, ..Rc::unwrap_or_clone(this) })
    }
}

impl Pointer {
    pub fn to(object: ObjectId, offset: i128) -> Self {
        Self::new([object][..].into(), offset.into(), 0.into(), Range::ZERO)
    }

    pub fn new(objects: Objects, offset: Form, is_number: Form, numbers: Range) -> Self {
        Self { objects, offset, is_number, numbers, extent: None, limits: None, is_read_only: false }
    }

    /// Its own limits, or else those of an object of this size.
    pub fn limits_within(&self, size: &Form) -> Limits {
        self.limits.as_deref().cloned().unwrap_or_else(|| Limits { from: 0.into(), to: size.clone(), is_exact: false })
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

    /// The number or the offset comes first.
    pub fn forms(&self) -> impl Iterator<Item = &Form> {
        let forms = match self {
            Self::Number(form) => [Some(form), None, None, None, None],
            Self::Pointer(it) => {
                let limits = it.limits.as_deref();
                [
                    Some(&it.offset),
                    Some(&it.is_number),
                    it.extent.as_ref(),
                    limits.map(|it| &it.from),
                    limits.map(|it| &it.to),
                ]
            }
        };
        forms.into_iter().flatten()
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
