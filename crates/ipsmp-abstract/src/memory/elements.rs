//! Arrays of pointers, structs or rows, after Cousot, Cousot and Logozzo, "A Parametric Segmentation Functor for Fully
//! Automatic and Scalable Array Content Analysis", POPL 2011.
//!
//! The elements in a span, such as those below a count, share one description, the *table*. An element that is in use has
//! an object of its own, a *window*. Each element is described by its window, or else by the table, or else by the runs.

use std::borrow::Cow;
use std::rc::Rc;

use super::{Blur, Contents, Fill, Grid, Object, Positions, Qualities, Quality, Run, Size, Span};
use crate::numbers::{Facts, Form, Range, Strided};

/// So many elements of the runs are looked at one by one, which keeps their strings.
const MOST_SINGLE: u64 = 16;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Elements {
    pub grid: Grid,
    /// Its bounds lie on the grid.
    pub span: Span,
    /// A folded object. `None` if the span has only windows.
    pub table: Option<Rc<Object>>,
    /// Of different elements, the oldest first.
    pub windows: Vec<Window>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Window {
    pub base: Form,
    pub element: Rc<Object>,
}

/// How to get at some bytes.
pub(crate) enum Focus {
    /// By its index, with the offset in it.
    Window(usize, Form),
    /// They lie in one element, and whether that is in the table depends on whether this is at most zero.
    Undecided(Form),
    /// Only the flattened object describes them.
    Spread,
}

impl Grid {
    pub fn has(self, offset: &Form) -> bool {
        let stride = i128::from(self.stride);
        !offset.is_lost()
            && offset.stride().is_multiple_of(self.stride)
            && offset.constant.rem_euclid(stride) == i128::from(self.origin) % stride
    }

    fn element(self, base: &Form) -> Span {
        Span::of(base, self.stride)
    }

    /// The starts of the elements that may lie in the span.
    fn places(self, span: &Span, limit: u64, facts: &Facts) -> Option<Positions> {
        let hull = span.hull(facts);
        let (low, high) = (hull.low.max(self.origin.into()), hull.high.saturating_sub(self.stride.into()));
        let starts = Strided::within(Range::new(low, high), self.origin.into(), self.stride).filter(|_| low <= high)?;
        Positions::among(starts, self.stride, limit.min(self.end))
    }

    /// The start of the one element that has all these bytes.
    fn base_of(self, span: &Span, facts: &Facts) -> Option<Form> {
        let stride = i128::from(self.stride);
        let inner = span.from.keeping(|_, factor| i128::from(factor) % stride != 0).moved(-i128::from(self.origin));
        let least = Some(facts.range(&inner)).filter(|range| range.is_finite())?.low;
        let base = span.from.minus(&inner).moved(least - least.rem_euclid(stride));
        (self.has(&base) && facts.is_at_most(&span.to, &base.moved(stride))).then_some(base)
    }
}

impl Elements {
    pub const MOST_WINDOWS: usize = 2;

    pub fn parts(&self) -> impl Iterator<Item = &Rc<Object>> {
        self.table.iter().chain(self.windows.iter().map(|window| &window.element))
    }

    pub fn parts_mut(&mut self) -> impl Iterator<Item = &mut Rc<Object>> {
        self.table.iter_mut().chain(self.windows.iter_mut().map(|window| &mut window.element))
    }

    /// Whether the table may describe an element.
    pub fn may_have_member(&self, facts: &Facts) -> bool {
        !self.rests(&self.span, &Span::constant(0, 0), facts).is_empty()
    }

    pub fn window_at(&self, base: &Form, facts: &Facts) -> Option<usize> {
        self.windows.iter().position(|window| facts.range(&window.base.minus(base)) == Range::ZERO)
    }

    /// The parts of `span` outside `other`, but for those that are sure to be empty or to be one window.
    fn rests(&self, span: &Span, other: &Span, facts: &Facts) -> Vec<Span> {
        if span.is_empty(facts) {
            return Vec::new();
        }
        let mut rests = match other.is_empty(facts) || span.is_apart_from(other, facts) {
            true => vec![span.clone()],
            false => vec![
                Span { from: span.from.clone(), to: other.from.clone() },
                Span { from: other.to.clone(), to: span.to.clone() },
            ],
        };
        let is_window = |rest: &Span| self.windows.iter().any(|it| self.grid.element(&it.base).contains(rest, facts));
        rests.retain(|rest| !rest.is_empty(facts) && !is_window(rest));
        rests
    }
}

impl Object {
    /// Whether the runs describe all bytes from the one end up to the other.
    pub fn is_plain(&self, hull: Range) -> bool {
        self.elements.as_ref().is_none_or(|it| hull.high <= it.grid.origin.into() || hull.low >= it.grid.end.into())
    }

    /// Whether each byte of a span that lies between two places of the grid belongs to an element.
    pub fn has_only_elements(&self, span: &Span, facts: &Facts) -> bool {
        let Elements { grid, span: own, .. } = self.elements();
        let hull = span.hull(facts);
        hull.low >= grid.origin.into()
            && hull.high <= grid.end.into()
            && (grid.has(&span.to) || facts.is_at_most(&own.to, &self.least_size()))
    }

    /// All places of the grid.
    pub fn whole_array(&self, grid: Grid) -> Span {
        let end = grid.end.min(self.contents.end()).max(grid.origin);
        let span = Span::constant(grid.origin, end - (end - grid.origin) % grid.stride);
        match self.exact_size().filter(|size| grid.end >= self.contents.end() && grid.has(size)) {
            Some(size) => Span { to: size.clone(), ..span },
            None => span,
        }
    }

    /// Where the elements start that are all still zero, or unwritten, if the runs have any.
    pub fn start_of_fresh_elements(&self, grid: Grid) -> Option<u64> {
        let end = grid.end.min(self.contents.end());
        let is_fresh = |run: &&Run| matches!(&run.fill, Fill::Many(it) if it.len() == 1 && it[0].blur.is_uniform());
        let last = self.contents.runs.get(self.contents.index_at(end.checked_sub(1)?)).filter(is_fresh)?;
        let earlier = self.contents.runs[..self.contents.index_at(last.start)].iter().rev();
        let start = earlier.take_while(|run| run.fill == last.fill).last().unwrap_or(last).start;
        Some(grid.origin + start.saturating_sub(grid.origin).next_multiple_of(grid.stride)).filter(|at| *at < end)
    }

    /// The elements that have been used, if the runs describe all.
    pub fn used_elements(&self, grid: Grid) -> Span {
        match self.start_of_fresh_elements(grid) {
            Some(end) => Span::constant(grid.origin, end),
            None => self.whole_array(grid),
        }
    }

    /// Whether these bytes are to be used through [`Self::focus`].
    pub fn needs_focus(&self, span: &Span, facts: &Facts) -> bool {
        match self.kind.grid() {
            _ if self.elements.is_some() => !self.is_plain(span.hull(facts)),
            Some(grid) if !self.is_many && facts.rough_range(&span.from).as_constant().is_none() => {
                self.start_of_fresh_elements(grid) == Some(grid.origin)
                    && self.element_with(grid, span, facts).is_some_and(|base| base.as_constant().is_none())
            }
            _ => false,
        }
    }

    fn element_with(&self, grid: Grid, span: &Span, facts: &Facts) -> Option<Form> {
        let places = Range::new(grid.origin.into(), i128::from(grid.end) - i128::from(grid.stride));
        let is_inside = |base: &Form| {
            facts.lies_in(base, places) && facts.is_at_most(&base.moved(grid.stride.into()), &self.least_size())
        };
        grid.base_of(span, facts).filter(is_inside)
    }

    /// Opens a window if it can. The object must [need](Self::needs_focus) that.
    pub fn focus(&mut self, span: &Span, facts: &mut Facts) -> Focus {
        if let (None, Some(grid)) = (&self.elements, self.kind.grid()) {
            self.set_table(grid, self.whole_array(grid), &[], facts);
        }
        let grid = self.elements().grid;
        let Some(base) = self.element_with(grid, span, facts) else { return Focus::Spread };
        let inner = span.from.minus(&base);
        if let Some(index) = self.elements().window_at(&base, facts) {
            return Focus::Window(index, inner);
        }
        let is_other = |window: &Window| facts.is_nonzero(&window.base.minus(&base));
        while let windows = &self.elements().windows
            && let Some(index) = windows.iter().position(|it| !is_other(it) || windows.len() >= Elements::MOST_WINDOWS)
        {
            self.close(windows.iter().position(|it| !is_other(it)).unwrap_or(index), facts);
        }
        match self.opened(&base, facts) {
            Ok(element) => {
                let windows = &mut self.elements.as_mut().expect("it has them").windows;
                windows.push(Window { base, element: Rc::new(element) });
                Focus::Window(windows.len() - 1, inner)
            }
            Err(distance) => Focus::Undecided(distance),
        }
    }

    fn elements(&self) -> &Elements {
        self.elements.as_ref().expect("it has them")
    }

    /// The element must have no window.
    fn opened(&self, base: &Form, facts: &mut Facts) -> Result<Self, Form> {
        let Elements { grid, span, table, .. } = self.elements();
        let element = grid.element(base);
        match table {
            Some(table) if span.contains(&element, facts) => Ok(table.member(facts)),
            Some(_) if !span.is_apart_from(&element, facts) && !span.is_empty(facts) => {
                Err(if facts.is_at_most(&span.from, base) { element.to.minus(&span.to) } else { span.from.minus(base) })
            }
            _ => Ok(self.in_runs(*grid, &element, facts)),
        }
    }

    /// Any element in the span that the runs describe.
    fn in_runs(&self, grid: Grid, span: &Span, facts: &Facts) -> Self {
        let mut contents = match grid.places(span, self.limit(facts), facts) {
            Some(places) => self.contents.any_element(places, grid.stride, facts),
            None => Contents::uniform(grid.stride, Blur::none()),
        };
        contents.mark_written(0, grid.stride);
        let mut element = Self::new(self.kind.of_element(), Size::Exact(i128::from(grid.stride).into()), contents);
        let (whole, is_single) = (Span::constant(0, grid.stride), grid.element(&span.from) == *span);
        for (quality, own) in self.spans.iter() {
            if own.contains(span, facts) {
                element.learn(Qualities::only(quality), &whole, facts);
            } else if is_single && !own.is_apart_from(span, facts) {
                let from = if facts.is_at_most(&own.from, &span.from) { &span.from } else { &own.from };
                let part = Span { from: from.minus(&span.from), to: own.to.minus(&span.from) };
                element.learn(Qualities::only(quality), &part, facts);
            }
        }
        element
    }

    /// Whether this element may stand in the table, without spoiling what is known of the others.
    pub fn suits_table(&self, element: &Self, facts: &Facts) -> bool {
        self.elements().table.as_ref().is_none_or(|table| element.is_as_written_as(table, facts))
    }

    /// Of two elements.
    pub fn is_as_written_as(&self, other: &Self, facts: &Facts) -> bool {
        let is_written = |run: &Run| self.has(Quality::Written, &Span::constant(run.start, run.end), facts);
        other.contents.runs.iter().filter(|run| run.is_written()).all(is_written) && other.strings.hold_of(self, facts)
    }

    fn close(&mut self, index: usize, facts: &Facts) {
        let Elements { grid, span, windows, .. } = self.elements();
        let (mut span, Window { base, element }) = (span.clone(), &windows[index]);
        if facts.range(&base.minus(&span.to)) == Range::ZERO && self.suits_table(element, facts) {
            span.to = base.moved(grid.stride.into());
        }
        let kept = Vec::from_iter((0..windows.len()).filter(|other| *other != index));
        self.set_table(*grid, span, &kept, facts);
    }

    /// The same object with only runs.
    pub fn flattened(&self, facts: &Facts) -> Cow<'_, Self> {
        let mut plain = Cow::Borrowed(self);
        if self.elements.is_some() {
            plain.to_mut().flatten(facts);
        }
        plain
    }

    pub fn flatten(&mut self, facts: &Facts) {
        if let Some(grid) = self.elements.as_ref().map(|it| it.grid) {
            self.set_table(grid, Span::constant(grid.origin, grid.origin), &[], facts);
            (self.elements, self.life.may_be_changed) = (None, true);
        }
    }

    /// The same object with this table and these windows, in this order, if it can be put so.
    pub fn rearranged(&self, grid: Grid, span: &Span, bases: &[Form], facts: &mut Facts) -> Option<Self> {
        let mut object = self.clone();
        if object.elements.as_ref().is_some_and(|own| own.grid != grid) {
            object.flatten(facts);
        }
        let lies_on_grid = |bound: &Form| {
            let own =
                object.elements.iter().flat_map(|it| it.windows.iter().map(|it| &it.base).chain(it.span.bounds()));
            let mut distances = own.filter_map(|own| facts.range(&own.minus(bound)).as_constant());
            grid.has(bound)
                || facts.range(bound).as_constant().is_some_and(|at| grid.has(&at.into()))
                || distances.any(|distance| distance % i128::from(grid.stride) == 0)
        };
        if self.is_many || bases.len() > Elements::MOST_WINDOWS || !span.bounds().into_iter().all(lies_on_grid) {
            return None;
        }
        if object.elements.is_none() {
            object.set_table(grid, Span::constant(grid.origin, grid.origin), &[], facts);
        }
        let kept = Vec::from_iter(bases.iter().filter_map(|base| object.elements().window_at(base, facts)));
        if kept.len() < bases.len() {
            object.set_table(grid, object.elements().span.clone(), &kept, facts);
            for base in bases {
                if object.elements().window_at(base, facts).is_none() {
                    object.focus(&grid.element(base), facts);
                }
            }
        }
        let kept = bases.iter().map(|base| object.elements().window_at(base, facts)).collect::<Option<Vec<_>>>()?;
        if kept.len() == 2 && kept[0] == kept[1] {
            return None;
        }
        object.set_table(grid, span.clone(), &kept, facts);
        object.blank(grid, span, facts);
        Some(object)
    }

    /// Gives the table this span, and closes all windows but those with these indices.
    pub fn set_table(&mut self, grid: Grid, span: Span, kept: &[usize], facts: &Facts) {
        let empty =
            || Elements { grid, span: Span::constant(grid.origin, grid.origin), table: None, windows: Vec::new() };
        let old = self.elements.take().map_or_else(empty, |old| *old);
        self.digest.take();
        self.known.clear();
        let may_overlap = |other: &Span| !span.is_empty(facts) && !span.is_apart_from(other, facts);
        let mut members =
            Vec::from_iter(old.table.clone().filter(|_| may_overlap(&old.span) && !old.span.is_empty(facts)));
        for rest in old.rests(&span, &old.span, facts) {
            let Some(places) = grid.places(&rest, self.limit(facts), facts) else { continue };
            let spans = match places.count() <= MOST_SINGLE {
                true => places.iter().map(|at| Span::constant(at, at + grid.stride)).collect(),
                false => vec![rest],
            };
            members.extend(spans.iter().map(|span| Rc::new(self.in_runs(grid, span, facts))));
        }
        if let Some(table) = &old.table {
            old.rests(&old.span, &span, facts).iter().for_each(|rest| self.spill(grid, rest, table, facts));
        }
        for (_, Window { base, element }) in old.windows.iter().enumerate().filter(|it| !kept.contains(&it.0)) {
            let own = grid.element(base);
            members.extend(may_overlap(&own).then(|| element.clone()));
            if !span.contains(&own, facts) {
                self.spill(grid, &own, element, facts);
            }
        }
        if span != old.span {
            self.blank(grid, &span, facts);
        }
        let table = match &members[..] {
            [] => None,
            [only] if only.is_many => Some(only.clone()),
            _ => Some(Rc::new(Self::folded(&Vec::from_iter(members.iter().map(|it| &**it)), facts))),
        };
        let windows = kept.iter().map(|index| old.windows[*index].clone()).collect();
        self.elements = Some(Box::new(Elements { grid, span, table, windows }));
    }

    /// Lets the runs describe such an element too, anywhere in the span.
    fn spill(&mut self, grid: Grid, span: &Span, element: &Self, facts: &Facts) {
        if let Some(places) = grid.places(span, self.limit(facts), facts) {
            self.contents.add_elements(places, &Self::folded(&[element], facts).contents, facts);
        }
    }

    /// The runs need not describe the elements that are sure to be in the span.
    fn blank(&mut self, grid: Grid, span: &Span, facts: &Facts) {
        let (from, to) = (facts.range(&span.from).high, facts.range(&span.to).low.min(self.sizes(facts).low));
        let sure = Span { from: from.into(), to: to.into() };
        if let Some(Positions { first, last, .. }) = grid.places(&sure, self.contents.end(), facts) {
            let (end, nothing) = (last + grid.stride, Fill::of(1, Blur::none()));
            let described = self.contents.overlapping(first, end).filter(|run| run.fill != nothing);
            for (start, end) in Vec::from_iter(described.map(|run| (run.start.max(first), run.end.min(end)))) {
                self.contents.restate(start, end, nothing.clone(), facts);
            }
        }
    }
}
