//! Interned terms that simplify as they are built.
//!
//! Equal terms are one node, so comparing and hashing cost nothing. Nodes belong to the thread that
//! made them and are never freed: a run has its own process.

mod arithmetic;
mod array;
mod bits;
mod boolean;
mod display;
mod float;
mod polynomial;
mod transfer;
mod walk;

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::rc::Rc;

use ipsmp_ir::{BinaryOperator, Cast, FloatOperator};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub use polynomial::Sum;
pub use walk::{Rewriter, TermMap, TermSet};

use crate::Integer;

#[derive(Clone, Copy)]
pub struct Term(&'static Node, PhantomData<*const ()>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Sort {
    Bool,
    Int,
    Bits(u32),
    /// IEEE 754, of 32 or 64 bits.
    Float(u32),
    /// From the first sort to the second.
    Array(BaseSort, BaseSort),
}

/// A sort that is not an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BaseSort {
    Bool,
    Int,
    Bits(u32),
    Float(u32),
}

/// What a node does with its operands. Where SMT-LIB has the operator, it means the same.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operator {
    /// A variable of a clause.
    Variable(u32),
    /// The parameter with this index, in the definition of a relation.
    Parameter(u32),
    /// A variable under [`Operator::Forall`]. Quantifiers do not nest.
    Bound(u32),
    /// The bound variables, then the body.
    Forall,

    Boolean(bool),
    Not,
    And,
    Or,
    /// If, then, else.
    Ite,
    /// On any sort. On integers the right side is a constant; on floats it is identity, not IEEE equality.
    Equal,
    /// Its operand, unchanged, with a mark that transformations may use.
    Marked(Mark),

    Integer(Integer),
    /// `constant + Σ coefficients[i] * operands[i]`.
    Sum {
        coefficients: Box<[Integer]>,
        constant: Integer,
    },
    /// Of two or more factors, none constant.
    Product,
    /// SMT-LIB's `div`.
    Divide,
    /// SMT-LIB's `mod`.
    Modulo,
    /// The right side is a constant. Other comparisons are its negations.
    AtMost,

    Bits(u128),
    BitsBinary(BinaryOperator),
    BitsLess {
        signed: bool,
    },
    /// As many bits as the sort has, from bit `low` up.
    Extract {
        low: u32,
    },
    /// To the width of the sort.
    Extend {
        signed: bool,
    },

    /// The bits of a constant.
    Float(u64),
    FloatArithmetic(FloatOperator),
    FloatLess,
    /// IEEE equality.
    FloatEqual,
    IsNan,
    /// Reinterprets a bit-vector.
    FloatFromBits,
    /// One of the casts that involve floats, to the sort of the term. Integers are bit-vectors here.
    Convert(Cast),

    Select,
    Store,
    /// The array that holds its operand everywhere.
    Uniform,
}

/// Says that a condition is true in ordinary executions, so an engine may try without it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Mark {
    /// An operation is defined, or a value is within a far bound of its type. Taking it as true adds executions.
    Defined,
    /// A value is within a bound of its type that is near zero, and that many proofs need.
    InType,
    /// A value does not wrap around. Taking it as true changes executions.
    NoWrap,
}

struct Node {
    operator: Operator,
    operands: Box<[Term]>,
    sort: Sort,
    id: u32,
    /// For a constant, or a tree of `Ite` over constants: its leaves. Otherwise, or if many, 0.
    constant_leaves: u8,
}

/// Beyond this, operations are not pushed to the leaves of a tree of constants.
const MOST_CONSTANT_LEAVES: u8 = 12;

type Key = (&'static Operator, &'static [Term], Sort);

#[derive(Default)]
struct Store {
    nodes: FxHashMap<Key, Term>,
    variable_names: Vec<Rc<str>>,
}

thread_local! {
    // Not dropped: the nodes that it refers to live for ever anyway.
    static STORE: &'static RefCell<Store> = Box::leak(Box::default());
}

impl Term {
    /// A variable that differs from all others. The name is only for people.
    pub fn fresh(name: impl Into<Rc<str>>, sort: Sort) -> Self {
        let number = STORE.with(|store| {
            let names = &mut store.borrow_mut().variable_names;
            names.push(name.into());
            names.len() as u32 - 1
        });
        Self::intern(Operator::Variable(number), &[], sort)
    }

    pub fn parameter(index: usize, sort: Sort) -> Self {
        Self::intern(Operator::Parameter(index as u32), &[], sort)
    }

    pub fn bound(index: usize, sort: Sort) -> Self {
        Self::intern(Operator::Bound(index as u32), &[], sort)
    }

