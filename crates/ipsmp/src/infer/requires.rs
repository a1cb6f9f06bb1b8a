//! Finds a pre-condition: the most plausible conjunction of atoms that rules out every counterexample so far.

use std::collections::BTreeSet;

use ipsmp_check::Conclusion;
use ipsmp_ir::CheckKind;
use ipsmp_llvm::{Interface, Slot, SlotKind};

use super::assigns::permissive;
use super::cover::{self, Candidates};
use super::facts::{self, ancestors};
use super::precondition::{Atom, Extent, Precondition, follows_pointer, range};
use super::trial::{Manner, Trials, holds};
use super::weakest;
use crate::finding::{Clauses, Observation, Purpose};

pub fn find<'a>(trials: &mut Trials<'a>) -> Result<Precondition<'a>, String> {
    let slots = &trials.function.slots[..];
    let (atoms, costs): (Vec<_>, Vec<_>) = candidates(trials.function).into_iter().unzip();
    let needs = |atom: &Atom| {
        let parents = ancestors(slots, &atom.slots()).into_iter().map(|it| Atom::Valid(it, Extent::Constant(1)));
        Vec::from_iter(parents.chain([*atom]).filter_map(|needed| atoms.iter().position(|it| *it == needed)))
    };
    let is_allowed = &|chosen: &BTreeSet<usize>| is_natural(&Vec::from_iter(chosen.iter().map(|it| atoms[*it])));
    let candidates = Candidates { costs, needs: atoms.iter().map(needs).collect(), is_allowed };
    let mut precondition = Precondition { slots, atoms: Vec::new() };
    let facts: Vec<_> = atoms.iter().map(|atom| precondition.fact(*atom)).collect();
    let mut refuted = Vec::<Vec<usize>>::new();
    let (mut all_refuted, mut passing) = (Vec::<Vec<usize>>::new(), None);
    loop {
        let observation = Some(Observation { facts: facts.clone(), purpose: Purpose::Shown });
        let answer = match trials.run(&Clauses { observation, ..permissive(&precondition) }, Manner::Plain) {
            Ok(answer) => answer,
            Err(reason) => return passing.ok_or(reason),
        };
        if holds(&answer) {
            if passing.is_some() {
                return Ok(precondition);
            }
            // A number may have got the blame for what a missing object did.
            let is_object = |it: &&usize| !atoms[**it].is_numeric() && precondition.atoms.contains(&atoms[**it]);
            for (culprits, all) in refuted.iter_mut().zip(&all_refuted) {
                culprits.extend(all.iter().filter(is_object));
            }
            let chosen = cover::cheapest(&candidates, &refuted).unwrap_or_default();
            let other = Precondition { slots, atoms: chosen.into_iter().map(|it| atoms[it]).collect() };
            if other.atoms == precondition.atoms {
                return Ok(precondition);
            }
            passing = Some(std::mem::replace(&mut precondition, other));
            continue;
        }
        let outcome = answer.outcome.unpack();
        let obstacle = match &outcome.violation {
            Some(violation) => {
                format!("no pre-condition was found that rules this out: {}: {}", violation.position, violation.message)
            }
            None => outcome.reason.clone().unwrap_or_default(),
        };
        let mut culprits = facts::refuted(&facts, &answer.conclusion);
        all_refuted.push(culprits.clone());
        if let Conclusion::Violated(replay) = &answer.conclusion {
            let lacks_object =
                replay.executions.last().and_then(|it| it.explanation.as_ref()).is_some_and(|it| it.lacks_object);
            let all = Vec::from_iter(culprits.iter().map(|it| atoms[*it]));
            let is_suspect = |it: &usize| may_prevent(atoms[*it], (answer.kinds[0], lacks_object), &all);
            if culprits.iter().any(is_suspect) {
                culprits.retain(is_suspect);
            }
        } else {
            // A call of an unknown function has no trace.
            let is_open = |it: &usize| {
                matches!(atoms[*it], Atom::Null(slot) if precondition.reaches(slot))
                    && !precondition.atoms.contains(&atoms[*it])
            };
            culprits.extend((0..atoms.len()).filter(is_open));
        }
        culprits.retain(|it| !precondition.atoms.contains(&atoms[*it]));
        refuted.push(culprits);
        let Some(chosen) = cover::cheapest(&candidates, &refuted) else { return passing.ok_or(obstacle) };
        precondition.atoms = chosen.into_iter().map(|it| atoms[it]).collect();
    }
}

/// Atoms that contradict each other, or that pin a value, would hide code from the checks.
fn is_natural(atoms: &[Atom]) -> bool {
    let fit = |one: &Atom, other: &Atom| match (*one, *other) {
        (Atom::Valid(one, extent), Atom::Valid(other, other_extent)) => one != other || extent == other_extent,
        (Atom::AtMost(one, high), Atom::AtLeast(other, low)) => one != other || low < high,
        _ => true,
    };
    let mut order = Vec::from_iter(
        atoms.iter().filter_map(|it| if let Atom::Below { low, high, .. } = *it { Some((low, high)) } else { None }),
    );
    while let Some(least) = order.iter().position(|one| order.iter().all(|other| other.1 != one.0)) {
        order.swap_remove(least);
    }
    order.is_empty() && atoms.iter().all(|one| atoms.iter().all(|other| fit(one, other)))
}

