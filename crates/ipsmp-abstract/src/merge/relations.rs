//! The facts of a merged state. Each is a candidate form, with what both sides show of it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::contents::widened;
use super::{Merge, Plan, Purpose, Role};
use crate::memory::State;
use crate::numbers::{Entry, Facts, Form, Range, Symbol};

const MOST_RELATIONS: usize = 40;
const MOST_CONSEQUENCES: usize = 40;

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
        self.guess(state, &mut gathered);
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

    pub(super) fn ranges(&self, form: &Form) -> [Range; 2] {
        [0, 1].map(|side| self.facts[side].range(&self.basis.image(side, form)))
    }

    fn hull(&self, form: &Form) -> Range {
        let [first, second] = self.ranges(form);
        first.hull(second)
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
}

pub(super) struct Gathered {
    facts: Facts,
    tried: FxHashSet<Form>,
}

impl Gathered {
    pub(super) fn is_new(&mut self, form: &Form) -> bool {
        form.as_constant().is_none()
            && !form.is_lost()
            && self.facts.relations.len() < MOST_RELATIONS
            && self.tried.insert(form.clone())
    }

    /// It draws no consequences, since each would have to be shown again.
    pub(super) fn add(&mut self, form: &Form, range: Range) {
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
pub(super) fn tight(range: Range) -> Range {
    let keep = |end: i128, none| if (-1..=1).contains(&end) { end } else { none };
    Range::new(keep(range.low, i128::MIN), keep(range.high, i128::MAX))
}

/// Each end moves out to -1, 0 or 1, or is given up.
pub(super) fn around_zero(range: Range) -> Range {
    let low = if range.low >= -1 { range.low.min(1) } else { i128::MIN };
    Range::new(low, if range.high <= 1 { range.high.max(-1) } else { i128::MAX })
}
