//! Where the strings in an object end.

use super::{Fill, Object, Qualities, Quality, Span};
use crate::numbers::{Facts, Form, Range};

/// As the end of a text: anywhere in its object.
const OPEN: u64 = i64::MAX as u64;
const MOST_TEXTS: usize = 4;

/// What holds of each member of a folded object, though each has its terminators in places of its own.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Strings {
    /// Each of these ranges has a zero inside the object, and the bytes from its start to that have been written.
    pub texts: Vec<(u64, u64)>,
    pub ends_with_zero: bool,
    /// And no other byte is zero.
    pub is_tight: bool,
}

impl Strings {
    /// What holds of all these objects.
    pub fn common(members: &[(&Object, &Facts)]) -> Self {
        let ends_with_zero = members.iter().all(|(object, facts)| object.ends_with_zero(facts));
        let is_tight = ends_with_zero && members.iter().all(|(object, facts)| object.is_tight(facts));
        let mut texts = Vec::from_iter(members.iter().flat_map(|(object, facts)| object.likely_texts(facts)));
        texts.sort_unstable();
        texts.retain(|text| !ends_with_zero && members.iter().all(|(object, facts)| object.has_text(*text, facts)));
        texts.dedup_by_key(|text| text.0);
        texts.truncate(MOST_TEXTS);
        Self { texts, ends_with_zero, is_tight }
    }

    pub fn hold_of(&self, object: &Object, facts: &Facts) -> bool {
        (!self.ends_with_zero || object.ends_with_zero(facts))
            && (!self.is_tight || object.is_tight(facts))
            && self.texts.iter().all(|text| object.has_text(*text, facts))
    }

    pub(super) fn forget(&mut self, written: &Span, qualities: Qualities, spares_end: bool, facts: &Facts) {
        let is_zero = qualities.has(Quality::Zero);
        self.texts.retain(|text| is_zero || Span::constant(text.0, text.1).is_apart_from(written, facts));
        self.ends_with_zero &= is_zero || spares_end;
        self.is_tight &= spares_end && qualities.has(Quality::Nonzero);
    }

    /// For one member, which may not exist. So this must not narrow what is known of older symbols.
    pub(super) fn teach(&self, member: &mut Object, facts: &mut Facts) {
        let size = member.least_size();
        if self.ends_with_zero {
            member.learn(Qualities::only(Quality::Zero), &Span::of(&size.moved(-1), 1), facts);
        }
        if self.is_tight {
            member.learn(Qualities::only(Quality::Nonzero), &Span { from: 0.into(), to: size.moved(-1) }, facts);
        }
        for &(start, end) in &self.texts {
            if member.has_text((start, end), facts) || facts.range(&size).low <= start.into() {
                continue;
            }
            let at = facts.fresh(Range::new(start.into(), (end - 1).into()));
            _ = facts.assume(&at.minus(&size), Range::at_most(-1));
            member.learn(
                Qualities::only(Quality::Written),
                &Span { from: i128::from(start).into(), to: at.moved(1) },
                facts,
            );
            member.learn(Qualities::only(Quality::Zero), &Span::of(&at, 1), facts);
        }
    }
}

impl Object {
    /// Offsets of bytes that are zero or lie beyond the end, none of them before this one.
    pub fn terminators(&self, offset: &Form, facts: &Facts) -> impl Iterator<Item = Form> + use<> {
        let spans = self.spans[Quality::Zero].iter().filter(|span| facts.is_at_most(&span.from.moved(1), &span.to));
        let in_span =
            |span: &Span| [span.from.clone(), span.to.moved(-1)].into_iter().find(|at| facts.is_at_most(offset, at));
        let at = facts.range(offset).high.clamp(0, self.limit(facts).saturating_sub(1).into()) as u64;
        let constant = self.stretch_from(Quality::Zero, at, facts).map(|(start, end)| match offset.as_constant() {
            None if start < at => i128::from(end - 1).into(),
            _ => Form::from(i128::from(start.max(at))),
        });
        Vec::from_iter(spans.filter_map(in_span).chain(constant.filter(|at| facts.is_at_most(offset, at)))).into_iter()
    }

    /// Offsets up to which no byte from this one on is zero.
    pub fn ends_of_nonzero(&self, offset: &Form, facts: &Facts) -> Vec<Form> {
        let mut start = offset.clone();
        if let Some(at) = facts.range(offset).as_constant().and_then(|at| u64::try_from(at).ok()) {
            let runs = self.contents.overlapping(at, u64::MAX).take_while(|run| run.has(Quality::Nonzero, facts));
            let end = runs.last().map(|run| run.end).filter(|end| self.is_plain(Range::new(at.into(), (*end).into())));
            start = i128::from(end.unwrap_or(at)).into();
        } else if self.cell(offset, 1, facts).is_some_and(|held| held.has(Quality::Nonzero, 1, facts)) {
            start = offset.moved(1);
        }
        let spans = self.spans[Quality::Nonzero].iter().filter(|span| facts.is_at_most(&span.from, &start));
        let mut ends = Vec::from_iter(spans.map(|span| span.to.clone()));
        ends.push(start);
        ends
    }

