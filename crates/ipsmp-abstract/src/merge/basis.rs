//! The new symbols of a merge, with what each stands for on either side.

use rustc_hash::FxHashMap;

use crate::numbers::{Facts, Form, Range, Symbol, gcd};

/// A place that would need more new symbols gets one of its own.
const MOST_TERMS: usize = 3;
/// Sets the first side's own symbols apart from the second's.
const FIRST_SIDE: Symbol = 1 << 30;

pub(super) struct Basis {
    rigid: Symbol,
    /// The number of the first new symbol.
    first: Symbol,
    pub symbols: Vec<NewSymbol>,
    /// Of the two images.
    differences: Echelon,
    /// A constant difference, with the form that has it. All places that differ by multiples of it move in step.
    unit: Option<(i128, Form)>,
    /// How often the first side has been merged before.
    round: u32,
    /// Of each side's images.
    inverses: [Echelon; 2],
    /// On each side: symbols that will not stay, each with an equal form of older ones.
    equations: [Vec<(Symbol, Form)>; 2],
}

pub(super) struct NewSymbol {
    pub images: [Form; 2],
    /// The first side had nothing in its place.
    pub is_news: bool,
}

/// Forms by their newest symbols, each with the form of new symbols that stands for it.
#[derive(Default)]
struct Echelon(FxHashMap<Symbol, (Form, Form)>);

impl Echelon {
    /// What is left of the form, and what stands for the rest.
    fn reduce(&self, mut form: Form) -> (Form, Form) {
        let (mut meaning, mut limit) = (Form::default(), Symbol::MAX);
        while let Some(&(symbol, coefficient)) = form.terms().iter().rfind(|term| term.0 < limit) {
            limit = symbol;
            if let Some((row, own)) = self.0.get(&symbol).filter(|row| coefficient % row.0.coefficient(symbol) == 0) {
                let times = i128::from(coefficient / row.coefficient(symbol));
                (form, meaning) = (form.plus_times(row, -times), meaning.plus_times(own, times));
            }
        }
        (form, meaning)
    }

    /// Returns a constant that is left, with what stands for it.
    fn add(&mut self, form: Form, symbol: &Form) -> Option<(i128, Form)> {
        let (rest, meaning) = self.reduce(form);
        let Some(newest) = rest.newest() else { return Some((rest.constant, symbol.minus(&meaning))) };
        if !rest.is_lost() {
            self.0.entry(newest).or_insert((rest, symbol.minus(&meaning)));
        }
        None
    }
}

impl Basis {
    pub fn new(rigid: Symbol, first: Symbol, round: u32, facts: &[Facts; 2]) -> Self {
        let (symbols, differences, unit, inverses) = Default::default();
        let solved = |(form, range): &(Form, Range)| match (form.terms(), range.as_constant()) {
            (&[_, (symbol, 1)], Some(value)) if symbol >= rigid => {
                Some((symbol, Form::of(symbol).minus(form).moved(value)))
            }
            _ => None,
        };
        let equations = facts.each_ref().map(|it| it.relations.iter().filter_map(solved).collect());
        Self { rigid, first, symbols, differences, unit, round, inverses, equations }
    }

    /// So two places that are equal by a fact get one symbol.
    fn simplified(&self, side: usize, form: &Form) -> Form {
        let equal = |symbol| Some(self.equations[side].iter().find(|it| it.0 == symbol)?.1.clone());
        if self.equations[side].is_empty() { form.clone() } else { form.substituted(equal) }
    }

    pub fn next(&self) -> Symbol {
        self.first + self.symbols.len() as Symbol
    }

    pub fn iter(&self) -> impl Iterator<Item = (Symbol, &NewSymbol)> {
        (self.first..).zip(&self.symbols)
    }

    pub fn get(&self, symbol: Symbol) -> Option<&NewSymbol> {
        self.symbols.get(symbol.checked_sub(self.first)? as usize)
    }

    pub fn images(&self, side: usize) -> Vec<Option<Form>> {
        (self.rigid..self.next()).map(|symbol| Some(self.get(symbol)?.images[side].clone())).collect()
    }

    pub fn image(&self, side: usize, form: &Form) -> Form {
        form.substituted(|symbol| Some(self.get(symbol)?.images[side].clone()))
    }

