//! All that the explorer keeps of a path beside the machine's state.

use ipsmp_interp::{Environment, Turn, Value};
use ipsmp_ir::{InputId, Scalar, View};
use ipsmp_term::Term;

use super::atoms::constant_for;
use super::path::{Map, Path, empty_map};
use super::seed::Seed;
use super::symbols::{Choice, Symbols};

#[derive(Clone)]
pub struct History {
    pub path: Path,
    /// How often each site has run.
    turns: Map<InputId, u32>,
    /// The threads that have got the turn, the last first.
    pub schedule: rpds::List<u32>,
    /// Whether it has done enough since it was last looked up to have met another path.
    pub has_moved: bool,
    /// How many more chances of a look-up to let pass, which keeps large states affordable.
    pub skipped_lookups: usize,
    /// How many statements it has run on terms.
    pub symbolic_steps: u32,
    /// The unknowns that have given the size of a block.
    pub lengths: rpds::List<Term>,
}

/// Gives the machine an unknown for each choice.
pub struct Chooser<'c> {
    pub history: &'c mut History,
    pub symbols: &'c mut Symbols,
    pub seed: Option<&'c Seed>,
}

impl History {
    pub fn new() -> Self {
        Self {
            path: Path::new(),
            turns: empty_map(),
            schedule: rpds::List::new(),
            has_moved: false,
            skipped_lookups: 0,
            symbolic_steps: 0,
            lengths: rpds::List::new(),
        }
    }

    fn take_turn(&mut self, site: InputId) -> u32 {
        let turn = self.turns.get(&site).copied().unwrap_or(0);
        self.turns.insert_mut(site, turn + 1);
        turn
    }
}

impl Chooser<'_> {
    pub fn input(&mut self, site: InputId, scalar: Scalar) -> Value {
        let turn = self.history.take_turn(site);
        self.unknown(Choice { site, turn, offset: None, scalar })
    }

    fn unknown(&mut self, choice: Choice) -> Value {
        let given = self.seed.map(|seed| seed.value_of(choice));
        if let Some((value, false)) = given {
            return Value::Number(value);
        }
        let (handle, assumption) = self.symbols.unknown(choice);
        if let Some((value, _)) = given {
            let unknown = Term::variables([self.symbols.value(handle).term])[0];
            self.history.path.assign(&[(unknown, constant_for(value, unknown.sort()))]);
        }
        if let Some(assumption) = assumption {
            self.history.path.add(assumption, self.symbols);
        }
        self.history.has_moved = true;
        Value::Symbolic { object: None, handle }
    }
}

impl Environment for Chooser<'_> {
    fn open(&mut self, site: InputId, _pointer: u64) -> u32 {
        self.history.take_turn(site)
    }

    fn measure(&mut self, (site, _): Turn, size: u64) {
        let first = self.symbols.first_sizes.entry(site).or_insert(Some(size));
        first.take_if(|first| *first != size);
        let greatest = self.history.lengths.first().and_then(|it| self.history.path.set_of(*it, self.symbols).ends().1);
        if greatest.is_none_or(|it| it > size.into()) {
            self.symbols.unmeasured.insert(site);
        }
    }

    fn is_concrete(&self) -> bool {
        false
    }

    fn choose(&mut self, (site, turn): Turn, offset: u64, size: u64) -> Value {
        self.unknown(Choice {
            site,
            turn,
            offset: Some(offset),
            scalar: Scalar { width: 8 * size as u32, view: View::Signed },
        })
    }
}
