//! Ranges of zeros whose bounds are forms.

use super::{Blur, Fill, Object, Value};
use crate::numbers::{Definition, Facts, Form, Range};

const MOST_SPANS: usize = 4;

/// The bytes from one offset up to another. It is empty if they are in the wrong order.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Span {
    pub from: Form,
    pub to: Form,
}

impl Span {
    pub fn constant(from: u64, to: u64) -> Self {
        Self { from: i128::from(from).into(), to: i128::from(to).into() }
    }

    pub fn map(&self, mut image: impl FnMut(&Form) -> Form) -> Self {
        Self { from: image(&self.from), to: image(&self.to) }
    }

    pub fn is_terminator(&self) -> bool {
        self.to.minus(&self.from).as_constant() == Some(1)
    }

    pub fn contains(&self, other: &Self, facts: &Facts) -> bool {
        facts.is_at_most(&self.from, &other.from) && facts.is_at_most(&other.to, &self.to)
    }

    fn is_apart_from(&self, other: &Self, facts: &Facts) -> bool {
        facts.is_at_most(&self.to, &other.from) || facts.is_at_most(&other.to, &self.from)
    }
}

impl Object {
    pub fn is_zero(&self, from: &Form, to: &Form, facts: &Facts) -> bool {
        let is_covered = |from: &Form, to: &Form| {
            let hull = Range { low: facts.range(from).low, high: facts.range(to).high.min(self.limit(facts).into()) };
            self.contents.is_zero(hull, facts) || facts.is_at_most(to, from)
        };
        let reaches_end =
            |span: &Span| matches!(&self.size, super::Size::Exact(size) if facts.is_at_most(size, &span.to));
        is_covered(from, to)
            || self
                .zeros
                .iter()
                .any(|span| is_covered(from, &span.from) && (is_covered(&span.to, to) || reaches_end(span)))
    }

    /// The longest range of constant zeros that has the first such byte from this offset on.
    pub fn zeros_from(&self, at: u64, facts: &Facts) -> Option<(u64, u64)> {
        let (runs, start) = (&self.contents.runs, self.contents.index_at(at));
        let first = start + runs[start..].iter().position(|run| run.is_zero(facts))?;
        let before = runs[..=first].iter().rev().take_while(|run| run.is_zero(facts)).last()?;
        Some((before.start, runs[first..].iter().take_while(|run| run.is_zero(facts)).last()?.end))
    }

    /// Offsets of bytes that are zero, at which a scan from this offset may stop.
    pub fn terminators(&self, offset: &Form, facts: &Facts) -> impl Iterator<Item = Form> + use<> {
        let spans = self.zeros.iter().filter(|span| facts.is_at_most(&span.from.moved(1), &span.to));
        let at = facts.range(offset).high.clamp(0, self.limit(facts).saturating_sub(1).into()) as u64;
        let constant = self
            .zeros_from(at, facts)
            .map(|(start, end)| Form::from(i128::from(if start < at { end - 1 } else { start })));
        Vec::from_iter(spans.map(|span| span.from.clone()).chain(constant)).into_iter()
    }

    /// Before a write to these bytes, or to some of them.
    pub fn forget(&mut self, written: &Span, is_zero: bool, facts: &Facts) {
        self.known.retain(|(at, size, _)| {
            Span { from: at.clone(), to: at.moved((*size).into()) }.is_apart_from(written, facts)
        });
        if is_zero {
            return;
        }
        self.life.may_be_soiled = true;
        let rest = |span: Span| {
            if span.is_apart_from(written, facts) {
                return [Some(span), None];
            }
            let below =
                facts.is_at_most(&written.from, &span.to).then(|| Span { to: written.from.clone(), ..span.clone() });
            let above = facts.is_at_most(&span.from, &written.to).then(|| Span { from: written.to.clone(), ..span });
            [below, above].map(|part| part.filter(|part| !facts.is_at_most(&part.to, &part.from)))
        };
        self.zeros = std::mem::take(&mut self.zeros).into_iter().flat_map(rest).flatten().take(MOST_SPANS).collect();
    }

    /// These bytes are zero.
    pub fn add_zeros(&mut self, mut new: Span, facts: &Facts) {
        let is_constant = [&new.from, &new.to].iter().all(|bound| facts.rough_range(bound).as_constant().is_some());
        if is_constant {
            return self.settle(&new, facts);
        }
        let touches = |earlier: &Span, later: &Span| facts.is_at_most(&later.from, &earlier.to);
        let mut apart = Vec::new();
        for old in std::mem::take(&mut self.zeros) {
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
        self.zeros = apart;
        if !self.zeros.iter().any(|old| old.contains(&new, facts)) {
            self.zeros.drain(..self.zeros.len().saturating_sub(MOST_SPANS - 1));
            self.zeros.push(new);
        }
    }

    /// Puts the part that is the same in every execution into the runs.
    fn settle(&mut self, span: &Span, facts: &Facts) {
        let (start, end) =
            (facts.range(&span.from).high.max(0), facts.range(&span.to).low.min(self.contents.end().into()));
        if start < end && !self.contents.is_zero(Range::new(start, end), facts) {
            self.contents.restate(start as u64, end as u64, Fill::of(1, Blur::zero()), facts);
        }
    }

    /// Whether [`Self::tidy`] would change it.
    pub fn is_untidy(&self, facts: &Facts) -> bool {
        let is_fixed = |span: &Span| [&span.from, &span.to].iter().all(|it| facts.range(it).as_constant().is_some());
        !self.known.is_empty() || self.zeros.iter().any(|span| is_fixed(span) || self.is_filled_by(span))
    }

    fn is_filled_by(&self, span: &Span) -> bool {
        span.from.as_constant() == Some(0) && matches!(&self.size, super::Size::Exact(size) if size.is_same(&span.to))
    }

    /// Of the known cells, keeps only what a join can.
    pub fn tidy(&mut self, facts: &Facts) {
        for (at, size, value) in std::mem::take(&mut self.known) {
            // Where a scan has stopped.
            let is_scanned = |symbol| matches!(facts.definition(symbol).map(|it| &**it), Some(Definition::ZeroWith(_)));
            if size == 1
                && matches!(value, Value::Number(form) if facts.rough_range(&form) == Range::ZERO && form.symbols().any(is_scanned))
            {
                self.add_zeros(Span { to: at.moved(1), from: at }, facts);
            }
        }
        for span in std::mem::take(&mut self.zeros) {
            match [&span.from, &span.to].iter().all(|it| facts.range(it).as_constant().is_some()) {
                // It then stays so when it is folded with others.
                _ if self.is_filled_by(&span) => self.settle(&Span::constant(0, self.contents.end()), facts),
                true => self.settle(&span, facts),
                false => self.zeros.push(span),
            }
        }
    }
}
