//! The range of a form. Relations are used a few at a time, in place of linear programming, after Laviron and Logozzo,
//! "SubPolyhedra", VMCAI 2009.

use smallvec::SmallVec;

use super::{Definition, Facts, Form, Range, Strided, Symbol, gcd};

/// How many relations are combined freely, and how many ways to do so are followed.
const DEPTH: u32 = 2;
const BREADTH: usize = 4;
/// How many substitutions are tried.
const FUEL: u32 = 16;
/// How often the differences are gone through for a shortest path.
const PASSES: u32 = 5;
const NO_GOAL: Range = Range { low: i128::MAX, high: i128::MIN };

/// The search for an upper bound of one form.
struct Bound<'a> {
    facts: &'a Facts,
    goal: i128,
    best: i128,
    fuel: u32,
}

/// The wanted form times `scale` is at most some other form plus `taken`.
#[derive(Clone, Copy)]
struct Part {
    taken: i128,
    scale: i64,
}

impl Facts {
    /// From the ranges of its symbols alone.
    pub fn rough_range(&self, form: &Form) -> Range {
        let mut range = Range::only(form.constant);
        for &(symbol, coefficient) in form.terms() {
            range = range.plus(self.range_of(symbol).scaled(coefficient.into()));
        }
        range
    }

    pub fn range(&self, form: &Form) -> Range {
        self.range_for(form, NO_GOAL)
    }

    pub fn lies_in(&self, form: &Form, goal: Range) -> bool {
        goal.contains(self.range_for(form, goal))
    }

    pub fn is_at_most(&self, lesser: &Form, greater: &Form) -> bool {
        self.lies_in(&lesser.minus(greater), Range::at_most(0))
    }

    pub fn is_nonzero(&self, form: &Form) -> bool {
        self.is_known_nonzero(form) || !self.range(form).has(0)
    }

    pub(super) fn is_known_nonzero(&self, form: &Form) -> bool {
        let stride = i128::from(form.stride());
        stride > 1 && form.constant % stride != 0
            || !self.nonzero.is_empty() && self.nonzero.contains(&Self::simplest_with_same_root(form))
    }

    pub(super) fn simplest_with_same_root(form: &Form) -> Form {
        form.divided(form.primitive().1).unwrap_or_else(|| form.clone())
    }

    pub fn strided(&self, form: &Form) -> Strided {
        let range = self.range(form);
        Strided::within(range, form.constant, form.stride()).unwrap_or(Strided::all_of(range))
    }

    /// It stops improving an end once that lies in the goal.
    pub fn range_for(&self, form: &Form, goal: Range) -> Range {
        let rough = self.rough_range(form);
        let is_single = form.terms().len() < 2;
        if goal.contains(rough)
            || form.is_lost()
            || rough.low == rough.high
            || is_single && (self.relations.is_empty() || rough.high.abs_diff(rough.low) < 2)
        {
            return rough;
        }
        // Without the common factor, a bound is rounded to a value that the form can take.
        if !is_single && form.stride() > 1 {
            let (primitive, factor) = form.primitive();
            let goal = Some(goal)
                .filter(|it| it.low <= it.high)
                .and_then(|it| it.moved(-form.constant).unscaled(factor.into()));
            return self.range_for(&primitive, goal.unwrap_or(NO_GOAL)).scaled(factor.into()).moved(form.constant);
        }
        let end = |sign: i128, rough: i128, goal: i128| {
            if rough <= goal {
                return rough;
            }
            let (form, mut bound) = (form.times(sign), Bound { facts: self, goal, best: rough, fuel: FUEL });
            bound.combine(&form, Part::WHOLE, if is_single { 1 } else { DEPTH });
            if !is_single {
                bound.follow_differences(&form);
                bound.substitute(form, Part::WHOLE);
            }
            bound.best
        };
        let (negated, wanted) = (rough.scaled(-1), goal.scaled(-1));
        let low = Range::at_most(end(-1, negated.high, wanted.high)).scaled(-1).low;
        Some(Range::new(low, end(1, rough.high, goal.high))).filter(|it| it.low <= it.high).unwrap_or(rough)
    }
}

impl Part {
    const WHOLE: Self = Self { taken: 0, scale: 1 };
}

