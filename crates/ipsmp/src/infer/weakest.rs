//! Relaxes the constants of a pre-condition, and proves that none is weaker.

use ipsmp_ir::CheckKind;
use ipsmp_llvm::SlotKind;

use super::assigns::permissive;
use super::facts::ancestors;
use super::precondition::{Atom, Extent, Precondition, are_readable, implication, range};
use super::trial::{Manner, Trials};
use crate::Verdict;
use crate::finding::{Clauses, Observation, Purpose, Target};

/// Those that a buffer without a length is tried with.
pub const LENGTHS: [i128; 5] = [0, 4, 32, 256, 4096];
/// A longer solution would not be kept by anyone.
const MOST_CHARACTERS: usize = 120;

/// Moves each constant as far as the function still passes.
pub fn relax(trials: &mut Trials, precondition: &mut Precondition) {
    for index in 0..precondition.atoms.len() {
        let atom = precondition.atoms[index];
        let ends = |slot: usize| range(precondition.slots[slot].kind).unwrap_or_default();
        let (mut good, mut bad) = match atom {
            Atom::Valid(_, Extent::Constant(length @ 2..)) => (length, 1),
            Atom::AtMost(slot, bound) => (bound, ends(slot).1),
            Atom::AtLeast(slot, bound) => (bound, ends(slot).0),
            _ => continue,
        };
        // Most are exact already.
        let mut next = good + (bad - good).signum();
        while next != good && next != bad {
            let mut weaker = precondition.clone();
            weaker.atoms[index] = match atom {
                Atom::AtMost(slot, _) => Atom::AtMost(slot, next),
                Atom::AtLeast(slot, _) => Atom::AtLeast(slot, next),
                _ => Atom::Valid(atom.slots()[0], Extent::Constant(next)),
            };
            if trials.passes(&permissive(&weaker)) {
                (good, *precondition) = (next, weaker)
            } else {
                bad = next
            }
            next = good.midpoint(bad);
        }
    }
}

/// Tells whether the pre-condition in the clauses is then proved weakest.
pub fn weaken(trials: &mut Trials, precondition: &Precondition, clauses: &mut Clauses) -> bool {
    precondition.atoms.is_empty() || is_necessary(trials, precondition) || synthesise(trials, precondition, clauses)
}

/// Whether every other call fails a check or does not return. Each pointer is null, or points into an object of any size.
fn is_necessary(trials: &mut Trials, precondition: &Precondition) -> bool {
    let slots = precondition.slots;
    let (mut requires, mut assigns) = (Vec::new(), Vec::new());
    for (index, slot) in slots.iter().enumerate() {
        let (guard, name) = (are_readable(slots, &ancestors(slots, &[index])), &slot.text);
        if let SlotKind::Pointer { .. } = slot.kind {
            // No call depends on a part of a struct, or on where an empty range is.
            let size = match slot.kind {
                SlotKind::Pointer { stride: Some(stride), .. } => format!("(any_size() / {stride}UL * {stride})"),
                _ => "any_size()".to_owned(),
            };
            requires.push(implication(&guard, &format!("{name} == NULL || is_anywhere({name}, {size})")));
            assigns.push(Target {
                condition: guard.clone(),
                text: format!("__CPROVER_object_whole({name})"),
                slot: index,
            });
        }
        if slot.parent.is_none() && slot.is_writable {
            assigns.push(Target { condition: guard, text: name.clone(), slot: index });
        }
    }
    let fact = |atom: &Atom| match (*atom, precondition.fact(*atom)) {
        (Atom::NotNull(pointer), mut fact)
            if let Some(Extent::Count(count)) = precondition.extent(pointer)
                && ancestors(slots, &[count]) == ancestors(slots, &[pointer]) =>
        {
            fact.condition += &format!(" || {} == 0", slots[count].text);
            fact
        }
        (_, fact) => fact,
    };
    let observation =
        Some(Observation { facts: precondition.atoms.iter().map(fact).collect(), purpose: Purpose::Excluded });
    let frees = assigns
        .iter()
        .filter(|it| it.text != slots[it.slot].text)
        .map(|it| Target { text: slots[it.slot].text.clone(), ..it.clone() })
        .collect();
    let clauses = Clauses { requires, assigns, frees, ensures: vec!["0".to_owned()], observation };
    // A callee's contract may ask for more than its body needs.
    let is_telling =
        |kind: &CheckKind| matches!(kind, CheckKind::Postcondition | CheckKind::Precondition | CheckKind::Assigns);
    trials.run(&clauses, Manner::BriefEach).is_ok_and(|answer| !answer.kinds.iter().any(is_telling))
}

/// Where the function takes only numbers, a hole may find what no conjunction of atoms says.
fn synthesise(trials: &mut Trials, precondition: &Precondition, clauses: &mut Clauses) -> bool {
    let numbers = precondition.slots.iter().filter(|it| it.parent.is_none() && range(it.kind).is_some());
    let numbers = Vec::from_iter(numbers.map(|it| &*it.text));
    if !precondition.atoms.iter().all(|it| it.is_numeric()) {
        return false;
    }
    let mut open = Clauses { requires: vec![format!("synth({})", numbers.join(", "))], ..clauses.clone() };
    let Ok(outcome) = trials.run(&open, Manner::Brief).map(|answer| answer.outcome.unpack()) else { return false };
    let [solution] = &outcome.predicates[..] else { return false };
    open.requires = vec![solution.expression.clone()];
    let is_kept = outcome.verdict == Verdict::Realizable
        && solution.optimal == Some(true)
        && solution.expression.len() <= MOST_CHARACTERS
        && trials.passes(&open);
    is_kept.then(|| *clauses = open).is_some()
}
