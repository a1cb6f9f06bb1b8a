//! Writes of ranges: `memset`, `memmove`, `realloc`, and what unknown code does.

use std::rc::Rc;

use super::patterns::LONGEST_PERIOD;
use super::{
    Aim, Bits, Blur, Contents, Field, Fill, Object, Objects, Positions, Qualities, Quality, Run, Span, Strings, union,
};
use crate::numbers::{Facts, Form, Range, Strided, gcd};

/// Where a copy reads.
pub(crate) struct Source {
    pub objects: Vec<Rc<Object>>,
    pub offset: Form,
    pub extent: Option<Form>,
}

/// What is known of a write whose span may be empty.
#[derive(Clone, Copy)]
pub(crate) struct Sureness<'a> {
    pub aim: Aim,
    /// Of its length.
    pub least: i128,
    /// These may suppose that the span is not empty.
    pub facts: &'a Facts,
    /// These do not.
    pub whole: &'a Facts,
}

impl Object {
    pub fn fill(&mut self, span: &Span, byte: &Blur, Sureness { aim, least, facts, whole }: Sureness) {
        let (qualities, is_sure) = (Qualities::such_that(|it| byte.has(it, 1)), aim.is_sure && !self.is_many);
        self.forget(span, qualities, aim.spares_end, whole);
        let (from, to) = (facts.range(&span.from), facts.range(&span.to));
        let clip = |at: i128| at.clamp(0, self.contents.end().into()) as u64;
        let reaches_end =
            self.exact_size().is_some_and(|size| size.is_same(&span.to)) && whole.range(&span.from) == from;
        let (start, end) = (clip(from.low), clip(to.high));
        let sure_end = if reaches_end {
            self.contents.end()
        } else if least > 0 {
            clip(to.low)
        } else {
            0
        };
        let sure_start = clip(from.high);
        if let Some(positions) =
            Positions::up_to(start, 1, 1, end).filter(|_| !is_sure || (sure_start, sure_end) != (start, end))
        {
            match from.as_constant() {
                Some(_)
                    if qualities.has(Quality::Zero)
                        && self.contents.overlapping(start, end).any(|run| run.period() > 1) =>
                {
                    self.clear_weakly((start, end), byte, facts.strided(&span.to), whole);
                }
                _ => self.contents.write_weakly(positions, 1, byte, whole),
            }
        }
        if is_sure && sure_start < sure_end {
            self.contents.replace(vec![Run::new(sure_start, sure_end, Fill::of(1, byte.clone()))], whole);
        }
        if is_sure {
            self.learn(qualities, span, whole);
        }
    }

    /// A scalar that lies before the end keeps its value or gets these bytes, so no pointer is torn.
    fn clear_weakly(&mut self, (start, end): (u64, u64), byte: &Blur, ends: Strided, facts: &Facts) {
        let old = self.contents.slice(start, end, start, facts);
        let new = Contents { runs: vec![Run::new(start, end, Fill::of(1, byte.clone()))] };
        let mut runs = Contents::blend(&[(&old, facts), (&new, facts)]).runs;
        runs.iter_mut().for_each(|run| cut_at(run, ends));
        self.contents.replace(runs, facts);
    }

    pub fn copy(&mut self, span: &Span, source: &Source, sureness: Sureness) {
        let Sureness { aim, least, facts, whole } = sureness;
        let (length, is_sure) = (span.to.minus(&span.from), aim.is_sure && !self.is_many);
        let read = Span::sized(&source.offset, &length);
        let qualities = source.qualities(&length, facts);
        if qualities.has(Quality::Zero) {
            return self.fill(span, &Blur::zero(), sureness);
        }
        let was_written = qualities.has(Quality::Written) && self.has(Quality::Written, span, facts);
        self.forget(span, qualities, aim.spares_end, whole);
        let (to, from, lengths) = (facts.strided(&span.from), facts.strided(&source.offset), facts.strided(&length));
        let sure = if is_sure { least.max(0) as u64 } else { 0 };
        let is_written = qualities.has(Quality::Written);
        match [to, from].map(|it| it.range.as_constant().and_then(|at| u64::try_from(at).ok())) {
            [Some(to), Some(from)] => self.copy_in_place((to, from), (sure, lengths), source, is_written, whole),
            _ => self.copy_by_fields((to, from), (sure, lengths), source, is_written, whole),
        }
        if is_sure {
            self.learn(qualities, span, whole);
        } else if was_written && !self.is_many {
            self.learn(Qualities::only(Quality::Written), span, whole);
        }
        let ([object], true) = (&source.objects[..], is_sure) else { return };
        let first = from.range.low.clamp(0, u64::MAX.into()) as u64;
        for quality in Quality::ALL.into_iter().filter(|it| !qualities.has(*it)) {
            let constant = object.stretch_from(quality, first, facts).map(|(start, end)| Span::constant(start, end));
            for own in constant.iter().filter(|_| quality != Quality::Nonzero).chain(&object.spans[quality]) {
                let later = |one: &Form, other: &Form| match whole.is_at_most(one, other) {
                    true => Some(false),
                    false => whole.is_at_most(other, one).then_some(true),
                };
                let (Some(starts_inside), Some(ends_outside)) =
                    (later(&own.from, &read.from), later(&own.to, &read.to))
                else {
                    continue;
                };
                let from = if starts_inside { &own.from } else { &read.from };
                let part = Span { from: from.clone(), to: if ends_outside { &read.to } else { &own.to }.clone() };
                self.learn(Qualities::only(quality), &part.map(|it| it.minus(&read.from).plus(&span.from)), whole);
            }
        }
    }

