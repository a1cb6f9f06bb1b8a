//! Runs abstract states from loop head to loop head, until nothing new arrives at any.

use ipsmp_interp::{Code, Machine};
use ipsmp_ir::{IntegerModel, VariableId};
use rustc_hash::FxHashSet;

use crate::fold::Direction;
use crate::landmarks::{Landmarks, Numbers};
use crate::loop_heads::{LoopHeads, ranges_of};
use crate::runner::{Pause, Runner, Undecided};
use crate::state::{Frame, State};

#[derive(Clone, Copy, Debug)]
pub struct Precision {
    pub direction: Direction,
    pub numbers: Numbers,
    /// How often a variable may grow within its class at a loop head, before it is taken to be the whole class.
    pub patience: u32,
    /// More objects than this that neither fold nor have a name are taken as a sign that their number has no bound.
    pub most_unnamed: usize,
    pub most_steps: usize,
}

/// Shows that no execution fails, and says of each statement whether one may reach it. Or names an obstacle.
pub fn cover(code: &Code, precision: Precision) -> Result<Vec<bool>, String> {
    if code.program.integers != IntegerModel::Machine {
        return Err("it needs machine integers".to_owned());
    }
    let mut start = Machine::new(code, usize::MAX);
    start.restart(&mut Undecided);
    let landmarks = Landmarks::new(&start, precision.numbers);
    let globals = code.global_registers.iter().copied().collect();
    let frames = vec![Frame { call: None, objects: Vec::new() }];
    let mut running = vec![State { address: start.address(), frames, ..State::default() }];
    let (mut heads, mut reached) = (LoopHeads::new(precision.patience), vec![false; code.statements.len()]);
    // Dead registers slow every step, and so does looking for them.
    let mut crowd = 10;
    for steps in 0..precision.most_steps {
        let Some(mut state) = running.pop().or_else(|| heads.take()) else {
            log::debug!("shapes: {steps} steps, {} states", heads.count());
            return Ok(reached);
        };
        let statement = &code.statements[state.address as usize];
        reached[state.address as usize] = true;
        match (Runner { state: &mut state, start: &mut start }).step() {
            Ok(false) => {
                if state.registers.len() > crowd {
                    forget_dead_registers(&mut state, code, &globals);
                    crowd = crowd.max(2 * state.registers.len());
                }
                running.push(state);
            }
            Ok(true) => {
                forget_dead_registers(&mut state, code, &globals);
                let ranges = ranges_of(&state);
                generalise(&mut state, &landmarks, precision.direction);
                if (0..state.objects.len()).filter(|object| state.is_unnamed(*object)).count() > precision.most_unnamed
                {
                    return Err(code.program.describe("the heap is not made of lists and trees", statement.location));
                }
                heads.add(state, &ranges);
            }
            Err(Pause::Split { unknown, at }) => {
                let mut upper = state.clone();
                (state.unknowns[unknown].1, upper.unknowns[unknown].0) = (at - 1, at);
                running.extend([upper, state]);
            }
            Err(Pause::Open(position)) => running.extend(state.open(position)),
            Err(Pause::Ends) => {}
            Err(Pause::Meets(what)) => {
                return Err(code.program.describe(&format!("it cannot rule out {what}"), statement.location));
            }
        }
    }
    Err("there are too many shapes".to_owned())
}

fn forget_dead_registers(state: &mut State, code: &Code, globals: &FxHashSet<VariableId>) {
    let callers = state.frames.iter().filter_map(|frame| frame.call).map(|call| code.kept_across(call));
    let locals: Vec<&[VariableId]> = callers.chain([code.live_before(state.address)]).collect();
    let is_live =
        |register| locals.iter().any(|live| live.binary_search(&register).is_ok()) || globals.contains(&register);
    state.registers.retain(|register, _| is_live(*register));
}

fn generalise(state: &mut State, landmarks: &Landmarks, direction: Direction) {
    // Garbage must go first, or its pointers would make objects look shared.
    state.canonicalise();
    landmarks.round(state);
    state.fold(direction);
    state.canonicalise();
}
