//! The part of the matching that concerns the bytes of one object.

use super::{Matcher, require};
use crate::memory::{Bits, Blur, Contents, Field, Fill, Held, Object, Positions, Quality, Run, Span};
use crate::numbers::Form;

impl<'a> Matcher<'a> {
    /// No byte lies at `limit` or beyond.
    pub(super) fn run_holds(&mut self, run: &'a Run, narrow: &Contents, limit: u64, keeps_names: bool) -> Option<()> {
        // A scalar that the object's end cuts has bytes that can still be read.
        let (last, size, field) = run.scalar_at(run.end.min(limit) - 1);
        let (end, width) = ((last + size).min(narrow.end()), 8 * size as u32);
        if last + size > end {
            let Fill::Many(fields) = &run.fill else { return require(false) };
            let (whole, own) = (&fields[field].blur, narrow.gather(Positions::up_to(last, 1, 1, end)?, 1, &self.facts));
            let is_any = whole.contains(&Blur { is_torn: own.is_torn, ..Blur::any(width) }, width);
            let is_zero = own.clone().written().as_constant() == Some(0) && whole.contains(&Blur::zero(), width);
            require(own.has_no_member() || !(keeps_names && own.is_torn) && is_any || is_zero)?;
            require(!own.has_gaps() || whole.gaps == Bits::ALL)?;
        }
        let fields: &[Field] = match &run.fill {
            Fill::Many(fields) => fields,
            Fill::One(wide) => {
                if let Some(held) = narrow.exactly(run.start, size) {
                    return self.held(wide, held, width, keeps_names);
                }
                let blur = narrow.gather(Positions::only(run.start), size, &self.facts);
                require(!blur.is_torn)?;
                if blur.has_no_member() {
                    return self.gap(wide.gap.as_deref(), blur.gap().as_deref());
                }
                let is_signed = wide.forms().next().is_some_and(|form| self.wide.facts.range(form).low < 0);
                let held = Held { value: blur.member(width, is_signed, &mut self.facts), gap: blur.gap() };
                return self.held(wide, &held, width, keeps_names);
            }
        };
        let (period, mut first, beside) = (run.period(), run.start, &narrow.runs[narrow.index_at(run.start)]);
        let alike = match &beside.fill {
            Fill::Many(own) if beside.start == run.start && beside.end >= end => {
                Some(own).filter(|own| own.iter().map(|it| it.size).eq(fields.iter().map(|it| it.size)))
            }
            _ => None,
        };
        for (index, Field { size, blur }) in fields.iter().enumerate() {
            if let Some(positions) = Positions::up_to(first, period, *size, end) {
                let own =
                    alike.map_or_else(|| narrow.gather(positions, *size, &self.facts), |own| own[index].blur.clone());
                require(blur.has_numbers_and_offsets_of(&own, 8 * *size as u32) && !(keeps_names && own.is_torn))?;
                self.targets(&blur.objects, &own.objects, keeps_names)?;
            }
            first += size;
        }
        Some(())
    }

    pub(super) fn span(&mut self, quality: Quality, (index, wide): (usize, &Span), narrow: &Object) -> Option<()> {
        let holds = |this: &mut Self| {
            let span = Span { from: this.image(&wide.from)?, to: this.image(&wide.to)? };
            require(narrow.has(quality, &span, &this.facts))
        };
        let open = Vec::from_iter(wide.from.symbols().chain(wide.to.symbols()).filter(|it| self.is_open(*it)));
        if open.is_empty() {
            return holds(self);
        }
        let from = match self.has_open(&wide.from) {
            true => Form::from(self.wide.facts.range(&wide.from).low),
            false => self.image(&wide.from)?,
        };
        let at = self.facts.range(&from).low.clamp(0, u64::MAX.into()) as u64;
        let constant =
            narrow.stretch_from(quality, at, &self.facts).map(|(start, end)| Span::constant(start.max(at), end));
        let empty = Span { from: from.clone(), to: from };
        let own = &narrow.spans[quality];
        let candidates =
            own.get(index).into_iter().chain(own.iter().rev()).cloned().chain(constant).chain([empty]).map(Some);
        let is_suggested = wide.bounds().into_iter().all(|bound| self.is_suggested(bound));
        for candidate in is_suggested.then_some(None).into_iter().chain(candidates) {
            let mut bounds = candidate.into_iter().flat_map(|it| [(&wide.from, it.from), (&wide.to, it.to)]);
            if bounds.all(|(wide, own)| self.try_to_solve(wide, own)) && holds(self).is_some() {
                return Some(());
            }
            for symbol in &open {
                self.found.symbols[(symbol - self.question.rigid) as usize] = None;
            }
        }
        None
    }
}
