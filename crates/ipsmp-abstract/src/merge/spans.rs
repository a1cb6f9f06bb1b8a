//! The spans of zeros that a merged object keeps, or gains.

use std::ptr;

use super::contents::Members;
use super::{Merge, Plan, Purpose, Role};
use crate::memory::{Fill, Object, Positions, Span};
use crate::numbers::{Facts, Form, Range, Strided};

const MOST_SPANS: usize = 4;
/// A smaller object is no buffer.
const LEAST_SIZE: u64 = 3;

impl Merge<'_> {
    pub(super) fn spans(&mut self, members: &Members, merged: &Object) -> Vec<Span> {
        let objects = members.each_ref().map(|side| side.first().map(|it| &***it).filter(|it| it.life.may_go_on));
        let mut spans = Vec::new();
        if self.plan.round >= Plan::ONLY_RANGES {
            return spans;
        }
        let own = Vec::from_iter(
            [0, 1]
                .into_iter()
                .flat_map(|side| objects[side].into_iter().flat_map(move |it| &it.zeros).map(move |it| (side, it))),
        );
        let mut lacking = Vec::new();
        for &(side, span) in &own {
            match self.without_new_symbols(side, span, objects[1 - side]) {
                Some(found) if spans.iter().any(|kept| self.covers(kept, &found)) => {}
                Some(found) => {
                    spans.retain(|kept| !self.covers(&found, kept));
                    spans.push(found);
                }
                None => lacking.push((side, span)),
            }
        }
        for (side, span) in lacking {
            let is_like = |kept: &Span| {
                let image = kept.map(|bound| self.basis.image(side, bound));
                image.is_terminator() == span.is_terminator() && (image.from == span.from || span.is_terminator())
            };
            let contains =
                |kept: &Span| kept.map(|bound| self.basis.image(side, bound)).contains(span, &self.facts[side]);
            if !spans.iter().any(|kept| {
                is_like(kept)
                    && (contains(kept) || objects[1 - side].is_some() && !ptr::eq(self.states[0], self.states[1]))
            }) {
                spans.extend(self.with_new_symbols(side, span, objects[1 - side]));
            }
        }
        if let [Some(first), Some(second)] = objects
            && self.plan.round < Plan::LAST_GUESS
            && merged.contents.end() >= LEAST_SIZE
        {
            let guesses = self.written_parts([first, second]).into_iter().chain(self.terminator([first, second]));
            // A buffer that is filled again has a span from before, which says nothing of the new count.
            let is_new = |guess: &Span| {
                spans.iter().all(|it| it.from != guess.from || !guess.is_terminator() && !self.covers(it, guess))
            };
            spans.splice(0..0, Vec::from_iter(guesses.filter(is_new)));
        }
        spans.dedup();
        spans.truncate(MOST_SPANS);
        spans
    }

    fn covers(&self, outer: &Span, inner: &Span) -> bool {
        let image = |side, span: &Span| span.map(|bound| self.basis.image(side, bound));
        outer.is_terminator() == inner.is_terminator()
            && [0, 1].into_iter().all(|side| image(side, outer).contains(&image(side, inner), &self.facts[side]))
    }

    fn without_new_symbols(&self, side: usize, span: &Span, other: Option<&Object>) -> Option<Span> {
        let facts = &self.facts[1 - side];
        let translated = [&span.from, &span.to].map(|bound| self.basis.translated(side, bound, facts));
        let is_rigid = [&span.from, &span.to].iter().all(|it| it.is_older_than(self.plan.question.rigid));
        let same = is_rigid.then(|| span.clone());
        let candidates = translated[0].clone().zip(translated[1].clone()).map(|(from, to)| Span { from, to });
        for candidate in candidates.into_iter().chain(same) {
            let image = candidate.map(|bound| self.basis.image(1 - side, bound));
            let is_known = image.from.symbols().chain(image.to.symbols()).all(|it| facts.range_of(it) != Range::ALL);
            if is_known && other.is_none_or(|other| other.is_zero(&image.from, &image.to, facts)) {
                return Some(candidate);
            }
        }
        None
    }

    fn with_new_symbols(&mut self, side: usize, span: &Span, other: Option<&Object>) -> Option<Span> {
        let ordered = |own: &Form, other: Option<&Form>| {
            let mut forms = [Some(own.clone()), other.cloned()];
            forms.rotate_left(side);
            forms
        };
        let Some(other) = other else {
            return Some(span.map(|bound| self.form(ordered(bound, None), 64, Role::Bound)));
        };
        let facts = &self.facts[1 - side];
        let partner = partner(span, other, facts).filter(|_| side == 0 || self.plan.round < Plan::LAST_GUESS)?;
        let [from, to] = [(&span.from, &partner.from), (&span.to, &partner.to)]
            .map(|it| self.form(ordered(it.0, Some(it.1)), 64, Role::Bound));
        Some(Span { from, to })
    }

    /// Where one side has cleared more of a buffer than the other, as a loop does round by round.
    fn written_parts(&mut self, objects: [&Object; 2]) -> Vec<Span> {
        let starts = objects.iter().flat_map(|object| &object.contents.runs).map(|run| run.start);
        let is_zero = |side: usize, at: u64| {
            objects[side].contents.is_zero(Range::new(at.into(), (at + 1).into()), &self.facts[side])
        };
        let end = objects[0].contents.end().min(objects[1].contents.end());
        let Some(at) = starts.filter(|at| *at < end && is_zero(0, *at) != is_zero(1, *at)).min() else {
            return Vec::new();
        };
        let more = usize::from(is_zero(1, at));
        let (start, after) = objects[more].zeros_from(at, &self.facts[more]).expect("it is zero there");
        let lacking = objects[1 - more].contents.gather(Positions::only(at), 1, &self.facts[1 - more]);
        let is_mask =
            |it: Strided| [Range::only(255), Range::only(-1), Range::new(-1, 0)].contains(&it.range) || it.step == 255;
        let is_twin = lacking.numbers.is_some_and(is_mask);
        if !(is_twin && end > 8 || self.plan.purpose == Purpose::Loop && more == 1 && self.plan.round == 0) {
            return Vec::new();
        }
        let bounds = |full: u64, empty: u64| {
            let mut forms = [empty, full].map(|it| Form::from(i128::from(it)));
            forms.rotate_left(1 - more);
            forms
        };
        let joined = objects[1 - more].zeros_from(at, &self.facts[1 - more]).map_or(after, |it| it.0.min(after));
        let [upward, downward] = [bounds(after, at), bounds(at, joined)];
        let to = self.basis.find(&upward).or_else(|| is_twin.then(|| self.form(upward.map(Some), 64, Role::Bound)));
        let from = self.basis.find(&downward).filter(|_| start == at && at > 0 && self.plan.purpose == Purpose::Loop);
        let constant = Span::constant(start, after);
        let spans = [to.map(|to| Span { to, ..constant.clone() }), from.map(|from| Span { from, ..constant })];
        spans.into_iter().flatten().collect()
    }

    /// Where both hold a string, and those differ in length.
    fn terminator(&mut self, objects: [&Object; 2]) -> Option<Span> {
        let ends = [0, 1].map(|side| {
            let first = objects[side].contents.runs.first()?;
            let is_twin = matches!(&first.fill, Fill::Many(fields) if fields[0].blur.numbers.is_some_and(|it| it.range.low == -1 || it.range.low == 255));
            objects[side].zeros_from(0, &self.facts[side]).filter(|_| first.period() == 1 && !is_twin).map(|it| it.0)
        });
        let (first, second) = ends[0].zip(ends[1]).filter(|it| it.0 != it.1 && it.0.min(it.1) > 0)?;
        let from = self.form([first, second].map(|it| Some(i128::from(it).into())), 64, Role::Bound);
        Some(Span { to: from.moved(1), from })
    }
}

/// The zeros of the other object that are most like the span.
fn partner(span: &Span, other: &Object, facts: &Facts) -> Option<Span> {
    let is_terminator = Span::is_terminator;
    let shares_end =
        |it: &&Span| (it.from == span.from || it.to == span.to) && is_terminator(it) == is_terminator(span);
    let alike = || {
        other.zeros.iter().rfind(|it| {
            is_terminator(it) == is_terminator(span)
                && it.from.as_constant().is_none()
                && span.from.as_constant().is_none()
        })
    };
    if let Some(found) =
        other.zeros.iter().find(|it| *it == span).or_else(|| other.zeros.iter().find(shares_end)).or_else(alike)
    {
        return Some(found.clone());
    }
    match (span.from.as_constant().and_then(|at| u64::try_from(at).ok()), is_terminator(span)) {
        (_, true) => other.zeros_from(0, facts).map(|(start, _)| Span::constant(start, start + 1)),
        (Some(at), _) => {
            Some(Span::constant(at, other.zeros_from(at, facts).filter(|it| it.0 <= at).map_or(at, |it| it.1)))
        }
        (None, _) => None,
    }
}
