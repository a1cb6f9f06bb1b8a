//! The variables that stand for memory.

use std::rc::Rc;

use ipsmp_ir::{Role, SourceName, SourceType, Spelling, Type, Variable, View};

use super::layout::Piece;
use super::region::Region;
use super::table::Regions;
use crate::points_to::ObjectId;

/// The width of the number that says which object a value points into; 0 says none. A counter of
/// this width is taken never to wrap, which would take centuries of allocating.
pub(crate) const IDENTITY_WIDTH: u32 = 64;

/// A part of memory. Each function that needs it has a variable for it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum State {
    /// The bits in a cell of a region.
    Bits(ObjectId, usize),
    /// Their provenance.
    Identity(ObjectId, usize),
    Size(ObjectId),
    /// The address of its first byte.
    Base(ObjectId),
    /// One bit: the object may be dead. With many instances, any one of them may be.
    MayBeDead(ObjectId),
    /// One bit for each instance: its life has ended.
    HasEnded(ObjectId),
    /// The identity of one of its live heap blocks, or 0. Any block may be the one, so what holds of it holds of all.
    Tracked(ObjectId),
    /// The identity of the latest object that has many instances.
    LastIdentity,
}

impl State {
    pub(crate) fn region(self) -> Option<ObjectId> {
        match self {
            Self::Bits(region, _)
            | Self::Identity(region, _)
            | Self::Size(region)
            | Self::Base(region)
            | Self::MayBeDead(region)
            | Self::Tracked(region)
            | Self::HasEnded(region) => Some(region),
            Self::LastIdentity => None,
        }
    }
}

impl Regions {
    pub(crate) fn variable_for(&self, state: State, pointer_width: u32) -> Variable {
        let role = match state {
            State::Bits(region, index) if self[region].layout.cells[index].may_hold_pointer => Role::Offset,
            State::Bits(..) => Role::Cell,
            State::Identity(..) | State::Tracked(_) | State::LastIdentity => Role::Identity,
            State::Size(_) => Role::Size,
            State::Base(_) | State::MayBeDead(_) | State::HasEnded(_) => Role::Plain,
        };
        Variable { role, ..self.without_role(state, pointer_width) }
    }

    fn without_role(&self, state: State, pointer_width: u32) -> Variable {
        let Some(region) = state.region().map(|region| &self[region]) else {
            return Variable::temporary(Type::Bits(IDENTITY_WIDTH), View::Signed);
        };
        let has_elements =
            region.layout.period.is_some() && !matches!(state, State::Size(_) | State::Base(_) | State::HasEnded(_));
        let ty = |element| match (region.has_many_instances, has_elements) {
            (false, false) => Type::Bits(element),
            (false, true) => Type::Array { index: pointer_width, element },
            (true, false) => Type::Array { index: IDENTITY_WIDTH, element },
            (true, true) => Type::Array { index: IDENTITY_WIDTH + pointer_width, element },
        };
        match state {
            State::Bits(_, index) => {
                let cell = region.layout.cells[index];
                // The bits of a pointer are only its offset, which the source cannot name.
                let name = region.name_of(cell.piece).filter(|_| !cell.may_hold_pointer).map(Rc::new);
                Variable {
                    name,
                    activation: region.activation,
                    ..Variable::temporary(ty(cell.piece.width()), cell.piece.view)
                }
            }
            State::Size(id) if self.names_pointers && !region.has_many_instances => {
                let (text, function, declared, scope_end) = Default::default();
                let name = SourceName { text, function, declared, scope_end, spelling: Spelling::Size(id.as_u32()) };
                Variable { name: Some(Rc::new(name)), ..Variable::temporary(ty(pointer_width), View::Unsigned) }
            }
            State::Size(_) | State::Base(_) => Variable::temporary(ty(pointer_width), View::Unsigned),
            State::HasEnded(_) => Variable::temporary(ty(1), View::Boolean),
            State::Tracked(_) => Variable::temporary(Type::Bits(IDENTITY_WIDTH), View::Signed),
            State::MayBeDead(_) => Variable::temporary(Type::BOOLEAN, View::Boolean),
            State::Identity(..) | State::LastIdentity => Variable::temporary(ty(IDENTITY_WIDTH), View::Signed),
        }
    }
}

impl Region {
    /// A scalar is `a[2].x`. An array is `a`, or `a[].x` for one field of each element.
    fn name_of(&self, piece: Piece) -> Option<SourceName> {
        let name = self.name.as_ref()?;
        let (mut path, _) = self.source_scalar(piece)?;
        if let Some(period) = self.layout.period {
            let SourceType::Array { element, .. } = &**self.source_type.as_ref()? else { return None };
            let field = path.strip_prefix("[0]").filter(|_| element.size() == Some(period as u64))?;
            path = if field.is_empty() { String::new() } else { format!("[]{field}") };
        }
        Some(SourceName { text: format!("{}{path}", name.text), ..name.clone() })
    }
}
