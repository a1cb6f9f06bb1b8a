//! Which of many conditions hold in a counterexample. The program evaluates them, and the replay shows the result.

use ipsmp_check::Conclusion;
use ipsmp_ir::{Event, Shown};
use ipsmp_llvm::Slot;

use crate::finding::Fact;

/// Of the variables that have a bit for each fact that is false. A number follows.
pub const PREFIX: &str = "facts_refuted_";

/// The pointers through which these slots are reached, outermost first.
pub fn ancestors(slots: &[Slot], of: &[usize]) -> Vec<usize> {
    let chain = |slot: &usize| std::iter::successors(slots[*slot].parent, |it| slots[*it].parent);
    std::collections::BTreeSet::from_iter(of.iter().flat_map(chain)).into_iter().collect()
}

/// The places of the facts in words of 64 bits. Those in one word have the same guard.
pub fn words(facts: &[Fact]) -> Vec<Vec<usize>> {
    let mut order = Vec::from_iter(0..facts.len());
    order.sort_by_key(|it| &facts[*it].guard);
    let groups = order.chunk_by(|one, other| facts[*one].guard == facts[*other].guard);
    groups.flat_map(|group| group.chunks(64)).map(<[usize]>::to_vec).collect()
}

/// The indices of those that the counterexample shows to be false.
pub fn refuted(facts: &[Fact], conclusion: &Conclusion) -> Vec<usize> {
    let Conclusion::Violated(replay) = conclusion else { return Vec::new() };
    let (words, mut refuted) = (words(facts), Vec::new());
    for step in replay.executions.last().into_iter().flat_map(|execution| &execution.steps) {
        if let Event::Assign { target, value: Shown::Number { value: bits, .. } } = &step.event
            && let Some(word) = (0..words.len()).find(|number| *target == format!("{PREFIX}{number}"))
        {
            refuted.extend(words[word].iter().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1).map(|it| *it.1));
        }
    }
    refuted
}
