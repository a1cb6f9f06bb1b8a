//! The bytes of an object, in runs with constant bounds.

use super::{Bits, Blur, Field, Fields, Held, Objects, Quality, union};
use crate::numbers::{Facts, Range, Strided, gcd};

/// The runs follow one another without gaps, up to the greatest size that the object may have.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Contents {
    pub runs: Vec<Run>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Run {
    pub start: u64,
    pub end: u64,
    pub fill: Fill,
    /// The function has not written it, so the caller's own knowledge still holds.
    pub is_inherited: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fill {
    One(Held),
    /// Scalars that repeat from the run's start, each with a value of its own. The run ends where one does.
    Many(Fields),
}

/// Offsets from the first to the last. A single one has the step 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Positions {
    pub first: u64,
    pub last: u64,
    pub step: u64,
}

impl Positions {
    pub fn only(at: u64) -> Self {
        Self { first: at, last: at, step: 0 }
    }

    /// From the first on, those at which so many bytes end by `end`.
    pub fn up_to(first: u64, step: u64, size: u64, end: u64) -> Option<Self> {
        let room = end.checked_sub(size)?.checked_sub(first)?;
        let last = first + room.checked_div(step).unwrap_or(0) * step;
        Some(Self { first, last, step: if last == first { 0 } else { step } })
    }

    /// Those of the offsets at which so many bytes lie below `end`.
    pub fn among(offsets: Strided, size: u64, end: u64) -> Option<Self> {
        let inside = offsets.range.meet(Range::new(0, end.checked_sub(size)?.into()))?;
        let Strided { range, step } = Strided::within(inside, offsets.range.low, offsets.step)?;
        Some(Self { first: range.low as u64, last: range.high as u64, step })
    }

    pub fn iter(self) -> impl Iterator<Item = u64> {
        (0..self.count()).map(move |index| self.first + index * self.step)
    }

    pub fn count(self) -> u64 {
        (self.last - self.first).checked_div(self.step).unwrap_or(0) + 1
    }
}

impl Fill {
    pub fn of(size: u64, blur: Blur) -> Self {
        Self::Many([Field { size: if blur.is_uniform() { 1 } else { size }, blur }].into_iter().collect())
    }

    pub fn holding(held: Held) -> Self {
        if held == Held::default() { Self::of(1, Blur::zero()) } else { Self::One(held) }
    }
}

impl Run {
    pub fn new(start: u64, end: u64, fill: Fill) -> Self {
        Self { start, end, fill, is_inherited: false }
    }

    pub fn period(&self) -> u64 {
        match &self.fill {
            Fill::One(_) => self.end - self.start,
            Fill::Many(fields) => fields.period(),
        }
    }

    /// The start and the size of the scalar that has this byte, and the index of its field.
    pub fn scalar_at(&self, at: u64) -> (u64, u64, usize) {
        let Fill::Many(fields) = &self.fill else { return (self.start, self.end - self.start, 0) };
        let phase = (at - self.start) % fields.period();
        let (index, start) = fields.at(phase);
        (at - phase + start, fields[index].size, index)
    }

    pub(super) fn blur_of(&self, field: usize, facts: &Facts) -> Blur {
        match &self.fill {
            Fill::One(held) => Blur::of_held(held, 8 * (self.end - self.start) as u32, facts),
            Fill::Many(fields) => fields[field].blur.clone(),
        }
    }

    pub fn has(&self, quality: Quality, facts: &Facts) -> bool {
        match &self.fill {
            Fill::One(held) => held.has(quality, self.end - self.start, facts),
            Fill::Many(fields) => fields.iter().all(|field| field.blur.has(quality, field.size)),
        }
    }

    /// Whatever the facts are.
    pub fn is_written(&self) -> bool {
        match &self.fill {
            Fill::One(held) => held.gap.is_none(),
            Fill::Many(fields) => fields.iter().all(|field| !field.blur.has_gaps()),
        }
    }

    pub fn is_constant(&self, facts: &Facts) -> bool {
        self.period() == 1 && self.blur_of(0, facts).as_constant().is_some()
    }

    pub fn pointees(&self) -> Objects {
        match &self.fill {
            Fill::One(held) => held.objects().into(),
            Fill::Many(fields) => fields.iter().fold(Objects::new(), |all, field| union(&all, &field.blur.objects)),
        }
    }

