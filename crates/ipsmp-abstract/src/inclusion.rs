//! Whether one state stands for all that another does. A proof trusts this, and not the joins and guesses that it checks.
//!
//! The wide state's own symbols and objects are matched with those of the narrow one. Any matching that passes is right.

mod contents;
mod objects;
mod values;

use std::cell::Cell;
use std::panic::Location;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::memory::{Object, ObjectId, Quality, State};
use crate::numbers::{Facts, Form, Range, Symbol};
use crate::world::World;

#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub world: &'a World<'a>,
    /// Of the registers.
    pub widths: &'a [u32],
    /// Symbols and objects below it mean the same in both states.
    pub rigid: u32,
    /// The wide state is a function's entry, and the narrow one is what a caller gives it.
    pub is_call: bool,
}

/// How the two correspond, or a suggestion of that.
#[derive(Clone, Default)]
pub(crate) struct Matching {
    /// For the wide state's symbols from `rigid` on.
    pub symbols: Vec<Option<Form>>,
    pub objects: Names,
}

/// From the narrow state's objects to the wide one's.
pub(crate) type Names = FxHashMap<ObjectId, ObjectId>;

impl From<Names> for Matching {
    fn from(objects: Names) -> Self {
        Self { symbols: Vec::new(), objects }
    }
}

