//! Runs abstract states from loop head to loop head, until nothing new arrives at any.

use std::collections::VecDeque;

use ipsmp_interp::{Address, Code, Machine};
use ipsmp_ir::IntegerModel;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::fold::Direction;
use crate::forest::{Exits, Forest};
use crate::landmarks::{Landmarks, Numbers};
use crate::runner::{Pause, Runner, Undecided};
use crate::state::{Frame, State};

#[derive(Clone, Copy, Debug)]
pub struct Precision {
    pub direction: Direction,
    pub numbers: Numbers,
    /// More objects than this that neither fold nor have a name are taken as a sign that their number has no bound.
    pub most_unnamed: usize,
    pub most_steps: usize,
}

/// Shows that no execution fails, and gives every statement that one may reach. Or says what is in the way.
pub fn cover(code: &Code, precision: Precision) -> Result<FxHashSet<Address>, String> {
    if code.program.integers != IntegerModel::Machine {
        return Err("it needs machine integers".to_owned());
    }
    let mut start = Machine::new(code, usize::MAX);
    start.restart(&mut Undecided);
    let landmarks = Landmarks::new(&start, precision.numbers);
    let frames = vec![Frame { call: None, objects: Vec::new() }];
    let mut running = vec![State { address: start.address(), frames, ..State::default() }];
    let (mut heads, mut reached) = (LoopHeads::default(), FxHashSet::default());
    // Dead registers slow every step, and so does looking for them.
    let mut crowd = 32;
    for steps in 0..precision.most_steps {
        let Some(mut state) = running.pop().or_else(|| heads.next()) else {
            log::debug!("shapes: {steps} steps, {} states", heads.entries.len());
            return Ok(reached);
        };
        let location = code.statements[state.address as usize].location;
        reached.insert(state.address);
        match (Runner { state: &mut state, start: &mut start }).step() {
            Ok(false) => {
                if state.registers.len() > crowd {
                    forget_dead_registers(&mut state, code);
                    crowd = crowd.max(2 * state.registers.len());
                }
                running.push(state);
            }
            Ok(true) => {
                generalise(&mut state, code, &landmarks, precision.direction);
                if (0..state.objects.len()).filter(|object| state.is_unnamed(*object)).count() > precision.most_unnamed
                {
                    return Err(code.program.describe("the heap is not made of lists and trees", location));
                }
                heads.add(state);
            }
            Err(Pause::Split { unknown, at }) => {
                let mut upper = state.clone();
                (state.unknowns[unknown].1, upper.unknowns[unknown].0) = (at - 1, at);
                running.extend([upper, state]);
            }
            Err(Pause::Open(position)) => running.extend(state.open(position)),
            Err(Pause::Ends) => {}
            Err(Pause::Meets(what)) => {
                return Err(code.program.describe(&format!("it cannot rule out {what}"), location));
            }
        }
    }
    Err("there are too many shapes".to_owned())
}

fn forget_dead_registers(state: &mut State, code: &Code) {
    let callers = state.frames.iter().filter_map(|frame| frame.call).flat_map(|call| code.kept_across(call));
    let live: FxHashSet<_> = callers.chain(code.live_before(state.address)).chain(&code.global_registers).collect();
    state.registers.retain(|register, _| live.contains(register));
}

fn generalise(state: &mut State, code: &Code, landmarks: &Landmarks, direction: Direction) {
    forget_dead_registers(state, code);
    // Garbage must go first, or its pointers would make objects look shared.
    state.canonicalise();
    landmarks.round(state);
    state.fold(direction);
    state.canonicalise();
}

/// States that differ only in their forests are kept as one, with the unions of those.
#[derive(Default)]
struct LoopHeads {
    /// By the state without its forests, and their exits.
    places: FxHashMap<(State, Vec<Exits>), usize>,
    /// Each with whether it is in the queue.
    entries: Vec<(State, bool)>,
    queue: VecDeque<usize>,
}

impl LoopHeads {
    fn add(&mut self, state: State) {
        let mut outline = state.clone();
        let forests: Vec<Forest> = outline.forests_mut().map(std::mem::take).collect();
        let exits = forests.iter().map(|forest| forest.exits.clone()).collect();
        let place = *self.places.entry((outline, exits)).or_insert(self.entries.len());
        let mut has_grown = place == self.entries.len();
        if has_grown {
            self.entries.push((state, false));
        }
        let (known, is_queued) = &mut self.entries[place];
        for (known, new) in known.forests_mut().zip(&forests).filter(|(known, new)| **known != **new) {
            let union = known.union(new);
            has_grown |= union != *known;
            *known = union;
        }
        if has_grown && !std::mem::replace(is_queued, true) {
            self.queue.push_back(place);
        }
    }

    fn next(&mut self) -> Option<State> {
        let (state, is_queued) = &mut self.entries[self.queue.pop_front()?];
        *is_queued = false;
        Some(state.clone())
    }
}
