//! Finds a summary for each call. Nothing here is trusted.
//!
//! A call first gets a summary for just its own state. Once a place has cost enough, its states are merged and widened,
//! so each function is analysed a bounded number of times.

mod explorer;
mod guide;
mod loops;

use std::hash::{Hash, Hasher};
use std::time::Instant;

use cranelift_entity::SecondaryMap;
use ipsmp_ir::{BlockId, FunctionId, SourceType};
use rustc_hash::{FxHashMap, FxHasher};

use self::explorer::Explorer;
use crate::calls::{self, Parameters};
use crate::inclusion::{BROKEN_RULE, Matching, Question, matching};
use crate::memory::{State, Value};
use crate::merge::{Plan, Purpose, merge};
use crate::numbers::{Facts, Form};
use crate::partitions::classes;
use crate::summary::{Summary, SummaryId};
use crate::walk::Walk;
use crate::world::World;

/// Of a loop, of the entries at one place, and of the exits of a recursion.
const MOST_ROUNDS: u32 = 22;
const FASTEST: u32 = 5;
const DEEPEST_CALL: usize = 300;
/// So many of the latest summaries are tried for a call.
const TRIED: usize = 4;
const MOST_SHAPES: usize = 8;
/// From so many objects in a callee's reach on, their number is no part of its shape.
const MANY_OBJECTS: usize = 5;
const MOST_LAYOUTS: usize = 96;
/// A function that can name more has a state, which would have to settle anew for each layout.
const FEW_GLOBALS: usize = 2;
/// In a program with too many, a function that can name more keeps no relations among them.
const SOME_GLOBALS: usize = 6;
/// The work on one function from which on the layouts of its arguments are no longer told apart.
const FOR_LAYOUTS: u64 = 3_000_000;

/// How much is spent on precision. Work is counted in statements.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Until the calls at one place have cost so much, each is analysed for its own state.
    pub for_place: u64,
    /// Once a function has cost so much, all its calls count as one place.
    pub for_function: u64,
    /// A function whose summaries cost less gets one for each call. A vague summary of a helper would spoil all its callers.
    pub for_helper: u64,
    /// For running one loop round by round.
    pub for_loop: u64,
    pub most_peeled: u32,
    /// How many states a join keeps apart.
    pub partitions: usize,
    /// With more, their values would settle one after another, and each would take a round of the whole program.
    pub most_globals: usize,
}

impl Effort {
    pub const QUICK: Self = Self {
        for_place: 300,
        for_function: 30_000,
        for_helper: 500,
        for_loop: 1_500,
        most_peeled: 32,
        partitions: 3,
        most_globals: 80,
    };
    pub const THOROUGH: Self = Self {
        for_place: 30_000,
        for_function: 3_000_000,
        for_helper: 3_000,
        for_loop: 100_000,
        most_peeled: 300,
        partitions: 10,
        most_globals: 400,
    };
}

/// A callee, with the call unless all count as one, a hash of its arguments, and how many such hashes it may have.
type Place = (FunctionId, Option<(FunctionId, BlockId)>, u64, usize);

#[derive(Default)]
struct Shelf {
    summaries: Vec<SummaryId>,
    /// The entry that the next one is merged with.
    latest: Option<SummaryId>,
    /// How many merges have led to that.
    rounds: u32,
    work: u64,
}

#[derive(Clone, Default)]
struct Record {
    work: u64,
    summaries: u64,
    /// Those for just one state.
    exact: Vec<SummaryId>,
    places: Vec<Place>,
    failures: u32,
    needing_wholes: Parameters,
}

struct Search<'a> {
    world: &'a World<'a>,
    effort: Effort,
    /// When it starts to hurry, and when it follows no more calls.
    deadlines: Option<[Instant; 2]>,
    summaries: Vec<Summary>,
    /// For each summary, the comparisons of its code, over its entry's symbols. `None` if it may not be used.
    predicates: Vec<Option<Vec<(Form, bool)>>>,
    shelves: FxHashMap<Place, Shelf>,
    records: SecondaryMap<FunctionId, Record>,
    /// The summaries that are being made, each with whether a recursive call has used it.
    active: Vec<(SummaryId, bool)>,
    work: u64,
}

type Found = (SummaryId, Matching, Facts);