    /// A new block takes all that it can of an old one, which is not folded.
    pub fn take_over(&mut self, old: &Self, facts: &Facts) {
        let (mut old, size) = (old.clone(), old.least_size());
        let windows = old.elements.iter().flat_map(|it| &it.windows);
        let fit = windows
            .map(|it| it.element.least_size().plus(&it.base))
            .all(|end| facts.is_at_most(&end, &self.least_size()));
        // Each element must be whole in both blocks, or in neither.
        let is_whole = |it: &super::Elements| {
            facts.is_at_most(&it.span.to, &size)
                && (it.grid.has(&self.least_size()) || facts.is_at_most(&size, &self.least_size()))
        };
        if !fit || !old.elements.as_deref().is_some_and(is_whole) {
            old.flatten(facts);
        }
        let (elements, spans) = (old.elements.take(), old.spans.clone());
        let (aim, least) = (Aim { is_sure: true, spares_end: false }, facts.range(&size).low);
        let source = Source { objects: vec![Rc::new(old)], offset: Form::default(), extent: None };
        let whole = Span { from: Form::default(), to: size };
        match elements {
            None => self.copy(&whole, &source, Sureness { aim, least, facts, whole: facts }),
            Some(_) => {
                self.copy_in_place((0, 0), (least.max(0) as u64, facts.strided(&whole.to)), &source, false, facts);
                self.elements = elements;
                for (quality, span) in spans.iter().filter(|it| whole.contains(it.1, facts)) {
                    self.learn(Qualities::only(quality), span, facts);
                }
            }
        }
        self.kind.layout = self.kind.layout.take().or_else(|| source.objects[0].kind.layout.clone());
    }

    /// So many bytes are sure to be copied.
    fn copy_in_place(
        &mut self,
        (to, from): (u64, u64),
        (sure, lengths): (u64, Strided),
        source: &Source,
        is_written: bool,
        facts: &Facts,
    ) {
        let room = source.objects.iter().map(|it| it.contents.end().saturating_sub(from)).max().unwrap_or(0);
        let most = lengths.range.high.clamp(0, room.min(self.contents.end().saturating_sub(to)).into()) as u64;
        let sure = sure.min(most);
        let parts = |start: u64, end: u64| {
            let part = |it: &Rc<Object>| {
                let mut part = it.contents.slice(from + start, (from + end).min(it.contents.end()), to + start, facts);
                if is_written {
                    part.close_gaps(0, part.end(), facts);
                }
                part
            };
            Vec::from_iter(source.objects.iter().map(part))
        };
        let union = |parts: &[Contents]| Contents::blend(&Vec::from_iter(parts.iter().map(|part| (part, facts))));
        let (mut first, mut rest) = (parts(0, sure), parts(sure, most));
        let first = if first.len() == 1 { first.remove(0) } else { union(&first) };
        let old = self.contents.slice(to + sure, to + most, to + sure, facts);
        let is_fresh = |run: &Run| matches!(&run.fill, Fill::Many(it) if it.iter().all(|it| it.blur.has_no_member()));
        let may_mix = !old.runs.iter().all(is_fresh);
        rest.push(old);
        let mut rest = union(&rest).runs;
        rest.iter_mut().filter(|_| may_mix).for_each(|run| cut_at(run, lengths.moved(to.into())));
        self.contents.replace(first.runs, facts);
        self.contents.replace(rest, facts);
    }