    fn difference(&self, [first, second]: &[Form; 2]) -> Form {
        first.substituted(|symbol| (symbol >= self.rigid).then(|| Form::of(symbol + FIRST_SIDE))).minus(second)
    }

    /// A form that needs no further symbol.
    pub fn find(&self, forms: &[Form; 2]) -> Option<Form> {
        let forms = &[0, 1].map(|side| self.simplified(side, &forms[side]));
        let (rest, mut meaning) = self.differences.reduce(self.difference(forms));
        if rest.as_constant()? != 0 {
            let (unit, own) = self.unit.as_ref().filter(|unit| rest.constant.checked_rem(unit.0) == Some(0))?;
            meaning = meaning.plus_times(own, rest.constant / unit);
        }
        let common = forms[0].minus(&self.image(0, &meaning));
        let is_short = meaning.terms().len() <= MOST_TERMS;
        (common.is_older_than(self.rigid) && is_short).then(|| meaning.plus(&common)).filter(|form| !form.is_lost())
    }

    /// With a new symbol.
    pub fn of_both(&mut self, forms: [Form; 2]) -> Form {
        let forms = [0, 1].map(|side| self.simplified(side, &forms[side]));
        let distance = u64::try_from(forms[0].constant.abs_diff(forms[1].constant)).unwrap_or(1);
        let step = i64::try_from(gcd(gcd(forms[0].stride(), forms[1].stride()), distance)).unwrap_or(1).max(1);
        // A stride that shrinks could do so once for each bit.
        let step = if self.round > 2 && forms[0].stride() > step as u64 { 1 } else { step };
        let rest = forms[0].constant.rem_euclid(step.into());
        let images = forms.map(|form| form.moved(-rest).divided(step).unwrap_or_else(Form::lost));
        // A place that changes for the first time, as a capacity does, may take others with it.
        let may_lead = self.round < 2 || images.iter().all(|image| image.as_constant().is_some());
        let (difference, symbol) = (self.difference(&images), self.add(images, false));
        let unit = self.differences.add(difference, &symbol).filter(|unit| unit.0 != 0 && may_lead);
        self.unit = self.unit.take().or(unit);
        symbol.times(step.into()).moved(rest)
    }

    /// The other side has nothing in this place.
    pub fn of_one(&mut self, side: usize, form: &Form, facts: &[Facts; 2]) -> Form {
        if let Some(known) = self.translated(side, form, &facts[1 - side]) {
            return known;
        }
        let form = self.simplified(side, form);
        let step = i64::try_from(form.stride()).unwrap_or(1).max(1);
        let rest = form.constant.rem_euclid(step.into());
        let image = form.moved(-rest).divided(step).unwrap_or_else(Form::lost);
        let range = facts[side].range(&image);
        let mut images = [image, 0.clamp(range.low, range.high).into()];
        images.rotate_left(side);
        self.add(images, side == 1).times(step.into()).moved(rest)
    }

    fn add(&mut self, images: [Form; 2], is_news: bool) -> Form {
        let symbol = Form::of(self.next());
        for (inverse, image) in self.inverses.iter_mut().zip(&images) {
            inverse.add(image.clone(), &symbol);
        }
        self.symbols.push(NewSymbol { images, is_news });
        symbol
    }

    /// A form that has this image on one side, and whose symbols the other side knows too.
    pub fn translated(&self, side: usize, form: &Form, other: &Facts) -> Option<Form> {
        let (known, lacking) = self.translated_in_part(side, form, other);
        let is_shared = |symbol| symbol < self.rigid && other.range_of(symbol) != Range::ALL;
        Some(known)
            .filter(|it| lacking.is_none() && !it.is_lost())
            .or_else(|| form.symbols().all(is_shared).then(|| form.clone()))
    }

    /// Without the terms that cannot be kept, and with the newest of those.
    pub fn translated_in_part(&self, side: usize, form: &Form, other: &Facts) -> (Form, Option<(Symbol, i64)>) {
        let ((rest, meaning), mut lacking) = (self.inverses[side].reduce(self.simplified(side, form)), None);
        let kept = rest.keeping(|symbol, factor| {
            let is_shared = symbol < self.rigid && other.range_of(symbol) != Range::ALL;
            lacking = if is_shared { lacking } else { Some((symbol, factor)) };
            is_shared
        });
        (kept.plus(&meaning), lacking)
    }
}
