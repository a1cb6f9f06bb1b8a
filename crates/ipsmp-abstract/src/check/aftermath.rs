//! What follows from the blocks that were visited, and from those with a hard spot.

use std::collections::{BTreeMap, BTreeSet};

use ipsmp_ir::{Block, ControlFlow, Expression, Function, FunctionId, Instruction, Obligation, Summary, Terminator};

use super::{Findings, Site};
use crate::survey::{Doubt, Known, Survey};
use crate::world::World;

pub(super) fn completed(world: &World, findings: Findings) -> Survey {
    let Findings { mut survey, visited, mut reached, spots, unfollowed, escaped, .. } = findings;
    let (mut passed, mut dead_ends) = (Vec::new(), Vec::new());
    for id in BTreeSet::from_iter(visited.iter().map(|site| site.0)).into_iter().filter(|_| !spots.is_empty()) {
        let function = &world.outline(id).function;
        let flow = ControlFlow::of(function);
        for (at, block) in &function.blocks {
            let earlier = &flow.predecessors[at];
            match block.terminator {
                Terminator::Fail(_) if earlier.iter().any(|it| visited.contains(&(id, *it))) => {
                    reached.extend(obligations(block))
                }
                _ if !spots.contains(&(id, at)) => {}
                Terminator::Unsupported(_) => match earlier[..] {
                    [only] if has_way_past(function, &function.blocks[only]) => passed.push((id, only)),
                    _ => dead_ends.push((id, at)),
                },
                _ => passed.push((id, at)),
            }
        }
    }
    let checks_below = |functions: BTreeSet<FunctionId>| {
        let callees = world.all_callees(functions).into_iter();
        BTreeSet::from_iter(callees.flat_map(|id| world.program.functions[id].blocks.values().flat_map(obligations)))
    };
    // Unknown code that gets a function is a spot, and the function has been seen only as the program calls it.
    let called_back = checks_below(if spots.is_empty() { BTreeSet::new() } else { escaped });
    let unseen = checks_below(unfollowed).into_iter().chain(after(world, dead_ends)).chain(&called_back - &reached);
    for obligation in unseen {
        survey.open.entry(obligation).or_insert(Doubt { is_certain: false, known: Some(Known::NotAnalysed) });
    }
    survey.after_spots = &after(world, passed) | &called_back;
    survey
}

/// Whether the block leads to an obstacle that only the analysis goes round.
fn has_way_past(function: &Function, block: &Block) -> bool {
    let Terminator::Branch { condition, .. } = block.terminator else { return false };
    function.instructions().any(|instruction| {
        matches!(instruction, Instruction::Assign { target, value: Expression::IsSummarised(Summary::Survey) }
            if condition == (*target).into())
    })
}

fn obligations(block: &Block) -> impl Iterator<Item = Obligation> {
    let asserted = block.statements.iter().filter_map(|statement| match statement.instruction {
        Instruction::Assert(_, failure) => Some(Obligation::Failure(statement.location, failure)),
        _ => None,
    });
    asserted.chain(if let Terminator::Fail(failure) = block.terminator {
        Some(Obligation::Failure(block.location, failure))
    } else {
        None
    })
}

/// The checks that the control flow may come to from these blocks. Where it is cut off, it may go on anywhere in the function.
fn after(world: &World, starts: Vec<Site>) -> BTreeSet<Obligation> {
    if starts.is_empty() {
        return BTreeSet::new();
    }
    let mut calls = BTreeMap::<FunctionId, Vec<Site>>::new();
    for id in world.all_callees([world.program.entry]) {
        let function = &world.outline(id).function;
        for (at, last) in function.blocks.iter().filter_map(|(at, block)| Some((at, block.statements.last()?))) {
            for callee in world.possible_callees(function, &last.instruction) {
                calls
                    .entry(callee)
                    .or_default()
                    .extend(function.blocks[at].terminator.successors().iter().map(|next| (id, *next)));
            }
        }
    }
    let entry_of = |function: FunctionId| (function, world.program.functions[function].entry);
    let is_cut =
        |site: &&Site| matches!(world.outline(site.0).function.blocks[site.1].terminator, Terminator::Unsupported(_));
    let mut pending = Vec::from_iter(starts.iter().filter(is_cut).map(|site| entry_of(site.0)));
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
            let block = &function.blocks[at];
            found.extend(obligations(block));
            pending.extend(block.terminator.successors().into_iter().map(|next| (id, next)));
            pending.extend(
                block
                    .statements
                    .last()
                    .iter()
                    .flat_map(|it| world.possible_callees(function, &it.instruction))
                    .map(entry_of),
            );
        }
    }
    found
}
