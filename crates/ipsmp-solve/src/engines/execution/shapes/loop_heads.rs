//! The states that have arrived at loop heads. Those with the same outline are kept as one.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::forest::{Exits, Forest, Range};
use super::state::{State, Value};

pub struct LoopHeads {
    /// By the state without its forests, and their exits.
    places: FxHashMap<(State, Vec<Exits>), usize>,
    entries: Vec<Entry>,
    queue: VecDeque<usize>,
    /// How often a register's range may grow before it is given up for its class.
    widening_delay: u32,
}

struct Entry {
    /// With the unions of the forests.
    state: State,
    /// For each register, what it held before it was rounded, and how often that has grown.
    ranges: Vec<(Range, u32)>,
    is_queued: bool,
}

const EVERYTHING: Range = (i128::MIN, i128::MAX);

/// For each register of a state.
pub fn ranges_of(state: &State) -> Vec<Range> {
    let range = |value: &Value| match *value {
        Value::Known(number) => (number, number),
        Value::Unknown(index) => state.unknowns[index],
        _ => EVERYTHING,
    };
    state.registers.values().map(range).collect()
}

impl LoopHeads {
    pub fn new(widening_delay: u32) -> Self {
        Self { places: FxHashMap::default(), entries: Vec::new(), queue: VecDeque::new(), widening_delay }
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// `ranges` are from before the state was rounded.
    pub fn add(&mut self, state: State, ranges: &[Range]) {
        let (key, forests) = split(&state);
        let place = *self.places.entry(key).or_insert(self.entries.len());
        let mut has_grown = place == self.entries.len();
        if has_grown {
            let ranges =
                ranges.iter().map(|range| (if self.widening_delay > 0 { *range } else { EVERYTHING }, 1)).collect();
            self.entries.push(Entry { state, ranges, is_queued: false });
        }
        let entry = &mut self.entries[place];
        for (known, new) in entry.state.forests_mut().zip(&forests).filter(|(known, new)| **known != **new) {
            let union = known.union(new);
            has_grown |= union != *known;
            *known = union;
        }
        for ((known, growths), new) in entry.ranges.iter_mut().zip(ranges) {
            let far = if *growths < self.widening_delay { *new } else { EVERYTHING };
            let hull = (if new.0 < known.0 { far.0 } else { known.0 }, if new.1 > known.1 { far.1 } else { known.1 });
            has_grown |= hull != *known;
            // Growth while it waits costs no work.
            *growths += u32::from(hull != *known && !entry.is_queued);
            *known = hull;
        }
        if has_grown && !std::mem::replace(&mut entry.is_queued, true) {
            self.queue.push_back(place);
        }
    }

    /// One that has not run since it last grew.
    pub fn take(&mut self) -> Option<State> {
        let entry = &mut self.entries[self.queue.pop_front()?];
        entry.is_queued = false;
        Some(entry.narrowed())
    }

    pub fn states(&self) -> impl Iterator<Item = State> {
        self.entries.iter().map(Entry::narrowed)
    }

    /// Whether a kept state stands for all that this one does. It takes what [`Self::add`] takes.
    pub fn covers(&self, state: &State, ranges: &[Range]) -> bool {
        let (key, forests) = split(state);
        let Some(entry) = self.places.get(&key).map(|place| &self.entries[*place]) else { return false };
        let (_, known) = split(&entry.state);
        known.iter().zip(&forests).all(|(known, new)| known == new || known.union(new) == *known)
            && entry.ranges.iter().zip(ranges).all(|((known, _), new)| known.0 <= new.0 && new.1 <= known.1)
    }
}

impl Entry {
    fn narrowed(&self) -> State {
        let mut state = self.state.clone();
        for (value, ((low, high), _)) in state.registers.values().zip(&self.ranges) {
            if let Value::Unknown(index) = *value {
                let class = &mut state.unknowns[index];
                *class = (class.0.max(*low), class.1.min(*high));
            }
        }
        state
    }
}

/// What a state is looked up by, and its forests.
fn split(state: &State) -> ((State, Vec<Exits>), Vec<Forest>) {
    let mut outline = state.clone();
    let forests: Vec<Forest> = outline.forests_mut().map(std::mem::take).collect();
    ((outline, forests.iter().map(|forest| forest.exits.clone()).collect()), forests)
}
