//! A concrete run for the search to follow, and what the search learns beside it.

use ipsmp_interp::random::Drawn;
use ipsmp_interp::{Action, Address, Statement};
use ipsmp_ir::{InputId, Instruction, View};
use rustc_hash::FxHashMap;

use super::symbols::Choice;

/// How often the solver is asked at one statement, over all runs.
const MOST_TRIES: u8 = 4;

/// Other values for some choices, by their places in the run's log.
pub type Changes = Vec<(usize, i128)>;

/// The site, turn and offset of a choice.
type Key = (InputId, u32, Option<u64>);

pub struct Seed {
    /// Each with its place in the log, if the solver may change it.
    values: FxHashMap<Key, (i128, Option<usize>)>,
    /// By address.
    entered: Vec<bool>,
    pub tries: FxHashMap<Address, u8>,
    pub found: Vec<Changes>,
}

impl Seed {
    pub fn new(
        log: &[Drawn],
        is_free: impl Fn(usize) -> bool,
        entered: &[bool],
        tries: FxHashMap<Address, u8>,
    ) -> Self {
        let (mut values, mut turns) = (FxHashMap::default(), FxHashMap::<_, u32>::default());
        for (index, drawn) in log.iter().enumerate() {
            let key = match drawn.place {
                Some((turn, offset)) => (drawn.site, turn, Some(offset)),
                None => (drawn.site, *turns.entry(drawn.site).and_modify(|it| *it += 1).or_default(), None),
            };
            let is_number = matches!(drawn.scalar.view, View::Signed | View::Unsigned) && drawn.scalar.width <= 64;
            values.insert(key, (drawn.value, (is_number && is_free(index)).then_some(index)));
        }
        Self { values, entered: entered.to_vec(), tries, found: Vec::new() }
    }

    /// With whether it is to be an unknown.
    pub fn value_of(&self, choice: Choice) -> (i128, bool) {
        self.entry(choice).map_or((0, false), |(value, place)| (value, place.is_some()))
    }

    pub fn place_of(&self, choice: Choice) -> Option<usize> {
        self.entry(choice)?.1
    }

    fn entry(&self, choice: Choice) -> Option<(i128, Option<usize>)> {
        self.values.get(&(choice.site, choice.turn, choice.offset)).copied()
    }

    /// Whether the other outcome here may fail a check or lead to new code. That counts as a try.
    pub fn wants_other_outcome(&mut self, at: Address, statement: &Statement) -> bool {
        let leads_on = match &statement.action {
            Action::Do(instruction) => matches!(instruction, Instruction::Assert(..)),
            Action::End(terminator) => terminator.successors().iter().any(|it| !self.entered[it.as_u32() as usize]),
        };
        let tries = self.tries.entry(at).or_default();
        let is_wanted = leads_on && *tries < MOST_TRIES;
        *tries += u8::from(is_wanted);
        is_wanted
    }
}
