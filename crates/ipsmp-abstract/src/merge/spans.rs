//! The spans that a merged object keeps, or gains.

use std::ptr;

use super::{Members, Merge, Plan, Purpose, Role};
use crate::memory::{Object, Quality, Span};
use crate::numbers::{Facts, Form, Range};

const MOST_SPANS: usize = 4;
/// A smaller object is no buffer.
const LEAST_SIZE: u64 = 3;

impl Merge<'_> {
    pub(super) fn add_spans(&mut self, members: &Members, merged: &mut Object) {
        if self.plan.round >= Plan::ONLY_RANGES {
            return;
        }
        let live =
            members.each_ref().map(|side| Vec::from_iter(side.iter().map(|it| &**it).filter(|it| it.life.may_go_on)));
        let objects = live.each_ref().map(|side| side.first().copied());
        let may_guess = self.plan.round < Plan::LAST_GUESS && merged.contents.end() >= LEAST_SIZE && !merged.is_many;
        for quality in Quality::ALL {
            let mut spans = self.kept_spans(quality, &live, merged.is_many);
            if let ([Some(first), Some(second)], true) = (objects, may_guess) {
                let mut guesses = self.grown_parts(quality, [first, second]).unwrap_or_default();
                match quality {
                    Quality::Zero if merged.kind.grid().is_some() => {}
                    Quality::Zero => guesses.extend(self.terminator([first, second])),
                    _ => guesses.extend(self.characters(quality, [first, second], merged)),
                }
                // A buffer that is filled again has a span from before, which says nothing of the new count.
                let is_new = |guess: &Span| {
                    spans.iter().all(|it| it.from != guess.from || !guess.is_terminator() && !self.covers(it, guess))
                };
                spans.splice(0..0, Vec::from_iter(guesses.into_iter().filter(is_new)));
            }
            // The elements say that themselves.
            spans.retain(|span| merged.elements.is_none() || merged.is_plain(self.hull_of(span)));
            spans.dedup();
            spans.truncate(MOST_SPANS);
            merged.spans[quality] = spans;
        }
    }

    fn kept_spans(&mut self, quality: Quality, live: &[Vec<&Object>; 2], is_many: bool) -> Vec<Span> {
        let (mut spans, mut lacking) = (Vec::new(), Vec::new());
        // A span that is only ever translated could shrink a little in each round.
        let is_settling =
            self.plan.round >= if quality == Quality::Nonzero { 1 } else { Plan::HASTE } && !live[0].is_empty();
        for side in 0..2 - usize::from(is_settling) {
            for span in live[side].iter().take(1).flat_map(|it| &it.spans[quality]) {
                match self.without_new_symbols((quality, span), side, live) {
                    Some(found) if spans.iter().any(|kept| self.covers(kept, &found)) => {}
                    Some(found) => {
                        spans.retain(|kept| !self.covers(&found, kept));
                        spans.push(found);
                    }
                    None => lacking.push((side, span)),
                }
            }
        }
        for (side, span) in lacking.into_iter().filter(|_| !is_many) {
            let other = live[1 - side].first().copied();
            let is_like = |kept: &Span| {
                let image = kept.map(|bound| self.basis.image(side, bound));
                image.is_terminator() == span.is_terminator()
                    && (image.from == span.from || span.is_terminator())
                    && (other.is_some() && !ptr::eq(self.states[0], self.states[1])
                        || image.contains(span, &self.facts[side]))
            };
            // Where characters end matters mostly at a terminator, which has its symbol by now.
            let is_worth_it = quality != Quality::Nonzero || other.is_none() || ptr::eq(self.states[0], self.states[1]);
            if is_worth_it && !spans.iter().any(is_like) {
                spans.extend(self.with_new_symbols((quality, span), (side, live[side][0]), other));
            }
        }
        spans
    }

    fn hull_of(&self, span: &Span) -> Range {
        let [first, second] =
            [0, 1].map(|side| span.map(|bound| self.basis.image(side, bound)).hull(&self.facts[side]));
        first.hull(second)
    }

    fn covers(&self, outer: &Span, inner: &Span) -> bool {
        let image = |side, span: &Span| span.map(|bound| self.basis.image(side, bound));
        outer.is_terminator() == inner.is_terminator()
            && [0, 1].into_iter().all(|side| image(side, outer).contains(&image(side, inner), &self.facts[side]))
    }

    fn holds(&self, quality: Quality, span: &Span, side: usize, objects: &[&Object]) -> bool {
        let (image, facts) = (span.map(|bound| self.basis.image(side, bound)), &self.facts[side]);
        image.from.symbols().chain(image.to.symbols()).all(|it| facts.range_of(it) != Range::ALL)
            && objects.iter().all(|object| object.has(quality, &image, facts))
    }

    fn without_new_symbols(
        &self,
        (quality, span): (Quality, &Span),
        side: usize,
        live: &[Vec<&Object>; 2],
    ) -> Option<Span> {
        let [from, to] = span.bounds().map(|bound| self.basis.translated(side, bound, &self.facts[1 - side]));
        let same = span.bounds().iter().all(|it| it.is_older_than(self.plan.question.rigid)).then(|| span.clone());
        let mut candidates = from.zip(to).map(|(from, to)| Span { from, to }).into_iter().chain(same);
        candidates.find(|it| {
            self.holds(quality, it, 1 - side, &live[1 - side]) && self.holds(quality, it, side, &live[side][1..])
        })
    }

    fn with_new_symbols(
        &mut self,
        (quality, span): (Quality, &Span),
        (side, own): (usize, &Object),
        other: Option<&Object>,
    ) -> Option<Span> {
        let ordered = |form: &Form, other: Option<&Form>| {
            let mut forms = [Some(form.clone()), other.cloned()];
            forms.rotate_left(side);
            forms
        };
        let Some(other) = other else {
            return Some(span.map(|bound| self.form(ordered(bound, None), 64, Role::Bound)));
        };
        let partner = partner((quality, span), [own, other], &self.facts[1 - side]);
        let partner = partner.filter(|_| side == 0 || self.plan.round < Plan::LAST_GUESS)?;
        let [from, to] = [(&span.from, &partner.from), (&span.to, &partner.to)]
            .map(|it| self.form(ordered(it.0, Some(it.1)), 64, Role::Bound));
        Some(Span { from, to })
    }

    /// Where one side has written or cleared more of a buffer than the other, as a loop does round by round.
    fn grown_parts(&mut self, quality: Quality, objects: [&Object; 2]) -> Option<Vec<Span>> {
        let end = objects[0].contents.end().min(objects[1].contents.end());
        let is_first_round = self.plan.purpose == Purpose::Loop && self.plan.round == 0;
        let is_buffer = quality == Quality::Written && objects.iter().any(|it| it.contents.end() > 8);
        if !is_buffer && !is_first_round || ptr::eq(objects[0], objects[1]) {
            return None;
        }
        let starts = objects.iter().flat_map(|object| &object.contents.runs).map(|run| run.start);
        let has = |side: usize, at: u64| {
            objects[side].contents.has(quality, Range::new(at.into(), (at + 1).into()), &self.facts[side])
        };
        let is_plain = |at: u64| objects.iter().all(|it| it.is_plain(Range::new(at.into(), (at + 1).into())));
        let at = starts.filter(|at| *at < end && is_plain(*at) && has(0, *at) != has(1, *at)).min()?;
        let more = Some(usize::from(has(1, at))).filter(|more| is_buffer || *more == 1)?;
        let (start, after) = objects[more].stretch_from(quality, at, &self.facts[more])?;
        let bounds = |full: u64, empty: u64| {
            let mut forms = [empty, full].map(|it| Form::from(i128::from(it)));
            forms.rotate_left(1 - more);
            forms
        };
        let joined =
            objects[1 - more].stretch_from(quality, at, &self.facts[1 - more]).map_or(after, |it| it.0.min(after));
        let [upward, downward] = [bounds(after, at), bounds(at, joined)];
        let to = self.basis.find(&upward).or_else(|| is_buffer.then(|| self.form(upward.map(Some), 64, Role::Bound)));
        let from = self.basis.find(&downward).filter(|_| start == at && at > 0 && self.plan.purpose == Purpose::Loop);
        let constant = Span::constant(start, after);
        let spans = [to.map(|to| Span { to, ..constant.clone() }), from.map(|from| Span { from, ..constant })];
        Some(spans.into_iter().flatten().collect())
    }

    /// Where both hold a string, and those differ in length.
    fn terminator(&mut self, objects: [&Object; 2]) -> Option<Span> {
        let ends = [0, 1].map(|side| {
            let (start, _) = objects[side].stretch_from(Quality::Zero, 0, &self.facts[side])?;
            let is_text = objects[side].contents.overlapping(0, start).all(|run| run.period() == 1);
            is_text.then_some(start)
        });
        let (first, second) = ends[0].zip(ends[1]).filter(|it| it.0 != it.1)?;
        let is_cleared =
            |side: usize| objects[side].contents.has(Quality::Written, Range::at_least(0), &self.facts[side]);
        if first.min(second) == 0
            && is_cleared(usize::from(second == 0))
            && self.basis.find(&[first, second].map(|it| i128::from(it).into())).is_none()
        {
            return None;
        }
        let from = self.form([first, second].map(|it| Some(i128::from(it).into())), 64, Role::Bound);
        Some(Span { to: from.moved(1), from })
    }

    /// The bytes before a terminator of the merged object.
    fn characters(&self, quality: Quality, objects: [&Object; 2], merged: &Object) -> Option<Span> {
        let ends = merged.spans[Quality::Zero].iter().filter(|it| it.is_terminator());
        let mut spans = ends
            .map(|it| Span { from: 0.into(), to: if quality == Quality::Written { &it.to } else { &it.from }.clone() });
        let is_plain = || merged.contents.has(quality, Range::at_least(0), &Facts::default());
        spans.find(|span| {
            !is_plain() && [0, 1].iter().all(|side| self.holds(quality, span, *side, &objects[*side..=*side]))
        })
    }
}

