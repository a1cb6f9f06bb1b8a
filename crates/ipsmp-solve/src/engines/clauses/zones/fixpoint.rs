//! Runs zones through a function until none grows.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use cranelift_entity::SecondaryMap;
use ipsmp_ir::{BlockId, Operand, Terminator, VariableId};
use ipsmp_process::processor_time;
use rustc_hash::FxHashSet;

use super::form::Form;
use super::plan::{Key, Plan, is_real};
use super::zone::Zone;

/// How many zones are kept apart at the start of a block, and inside one.
const MOST_ZONES: usize = 12;
const MOST_ZONES_IN_BLOCK: usize = 48;
/// A zone that has been widened so often loses its thresholds, and after twice that its differences.
const MOST_WIDENINGS: u32 = 24;

/// The zones at the start of each block. `None` if the time runs out.
pub fn states(plan: &Plan, deadline: Duration) -> Option<SecondaryMap<BlockId, Vec<Zone>>> {
    let mut search = Search { plan, ranks: plan.flow.ranks(), starts: SecondaryMap::new(), waiting: BTreeSet::new() };
    let deaths: SecondaryMap<_, _> =
        plan.flow.reverse_post_order.iter().map(|block| (*block, deaths(plan, *block))).collect();
    search.arrive(Zone::default(), plan.function.entry, false);
    for turn in 0_u32.. {
        let Some((_, block)) = search.waiting.pop_first() else { break };
        if turn % 256 == 0 && processor_time() > deadline {
            return None;
        }
        search.run(block, &deaths[block]);
    }
    Some(
        search
            .starts
            .iter()
            .map(|(block, start)| (block, start.parts.values().map(|part| part.zone.clone()).collect()))
            .collect(),
    )
}

struct Search<'p> {
    plan: &'p Plan<'p>,
    ranks: SecondaryMap<BlockId, usize>,
    starts: SecondaryMap<BlockId, Start>,
    waiting: BTreeSet<(usize, BlockId)>,
}

#[derive(Clone, Default)]
struct Start {
    parts: BTreeMap<Key, Part>,
    /// The variables that had too many values to keep zones apart here.
    ignored: Vec<VariableId>,
}

#[derive(Clone)]
struct Part {
    zone: Zone,
    is_new: bool,
    widenings: u32,
}

impl Search<'_> {
    fn run(&mut self, id: BlockId, deaths: &[Vec<VariableId>]) {
        let (plan, block) = (self.plan, &self.plan.function.blocks[id]);
        let new = self.starts[id]
            .parts
            .values_mut()
            .filter_map(|part| std::mem::take(&mut part.is_new).then(|| part.zone.clone()));
        let mut zones: Vec<_> = new.collect();
        if plan.flow.loop_heads.contains(id) {
            zones.retain_mut(|zone| zone.tighten().is_ok());
        }
        for (statement, dead) in block.statements.iter().zip(deaths).filter(|(it, _)| is_real(&it.instruction)) {
            zones = zones.into_iter().flat_map(|zone| plan.step(zone, &statement.instruction)).collect();
            for zone in zones.iter_mut().filter(|_| !dead.is_empty()) {
                zone.forget(|it| dead.contains(&it));
            }
            if zones.len() > 1 {
                let mut merged = Start::default();
                for zone in zones {
                    merged.add(plan, id, zone, false);
                }
                merged.shrink(plan, id, MOST_ZONES_IN_BLOCK);
                zones = merged.parts.into_values().map(|part| part.zone).collect();
            }
        }
        for zone in zones {
            for (next, zone) in leave(plan, zone, &block.terminator) {
                self.arrive(zone, next, self.ranks[next] <= self.ranks[id]);
            }
        }
    }

    fn arrive(&mut self, mut zone: Zone, block: BlockId, goes_back: bool) {
        zone.forget(|variable| self.plan.live_in[block].binary_search(&variable).is_err());
        if self.starts[block].add(self.plan, block, zone, goes_back) {
            self.starts[block].shrink(self.plan, block, MOST_ZONES);
            self.waiting.insert((self.ranks[block], block));
        }
    }
}

impl Start {
    /// Says whether that was news.
    fn add(&mut self, plan: &Plan, block: BlockId, zone: Zone, widens: bool) -> bool {
        let mut key = plan.key(&zone, block);
        key.retain(|(variable, _)| !self.ignored.contains(variable));
        let Some(part) = self.parts.get_mut(&key) else {
            self.parts.insert(key, Part { zone, is_new: true, widenings: 0 });
            return true;
        };
        let widen = |variable, old, new| plan.widened(variable, old, new, part.widenings < MOST_WIDENINGS);
        let mut joined = part.zone.join(&zone, widens.then_some(&widen));
        if part.widenings >= 2 * MOST_WIDENINGS {
            joined.differences.clear();
        }
        if joined == part.zone {
            return false;
        }
        *part = Part { zone: joined, is_new: true, widenings: part.widenings + u32::from(widens) };
        true
    }

