//! Array terms.

use super::{BaseSort, Operator, Sort, Term};

impl Term {
    pub fn uniform(index: BaseSort, value: Term) -> Self {
        let element = value.sort().base().expect("arrays do not nest");
        Self::intern(Operator::Uniform, &[value], Sort::Array(index, element))
    }

    pub fn select(self, index: Term) -> Self {
        let Sort::Array(_, element) = self.sort() else { panic!("{self} is not an array") };
        let mut array = self;
        loop {
            match (array.operator(), array.operands()) {
                (Operator::Uniform, [value]) => return *value,
                (Operator::Store, [_, at, value]) if *at == index => return *value,
                (Operator::Store, [older, at, _]) if at.surely_differs(index) => array = *older,
                _ => return Self::intern(Operator::Select, &[array, index], element.into()),
            }
        }
    }

    pub fn store(self, index: Term, value: Term) -> Self {
        let array = match (self.operator(), self.operands()) {
            (Operator::Store, [older, at, _]) if *at == index => *older,
            _ => self,
        };
        if *value.operator() == Operator::Select && value.operands() == [array, index] {
            return array;
        }
        Self::intern(Operator::Store, &[array, index, value], self.sort())
    }

    /// For the value of an array: what it holds by default, and its other entries, latest last.
    pub fn array_entries(self) -> Option<(Term, Vec<(Term, Term)>)> {
        let (mut array, mut entries) = (self, Vec::new());
        while let (Operator::Store, &[older, index, value]) = (array.operator(), array.operands()) {
            entries.push((index, value));
            array = older;
        }
        entries.reverse();
        (*array.operator() == Operator::Uniform).then(|| (array.operands()[0], entries))
    }

    fn surely_differs(self, other: Term) -> bool {
        if self.is_constant() && other.is_constant() { self != other } else { self.equals(other).is_false() }
    }
}
