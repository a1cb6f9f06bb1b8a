//! Folds objects that have one predecessor into the forest which that predecessor holds.

use std::collections::{BTreeMap, BTreeSet};

use super::forest::{Exit, Field, Forest, Kind, Node};
use super::state::{Position, State, Value};

/// Of two objects that point at each other, one is taken as the parent. Its pointer is the one at this offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Lower,
    Higher,
}

impl Direction {
    fn leads_down(self, offset: u64, opposite: u64) -> bool {
        if self == Self::Lower { offset < opposite } else { offset > opposite }
    }
}

/// How an object that can be folded is tied to the others.
struct Ties {
    /// The cell with the one pointer from above, or with the forest that has it.
    above: Position,
    /// The cells of its children that point back at it.
    backward: Vec<Position>,
    /// For each of these children, the offset of the object's pointer to it.
    marked: BTreeMap<usize, u64>,
}

impl State {
    /// Folded objects stay in the list, without contents and out of reach.
    pub fn fold(&mut self, direction: Direction) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for object in 0..self.objects.len() {
                if let Some(ties) = self.ties(object, direction) {
                    self.fold_object(object, &ties, direction);
                    has_changed = true;
                }
            }
        }
    }

    fn ties(&self, object: usize, direction: Direction) -> Option<Ties> {
        let node = &self.objects[object];
        if !self.is_unnamed(object) {
            return None;
        }
        let (mut above, mut backward, mut marked) = (Vec::new(), Vec::new(), BTreeMap::new());
        for (position @ (holder, offset), value) in self.cells() {
            if value.target() == Some(object) && holder != object {
                let mut own = node.cells.iter().filter(|(_, cell)| cell.value.target() == Some(holder));
                match own.find(|(at, _)| direction.leads_down(**at, offset)).filter(|_| !self.points_back(holder)) {
                    Some((at, _)) => {
                        backward.push(position);
                        marked.entry(holder).or_insert(*at);
                    }
                    None => above.push(position),
                }
            }
            for (_, is_once) in value.as_forest().iter().flat_map(|it| &it.exits).filter(|exit| exit.0.object == object)
            {
                above.push((*is_once && holder != object).then_some(position)?);
            }
        }
        let [above] = above[..] else { return None };
        Some(Ties { above, backward, marked })
    }

    fn fold_object(&mut self, object: usize, ties: &Ties, direction: Direction) {
        let above = self.cell_mut(ties.above).clone();
        let mut kinds = Vec::new();
        let mut roots = above.as_forest().map(|forest| forest.append_to(&mut kinds)).unwrap_or_default();
        let upper_kinds = kinds.len();
        let node = self.as_folded(object, ties, direction, &mut kinds);
        let mut entries = Vec::new();
        let mut enter = |entry: i64, first: usize| {
            entries.push(entry);
            BTreeSet::from([first + entries.len() - 1])
        };
        let first = kinds.len();
        if let Value::Pointer { offset, .. } = above {
            roots = enter(offset, first);
        }
        for field in kinds[..upper_kinds].iter_mut().flat_map(|kind| kind.node.values_mut()) {
            if let Field::Link(exit, offset) = *field
                && exit.object == object
            {
                *field = Field::Child(enter(offset, first));
            }
        }
        kinds.extend(entries.into_iter().map(|entry| Kind { entry, node: node.clone() }));
        *self.cell_mut(ties.above) =
            Value::Folded(Forest::new(&kinds, &roots).expect("the object's tree is finite").into());
        for value in ties.backward.iter().copied() {
            let value = self.cell_mut(value);
            if let Value::Pointer { offset, .. } = *value {
                *value = Value::Back { offset };
            }
        }
        self.objects[object].cells.clear();
    }

    /// Adds the kinds of the object's subtrees to `kinds`.
    fn as_folded(&self, own: usize, ties: &Ties, direction: Direction, kinds: &mut Vec<Kind>) -> Node<Field> {
        let (holder, holder_offset) = ties.above;
        let is_root = self.objects[holder].cells[&holder_offset].value.target().is_some();
        self.objects[own].map(|at, value| match *value {
            Value::Known(number) => Field::Number((number, number)),
            Value::Unknown(index) => Field::Number(self.unknowns[index]),
            Value::Anything => Field::Anything,
            Value::Pointer { object, offset } if object == own => Field::Own(offset),
            Value::Pointer { object, offset } => {
                let is_marked = ties.marked.get(&object) == Some(&at);
                let is_parent = is_root && object == holder && !is_marked && direction.leads_down(holder_offset, at);
                if is_parent { Field::Parent(offset) } else { Field::Link(Exit { object, is_marked }, offset) }
            }
            // The marked link is a pointer from above, so it is the one.
            Value::Back { offset } => Field::Parent(offset),
            Value::Folded(ref forest) => Field::Child(forest.append_to(kinds)),
        })
    }
}
