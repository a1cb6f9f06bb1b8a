//! Which elements of a merged array are in its table, and which have windows.

use std::rc::Rc;

use super::objects::is_folded;
use super::{Members, Merge, Plan, Purpose, Role};
use crate::memory::{Elements, Fill, Grid, Object, Quality, Run, Span, Value, Window};
use crate::numbers::{Facts, Form, Range};

/// A place for one end of a side's table, with how well it would suit.
type Choice = (Form, i32);

/// What it is worth that an end needs no new symbol.
const KNOWN_END: i32 = 8;

impl Merge<'_> {
    /// `None` if the runs alone are to describe the object.
    pub(super) fn with_elements(&mut self, members: &Members, may_inherit: bool) -> Option<Object> {
        let objects = members.each_ref().map(|side| side.first().map(|it| &**it).filter(|it| it.life.may_go_on));
        let grid = self.grid_for(objects).filter(|_| !is_folded(members) && self.plan.round < Plan::ONLY_RANGES)?;
        self.meet_counts(objects, grid);
        let is_new = objects.iter().flatten().all(|it| it.elements.is_none());
        let nothing = || is_new.then(|| [(); 2].map(|()| vec![(i128::from(grid.origin).into(), 0)]));
        let choices =
            [0, 1].map(|side| objects[side].map(|it| self.choices(side, it, grid, objects[1 - side])).or_else(nothing));
        let [from, to] = [0, 1].map(|end| self.best(choices.each_ref().map(|it| Some(&it.as_ref()?[end][..]))));
        let is_whole = to[0] == to[1] && to[0] == objects[0].map(|it| it.whole_array(grid).to);
        if is_new && !is_whole {
            self.known_form(&[to[0].clone()?, to[1].clone()?])?.newest()?;
        }
        let spans = [0, 1].map(|side| Some(Span { from: from[side].clone()?, to: to[side].clone()? }));
        let [from, to] = [from, to].map(|forms| self.form(forms, 64, Role::Bound));
        let mut bases = self.bases(objects, grid);
        let arranged = loop {
            let arranged = [0, 1].map(|side| {
                let bases = Vec::from_iter(bases.iter().map(|base| self.basis.image(side, base)));
                objects[side]?.rearranged(grid, spans[side].as_ref()?, &bases, &mut self.facts[side]).map(Rc::new)
            });
            if [0, 1].iter().all(|side| arranged[*side].is_some() == objects[*side].is_some()) {
                break arranged;
            }
            bases.pop()?;
        };
        let mut merged = self.object(
            &[0, 1].map(|side| arranged[side].clone().map_or(members[side].clone(), |it| vec![it])),
            may_inherit,
        );
        let mut part = |of: &dyn Fn(&Elements) -> Option<Rc<Object>>| {
            let parts: Members =
                arranged.each_ref().map(|it| it.iter().filter_map(|it| of(it.elements.as_deref()?)).collect());
            parts.iter().flatten().next()?;
            let mut part = self.object(&parts, false);
            self.add_spans(&parts, &mut part);
            Some(Rc::new(part))
        };
        let window = |(index, base): (usize, Form)| {
            Some(Window { base, element: part(&|it| Some(it.windows[index].element.clone()))? })
        };
        let windows = bases.into_iter().enumerate().map(window).collect::<Option<_>>()?;
        merged.elements =
            Some(Box::new(Elements { grid, span: Span { from, to }, table: part(&|it| it.table.clone()), windows }));
        Some(merged)
    }

    /// A new table pays where one side has used more elements than the other, and the runs would forget which.
    fn grid_for(&self, objects: [Option<&Object>; 2]) -> Option<Grid> {
        let own = objects.map(|it| Some(it?.elements.as_ref()?.grid));
        let is_new = objects[0].is_some() && own[0].is_none();
        if is_new && self.plan.round >= Plan::LAST_GUESS {
            return None;
        }
        own[0].or(own[1]).or_else(|| {
            let grid = objects.iter().flatten().find_map(|it| it.kind.grid())?;
            let fresh = objects
                .map(|it| it.map_or(Some(grid.origin), |it| it.start_of_fresh_elements(grid)).unwrap_or(grid.end));
            let (more, start) = (objects[usize::from(fresh[1] > fresh[0])]?, fresh[0].min(fresh[1]));
            let mut used = more.contents.overlapping(start, fresh[0].max(fresh[1]));
            let is_of_pointers = grid.stride == u64::from(self.plan.question.world.program.pointer_width / 8);
            let is_worth_it = match more.kind.of_element().layout {
                Some(_) if !more.spans[Quality::Zero].is_empty() => true,
                // A row that is half written needs no table, unless it holds a string.
                Some(layout) if layout.strings == [(0, grid.stride)] => {
                    used.clone().any(|run| !run.is_written())
                        && used.any(|run| run.has(Quality::Zero, &Facts::default()))
                }
                // A null among unwritten pointers is an element like any other.
                None if is_of_pointers && more.contents.runs.last().is_some_and(|run| !run.is_written()) => true,
                _ => used.any(|run| !run.pointees().is_empty() || !run.is_written()),
            };
            (fresh[0] != fresh[1] && is_worth_it).then_some(grid)
        })
    }

    /// Gives symbols to the numbers beside the array, since one of them may count its elements.
    fn meet_counts(&mut self, objects: [Option<&Object>; 2], grid: Grid) {
        const MOST_COUNTS: usize = 8;
        let [Some(first), Some(second)] = objects else { return };
        let places = self.places.len();
        let runs = [first, second].into_iter().flat_map(|it| &it.contents.runs);
        for run in runs
            .filter(|run| matches!(run.fill, Fill::One(_)) && (run.end <= grid.origin || run.start >= grid.end))
            .take(MOST_COUNTS)
        {
            let number = |object: &Object| match object.contents.exactly(run.start, run.period()).map(|it| &it.value) {
                Some(Value::Number(form)) => Some(form.clone()),
                _ => object
                    .contents
                    .has(Quality::Zero, Range::new(run.start.into(), run.end.into()), &self.facts[0])
                    .then(Form::default),
            };
            if let forms @ [Some(_), Some(_)] = [first, second].map(number) {
                self.number(forms, 8 * run.period() as u32, Role::Cell);
            }
        }
        self.places.truncate(places);
    }

    /// For the start and for the end.
    fn choices(&self, side: usize, object: &Object, grid: Grid, other: Option<&Object>) -> [Vec<Choice>; 2] {
        let (facts, stride) = (&self.facts[side], i128::from(grid.stride));
        let Some(own) = object.elements.as_deref().filter(|own| own.grid == grid) else {
            let is_whole =
                other.is_some_and(|it| it.elements.as_ref().is_some_and(|own| own.span == it.whole_array(grid)));
            // Rows of zeros are strings too, so one table can hold for all, in whatever order they are used.
            let has_strings = object.kind.of_element().layout.is_some();
            let is_plain =
                |it: &Object| it.digest().pointees.is_empty() && it.contents.runs.iter().all(Run::is_written);
            if has_strings
                && is_plain(object)
                && other.is_none_or(|it| is_plain(it) && (is_whole || it.elements.is_none()))
            {
                return object.whole_array(grid).bounds().map(|end| vec![(end.clone(), 0)]);
            }
            let used = object.used_elements(grid);
            // A zero that was stored looks fresh, and the last element may be half done.
            let mut ends = vec![(used.to.clone(), 0), (used.to.moved(stride), -3)];
            ends.extend((used.to != used.from).then(|| (used.to.moved(-stride), -2)));
            ends.extend(is_whole.then(|| (object.whole_array(grid).to, 1)));
            return [vec![(used.from, 0)], ends];
        };
        let window = |base: &Form| Some(&own.windows[own.window_at(base, facts)?].element);
        let dangles = |base: &Form| window(base).is_some_and(|element| self.dangles(side, element));
        let is_empty = own.span.is_empty(facts);
        let Span { from, to } = if is_empty { Span::constant(grid.origin, grid.origin) } else { own.span.clone() };
        let (mut starts, mut ends) = (vec![(from.clone(), 0)], vec![(to.clone(), 0)]);
        if let Some(element) = window(&to).filter(|_| !dangles(&to)) {
            let suits =
                object.suits_table(element, facts) && (own.table.is_some() || self.plan.purpose == Purpose::Loop);
            ends.push((to.moved(stride), if suits { 1 } else { -1 }));
        }
        if is_empty {
            starts.push((own.span.from.clone(), 1));
            ends.push((own.span.to.clone(), -2));
        } else if dangles(&from) && from.moved(stride) != to {
            starts.push((from.moved(stride), 2 * KNOWN_END));
        } else {
            ends.push((to.moved(-stride), if dangles(&to.moved(-stride)) { 2 * KNOWN_END } else { -2 }));
            // A clean-up may work its way down from the element that failed.
            let freed =
                own.windows.iter().filter(|it| self.dangles(side, &it.element) && facts.is_at_most(&from, &it.base));
            ends.extend(freed.map(|window| (window.base.clone(), KNOWN_END)));
        }
        [starts, ends]
    }

    fn dangles(&self, side: usize, element: &Object) -> bool {
        let is_over = |id: &u32| self.states[side].heap.get(*id).is_some_and(|it| it.life.may_be_over);
        element.digest().pointees.iter().any(is_over)
    }

    fn best(&self, choices: [Option<&[Choice]>; 2]) -> [Option<Form>; 2] {
        let [Some(first), Some(second)] = choices else {
            return choices.map(|own| Some(own?.iter().max_by_key(|it| it.1)?.0.clone()));
        };
        let is_one_state = std::ptr::eq(self.states[0], self.states[1]);
        let pairs = first.iter().flat_map(|one| second.iter().map(move |other| (one, other)));
        let pairs = pairs.filter(|(one, other)| !is_one_state || one == other);
        let worth = |(one, other): &(&Choice, &Choice)| {
            let end = self.known_form(&[one.0.clone(), other.0.clone()]);
            let is_simple = |end: &Form| end.terms().len() <= 1;
            let is_known =
                end.is_some_and(|it| is_simple(&it) && (it.as_constant().is_none() || one.1.min(other.1) >= 0));
            one.1 + other.1 + if is_known { KNOWN_END } else { 0 }
        };
        let (one, other) = pairs.max_by_key(worth).unwrap_or((&first[0], &second[0]));
        [one, other].map(|it| Some(it.0.clone()))
    }

    /// Of the windows that need no new symbols, the latest first.
    fn bases(&self, objects: [Option<&Object>; 2], grid: Grid) -> Vec<Form> {
        let own = [0, 1].map(|side| {
            let elements = objects[side].and_then(|it| it.elements.as_deref()).filter(|own| own.grid == grid);
            let is_done = |window: &Window| self.plan.purpose == Purpose::Loop && self.dangles(side, &window.element);
            let windows = elements.into_iter().flat_map(|own| own.windows.iter().rev());
            Vec::from_iter(windows.filter(|it| !is_done(it)).map(|it| it.base.clone()))
        });
        let pairs = own[0].iter().flat_map(|one| own[1].iter().map(move |other| [one.clone(), other.clone()]));
        // A loop's own windows move on, but one that it finds open may be the element that it works on.
        let is_wanted = |base: &&Form| match self.plan.purpose {
            Purpose::Join => true,
            Purpose::Loop => {
                base.is_older_than(self.plan.question.rigid) && base.as_constant().is_none() && !self.plan.widens()
            }
            Purpose::Entry | Purpose::Exit => false,
        };
        let single = own.iter().flatten().filter(is_wanted).cloned();
        // A window that may lie on either side of the table's end would later spoil both.
        let straddles = |base: &Form| {
            let places = [0, 1].map(|side| {
                let span = &objects[side]?.elements.as_ref()?.span;
                Some((span, span.contains(&Span::of(&self.basis.image(side, base), grid.stride), &self.facts[side])))
            });
            matches!(places, [Some(first), Some(second)] if first.0 == second.0 && first.1 != second.1)
        };
        let mut bases = Vec::new();
        for base in pairs.filter_map(|pair| self.basis.find(&pair)).chain(single).filter(|it| !straddles(it)) {
            bases.extend((!bases.contains(&base) && bases.len() < Elements::MOST_WINDOWS).then_some(base));
        }
        bases
    }
}
