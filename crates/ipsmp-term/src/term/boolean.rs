//! Connectives, choice, equality and quantifiers.

use super::{Mark, Operator, Sort, Term};

/// A junction with more operands stays one operand of the next, which keeps shared chains linear.
const MOST_FLATTENED: usize = 8;

impl Term {
    pub fn boolean(value: bool) -> Self {
        Self::intern(Operator::Boolean(value), &[], Sort::Bool)
    }

    pub fn as_boolean(self) -> Option<bool> {
        match self.operator() {
            Operator::Boolean(value) => Some(*value),
            _ => None,
        }
    }

    pub fn is_true(self) -> bool {
        self.as_boolean() == Some(true)
    }

    pub fn is_false(self) -> bool {
        self.as_boolean() == Some(false)
    }

    pub fn all(terms: impl IntoIterator<Item = Term>) -> Self {
        Self::junction(Operator::And, terms)
    }

    pub fn any(terms: impl IntoIterator<Item = Term>) -> Self {
        Self::junction(Operator::Or, terms)
    }

    pub fn and(self, other: Term) -> Self {
        Self::all([self, other])
    }

    pub fn or(self, other: Term) -> Self {
        Self::any([self, other])
    }

    pub fn implies(self, other: Term) -> Self {
        (!self).or(other)
    }

    /// The term without a leading negation, and whether it had none.
    pub fn literal(self) -> (Term, bool) {
        match self.operator() {
            Operator::Not => (self.operands()[0], false),
            _ => (self, true),
        }
    }

    pub fn marked(self, mark: Mark) -> Self {
        if self.is_constant() { self } else { Self::intern(Operator::Marked(mark), &[self], Sort::Bool) }
    }

    pub fn ite(self, then: Term, otherwise: Term) -> Self {
        debug_assert_eq!(then.sort(), otherwise.sort());
        if let Some(value) = self.as_boolean() {
            return if value { then } else { otherwise };
        }
        if let (condition, false) = self.literal() {
            return condition.ite(otherwise, then);
        }
        let branch = |term: Term, index: usize| match term.operator() {
            Operator::Ite if term.operands()[0] == self => term.operands()[index],
            _ if term == self => Self::boolean(index == 1),
            _ => term,
        };
        let (then, otherwise) = (branch(then, 1), branch(otherwise, 2));
        match (then.as_boolean(), otherwise.as_boolean()) {
            _ if then == otherwise => then,
            (Some(true), _) => self.or(otherwise),
            (Some(false), _) => (!self).and(otherwise),
            (_, Some(true)) => self.implies(then),
            (_, Some(false)) => self.and(then),
            _ => Self::intern(Operator::Ite, &[self, then, otherwise], then.sort()),
        }
    }

    pub fn equals(self, other: Term) -> Self {
        debug_assert_eq!(self.sort(), other.sort());
        if self == other {
            return Self::boolean(true);
        }
        if self.sort() == Sort::Int {
            return (self - other).is_zero();
        }
        let (left, right) =
            if self.is_constant() || (!other.is_constant() && other < self) { (other, self) } else { (self, other) };
        if left.is_constant() {
            return Self::boolean(false);
        }
        if left.sort() == Sort::Bool {
            return left.equivalent(right);
        }
        if right.is_constant()
            && let Some(simpler) =
                left.map_constant_leaves(&|leaf| leaf.equals(right)).or_else(|| left.bits_equal_constant(right))
        {
            return simpler;
        }
        Self::intern(Operator::Equal, &[left, right], Sort::Bool)
    }

    /// Quantifies over the [`Term::bound`] variables in `self`.
    pub fn for_all(self) -> Self {
        let is_bound = |term: &Term| matches!(term.operator(), Operator::Bound(_));
        let mut operands: Vec<Term> = Term::subterms([self]).into_iter().filter(is_bound).collect();
        if operands.is_empty() {
            return self;
        }
        operands.push(self);
        Self::intern(Operator::Forall, &operands, Sort::Bool)
    }

    /// The parts of a conjunction, however it is nested or negated.
    pub fn conjuncts(self) -> Vec<Term> {
        let (mut parts, mut pending, mut seen) = (Vec::new(), vec![self], super::TermSet::default());
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            let (atom, positive) = term.literal();
            match (atom.operator(), positive) {
                (Operator::And, true) => pending.extend(atom.operands().iter().rev()),
                (Operator::Or, false) => pending.extend(atom.operands().iter().rev().map(|part| !*part)),
                (Operator::Boolean(true), _) => {}
                _ => parts.push(term),
            }
        }
        parts
    }

    pub fn disjuncts(self) -> Vec<Term> {
        (!self).conjuncts().into_iter().map(|part| !part).collect()
    }

    fn equivalent(self, other: Term) -> Self {
        if let Some(value) = other.as_boolean() {
            return if value { self } else { !self };
        }
        let ((left, left_sign), (right, right_sign)) = (self.literal(), other.literal());
        let same = match left == right {
            true => Self::boolean(true),
            false => Self::intern(Operator::Equal, &[left.min(right), left.max(right)], Sort::Bool),
        };
        if left_sign == right_sign { same } else { !same }
    }

    fn junction(operator: Operator, terms: impl IntoIterator<Item = Term>) -> Self {
        let neutral = operator == Operator::And;
        let mut operands = Vec::new();
        let mut flattened = Vec::new();
        for term in terms {
            debug_assert_eq!(term.sort(), Sort::Bool);
            match term.as_boolean() {
                Some(value) if value == neutral => {}
                Some(_) => return term,
                None if *term.operator() == operator && term.operands().len() <= MOST_FLATTENED => {
                    operands.extend(term.operands());
                    flattened.push(term);
                }
                None => operands.push(term),
            }
        }
        operands.sort_unstable();
        operands.dedup();
        let has_opposite = |term: &Term| match term.literal() {
            (atom, false) => operands.binary_search(&atom).is_ok() || flattened.contains(&atom),
            _ => false,
        };
        if operands.iter().any(has_opposite) {
            return Self::boolean(!neutral);
        }
        match operands[..] {
            [] => Self::boolean(neutral),
            [only] => only,
            _ => Self::intern(operator, &operands, Sort::Bool),
        }
    }
}

impl std::ops::Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        debug_assert_eq!(self.sort(), Sort::Bool);
        match self.operator() {
            Operator::Boolean(value) => Self::boolean(!value),
            Operator::Not => self.operands()[0],
            _ => Self::intern(Operator::Not, &[self], Sort::Bool),
        }
    }
}
