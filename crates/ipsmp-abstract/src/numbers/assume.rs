//! Adds a fact, and carries it back through definitions and on through relations.

use std::rc::Rc;

use super::{Definition, Empty, Facts, Feasible, Form, Range, Strided, Symbol};

const MOST_RELATIONS: usize = 48;
const MOST_NONZERO: usize = 12;
/// How many steps away from a new fact its consequences are drawn.
const REACH: u32 = 8;

impl Facts {
    pub fn assume(&mut self, form: &Form, range: Range) -> Feasible {
        self.assume_within(form, range, REACH)
    }

    pub fn assume_truth(&mut self, condition: &Form, holds: bool) -> Feasible {
        self.assume(condition, Range::only(holds.into()))
    }

    pub fn assume_nonzero(&mut self, form: &Form) -> Feasible {
        self.exclude_zero(form, REACH)
    }

    /// The facts where the condition has this value, unless it cannot.
    pub fn supposing(&self, condition: &Form, holds: bool) -> Option<Self> {
        if !self.rough_range(condition).has(holds.into()) {
            return None;
        }
        let mut facts = self.clone();
        facts.assume_truth(condition, holds).ok().map(|()| facts)
    }

    fn assume_within(&mut self, form: &Form, range: Range, reach: u32) -> Feasible {
        if let Some(constant) = form.as_constant() {
            return Range::only(constant).meet(range).map(drop).ok_or(Empty);
        }
        if form.is_lost() || reach == 0 {
            return Ok(());
        }
        let (primitive, factor) = form.primitive();
        let wanted = range.plus(Range::only(form.constant).scaled(-1)).unscaled(factor.into()).ok_or(Empty)?;
        match *primitive.terms() {
            [(symbol, _)] => self.narrow(symbol, wanted, reach)?,
            _ => self.relate(&primitive, wanted, reach)?,
        }
        // The fact may have shown that a value did not wrap.
        match self.without_idle_wraps(form) {
            Some(plain) if form.terms().len() > 1 => self.assume_within(&plain, range, reach - 1),
            _ => Ok(()),
        }
    }

    /// An equal form, if it has a symbol for a wrap that always goes the same way.
    pub fn without_idle_wraps(&self, form: &Form) -> Option<Form> {
        let plain = |symbol| match &**self.definition(symbol)? {
            Definition::Wrapped { form, width, is_signed } => {
                Some(form.moved(self.range(form).shift_into(Range::of_type(*width, *is_signed), *width)?))
            }
            _ => None,
        };
        form.symbols().any(|symbol| plain(symbol).is_some()).then(|| form.substituted(plain))
    }

    /// An end that is known not to be taken moves inward.
    fn trimmed(&self, primitive: &Form, mut range: Range) -> Feasible<Range> {
        for form in self.nonzero.iter().filter(|form| form.terms() == primitive.terms()) {
            let Some(root) = form.constant.checked_neg().filter(|root| Range::only(*root).is_finite()) else {
                continue;
            };
            range.low += i128::from(range.low == root);
            range.high -= i128::from(range.high == root);
        }
        if range.low > range.high { Err(Empty) } else { Ok(range) }
    }

    fn relate(&mut self, primitive: &Form, wanted: Range, reach: u32) -> Feasible {
        let known = self.range(primitive);
        let range = self.trimmed(primitive, known.meet(wanted).ok_or(Empty)?)?;
        if range == known {
            return Ok(());
        }
        // An end that follows from the rest would only slow the search for bounds.
        let low = if range.low > known.low { range.low } else { i128::MIN };
        let mut stored = Range::new(low, if range.high < known.high { range.high } else { i128::MAX });
        let relations = Rc::make_mut(&mut self.relations);
        if let Some(index) = relations.iter().position(|it| it.0 == *primitive) {
            stored = stored.meet(relations.remove(index).1).ok_or(Empty)?;
        }
        relations.drain(..relations.len().saturating_sub(MOST_RELATIONS - 1));
        relations.push((primitive.clone(), stored));
        self.spread(primitive, range, reach)
    }

    /// Narrows each symbol of a form that lies in the range.
    fn spread(&mut self, form: &Form, range: Range, reach: u32) -> Feasible {
        for &(symbol, coefficient) in form.terms() {
            let others = self.rough_range(&form.keeping(|other, _| other != symbol));
            self.narrow(symbol, range.plus(others.scaled(-1)).unscaled(coefficient.into()).ok_or(Empty)?, reach)?;
        }
        Ok(())
    }

