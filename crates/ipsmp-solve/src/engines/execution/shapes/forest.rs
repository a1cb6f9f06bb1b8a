//! Sets of finite trees of objects, each described by the kinds of its nodes and of their children.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use ipsmp_interp::ObjectId;

/// Both ends are included.
pub type Range = (i128, i128);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node<V> {
    pub storage: Storage,
    pub size: u64,
    /// By offset, and apart. Other bytes are arbitrary, or in a static object as they were at the start.
    pub cells: BTreeMap<u64, Cell<V>>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell<V> {
    pub size: u64,
    pub value: V,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Storage {
    Static(ObjectId),
    Stack,
    Heap,
    /// Like `Heap`, but it never leaks.
    Lent,
    /// Like `Lent`, but it cannot be freed.
    Lasting,
    Ended,
}

/// What a cell of a folded node holds.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Field {
    Number(Range),
    Anything,
    /// A pointer out of the tree.
    Link(Exit, i64),
    /// A pointer into the node itself.
    Own(i64),
    /// A pointer into the node above, or for a root into the object that holds the tree.
    Parent(i64),
    /// A pointer to a subtree, whose root has one of these kinds.
    Child(BTreeSet<usize>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Exit {
    pub object: usize,
    /// Whether the object points back at the node that has this link. In a whole heap, one link to it at most is marked.
    pub is_marked: bool,
}

/// Each exit that a tree may have, and whether every tree has it exactly once.
pub type Exits = BTreeMap<Exit, bool>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Kind {
    /// The offset that the pointer from above has.
    pub entry: i64,
    pub node: Node<Field>,
}

/// In a normal form: any two kinds differ in their own fields or in the exits below a child.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Forest {
    pub kinds: Rc<[Kind]>,
    pub roots: BTreeSet<usize>,
    pub exits: Exits,
}

impl<V> Node<V> {
    pub fn values(&self) -> impl Iterator<Item = &V> {
        self.cells.values().map(|cell| &cell.value)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.cells.values_mut().map(|cell| &mut cell.value)
    }

    pub fn map<W>(&self, mut convert: impl FnMut(u64, &V) -> W) -> Node<W> {
        let cells =
            self.cells.iter().map(|(at, cell)| (*at, Cell { size: cell.size, value: convert(*at, &cell.value) }));
        Node { storage: self.storage, size: self.size, cells: cells.collect() }
    }
}

impl Kind {
    pub fn has_link(&self, exit: Exit) -> bool {
        self.node.values().any(|field| matches!(field, Field::Link(own, _) if *own == exit))
    }

    fn children(&self) -> impl Iterator<Item = &BTreeSet<usize>> {
        self.node.values().filter_map(|field| if let Field::Child(choices) = field { Some(choices) } else { None })
    }

    pub fn children_mut(&mut self) -> impl Iterator<Item = &mut BTreeSet<usize>> {
        self.node.values_mut().filter_map(|field| if let Field::Child(choices) = field { Some(choices) } else { None })
    }
}

impl Forest {
    /// Kinds that the normal form cannot tell apart become one, which adds trees. `None` if there is no finite tree.
    pub fn new(kinds: &[Kind], roots: &BTreeSet<usize>) -> Option<Self> {
        let below = exits_of_kinds(kinds);
        let exits = exits_of_choice(roots, &below)?;
        let mut classes: BTreeMap<(Kind, Vec<Option<Exits>>), Vec<usize>> = BTreeMap::new();
        let (mut pending, mut seen) = (Vec::from_iter(roots.iter().copied()), BTreeSet::new());
        while let Some(index) = pending.pop() {
            if below[index].is_some() && seen.insert(index) {
                pending.extend(kinds[index].children().flatten());
                let mut label = kinds[index].clone();
                let exits =
                    label.children_mut().map(|choices| exits_of_choice(&std::mem::take(choices), &below)).collect();
                classes.entry((label, exits)).or_default().push(index);
            }
        }
        let members =
            classes.values().enumerate().flat_map(|(class, members)| members.iter().map(move |old| (*old, class)));
        let numbers: BTreeMap<usize, usize> = members.collect();
        let renumbered =
            |old: &BTreeSet<usize>| old.iter().filter_map(|old| numbers.get(old).copied()).collect::<BTreeSet<_>>();
        let merged = classes.into_iter().map(|((mut label, _), members)| {
            for member in members {
                for (all, own) in label.children_mut().zip(kinds[member].children()) {
                    all.extend(renumbered(own));
                }
            }
            label
        });
        Some(Self { kinds: merged.collect(), roots: renumbered(roots), exits })
    }

    /// Adds its kinds to a list, and gives the places of its roots there.
    pub fn append_to(&self, kinds: &mut Vec<Kind>) -> BTreeSet<usize> {
        let start = kinds.len();
        let shifted = |choices: &BTreeSet<usize>| choices.iter().map(|index| index + start).collect();
        kinds.extend_from_slice(&self.kinds);
        for choices in kinds[start..].iter_mut().flat_map(Kind::children_mut) {
            *choices = shifted(choices);
        }
        shifted(&self.roots)
    }

    pub fn union(&self, other: &Self) -> Self {
        let mut kinds = Vec::new();
        let roots = &self.append_to(&mut kinds) | &other.append_to(&mut kinds);
        Self::new(&kinds, &roots).expect("both have a tree")
    }

    pub fn subtrees(&self, roots: &BTreeSet<usize>) -> Self {
        Self::new(&self.kinds, roots).expect("every kind of a normal form has a tree")
    }

    pub fn rename_exits(&mut self, rename: impl Fn(Exit) -> Exit) {
        if self.exits.keys().all(|exit| rename(*exit) == *exit) {
            return;
        }
        let mut kinds = self.kinds.to_vec();
        for field in kinds.iter_mut().flat_map(|kind| kind.node.values_mut()) {
            if let Field::Link(exit, _) = field {
                *exit = rename(*exit);
            }
        }
        *self = Self::new(&kinds, &self.roots).expect("it has the same trees");
    }

    /// Whether every tree has a link to the object.
    pub fn always_leads_to(&self, object: usize) -> bool {
        // The greatest fixed point, as trees are finite.
        let mut leads = vec![true; self.kinds.len()];
        let has_way = |kind: &Kind, leads: &[bool]| {
            kind.node.values().any(|field| matches!(field, Field::Link(exit, _) if exit.object == object))
                || kind.children().any(|choices| choices.iter().all(|choice| leads[*choice]))
        };
        while let Some(lost) = (0..leads.len()).find(|index| leads[*index] && !has_way(&self.kinds[*index], &leads)) {
            leads[lost] = false;
        }
        self.roots.iter().all(|root| leads[*root])
    }

    /// Whether every tree has this exit, and pointers lead from its node all the way up to the tree's holder.
    pub fn leads_up_from(&self, exit: Exit) -> bool {
        let has_parent = |kind: &Kind| kind.node.values().any(|field| matches!(field, Field::Parent(_)));
        let below = exits_of_kinds(&self.kinds);
        let mut on_the_way =
            self.kinds.iter().zip(&below).filter(|(_, exits)| exits.iter().any(|it| it.contains_key(&exit)));
        self.exits.get(&exit) == Some(&true) && on_the_way.all(|(kind, _)| has_parent(kind))
    }

    pub fn has_marked_exit(&self) -> bool {
        self.exits.keys().any(|exit| exit.is_marked)
    }
}

/// `None` for a kind that has no finite tree.
fn exits_of_kinds(kinds: &[Kind]) -> Vec<Option<Exits>> {
    let mut below = vec![None; kinds.len()];
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (index, kind) in kinds.iter().enumerate() {
            let exits = kind.node.values().try_fold(Exits::new(), |mut sum, field| {
                let own = match field {
                    Field::Link(exit, _) => Exits::from([(*exit, true)]),
                    Field::Child(choices) => exits_of_choice(choices, &below)?,
                    _ => return Some(sum),
                };
                for (exit, is_once) in own {
                    sum.entry(exit).and_modify(|is_once| *is_once = false).or_insert(is_once);
                }
                Some(sum)
            });
            has_changed |= below[index] != exits;
            below[index] = exits;
        }
    }
    below
}

fn exits_of_choice(choices: &BTreeSet<usize>, below: &[Option<Exits>]) -> Option<Exits> {
    let each = || choices.iter().filter_map(|choice| below[*choice].as_ref());
    each().next()?;
    let is_once = |exit: &Exit| each().all(|exits| exits.get(exit) == Some(&true));
    Some(each().flat_map(Exits::keys).map(|exit| (*exit, is_once(exit))).collect())
}
