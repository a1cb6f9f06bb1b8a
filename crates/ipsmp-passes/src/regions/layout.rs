//! Cuts a region into cells, so that every access covers whole ones.

use std::collections::BTreeMap;

use ipsmp_ir::View;

use super::region::Region;
use crate::points_to::{Congruence, Span, gcd};

/// An access may choose among this many scalars; with more, the region is made of arrays.
const MOST_CHOICES: i64 = 32;
/// A choice among constants needs no invariant, so it is worth having for longer tables.
const MOST_CONSTANT_CHOICES: i64 = 512;

#[derive(Default)]
pub(crate) struct Layout {
    /// If given, the cells repeat at this distance, and each is an array.
    pub(crate) period: Option<i64>,
    /// In order and apart. Bytes that nothing accesses have none.
    pub(crate) cells: Vec<Cell>,
}

#[derive(Clone, Copy)]
pub(crate) struct Cell {
    pub(crate) piece: Piece,
    pub(crate) may_hold_pointer: bool,
}

/// A run of bytes that is read and written as one value.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub(crate) offset: i64,
    pub(crate) size: i64,
    pub(crate) view: View,
}

impl Piece {
    pub(crate) fn width(self) -> u32 {
        self.size as u32 * 8
    }

    pub(crate) fn end(self) -> i64 {
        self.offset + self.size
    }

    /// The bytes of `pieces`, cut wherever one of them starts or ends.
    pub(super) fn partition(pieces: &[Self]) -> Vec<Self> {
        let mut cuts: Vec<_> = pieces.iter().flat_map(|piece| [piece.offset, piece.end()]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let mut parts = BTreeMap::new();
        for piece in pieces {
            let inside = cuts[cuts.partition_point(|cut| *cut < piece.offset)..].windows(2);
            for ends in inside.take_while(|ends| ends[0] < piece.end()) {
                let part = Self { offset: ends[0], size: ends[1] - ends[0], view: View::Unsigned };
                let part = parts.entry(part.offset).or_insert(part);
                if part.size == piece.size {
                    part.view = piece.view;
                }
            }
        }
        parts.into_values().collect()
    }
}

impl Layout {
    pub(super) fn of(region: &Region) -> Self {
        let strides = || region.accesses.keys().map(|span| span.starts.stride).filter(|stride| *stride != 0);
        let most = if region.is_written { MOST_CHOICES } else { MOST_CONSTANT_CHOICES };
        let is_small = strides().all(|stride| region.size.is_some_and(|size| size / stride <= most));
        let period = (!is_small).then(|| strides().fold(0, gcd) as i64);
        let mut pieces = Vec::new();
        for (&span, &view) in &region.accesses {
            let Some(period) = period else {
                pieces.extend(region.starts_of(span).map(|offset| Piece { offset, size: span.size, view }));
                continue;
            };
            let (mut offset, mut left) = (span.starts.base.rem_euclid(period), span.size);
            while left > 0 {
                let size = left.min(period - offset);
                pieces.push(Piece { offset, size, view: if size == span.size { view } else { View::Unsigned } });
                (offset, left) = (0, left - size);
            }
        }
        let cell = |mut piece: Piece| {
            let starts = Congruence::exactly(piece.offset).repeated(period.unwrap_or(0));
            let may_hold_pointer = Span { starts, size: piece.size }.overlapping(&region.pointers).next().is_some();
            piece.view = match region.source_scalar(piece) {
                _ if may_hold_pointer => View::Signed,
                Some((_, view)) => view,
                None => piece.view,
            };
            Cell { piece, may_hold_pointer }
        };
        Self { period, cells: Piece::partition(&pieces).into_iter().map(cell).collect() }
    }

    /// The cells that make up `size` bytes from `offset`, each with its distance from there.
    pub(crate) fn cells_at(&self, offset: i64, size: i64) -> Vec<(usize, i64)> {
        let mut found = Vec::new();
        let mut distance = 0;
        while distance < size {
            let start = self.period.map_or(offset + distance, |period| (offset + distance).rem_euclid(period));
            let index = self.cells.binary_search_by_key(&start, |cell| cell.piece.offset);
            let index = index.expect("the survey saw every access");
            found.push((index, distance));
            distance += self.cells[index].piece.size;
        }
        found
    }
}

impl Region {
    pub(crate) fn may_hold_pointer(&self) -> bool {
        !self.pointers.is_empty()
    }

    /// The starts at which `span` lies inside the region, whose size must be known if there is a stride.
    pub(crate) fn starts_of(&self, span: Span) -> impl Iterator<Item = i64> + use<> {
        let last = self.size.unwrap_or(i64::MAX) - span.size;
        let next = move |start: &i64| (span.starts.stride != 0).then_some(start + span.starts.stride);
        std::iter::successors(Some(span.starts.base), next).take_while(move |start| (0..=last).contains(start))
    }

    pub(super) fn source_scalar(&self, piece: Piece) -> Option<(String, View)> {
        self.source_type.as_ref()?.scalar_at(piece.offset as u64, piece.size as u64)
    }
}
