//! Ranges of bytes that have a quality, and whose bounds are forms.

use std::ops::{Index, IndexMut};

use super::{Blur, Fill, Object, Value};
use crate::numbers::{Definition, Facts, Form, Range};

/// Of each quality.
const MOST_SPANS: usize = 4;

/// The bytes from one offset up to another. It is empty if they are in the wrong order.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Span {
    pub from: Form,
    pub to: Form,
}

/// Of a byte.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quality {
    /// And written.
    Zero,
    Written,
    /// Among its written bits.
    Nonzero,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Qualities([bool; 3]);

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Spans([Vec<Span>; 3]);

impl Quality {
    pub const ALL: [Self; 3] = [Self::Zero, Self::Written, Self::Nonzero];
}

impl Qualities {
    pub const ALL: Self = Self([true; 3]);

    pub fn such_that(holds: impl FnMut(Quality) -> bool) -> Self {
        Self(Quality::ALL.map(holds))
    }

    pub fn only(quality: Quality) -> Self {
        Self::such_that(|it| it == quality)
    }

    pub fn has(self, quality: Quality) -> bool {
        self.0[quality as usize]
    }

    pub fn common(self, other: Self) -> Self {
        Self::such_that(|it| self.has(it) && other.has(it))
    }

    pub fn without(self, quality: Quality) -> Self {
        Self::such_that(|it| self.has(it) && it != quality)
    }
}

impl Index<Quality> for Spans {
    type Output = Vec<Span>;

    fn index(&self, quality: Quality) -> &Vec<Span> {
        &self.0[quality as usize]
    }
}

impl IndexMut<Quality> for Spans {
    fn index_mut(&mut self, quality: Quality) -> &mut Vec<Span> {
        &mut self.0[quality as usize]
    }
}

impl Spans {
    pub fn all(&self) -> impl Iterator<Item = &Span> {
        self.0.iter().flatten()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Quality, &Span)> {
        Quality::ALL.into_iter().flat_map(|quality| self[quality].iter().map(move |span| (quality, span)))
    }

    pub fn map(&self, mut image: impl FnMut(&Form) -> Form) -> Self {
        Self(self.0.each_ref().map(|spans| spans.iter().map(|span| span.map(&mut image)).collect()))
    }
}

impl Span {
    pub fn constant(from: u64, to: u64) -> Self {
        Self { from: i128::from(from).into(), to: i128::from(to).into() }
    }

    pub fn of(from: &Form, size: u64) -> Self {
        Self { from: from.clone(), to: from.moved(size.into()) }
    }

    pub fn sized(from: &Form, size: &Form) -> Self {
        Self { from: from.clone(), to: from.plus(size) }
    }

    pub fn bounds(&self) -> [&Form; 2] {
        [&self.from, &self.to]
    }

    pub fn map(&self, mut image: impl FnMut(&Form) -> Form) -> Self {
        Self { from: image(&self.from), to: image(&self.to) }
    }

    pub fn is_terminator(&self) -> bool {
        self.to.minus(&self.from).as_constant() == Some(1)
    }

    pub fn is_empty(&self, facts: &Facts) -> bool {
        facts.is_at_most(&self.to, &self.from)
    }

    pub fn contains(&self, other: &Self, facts: &Facts) -> bool {
        facts.is_at_most(&self.from, &other.from) && facts.is_at_most(&other.to, &self.to)
    }

    pub fn is_apart_from(&self, other: &Self, facts: &Facts) -> bool {
        facts.is_at_most(&self.to, &other.from) || facts.is_at_most(&other.to, &self.from)
    }

    /// From the least start to the greatest end.
    pub fn hull(&self, facts: &Facts) -> Range {
        Range { low: facts.range(&self.from).low, high: facts.range(&self.to).high }
    }

    fn is_fixed(&self, facts: &Facts) -> bool {
        self.bounds().iter().all(|bound| facts.range(bound).as_constant().is_some())
    }
}

impl Object {
    /// Bytes beyond the end do not count.
    pub fn has(&self, quality: Quality, span: &Span, facts: &Facts) -> bool {
        let is_covered = |from: &Form, to: &Form| {
            let hull = Range { low: facts.range(from).low, high: facts.range(to).high.min(self.limit(facts).into()) };
            self.is_plain(hull) && self.contents.has(quality, hull, facts) || facts.is_at_most(to, from)
        };
        let reaches_end = |own: &Span| self.exact_size().is_some_and(|size| facts.is_at_most(size, &own.to));
        let leads_on = |own: &Span| {
            let goes_on_in =
                |next: &Span| facts.is_at_most(&next.from, &own.to) && facts.is_at_most(&span.to, &next.to);
            is_covered(&own.to, &span.to) || reaches_end(own) || self.spans[quality].iter().any(goes_on_in)
        };
        is_covered(&span.from, &span.to)
            || self.spans[quality].iter().any(|own| is_covered(&span.from, &own.from) && leads_on(own))
    }

    /// The longest range of runs with the quality that has the first such byte from this offset on.
    pub fn stretch_from(&self, quality: Quality, at: u64, facts: &Facts) -> Option<(u64, u64)> {
        let (runs, start) = (&self.contents.runs, self.contents.index_at(at));
        let first = start + runs[start..].iter().position(|run| run.has(quality, facts))?;
        let before = runs[..=first].iter().rev().take_while(|run| run.has(quality, facts)).last()?;
        let end = runs[first..].iter().take_while(|run| run.has(quality, facts)).last()?.end;
        Some((before.start, end)).filter(|it| self.is_plain(Range::new(it.0.into(), it.1.into())))
    }

