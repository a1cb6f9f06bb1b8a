//! The symbolic values that the machine holds by handle, and the unknowns that stand for choices.

use std::cell::RefCell;

use ipsmp_chc::{Effects, Semantics, Value};
use ipsmp_ir::{InputId, IntegerModel, Patch, Scalar, TestVector, Type, View};
use ipsmp_term::{Sort, Term, TermMap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::prunings::Prunings;
use crate::engines::execution::set::Set;

/// One choice of the environment. Paths that make the same choice share its unknown, and so they
/// share terms and the answers of the solver.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Choice {
    pub site: InputId,
    pub turn: u32,
    /// For the contents of an object.
    pub offset: Option<u64>,
    pub scalar: Scalar,
}

pub struct Symbols {
    pub semantics: Semantics,
    /// Here because every step on sets has the symbols at hand.
    pub prunings: RefCell<Prunings>,
    /// Of the blocks that each site has filled, until two differ.
    pub first_sizes: FxHashMap<InputId, Option<u64>>,
    /// The sites that have filled a block whose size no length accounts for.
    pub unmeasured: FxHashSet<InputId>,
    values: Vec<Value>,
    /// The last handle made for each term, which is used again if all else agrees.
    handles: TermMap<u32>,
    unknowns: FxHashMap<Choice, u32>,
    choices: TermMap<Choice>,
}

impl Symbols {
    pub fn new(semantics: Semantics) -> Self {
        let (first_sizes, unmeasured, values, handles, unknowns, choices) = Default::default();
        Self { semantics, prunings: RefCell::default(), first_sizes, unmeasured, values, handles, unknowns, choices }
    }

    pub fn choice_of(&self, unknown: Term) -> Option<Choice> {
        self.choices.get(&unknown).copied()
    }

    pub fn value(&self, handle: u32) -> &Value {
        &self.values[handle as usize]
    }

    pub fn handle(&mut self, value: Value) -> u32 {
        if let Some(handle) = self.handles.get(&value.term).filter(|handle| *self.value(**handle) == value) {
            return *handle;
        }
        self.handles.insert(value.term, self.values.len() as u32);
        self.values.push(value);
        self.values.len() as u32 - 1
    }

    /// The handle of a choice, and what the path must assume of it beyond [`Self::range_of`].
    pub fn unknown(&mut self, choice: Choice) -> (u32, Option<Term>) {
        let Scalar { width, view } = choice.scalar;
        let handle = self.unknowns.get(&choice).copied().unwrap_or_else(|| {
            let value = match view {
                View::Boolean => self.semantics.input("choice", Type::Bits(width), view, &mut Effects::default()).0,
                _ => self.semantics.read(
                    Term::fresh("choice", self.semantics.sort(Type::Bits(width), view)),
                    Type::Bits(width),
                    view,
                ),
            };
            let variable = if value.term.is_variable() { value.term } else { value.term.operands()[0] };
            self.choices.insert(variable, choice);
            self.values.push(value);
            self.unknowns.insert(choice, self.values.len() as u32 - 1);
            self.values.len() as u32 - 1
        });
        let term = self.value(handle).term;
        (handle, (width > 64).then(|| self.semantics.within_type(term, choice.scalar)))
    }

    /// The range of an integer unknown of a machine type, if a set can hold it.
    pub fn range_of(&self, term: Term) -> Option<Set> {
        let is_ranged =
            term.is_variable() && term.sort() == Sort::Int && self.semantics.integers == IntegerModel::Machine;
        let Scalar { width, view } = is_ranged.then(|| self.choices.get(&term))??.scalar;
        (width <= 64).then(|| Set::of_type(width, view == View::Signed))
    }

    pub fn vector(&self, model: impl Iterator<Item = (Term, Term)>) -> TestVector {
        fn entry<T: Default>(queue: &mut Vec<T>, turn: u32) -> &mut T {
            queue.resize_with(queue.len().max(turn as usize + 1), T::default);
            &mut queue[turn as usize]
        }
        let mut vector = TestVector::default();
        for (variable, constant) in model {
            let Some(&Choice { site, turn, offset, scalar }) = self.choices.get(&variable) else { continue };
            let value = Semantics::number(constant, scalar).unwrap_or(0);
            match offset {
                None => *entry(vector.values.entry(site).or_default(), turn) = value,
                Some(offset) => {
                    let patch = Patch { offset, width: scalar.width, value, stride: None };
                    entry(vector.contents.entry(site).or_default(), turn).push(patch);
                }
            }
        }
        vector
    }

    /// About how many bytes these tables and all terms take.
    pub fn weight(&self) -> usize {
        self.values.len() * (size_of::<Value>() + 32) + self.choices.len() * 160 + Term::count() * 256
    }
}