/// Most atoms that are false in a counterexample have nothing to do with its fault.
fn may_prevent(atom: Atom, (kind, lacks_object): (CheckKind, bool), all_false: &[Atom]) -> bool {
    match (kind, atom) {
        (CheckKind::InvalidAccess, Atom::Valid(pointer, _)) => {
            lacks_object == all_false.contains(&Atom::Valid(pointer, Extent::Constant(0)))
        }
        (CheckKind::InvalidAccess, _) => lacks_object != atom.is_numeric(),
        (CheckKind::Overflow | CheckKind::DivisionByZero | CheckKind::Shift, _) => atom.is_numeric(),
        _ => true,
    }
}

/// Each with a cost, which is low for what programmers usually mean.
fn candidates(function: &Interface) -> Vec<(Atom, u32)> {
    let slots = &function.slots;
    let integers = || (0..slots.len()).filter(|it| matches!(slots[*it].kind, SlotKind::Integer { bits: 2.., .. }));
    let distance = |one: usize, other: usize| match slots[one].group == slots[other].group {
        true if slots[other].text.starts_with('*') => 30,
        true if other > one => {
            4 * (integers().filter(|it| (one..other).contains(it) && slots[*it].group == slots[one].group).count()
                as u32)
                .min(3)
        }
        true => 6,
        false => 25,
    };
    // An element says little about the others.
    let depth = |slot: usize| if slots[slot].parent.is_some() && slots[slot].text.starts_with('*') { 10 } else { 0 };
    let mut all = Vec::new();
    for (index, slot) in slots.iter().enumerate() {
        match slot.kind {
            SlotKind::Callback => all.push((Atom::Null(index), 2)),
            SlotKind::Pointer { stride, is_to_record, .. } => {
                let valid = |extent, cost: u32| (Atom::Valid(index, extent), cost);
                all.extend([
                    (Atom::NotNull(index), 2),
                    valid(Extent::Constant(1), if is_to_record || stride > Some(1) { 1 } else { 6 }),
                ]);
                all.extend(weakest::LENGTHS.map(|length| valid(Extent::Constant(length), 45 + length.max(1).ilog2())));
                for count in integers().filter(|it| !ancestors(slots, &[*it]).contains(&index)) {
                    let is_next = |it: &Slot| it.group == slot.group && matches!(it.kind, SlotKind::Pointer { .. });
                    let is_shared =
                        is_to_record && slots.get(index + 1..count).is_some_and(|between| between.iter().any(is_next));
                    let cost = distance(index, count) + depth(count) + 25 * u32::from(is_shared);
                    all.extend([valid(Extent::Count(count), 2 + 2 * cost), valid(Extent::Through(count), 34 + cost)]);
                }
            }
            _ => {}
        }
    }
    for index in integers() {
        let (least, most) = range(slots[index].kind).unwrap_or_default();
        let own = function
            .constants
            .iter()
            .rev()
            .filter(|it| **it > 1)
            .take(8)
            .flat_map(|it| [i128::from(*it) - 1, i128::from(*it)]);
        let upper = [
            (most - 1, 12),
            (i32::MAX.into(), 16),
            (i128::from(i32::MAX) - 1, 18),
            (most / 2, 30),
            (most.isqrt(), 40),
            (30, 55),
        ];
        let lower = [(0, 14), (-1, 13), (1, 22), (least + 1, 12), (least / 2, 30), (-most.isqrt(), 40)];
        let is_inside = |it: &(i128, u32)| least < it.0 && it.0 < most;
        let upper = upper
            .into_iter()
            .chain(own.map(|it| (it, 42)))
            .filter(is_inside)
            .map(|it| (Atom::AtMost(index, it.0), it.1));
        let lower = lower.into_iter().filter(is_inside).map(|it| (Atom::AtLeast(index, it.0), it.1));
        let mut own = Vec::from_iter(upper.chain(lower).chain([(Atom::NotZero(index), 20)]));
        for high in integers().filter(|high| *high != index) {
            let are_kin = slots[index].group == slots[high].group && slots[index].parent.is_some();
            let cost = depth(high)
                + match [index, high].map(|it| follows_pointer(slots, it)) {
                    [false, true] => {
                        if are_kin {
                            2
                        } else {
                            12
                        }
                    }
                    [true, false] => 60,
                    _ => {
                        if are_kin {
                            20
                        } else {
                            28
                        }
                    }
                };
            own.extend(
                [false, true]
                    .map(|is_strict| (Atom::Below { low: index, high, is_strict }, cost + u32::from(is_strict))),
            );
        }
        all.extend(own.into_iter().map(|(atom, cost)| (atom, cost + depth(index))));
    }
    all.sort();
    all.dedup_by_key(|it| it.0);
    all
}
