//! The bits of a value that may never have been written.

use std::rc::Rc;

use crate::numbers::{Facts, Form, Range};

/// A set that has all bits of its value has all others too, so that it suits any width.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bits(u128);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Gap {
    pub bits: Bits,
    /// 0 or 1. If it is 0, all bits have been written. If it is 1, they still may have been.
    pub when: Form,
    /// If `when` is 1, some bit has not been written. So a check of the value teaches something about its copies.
    pub is_exact: bool,
}

fn ones(width: u32) -> u128 {
    u128::MAX >> (u128::BITS - width)
}

impl Bits {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u128::MAX);

    pub fn of(mask: u128, width: u32) -> Self {
        if mask & ones(width) == ones(width) { Self::ALL } else { Self(mask & ones(width)) }
    }

    pub fn mask(self, width: u32) -> u128 {
        self.0 & ones(width)
    }

    pub fn or(self, other: Self, width: u32) -> Self {
        Self::of(self.0 | other.0, width)
    }

    pub fn contains(self, other: Self) -> bool {
        other.0 & !self.0 == 0
    }

    pub fn byte(self, index: u64) -> u128 {
        self.0 >> (8 * index) & 0xff
    }
}

impl Gap {
    /// `None` if it has no bits, or never applies.
    pub fn new(bits: Bits, when: Form) -> Option<Rc<Self>> {
        (bits != Bits::NONE && when.as_constant() != Some(0)).then(|| Rc::new(Self { bits, when, is_exact: false }))
    }

    /// The same with a symbol for whether it applies, if it has none.
    pub fn made_exact(&self, facts: &mut Facts) -> Option<Rc<Self>> {
        self.when.as_constant().map(|_| Rc::new(Self { bits: self.bits, when: facts.fresh_truth(), is_exact: true }))
    }

    /// What `when` was before that. A join can tie a constant to the branch that it came from.
    pub fn rough_when(&self) -> Form {
        if self.is_exact { 1.into() } else { self.when.clone() }
    }

    pub fn may_apply(&self, facts: &Facts) -> bool {
        facts.range(&self.when) != Range::ZERO
    }
}
