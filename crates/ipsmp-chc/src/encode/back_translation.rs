//! From a refutation of the clauses to the choices that steer the program.

use ipsmp_ir::{Counterexample, HolePoint, InputId, Patch, Scalar, TestVector, View};
use ipsmp_term::{Rewriter, Term};

use super::Encoding;
use super::record::{Cell, EventKind};
use crate::{Derivation, Origin, Semantics};

/// Shared inferences can stand for exponentially long executions.
const MOST_ACTIONS: usize = 200_000_000;

/// What one inference does, in order.
enum Action {
    Input(InputId, i128),
    Contents(InputId, Vec<Patch>),
    /// Everything up to the large block's start, which is a cut point.
    Continue(usize),
    /// Everything up to the large block's start, which is a function's entry.
    EnterFrom(usize),
    /// A whole call, from the callee's entry.
    Call(usize),
}

impl Encoding {
    /// `None` if the derivation is malformed, or its values are too large for the interpreter.
    pub fn counterexample(&self, derivation: &Derivation) -> Option<Counterexample> {
        let mut actions = Vec::new();
        let mut points = Vec::new();
        for (index, inference) in derivation.inferences.iter().enumerate() {
            let mut values = Rewriter::substituting(inference.values.iter().copied());
            actions.push(self.actions(derivation, index, &mut values)?);
            let Some(head) = &self.system.clauses[inference.clause].head else { continue };
            let relation = &self.system.relations[head.relation];
            if let Origin::Hole(hole) = relation.origin {
                let arguments = head.arguments.iter().zip(&relation.parameters);
                let arguments =
                    arguments.map(|(term, parameter)| Semantics::number(values.evaluate(*term), parameter.scalar));
                points.push((index, HolePoint { hole, arguments: arguments.collect::<Option<_>>()? }));
            }
        }
        let forcing = points.into_iter().map(|(index, point)| Some((vector(&actions, index)?, point)));
        Some(Counterexample {
            forcing: forcing.collect::<Option<_>>()?,
            violating: vector(&actions, actions.len().checked_sub(1)?)?,
        })
    }

    fn actions(&self, derivation: &Derivation, index: usize, values: &mut Rewriter) -> Option<Vec<Action>> {
        let inference = &derivation.inferences[index];
        let (clause, record) = (self.system.clauses.get(inference.clause)?, self.records.get(inference.clause)?);
        let end = record.exits.iter().find(|exit| values.evaluate(exit.1).is_true())?.0;
        let mut actions = Vec::new();
        let mut premises = (clause.premises.iter().zip(&record.premises).zip(&inference.premises))
            .filter_map(|((premise, position), source)| {
                let source = source.filter(|source| *source < index)?;
                let action = match self.system.relations[premise.atom.relation].origin {
                    Origin::Hole(_) => return None,
                    Origin::Summary { .. } => Action::Call(source),
                    Origin::Precondition { .. } => Action::EnterFrom(source),
                    Origin::Loop { .. } | Origin::Auxiliary => Action::Continue(source),
                };
                Some((*position, action))
            })
            .peekable();
        actions.extend(premises.next_if(|premise| premise.0.is_none()).map(|premise| premise.1));
        for (position, event) in record.events[..end].iter().enumerate() {
            let premise = premises.next_if(|premise| premise.0 == Some(position));
            if !values.evaluate(event.guard).is_true() {
                continue;
            }
            actions.extend(match &event.kind {
                EventKind::Input { site, value, scalar } => {
                    Some(Action::Input(*site, Semantics::number(values.evaluate(*value), *scalar)?))
                }
                EventKind::Contents { site, cells } => Some(Action::Contents(
                    *site,
                    cells.iter().filter_map(|cell| patches(cell, values)).flatten().collect(),
                )),
                EventKind::Premise => premise.map(|premise| premise.1),
            });
        }
        Some(actions)
    }
}

/// The choices of the execution that ends with this inference.
fn vector(actions: &[Vec<Action>], last: usize) -> Option<TestVector> {
    let mut vector = TestVector::default();
    // Each entry also says whether it lies within a call whose beginning is already in the test vector.
    let mut stack = vec![(actions[last].iter(), false)];
    for _ in 0..MOST_ACTIONS {
        let Some((rest, is_within_call)) = stack.last_mut() else { return Some(vector) };
        let is_within_call = *is_within_call;
        match rest.next() {
            None => drop(stack.pop()),
            Some(Action::Input(site, value)) => vector.values.entry(*site).or_default().push(*value),
            Some(Action::Contents(site, patches)) => vector.contents.entry(*site).or_default().push(patches.clone()),
            Some(Action::EnterFrom(_)) if is_within_call => {}
            Some(Action::Continue(earlier) | Action::EnterFrom(earlier)) => {
                stack.push((actions[*earlier].iter(), is_within_call))
            }
            Some(Action::Call(summary)) => stack.push((actions[*summary].iter(), true)),
        }
    }
    None
}

fn patches(cell: &Cell, values: &mut Rewriter) -> Option<Vec<Patch>> {
    let width = cell.scalar.width.next_multiple_of(8);
    let patch = |offset: u64, value: Term, stride| {
        Some(Patch { offset, width, value: Semantics::number(value, cell.scalar)?, stride })
    };
    let value = values.evaluate(cell.value);
    let Some((first, stride)) = cell.elements else { return Some(vec![patch(cell.offset, value, None)?]) };
    let index = |term: Term| Semantics::number(term, Scalar { width: 128, view: View::Signed });
    let first = index(values.evaluate(first))?;
    let (default, entries) = value.array_entries()?;
    let entry = |(at, value): (Term, Term)| {
        let distance = u64::try_from(index(at)?.checked_sub(first)?).ok()?.checked_mul(stride)?;
        patch(cell.offset.checked_add(distance)?, value, None)
    };
    Some(patch(cell.offset, default, Some(stride)).into_iter().chain(entries.into_iter().filter_map(entry)).collect())
}