impl Bound<'_> {
    /// Returns whether that is good enough.
    fn try_with(&mut self, rest: &Form, part: Part) -> bool {
        let high = self.facts.rough_range(rest).high;
        if let Some(sum) = high.checked_add(part.taken).filter(|_| high < i128::MAX) {
            self.best = self.best.min(if part.scale == 1 { sum } else { sum.div_euclid(part.scale.into()) });
        }
        self.best <= self.goal
    }

    /// Takes out any relation that does not make the form longer, a few times over.
    fn combine(&mut self, rest: &Form, part: Part, depth: u32) {
        let mask = |form: &Form| form.symbols().fold(0_u64, |mask, symbol| mask | 1 << (symbol % 64));
        let (own, mut further) = (mask(rest), SmallVec::<[_; 4]>::new());
        for (relation, range) in self.facts.relations.iter().rev().filter(|it| mask(&it.0) & own != 0) {
            let mut shared = relation.terms().iter().map(|it| (rest.coefficient(it.0), it.1)).filter(|it| it.0 != 0);
            let Some(pivot) = shared.next_back() else { continue };
            let cancels =
                |it: &(i64, i64)| i128::from(it.0) * i128::from(pivot.1) == i128::from(it.1) * i128::from(pivot.0);
            let (count, gone) = shared.fold((1, 1), |(count, gone), it| (count + 1, gone + usize::from(cancels(&it))));
            let is_short = relation.terms().len() <= count + gone + 1;
            let Some((left, part)) = is_short.then(|| without(rest, part, (relation, *range), pivot)).flatten() else {
                continue;
            };
            if self.try_with(&left, part) {
                return;
            }
            if depth > 1 && (2..=rest.terms().len()).contains(&left.terms().len()) {
                further.push((left, part));
            }
        }
        further.sort_by_key(|it| it.0.terms().len());
        for (left, part) in further.iter().take(BREADTH) {
            if self.best > self.goal {
                self.combine(left, *part, depth - 1);
            }
        }
    }

    /// For the difference of two symbols: the shortest path through the relations that are such differences too.
    fn follow_differences(&mut self, form: &Form) {
        let (&[(goal, 1), (start, -1)] | &[(start, -1), (goal, 1)]) = form.terms() else { return };
        let mut reached = SmallVec::<[(Symbol, i128); 16]>::from_slice(&[(start, form.constant)]);
        for _ in (0..PASSES).filter(|_| self.best > self.goal && self.facts.relations.len() > DEPTH as usize) {
            let mut has_improved = false;
            for (relation, range) in self.facts.relations.iter() {
                let &[(older, -1), (newer, 1)] = relation.terms() else { continue };
                for (from, to, most) in [(older, newer, range.high), (newer, older, range.scaled(-1).high)] {
                    let before = reached.iter().find(|it| it.0 == from && most < i128::MAX);
                    let Some(length) = before.and_then(|it| it.1.checked_add(most)) else { continue };
                    match reached.iter_mut().find(|it| it.0 == to) {
                        Some(known) if known.1 <= length => continue,
                        Some(known) => known.1 = length,
                        None => reached.push((to, length)),
                    }
                    has_improved = true;
                }
            }
            if !has_improved {
                break;
            }
        }
        self.best = reached.iter().filter(|it| it.0 == goal).fold(self.best, |best, it| best.min(it.1));
    }

    /// Replaces the newest symbol by what bounds it in older ones, again and again.
    fn substitute(&mut self, mut rest: Form, mut part: Part) {
        let facts = self.facts;
        while let [_, .., (newest, own)] = *rest.terms() {
            let quotient = match facts.definition(newest).map(|it| &**it) {
                Some(Definition::Quotient(form, by)) => {
                    Some((form.plus_times(&Form::of(newest), (-by).into()), Range::new(0, (by - 1).into())))
                }
                _ => None,
            };
            for (relation, range) in
                quotient.iter().chain(facts.relations.iter().rev().filter(|it| it.0.newest() == Some(newest)))
            {
                let Some((left, part)) = without(&rest, part, (relation, *range), (own, relation.coefficient(newest)))
                else {
                    continue;
                };
                if self.fuel == 0 || self.try_with(&left, part) {
                    return;
                }
                self.fuel -= 1;
                self.substitute(left, part);
            }
            let high = facts.range_of(newest).scaled(own.into()).high;
            let Some(taken) = part.taken.checked_add(high).filter(|_| high < i128::MAX && self.best > self.goal) else {
                return;
            };
            (rest, part.taken) = (rest.keeping(|symbol, _| symbol != newest), taken);
        }
    }
}

/// Takes a multiple of the relation out of the form, so that a symbol goes which has these two coefficients.
fn without(
    rest: &Form,
    part: Part,
    (relation, range): (&Form, Range),
    (own, other): (i64, i64),
) -> Option<(Form, Part)> {
    let common =
        if other.abs() == 1 { other } else { gcd(own.unsigned_abs(), other.unsigned_abs()) as i64 * other.signum() };
    let (factor, multiple) = (other / common, own / common);
    let high = Some(range.scaled(multiple.into()).high).filter(|high| *high < i128::MAX)?;
    let part = Part {
        taken: part.taken.checked_mul(factor.into())?.checked_add(high)?,
        scale: part.scale.checked_mul(factor)?,
    };
    let scaled = (factor != 1).then(|| rest.times(factor.into()));
    Some((scaled.as_ref().unwrap_or(rest).plus_times(relation, (-multiple).into()), part)).filter(|it| !it.0.is_lost())
}
