//! Which states a join keeps apart, after Rival and Mauborgne, "The Trace Partitioning Abstract Domain", TOPLAS 2007.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};

use crate::memory::{Fill, Held, State, Value};
use crate::numbers::Range;

/// Results, flags and letters up to this are told apart by their values, and larger ones by their signs.
const SMALL: i128 = 127;

/// How many shapes are kept apart at one place.
pub(crate) const MOST_SHAPES: usize = 8;

const FEW_PARTITIONS: usize = 3;
const MOST_WITH_LETTERS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Exactly(u8),
    Negative,
    Positive,
    NotZero,
    /// A pointer to an object of this site.
    Into(u32),
    Any,
}

/// Of the registers at these places.
pub(crate) fn classes(state: &State, places: &[usize]) -> Vec<Class> {
    let class = |value: &Value| match value {
        Value::Pointer(pointer) if !pointer.may_be_number(&state.facts) => {
            let site = |id: &u32| Some(state.heap.get(*id)?.kind.site);
            let common =
                site(&pointer.objects[0]).filter(|first| pointer.objects.iter().all(|id| site(id) == Some(*first)));
            common.map_or(Class::NotZero, Class::Into)
        }
        Value::Pointer(pointer) if !pointer.may_point(&state.facts) => Class::Exactly(0),
        Value::Pointer(_) => Class::Any,
        Value::Number(form) => match state.facts.range(form) {
            Range { low: low @ 0..=SMALL, high } if low == high => Class::Exactly(low as u8),
            Range { high: ..0, .. } => Class::Negative,
            Range { low: 1.., .. } => Class::Positive,
            _ if state.facts.is_nonzero(form) => Class::NotZero,
            _ => Class::Any,
        },
    };
    places.iter().map(|place| class(&state.registers[*place].value)).collect()
}

/// A hash of which variables and fields point to nodes of lists or trees, which of them to the same one, and
/// which of the caller's blocks have been freed. Where more
/// `partitions` are allowed, it also tells which kinds of blocks the heap holds on to, and which buffers for text are
/// still unwritten.
pub(crate) fn shape(state: &State, partitions: usize) -> u64 {
    if partitions <= 2 {
        return 0;
    }
    let (linked, mut hasher, mut nodes) = (state.linked_sites(), rustc_hash::FxHasher::default(), Vec::new());
    let is_freed = |id: &&u32| state.heap.get(**id).is_some_and(|it| it.kind.is_block() && !it.life.may_go_on);
    state.anchors.iter().filter(is_freed).for_each(|id| id.hash(&mut hasher));
    if partitions > FEW_PARTITIONS {
        let held = state.heap.iter().filter(|(_, it)| it.kind.is_block() && it.holders > 0 && it.life.may_go_on);
        BTreeSet::from_iter(held.map(|it| it.1.kind.site)).hash(&mut hasher);
        let blank = state.heap.iter().filter(|it| it.1.is_blank_text());
        BTreeSet::from_iter(blank.map(|it| it.1.kind.site)).hash(&mut hasher);
    }
    if linked.is_empty() {
        return hasher.finish();
    }
    let mut others = Vec::from_iter(state.heap.iter().map(|it| it.1).filter(|it| !linked.contains(&it.kind.site)));
    others.sort_by_key(|object| object.kind.site);
    let parts = others
        .into_iter()
        .flat_map(|object| object.elements.iter().flat_map(|it| &it.windows).map(|it| &it.element).chain([object]));
    let runs = parts.flat_map(|part| &part.contents.runs);
    let cells = runs.filter_map(|run| if let Fill::One(held) = &run.fill { Some(held) } else { None });
    let is_node = |held: &Held| {
        held.objects().iter().any(|id| state.heap.get(*id).is_some_and(|it| linked.contains(&it.kind.site)))
    };
    let registers = state.registers.iter().enumerate().filter(|it| is_node(it.1));
    for (place, held) in registers.chain(cells.filter(|it| is_node(it)).map(|it| (usize::MAX, it))) {
        let is_anchor = held.objects().iter().any(|id| state.anchors.contains(id));
        // With one target at a return, a caller knows which block it is to keep.
        let is_given =
            |id: &u32| state.heap.get(*id).is_some_and(|it| it.contents.runs.iter().any(|run| run.is_inherited));
        (state.checks_leaks && held.objects().iter().any(is_given)).hash(&mut hasher);
        (place, is_anchor, nodes.iter().position(|earlier| *earlier == held.objects())).hash(&mut hasher);
        nodes.push(held.objects());
    }
    hasher.finish()
}

/// At most so many groups of each shape.
pub(crate) fn groups(states: Vec<State>, places: &[usize], most: usize) -> Vec<Vec<State>> {
    let (mut shapes, mut alike) = (Vec::new(), Vec::<Vec<State>>::new());
    for state in states {
        let own = shape(&state, most);
        if !shapes.contains(&own) && shapes.len() < MOST_SHAPES {
            shapes.push(own);
            alike.push(Vec::new());
        }
        alike[shapes.iter().position(|it| *it == own).unwrap_or(MOST_SHAPES - 1)].push(state);
    }
    alike.into_iter().flat_map(|states| by_classes(states, places, most)).collect()
}

fn by_classes(states: Vec<State>, places: &[usize], most: usize) -> Vec<Vec<State>> {
    let mut keys = Vec::from_iter(states.iter().map(|state| classes(state, places)));
    let distinct = |keys: &[Vec<Class>]| {
        let mut found = Vec::new();
        for key in keys {
            found.extend((!found.contains(key)).then(|| key.clone()));
        }
        found
    };
    // An option or a token is about to be told apart by a `switch`.
    let are_few = |keys: &[Vec<Class>]| {
        let blur = |class: &Class| if let Class::Exactly(b'0'..) = class { Class::Exactly(b'0') } else { *class };
        let count = distinct(keys).len();
        count <= most
            || most > FEW_PARTITIONS
                && count <= MOST_WITH_LETTERS
                && distinct(&Vec::from_iter(keys.iter().map(|key| key.iter().map(blur).collect()))).len() <= most
    };
    // First only zero stays apart, and then the later variables are given up.
    for place in (0..places.len()).rev().map(|it| (it, true)).chain((0..places.len()).rev().map(|it| (it, false))) {
        if are_few(&keys) {
            break;
        }
        for class in keys.iter_mut().map(|key| &mut key[place.0]) {
            *class = match (*class, place.1) {
                (kept @ Class::Exactly(0), true) => kept,
                (kept @ Class::Exactly(b'0'..), true) if most > FEW_PARTITIONS => kept,
                (Class::Any, _) | (_, false) => Class::Any,
                _ => Class::NotZero,
            };
        }
    }
    let distinct = distinct(&keys);
    let mut groups = vec![Vec::new(); distinct.len()];
    for (state, key) in states.into_iter().zip(keys) {
        groups[distinct.iter().position(|it| *it == key).expect("it is listed")].push(state);
    }
    groups
}
