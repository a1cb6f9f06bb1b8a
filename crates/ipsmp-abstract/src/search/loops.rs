//! Runs a loop round by round while its counter is known, and then looks for invariants.

use std::collections::BTreeMap;

use ipsmp_ir::BlockId;

use super::MOST_ROUNDS;
use super::explorer::Explorer;
use crate::inclusion::{BROKEN_RULE, Matching, Question, cover, matching};
use crate::memory::{Held, State, Value};
use crate::merge::{Plan, Purpose, merge};
use crate::numbers::{Form, Range};
use crate::outline::Loop;
use crate::partitions::{MOST_SHAPES, classes, shape};
use crate::summary::Decision;
use crate::walk::Walk;

/// A test of something larger than a character is taken for one of a counter.
const CHARACTER: i128 = 255;

type Searching<'a, 's, 'w> = Walk<'a, Explorer<'s, 'w>>;

/// What a round adds to, so that it can be taken back.
struct Mark {
    waiting: BTreeMap<BlockId, usize>,
    /// The states that have jumped into the middle of the loop.
    inside: Vec<(BlockId, Vec<State>)>,
    returns: usize,
    decisions: usize,
    compared: usize,
    next: u32,
}

impl Mark {
    fn of(walk: &Searching, cycle: &Loop) -> Self {
        Self {
            waiting: walk.waiting.iter().map(|(block, states)| (*block, states.len())).collect(),
            inside: cycle.blocks.iter().filter_map(|block| Some((*block, walk.waiting.get(block)?.clone()))).collect(),
            returns: walk.returns.len(),
            decisions: walk.guide.decisions.len(),
            compared: walk.guide.compared.len(),
            next: walk.next,
        }
    }

    fn restore(&self, walk: &mut Searching) {
        walk.waiting.retain(|block, states| self.waiting.get(block).map(|count| states.truncate(*count)).is_some());
        walk.waiting.extend(self.inside.iter().cloned());
        walk.returns.truncate(self.returns);
        walk.guide.decisions.truncate(self.decisions);
        walk.guide.compared.truncate(self.compared);
        walk.next = self.next;
    }
}

pub(super) fn run<'a>(walk: &mut Searching<'a, '_, '_>, cycle: &'a Loop) -> Option<()> {
    let slot = walk.guide.decisions.len();
    walk.guide.decisions.push(Decision::Call(None));
    let mut states = walk.arrivals_at_head(cycle)?;
    let mut peeling = Peeling { rounds: 0, start: walk.guide.search.work, tests: BTreeMap::new() };
    let (invariants, rigid) = loop {
        let (mark, before) = (Mark::of(walk, cycle), walk.guide.search.work);
        for test in &cycle.tests {
            walk.guide.branches.remove(&test.0);
        }
        let back = walk.round(cycle, &states)?;
        if !back.is_empty() && !peeling.goes_on(walk, cycle, before) {
            break invariants(walk, cycle, &mark, states, back)?;
        }
        (states, peeling.rounds) = (back, peeling.rounds + 1);
        if states.is_empty() {
            break (states, 0);
        }
    };
    walk.guide.decisions[slot] = Decision::Loop { peeled: peeling.rounds, invariants, rigid };
    Some(())
}

struct Peeling {
    rounds: u32,
    /// The work before the first.
    start: u64,
    /// The difference that each test saw last, and by how much that had changed.
    tests: BTreeMap<BlockId, (i128, Option<i128>)>,
}

impl Peeling {
    /// Whether a test that was decided will soon end the loop.
    fn goes_on(&mut self, walk: &Searching, cycle: &Loop, before: u64) -> bool {
        let (search, mut goes_on) = (&walk.guide.search, false);
        let left = search.effort.for_loop.saturating_sub(search.work - self.start) / (search.work - before).max(1);
        let left = left.min(search.effort.most_peeled.saturating_sub(self.rounds).into());
        for (block, leaves_on) in &cycle.tests {
            let decided = walk.guide.branches.get(block).filter(|it| !it.0[usize::from(*leaves_on)]);
            let Some(difference) = decided.and_then(|it| it.1.as_ref()?.as_constant()) else { continue };
            let earlier = self.tests.get(block).copied();
            let step = earlier.map(|it| difference.saturating_sub(it.0));
            self.tests.insert(*block, (difference, step));
            goes_on |= match step {
                None => self.rounds == 0,
                Some(0) => false,
                Some(step)
                    if difference.saturating_abs() > CHARACTER || earlier.is_some_and(|it| it.1 == Some(step)) =>
                {
                    (difference == 0 || (difference < 0) != (step < 0))
                        && (difference / step).unsigned_abs() <= left.into()
                }
                Some(_) => true,
            };
        }
        goes_on && left > 0 && !search.is_in_hurry()
    }
}

/// The invariant that is to take in the state, or their number if it is to be a new one.
fn place_among(invariants: &[State], state: &State, (statuses, most): (&[usize], usize), attempt: u32) -> usize {
    let shapes = Vec::from_iter(invariants.iter().chain([state]).map(|it| shape(it, most)));
    let shaped = Vec::from_iter((0..invariants.len()).filter(|at| shapes[*at] == shapes[invariants.len()]));
    let alike = shaped.iter().copied().find(|at| classes(&invariants[*at], statuses) == classes(state, statuses));
    alike.unwrap_or(match shaped.last() {
        Some(last) if shaped.len() >= most || attempt >= 4 => *last,
        None if invariants.len() >= most + MOST_SHAPES => invariants.len() - 1,
        _ => invariants.len(),
    })
}

