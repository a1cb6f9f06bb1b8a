//! Which states a join keeps apart, after Rival and Mauborgne, "The Trace Partitioning Abstract Domain", TOPLAS 2007.

use crate::memory::{State, Value};
use crate::numbers::Range;

/// Results and flags up to this are told apart by their values, and larger ones by their signs.
const SMALL: i128 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Exactly(i8),
    Negative,
    Positive,
    NotZero,
    Any,
}

/// Of the registers at these places.
pub(crate) fn classes(state: &State, places: &[usize]) -> Vec<Class> {
    let class = |value: &Value| match value {
        Value::Pointer(pointer) if !pointer.may_be_number(&state.facts) => Class::NotZero,
        Value::Pointer(pointer) if !pointer.may_point(&state.facts) => Class::Exactly(0),
        Value::Pointer(_) => Class::Any,
        Value::Number(form) => match state.facts.range(form) {
            Range { low: low @ 0..=SMALL, high } if low == high => Class::Exactly(low as i8),
            Range { high: ..0, .. } => Class::Negative,
            Range { low: 1.., .. } => Class::Positive,
            _ if state.facts.is_nonzero(form) => Class::NotZero,
            _ => Class::Any,
        },
    };
    places.iter().map(|place| class(&state.registers[*place])).collect()
}

/// At most so many groups.
pub(crate) fn groups(states: Vec<State>, places: &[usize], most: usize) -> Vec<Vec<State>> {
    let mut keys = Vec::from_iter(states.iter().map(|state| classes(state, places)));
    let distinct = |keys: &[Vec<Class>]| {
        let mut found = Vec::new();
        for key in keys {
            found.extend((!found.contains(key)).then(|| key.clone()));
        }
        found
    };
    // First only zero stays apart, and then the later variables are given up.
    for place in (0..places.len()).rev().map(|it| (it, true)).chain((0..places.len()).rev().map(|it| (it, false))) {
        if distinct(&keys).len() <= most {
            break;
        }
        for class in keys.iter_mut().map(|key| &mut key[place.0]) {
            *class = match (*class, place.1) {
                (Class::Exactly(0), true) => Class::Exactly(0),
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