    /// Zero, false, or the array of those.
    pub fn zero(sort: Sort) -> Self {
        match sort {
            Sort::Bool => Self::boolean(false),
            Sort::Int => Self::integer(0),
            Sort::Bits(width) => Self::bits(0, width),
            Sort::Float(width) => Self::float(0, width),
            Sort::Array(index, element) => Self::uniform(index, Self::zero(element.into())),
        }
    }

    pub fn operator(self) -> &'static Operator {
        &self.0.operator
    }

    pub fn operands(self) -> &'static [Term] {
        &self.0.operands
    }

    pub fn sort(self) -> Sort {
        self.0.sort
    }

    /// How many terms this thread has made.
    pub fn count() -> usize {
        STORE.with(|store| store.borrow().nodes.len())
    }

    /// Dense, and greater than the ids of its operands.
    pub fn id(self) -> u32 {
        self.0.id
    }

    /// Whether it is a literal of a base sort.
    pub fn is_constant(self) -> bool {
        self.0.constant_leaves == 1
    }

    pub fn is_variable(self) -> bool {
        matches!(self.operator(), Operator::Variable(_))
    }

    pub fn parameter_index(self) -> Option<usize> {
        match self.operator() {
            Operator::Parameter(index) => Some(*index as usize),
            _ => None,
        }
    }

    /// The name that a variable was made with; not unique.
    pub fn variable_name(self) -> Option<Rc<str>> {
        let Operator::Variable(number) = self.operator() else { return None };
        STORE.with(|store| store.borrow().variable_names.get(*number as usize).cloned())
    }

    /// Applies `operation` to the leaves, if this is a small tree of `Ite` over constants.
    fn map_constant_leaves(self, operation: &impl Fn(Term) -> Term) -> Option<Term> {
        let &[condition, then, otherwise] = self.operands() else { return None };
        if self.0.constant_leaves < 2 {
            return None;
        }
        let map = |branch: Term| branch.map_constant_leaves(operation).unwrap_or_else(|| operation(branch));
        Some(condition.ite(map(then), map(otherwise)))
    }

    fn intern(operator: Operator, operands: &[Term], sort: Sort) -> Self {
        STORE.with(|store| {
            let nodes = &mut store.borrow_mut().nodes;
            let shorter_lived: &FxHashMap<(&Operator, &[Term], Sort), Term> = nodes;
            if let Some(term) = shorter_lived.get(&(&operator, operands, sort)) {
                return *term;
            }
            let constant_leaves = count_constant_leaves(&operator, operands);
            let id = nodes.len() as u32;
            let node: &Node =
                Box::leak(Box::new(Node { operator, operands: operands.into(), sort, id, constant_leaves }));
            let term = Self(node, PhantomData);
            nodes.insert((&node.operator, &node.operands, sort), term);
            term
        })
    }
}

fn count_constant_leaves(operator: &Operator, operands: &[Term]) -> u8 {
    match operator {
        Operator::Boolean(_) | Operator::Integer(_) | Operator::Bits(_) | Operator::Float(_) => 1,
        Operator::Ite => match (operands[1].0.constant_leaves, operands[2].0.constant_leaves) {
            (then @ 1.., otherwise @ 1..) if then + otherwise <= MOST_CONSTANT_LEAVES => then + otherwise,
            _ => 0,
        },
        _ => 0,
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.id());
    }
}

impl Ord for Term {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.id().cmp(&other.id())
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Sort {
    pub fn base(self) -> Option<BaseSort> {
        match self {
            Self::Bool => Some(BaseSort::Bool),
            Self::Int => Some(BaseSort::Int),
            Self::Bits(width) => Some(BaseSort::Bits(width)),
            Self::Float(width) => Some(BaseSort::Float(width)),
            Self::Array(..) => None,
        }
    }

    /// Its width, where a Boolean has one bit.
    pub fn bit_count(self) -> usize {
        if self == Self::Bool { 1 } else { self.width() as usize }
    }

    /// Of a bit-vector or a float.
    pub fn width(self) -> u32 {
        match self {
            Self::Bits(width) | Self::Float(width) => width,
            _ => panic!("{self:?} has no width"),
        }
    }
}

impl From<BaseSort> for Sort {
    fn from(sort: BaseSort) -> Self {
        match sort {
            BaseSort::Bool => Self::Bool,
            BaseSort::Int => Self::Int,
            BaseSort::Bits(width) => Self::Bits(width),
            BaseSort::Float(width) => Self::Float(width),
        }
    }
}