/// The bytes of the other object that are most like the span.
fn partner((quality, span): (Quality, &Span), [own, other]: [&Object; 2], facts: &Facts) -> Option<Span> {
    let ends_text = |object: &Object, it: &Span| object.spans[Quality::Written].iter().any(|text| text.to == it.to);
    let is_terminator = |it: &Span| quality == Quality::Zero && it.is_terminator();
    let alike = || other.spans[quality].iter().filter(|it| is_terminator(it) == is_terminator(span));
    let found = alike()
        .find(|it| *it == span)
        .or_else(|| alike().find(|it| it.from == span.from || it.to == span.to))
        .or_else(|| alike().find(|it| is_terminator(it) && ends_text(own, span) && ends_text(other, it)))
        .or_else(|| alike().rfind(|it| it.from.as_constant().is_none() && span.from.as_constant().is_none()));
    found.cloned().or_else(|| {
        match (span.from.as_constant().and_then(|at| u64::try_from(at).ok()), is_terminator(span)) {
            (_, true) => other.stretch_from(quality, 0, facts).map(|(start, _)| Span::constant(start, start + 1)),
            (Some(at), _) => Some(Span::constant(
                at,
                other.stretch_from(quality, at, facts).filter(|it| it.0 <= at).map_or(at, |it| it.1),
            )),
            (None, _) => None,
        }
    })
}
