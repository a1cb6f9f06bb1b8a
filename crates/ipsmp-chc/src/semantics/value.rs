//! Symbolic values, with what is cheaply known about them.

use ipsmp_ir::{Overflow, Type, View};
use ipsmp_term::{Interval, Mark, Sort, Term};

/// A value of the IR. What it knows of its term holds on the path where it was computed.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    /// A machine integer's `Int` term is only congruent to it: wrapping waits until a comparison or
    /// a cut point needs it. A float's term has sort `Float` or `Bits`.
    pub term: Term,
    pub ty: Type,
    /// Bounds of the term; only for machine integers of sort `Int`. One without them may have left its type by
    /// [`Overflow::Exact`], and its term is its true value.
    pub range: Option<Interval>,
    /// For an array, the view in which its elements are stored.
    pub(super) view: View,
    /// The bits that may be set. With mathematical integers the top bit stands for all above it.
    pub(super) possible_bits: u128,
    /// A simpler way to say that it is zero.
    pub(super) is_zero: Option<Term>,
}

/// What evaluating an expression does besides giving a value.
#[derive(Clone, Debug, Default)]
pub struct Effects {
    /// The execution goes on only where these hold.
    pub assumed: Vec<Term>,

    /// The value is an over-approximation, because of this.
    pub approximated: Option<&'static str>,
    /// The theory cannot hold the result where this is false.
    pub required: Option<Term>,
}

impl Value {
    pub fn boolean(term: Term) -> Self {
        Self::plain(term, 1)
    }

    /// Arrays must have one view.
    pub fn choose(condition: Term, then: &Self, otherwise: &Self) -> Self {
        if let Some(decided) = condition.as_boolean() {
            return if decided { then } else { otherwise }.clone();
        }
        let term = match then.term.sort() == otherwise.term.sort() {
            true => condition.ite(then.term, otherwise.term),
            false => condition.ite(then.as_float(), otherwise.as_float()),
        };
        Self {
            term,
            range: then.range.as_ref().zip(otherwise.range.as_ref()).map(|(first, second)| first.hull(second)),
            possible_bits: then.possible_bits | otherwise.possible_bits,
            is_zero: None,
            ..*then
        }
    }

    pub(super) fn as_float(&self) -> Term {
        if matches!(self.term.sort(), Sort::Float(_)) { self.term } else { self.term.float_from_bits() }
    }

    pub(super) fn plain(term: Term, width: u32) -> Self {
        Self { term, ty: Type::Bits(width), range: None, view: View::Unsigned, possible_bits: u128::MAX, is_zero: None }
    }
}

impl Effects {
    /// Records what follows when an operation's result does not fit.
    pub(super) fn require_fit(&mut self, fits: Term, overflow: Overflow) {
        match overflow {
            Overflow::Undefined => self.assumed.push(fits.marked(Mark::Defined)),
            Overflow::Wraps | Overflow::WrapsInSource | Overflow::Exact | Overflow::Impossible => {}
        }
    }
}
