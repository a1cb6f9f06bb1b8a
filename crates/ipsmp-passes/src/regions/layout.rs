//! The cells of a region.

use std::collections::BTreeMap;

use ipsmp_ir::View;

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