pub(crate) fn run(
    world: &World,
    effort: Effort,
    deadline: Option<Instant>,
) -> Option<(Vec<Summary>, (SummaryId, Matching))> {
    let (summaries, predicates, shelves, records, active) = Default::default();
    let deadlines = deadline.map(|end| [end - end.saturating_duration_since(Instant::now()) / 2, end]);
    let mut search = Search { world, effort, deadlines, summaries, predicates, shelves, records, active, work: 0 };
    let entry = world.program.entry;
    let root = search.summary_for(None, entry, &calls::view(world, &world.initial_state(), entry, Vec::new()).1)?;
    log::debug!("the search made {} summaries in {} steps", search.summaries.len(), search.work);
    for (id, record) in search.records.iter().filter(|it| it.1.work > search.work / 50) {
        let name = &world.program.functions[id].name;
        log::debug!("`{name}` took {} of them for {} summaries", record.work, record.summaries);
    }
    Some((search.summaries, (root.0, root.1.objects.into())))
}

impl Search<'_> {
    fn is_late(&self) -> bool {
        self.deadlines.is_some_and(|it| Instant::now() >= it[1])
    }

    fn is_in_hurry(&self) -> bool {
        self.deadlines.is_some_and(|it| Instant::now() >= it[0])
    }

    /// After so much work on one thing, each of its merges counts for so many, and so gives up more.
    fn pace(&self, function: FunctionId, work: u64) -> u32 {
        let globals = |function| self.world.footprint(function).len();
        if globals(self.world.program.entry) > self.effort.most_globals && globals(function) > SOME_GLOBALS {
            return Plan::ONLY_RANGES;
        }
        if self.is_in_hurry() { FASTEST } else { (1 + work / self.effort.for_function).min(FASTEST.into()) as u32 }
    }

    fn summary_for(&mut self, call: Option<(FunctionId, BlockId)>, callee: FunctionId, view: &State) -> Option<Found> {
        let depth = self.active.iter().filter(|it| self.summaries[it.0].function == callee).count();
        let record = &self.records[callee];
        let is_helper = depth == 0 && record.work < record.summaries * self.effort.for_helper;
        let pace = if is_helper { 1 } else { self.pace(callee, record.work) };
        let call = call.filter(|_| depth == 0 && pace == 1);
        // Where the places of calls are no longer told apart, what they pass still is.
        let shape = shape(self.world, callee, view);
        let keys =
            [call.is_none().then(|| (layout(self.world, view) ^ shape, MOST_LAYOUTS)), Some((shape, MOST_SHAPES))];
        let has_room = |&(key, most): &(u64, usize)| {
            let own = || record.places.iter().filter(|it| it.1 == call && it.3 == most);
            own().any(|it| it.2 == key) || own().count() < most
        };
        let has_own_state = self.world.footprint(callee).len() > FEW_GLOBALS;
        let skipped = usize::from(depth > 0 || has_own_state || self.is_in_hurry() || record.work > FOR_LAYOUTS);
        let (key, level) = keys.into_iter().skip(skipped).flatten().find(has_room).unwrap_or_default();
        let place = (callee, call, key, level);
        if let Some(found) = self.known(place, view, is_helper) {
            if let Some(active) = self.active.iter_mut().find(|it| it.0 == found.0) {
                active.1 = true;
            }
            return Some(found);
        }
        if self.is_late() || self.active.len() > DEEPEST_CALL || self.records[callee].failures > 3 {
            return None;
        }
        if !self.shelves.contains_key(&place) {
            self.records[callee].places.push(place);
        }
        let shelf = self.shelves.entry(place).or_default();
        let is_exact = is_helper || shelf.rounds == 0 && shelf.work < self.effort.for_place && depth < 3 && pace == 1;
        let earlier = shelf.latest.filter(|_| !is_exact);
        shelf.rounds += u32::from(earlier.is_some());
        let round = Some(shelf.rounds).filter(|round| *round < 4 * MOST_ROUNDS)?;
        let merged = earlier.and_then(|earlier| self.entry_for(callee, Some((earlier, (round - 1) * pace)), view));
        let (entry, matching, facts) = merged.or_else(|| self.entry_for(callee, None, view))?;
        log::trace!(target: &self.world.program.functions[callee].name, "round {round}: the call {view}\nenters {entry}");
        let (id, before) = (self.summaries.len(), self.work);
        let partitions = if pace >= FASTEST { 2 } else { self.effort.partitions };
        let (exits, overruns, decisions) = Default::default();
        self.summaries.push(Summary { function: callee, entry, exits, overruns, decisions, partitions });
        self.predicates.push(Some(Vec::new()));
        let shelf = self.shelves.entry(place).or_default();
        shelf.latest = Some(id);
        shelf.summaries.push(id);
        self.active.push((id, false));
        let is_done = stacker::maybe_grow(1 << 18, 1 << 22, || self.complete(id));
        self.active.pop();
        let record = &mut self.records[callee];
        self.shelves.entry(place).or_default().work += self.work - before;
        record.work += self.work - before;
        record.summaries += 1;
        record.exact.extend(earlier.is_none().then_some(id));
        if is_done.is_none() {
            log::debug!("`{}` is too hard", self.world.program.functions[callee].name);
            record.failures += 1;
            self.withdraw(id, id);
        }
        is_done.map(|()| (id, matching, facts))
    }

    fn known(&mut self, place: Place, view: &State, is_helper: bool) -> Option<Found> {
        let own = self.shelves.get(&place).map_or(&[][..], |shelf| &shelf.summaries);
        let others = self.records[place.0].exact.iter().rev().take(TRIED).filter(|id| !own.contains(id));
        let candidates = own.iter().rev().take(TRIED).map(|id| (*id, true)).chain(others.map(|id| (*id, false)));
        candidates.filter(|it| self.predicates[it.0].is_some()).find_map(|(id, is_own)| {
            self.work += view.heap.iter().len() as u64 + 4;
            let (matching, facts) =
                calls::entering(self.world, (place.0, &self.summaries[id].entry), view, &Matching::default())?;
            // One that was made for another place must not be vaguer than this call.
            let is_as_sharp = |(symbol, range): &(u32, _)| {
                matching.symbols[(symbol - self.world.first_name) as usize]
                    .as_ref()
                    .is_some_and(|it| facts.range(it) == *range)
            };
            let entry = &self.summaries[id].entry;
            let knows_as_much = |(own, other): (&u32, &u32)| {
                let [own, other] = [(view, own), (entry, other)].map(|it| self.world.object(&it.0.heap, *it.1));
                own.spans.all().count() <= other.spans.all().count()
                    && own.is_many == other.is_many
                    && own.elements.is_some() == other.elements.is_some()
            };
            let is_fit = is_own && !is_helper
                || matching.objects.iter().all(knows_as_much)
                    && (is_own || entry.facts.initial.iter().all(is_as_sharp));
            is_fit.then_some((id, matching, facts))
        })
    }

    /// The view in the callee's terms, or merged with an earlier entry.
    fn entry_for(
        &mut self,
        callee: FunctionId,
        earlier: Option<(SummaryId, u32)>,
        view: &State,
    ) -> Option<(State, Matching, Facts)> {
        let (world, widths) = (self.world, calls::parameter_widths(self.world, callee));
        let question = Question { world, widths: &widths, rigid: world.first_name, is_call: true };
        let mut plan = Plan { globals: world.footprint(callee), ..Plan::new(question, Purpose::Entry) };
        let mut first = view;
        if let Some((earlier, round)) = earlier {
            (first, plan.round) = (
                &self.summaries[earlier].entry,
                if round < MOST_ROUNDS { round.min(4) } else { round - MOST_ROUNDS + Plan::ONLY_RANGES },
            );
            plan.predicates = self.predicates[earlier].as_deref().unwrap_or_default();
        }
        self.work += 8 * view.heap.iter().len() as u64 + 20;
        // Without relations, there is less that could fail to match.
        let plans = [plan, Plan { round: Plan::ONLY_RANGES, ..plan }];
        let found = plans.into_iter().find_map(|plan| {
            let (entry, [_, hint]) = merge(plan, [first, view]);
            calls::entering(world, (callee, &entry), view, &hint.objects.into())
                .map(|(matching, facts)| (entry, matching, facts))
        });
        if found.is_none() {
            let name = &world.program.functions[callee].name;
            log::debug!("an entry of `{name}` breaks {:?}", BROKEN_RULE.get());
            log::trace!(target: name, "the call {view}\nmisses {}", merge(plan, [first, view]).0);
        }
        found
    }

    fn complete(&mut self, id: SummaryId) -> Option<()> {
        let (world, function, entry) = (self.world, self.summaries[id].function, self.summaries[id].entry.clone());
        for round in 0..MOST_ROUNDS {
            let (later, partitions) = (self.summaries.len(), self.summaries[id].partitions);
            let mut walk = Walk::new(world, (function, &entry), partitions, Explorer::new(self, function));
            let (returns, widths) = (walk.run()?, walk.result_widths());
            let predicates = walk.guide.predicates(0, entry.facts.next, true);
            let Explorer { decisions, mut overruns, .. } = walk.guide;
            let has_new_overrun = !overruns.is_subset(&self.summaries[id].overruns);
            self.summaries[id].overruns.append(&mut overruns);
            self.summaries[id].decisions = decisions;
            self.predicates[id] = Some(predicates);
            let is_used = std::mem::take(&mut self.active.last_mut().expect("it is active").1);
            let question = Question { world, widths: &widths, rigid: entry.facts.next, is_call: false };
            let has_grown = add_exits(question, &mut self.summaries[id].exits, returns, is_used.then_some(round));
            if !is_used || !has_grown && !has_new_overrun {
                for (exit, _) in &self.summaries[id].exits {
                    log::trace!(target: &world.program.functions[function].name, "it leaves as {exit}");
                }
                return Some(());
            }
            self.withdraw(id, later);
        }
        None
    }

    /// The summaries from `first` on that may rest on the exits of this one.
    fn withdraw(&mut self, id: SummaryId, first: SummaryId) {
        let circle = |id: SummaryId| self.world.circles[self.summaries[id].function];
        for later in Vec::from_iter((first..self.summaries.len()).filter(|later| circle(*later) == circle(id))) {
            self.predicates[later] = None;
        }
    }
}

