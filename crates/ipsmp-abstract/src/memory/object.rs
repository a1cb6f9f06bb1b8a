//! One object, or several that are no longer told apart.

use std::cell::OnceCell;
use std::rc::Rc;

use super::spans::Spans;
use super::{
    Blur, Contents, Elements, Fill, Held, Kind, Life, MANY_HOLDERS, ObjectId, Positions, Qualities, Quality, Run, Span,
    Strings, Value,
};
use crate::numbers::{Facts, Form, Range, Symbol};

const MOST_KNOWN: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Object {
    pub kind: Kind,
    /// It is *folded*: it stands for any number of objects, its members. All below then holds of each.
    pub is_many: bool,
    pub size: Size,
    pub life: Life,
    /// They do not speak of the bytes that `elements` do.
    pub contents: Contents,
    /// Not in a folded object.
    pub elements: Option<Box<Elements>>,
    pub spans: Spans,
    /// Only in a folded object.
    pub strings: Strings,
    /// The latest scalars that were used at offsets that are not constant: where, how long, and what.
    pub known: Vec<(Form, u64, Held)>,
    /// At most so many cells of the state point into it.
    pub holders: u8,
    /// 0 or 1, where leaks are checked. It is 1 only if the object exists, and it is 1 for a live one. 0 if it is folded.
    pub presence: Form,
    pub digest: OnceCell<Digest>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Size {
    Exact(Form),
    /// Of a folded object.
    Within(Range),
}

/// What an object mentions, in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Digest {
    pub pointees: Vec<ObjectId>,
    /// One for each target of each cell or field.
    pub links: Vec<(ObjectId, Link)>,
    pub symbols: Vec<Symbol>,
    /// The function has written none of it.
    pub is_inherited: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Link {
    /// From one cell, which has no other target.
    Sole,
    /// From one cell.
    Possible,
    /// From any number of cells.
    Blurred,
}

/// What is known of a write, besides its bytes.
#[derive(Clone, Copy)]
pub(crate) struct Aim {
    /// It goes to no other object.
    pub is_sure: bool,
    /// It ends before the object's last byte.
    pub spares_end: bool,
}

impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        let Self { kind, is_many, size, life, contents, elements, spans, strings, known, holders, presence, digest: _ } =
            self;
        (life, holders, is_many, size, presence)
            == (&other.life, &other.holders, &other.is_many, &other.size, &other.presence)
            && (spans, strings, known, contents, elements, kind)
                == (&other.spans, &other.strings, &other.known, &other.contents, &other.elements, &other.kind)
    }
}

impl Object {
    pub fn new(kind: Kind, size: Size, contents: Contents) -> Self {
        Self {
            holders: if kind.is_block() { 0 } else { MANY_HOLDERS },
            kind,
            is_many: false,
            size,
            life: Life::GOES_ON,
            contents,
            elements: None,
            spans: Spans::default(),
            strings: Strings::default(),
            known: Vec::new(),
            presence: Form::default(),
            digest: OnceCell::new(),
        }
    }

    pub fn change(this: &mut Rc<Self>) -> &mut Self {
        let object = Rc::make_mut(this);
        object.digest.take();
        object
    }

    pub fn exact_size(&self) -> Option<&Form> {
        if let Size::Exact(form) = &self.size { Some(form) } else { None }
    }

    /// No member is smaller.
    pub fn least_size(&self) -> Form {
        match &self.size {
            Size::Exact(form) => form.clone(),
            Size::Within(range) => range.low.into(),
        }
    }

    /// Of one that has an exact size.
    pub fn whole(&self) -> Span {
        Span { from: Form::default(), to: self.least_size() }
    }

    pub fn sizes(&self, facts: &Facts) -> Range {
        match &self.size {
            Size::Exact(form) => facts.range(form),
            Size::Within(range) => *range,
        }
    }

    /// No byte lies here or beyond.
    pub fn limit(&self, facts: &Facts) -> u64 {
        self.sizes(facts).high.clamp(0, self.contents.end().into()) as u64
    }

    pub fn end_life(&mut self, is_sure: bool) {
        let may_go_on = self.life.may_go_on && (!is_sure || self.is_many);
        self.life = Life { may_go_on, may_be_over: true, may_have_ended_here: true, ..self.life };
        if !may_go_on {
            (self.presence, self.life.may_be_loose, self.life.may_be_loosened) = Default::default();
            self.clear();
        }
    }

    /// No byte of it will be used again.
    pub fn clear(&mut self) {
        (self.contents, self.elements, self.spans, self.known) = Default::default();
    }

