//! The merge of the bytes of some objects.

use std::rc::Rc;

use super::pairing::MOST_TARGETS;
use super::values::Given;
use super::{Members, Merge, Purpose, Role};
use crate::memory::{Bits, Blur, Contents, Field, Fill, Natures, Object, Objects, Positions, Run, blended, union};
use crate::numbers::{Range, Strided};

/// Further cells of one object that differ are blurred.
const MOST_NEW_CELLS: usize = 48;
/// With so many runs of one size, an object is taken for an array, whose cells get no symbols.
const LEAST_RUNS_OF_ARRAY: usize = 20;

const LEAST_ROUND_TO_LEAP: u32 = 3;

impl Merge<'_> {
    /// With `may_inherit`, the caller may still know the object under this name.
    pub(super) fn contents(&mut self, members: &Members, is_many: bool, may_inherit: bool) -> Contents {
        let mut contents = self.runs(members, is_many, may_inherit);
        if let (Some(old), true) = (members[0].first(), self.plan.round >= LEAST_ROUND_TO_LEAP) {
            leap(&mut contents, (&old.contents, &self.facts[0]));
        }
        let old_end = members[0].iter().map(|it| it.contents.end()).max();
        if self.plan.widens() && old_end.is_some_and(|old| 0 < old && old < contents.end()) {
            extend_for_ever(&mut contents, &self.facts[0], old_end.unwrap_or(0));
        }
        contents
    }

    fn runs(&mut self, members: &Members, is_many: bool, may_inherit: bool) -> Contents {
        let end = members.iter().flatten().map(|it| it.contents.end()).max().unwrap_or(0);
        let facts = &self.facts;
        let all = [0, 1].into_iter().flat_map(|side| members[side].iter().map(move |it| (it, &facts[side])));
        if members.iter().any(|side| side.len() > MOST_TARGETS)
            && all.clone().all(|it| it.0.digest().pointees.is_empty())
        {
            let mut byte = Blur::none();
            for (object, facts) in all {
                let has_news = byte != Blur::any(8) || object.kind.natures != Natures::CONSTANT;
                let positions = Positions::up_to(0, 1, 1, object.contents.end()).filter(|_| has_news);
                positions.into_iter().for_each(|it| byte.add(&object.contents.gather(it, 1, facts), 8));
            }
            let mut contents = Contents::uniform(end, byte);
            contents.runs.iter_mut().for_each(|run| run.is_inherited = self.plan.purpose == Purpose::Entry);
            return contents;
        }
        let is_array = |object: &Rc<Object>| {
            let mut scalars = object.contents.runs.iter().filter(|run| matches!(run.fill, Fill::One(_)));
            let size = scalars.next().map(Run::period);
            object.contents.runs.len() >= LEAST_RUNS_OF_ARRAY
                && scalars.all(|run| Some(run.period()) == size)
                && object.digest().pointees.is_empty()
        };
        let most_places = self.places.len() + if members.iter().flatten().any(is_array) { 0 } else { MOST_NEW_CELLS };
        let mut contents = Contents::default();
        while contents.end() < end {
            let at = contents.end();
            let active =
                members.each_ref().map(|side| side.first().filter(|it| it.contents.end() > at).map(|it| &it.contents));
            let exact = if is_many { None } else { self.scalar(active, at, self.places.len() < most_places) };
            let mut run = exact.or_else(|| self.common_run(members, at)).unwrap_or_else(|| self.blurred(members, at));
            let is_inherited = |side: usize| {
                members[side]
                    .iter()
                    .flat_map(|it| it.contents.overlapping(run.start, run.end))
                    .all(|own| own.is_inherited && self.pairing.keeps_names(side, &own.pointees()))
            };
            run.is_inherited = !run.is_torn()
                && (self.plan.purpose == Purpose::Entry || may_inherit && is_inherited(0) && is_inherited(1));
            contents.push(run);
        }
        contents
    }

    /// Where a side has one value, and the other can give one.
    fn scalar(&mut self, sides: [Option<&Contents>; 2], at: u64, may_differ: bool) -> Option<Run> {
        let runs = sides.map(|side| side.map(|it| &it.runs[it.index_at(at)]));
        let own = runs.iter().flatten().filter(|run| run.start == at && matches!(run.fill, Fill::One(_)));
        let size = own.map(|run| run.end - at).max()?;
        let width = 8 * size as u32;
        let mut values = [None, None];
        for (side, contents) in [0, 1].into_iter().filter_map(|side| Some((side, sides[side]?))) {
            values[side] = contents.exactly(at, size).map(Given::from);
            if values[side].is_none() {
                let blur = contents.gather(Positions::up_to(at, 0, size, contents.end())?, size, &self.facts[side]);
                let is_scalar = runs[side].is_some_and(|run| (run.start, run.end) == (at, at + size));
                if blur.is_torn
                    || blur.gaps != Bits::ALL && !blur.has_no_member() && !is_scalar && blur.as_constant().is_none()
                {
                    return None;
                }
                let value = (!blur.has_no_member()).then(|| blur.member(width, true, &mut self.facts[side]));
                values[side] = Some(Given { value, gap: blur.gap() });
            }
        }
        let mut forms = values.iter().flatten().flat_map(|it| &it.value).flat_map(|value| value.forms());
        let is_same = match values.each_ref().map(|it| it.as_ref()?.value.as_ref()) {
            [Some(first), Some(second)] => {
                first == second && forms.all(|it| it.is_older_than(self.plan.question.rigid))
            }
            _ => forms.all(|form| form.as_constant().is_some()),
        };
        drop(forms);
        (may_differ || is_same).then(|| Run::new(at, at + size, Fill::holding(self.held(values, width, Role::Cell))))
    }

    /// Most runs are the same on both sides.
    fn common_run(&self, members: &Members, at: u64) -> Option<Run> {
        let mut runs = members.iter().flatten().map(|it| it.contents.runs.get(it.contents.index_at(at)));
        let first = runs.next()?.filter(|run| run.start == at)?;
        let Fill::Many(fields) = &first.fill else { return None };
        if !runs.all(|run| run.is_some_and(|run| (run.start, run.end, &run.fill) == (at, first.end, &first.fill))) {
            return None;
        }
        let images = |objects: &[_]| {
            let sides = (0..2).filter(|side| !members[*side].is_empty());
            sides.fold(Objects::new(), |all, side| union(&all, &self.pairing.images(side, objects)))
        };
        let field = |it: &Field| it.with_objects(images(&it.blur.objects));
        let is_plain = fields.iter().all(|it| it.blur.objects.is_empty());
        Some(Run::new(
            at,
            first.end,
            Fill::Many(if is_plain { fields.clone() } else { fields.iter().map(field).collect() }),
        ))
    }

    fn blurred(&self, members: &Members, at: u64) -> Run {
        let sides = [0, 1].map(|side| Vec::from_iter(members[side].iter().map(|it| (&it.contents, &self.facts[side]))));
        let mut run = blended(&sides.concat(), at);
        let Fill::Many(fields) = &run.fill else { unreachable!("it is blended") };
        let is_plain = self.plan.round < 2 && fields.iter().all(|field| field.blur.objects.is_empty());
        if is_plain {
            return run;
        }
        let (period, mut first) = (run.period(), at);
        let field = |Field { size, blur }: &Field| {
            let (width, positions) = (8 * *size as u32, Positions::up_to(first, period, *size, run.end));
            let own = sides.each_ref().map(|side| {
                let mut own = Blur::none();
                for (contents, facts) in side.iter().filter(|it| it.0.end() > at) {
                    positions
                        .into_iter()
                        .for_each(|positions| own.add(&contents.gather(positions, *size, facts), width));
                }
                own
            });
            let objects = union(&self.pairing.images(0, &own[0].objects), &self.pairing.images(1, &own[1].objects));
            let mut blur = Blur { objects, ..blur.clone() };
            if self.plan.round >= 2 {
                let widen = |old: Strided, new: Strided| {
                    Strided::within(widened(old.range, new.range, width), new.range.low, new.step).unwrap_or(new)
                };
                blur.numbers = blur.numbers.map(|new| own[0].numbers.map_or(new, |old| widen(old, new)));
                blur.offsets =
                    if own[0].objects.is_empty() { blur.offsets } else { widen(own[0].offsets, blur.offsets) };
                if own[0].limits.is_some_and(|old| Some(old) != blur.limits) {
                    blur.limits = Some((i64::MAX, i64::MIN));
                }
            }
            first += size;
            Field { size: *size, blur }
        };
        run.fill = Fill::Many(fields.iter().map(field).collect());
        run
    }
}

