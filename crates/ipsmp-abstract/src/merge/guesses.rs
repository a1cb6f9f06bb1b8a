//! Relations that neither side of a merge states, but that both may satisfy.

use super::relations::{Gathered, around_zero, tight};
use super::{Merge, Place, Plan, Purpose, Role};
use crate::memory::{Fill, Object, State, Value};
use crate::numbers::{Entry, Form, Range, Symbol};

const MOST_CASES: usize = 1;
/// So many places are compared with one another, and with so many older forms.
const MOST_PAIRED: usize = 8;
/// Of a loop's sums, and of its counters.
const MOST_SUMS: usize = 3;
const MOST_COUNTERS: usize = 2;

impl Merge<'_> {
    pub(super) fn guess(&self, state: &State, gathered: &mut Gathered) {
        let Plan { purpose, round, .. } = self.plan;
        // A size may stay the same for some rounds before it first grows.
        let has_new_bound = || {
            let mut bounds = self.places.iter().filter(|place| place.role == Role::Bound);
            bounds.any(|place| self.basis.image(0, &place.form).as_constant().is_some())
        };
        let is_due = round < 2 || round < Plan::LAST_GUESS && (purpose == Purpose::Entry || has_new_bound());
        if is_due && !self.places.is_empty() {
            self.keep_distances(gathered);
            for room in self.bounds_of_buffers(state) {
                if gathered.is_new(&room) {
                    gathered.add(&room, self.least_room(&room));
                }
            }
            for pair in self.pairs() {
                if gathered.is_new(&pair) {
                    gathered.add(&pair, tight(self.steady(&pair)));
                }
            }
        }
        match purpose {
            Purpose::Join => self.keep_cases(gathered),
            Purpose::Loop if round < Plan::HASTE => self.keep_rates(gathered),
            _ => {}
        }
    }

    /// In a loop, an end that has moved is given up.
    fn steady(&self, form: &Form) -> Range {
        let [old, new] = self.ranges(form);
        let (hull, is_loop) = (old.hull(new), self.plan.purpose == Purpose::Loop);
        let low = if is_loop && hull.low < old.low { i128::MIN } else { hull.low };
        Range::new(low, if is_loop && hull.high > old.high { i128::MAX } else { hull.high })
    }

    /// A buffer that grows keeps some room to spare, which a later round must confirm.
    fn least_room(&self, room: &Form) -> Range {
        let [old, new] = self.ranges(room);
        let grows = || {
            let sizes = self.places.iter().filter(|it| it.role == Role::Bound).filter_map(|it| it.form.newest());
            room.terms().len() > 1 && { sizes }.any(|size| room.coefficient(size) > 0)
        };
        match (self.steady(room).low, self.plan.purpose == Purpose::Loop) {
            (low @ 0.., false) if !self.plan.widens() => Range::at_least(low),
            (_, true) if old.low.min(new.low) > 1 && grows() => Range::at_least(old.low.min(new.low)),
            (low, _) => Range::at_least(around_zero(Range::at_least(low)).low),
        }
    }

    /// A sum moves at most so far for each step of a counter.
    fn keep_rates(&self, gathered: &mut Gathered) {
        let step = |place: &Place| {
            let [before, after] = [0, 1].map(|side| self.basis.image(side, &place.form));
            let step = self.facts[1].range(&after.minus(&before));
            let is_small = Range::of_type(place.width.min(48).saturating_sub(1).max(1), true).contains(step);
            (is_small && step != Range::ZERO && place.role != Role::Flag)
                .then(|| (place.form.clone(), step, place.role))
        };
        let steps = Vec::from_iter(self.places.iter().take(2 * MOST_PAIRED).filter_map(step));
        let counters =
            steps.iter().filter(|it| it.2 != Role::Bound).filter_map(|it| Some((&it.0, it.1.as_constant()?)));
        let sums =
            steps.iter().filter(|it| it.1.as_constant().is_none() && matches!(it.2, Role::Register | Role::Cell));
        for (sum, rates, _) in sums.take(MOST_SUMS) {
            for (counter, pace) in counters.clone().take(MOST_COUNTERS) {
                let lead = |rate: i128| sum.times(pace.abs()).plus_times(counter, -rate * pace.signum());
                let (above, below) = (lead(rates.high), lead(rates.low));
                gathered.add(&above, Range::at_most(self.steady(&above).high));
                gathered.add(&below, Range::at_least(self.steady(&below).low));
            }
        }
    }

    /// The places that differ by constants tell which side it was, and so what the branch before had found.
    fn keep_cases(&self, gathered: &mut Gathered) {
        let Some(selector) = self.basis.find(&[0.into(), 1.into()]) else { return };
        let is_flag = |place: &Place| {
            place.form.terms().len() == 1 && place.form.newest() == selector.newest() && place.form.stride() == 1
        };
        if !self.places.iter().any(is_flag) {
            return;
        }
        let apart = |entry: &Entry| {
            let ranges = [self.facts[0].range_of(entry.symbol), entry.range];
            let is_telling =
                entry.symbol < self.plan.question.rigid && ranges[0].meet(ranges[1]).is_none() && ranges[0].is_finite();
            is_telling.then_some((entry.symbol, ranges))
        };
        for (symbol, [first, second]) in self.facts[1].entries.iter().filter_map(apart).take(MOST_CASES) {
            let line = |from: i128, to: i128| Form::of(symbol).plus_times(&selector, from.saturating_sub(to));
            gathered.add(&line(first.low, second.low), Range::at_least(first.low));
            gathered.add(&line(first.high, second.high), Range::at_most(first.high));
        }
    }

    /// How far a place has moved from an older value that both sides have built on.
    fn keep_distances(&self, gathered: &mut Gathered) {
        for place in self.places.iter().filter(|place| place.form.terms().len() == 1).take(2 * MOST_PAIRED) {
            let [first, second] = [0, 1].map(|side| self.basis.image(side, &place.form));
            let common = first
                .keeping(|symbol, factor| symbol < self.plan.question.rigid && second.coefficient(symbol) == factor);
            let distance = place.form.minus(&common);
            if common.as_constant().is_none() && gathered.is_new(&distance) {
                gathered.add(&distance, self.steady(&distance));
            }
        }
    }

    /// A pointer, alone or with a count, stays inside its object and before its terminator.
    fn bounds_of_buffers(&self, state: &State) -> Vec<Form> {
        let (world, rigid, mut guesses) = (self.plan.question.world, self.plan.question.rigid, Vec::new());
        let bounds = |object: &Object| {
            let spans = object.spans.all().chain(object.elements.iter().map(|it| &it.span));
            let mut bounds = Vec::<Form>::new();
            for bound in object.exact_size().into_iter().chain(spans.map(|span| &span.to)) {
                let is_new = bound.as_constant().is_some() || bounds.iter().all(|it| it.terms() != bound.terms());
                bounds.extend(is_new.then(|| bound.clone()));
            }
            bounds
        };
        let changed = state.heap.iter().filter(|it| !it.1.has_only_symbols_below(rigid));
        let cells = changed.flat_map(|it| &it.1.contents.runs).filter_map(|run| match &run.fill {
            Fill::One(held) if held.value.forms().next().is_some_and(|form| !form.is_older_than(rigid)) => Some(held),
            _ => None,
        });
        let mut rooms = Vec::new();
        for held in state.registers.iter().chain(cells.filter(|it| !it.objects().is_empty()).take(MOST_PAIRED)) {
            let Value::Pointer(pointer) = &held.value else { continue };
            let mut own =
                if let [id] = pointer.objects[..] { bounds(world.object(&state.heap, id)) } else { Vec::new() };
            own.extend(pointer.extent.iter().chain(pointer.limits.iter().map(|it| &it.to)).cloned());
            rooms.extend(own.iter().map(|bound| bound.minus(&pointer.offset)));
            guesses.extend(pointer.limits.iter().map(|it| pointer.offset.minus(&it.from)));
        }
        if self.plan.purpose != Purpose::Join {
            let others = state.heap.iter().flat_map(|it| bounds(it.1)).filter(|bound| !bound.is_older_than(rigid));
            rooms.extend(others.take(MOST_PAIRED));
        }
        let registers =
            state.registers.iter().filter_map(|it| if let Value::Number(form) = &it.value { Some(form) } else { None });
        let cells = self.places.iter().filter(|it| it.role == Role::Cell).map(|it| &it.form);
        let is_count = |form: &&Form| form.as_constant().is_none() && self.plan.purpose != Purpose::Join;
        let counts = Vec::from_iter(
            registers.filter(is_count).take(MOST_PAIRED).chain(cells.filter(is_count).take(MOST_PAIRED)),
        );
        for room in rooms {
            for count in counts.iter().filter(|count| !room.is_older_than(rigid) || !count.is_older_than(rigid)) {
                guesses.push(room.minus(count));
                guesses.extend((room.stride() > 1).then(|| room.plus_times(count, -i128::from(room.stride()))));
            }
            guesses.extend((!room.is_older_than(rigid)).then_some(room));
        }
        guesses
    }

    /// The differences of the places that have changed, among themselves and with what was tested on the way.
    fn pairs(&self) -> Vec<Form> {
        let ([first, second], rigid) = (&self.facts, self.plan.question.rigid);
        let mut places = Vec::from_iter(
            self.places.iter().filter(|it| it.role != Role::Flag && (it.role, it.width) != (Role::Cell, 8)),
        );
        places.sort_by_key(|it| it.role);
        let mut forms = Vec::<&Form>::new();
        for place in places {
            if forms.len() < MOST_PAIRED && !forms.iter().any(|it| it.terms() == place.form.terms()) {
                forms.push(&place.form);
            }
        }
        let is_shared = |form: &Form| {
            form.symbols().all(|it| it < rigid && self.facts.iter().all(|own| own.range_of(it) != Range::ALL))
        };
        let has_changed = |symbol: &Symbol| {
            first.range_of(*symbol) != second.range_of(*symbol)
                && first.range_of(*symbol).hull(second.range_of(*symbol)).high > 255
        };
        let changed = second
            .entries
            .iter()
            .rev()
            .chain(first.entries.iter().rev())
            .map(|it| it.symbol)
            .filter(has_changed)
            .map(Form::of);
        let mut tested = Vec::from_iter(changed.filter(is_shared).take(MOST_PAIRED / 2));
        // While a counter is a constant, its test shows only the limit.
        let limits = self
            .plan
            .predicates
            .iter()
            .filter(|it| is_shared(&it.0))
            .take(MOST_PAIRED / 2)
            .map(|it| it.0.primitive().0);
        tested.extend(
            limits.flat_map(|limit| if limit.terms().len() > 1 { vec![limit.times(-1), limit] } else { vec![limit] }),
        );
        let mut guesses = Vec::new();
        for (index, form) in forms.iter().enumerate() {
            let images = [0, 1].map(|side| self.basis.image(side, form));
            let own = images.iter().filter(|image| image.as_constant().is_none() && is_shared(image));
            guesses.extend(forms[..index].iter().copied().chain(&tested).chain(own).map(|other| form.minus(other)));
        }
        guesses
    }
}
