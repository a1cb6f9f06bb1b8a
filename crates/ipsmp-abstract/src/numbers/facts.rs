//! What one state knows of its symbols.

use std::rc::Rc;

use ipsmp_ir::BinaryOperator;
use rustc_hash::FxHashSet;

use super::{Form, Range, Symbol};

/// Equal definitions share a symbol if they are at most so far apart.
const REUSE_DISTANCE: usize = 64;

/// A conjunction. A symbol that it does not mention may have any value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    /// The ranges at the function's entry, in order. All its states share them.
    pub initial: Rc<[(Symbol, Range)]>,
    /// In order. These override the initial ranges.
    pub entries: Rc<Vec<Entry>>,
    /// [Primitive](Form::primitive) forms of several symbols, the oldest first.
    pub relations: Rc<Vec<(Form, Range)>>,
    pub nonzero: Rc<Vec<Form>>,
    /// No symbol or object has this number, or a greater one.
    pub next: u32,
    /// How many entries there were when all were last known to be live.
    pub live_entries: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entry {
    pub symbol: Symbol,
    pub range: Range,
    pub definition: Option<Rc<Definition>>,
}

/// How a symbol depends on older ones.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Definition {
    /// These three give 0 or 1.
    IsAtMostZero(Form),
    IsZero(Form),
    Both(Form, Form),
    /// The member of the type that is congruent to the form.
    Wrapped {
        form: Form,
        width: u32,
        is_signed: bool,
    },
    /// Rounded down.
    Quotient(Form, i64),
    /// Never negative.
    Remainder(Form, i64),
    /// It serves only to give equal operations one symbol.
    Operation {
        operator: BinaryOperator,
        width: u32,
        left: Form,
        right: Form,
    },
    /// Of a table that lists each value of the form with its entry.
    Entry(Form, Rc<[(i128, i128)]>),
    /// The symbol is 0 if one of these is. They are the distances from a byte to the terminators after it.
    ZeroWith(Vec<Form>),
}

impl Definition {
    pub fn forms(&self) -> Vec<&Form> {
        match self {
            Self::IsAtMostZero(form) | Self::IsZero(form) | Self::Wrapped { form, .. } => vec![form],
            Self::Quotient(form, _) | Self::Remainder(form, _) => vec![form],
            Self::Both(left, right) | Self::Operation { left, right, .. } => vec![left, right],
            Self::Entry(index, _) => vec![index],
            Self::ZeroWith(forms) => forms.iter().collect(),
        }
    }
}

impl Facts {
    pub fn entry(&self, symbol: Symbol) -> Option<&Entry> {
        self.entries.binary_search_by_key(&symbol, |entry| entry.symbol).ok().map(|index| &self.entries[index])
    }

    pub fn definition(&self, symbol: Symbol) -> Option<&Rc<Definition>> {
        self.entry(symbol)?.definition.as_ref()
    }

    pub fn range_of(&self, symbol: Symbol) -> Range {
        let initial =
            || self.initial.binary_search_by_key(&symbol, |it| it.0).map_or(Range::ALL, |at| self.initial[at].1);
        self.entry(symbol).map_or_else(initial, |entry| entry.range)
    }

    pub fn set_range(&mut self, symbol: Symbol, range: Range) {
        let entries = Rc::make_mut(&mut self.entries);
        match entries.binary_search_by_key(&symbol, |entry| entry.symbol) {
            Ok(index) => entries[index].range = range,
            Err(index) => entries.insert(index, Entry { symbol, range, definition: None }),
        }
    }

    /// For a symbol or an object.
    pub fn new_name(&mut self) -> u32 {
        self.next += 1;
        self.next - 1
    }

    /// Any member of the range.
    pub fn fresh(&mut self, range: Range) -> Form {
        range.as_constant().map_or_else(|| self.add(range, None), Form::from)
    }

    pub fn fresh_truth(&mut self) -> Form {
        self.fresh(Range::TRUTH)
    }

    /// A new symbol, whose value must lie in the range.
    pub fn add(&mut self, range: Range, definition: Option<Definition>) -> Form {
        let symbol = self.new_name();
        let definition = definition.filter(|it| !it.forms().into_iter().any(Form::is_lost)).map(Rc::new);
        Rc::make_mut(&mut self.entries).push(Entry { symbol, range, definition });
        Form::of(symbol)
    }

    /// The one value that the definition gives, which must lie in the range.
    pub(super) fn defined(&mut self, definition: Definition, range: Range) -> Form {
        if let Some(value) = range.as_constant() {
            return value.into();
        }
        let mut recent = self.entries.iter().rev().take(REUSE_DISTANCE);
        let Some(entry) = recent.find(|entry| entry.definition.as_deref() == Some(&definition)) else {
            return self.add(range, Some(definition));
        };
        let symbol = entry.symbol;
        if let Some(narrower) = entry.range.meet(range).filter(|it| *it != entry.range) {
            self.set_range(symbol, narrower);
        }
        Form::of(symbol)
    }

    /// Forgets what does not bear on the live symbols. Those below `limit` count as live.
    pub fn restrict(&mut self, mut live: FxHashSet<Symbol>, limit: Symbol) {
        let bears = |live: &FxHashSet<Symbol>, form: &Form| form.symbols().any(|it| it < limit || live.contains(&it));
        let relations = Vec::from_iter(self.relations.iter().filter(|it| bears(&live, &it.0)).cloned());
        let nonzero = Vec::from_iter(self.nonzero.iter().filter(|it| bears(&live, it)).cloned());
        let related = FxHashSet::from_iter(relations.iter().map(|it| &it.0).chain(&nonzero).flat_map(Form::symbols));
        // One step of definitions is kept, so that a chain of them cannot grow for ever.
        let used = self.entries.iter().filter(|entry| live.contains(&entry.symbol));
        let operands = used.flat_map(|entry| &entry.definition).flat_map(|it| it.forms()).flat_map(Form::symbols);
        let operands = FxHashSet::from_iter(operands);
        live.extend(related);
        let kept = self.entries.iter().filter_map(|entry| match entry.symbol < limit || live.contains(&entry.symbol) {
            true => Some(entry.clone()),
            false => operands.contains(&entry.symbol).then(|| Entry { definition: None, ..entry.clone() }),
        });
        (self.entries, self.relations, self.nonzero) = (Rc::new(kept.collect()), relations.into(), nonzero.into());
        self.live_entries = self.entries.len();
    }
}
