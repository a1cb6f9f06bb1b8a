//! The facts of a merged state. Each is a candidate form, with what both sides show of it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::contents::widened;
use super::{Merge, Place, Plan, Purpose, Role};
use crate::memory::{Fill, Object, State, Value};
use crate::numbers::{Entry, Facts, Form, Range, Symbol};

const MOST_RELATIONS: usize = 40;
const MOST_CASES: usize = 1;
const MOST_CONSEQUENCES: usize = 40;
/// So many places are compared with one another, and with so many older forms.
const MOST_PAIRED: usize = 8;

impl Merge<'_> {
    pub(super) fn facts_for(&self, state: &State) -> Facts {
        let mut facts = self.shared_facts();
        for (symbol, new) in self.basis.iter() {
            let [old, range] = [0, 1].map(|side| self.facts[side].range(&new.images[side]));
            let hull = old.hull(range);
            // The places that hold it will set its limits.
            let far = Range::of_type(118, true).hull(hull);
            let keeps = |is_stable: bool, own, far| if is_stable || !self.is_widened(symbol) { own } else { far };
            facts.set_range(
                symbol,
                Range::new(
                    keeps(hull.low == old.low, hull.low, far.low),
                    keeps(hull.high == old.high, hull.high, far.high),
                ),
            );
        }
        let mut gathered = Gathered { facts, tried: FxHashSet::default() };
        for place in &self.places {
            if place.form.terms().len() > 1 || self.plan.widens() {
                let [old, new] = self.ranges(&place.form);
                let hull = old.hull(new);
                let is_wide = place.role != Role::Flag && place.form.symbols().any(|symbol| self.is_widened(symbol));
                gathered.add(&place.form, if is_wide { widened(old, hull, place.width) } else { hull });
            }
        }
        if self.plan.round < Plan::LAST_GUESS {
            self.keep_predicates(&mut gathered);
        }
        if self.plan.round < Plan::ONLY_RANGES || self.plan.purpose == Purpose::Loop {
            self.keep_relations(&mut gathered);
        }
        // A size may stay the same for some rounds before it first grows.
        let has_new_bound = || {
            let mut bounds = self.places.iter().filter(|place| place.role == Role::Bound);
            bounds.any(|place| self.basis.image(0, &place.form).as_constant().is_some())
        };
        let guesses = self.plan.round < 2
            || self.plan.round < Plan::LAST_GUESS && (self.plan.purpose == Purpose::Entry || has_new_bound());
        if guesses && !self.places.is_empty() {
            self.keep_distances(&mut gathered);
            let rooms = self.bounds_of_buffers(state).into_iter().map(|guess| (guess, true));
            for (guess, is_room) in rooms.chain(self.pairs().into_iter().map(|guess| (guess, false))) {
                if gathered.is_new(&guess) {
                    let range = self.steady(&guess);
                    let range = match (is_room, self.plan.widens() || self.plan.purpose == Purpose::Loop) {
                        (true, false) if range.low >= 0 => Range::at_least(range.low),
                        (true, _) => Range::at_least(around_zero(range).low),
                        (false, _) => tight(range),
                    };
                    gathered.add(&guess, range);
                }
            }
        }
        if matches!(self.plan.purpose, Purpose::Join) {
            self.keep_cases(&mut gathered);
        }
        let mut facts = gathered.facts;
        if matches!(self.plan.purpose, Purpose::Entry | Purpose::Exit) {
            drop_implied(&mut facts);
        }
        if self.plan.purpose == Purpose::Entry {
            facts.initial = std::mem::take(&mut facts.entries).iter().map(|it| (it.symbol, it.range)).collect();
        }
        facts.live_entries =
            if self.plan.purpose == Purpose::Join { self.facts[0].live_entries } else { facts.entries.len() };
        facts
    }

    /// What changes for the first time is not.
    fn is_widened(&self, symbol: Symbol) -> bool {
        let has_varied = |it: &super::basis::NewSymbol| {
            !it.is_news && (it.images[0].as_constant().is_none() || self.plan.round >= Plan::HASTE)
        };
        self.plan.widens() && self.basis.get(symbol).is_some_and(has_varied)
    }

    fn ranges(&self, form: &Form) -> [Range; 2] {
        [0, 1].map(|side| self.facts[side].range(&self.basis.image(side, form)))
    }

    fn hull(&self, form: &Form) -> Range {
        let [first, second] = self.ranges(form);
        first.hull(second)
    }

    /// In a loop, an end that has moved is given up.
    fn steady(&self, form: &Form) -> Range {
        let [old, new] = self.ranges(form);
        let (hull, is_loop) = (old.hull(new), self.plan.purpose == Purpose::Loop);
        let low = if is_loop && hull.low < old.low { i128::MIN } else { hull.low };
        Range::new(low, if is_loop && hull.high > old.high { i128::MAX } else { hull.high })
    }

    /// Of the symbols that stay.
    fn shared_facts(&self) -> Facts {
        let ([first, second], rigid) = (&self.facts, self.plan.question.rigid);
        let mut facts = Facts { next: self.basis.next(), ..Facts::default() };
        if self.plan.purpose == Purpose::Entry {
            return facts;
        }
        let shared = first.entries.iter().take_while(|entry| entry.symbol < rigid).filter_map(|entry| {
            let other = second.entry(entry.symbol)?;
            let definition = entry.definition.clone().filter(|_| entry.definition == other.definition);
            Some(Entry { symbol: entry.symbol, range: entry.range.hull(other.range), definition })
        });
        (facts.initial, facts.entries) = (first.initial.clone(), Rc::new(shared.collect()));
        facts
    }

    /// A comparison in the code suggests a bound that the next rounds will keep.
    fn keep_predicates(&self, gathered: &mut Gathered) {
        let mut farthest = Vec::<(Symbol, Range)>::new();
        for form in self.plan.predicates.iter().filter_map(|it| self.basis.translated(0, &it.0, &self.facts[1])) {
            if form.is_older_than(self.plan.question.rigid) {
                continue;
            }
            let near = around_zero(self.hull(&form));
            let range = Range::new(near.low.min(0), near.high.max(0));
            match *form.terms() {
                [(symbol, factor)] if self.plan.round >= Plan::HASTE => {
                    farthest.extend(range.moved(-form.constant).unscaled(factor.into()).map(|range| (symbol, range)));
                }
                _ => gathered.add(&form, range),
            }
        }
        for (symbol, _) in &farthest {
            let ranges = || farthest.iter().filter(|it| it.0 == *symbol).map(|it| it.1);
            let low = ranges().map(|it| it.low).filter(|low| *low > i128::MIN).min().unwrap_or(i128::MIN);
            let high = ranges().map(|it| it.high).filter(|high| *high < i128::MAX).max().unwrap_or(i128::MAX);
            gathered.add(&Form::of(*symbol), Range::new(low, high));
        }
    }

    fn keep_relations(&self, gathered: &mut Gathered) {
        let rigid = self.plan.question.rigid;
        let sides = if self.plan.round < 2 && !std::ptr::eq(self.states[0], self.states[1]) { 0..2 } else { 0..1 };
        let mut broken = Vec::new();
        for side in sides {
            let (own, other) = (&self.facts[side], &self.facts[1 - side]);
            for (relation, range) in own.relations.iter().rev() {
                let is_known = relation.symbols().all(|it| it < rigid && other.range_of(it) != Range::ALL);
                match other.relations.iter().find(|it| it.0 == *relation).filter(|_| is_known) {
                    Some((_, other)) if !self.plan.widens() || range.contains(*other) => {
                        gathered.push(relation.clone(), range.hull(*other))
                    }
                    _ if is_known => self.keep_ends(gathered, relation, *range, true),
                    _ => {}
                }
                match self.basis.translated_in_part(side, relation, other) {
                    _ if self.plan.round >= Plan::ONLY_RANGES => {}
                    (form, None) if form.terms() == relation.terms() && is_known => {}
                    (form, None) => self.keep_ends(gathered, &form, *range, true),
                    (_, Some(_)) => broken.push((side, relation.clone(), *range, 0)),
                }
            }
            let holds =
                |form: &Form| [0, 1].iter().all(|side| self.facts[*side].is_nonzero(&self.basis.image(*side, form)));
            let nonzero = own.nonzero.iter().filter_map(|form| self.basis.translated(side, form, other)).filter(holds);
            for form in Vec::from_iter(nonzero) {
                gathered.facts.note_nonzero(&form);
            }
        }
        // Their bounds could creep from round to round.
        if self.plan.round < 2 {
            self.keep_consequences(gathered, broken);
        }
    }

    /// A symbol that cannot be kept is taken out of a relation by way of another, as Fourier and Motzkin would.
    fn keep_consequences(&self, gathered: &mut Gathered, mut broken: Vec<(usize, Form, Range, u32)>) {
        let mut done = 0;
        while let Some((side, relation, range, depth)) = broken.get(done).cloned().filter(|_| done < MOST_CONSEQUENCES)
        {
            done += 1;
            let (form, lacking) = self.basis.translated_in_part(side, &relation, &self.facts[1 - side]);
            self.keep_ends(gathered, &form, range, lacking.is_none());
            let Some((symbol, factor)) = lacking.filter(|_| depth < 2 && form.as_constant().is_none()) else {
                continue;
            };
            for (other, own) in
                self.facts[side].relations.iter().filter(|it| it.0.coefficient(symbol).abs() == 1 && it.0 != relation)
            {
                let times = i128::from(-factor * other.coefficient(symbol));
                let (sum, range) = (relation.plus_times(other, times), range.plus(own.scaled(times)));
                if range != Range::ALL && sum.terms().len() > 1 {
                    broken.push((side, sum, range, depth + 1));
                }
            }
        }
    }

    /// Only the ends that the relation had are of interest. A part of one is kept only where it is tight.
    fn keep_ends(&self, gathered: &mut Gathered, form: &Form, had: Range, is_whole: bool) {
        if form.terms().len() < 2 || !gathered.is_new(form) {
            return;
        }
        let [old, new] = self.ranges(form);
        let hull = old.hull(new);
        let is_strict = self.plan.widens() || self.plan.purpose == Purpose::Loop && !is_whole;
        let may_give_way = self.plan.purpose == Purpose::Entry || is_whole && self.plan.round < Plan::LAST_GUESS;
        let moved = if may_give_way { around_zero(hull) } else { Range::ALL };
        let low = if is_strict && hull.low < old.low { moved.low } else { hull.low };
        let high = if is_strict && hull.high > old.high { moved.high } else { hull.high };
        let range = Range::new(
            if had.low > i128::MIN { low } else { had.low },
            if had.high < i128::MAX { high } else { had.high },
        );
        gathered.add(form, if is_whole { range } else { tight(range) });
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

struct Gathered {
    facts: Facts,
    tried: FxHashSet<Form>,
}

impl Gathered {
    fn is_new(&mut self, form: &Form) -> bool {
        form.as_constant().is_none()
            && !form.is_lost()
            && self.facts.relations.len() < MOST_RELATIONS
            && self.tried.insert(form.clone())
    }

    /// It draws no consequences, since each would have to be shown again.
    fn add(&mut self, form: &Form, range: Range) {
        let (primitive, factor) = form.primitive();
        let Some(range) = range.moved(-form.constant).unscaled(factor.into()).filter(|it| *it != Range::ALL) else {
            return;
        };
        let known = self.facts.range_for(&primitive, range);
        match *primitive.terms() {
            _ if range.contains(known) || form.is_lost() => {}
            [] => {}
            [(symbol, _)] => self.facts.set_range(symbol, known.meet(range).unwrap_or(known)),
            _ => {
                let low = if range.low > known.low { range.low } else { i128::MIN };
                self.push(primitive, Range::new(low, if range.high < known.high { range.high } else { i128::MAX }));
            }
        }
    }

    fn push(&mut self, primitive: Form, range: Range) {
        let relations = Rc::make_mut(&mut self.facts.relations);
        match relations.iter_mut().find(|it| it.0 == primitive) {
            Some((_, known)) => *known = known.meet(range).unwrap_or(*known),
            // The first are the most important, and the oldest are dropped first.
            None if range != Range::ALL => relations.insert(0, (primitive, range)),
            None => {}
        }
    }
}

/// The relations that others imply would only mislead the search for bounds.
fn drop_implied(facts: &mut Facts) {
    let mut index = 0;
    while index < facts.relations.len() {
        let (form, range) = Rc::make_mut(&mut facts.relations).remove(index);
        if !facts.lies_in(&form, range) {
            Rc::make_mut(&mut facts.relations).insert(index, (form, range));
            index += 1;
        }
    }
}

/// Only an end near zero is likely to be more than chance.
fn tight(range: Range) -> Range {
    let keep = |end: i128, none| if (-1..=1).contains(&end) { end } else { none };
    Range::new(keep(range.low, i128::MIN), keep(range.high, i128::MAX))
}

/// Each end moves out to -1, 0 or 1, or is given up.
fn around_zero(range: Range) -> Range {
    let low = if range.low >= -1 { range.low.min(1) } else { i128::MIN };
    Range::new(low, if range.high <= 1 { range.high.max(-1) } else { i128::MAX })
}
