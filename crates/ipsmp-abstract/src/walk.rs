//! Takes the states at a function's entry through its blocks. A guide says what to do at loops and calls.

mod edges;

use std::collections::BTreeMap;

use cranelift_entity::EntityRef;
use ipsmp_ir::{BlockId, FunctionId, Instruction, Location};

use crate::calls::Parameters;
use crate::inclusion::{BROKEN_RULE, Matching, Question, matching};
use crate::memory::{Held, State, Value};
use crate::merge::{Plan, Purpose, merge};
use crate::numbers::{Facts, Form};
use crate::outline::{Element, Loop, Outline};
use crate::partitions;
use crate::step::{Forks, Observer, Slot, Step};
use crate::summary::Summary;
use crate::world::World;

/// More states than this at one place mean that joins keep failing.
const MOST_STATES: usize = 96;
/// Of one state at the start of a block.
const MOST_SPLITS: usize = 5;
/// From so many facts on, it pays to look for dead symbols.
const MANY_FACTS: usize = 96;

pub(crate) trait Guide: Observer + Sized {
    /// It must take all states that wait inside the loop out of it. `None` gives up on the function.
    fn run_loop<'a>(walk: &mut Walk<'a, Self>, cycle: &'a Loop) -> Option<()>;

    /// The parameters that may get pieces in the next call.
    fn lendable(&mut self, callee: FunctionId) -> Option<Parameters>;

    /// The latest call must give these parameters their wholes. `None` gives up on the function.
    fn take_back(&mut self, callee: FunctionId, parameters: Parameters) -> Option<()>;

    /// A summary that covers the view, with the proof of that. The inner `None` leaves the call unfollowed.
    fn summary_for(
        &mut self,
        site: (BlockId, Location),
        callee: FunctionId,
        view: &State,
    ) -> Option<Option<Covered<'_>>>;

    /// A block is run on one state.
    fn meets_block(&mut self, _: BlockId, _statements: usize) {}
    /// Which ways it can go, and the difference of what was compared.
    fn meets_branch(&mut self, _: BlockId, _: [bool; 2], _: Option<Form>) {}
    /// The symbols from `first` on are new, and stand for these forms in one of the joined states.
    fn meets_join(&mut self, _first: u32, _: &[Matching; 2]) {}
}

pub(crate) struct Covered<'a> {
    pub summary: &'a Summary,
    pub matching: Matching,
    pub facts: Facts,
}

pub(crate) struct Walk<'a, G> {
    pub world: &'a World<'a>,
    pub outline: &'a Outline,
    pub guide: G,
    pub waiting: BTreeMap<BlockId, Vec<State>>,
    pub returns: Vec<State>,
    /// Each state takes its new symbols from here on, so that those of two branches differ.
    pub next: u32,
    /// The symbols below it belong to the entry.
    pub entry_limit: u32,
    pub partitions: usize,
    slots: Vec<Slot<'a>>,
}

impl<'a, G: Guide> Walk<'a, G> {
    pub fn new(world: &'a World<'a>, (function, entry): (FunctionId, &State), partitions: usize, guide: G) -> Self {
        let outline = world.outline(function);
        let (function, next) = (&outline.function, entry.facts.next);
        let initial =
            |variable| function.parameters.iter().position(|it| it == variable).map(|at| entry.registers[at].clone());
        // The others are assigned before any read that matters.
        let registers = outline.live[function.entry].iter().map(|it| initial(it).unwrap_or_default()).collect();
        let waiting = [(function.entry, vec![State { registers, ..entry.clone() }])].into();
        let slots = vec![Slot::Ready(Held::default()); function.variables.len()];
        Self { world, outline, guide, waiting, returns: Vec::new(), next, entry_limit: next, partitions, slots }
    }

    /// Gives the states in which the function returns.
    pub fn run(&mut self) -> Option<Vec<State>> {
        self.visit(&self.outline.order)?;
        let (returns, widths) = (std::mem::take(&mut self.returns), self.result_widths());
        self.waiting.is_empty().then(|| self.joined(returns, &widths, &[0][..widths.len().min(1)]))?
    }

    fn visit(&mut self, elements: &'a [Element]) -> Option<()> {
        for element in elements {
            match element {
                Element::Block(block) => {
                    for state in self.arrivals(*block)? {
                        self.run_block(*block, state)?;
                    }
                }
                Element::Loop(cycle) if cycle.blocks.iter().any(|it| self.waiting.contains_key(it)) => {
                    G::run_loop(self, cycle)?
                }
                Element::Loop(_) => {}
            }
        }
        Some(())
    }

    /// From these states at the head to those that come back to it.
    pub fn round(&mut self, cycle: &'a Loop, states: &[State]) -> Option<Vec<State>> {
        self.next = states.iter().map(|state| state.facts.next).fold(self.next, u32::max);
        for state in states {
            let mut state = state.clone();
            state.tidy_blocks();
            self.run_block(cycle.head, state)?;
        }
        self.visit(&cycle.body)?;
        self.arrivals_at_head(cycle)
    }

    pub fn arrivals_at_head(&mut self, cycle: &Loop) -> Option<Vec<State>> {
        let mut states = self.arrivals(cycle.head)?;
        states.iter_mut().for_each(State::tidy);
        Some(states)
    }

    pub fn widths_at(&self, block: BlockId) -> Vec<u32> {
        self.outline.live[block].iter().map(|variable| self.outline.width(*variable)).collect()
    }