    pub fn is_torn(&self) -> bool {
        matches!(&self.fill, Fill::Many(fields) if fields.iter().any(|field| field.blur.is_torn))
    }

    /// Both ends must lie between scalars.
    fn part(&self, start: u64, end: u64) -> Option<Self> {
        let fill = match (&self.fill, (start < end).then(|| self.scalar_at(start))?.2) {
            (Fill::Many(fields), first @ 1..) => {
                Fill::Many(fields[first..].iter().chain(&fields[..first]).cloned().collect())
            }
            (fill, _) => fill.clone(),
        };
        Some(Self { start, end, fill, is_inherited: self.is_inherited })
    }

    fn goes_on_as(&self, next: &Self) -> bool {
        matches!(self.fill, Fill::Many(_))
            && (self.is_inherited, &self.fill) == (next.is_inherited, &next.fill)
            && (self.end - self.start).is_multiple_of(self.period())
    }
}

impl Contents {
    pub fn uniform(size: u64, byte: Blur) -> Self {
        Self { runs: Vec::from_iter((size > 0).then(|| Run::new(0, size, Fill::of(1, byte)))) }
    }

    pub fn end(&self) -> u64 {
        self.runs.last().map_or(0, |run| run.end)
    }

    pub fn index_at(&self, at: u64) -> usize {
        self.runs.partition_point(|run| run.end <= at)
    }

    pub fn overlapping(&self, start: u64, end: u64) -> impl Iterator<Item = &Run> + Clone {
        self.runs[self.index_at(start)..].iter().take_while(move |run| run.start < end && start < end)
    }

    pub fn push(&mut self, run: Run) {
        match self.runs.last_mut() {
            Some(last) if last.goes_on_as(&run) => last.end = run.end,
            _ => self.runs.push(run),
        }
    }

    pub fn exactly(&self, at: u64, size: u64) -> Option<&Held> {
        match self.runs.get(self.index_at(at))? {
            Run { start, end, fill: Fill::One(value), .. } if (*start, *end) == (at, at + size) => Some(value),
            _ => None,
        }
    }

    /// Bytes beyond the end do not count.
    pub fn has(&self, quality: Quality, range: Range, facts: &Facts) -> bool {
        let clip = |at: i128| at.clamp(0, u64::MAX.into()) as u64;
        self.overlapping(clip(range.low), clip(range.high)).all(|run| run.has(quality, facts))
    }

    /// The positions, grouped by the runs that repeat over them.
    pub(super) fn stretches(&self, positions: Positions, size: u64) -> impl Iterator<Item = (usize, Positions)> {
        let (mut next, mut index) = (Some(positions.first), self.index_at(positions.first));
        std::iter::from_fn(move || {
            let first = next.filter(|at| *at <= positions.last)?;
            while self.runs[index].end <= first {
                index += 1;
            }
            let end = self.runs[index].end.min(positions.last + size);
            let repeats = matches!(self.runs[index].fill, Fill::Many(_));
            let stretch = Positions::up_to(first, positions.step, size, end).filter(|_| repeats);
            let stretch = stretch.unwrap_or(Positions::only(first));
            next = stretch.last.checked_add(positions.step).filter(|_| positions.step > 0);
            Some((index, stretch))
        })
    }

    /// All that a read of so many bytes may give at any of the positions.
    pub fn gather(&self, positions: Positions, size: u64, facts: &Facts) -> Blur {
        let mut all = Blur::none();
        for (index, stretch) in self.stretches(positions, size) {
            let period = self.runs[index].period();
            for round in 0..stretch.count().min(period / gcd(period, stretch.step)) {
                all.add(&self.read(index, stretch.first + round * stretch.step, size, facts), 8 * size as u32);
            }
        }
        all
    }

