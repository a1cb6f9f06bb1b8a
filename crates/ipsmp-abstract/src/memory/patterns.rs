//! Writes at unknown places, and unions of contents. An array of structs keeps its fields apart in both.

use super::{Blur, Contents, Field, Fill, Positions, Run};
use crate::numbers::{Facts, gcd};

/// In bytes.
pub(super) const LONGEST_PERIOD: u64 = 1024;
/// A write that may hit more runs than this folds them into one.
const MOST_STRETCHES: usize = 40;
/// The same where the elements are too long for a pattern.
const MOST_LONG_ELEMENTS: u64 = 1024;

/// An element with more numbers of one size is taken for an array, in which they are not told apart.
const MOST_FIELDS: usize = 32;

/// Contents, with the facts that its symbols belong to.
pub(crate) type Side<'a> = (&'a Contents, &'a Facts);

impl Contents {
    /// The value is written at one of the positions, or at any number of them.
    pub fn write_weakly(&mut self, positions: Positions, size: u64, blur: &Blur, facts: &Facts) {
        let (Positions { first, last, step }, width) = (positions, 8 * size as u32);
        if 0 < step && step < size || step > LONGEST_PERIOD && positions.count() > MOST_LONG_ELEMENTS {
            let (unit, blur) = if step % size == 0 { (size, blur.clone()) } else { (1, blur.any_byte(width)) };
            return self.write_weakly(Positions { first, last: last + size - unit, step: unit }, unit, &blur, facts);
        }
        let mut stretches = Vec::from_iter(self.stretches(positions, size).map(|it| it.1));
        if step > LONGEST_PERIOD {
            stretches = (0..positions.count()).map(|index| Positions::only(first + index * step)).collect();
        }
        // Where nothing changes, the bytes keep their own description.
        stretches.retain(|stretch| {
            let is_kept = self.has_everywhere(*stretch, size, blur);
            if is_kept {
                self.mark_written(stretch.first, stretch.last + size);
            }
            !is_kept
        });
        if let [Positions { first, .. }, .., Positions { last, .. }] = stretches[..]
            && stretches.len() > MOST_STRETCHES
            && step <= LONGEST_PERIOD
        {
            stretches = vec![Positions { first, last, step }];
        }
        for stretch in stretches {
            let (start, end) = (stretch.first, stretch.last + size);
            let sizes = self.layout(start, end, stretch.step.max(size), Some(size));
            let mut fields = pattern(&[(self, facts)], start, end, &sizes);
            fields[0].blur.add(blur, width);
            self.replace(vec![run_of(start, end, fields)], facts);
        }
    }

    /// Whether each scalar of one repeating run has this size and these values among its own.
    fn has_everywhere(&self, stretch: Positions, size: u64, blur: &Blur) -> bool {
        let run = &self.runs[self.index_at(stretch.first)];
        let Fill::Many(fields) = &run.fill else { return false };
        if stretch.last + size > run.end {
            return false;
        }
        if let [Field { size: 1, blur: byte }] = &fields[..] {
            return byte.contains(&blur.any_byte(8 * size as u32), 8)
                && blur.objects.is_empty()
                && (size == 1 || blur.is_uniform());
        }
        let (start, own, field) = run.scalar_at(stretch.first);
        (start, own) == (stretch.first, size)
            && stretch.step.is_multiple_of(run.period())
            && fields[field].blur.contains(blur, 8 * size as u32)
    }

    /// The sizes of the fields of a pattern that suits the scalars of a range. Any would be right.
    pub(super) fn layout(&self, start: u64, end: u64, period: u64, first: Option<u64>) -> Vec<u64> {
        if first == Some(period) {
            return vec![period];
        }
        // With whether it holds no pointer, so that pointers come first.
        let mut scalars = Vec::from_iter(first.map(|size| (false, 0, size)));
        for run in self.overlapping(start, end).take(4 * LONGEST_PERIOD as usize) {
            let mut at = run.start.max(start);
            let stop = run.end.min(end).min(at + period.max(run.period()));
            while at < stop && run.period() > 1 {
                let (own, size, field) = run.scalar_at(at);
                let is_plain = match &run.fill {
                    Fill::One(value) => value.objects().is_empty(),
                    Fill::Many(fields) => fields[field].blur.objects.is_empty(),
                };
                scalars.extend((own >= start && size > 1).then(|| (is_plain, (own - start) % period, size)));
                at = own + size;
            }
        }
        scalars.sort_by_key(|it| it.0);
        if let Some(&(_, _, unit)) =
            scalars.first().filter(|it| period > it.2 * MOST_FIELDS as u64 && period.is_multiple_of(it.2))
            && scalars
                .iter()
                .all(|&(is_plain, phase, size)| size == unit && phase % unit == 0 && (is_plain || phase == 0))
        {
            return vec![unit; (period / unit) as usize];
        }
        let mut sizes = vec![1; period as usize];
        let mut is_taken = vec![false; period as usize];
        for (_, phase, size) in scalars {
            if let Some(bytes) = is_taken.get_mut(phase as usize..(phase + size) as usize)
                && !bytes.contains(&true)
            {
                bytes.fill(true);
                sizes[phase as usize] = size;
            }
        }
        let starts = std::iter::successors(Some(0), |at| sizes.get(*at).map(|size| at + *size as usize));
        starts.map_while(|at| sizes.get(at).copied()).collect()
    }
}