    /// If a written string starts here and ends inside: the last offset that its terminator may have. `size` is at most
    /// the size of the member in question.
    pub fn end_of_string(&self, offset: &Form, size: &Form, facts: &Facts) -> Option<i128> {
        let is_written = |to: Form| self.has(Quality::Written, &Span { from: offset.clone(), to }, facts);
        let is_inside =
            |at: &Form| facts.is_at_most(&at.moved(1), size) || facts.is_at_most(&at.moved(1), &self.least_size());
        let own = self.terminators(offset, facts).filter(|at| is_inside(at) && is_written(at.clone()));
        let texts = self.strings.texts.iter().filter(|text| offset.as_constant() == Some(text.0.into()));
        let last = i128::from(self.limit(facts)) - 1;
        let is_whole = self.strings.ends_with_zero && is_inside(offset) && is_written((last + 1).into());
        let ends = own.map(|at| facts.range(&at).high).chain(texts.map(|text| (text.1 - 1).into()));
        ends.chain(is_whole.then_some(last)).min().map(|end| end.min(last))
    }

    /// Like [`Self::has`], for a member of this size.
    pub fn has_in_member(&self, quality: Quality, span: &Span, size: Option<&Form>, facts: &Facts) -> bool {
        let is_before_end = || size.is_some_and(|size| facts.is_at_most(&span.to.moved(1), size));
        self.has(quality, span, facts) || quality == Quality::Nonzero && is_before_end() && self.is_tight(facts)
    }

    /// Whether each character of the string that starts here is a constant.
    pub fn has_known_string(&self, at: u64, facts: &Facts) -> bool {
        let mut runs = self.contents.overlapping(at, u64::MAX);
        let end = runs.find(|run| run.has(Quality::Zero, facts) || !run.is_constant(facts));
        end.is_some_and(|run| run.has(Quality::Zero, facts))
    }

    pub fn ends_with_zero(&self, facts: &Facts) -> bool {
        let is_last_zero = |size: &Form| {
            facts.lies_in(size, Range::at_least(1)) && self.has(Quality::Zero, &Span::of(&size.moved(-1), 1), facts)
        };
        self.strings.ends_with_zero || self.has_only_bytes() && self.exact_size().is_some_and(is_last_zero)
    }

    /// Whether it is an array of characters, none of which has been written.
    pub fn is_blank_text(&self) -> bool {
        let is_text = |it: &super::Layout| it.strings == [(0, self.contents.end())];
        self.kind.layout.as_deref().is_some_and(is_text)
            && self.spans.all().next().is_none()
            && matches!(&self.contents.runs[..], [run] if run.period() == 1 && !run.is_written())
    }

    /// Whether no byte but the last is zero.
    pub fn is_tight(&self, facts: &Facts) -> bool {
        let is_nonzero = |size: &Form| self.has(Quality::Nonzero, &Span { from: 0.into(), to: size.moved(-1) }, facts);
        self.strings.is_tight || self.exact_size().is_some_and(is_nonzero)
    }

    fn has_only_bytes(&self) -> bool {
        let is_of_bytes = |run: &super::Run| match &run.fill {
            Fill::One(_) => run.period() == 1,
            Fill::Many(fields) => fields.len() == 1 && fields[0].size == 1,
        };
        self.elements.is_none() && self.contents.runs.iter().all(is_of_bytes)
    }

    fn has_text(&self, (start, end): (u64, u64), facts: &Facts) -> bool {
        self.end_of_string(&i128::from(start).into(), &self.least_size(), facts).is_some_and(|last| last < end.into())
    }

    fn likely_texts(&self, facts: &Facts) -> Vec<(u64, u64)> {
        let mut texts = self.strings.texts.clone();
        match self.kind.layout.as_deref().filter(|layout| !layout.strings.is_empty()) {
            Some(layout) => texts.extend(&layout.strings),
            None if self.has_only_bytes()
                && !self.is_many
                && !self.contents.has(Quality::Zero, Range::TRUTH, facts) =>
            {
                texts.push((0, OPEN))
            }
            None if self.strings.ends_with_zero => texts.push((0, OPEN)),
            // A member is likely to start at a multiple of 4.
            None => {
                let ends = self.spans[Quality::Zero].iter().filter(|it| it.is_terminator()).map(|it| it.hull(facts));
                let inside = ends.filter(|hull| hull.low >= 0 && hull.high <= self.limit(facts).into());
                texts.extend(inside.map(|hull| (hull.low as u64 / 4 * 4, hull.high as u64)));
            }
        }
        texts
    }
}