/// An end that has moved goes to 0, or to the next limit of the signed or the unsigned type.
pub(super) fn widened(old: Range, hull: Range, width: u32) -> Range {
    let (signed, unsigned) = (Range::of_type(width, true), Range::of_type(width, false));
    let low =
        [0, -1, signed.low].into_iter().find(|it| *it <= hull.low).filter(|_| hull.low < old.low).unwrap_or(hull.low);
    let high = [0, signed.high, unsigned.high]
        .into_iter()
        .find(|it| *it >= hull.high)
        .filter(|_| hull.high > old.high)
        .unwrap_or(hull.high);
    Range::new(low, high)
}

/// Where the used part of an array has grown into the rest, it takes all of that but for a terminator.
fn leap(contents: &mut Contents, (old, facts): (&Contents, &crate::numbers::Facts)) {
    let uniform = |run: &Run| match &run.fill {
        Fill::Many(fields) if let [Field { size: 1, blur }] = &fields[..] => {
            blur.has_no_member() || blur.as_constant().is_some()
        }
        _ => false,
    };
    let has_grown = |pair: &[Run]| {
        let before = old.runs.get(old.index_at(pair[0].end - 1));
        matches!(pair[0].fill, Fill::Many(_))
            && !uniform(&pair[0])
            && uniform(&pair[1])
            && before.is_some_and(|run| {
                uniform(run)
                    && run.end >= pair[1].end
                    && run.start > 0
                    && !uniform(&old.runs[old.index_at(run.start - 1)])
            })
    };
    for pair in Vec::from_iter(contents.runs.windows(2).filter(|pair| has_grown(pair)).map(<[Run]>::to_vec)) {
        let (Fill::Many(fields), period) = (&pair[0].fill, pair[0].period()) else { unreachable!("it repeats") };
        let mut first = pair[0].end - (pair[0].end - pair[0].start) % period;
        for Field { size, blur } in fields.iter() {
            if let Some(positions) = Positions::up_to(first, period, *size, pair[1].end - 1) {
                contents.write_weakly(positions, *size, blur, facts);
            }
            first += size;
        }
    }
}

/// For an object whose size keeps growing. What its further bytes hold is guessed from those that are new.
fn extend_for_ever(contents: &mut Contents, facts: &crate::numbers::Facts, old_end: u64) {
    let (end, last) = (contents.end(), contents.runs.last().expect("it has grown"));
    let fill = match &last.fill {
        Fill::Many(_) if (last.end - last.start).is_multiple_of(last.period()) => last.fill.clone(),
        _ => Fill::of(1, contents.gather(Positions::up_to(old_end, 1, 1, end).expect("it has grown"), 1, facts)),
    };
    let mut rest = Run { start: end, end: end + 1, fill, is_inherited: last.is_inherited };
    rest.end = end + (i64::MAX as u64 - end) / rest.period() * rest.period();
    if rest.end > end {
        contents.push(rest);
    }
}
