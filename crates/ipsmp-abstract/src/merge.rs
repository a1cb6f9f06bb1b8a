//! Guesses one state that stands for two. Nothing here is trusted, since each result is matched with both.
//!
//! Where the two differ, the result has a new symbol. Linear equations among those are kept as in Karr, "Affine
//! relationships among variables of a program", 1976.

mod basis;
mod contents;
mod elements;
mod guesses;
mod objects;
mod pairing;
mod relations;
mod spans;
mod values;

use std::collections::BTreeSet;
use std::rc::Rc;

use self::basis::Basis;
use self::pairing::Pairing;
use crate::inclusion::{Matching, Question};
use crate::memory::{Heap, MANY_HOLDERS, Object, ObjectId, Objects, State};
use crate::numbers::{Facts, Form, Range};

#[derive(Clone, Copy)]
pub(crate) struct Plan<'a> {
    pub question: Question<'a>,
    pub purpose: Purpose,
    /// How often the first state has been merged before. From 1 on, what still grows is widened.
    pub round: u32,
    /// Forms over the first state's symbols, whose signs are worth keeping.
    pub predicates: &'a [(Form, bool)],
    /// For an entry, the globals that keep their names.
    pub globals: &'a [ObjectId],
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Join,
    Loop,
    Entry,
    Exit,
}

impl<'a> Plan<'a> {
    /// From this round on, a number goes to the farthest of its thresholds, and not to the next.
    const HASTE: u32 = 3;
    /// From this one on, nothing new is guessed.
    const LAST_GUESS: u32 = 7;
    /// From this one on, only ranges are kept.
    pub const ONLY_RANGES: u32 = 12;
    /// From this one on, each site has one object, so that there is only one way to match a state.
    pub const BY_SITES: u32 = 20;

    pub fn new(question: Question<'a>, purpose: Purpose) -> Self {
        Self { question, purpose, round: 0, predicates: &[], globals: &[] }
    }

    fn widens(&self) -> bool {
        self.round > 0
    }
}

struct Merge<'a> {
    plan: Plan<'a>,
    states: [&'a State; 2],
    /// With the symbols that reading memory has made.
    facts: [Facts; 2],
    pairing: Pairing,
    basis: Basis,
    /// The new forms of the places that differ.
    places: Vec<Place>,
}

/// The objects of one group, by side.
type Members = [Vec<Rc<Object>>; 2];

struct Place {
    form: Form,
    width: u32,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    /// A size, or the end of a span.
    Bound,
    Register,
    Offset,
    Cell,
    Flag,
}

/// Both states are tidy. Also suggests how the result matches each.
pub(crate) fn merge(plan: Plan, states: [&State; 2]) -> (State, [Matching; 2]) {
    let (rigid, pairing) = (plan.question.rigid, Pairing::of(&plan, states));
    let facts = states.map(|state| Facts { next: state.facts.next.max(rigid), ..state.facts.clone() });
    let basis = Basis::new(rigid, pairing.next, plan.round, &facts);
    let mut merge = Merge { plan, states, facts, pairing, basis, places: Vec::new() };
    let registers = states[0].registers.iter().zip(&states[1].registers).zip(plan.question.widths);
    let registers = registers
        .map(|((first, second), width)| merge.held([first, second].map(|it| Some(it.into())), *width, Role::Register));
    let registers = registers.collect();
    let heap: Heap = merge.objects().into_iter().collect();
    let anchors = match plan.purpose {
        Purpose::Entry => merge.anchors(),
        _ => states[0].anchors.clone(),
    };
    let (losses, checks_leaks) = (states[0].losses.or(states[1].losses), states[0].checks_leaks);
    let mut state = State { registers, heap, anchors, facts: Facts::default(), checks_leaks, losses };
    let is_owned = |id: &ObjectId| state.heap.get(*id).is_some_and(|it| it.is_owned());
    for id in Vec::from_iter(state.pointees().chain(state.anchors.iter().copied()).filter(is_owned)) {
        state.heap.change(id).expect("it is there").holders = MANY_HOLDERS;
    }
    if plan.purpose == Purpose::Entry {
        state.anchors =
            Vec::from_iter(BTreeSet::from_iter(state.held_by_owned().chain(state.anchors.iter().copied()))).into();
        let is_assumed_held = |side: usize| {
            let mut loose = states[side].heap.iter().filter(|it| !states[side].anchors.contains(&it.0));
            loose.any(|(id, it)| {
                it.may_be_present(&states[side].facts) && state.anchors.contains(&merge.pairing.images(side, &[id])[0])
            })
        };
        state.losses.callers_may_have_lost |= (0..2).any(is_assumed_held);
    }
    state.facts = merge.facts_for(&state);
    let hints = [0, 1].map(|side| Matching { symbols: merge.basis.images(side), objects: merge.pairing.renamed(side) });
    (state, hints)
}