/// Takes back what widening has added in vain to a variable. That costs a round, so in a costly loop it does so only where
/// the variable would overflow. Returns whether an invariant has shrunk.
fn narrow<'s>(
    question: Question,
    invariants: &mut [State],
    states: impl Iterator<Item = &'s State>,
    is_cheap: bool,
) -> bool {
    let mut needed = BTreeMap::<_, Range>::new();
    for state in states {
        let found = |(at, wide)| Some((at, matching(question, wide, state, &Matching::default())?));
        let Some((at, (Matching { symbols, .. }, facts))) = invariants.iter().enumerate().find_map(found) else {
            return false;
        };
        for (symbol, image) in (question.rigid..).zip(symbols) {
            let range = image.map_or(Range::ALL, |it| facts.range(&it));
            needed.entry((at, symbol)).and_modify(|it| *it = it.hull(range)).or_insert(range);
        }
    }
    let mut has_shrunk = false;
    for ((at, symbol), needed) in needed {
        let is_held = |held: &Held| matches!(&held.value, Value::Number(form) if form.coefficient(symbol) != 0);
        let (is_variable, facts) = (invariants[at].registers.iter().any(is_held), &mut invariants[at].facts);
        let own = facts.range(&Form::of(symbol));
        let is_idle = |end: i128, needed: i128| match end >= i32::MAX.into() {
            true => (is_cheap || is_variable) && needed <= end / 2,
            false => is_cheap && is_variable && needed < end,
        };
        if is_idle(own.high, needed.high) || is_idle(own.low.saturating_neg(), needed.low.saturating_neg()) {
            facts.set_range(symbol, own.meet(needed).unwrap_or(own));
            has_shrunk = true;
        }
    }
    has_shrunk
}

/// One round has been run from `entries`, and has given `back`.
fn invariants<'a>(
    walk: &mut Searching<'a, '_, '_>,
    cycle: &'a Loop,
    mark: &Mark,
    entries: Vec<State>,
    mut back: Vec<State>,
) -> Option<(Vec<State>, u32)> {
    let rigid = entries.iter().map(|state| state.facts.next).fold(mark.next, u32::max);
    let (widths, statuses) = (walk.widths_at(cycle.head), walk.statuses_at(cycle.head));
    let question = Question { world: walk.world, widths: &widths, rigid, is_call: false };
    let (mut invariants, mut rounds) = (entries.clone(), vec![0; entries.len()]);
    let (start, mut has_narrowed) = (walk.guide.search.work, false);
    for attempt in 0..3 * MOST_ROUNDS {
        let mut has_grown = vec![false; invariants.len()];
        for state in back.iter().chain(&entries) {
            if cover(question, &invariants, state).is_some() {
                continue;
            }
            let at = place_among(&invariants, state, (&statuses, walk.partitions), attempt);
            if at == invariants.len() {
                invariants.push(state.clone());
                rounds.push(0);
                has_grown.push(false);
            }
            // For the log, which should name the rule that this invariant breaks.
            _ = log::log_enabled!(target: &walk.outline.function.name, log::Level::Trace)
                && cover(question, &invariants[at..=at], state).is_some();
            // The comparisons speak of the symbols of the round before.
            let predicates = if has_grown[at] {
                Vec::new()
            } else {
                walk.guide.predicates(mark.compared, invariants[at].facts.next.max(rigid), false)
            };
            let search = &walk.guide.search;
            let round = rounds[at]
                * search.pace(walk.guide.function, search.work - start + search.records[walk.guide.function].work);
            let plan = Plan { round, predicates: &predicates, ..Plan::new(question, Purpose::Loop) };
            invariants[at] = merge(plan, [&invariants[at], state]).0;
            invariants[at].forget_dead_symbols(walk.entry_limit);
            walk.guide.search.work += 40 + u64::from(invariants[at].facts.next - rigid);
            let (function, rule) = (&walk.outline.function, BROKEN_RULE.get());
            let line = function.blocks[cycle.head].start.line;
            log::trace!(target: &function.name, "line {line}, round {round}: {state}\nbreaks {rule:?}, so {}", invariants[at]);
            has_grown[at] = true;
        }
        let is_closed = !has_grown.contains(&true);
        let (search, work) = (&walk.guide.search, walk.guide.search.work - start);
        let may_narrow = is_closed && !has_narrowed && search.pace(walk.guide.function, work) == 1;
        if may_narrow && narrow(question, &mut invariants, back.iter().chain(&entries), work < search.effort.for_place)
        {
            has_narrowed = true;
        } else if is_closed {
            let origins = entries.first().and_then(|entry| cover(question, &invariants, entry)).map(|it| it.symbols);
            walk.guide.origins.extend((rigid..).zip(origins.unwrap_or_default()).filter_map(|it| Some((it.0, it.1?))));
            return Some((invariants, rigid));
        }
        for (round, has_grown) in rounds.iter_mut().zip(has_grown) {
            *round += u32::from(has_grown);
        }
        mark.restore(walk);
        back = walk.round(cycle, &invariants)?;
    }
    let (function, at) = (&walk.outline.function, walk.outline.function.blocks[cycle.head].start.line);
    log::debug!("the loop at line {at} of `{}` has no invariant", function.name);
    None
}
