//! Whether one state stands for all that another does. A proof trusts this, and not the joins and guesses that it checks.
//!
//! The wide state's own symbols and objects are matched with those of the narrow one. Any matching that passes is right.

mod objects;

use std::cell::Cell;
use std::panic::Location;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::memory::{ObjectId, Pointer, State, Value};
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
    /// Equations with more than one unknown.
    postponed: Vec<(Form, Form, Option<u32>)>,
}

/// With the narrow state's facts, which have grown by the symbols that the matching uses.
pub(crate) fn matching(question: Question, wide: &State, narrow: &State, hint: &Matching) -> Option<(Matching, Facts)> {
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
        postponed: Vec::new(),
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
            self.value(wide, narrow, *width, false)?;
        }
        let mut done = 0;
        while let Some(&(narrow, wide)) = self.pending.get(done) {
            self.object(narrow, wide)?;
            done += 1;
        }
        self.retry_postponed()?;
        for (narrow, wide) in std::mem::take(&mut self.pending) {
            self.spans(narrow, wide)?;
        }
        self.retry_postponed()?;
        for (wide, narrow, width) in std::mem::take(&mut self.postponed) {
            let wide = self.image(&wide)?;
            self.equal(&wide, &narrow, width)?;
        }
        let is_kept =
            |id: &ObjectId| self.found.objects.get(id).is_some_and(|own| wide.anchors.binary_search(own).is_ok());
        require(!is_call || narrow.anchors.iter().all(is_kept))?;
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

    /// With `keeps_names`, each object that it points to must have its own name in the wide state.
    fn value(&mut self, wide: &Value, narrow: &Value, width: u32, keeps_names: bool) -> Option<()> {
        match (wide, narrow.clone().settled(&mut self.facts)) {
            (Value::Number(wide), Value::Number(narrow)) => self.number(wide, narrow, width),
            (Value::Number(_), Value::Pointer(_)) => require(false),
            (Value::Pointer(wide), Value::Number(number)) => {
                require(
                    wide.numbers.is_full(width) || self.facts.range(&number).shift_into(wide.numbers, width).is_some(),
                )?;
                self.solve(&wide.is_number, 1.into(), None)
            }
            (Value::Pointer(wide), Value::Pointer(narrow)) => {
                let Pointer { objects, offset, is_number, numbers } = &*narrow;
                require(wide.numbers.contains(*numbers) || !narrow.may_be_number(&self.facts))?;
                self.solve(&wide.is_number, is_number.clone(), None)?;
                self.number(&wide.offset, offset.clone(), width)?;
                self.targets(&wide.objects, objects, keeps_names)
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
        if wide.is_same(narrow) {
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