/// All that any side has in a range, by fields of these sizes.
fn pattern(sides: &[Side], start: u64, end: u64, sizes: &[u64]) -> Vec<Field> {
    let (period, mut first) = (sizes.iter().sum(), start);
    let field = |&size: &u64| {
        let mut blur = Blur::none();
        if let Some(positions) = Positions::up_to(first, period, size, end) {
            for (contents, facts) in sides {
                blur.add(&contents.gather(positions, size, facts), 8 * size as u32);
            }
        }
        first += size;
        Field { size, blur }
    };
    sizes.iter().map(field).collect()
}

fn run_of(start: u64, end: u64, mut fields: Vec<Field>) -> Run {
    let repeats =
        |count: &usize| fields.len().is_multiple_of(*count) && fields[*count..] == fields[..fields.len() - count];
    fields.truncate((1..=fields.len()).find(repeats).unwrap_or(0));
    if fields.len() > MOST_FIELDS && fields.iter().all(|it| it.size == fields[0].size && it.blur.objects.is_empty()) {
        for Field { size, blur } in fields.split_off(1) {
            fields[0].blur.add(&blur, 8 * size as u32);
        }
    }
    match fields.len() {
        1 => {
            let Field { size, blur } = fields.remove(0);
            Run::new(start, end, Fill::of(size, blur))
        }
        _ => Run::new(start, end, Fill::Many(fields.into_iter().collect())),
    }
}

/// The next run of the union of the sides. Those that have ended do not count, and one must not have.
pub(crate) fn blended(sides: &[Side], start: u64) -> Run {
    let sides = Vec::from_iter(sides.iter().copied().filter(|side| side.0.end() > start));
    let runs = Vec::from_iter(sides.iter().map(|side| &side.0.runs[side.0.index_at(start)]));
    let room = sides.iter().map(|side| side.0.end()).min().expect("there is one") - start;
    let end = runs.iter().map(|run| run.end).min().expect("there is one");
    let starts_here = |run: &&&Run| matches!(run.scalar_at(start), (own, size, _) if own == start && size <= room);
    let has_pointers = |run: &Run| match &run.fill {
        Fill::One(value) => !value.objects().is_empty(),
        Fill::Many(fields) => fields.iter().any(|field| !field.blur.objects.is_empty()),
    };
    let leader = runs.iter().filter(starts_here).max_by_key(|run| (has_pointers(run), run.period()));
    let (mut sizes, mut at) = (Vec::new(), start);
    // The first scalar may reach past the end of another side's run.
    while let Some(leader) = leader.filter(|leader| at < leader.end && at - start < leader.period()) {
        let size = leader.scalar_at(at).1;
        if at + size > end && at > start {
            break;
        }
        sizes.push(size);
        at += size;
    }
    if sizes.is_empty() {
        (sizes, at) = (vec![1], start + 1);
    }
    let is_whole = leader.is_some_and(|leader| at - start == leader.period());
    let is_cut = runs.iter().any(|run| run.scalar_at(start).0 != start);
    let end = match is_whole && at < end {
        true if !is_cut || sizes != [1] => {
            let leader = leader.expect("it is whole");
            if end < leader.end { leader.scalar_at(end).0 } else { end }
        }
        _ => at,
    };
    run_of(start, end, pattern(&sides, start, end, &sizes))
}

impl Contents {
    /// Any of the elements of this size that start at these places, moved to the offset 0.
    pub(super) fn any_element(&self, places: Positions, size: u64, facts: &Facts) -> Self {
        let mut elements = Vec::new();
        for (index, stretch) in self.stretches(places, size) {
            let period = self.runs[index].period();
            let different = stretch.iter().take((period / gcd(period, stretch.step)) as usize);
            elements.extend(different.map(|at| self.slice(at, at + size, 0, facts)));
        }
        match places.count() {
            1 => elements.remove(0),
            _ => Self::blend(&Vec::from_iter(elements.iter().map(|element| (element, facts)))),
        }
    }

    /// A blended element is written at any of these places, which follow one another.
    pub(super) fn add_elements(&mut self, places: Positions, element: &Self, facts: &Facts) {
        let mut fields = Vec::new();
        for run in &element.runs {
            let mut at = run.start;
            while at < run.end {
                let (_, size, field) = run.scalar_at(at);
                fields.push(Field { size, blur: run.blur_of(field, facts) });
                at += size;
            }
        }
        let (start, end) = (places.first, places.last + element.end());
        let (old, new) = (self.slice(start, end, start, facts), Self { runs: vec![run_of(start, end, fields)] });
        self.replace(Self::blend(&[(&old, facts), (&new, facts)]).runs, facts);
    }

    /// The union of contents that start at one offset.
    pub fn blend(sides: &[Side]) -> Self {
        let firsts = sides.iter().filter_map(|side| side.0.runs.first());
        let mut at = firsts.map(|run| run.start).next().unwrap_or(0);
        let mut union = Self::default();
        while sides.iter().any(|side| side.0.end() > at) {
            union.push(blended(sides, at));
            at = union.end();
        }
        union
    }
}