    pub fn result_widths(&self) -> Vec<u32> {
        self.outline.function.results.iter().map(|result| result.ty.width()).collect()
    }

    /// The places of the statuses among the live variables.
    pub fn statuses_at(&self, block: BlockId) -> Vec<usize> {
        let live = &self.outline.live[block];
        (0..live.len()).filter(|place| self.outline.statuses.contains(live[*place])).collect()
    }

    fn arrivals(&mut self, block: BlockId) -> Option<Vec<State>> {
        let mut states = self.waiting.remove(&block).unwrap_or_default();
        states.iter_mut().for_each(|state| state.forget_needless_roots(&self.outline.mere_roots[block]));
        if states.len() <= 1 {
            return Some(states);
        }
        self.joined(states, &self.widths_at(block), &self.statuses_at(block))
    }

    fn joined(&mut self, mut states: Vec<State>, widths: &[u32], statuses: &[usize]) -> Option<Vec<State>> {
        states.iter_mut().filter(|state| !state.linked_sites().is_empty()).for_each(State::tidy);
        let mut kept = Vec::new();
        for group in partitions::groups(states, statuses, self.partitions) {
            let mut group = group.into_iter();
            let mut all = group.next().expect("no group is empty");
            for mut other in group {
                all.tidy();
                other.tidy();
                let rigid = self.next.max(all.facts.next).max(other.facts.next);
                let question = Question { world: self.world, widths, rigid, is_call: false };
                let attempt = |round| {
                    let (both, hints) = merge(Plan { round, ..Plan::new(question, Purpose::Join) }, [&all, &other]);
                    let holds =
                        [&all, &other].iter().zip(&hints).all(|it| matching(question, &both, it.0, it.1).is_some());
                    if !holds {
                        log::debug!("a join in `{}` breaks {:?}", self.outline.function.name, BROKEN_RULE.get());
                        log::trace!(target: &self.outline.function.name, "the join of {all}\nand {other}\nis {both}");
                    }
                    holds.then_some((both, hints))
                };
                if let Some((both, hints)) = attempt(0).or_else(|| attempt(Plan::ONLY_RANGES)) {
                    self.guide.meets_join(rigid, &hints);
                    (self.next, all) = (both.facts.next, both);
                } else {
                    kept.push(other);
                }
            }
            kept.push(all);
        }
        (kept.len() <= MOST_STATES).then_some(kept)
    }

    /// A variable that may point to one of a few nodes gets a state for each.
    fn run_block(&mut self, id: BlockId, state: State) -> Option<()> {
        let (mut cases, mut splits) = (vec![state], 0..MOST_SPLITS);
        while let Some(mut state) = cases.pop() {
            let split = |(at, held): (usize, &Held)| match &held.value {
                Value::Pointer(pointer) => Some((at, state.cases_of(pointer)?)),
                Value::Number(_) => None,
            };
            match state.registers.iter().enumerate().find_map(split).filter(|_| splits.next().is_some()) {
                Some((at, pointers)) => cases.extend(pointers.map(|pointer| {
                    state.registers[at].value = pointer.into();
                    let mut case = state.clone();
                    case.tidy();
                    case
                })),
                None => self.run_case(id, state)?,
            }
        }
        Some(())
    }

    fn run_case(&mut self, id: BlockId, mut state: State) -> Option<()> {
        if state.facts.entries.len() > MANY_FACTS + 2 * state.facts.live_entries {
            state.forget_dead_symbols(self.entry_limit);
        }
        for (variable, held) in self.outline.live[id].iter().zip(std::mem::take(&mut state.registers)) {
            self.slots[variable.index()] = Slot::Ready(held);
        }
        let mut forks = Forks::default();
        self.run_from((id, 0), state, &mut forks)?;
        while let Some((index, state, slots)) = forks.waiting.pop() {
            self.slots = slots;
            self.run_from((id, index), state, &mut forks)?;
        }
        Some(())
    }

    fn run_from(&mut self, (id, first): (BlockId, usize), mut state: State, forks: &mut Forks<'a>) -> Option<()> {
        let (outline, block) = (self.outline, &self.outline.function.blocks[id]);
        self.guide.meets_block(id, block.statements.len() - first);
        state.facts.next = state.facts.next.max(self.next);
        let mut step = Step {
            world: self.world,
            outline,
            slots: &mut self.slots,
            state,
            observer: &mut self.guide,
            location: Location::default(),
            compared: None,
            live: &outline.live[id],
            index: first,
            forks,
            is_moving: false,
        };
        step.observer.meets_place(step.location);
        let mut departures = Vec::new();
        for (index, statement) in block.statements.iter().enumerate().skip(first) {
            step.index = index;
            if let Instruction::Call { .. } = statement.instruction {
                departures = step.call(id, statement)?;
                break;
            }
            if step.run(statement, outline.can_wait[id][index], block.statements.get(index + 1)).is_err() {
                return Some(());
            }
        }
        if !matches!(block.statements.last().map(|it| &it.instruction), Some(Instruction::Call { .. })) {
            departures = step.leave(id).unwrap_or_default();
        }
        for (target, state) in departures {
            self.next = self.next.max(state.facts.next);
            match target {
                Some(target) => self.waiting.entry(target).or_default().push(state),
                None => self.returns.push(state),
            }
        }
        Some(())
    }
}
