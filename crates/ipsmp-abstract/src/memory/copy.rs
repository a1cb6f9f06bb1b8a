//! Writes of ranges: `memset`, `memmove`, and what unknown code does.

use std::rc::Rc;

use super::patterns::LONGEST_PERIOD;
use super::{Blur, Contents, Field, Fill, Object, Positions, Run, Size, Span};
use crate::numbers::{Facts, Form, Range, Strided, gcd};

/// Where a copy reads.
pub(crate) struct Source {
    pub objects: Vec<Rc<Object>>,
    pub offset: Form,
}

impl Object {
    /// `facts` may suppose that the span is not empty. `least` is its least length without that.
    pub fn fill(&mut self, span: Span, byte: &Blur, (is_sure, least): (bool, i128), facts: &Facts, whole: &Facts) {
        let (is_zero, is_sure) = (byte.as_constant() == Some(0), is_sure && !self.is_many());
        self.forget(&span, is_zero, whole);
        let (from, to) = (facts.range(&span.from), facts.range(&span.to));
        let clip = |at: i128| at.clamp(0, self.contents.end().into()) as u64;
        let reaches_end =
            matches!(&self.size, Size::Exact(size) if size.is_same(&span.to) && whole.range(&span.from) == from);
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
            self.contents.write_weakly(positions, 1, byte, whole);
        }
        if is_sure && sure_start < sure_end {
            self.contents.replace(vec![Run::new(sure_start, sure_end, Fill::of(1, byte.clone()))], whole);
        }
        if is_sure && is_zero && !self.is_zero(&span.from, &span.to, whole) {
            self.add_zeros(span, whole);
        }
    }

    /// With the same arguments.
    pub fn copy(&mut self, span: Span, source: &Source, (is_sure, least): (bool, i128), facts: &Facts, whole: &Facts) {
        let (length, is_sure) = (span.to.minus(&span.from), is_sure && !self.is_many());
        let end = source.offset.plus(&length);
        if source.objects.iter().all(|object| object.is_zero(&source.offset, &end, facts)) {
            return self.fill(span, &Blur::zero(), (is_sure, least), facts, whole);
        }
        self.forget(&span, false, whole);
        let (to, from, lengths) = (facts.strided(&span.from), facts.strided(&source.offset), facts.strided(&length));
        let sure = if is_sure { least.max(0) as u64 } else { 0 };
        match [to, from].map(|it| it.range.as_constant().and_then(|at| u64::try_from(at).ok())) {
            [Some(to), Some(from)] => self.copy_in_place((to, from), (sure, lengths.range.high), source, whole),
            _ => self.copy_by_fields((to, from), (sure, lengths), source, whole),
        }
        if let [object] = &source.objects[..]
            && is_sure
        {
            let first = from.range.low.clamp(0, u64::MAX.into()) as u64;
            let constant = object.zeros_from(first, facts).map(|(start, end)| Span::constant(start, end));
            for zeros in constant.iter().chain(&object.zeros) {
                let later = |one: &Form, other: &Form| match whole.is_at_most(one, other) {
                    true => Some(false),
                    false => whole.is_at_most(other, one).then_some(true),
                };
                let (Some(starts_inside), Some(ends_outside)) =
                    (later(&zeros.from, &source.offset), later(&zeros.to, &end))
                else {
                    continue;
                };
                let from = if starts_inside { &zeros.from } else { &source.offset };
                let part = Span { from: from.clone(), to: if ends_outside { &end } else { &zeros.to }.clone() };
                let part = part.map(|bound| bound.minus(&source.offset).plus(&span.from));
                if !self.is_zero(&part.from, &part.to, whole) {
                    self.add_zeros(part, whole);
                }
            }
        }
    }

    /// So many bytes are sure to be copied, and so many may be.
    fn copy_in_place(&mut self, (to, from): (u64, u64), (sure, most): (u64, i128), source: &Source, facts: &Facts) {
        let room = source.objects.iter().map(|it| it.contents.end().saturating_sub(from)).max().unwrap_or(0);
        let most = most.clamp(0, room.min(self.contents.end().saturating_sub(to)).into()) as u64;
        let sure = sure.min(most);
        let parts = |start: u64, end: u64| {
            let part = |it: &Rc<Object>| {
                it.contents.slice(from + start, (from + end).min(it.contents.end()), to + start, facts)
            };
            Vec::from_iter(source.objects.iter().map(part))
        };
        let union = |parts: &[Contents]| Contents::blend(&Vec::from_iter(parts.iter().map(|part| (part, facts))));
        let (mut first, mut rest) = (parts(0, sure), parts(sure, most));
        let first = if first.len() == 1 { first.remove(0) } else { union(&first) };
        rest.push(self.contents.slice(to + sure, to + most, to + sure, facts));
        self.contents.replace(first.runs, facts);
        self.contents.replace(union(&rest).runs, facts);
    }

    /// Each field of the elements goes to that field of any element that the copy may reach.
    fn copy_by_fields(
        &mut self,
        (to, from): (Strided, Strided),
        (sure, lengths): (u64, Strided),
        source: &Source,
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
            let mut blur = Blur::unwritten();
            for object in &source.objects {
                if let Some(positions) = Positions::among(places(from, phase), size, object.contents.end()) {
                    blur.add(&object.contents.gather(positions, size, facts), 8 * size as u32);
                }
            }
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

    /// Unknown code may write any numbers, and may leave each pointer as it is.
    pub fn havoc(&mut self, facts: &Facts) {
        let blurred = Contents::blend(&[(&self.contents, facts)]);
        (self.contents, self.zeros, self.known) = Default::default();
        self.life.may_be_soiled = true;
        for run in blurred.runs {
            let Fill::Many(fields) = &run.fill else { unreachable!("it has been blended") };
            let any = |it: &Field| Field {
                blur: Blur { numbers: Blur::any(8 * it.size as u32).numbers, ..it.blur.clone() },
                ..*it
            };
            let fill = match fields.iter().all(|field| field.blur.objects.is_empty() && !field.blur.is_torn) {
                true => Fill::of(1, Blur::any(8)),
                false => Fill::Many(fields.iter().map(any).collect()),
            };
            self.contents.push(Run::new(run.start, run.end, fill));
        }
    }
}