impl Merge<'_> {
    fn anchors(&self) -> Rc<[ObjectId]> {
        let mut anchors = Objects::new();
        for (side, state) in self.states.iter().enumerate() {
            anchors = crate::memory::union(&anchors, &self.pairing.images(side, &state.anchors));
        }
        anchors[..].into()
    }

    /// For forms that need only be congruent to their values.
    fn number(&mut self, mut forms: [Option<Form>; 2], width: u32, role: Role) -> Form {
        if matches!(&forms, [Some(first), Some(second)] if first.is_same(second) && first.is_older_than(self.plan.question.rigid))
        {
            return self.form(forms, width, role);
        }
        let ranges = [0, 1].map(|side| forms[side].as_ref().map(|form| self.facts[side].range(form)));
        let hull = ranges.into_iter().flatten().reduce(Range::hull).expect("one side has it");
        let fits = |is_signed| hull.is_finite() && Range::of_type(width, is_signed).contains(hull);
        if !fits(true) && !fits(false) || width == 1 && !fits(false) {
            let count = |is_signed| {
                ranges
                    .iter()
                    .flatten()
                    .filter(|it| it.shift_into(Range::of_type(width, is_signed), width).is_some())
                    .count()
            };
            let first = ranges.into_iter().flatten().next().expect("one side has it");
            let is_signed = width > 1 && (count(true), first.low < 0 || role == Role::Offset) > (count(false), false);
            forms =
                [0, 1].map(|side| forms[side].as_ref().map(|form| self.facts[side].read_as(form, width, is_signed)));
        }
        self.form(forms, width, role)
    }

    /// One that needs no further symbol. The facts of a side may show an equation that its forms do not.
    fn known_form(&self, forms: &[Form; 2]) -> Option<Form> {
        let by_facts = |side: usize| {
            let other = &self.facts[1 - side];
            let form = self.basis.translated(side, &forms[side], other).filter(|it| it.as_constant().is_none())?;
            other.lies_in(&self.basis.image(1 - side, &form).minus(&forms[1 - side]), Range::ZERO).then_some(form)
        };
        self.basis.find(forms).or_else(|| (0..2).filter(|_| self.plan.round < Plan::HASTE).find_map(by_facts))
    }

    fn form(&mut self, forms: [Option<Form>; 2], width: u32, role: Role) -> Form {
        let form = match forms {
            [Some(first), Some(second)] => {
                let forms = [first, second];
                self.known_form(&forms).unwrap_or_else(|| self.basis.of_both(forms))
            }
            [Some(only), None] => self.basis.of_one(0, &only, &self.facts),
            [None, Some(only)] => self.basis.of_one(1, &only, &self.facts),
            [None, None] => unreachable!("one side has it"),
        };
        if !form.is_older_than(self.plan.question.rigid) {
            self.places.push(Place { form: form.clone(), width, role });
        }
        form
    }
}
