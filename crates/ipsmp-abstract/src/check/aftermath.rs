//! What the hard spots mean for the checks that may come after them.

use std::collections::{BTreeMap, BTreeSet};

use ipsmp_ir::{BlockId, Expression, Function, FunctionId, Instruction, Obligation, Summary, Terminator};

use super::{Findings, Site};
use crate::survey::{Doubt, Known, Survey};
use crate::world::World;

pub(super) fn completed(world: &World, findings: Findings) -> Survey {
    let Findings { mut survey, visited, spots, unfollowed, escaped, .. } = findings;
    let skipped = skipped_in_models(world, &survey);
    survey = with_open(survey, skipped);
    if spots.is_empty() {
        return survey;
    }
    let checks_below = |functions: Vec<FunctionId>| {
        let callees = world.all_callees(functions).into_iter();
        BTreeSet::from_iter(callees.flat_map(|id| world.program.functions[id].obligations()))
    };
    let all = || checks_below([&[world.program.entry], &world.addressed[..]].concat());
    let starts = spots.iter().map(|&(id, at)| Some((id, way_on(&world.outline(id).function, at)?)));
    // The front end has dropped what follows a dead end, and that may call anything.
    let Some(starts) = starts.collect::<Option<Vec<_>>>() else { return with_open(survey, all()) };
    survey.after_spots = after(world, starts).unwrap_or_else(all);
    // Unknown code may call any function whose address is taken, and the survey has seen only the program's calls.
    let is_visited = |id: &FunctionId| visited.contains(&(*id, world.program.functions[*id].entry));
    let has_unknown_code = survey.spots.values().any(|it| it.0.runs_unknown_code());
    let handed_over = escaped.iter().filter(|it| survey.spots.get(&it.0).is_some_and(|it| it.0.runs_unknown_code()));
    let called_back = world.all_callees(world.addressed.iter().copied().filter(|_| has_unknown_code));
    let unseen = called_back.into_iter().filter(|id| !is_visited(id)).chain(handed_over.map(|it| it.1));
    let of_unseen = unseen.flat_map(|id| world.program.functions[id].obligations());
    let open = &checks_below(unfollowed.into_iter().collect()) | &of_unseen.collect();
    with_open(survey, open)
}

/// A model that is called through a pointer keeps its own locations. So its way for the survey has other checks than its
/// real one, and stands for those only if it fails none.
fn skipped_in_models(world: &World, survey: &Survey) -> BTreeSet<Obligation> {
    let program = world.program;
    let has_own_way = |function: &Function| {
        let asks = |it: &Instruction| {
            matches!(it, Instruction::Assign { value: Expression::IsSummarised(Summary::Survey), .. })
        };
        program.is_runtime(function.location) && function.instructions().any(asks)
    };
    let is_own = |it: &Obligation| matches!(it, Obligation::Failure(location, _) if program.is_runtime(*location));
    let checks = |id| {
        let below = world.all_callees([id]).into_iter().flat_map(|id| program.functions[id].obligations());
        Vec::from_iter(below.filter(is_own))
    };
    let models = program.functions.iter().filter(|it| has_own_way(it.1)).map(|it| checks(it.0));
    let skipped = models.filter(|own| own.iter().any(|it| survey.open.contains_key(it))).flatten();
    skipped.filter(|it| !survey.open.contains_key(it)).collect()
}

fn with_open(mut survey: Survey, checks: BTreeSet<Obligation>) -> Survey {
    for obligation in checks {
        let unseen = || Doubt { known: Some(Known::NotAnalysed), ..Doubt::default() };
        survey.open.entry(obligation).or_insert_with(unseen).is_partial = true;
    }
    survey
}

/// The block from which the survey goes on after this one. `None` if it ends at an obstacle that has no way past.
fn way_on(function: &Function, at: BlockId) -> Option<BlockId> {
    if !matches!(function.blocks[at].terminator, Terminator::Unsupported(_)) {
        return Some(at);
    }
    let mut earlier = function.blocks.iter().filter(|it| it.1.terminator.successors().contains(&at));
    let (Some((_, block)), None) = (earlier.next(), earlier.next()) else { return None };
    let Terminator::Branch { condition, then, .. } = block.terminator else { return None };
    let asks = |instruction: &Instruction| {
        matches!(instruction, Instruction::Assign { target, value: Expression::IsSummarised(Summary::Obstacle) }
            if condition == (*target).into())
    };
    // It has no statements, and so no other spot.
    (function.instructions().any(asks) && then != at && function.blocks[at].statements.is_empty()).then_some(then)
}

/// The checks that the control flow may come to from these blocks, or from a function whose address is taken. `None`
/// if it may come to a dead end.
fn after(world: &World, starts: Vec<Site>) -> Option<BTreeSet<Obligation>> {
    let mut calls = BTreeMap::<FunctionId, Vec<Site>>::new();
    for id in world.all_callees([world.program.entry]) {
        let function = &world.outline(id).function;
        for (at, last) in function.blocks.iter().filter_map(|(at, block)| Some((at, block.statements.last()?))) {
            for callee in world.possible_callees(function, &last.instruction) {
                let continuations = function.blocks[at].terminator.successors().into_iter().map(|next| (id, next));
                calls.entry(callee).or_default().extend(continuations);
            }
        }
    }
    let entry_of = |function: FunctionId| (function, world.program.functions[function].entry);
    let mut pending = Vec::from_iter(world.addressed.iter().copied().map(entry_of));
    let (mut left, mut returning) = (BTreeSet::new(), Vec::from_iter(starts.iter().map(|site| site.0)));
    while let Some(function) = returning.pop() {
        let continuations = calls.get(&function).filter(|_| left.insert(function)).into_iter().flatten();
        returning.extend(continuations.clone().map(|site| site.0));
        pending.extend(continuations);
    }
    pending.extend(starts);
    let (mut seen, mut found) = (BTreeSet::new(), BTreeSet::new());
    while let Some((id, at)) = pending.pop() {
        let function = &world.outline(id).function;
        if seen.insert((id, at)) {
            way_on(function, at)?;
            let block = &function.blocks[at];
            let callees = block.statements.last().map(|it| world.possible_callees(function, &it.instruction));
            found.extend(block.obligations());
            pending.extend(block.terminator.successors().into_iter().map(|next| (id, next)));
            pending.extend(callees.into_iter().flatten().map(entry_of));
        }
    }
    Some(found)
}