    /// Each field of the elements goes to that field of any element that the copy may reach.
    fn copy_by_fields(
        &mut self,
        (to, from): (Strided, Strided),
        (sure, lengths): (u64, Strided),
        source: &Source,
        is_written: bool,
        facts: &Facts,
    ) {
        let length =
            lengths.range.as_constant().and_then(|it| u64::try_from(it).ok()).filter(|it| *it <= LONGEST_PERIOD);
        let shortest = u64::try_from(lengths.range.low).unwrap_or(1);
        let common = [to.step, from.step, lengths.step].into_iter().fold(shortest, gcd).max(1);
        let unit = length.unwrap_or(if common > LONGEST_PERIOD { gcd(common, 8) } else { common });
        let further = Range::new(0, lengths.range.high.saturating_sub(unit.into()).max(0));
        let places = |start: Strided, phase: u64| {
            let step = if further.high == 0 { start.step } else { gcd(start.step, unit) };
            let range = start.range.plus(further).moved(phase.into());
            Strided::within(range, start.range.low.saturating_add(phase.into()), step).unwrap_or(Strided::all_of(range))
        };
        let (model, start) = (&source.objects[0].contents, from.range.low.clamp(0, i64::MAX.into()) as u64);
        let end = from.range.high.saturating_add(lengths.range.high).clamp(0, model.end().into()) as u64;
        let period = if length.is_some() && from.step > 0 && from.step != unit { start + unit } else { end };
        let mut phase = 0;
        for size in model.layout(start, period.min(end), unit, None) {
            let mut blur = Blur::none();
            for object in &source.objects {
                if let Some(positions) = Positions::among(places(from, phase), size, object.contents.end()) {
                    blur.add(&object.contents.gather(positions, size, facts), 8 * size as u32);
                }
            }
            let blur = if is_written { blur.written() } else { blur };
            match Positions::among(places(to, phase), size, self.contents.end()) {
                Some(Positions { first, .. }) if to.step == 0 && length == Some(sure) => {
                    self.contents.replace(vec![Run::new(first, first + size, Fill::of(size, blur))], facts);
                }
                Some(positions) => self.contents.write_weakly(positions, size, &blur, facts),
                None => {}
            }
            phase += size;
        }
    }

    /// Unknown code may write any numbers, and may leave each pointer as it is. With `writes_all`, it leaves no gap.
    pub fn havoc(&mut self, writes_all: bool, facts: &Facts) {
        self.flatten(facts);
        let blurred = Contents::blend(&[(&self.contents, facts)]);
        let qualities = Qualities::only(Quality::Written);
        self.forget(&Span::constant(0, u64::MAX), qualities, false, facts);
        (self.spans[Quality::Zero], self.spans[Quality::Nonzero], self.known) = Default::default();
        (self.contents, self.strings) = (Contents::default(), Strings::default());
        for run in blurred.runs {
            let Fill::Many(fields) = &run.fill else { unreachable!("it has been blended") };
            let any = |it: &Field| {
                let gaps = if writes_all { Bits::NONE } else { it.blur.gaps };
                Field { blur: Blur { numbers: Blur::any(8 * it.size as u32).numbers, gaps, ..it.blur.clone() }, ..*it }
            };
            let is_plain = |it: &Blur| it.objects.is_empty() && !it.is_torn && (writes_all || !it.has_gaps());
            let fill = match fields.iter().all(|field| is_plain(&field.blur)) {
                true => Fill::of(1, Blur::any(8)),
                false => Fill::Many(fields.iter().map(any).collect()),
            };
            self.contents.push(Run::new(run.start, run.end, fill));
        }
    }
}

/// A scalar in which a copy may end gets some bytes of each of its values. The run is blended.
fn cut_at(run: &mut Run, ends: Strided) {
    let Fill::Many(fields) = &run.fill else { unreachable!("it has been blended") };
    let step = if run.end - run.start > run.period() { gcd(ends.step, run.period()) } else { ends.step };
    let (mut start, mut cut) = (i128::from(run.start), fields.to_vec());
    for Field { size, blur } in &mut cut {
        let mut inside = (1..*size).map(|byte| start + i128::from(byte) - ends.range.low);
        if blur.as_constant().is_none()
            && inside.any(|distance| distance.checked_rem(step.into()).unwrap_or(distance) == 0)
        {
            blur.add(&Blur { is_torn: !blur.objects.is_empty(), ..Blur::any(8 * *size as u32) }, 8 * *size as u32);
        }
        start += i128::from(*size);
    }
    run.fill = Fill::Many(cut.into_iter().collect());
}

impl Source {
    pub fn pointees(&self, length: &Form, facts: &Facts) -> Objects {
        let hull = Span::sized(&self.offset, length).hull(facts);
        let clip = |at: i128| at.clamp(0, u64::MAX.into()) as u64;
        let runs = self.objects.iter().flat_map(|it| it.contents.overlapping(clip(hull.low), clip(hull.high)));
        runs.fold(Objects::new(), |all, run| union(&all, &run.pointees()))
    }

    pub fn qualities(&self, length: &Form, facts: &Facts) -> Qualities {
        let read = Span::sized(&self.offset, length);
        Qualities::such_that(|quality| {
            self.objects.iter().all(|it| it.has_in_member(quality, &read, self.extent.as_ref(), facts))
        })
    }
}
