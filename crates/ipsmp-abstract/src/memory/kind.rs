//! What an object is, and what has become of it.

use std::rc::Rc;

use ipsmp_ir::Allocator;

use super::Qualities;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Kind {
    pub natures: Natures,
    pub alignment: u64,
    /// It may be a block that must not be lost.
    pub is_counted: bool,
    /// Where it was made. That only guides the search and names the object.
    pub site: u32,
    pub layout: Option<Rc<Layout>>,
}

/// What its type suggests. Any would be right.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Layout {
    /// Its chief array of pointers, structs or rows, with the layout of an element.
    pub array: Option<(Grid, Option<Rc<Layout>>)>,
    /// The ranges of its arrays of characters.
    pub strings: Vec<(u64, u64)>,
    /// It may be a node of a list or a tree.
    pub has_link: bool,
}

/// Places for elements: one every `stride` bytes from `origin` on, that ends by `end` and inside the object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Grid {
    pub origin: u64,
    pub stride: u64,
    pub end: u64,
}

/// What it may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Natures(u16);

/// All but the first three speak of the time since the function was entered.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Life {
    pub may_go_on: bool,
    pub may_be_over: bool,
    /// It may be live and have no [keeper](super::losses).
    pub may_be_loose: bool,
    /// It may have had a keeper, and have none now.
    pub may_be_loosened: bool,
    pub may_have_ended_here: bool,
    pub may_be_changed: bool,
    /// It may have more holders.
    pub may_be_held_anew: bool,
    /// All bytes that were written to it had these.
    pub writes: Qualities,
}

impl Kind {
    pub fn new(natures: Natures, alignment: u64, site: u32) -> Self {
        Self { natures, alignment, is_counted: false, site, layout: None }
    }

    pub fn or(self, other: &Self) -> Self {
        Self {
            natures: self.natures.and(other.natures),
            alignment: self.alignment.min(other.alignment),
            is_counted: self.is_counted || other.is_counted,
            site: self.site,
            layout: self.layout.or_else(|| other.layout.clone()),
        }
    }

    pub fn is_block(&self) -> bool {
        self.natures.is_within(Natures::ANY_BLOCK)
    }

    pub fn is_node(&self) -> bool {
        self.is_block() && self.layout.as_ref().is_some_and(|layout| layout.has_link)
    }

    pub fn grid(&self) -> Option<Grid> {
        Some(self.layout.as_ref()?.array.as_ref()?.0)
    }

    pub fn of_element(&self) -> Self {
        let layout = self.layout.as_ref().and_then(|layout| layout.array.as_ref()?.1.clone());
        Self { layout, ..Self::new(Natures::FIXED, 1, self.site) }
    }
}

impl Natures {
    /// It ends when this function returns.
    pub const LOCAL: Self = Self(1);
    /// A global, or a caller's local.
    pub const FIXED: Self = Self(2);
    pub const CONSTANT: Self = Self(4);
    /// Beside one of those two: the program only declares it.
    pub const EXTERNAL: Self = Self(8);
    pub const ANY_BLOCK: Self = Self(0xff << 4);
    /// Beside `FIXED`: it is a [`Piece`](super::Piece) of another object.
    pub const PIECE: Self = Self(1 << 12);

    pub fn block(allocator: Option<Allocator>) -> Self {
        Self(16 << allocator.map_or(0, |allocator| allocator as u16 + 1))
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn may_be(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn is_within(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }

    pub fn seen_by_callee(self) -> Self {
        if self.may_be(Self::LOCAL) { self.without(Self::LOCAL).and(Self::FIXED) } else { self }
    }
}

impl Life {
    pub const GOES_ON: Self = Self {
        may_go_on: true,
        may_be_over: false,
        may_be_loose: true,
        may_be_loosened: false,
        may_have_ended_here: false,
        may_be_changed: false,
        may_be_held_anew: false,
        writes: Qualities::ALL,
    };

    pub fn seen_by_callee(self) -> Self {
        let Self { may_go_on, may_be_over, may_be_loose, .. } = self;
        Self { may_go_on, may_be_over, may_be_loose, ..Self::GOES_ON }
    }

    pub fn or(self, other: Self) -> Self {
        Self {
            may_go_on: self.may_go_on || other.may_go_on,
            may_be_over: self.may_be_over || other.may_be_over,
            may_be_loose: self.may_be_loose || other.may_be_loose,
            may_be_loosened: self.may_be_loosened || other.may_be_loosened,
            may_have_ended_here: self.may_have_ended_here || other.may_have_ended_here,
            may_be_changed: self.may_be_changed || other.may_be_changed,
            may_be_held_anew: self.may_be_held_anew || other.may_be_held_anew,
            writes: self.writes.common(other.writes),
        }
    }
}