    /// Ignores the variables that do most to keep zones apart, until few zones are left.
    fn shrink(&mut self, plan: &Plan, block: BlockId, most: usize) {
        while self.parts.len() > most {
            let keys: Vec<_> = self.parts.keys().collect();
            let is_shared = |entry: &&(VariableId, i128)| keys.iter().all(|key| key.binary_search(entry).is_ok());
            let shared: Key = keys[0].iter().filter(is_shared).copied().collect();
            let own = |key: &&Key| key.iter().filter(|it| shared.binary_search(it).is_err()).copied().collect();
            let keys: Vec<Key> = keys.iter().map(own).collect();
            let varying: BTreeSet<_> = keys.iter().flatten().map(|it| it.0).collect();
            let left_without = |variable: &VariableId| {
                let rest = keys.iter().map(|key| key.iter().filter(|it| it.0 != *variable));
                rest.map(Vec::from_iter).collect::<FxHashSet<_>>().len()
            };
            self.ignored.extend(varying.iter().copied().min_by_key(left_without));
            for part in std::mem::take(&mut self.parts).into_values() {
                self.add(plan, block, part.zone, false);
            }
        }
    }
}

fn leave(plan: &Plan, zone: Zone, terminator: &Terminator) -> Vec<(BlockId, Zone)> {
    let given = |next: BlockId, operand: Operand, value| Some((next, plan.given(zone.clone(), operand, value).ok()?));
    let mut ways: Vec<_> = match *terminator {
        Terminator::Jump(next) => vec![(next, zone)],
        Terminator::Branch { condition, then, otherwise } => {
            given(then, condition, 1).into_iter().chain(given(otherwise, condition, 0)).collect()
        }
        Terminator::Switch { value, ref cases, otherwise } => {
            let listed = cases.iter().filter_map(|(case, next)| given(*next, value, case.value));
            listed.chain(unlisted(plan, zone.clone(), value, cases).map(|zone| (otherwise, zone))).collect()
        }
        _ => Vec::new(),
    };
    for (next, zone) in ways.iter_mut().filter(|(next, _)| plan.is_cut.contains(*next)) {
        keep_what_can_be_said(plan, *next, zone);
    }
    ways
}

/// Where a switch takes its default. Only cases at the ends of the range narrow it.
fn unlisted(plan: &Plan, mut zone: Zone, value: Operand, cases: &[(ipsmp_ir::Constant, BlockId)]) -> Option<Zone> {
    let is_signed = plan.is_signed(value);
    let Some(form) = plan.read(&mut zone, value, is_signed) else { return Some(zone) };
    let listed: Vec<_> =
        cases.iter().filter_map(|case| plan.read(&mut zone, Operand::Constant(case.0), is_signed)).collect();
    let ((low, high), is_free) = (zone.range(&form), |value: &i128| !listed.contains(&Form::constant(*value)));
    zone.within(&form, ((low..=high).find(is_free)?, (low..=high).rfind(is_free)?)).ok()
}

/// A lemma can speak of an array's zero only through a variable that says where it is.
fn keep_what_can_be_said(plan: &Plan, block: BlockId, zone: &mut Zone) {
    zone.forget(|variable| plan.live_in[block].binary_search(&variable).is_err());
    let lost: Vec<_> = zone
        .bounds
        .iter()
        .map(|it| it.0)
        .filter(|it| plan.is_array(*it) && place_of_zero(plan, zone, *it).is_none())
        .collect();
    zone.forget(|variable| lost.contains(&variable));
}

pub fn place_of_zero(plan: &Plan, zone: &Zone, array: VariableId) -> Option<Form> {
    match zone.bounds_of(array) {
        (low, high) if low == high => Some(Form::constant(low)),
        _ => zone.twin_of(array, |twin| !plan.is_array(twin)),
    }
}

/// For each statement of a block, the variables that it reads or assigns and that are not read afterwards.
fn deaths(plan: &Plan, id: BlockId) -> Vec<Vec<VariableId>> {
    let block = &plan.function.blocks[id];
    let mut live: FxHashSet<_> =
        block.terminator.successors().into_iter().flat_map(|next| &plan.live_in[next]).copied().collect();
    block.terminator.for_each_operand(|operand| live.extend(operand.as_variable()));
    let mut deaths = vec![Vec::new(); block.statements.len()];
    for (statement, dead) in block.statements.iter().zip(&mut deaths).rev().filter(|(it, _)| is_real(&it.instruction)) {
        let mut used = statement.instruction.targets().to_vec();
        statement.instruction.for_each_operand(|operand| used.extend(operand.as_variable()));
        dead.extend(used.into_iter().filter(|variable| !live.contains(variable)));
        for target in statement.instruction.targets() {
            live.remove(target);
        }
        statement.instruction.for_each_operand(|operand| live.extend(operand.as_variable()));
    }
    deaths
}