/// Returns whether they have grown. In a recursion, they are widened.
fn add_exits(question: Question, exits: &mut Vec<(State, u32)>, returns: Vec<State>, round: Option<u32>) -> bool {
    let covers = |exit: &(State, u32), state: &State| {
        matching(Question { rigid: exit.1, ..question }, &exit.0, state, &Matching::default()).is_some()
    };
    let (result, mut has_grown) = (&[0][..question.widths.len().min(1)], false);
    for state in returns {
        if round.is_some() && exits.iter().any(|exit| covers(exit, &state)) {
            continue;
        }
        has_grown = true;
        let is_alike = |exit: &(State, u32)| round > Some(3) || classes(&exit.0, result) == classes(&state, result);
        let earlier = round.and_then(|_| exits.iter().position(is_alike)).map(|at| exits.remove(at).0);
        let plan = match &earlier {
            Some(_) => Plan { round: round.unwrap_or(0).saturating_sub(1), ..Plan::new(question, Purpose::Loop) },
            None => Plan::new(question, Purpose::Exit),
        };
        let mut exit = (merge(plan, [earlier.as_ref().unwrap_or(&state), &state]).0, question.rigid);
        exit.0.forget_dead_symbols(question.rigid);
        exits.push(if covers(&exit, &state) { exit } else { (state.clone(), state.facts.next) });
    }
    has_grown
}