    pub fn digest(&self) -> &Digest {
        self.digest.get_or_init(|| {
            let mut digest = Digest { is_inherited: true, ..Digest::default() };
            self.add_to(&mut digest);
            digest.links.sort_unstable();
            digest.pointees.extend(digest.links.iter().map(|link| link.0));
            for list in [&mut digest.pointees, &mut digest.symbols] {
                list.sort_unstable();
                list.dedup();
            }
            digest
        })
    }

    pub fn has_only_symbols_below(&self, limit: Symbol) -> bool {
        self.digest().symbols.last().is_none_or(|newest| *newest < limit)
    }

    fn add_to(&self, digest: &mut Digest) {
        for run in &self.contents.runs {
            digest.is_inherited &= run.is_inherited;
            match &run.fill {
                Fill::One(held) => {
                    let link = if held.objects().len() == 1 { Link::Sole } else { Link::Possible };
                    digest.links.extend(held.objects().iter().map(|id| (*id, link)));
                    digest.symbols.extend(held.forms().flat_map(Form::symbols));
                }
                Fill::Many(fields) => {
                    digest.links.extend(fields.iter().flat_map(|it| &it.blur.objects).map(|id| (*id, Link::Blurred)))
                }
            }
        }
        digest.pointees.extend(self.known.iter().flat_map(|it| it.2.objects()));
        let known = self.known.iter().flat_map(|it| it.2.forms().chain([&it.0]));
        let bounds = self.spans.all().flat_map(Span::bounds);
        let forms = known.chain(bounds).chain(self.exact_size()).chain([&self.presence]);
        digest.symbols.extend(forms.flat_map(Form::symbols));
        if let Some(elements) = &self.elements {
            let bases = elements.windows.iter().map(|window| &window.base);
            digest.symbols.extend(bases.chain(elements.span.bounds()).flat_map(Form::symbols));
            elements.parts().for_each(|part| part.add_to(digest));
            digest.is_inherited = !self.life.may_be_changed;
        }
    }

    /// What is known exactly to be there. Like the reads and writes below, it must lie apart from the elements.
    pub fn cell(&self, offset: &Form, size: u64, facts: &Facts) -> Option<Held> {
        if let Some(at) = facts.rough_range(offset).as_constant() {
            let held = self.contents.exactly(at.try_into().ok()?, size)?;
            let is_written = || self.has(Quality::Written, &Span::of(offset, size), facts);
            return Some(if held.gap.is_some() && is_written() { held.value.clone().into() } else { held.clone() });
        }
        self.known.iter().find(|it| it.1 == size && it.0.is_same(offset)).map(|it| it.2.clone())
    }

    pub fn gather(&self, offset: &Form, size: u64, facts: &Facts) -> Option<Blur> {
        let positions = Positions::among(facts.strided(offset), size, self.limit(facts))?;
        let has = |quality| !self.spans[quality].is_empty() && self.has(quality, &Span::of(offset, size), facts);
        if has(Quality::Zero) {
            return Some(Blur::zero());
        }
        let blur = self.contents.gather(positions, size, facts);
        Some(if blur.has_gaps() && has(Quality::Written) { blur.written() } else { blur })
    }

    /// Notes what was read, so that a test of it holds for the next read. It must be one object.
    pub fn remember(&mut self, offset: &Form, size: u64, held: Held, facts: &Facts) {
        match facts.rough_range(offset).as_constant() {
            Some(at) => self.contents.restate(at as u64, at as u64 + size, Fill::holding(held), facts),
            None => {
                self.known.drain(..self.known.len().saturating_sub(MOST_KNOWN - 1));
                self.known.push((offset.clone(), size, held));
            }
        }
    }

    pub fn store(&mut self, offset: &Form, size: u64, held: &Held, aim: Aim, facts: &Facts) {
        let Some(positions) = Positions::among(facts.strided(offset), size, self.limit(facts)) else { return };
        let (span, is_sure) = (Span::of(offset, size), aim.is_sure && !self.is_many);
        let qualities = Qualities::such_that(|quality| held.has(quality, size, facts));
        self.forget(&span, qualities, aim.spares_end, facts);
        let is_zero = qualities.has(Quality::Zero);
        if is_sure && positions.step == 0 {
            let fill = Fill::holding(if is_zero { Value::default().into() } else { held.clone() });
            return self.contents.replace(vec![Run::new(positions.first, positions.first + size, fill)], facts);
        }
        self.contents.write_weakly(positions, size, &Blur::of_held(held, 8 * size as u32, facts), facts);
        if is_sure {
            self.learn(qualities.without(Quality::Nonzero), &span, facts);
        }
        if is_sure && !is_zero {
            self.remember(offset, size, held.clone(), facts);
        }
    }
}