    fn narrow(&mut self, symbol: Symbol, wanted: Range, reach: u32) -> Feasible {
        let known = self.range_of(symbol);
        if wanted.contains(known) {
            return Ok(());
        }
        let range = self.trimmed(&Form::of(symbol), known.meet(wanted).ok_or(Empty)?)?;
        self.set_range(symbol, range);
        if reach <= 1 {
            return Ok(());
        }
        if let Some(definition) = self.definition(symbol).cloned() {
            self.follow(&definition, range, reach - 1)?;
        }
        let relations = self.relations.clone();
        for (form, range) in relations.iter().filter(|it| it.0.coefficient(symbol) != 0) {
            self.spread(form, *range, (reach - 1).min(2))?;
        }
        Ok(())
    }

    /// What it means for the operands that a defined symbol lies in the range.
    fn follow(&mut self, definition: &Definition, range: Range, reach: u32) -> Feasible {
        match (definition, range.as_constant()) {
            (Definition::IsAtMostZero(form), Some(1)) => self.assume_within(form, Range::at_most(0), reach),
            (Definition::IsAtMostZero(form), Some(0)) => self.assume_within(form, Range::at_least(1), reach),
            (Definition::IsZero(form), Some(1)) => self.assume_within(form, Range::ZERO, reach),
            (Definition::IsZero(form), Some(0)) => self.exclude_zero(form, reach),
            (Definition::Both(left, right), Some(1)) => {
                [left, right].into_iter().try_for_each(|side| self.assume_within(side, Range::only(1), reach))
            }
            (Definition::Both(left, right), Some(0)) => {
                let case = |side: &Form| {
                    let mut facts = self.clone();
                    facts.assume_within(side, Range::ZERO, reach).ok().map(|()| facts)
                };
                match (case(left), case(right)) {
                    (None, None) => return Err(Empty),
                    (Some(only), None) | (None, Some(only)) => *self = only,
                    (Some(_), Some(_)) => {}
                }
                Ok(())
            }
            (Definition::Wrapped { form, width, .. }, _) => {
                // The first and the last copy of the range that the form can reach.
                let known = self.range(form);
                let ends = known.low.checked_sub(range.high).zip(known.high.checked_sub(range.low));
                let Some((below, above)) = ends.filter(|it| known.is_finite() && it.0 != i128::MIN) else {
                    return Ok(());
                };
                let (first, last) = (-(-below >> width << width), above >> width << width);
                if first > last {
                    return Err(Empty);
                }
                self.assume_within(form, range.moved(first).hull(range.moved(last)), reach)
            }
            (Definition::Quotient(form, by), _) => {
                self.assume_within(form, range.scaled((*by).into()).plus(Range::new(0, (by - 1).into())), reach)
            }
            (Definition::Remainder(form, by), Some(rest)) => {
                let known = Some(self.range(form)).filter(|it| it.is_finite());
                let members = known.map(|it| Strided::within(it, rest, *by as u64).ok_or(Empty)).transpose()?;
                members.map_or(Ok(()), |it| self.assume_within(form, it.range, reach))
            }
            (Definition::Entry(index, table), _) => {
                let indices = table.iter().filter(|it| range.has(it.1)).map(|it| Range::only(it.0));
                self.assume_within(index, indices.reduce(Range::hull).ok_or(Empty)?, reach)
            }
            (Definition::ZeroWith(forms), _) if !range.has(0) => {
                forms.iter().try_for_each(|form| self.exclude_zero(form, reach))
            }
            _ => Ok(()),
        }
    }

    /// It draws no consequences.
    pub fn note_nonzero(&mut self, form: &Form) {
        if !self.is_known_nonzero(form) && form.as_constant().is_none() {
            let nonzero = Rc::make_mut(&mut self.nonzero);
            nonzero.drain(..nonzero.len().saturating_sub(MOST_NONZERO - 1));
            nonzero.push(Self::simplest_with_same_root(form));
        }
    }

    fn exclude_zero(&mut self, form: &Form, reach: u32) -> Feasible {
        let known = self.range(form);
        if !known.has(0) || form.is_lost() || reach == 0 {
            return Ok(());
        }
        if known.low == 0 || known.high == 0 {
            return self.assume_within(
                form,
                if known.low == 0 { Range::at_least(1) } else { Range::at_most(-1) },
                reach,
            );
        }
        self.note_nonzero(form);
        let simplest = Self::simplest_with_same_root(form);
        let symbol = simplest.newest().filter(|symbol| simplest == Form::of(*symbol));
        match symbol.and_then(|symbol| self.definition(symbol)).cloned().as_deref() {
            Some(Definition::ZeroWith(forms)) => forms.iter().try_for_each(|form| self.exclude_zero(form, reach - 1)),
            Some(Definition::Wrapped { form, .. }) => self.exclude_zero(form, reach - 1),
            _ => Ok(()),
        }
    }
}
