//! The scalars of one period of a pattern.

use std::ops::Deref;
use std::rc::Rc;

use smallvec::SmallVec;

use super::{Blur, Objects};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Field {
    pub size: u64,
    pub blur: Blur,
}

/// There may be a thousand, so it knows where each ends.
#[derive(Clone, Debug)]
pub(crate) struct Fields(Rc<Period>);

#[derive(Debug)]
struct Period {
    fields: SmallVec<[Field; 1]>,
    ends: SmallVec<[u64; 2]>,
}

impl Field {
    pub fn with_objects(&self, objects: Objects) -> Self {
        Self { size: self.size, blur: Blur { objects, ..self.blur.clone() } }
    }
}

impl Fields {
    pub fn period(&self) -> u64 {
        self.0.ends.last().copied().unwrap_or(0)
    }

    /// The index and the start of the one that has this byte of the period.
    pub fn at(&self, phase: u64) -> (usize, u64) {
        let index = self.0.ends.partition_point(|end| *end <= phase);
        (index, self.0.ends[index] - self[index].size)
    }
}

impl Deref for Fields {
    type Target = [Field];

    fn deref(&self) -> &[Field] {
        &self.0.fields
    }
}

impl PartialEq for Fields {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || **self == **other
    }
}

impl FromIterator<Field> for Fields {
    fn from_iter<All: IntoIterator<Item = Field>>(fields: All) -> Self {
        let (fields, mut end) = (SmallVec::from_iter(fields), 0);
        let ends = SmallVec::from_iter(<[Field]>::iter(&fields).map(|field| {
            end += field.size;
            end
        }));
        Self(Rc::new(Period { fields, ends }))
    }
}
