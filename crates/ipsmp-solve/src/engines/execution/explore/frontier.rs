//! The paths that wait, and the order in which they get their turns.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use ipsmp_interp::Snapshot;
use ipsmp_term::Term;

use super::history::History;

/// With more than one part in this many of its room used, the search goes only depth first, which makes room.
const CROWDED: usize = 4;
/// One turn in so many goes to the highest level, since the lowest may never end.
const TURNS_PER_LEAP: u64 = 7;

pub struct Waiting {
    pub snapshot: Snapshot,
    pub history: History,
    /// How large the sizes of its inputs are at least.
    pub level: u64,
    /// An upper estimate, in bytes.
    pub weight: usize,
    /// A condition that the path is yet to be shown to allow, and the time that was not enough.
    pub doubt: Option<(Term, Duration)>,
    /// Who gets the turn, if nobody has it.
    pub thread: Option<u32>,
}

#[derive(Default)]
pub struct Frontier {
    /// None is empty.
    levels: BTreeMap<u64, Level>,
    /// Both in bytes.
    weight: usize,
    room: usize,
    turns: u64,
}

#[derive(Default)]
struct Level {
    /// These take a branch that no path has taken before.
    novel: Vec<Waiting>,
    ordinary: VecDeque<Waiting>,
    doubtful: VecDeque<Waiting>,
}

impl Frontier {
    pub fn with_room(room: usize) -> Self {
        Self { room, ..Self::default() }
    }

    /// Says whether there was room.
    pub fn push(&mut self, waiting: Waiting, is_novel: bool) -> bool {
        if self.weight + waiting.weight > self.room && self.weight > 0 {
            return false;
        }
        self.weight += waiting.weight;
        let level = self.levels.entry(waiting.level).or_default();
        match waiting.doubt {
            Some(_) => level.doubtful.push_back(waiting),
            None if is_novel => level.novel.push(waiting),
            None => level.ordinary.push_back(waiting),
        }
        true
    }

    /// `None` if no path waits.
    pub fn lowest_level(&self) -> Option<u64> {
        self.levels.keys().next().copied()
    }

    /// The oldest paths lead to shallow bugs and the newest to deep ones, so they take turns.
    pub fn pop(&mut self) -> Waiting {
        self.turns += 1;
        let is_crowded = self.weight > self.room / CROWDED;
        let is_deep = is_crowded || self.turns.is_multiple_of(4);
        let is_leap = !is_crowded && self.turns.is_multiple_of(TURNS_PER_LEAP);
        let entry = if is_leap { self.levels.last_entry() } else { self.levels.first_entry() };
        let mut entry = entry.expect("a path waits");
        let Level { novel, ordinary, doubtful } = entry.get_mut();
        let next = || if is_deep { ordinary.pop_back() } else { ordinary.pop_front() };
        let waiting = novel.pop().or_else(next).or_else(|| doubtful.pop_front()).expect("no level is empty");
        if novel.is_empty() && ordinary.is_empty() && doubtful.is_empty() {
            entry.remove();
        }
        self.weight -= waiting.weight;
        waiting
    }
}