    /// Before a write of bytes with these qualities to the span, or to some of it.
    pub fn forget(&mut self, written: &Span, qualities: Qualities, spares_end: bool, facts: &Facts) {
        self.known.retain(|(at, size, _)| Span::of(at, *size).is_apart_from(written, facts));
        (self.life.may_be_changed, self.life.writes) = (true, self.life.writes.common(qualities));
        self.strings.forget(written, qualities, spares_end, facts);
        let last = self.exact_size().filter(|_| spares_end).map(|size| size.moved(-1));
        let rest = |span: Span| {
            if last.as_ref().is_some_and(|last| last.is_same(&span.from)) || span.is_apart_from(written, facts) {
                return [Some(span), None];
            }
            let below =
                facts.is_at_most(&written.from, &span.to).then(|| Span { to: written.from.clone(), ..span.clone() });
            let above = facts.is_at_most(&span.from, &written.to).then(|| Span { from: written.to.clone(), ..span });
            [below, above].map(|part| part.filter(|part| !part.is_empty(facts)))
        };
        for quality in Quality::ALL.into_iter().filter(|it| !qualities.has(*it)) {
            let spans = std::mem::take(&mut self.spans[quality]);
            self.spans[quality] = spans.into_iter().flat_map(rest).flatten().take(MOST_SPANS).collect();
        }
    }

    /// These bytes have these qualities.
    pub fn learn(&mut self, qualities: Qualities, span: &Span, facts: &Facts) {
        for quality in Quality::ALL.into_iter().filter(|it| qualities.has(*it)) {
            if !self.has(quality, span, facts) {
                self.add_span(quality, span.clone(), facts);
            }
        }
    }

    fn add_span(&mut self, quality: Quality, mut new: Span, facts: &Facts) {
        if new.bounds().iter().all(|bound| facts.rough_range(bound).as_constant().is_some())
            && self.settle(quality, &new, facts)
        {
            return;
        }
        let touches = |earlier: &Span, later: &Span| facts.is_at_most(&later.from, &earlier.to);
        let mut apart = Vec::new();
        for old in std::mem::take(&mut self.spans[quality]) {
            let (starts_first, ends_first) =
                (facts.is_at_most(&old.from, &new.from), facts.is_at_most(&old.to, &new.to));
            if starts_first && ends_first && touches(&old, &new) {
                new.from = old.from;
            } else if facts.is_at_most(&new.from, &old.from)
                && facts.is_at_most(&new.to, &old.to)
                && touches(&new, &old)
            {
                new.to = old.to;
            } else if !(ends_first && facts.is_at_most(&new.from, &old.from)) {
                apart.push(old);
            }
        }
        if !apart.iter().any(|old| old.contains(&new, facts)) {
            // The oldest tends to be the end of the whole text.
            if apart.len() >= MOST_SPANS {
                apart.remove(1);
            }
            apart.push(new);
        }
        self.spans[quality] = apart;
    }

    /// Puts the part that is the same in every execution into the runs. Returns whether they then say all of that.
    fn settle(&mut self, quality: Quality, span: &Span, facts: &Facts) -> bool {
        let (start, end) =
            (facts.range(&span.from).high.max(0), facts.range(&span.to).low.min(self.contents.end().into()));
        if start >= end {
            return true;
        }
        let range = Range::new(start, end);
        match quality {
            _ if !self.is_plain(range) => return false,
            _ if self.contents.has(quality, range, facts) => return true,
            Quality::Zero => self.contents.restate(start as u64, end as u64, Fill::of(1, Blur::zero()), facts),
            Quality::Written => self.contents.close_gaps(start as u64, end as u64, facts),
            Quality::Nonzero => return false,
        }
        self.contents.has(quality, range, facts)
    }

    /// Whether [`Self::tidy`] may change it.
    pub fn is_untidy(&self, facts: &Facts) -> bool {
        let can_settle = |(quality, span): (Quality, &Span)| {
            let is_news = || !self.contents.has(quality, span.hull(facts), facts);
            quality != Quality::Nonzero
                && self.elements.is_none()
                && (span.is_fixed(facts) || self.is_filled_by(span))
                && is_news()
        };
        !self.known.is_empty()
            || self.spans.iter().any(can_settle)
            || self.elements.iter().flat_map(|it| &it.windows).any(|window| window.element.is_untidy(facts))
    }

    fn is_filled_by(&self, span: &Span) -> bool {
        span.from.as_constant() == Some(0) && self.exact_size().is_some_and(|size| size.is_same(&span.to))
    }

    /// Of the known cells, keeps only what a join can.
    pub fn tidy(&mut self, facts: &Facts) {
        for (at, size, held) in std::mem::take(&mut self.known) {
            // Where a scan has stopped.
            let is_scanned = |symbol| matches!(facts.definition(symbol).map(|it| &**it), Some(Definition::ZeroWith(_)));
            if held.has(Quality::Zero, size, facts)
                && matches!(held.value, Value::Number(form) if form.symbols().any(is_scanned))
            {
                self.add_span(Quality::Zero, Span::of(&at, size), facts);
            }
        }
        for quality in [Quality::Zero, Quality::Written] {
            for span in std::mem::take(&mut self.spans[quality]) {
                let is_settled = match self.is_filled_by(&span) {
                    // It then stays so when it is folded with others.
                    true => self.settle(quality, &Span::constant(0, self.contents.end()), facts),
                    false => span.is_fixed(facts) && self.settle(quality, &span, facts),
                };
                // A join may keep it in its symbols, where the other side does not know their values.
                let is_useful = !is_settled
                    || !self.is_filled_by(&span) && span.bounds().iter().any(|it| it.as_constant().is_none());
                self.spans[quality].extend(is_useful.then_some(span));
            }
        }
        for window in self.elements.iter_mut().flat_map(|it| &mut it.windows) {
            if window.element.is_untidy(facts) {
                Self::change(&mut window.element).tidy(facts);
            }
        }
    }
}
