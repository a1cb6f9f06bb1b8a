//! Finds what a function assigns and frees, by leaving out targets for as long as it passes.

use ipsmp_llvm::SlotKind;

use super::facts::ancestors;
use super::precondition::{Atom, Extent, Precondition};
use super::trial::Trials;
use crate::finding::{Clauses, Target};

/// The targets of `assigns` and of `frees`. A whole object comes before its members.
fn widest(precondition: &Precondition) -> (Vec<Target>, Vec<Target>) {
    let (slots, mut assigns, mut frees) = (precondition.slots, Vec::new(), Vec::new());
    for (index, slot) in slots.iter().enumerate().filter(|it| precondition.reaches(it.0)) {
        if slot.is_writable {
            assigns.push(Target { condition: precondition.guard(&[index]), text: slot.text.clone(), slot: index });
        }
        let (SlotKind::Pointer { is_to_constant: false, stride, .. }, Some(extent)) =
            (slot.kind, precondition.extent(index))
        else {
            continue;
        };
        let mut pointers = ancestors(slots, &Atom::Valid(index, extent).slots());
        pointers.push(index);
        let text = match extent {
            Extent::Constant(1) if stride.is_some() => format!("*{}", slot.text),
            _ => format!("__CPROVER_object_upto({}, {})", slot.text, precondition.bytes(index, extent)),
        };
        let condition = precondition.are_given(&pointers);
        frees.push(Target { condition: condition.clone(), text: slot.text.clone(), slot: index });
        if !slots.iter().any(|it| it.text == text) {
            assigns.push(Target { condition, text, slot: index });
        }
    }
    (assigns, frees)
}

/// Also returns the slots that may be written.
pub fn find(trials: &mut Trials, precondition: &Precondition) -> (Clauses, Vec<usize>) {
    let mut clauses = permissive(precondition);
    let all = clauses.frees.clone();
    leave_out(trials, &mut clauses, &all, |clauses| &mut clauses.frees);
    let (members, objects): (Vec<_>, Vec<_>) =
        clauses.assigns.iter().cloned().partition(|it| it.text == precondition.slots[it.slot].text);
    for targets in [objects, members] {
        leave_out(trials, &mut clauses, &targets, |clauses| &mut clauses.assigns);
    }
    let is_written = |index: &usize| {
        let slot = &precondition.slots[*index];
        let holds_it = |it: &Target| {
            it.text == slot.text || slot.parent == Some(it.slot) && it.text != precondition.slots[it.slot].text
        };
        precondition.reaches(*index) && clauses.assigns.iter().any(holds_it)
    };
    let written = (0..precondition.slots.len()).filter(is_written).collect();
    (clauses, written)
}

fn leave_out(
    trials: &mut Trials,
    clauses: &mut Clauses,
    targets: &[Target],
    list: fn(&mut Clauses) -> &mut Vec<Target>,
) {
    let mut fewer = clauses.clone();
    list(&mut fewer).retain(|it| !targets.contains(it));
    if targets.is_empty() || trials.passes(&fewer) {
        *clauses = fewer;
    } else if targets.len() > 1 {
        targets.chunks(targets.len().div_ceil(3)).for_each(|part| leave_out(trials, clauses, part, list));
    }
}

/// With a frame that allows all that the pre-condition names.
pub fn permissive(precondition: &Precondition) -> Clauses {
    let (assigns, frees) = widest(precondition);
    Clauses { requires: precondition.clauses(), assigns, frees, ..Clauses::default() }
}
