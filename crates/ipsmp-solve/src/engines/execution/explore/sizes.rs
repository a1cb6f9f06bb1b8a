//! The inputs that give the sizes of blocks. Paths on which they are small go first, so a size is reached up to which all is done.

use ipsmp_interp::random::{Script, is_buffer};
use ipsmp_ir::{Program, SizeBound};
use ipsmp_term::{Term, TermSet};

use super::atoms::{constant_for, number_of};
use super::history::History;
use super::symbols::Symbols;

/// A loop that asks for ever more would keep its states from repeating.
const MOST_LENGTHS: usize = 4;
/// An unknown counts as a length if the size follows it at these values.
const PROBED: [i128; 3] = [1, 6, 101];

pub struct Sizes {
    has_buffers: bool,
    /// Of all paths.
    lengths: TermSet,
    /// All paths of a lower level are done.
    level: u64,
}

impl Sizes {
    pub fn of(program: &Program) -> Self {
        Self { has_buffers: Script::has_buffers(program), lengths: TermSet::default(), level: 0 }
    }

    /// The path is about to make a block of this size.
    pub fn note(&mut self, size: Term, history: &mut History, symbols: &Symbols) {
        let [length] = Term::variables([size])[..] else { return };
        let is_new = history.lengths.len() < MOST_LENGTHS && history.lengths.iter().all(|it| *it != length);
        if !self.has_buffers || !is_new || symbols.choice_of(length).is_none_or(|it| it.offset.is_some()) {
            return;
        }
        let size = history.path.evaluate(size, Some(length));
        let excess = |value: i128| {
            let mut path = history.path.clone();
            path.assign(&[(length, constant_for(value, length.sort()))]);
            Some(number_of(path.evaluate(size, None))? - value)
        };
        // A string has one more byte, for its terminator.
        if [0, 1].into_iter().any(|extra| PROBED.into_iter().all(|value| excess(value) == Some(extra))) {
            history.lengths.push_front_mut(length);
            self.lengths.insert(length);
        }
    }

    /// What is newly known, now that no path below this level waits.
    pub fn advance(&mut self, level: u64, program: &Program, symbols: &Symbols) -> Option<SizeBound> {
        let varied = symbols
            .first_sizes
            .iter()
            .filter(|(site, size)| size.is_none() && is_buffer(program, &program.inputs[**site]));
        let is_of_bytes = self.lengths.len() == 1
            && matches!(Vec::from_iter(varied)[..], [(site, _)] if !symbols.unmeasured.contains(site));
        (std::mem::replace(&mut self.level, level) < level).then(|| SizeBound { size: level - 1, is_of_bytes })
    }
}

/// Every execution of the path has a length that is at least this, unless it is 0.
pub fn level_of(history: &History, symbols: &Symbols) -> u64 {
    let least = |length: &Term| u64::try_from(history.path.set_of(*length, symbols).ends().0?).ok();
    history.lengths.iter().filter_map(least).max().unwrap_or(0)
}
