//! One object, or several that are no longer told apart.

use std::cell::OnceCell;

use ipsmp_ir::Allocator;

use super::{Blur, Contents, Fill, ObjectId, Positions, Run, Span, Value};
use crate::numbers::{Definition, Facts, Form, Range, Symbol};

const MOST_KNOWN: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Object {
    pub kind: Kind,
    pub size: Size,
    pub life: Life,
    pub contents: Contents,
    /// All bytes in each are zero. They hold terminators, and the written parts of a twin.
    pub zeros: Vec<Span>,
    /// The latest scalars that were used at offsets that are not constant: where, how long, and what.
    pub known: Vec<(Form, u64, Value)>,
    pub digest: OnceCell<Digest>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Kind {
    pub natures: Natures,
    pub alignment: u64,
    /// Where it was made. That only guides the search and names the object.
    pub site: u32,
}

/// What it may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Natures(u16);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Size {
    Exact(Form),
    /// It stands for any number of objects, and so has no symbols, spans or known cells.
    EachWithin(Range),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Life {
    pub may_go_on: bool,
    pub may_be_over: bool,
    /// Since the function was entered.
    pub may_have_ended_here: bool,
    /// Since then, something other than zeros may have been written to it.
    pub may_be_soiled: bool,
}

/// What an object mentions, in order.
#[derive(Clone, Debug)]
pub(crate) struct Digest {
    pub pointees: Vec<ObjectId>,
    pub symbols: Vec<Symbol>,
    /// The function has written none of it.
    pub is_inherited: bool,
}

impl Natures {
    /// It ends when this function returns.
    pub const LOCAL: Self = Self(1);
    /// A global, or a caller's local.
    pub const FIXED: Self = Self(2);
    pub const CONSTANT: Self = Self(4);
    /// Beside one of those two: the program only declares it.
    pub const EXTERNAL: Self = Self(8);
    pub const ANY_BLOCK: Self = Self(0xff << 4);

    pub fn block(allocator: Option<Allocator>) -> Self {
        Self(16 << allocator.map_or(0, |allocator| allocator as u16 + 1))
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn may_be(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn is_within(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }

    pub fn seen_by_callee(self) -> Self {
        if self.may_be(Self::LOCAL) { self.without(Self::LOCAL).and(Self::FIXED) } else { self }
    }
}

impl Life {
    pub const GOES_ON: Self =
        Self { may_go_on: true, may_be_over: false, may_have_ended_here: false, may_be_soiled: false };

    pub fn seen_by_callee(self) -> Self {
        Self { may_have_ended_here: false, may_be_soiled: false, ..self }
    }

    pub fn or(self, other: Self) -> Self {
        Self {
            may_go_on: self.may_go_on || other.may_go_on,
            may_be_over: self.may_be_over || other.may_be_over,
            may_have_ended_here: self.may_have_ended_here || other.may_have_ended_here,
            may_be_soiled: self.may_be_soiled || other.may_be_soiled,
        }
    }
}

impl Object {
    pub fn new(kind: Kind, size: Size, contents: Contents) -> Self {
        Self {
            kind,
            size,
            life: Life::GOES_ON,
            contents,
            zeros: Vec::new(),
            known: Vec::new(),
            digest: OnceCell::new(),
        }
    }

    pub fn is_many(&self) -> bool {
        matches!(self.size, Size::EachWithin(_))
    }

    pub fn sizes(&self, facts: &Facts) -> Range {
        match &self.size {
            Size::Exact(form) => facts.range(form),
            Size::EachWithin(range) => *range,
        }
    }

    /// No byte lies here or beyond.
    pub fn limit(&self, facts: &Facts) -> u64 {
        self.sizes(facts).high.clamp(0, self.contents.end().into()) as u64
    }

    pub fn end_life(&mut self, is_sure: bool) {
        let may_go_on = self.life.may_go_on && (!is_sure || self.is_many());
        self.life = Life { may_go_on, may_be_over: true, may_have_ended_here: true, ..self.life };
        if !may_go_on {
            (self.contents, self.zeros, self.known) = Default::default();
        }
    }

    pub fn digest(&self) -> &Digest {
        self.digest.get_or_init(|| {
            let (mut pointees, mut symbols) = (Vec::new(), Vec::new());
            let mut values = Vec::from_iter(self.known.iter().map(|it| &it.2));
            for run in &self.contents.runs {
                match &run.fill {
                    Fill::One(value) => values.push(value),
                    Fill::Many(fields) => pointees.extend(fields.iter().flat_map(|field| &field.blur.objects)),
                }
            }
            let size = if let Size::Exact(form) = &self.size { Some(form) } else { None };
            let bounds =
                self.zeros.iter().flat_map(|span| [&span.from, &span.to]).chain(self.known.iter().map(|it| &it.0));
            symbols.extend(values.iter().flat_map(|it| it.forms()).chain(size).chain(bounds).flat_map(Form::symbols));
            pointees.extend(values.iter().flat_map(|value| value.objects()));
            for list in [&mut pointees, &mut symbols] {
                list.sort_unstable();
                list.dedup();
            }
            Digest { pointees, symbols, is_inherited: self.contents.runs.iter().all(|run| run.is_inherited) }
        })
    }

    /// What is known exactly to be there.
    pub fn cell(&self, offset: &Form, size: u64, facts: &Facts) -> Option<Value> {
        if let Some(at) = facts.rough_range(offset).as_constant() {
            return self.contents.exactly(at.try_into().ok()?, size).cloned();
        }
        self.known.iter().find(|it| it.1 == size && it.0.is_same(offset)).map(|it| it.2.clone())
    }

    pub fn gather(&self, offset: &Form, size: u64, facts: &Facts) -> Option<Blur> {
        let positions = Positions::among(facts.strided(offset), size, self.limit(facts))?;
        let is_zero = !self.zeros.is_empty() && self.is_zero(offset, &offset.moved(size.into()), facts);
        Some(if is_zero { Blur::zero() } else { self.contents.gather(positions, size, facts) })
    }

    /// One byte of the blur, of which it is known that it is zero if it is a terminator.
    pub fn byte_before_terminators(&self, offset: &Form, values: Range, facts: &mut Facts) -> Form {
        let distances = self.terminators(offset, facts).map(|at| at.minus(offset));
        let distances = Vec::from_iter(distances.filter(|it| facts.lies_in(it, Range::at_least(0))));
        facts.add(values, (!distances.is_empty()).then_some(Definition::ZeroWith(distances)))
    }

    /// Notes what was read, so that a test of it holds for the next read. It must be one object.
    pub fn remember(&mut self, offset: &Form, size: u64, value: Value, facts: &Facts) {
        match facts.rough_range(offset).as_constant() {
            Some(at) => self.contents.restate(at as u64, at as u64 + size, Fill::holding(value), facts),
            None => {
                self.known.drain(..self.known.len().saturating_sub(MOST_KNOWN - 1));
                self.known.push((offset.clone(), size, value));
            }
        }
    }

    /// `is_sure` says that the access goes to no other object.
    pub fn store(&mut self, offset: &Form, size: u64, value: &Value, is_sure: bool, facts: &Facts) {
        let Some(positions) = Positions::among(facts.strided(offset), size, self.limit(facts)) else { return };
        let (span, is_sure) =
            (Span { from: offset.clone(), to: offset.moved(size.into()) }, is_sure && !self.is_many());
        let blur = || Blur::of(value, 8 * size as u32, facts);
        let is_zero = matches!(value, Value::Number(form) if facts.rough_range(form) == Range::ZERO);
        self.forget(&span, is_zero, facts);
        if is_sure && positions.step == 0 {
            let fill = Fill::holding(if is_zero { Value::default() } else { value.clone() });
            return self.contents.replace(vec![Run::new(positions.first, positions.first + size, fill)], facts);
        }
        self.contents.write_weakly(positions, size, &blur(), facts);
        match is_sure {
            true if is_zero => self.add_zeros(span, facts),
            true => self.remember(offset, size, value.clone(), facts),
            false => {}
        }
    }
}
