//! Takes arrays out of terms: each read becomes a choice among the writes and reads before it.

use ipsmp_term::{Operator, Rewriter, Sort, Term, TermMap};
use rustc_hash::FxHashMap;

/// Arrays must not be compared.
#[derive(Default)]
pub struct ArrayFree {
    rewriter: Rewriter,
    reads: Reads,
}

#[derive(Default)]
struct Reads {
    /// By array and index.
    results: FxHashMap<(Term, Term), Term>,
    /// For each array variable, the indices read so far. Each has a variable for its element, which
    /// counts only where no earlier index is equal.
    cells: TermMap<Vec<(Term, Term)>>,
}

impl ArrayFree {
    pub fn apply(&mut self, formula: Term) -> Term {
        self.rewriter.apply_with(formula, &mut |term| match (term.operator(), term.operands()) {
            (Operator::Select, &[array, index]) => self.reads.read(array, index),
            _ => term,
        })
    }

    /// Adds the values of array variables to those of the others.
    pub fn complete(&self, values: &mut Rewriter) {
        for (array, cells) in &self.reads.cells {
            let stored = |value: Term, (index, element): &(Term, Term)| {
                value.store(values.evaluate(*index), values.evaluate(*element))
            };
            let value = cells.iter().rev().fold(Term::zero(array.sort()), stored);
            values.bind(*array, value);
        }
    }
}

impl Reads {
    fn read(&mut self, array: Term, index: Term) -> Term {
        if let Some(result) = self.results.get(&(array, index)) {
            return *result;
        }
        let result = stacker::maybe_grow(1 << 16, 1 << 22, || match (array.operator(), array.operands()) {
            (Operator::Uniform, &[value]) => value,
            (Operator::Store, &[_, at, value]) if at == index => value,
            (Operator::Store, &[older, at, value]) => at.equals(index).ite(value, self.read(older, index)),
            (Operator::Ite, &[condition, then, otherwise]) => {
                condition.ite(self.read(then, index), self.read(otherwise, index))
            }
            _ => self.read_variable(array, index),
        });
        self.results.insert((array, index), result);
        result
    }

    fn read_variable(&mut self, array: Term, index: Term) -> Term {
        let Sort::Array(_, element) = array.sort() else { panic!("{array} is not an array") };
        let (cells, own) = (self.cells.entry(array).or_default(), Term::fresh("element", element.into()));
        let result = cells.iter().rev().fold(own, |later, (at, element)| at.equals(index).ite(*element, later));
        cells.push((index, own));
        result
    }
}