struct Matcher<'a> {
    question: Question<'a>,
    wide: &'a State,
    narrow: &'a State,
    hint: &'a Matching,
    /// The narrow state's, with the symbols that reading its memory has made.
    facts: Facts,
    found: Matching,
    /// The wide objects that have a narrow one.
    taken: FxHashSet<ObjectId>,
    /// Pairs of a narrow and a wide object, to be compared.
    pending: Vec<(ObjectId, ObjectId)>,
    /// Those of them whose elements are still to be compared.
    tabled: Vec<(ObjectId, ObjectId)>,
    /// The same for the spans of objects and of their parts.
    spanned: Vec<(Rc<Object>, &'a Object)>,
    /// Equations with more than one unknown.
    postponed: Vec<(Form, Form, Option<u32>)>,
    /// A wide and a narrow form, whose difference need only lie in the range.
    loose: Vec<(&'a Form, Form, Range)>,
}

/// With the narrow state's facts, which have grown by the symbols that the matching uses.
pub(crate) fn matching(question: Question, wide: &State, narrow: &State, hint: &Matching) -> Option<(Matching, Facts)> {
    require(wide.losses.or(narrow.losses) == wide.losses)?;
    let symbols = vec![None; wide.facts.next.saturating_sub(question.rigid) as usize];
    let mut matcher = Matcher {
        question,
        wide,
        narrow,
        hint,
        facts: Facts { next: narrow.facts.next.max(question.rigid), ..narrow.facts.clone() },
        found: Matching { symbols, objects: FxHashMap::default() },
        taken: FxHashSet::default(),
        pending: Vec::new(),
        tabled: Vec::new(),
        spanned: Vec::new(),
        postponed: Vec::new(),
        loose: Vec::new(),
    };
    matcher.run().map(|()| (matcher.found, matcher.facts))
}

/// The first of the wide states that stands for the narrow one.
pub(crate) fn cover(question: Question, wide: &[State], narrow: &State) -> Option<Matching> {
    wide.iter().find_map(|wide| Some(matching(question, wide, narrow, &Matching::default())?.0))
}

thread_local! {
    /// The rule that a matching broke last, for the log.
    pub static BROKEN_RULE: Cell<Option<&'static Location<'static>>> = const { Cell::new(None) };
}

#[track_caller]
fn require(condition: bool) -> Option<()> {
    if !condition {
        BROKEN_RULE.set(Some(Location::caller()));
    }
    condition.then_some(())
}

impl Matcher<'_> {
    fn run(&mut self) -> Option<()> {
        let (Question { world, widths, is_call, .. }, wide, narrow) = (self.question, self.wide, self.narrow);
        require(wide.registers.len() == narrow.registers.len() && (is_call || wide.anchors == narrow.anchors))?;
        // A callee names the globals that it finds among its anchors.
        for &id in
            narrow.anchors.iter().filter(|id| !is_call || **id < world.first_name && wide.heap.get(**id).is_some())
        {
            if narrow.heap.get(id).is_some() {
                self.pair(id, id)?;
            }
        }
        for ((wide, narrow), width) in wide.registers.iter().zip(&narrow.registers).zip(widths) {
            self.held(wide, narrow, *width, false)?;
        }
        self.all_objects()?;
        self.presences()?;
        for (wide, narrow, _) in self.loose.clone() {
            self.try_to_solve(wide, narrow);
        }
        self.retry_postponed()?;
        for (narrow, wide) in std::mem::take(&mut self.spanned) {
            // A span with a known start fixes its end best. A terminator alone could stand for any other.
            let own = |quality| wide.spans[quality].iter().enumerate().map(move |span| (quality, span));
            let mut spans = Vec::from_iter(Quality::ALL.into_iter().rev().flat_map(own));
            spans.sort_by_key(|(quality, (_, span))| (self.has_open(&span.from), *quality != Quality::Zero));
            spans.into_iter().try_for_each(|(quality, span)| self.span(quality, span, &narrow))?;
        }
        self.retry_postponed()?;
        for (wide, narrow, range) in std::mem::take(&mut self.loose) {
            let wide = self.image(wide)?;
            require(self.facts.lies_in(&wide.minus(&narrow), range))?;
        }
        for (wide, narrow, width) in std::mem::take(&mut self.postponed) {
            let wide = self.image(&wide)?;
            self.equal(&wide, &narrow, width)?;
        }
        if is_call {
            self.anchors()?;
        }
        self.facts_hold()
    }

    fn retry_postponed(&mut self) -> Option<()> {
        loop {
            let count = self.postponed.len();
            for (wide, narrow, width) in std::mem::take(&mut self.postponed) {
                self.solve(&wide, narrow, width)?;
            }
            if self.postponed.len() == count {
                return Some(());
            }
        }
    }

    fn number(&mut self, wide: &Form, narrow: Form, width: u32) -> Option<()> {
        if wide.is_older_than(self.question.rigid) {
            return self.equal(wide, &narrow, Some(width));
        }
        let goal = self.wide.facts.range(wide);
        let narrow = match self.facts.range_for(&narrow, goal).shift_into(goal, width) {
            Some(shift) => narrow.moved(shift),
            None => {
                let [first, second] = [goal.low < 0, goal.low >= 0].map(|it| self.facts.read_as(&narrow, width, it));
                if self.facts.lies_in(&second, goal) { second } else { first }
            }
        };
        self.solve(wide, narrow, Some(width))
    }

    /// Both are in the narrow state's terms. With a width they need only be congruent.
    fn equal(&self, wide: &Form, narrow: &Form, width: Option<u32>) -> Option<()> {
        if wide.is_same(narrow) || self.facts.lies_in(&wide.minus(narrow), Range::ZERO) {
            return Some(());
        }
        let difference = wide.minus(narrow);
        let distance = difference.as_constant().or_else(|| self.facts.range(&difference).as_constant());
        require(distance.is_some_and(|it| it == 0 || width.is_some_and(|width| it.trailing_zeros() >= width)))
    }

    fn bound(&self, symbol: Symbol) -> Option<&Option<Form>> {
        self.found.symbols.get(symbol.checked_sub(self.question.rigid)? as usize)
    }

    fn is_open(&self, symbol: Symbol) -> bool {
        self.bound(symbol).is_some_and(Option::is_none)
    }

    /// Makes the wide form stand for the narrow one.
    fn solve(&mut self, wide: &Form, narrow: Form, width: Option<u32>) -> Option<()> {
        let mut open = wide.terms().iter().filter(|term| self.is_open(term.0));
        let (symbol, coefficient) = match (open.next(), open.next()) {
            (None, _) => {
                let image = self.image(wide)?;
                return self.equal(&image, &narrow, width);
            }
            (Some(term), None) => *term,
            (Some(_), Some(_)) => {
                self.postponed.push((wide.clone(), narrow, width));
                return Some(());
            }
        };
        let rest = narrow.minus(&self.image(&wide.keeping(|other, _| other != symbol))?);
        let image = rest
            .divided(coefficient)
            .or_else(|| Form::from(self.facts.range(&rest).as_constant()?).divided(coefficient))?;
        self.bind(symbol, image)
    }

    /// Only if that fixes a symbol. Returns whether it did no harm.
    fn try_to_solve(&mut self, wide: &Form, narrow: Form) -> bool {
        let postponed = self.postponed.len();
        let is_solved = !self.has_open(wide) || self.solve(wide, narrow, None).is_some();
        self.postponed.truncate(postponed);
        is_solved
    }

    fn has_open(&self, wide: &Form) -> bool {
        wide.symbols().any(|symbol| self.is_open(symbol))
    }

    fn is_suggested(&self, wide: &Form) -> bool {
        let mut open = wide.symbols().filter(|symbol| self.is_open(*symbol));
        open.all(|symbol| self.hint.symbols.get((symbol - self.question.rigid) as usize).is_some())
    }

    fn bind(&mut self, symbol: Symbol, image: Form) -> Option<()> {
        require(!image.is_lost() && self.facts.lies_in(&image, self.wide.facts.range_of(symbol)))?;
        self.found.symbols[(symbol - self.question.rigid) as usize] = Some(image);
        Some(())
    }

    /// A symbol that nothing has fixed describes what the narrow state lacks, so any value may serve.
    fn image(&mut self, wide: &Form) -> Option<Form> {
        require(wide.is_older_than(self.wide.facts.next))?;
        for symbol in wide.symbols() {
            if self.is_open(symbol) {
                let suggested = self.hint.symbols.get((symbol - self.question.rigid) as usize).cloned().flatten();
                let range = self.wide.facts.range_of(symbol);
                let least = || Form::from(0.clamp(range.low, range.high));
                suggested.and_then(|image| self.bind(symbol, image)).or_else(|| self.bind(symbol, least()))?;
            }
        }
        Some(wide.substituted(|symbol| self.bound(symbol).cloned().flatten()))
    }

    fn facts_hold(&mut self) -> Option<()> {
        let (wide, narrow, rigid) = (&self.wide.facts, &self.narrow.facts, self.question.rigid);
        let initial = if Rc::ptr_eq(&wide.initial, &narrow.initial) { &[] } else { &wide.initial[..] };
        for (symbol, range) in initial.iter().copied().chain(wide.entries.iter().map(|it| (it.symbol, it.range))) {
            let image = self.image(&Form::of(symbol))?;
            require(symbol >= rigid || self.facts.lies_in(&image, range))?;
        }
        // The narrow state's entries only ever lie within the initial ranges.
        for entry in wide.entries.iter().filter(|entry| entry.definition.is_some()) {
            require(entry.symbol < rigid && narrow.definition(entry.symbol) == entry.definition.as_ref())?;
        }
        for (form, range) in wide.relations.iter() {
            let is_shared = form.is_older_than(rigid)
                && narrow.relations.iter().any(|it| it.0 == *form && Range::contains(*range, it.1));
            let image = self.image(form)?;
            require(is_shared || self.facts.lies_in(&image, *range))?;
        }
        for form in wide.nonzero.iter() {
            let image = self.image(form)?;
            require(self.facts.is_nonzero(&image))?;
        }
        Some(())
    }
}