    /// The run with this index has the first byte.
    fn read(&self, mut index: usize, at: u64, size: u64, facts: &Facts) -> Blur {
        let (mut low, mut high, mut is_torn, mut is_written) = (0_u128, 0_u128, false, false);
        let (mut next, mut gaps) = (at, 0);
        while next < at + size {
            index += usize::from(self.runs[index].end <= next);
            let run = &self.runs[index];
            let (start, length, field) = run.scalar_at(next);
            let blur = run.blur_of(field, facts);
            let is_uniform = run.period() == 1 && blur.is_uniform();
            if (start, length) == (at, size) || is_uniform && next == at && at + size <= run.end {
                return blur;
            }
            is_torn |= blur.is_torn || !blur.objects.is_empty();
            is_written |= !blur.has_no_member();
            while next < (start + length).min(at + size) {
                let byte = blur.byte(next - start, 8 * length as u32);
                low |= (byte.low as u128) << (8 * (next - at));
                high |= (byte.high as u128) << (8 * (next - at));
                gaps |= blur.gaps.byte(next - start) << (8 * (next - at));
                next += 1;
            }
        }
        let range = match (i128::try_from(high), low == high) {
            (Ok(high), _) => Range::new(low as i128, high),
            (Err(_), true) => Range::only(low as i128),
            (Err(_), false) => Range::ALL,
        };
        let blur = if is_written { Blur::of_numbers(Strided::all_of(range), 8 * size as u32) } else { Blur::none() };
        Blur { is_torn, gaps: Bits::of(gaps, 8 * size as u32), ..blur }
    }

    /// Makes a run start here. A scalar that is cut falls into its bytes.
    fn split(&mut self, at: u64, facts: &Facts) -> usize {
        let index = self.index_at(at);
        let Some(run) = self.runs.get(index).filter(|run| run.start < at) else { return index };
        let (start, size, _) = run.scalar_at(at);
        let end = if start == at { at } else { start + size };
        let bytes = (start..end).map(|at| {
            let blur = self.read(index, at, 1, facts);
            Run { is_inherited: run.is_inherited && !blur.is_torn, ..Run::new(at, at + 1, Fill::of(1, blur)) }
        });
        let parts = Vec::from_iter(run.part(run.start, start).into_iter().chain(bytes).chain(run.part(end, run.end)));
        self.runs.splice(index..=index, parts);
        self.index_at(at)
    }

    /// Those bytes, moved to start at `to`. They count as written.
    pub fn slice(&self, start: u64, end: u64, to: u64, facts: &Facts) -> Self {
        let mut part = Self { runs: self.overlapping(start, end).cloned().collect() };
        let (first, after) = (part.split(start, facts), part.split(end, facts));
        let moved = |run: &Run| Run::new(run.start - start + to, run.end - start + to, run.fill.clone());
        Self { runs: part.runs[first..after].iter().map(moved).collect() }
    }

    /// The runs follow one another, and lie inside.
    pub fn replace(&mut self, runs: Vec<Run>, facts: &Facts) {
        let (Some(first), Some(last)) = (runs.first(), runs.last()) else { return };
        let (first, after, count) = (self.split(first.start, facts), self.split(last.end, facts), runs.len());
        self.runs.splice(first..after, runs);
        for seam in [first + count, first] {
            if 0 < seam && seam < self.runs.len() && self.runs[seam - 1].goes_on_as(&self.runs[seam]) {
                self.runs[seam - 1].end = self.runs.remove(seam).end;
            }
        }
    }

    /// Another description of the same bytes.
    pub fn restate(&mut self, start: u64, end: u64, fill: Fill, facts: &Facts) {
        let is_inherited = self.overlapping(start, end).all(|run| run.is_inherited);
        self.replace(vec![Run { start, end, fill, is_inherited }], facts);
    }

    /// These bytes are known to have been written. A scalar that reaches beyond them keeps its gaps.
    pub fn close_gaps(&mut self, start: u64, end: u64, facts: &Facts) {
        let boundary = |at: u64, is_start: bool| match self.runs.get(self.index_at(at)).filter(|run| run.start < at) {
            Some(run)
                if let (own, size, _) = run.scalar_at(at)
                    && own != at =>
            {
                own + if is_start { size } else { 0 }
            }
            _ => at,
        };
        let (start, end) = (boundary(start, true), boundary(end, false));
        if start >= end || self.overlapping(start, end).all(Run::is_written) {
            return;
        }
        let (first, after) = (self.split(start, facts), self.split(end, facts));
        for run in self.runs[first..after].iter_mut().filter(|run| !run.is_written()) {
            run.fill = match &run.fill {
                Fill::One(held) => Fill::holding(held.value.clone().into()),
                Fill::Many(it) => {
                    Fill::Many(it.iter().map(|it| Field { blur: it.blur.clone().written(), ..*it }).collect())
                }
            };
        }
    }

    pub fn mark_written(&mut self, start: u64, end: u64) {
        let first = self.index_at(start);
        for run in self.runs[first..].iter_mut().take_while(|run| run.start < end) {
            run.is_inherited = false;
        }
    }
}
