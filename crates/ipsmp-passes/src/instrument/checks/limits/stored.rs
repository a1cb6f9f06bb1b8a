//! The tags of pointers in memory.
//!
//! A *keeper* holds the tag of one cell, which the execution chooses. That is enough: a pointer gets from its mark to an
//! access by one way, and some execution follows that way. Cells that never exchange pointers have their own keepers.

use ipsmp_ir::{
    AccessKind, BinaryOperator, Comparison, Expression, Function, InputId, InputKind, InputSite, Instruction, Operand,
    Program, Scalar, View,
};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::flow::{Flow, Node};
use super::{Tag, offset_of};
use crate::builder::Builder;
use crate::ghost::Ghost;
use crate::points_to::Place;

/// For each statement that may use a cell with a tag, the number of its keeper.
pub(super) struct Keepers(FxHashMap<Place, usize>);

impl Keepers {
    pub fn of(program: &Program, flow: &Flow, tagged: &FxHashSet<Node>) -> Self {
        // A write without a tag matters too, as it takes the old one away.
        let is_kept =
            |edge: &&(Node, Node)| matches!(edge, (Node::Written(_), to @ Node::Read(_)) if tagged.contains(to));
        let mut numbers = FxHashMap::<Node, usize>::default();
        let mut number = |node: Node| {
            let next = numbers.len();
            *numbers.entry(node).or_insert(next)
        };
        let links = Vec::from_iter(flow.edges.iter().filter(is_kept).map(|(from, to)| (number(*from), number(*to))));
        let (mut classes, mut places) = (UnionFind::new(numbers.len()), Vec::new());
        for (one, other) in links {
            classes.union(one, other);
        }
        for (place, instruction) in Place::all(program).filter(|(_, it)| !matches!(it, Instruction::Note { .. })) {
            let accesses = instruction.effects(program.integers).accesses();
            let accesses = accesses.filter(|access| matches!(access.kind, AccessKind::Read | AccessKind::Write));
            let nodes = accesses.flat_map(|access| flow.nodes_of(place.function, access));
            let mut own = nodes.filter_map(|node| numbers.get(&node).copied());
            let Some(first) = own.next() else { continue };
            for other in own {
                classes.union(first, other);
            }
            places.push((place, first));
        }
        Self(places.into_iter().map(|(place, node)| (place, classes.find(node))).collect())
    }
}

struct Keeper {
    /// Of the cell, or null.
    address: Ghost,
    tag: Vec<Ghost>,
}

pub(super) struct Stored {
    keepers: Keepers,
    ghosts: FxHashMap<usize, Keeper>,
    choice: InputId,
    none: Tag,
}

impl Stored {
    pub fn declare(program: &mut Program, keepers: Keepers, none: Tag) -> Self {
        let (width, mut ghosts) = (program.pointer_width, FxHashMap::default());
        for class in std::collections::BTreeSet::from_iter(keepers.0.values().copied()) {
            let address = Ghost::new(program, Scalar::new(width, View::Pointer));
            let tag = none.iter().map(|_| Ghost::new(program, Scalar::new(width, View::Signed))).collect();
            ghosts.insert(class, Keeper { address, tag });
        }
        let kind = InputKind::Library { function: Function::START.to_owned() };
        Self { keepers, ghosts, choice: program.inputs.push(InputSite::new(kind, Default::default())), none }
    }

    /// Builds what must come before the statement. For a load, gives the tag of its value.
    pub fn before(
        &self,
        out: &mut Builder,
        place: Place,
        instruction: &Instruction,
        tag_of: &dyn Fn(Operand) -> Tag,
    ) -> Option<Tag> {
        let keeper = &self.ghosts[self.keepers.0.get(&place)?];
        let width = out.width(self.none[0]);
        match *instruction {
            Instruction::Load { target, address } if out.width(target.into()) == width => {
                let is_kept = keeper.lies_in(out, address, Operand::constant(1, width)).0;
                let kept = Vec::from_iter(keeper.tag.iter().map(|number| number.load(out)));
                return Some(
                    kept.into_iter().zip(&self.none).map(|(kept, none)| out.choose(is_kept, kept, *none)).collect(),
                );
            }
            Instruction::Store { address, value } => self.store(out, keeper, (address, value), tag_of(value)),
            Instruction::CopyMemory { target, source, size, .. } => {
                let (is_copied, distance) = keeper.lies_in(out, source, size);
                keeper.forget(out, target, size);
                out.when(is_copied, |out| {
                    let follows = self.choose(out);
                    let moved = Expression::Offset { base: target, bytes: 0, indices: vec![(distance, 1)] };
                    let moved = out.compute(width, View::Pointer, moved);
                    out.when(follows, |out| keeper.address.store(out, moved));
                });
            }
            _ => {}
        }
        None
    }

    fn store(&self, out: &mut Builder, keeper: &Keeper, (address, value): (Operand, Operand), tag: Tag) {
        if tag == self.none {
            return keeper.forget(out, address, out.constant_like((out.width(value) / 8).into(), address));
        }
        let takes = out.temporary(1, View::Boolean);
        let is_kept = keeper.lies_in(out, address, out.constant_like(1, address)).0;
        out.copy(takes, is_kept);
        let has_tag = out.compare(Comparison::NotEqual, tag[0], self.none[0]);
        let is_open = out.choose(is_kept, Operand::boolean(false), has_tag);
        out.when(is_open, |out| out.emit(Instruction::Input { target: takes, site: self.choice }));
        out.when(takes.into(), |out| {
            keeper.address.store(out, address);
            for (ghost, number) in keeper.tag.iter().zip(&tag) {
                ghost.store(out, *number);
            }
        });
    }

    fn choose(&self, out: &mut Builder) -> Operand {
        let target = out.temporary(1, View::Boolean);
        out.emit(Instruction::Input { target, site: self.choice });
        target.into()
    }
}

impl Keeper {
    /// Whether its cell starts in this range, and how far in.
    fn lies_in(&self, out: &mut Builder, start: Operand, size: Operand) -> (Operand, Operand) {
        let address = self.address.load(out);
        let [is_same, is_null] = [start, out.constant_like(0, start)]
            .map(|other| out.compute(1, View::Boolean, Expression::SameObject(address, other)));
        let (own, first) = (offset_of(out, address), offset_of(out, start));
        let distance = out.binary(BinaryOperator::Subtract, own, first);
        let is_inside = match size.as_constant() {
            Some(size) if size.value == 1 => out.compare(Comparison::Equal, own, first),
            _ => out.compare(Comparison::UnsignedLess, distance, size),
        };
        let is_there = out.and(is_same, is_inside);
        (out.choose(is_null, Operand::boolean(false), is_there), distance)
    }

    fn forget(&self, out: &mut Builder, start: Operand, size: Operand) {
        let is_overwritten = self.lies_in(out, start, size).0;
        out.when(is_overwritten, |out| self.address.store(out, out.constant_like(0, start)));
    }
}