/// With where each argument points, and whether that has been written.
fn layout(world: &World, view: &State) -> u64 {
    let mut hasher = FxHasher::default();
    for value in view.registers.iter().map(|held| &held.value) {
        let (Value::Pointer(pointer), &[id]) = (value, value.objects()) else { continue };
        let (object, offset) = (world.object(&view.heap, id), pointer.offset.as_constant());
        let size = object.sizes(&view.facts).as_constant();
        let first = object.gather(&pointer.offset, 1, &view.facts);
        (offset.filter(|_| size.is_some()), size, first.map(|it| it.has_gaps())).hash(&mut hasher);
    }
    hasher.finish()
}

/// How the arguments alias, and where the structs lie that they point to. Two that lie in unlike objects would be smeared.
fn shape(world: &World, callee: FunctionId, view: &State) -> u64 {
    let (mut hasher, mut seen, function) = (FxHasher::default(), Vec::new(), &world.program.functions[callee]);
    for (held, parameter) in view.registers.iter().zip(&function.parameters) {
        let (targets, pointee) = (held.objects(), function.variables[*parameter].pointee.as_deref());
        (targets.len().min(2), seen.iter().position(|earlier| *earlier == targets)).hash(&mut hasher);
        if let (Some(ty), &[id]) = (pointee, targets) {
            let size = world.object(&view.heap, id).sizes(&view.facts).as_constant();
            let is_one_value = size > Some(1) && size == ty.size().map(i128::from);
            size.filter(|_| is_one_value || matches!(ty, SourceType::Record { .. })).hash(&mut hasher);
        }
        seen.push(targets);
    }
    view.heap.iter().len().min(MANY_OBJECTS).hash(&mut hasher);
    hasher.finish()
}
