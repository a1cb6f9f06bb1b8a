//! Which BDD variables stand for which bits, and how much work that choice may cost.

use std::cell::Cell;

use biodivine_lib_bdd::{Bdd, BddVariable, BddVariableSet};
use cranelift_entity::PrimaryMap;
use ipsmp_chc::RelationId;
use ipsmp_term::TermMap;

use super::fit::Widths;
use super::order::Group;

/// The library numbers variables with 16 bits.
const MOST_VARIABLES: usize = 60_000;
/// About 50 MB for one BDD.
const MOST_NODES: usize = 4_000_000;

/// Bits come least significant first.
pub struct Layout {
    pub all: BddVariableSet,
    pub variables: TermMap<Vec<BddVariable>>,
    pub parameters: PrimaryMap<RelationId, Vec<Vec<StateBit>>>,
    /// How many more nodes may be built.
    budget: Cell<u64>,
}

/// Why the work under one layout ends without an answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    OutOfBudget,
    Failed(&'static str),
}

/// One bit of a relation's parameter. Sets are over `now`; a step leads from `before` to `now`, and
/// two steps meet at `between`.
#[derive(Clone, Copy)]
pub struct StateBit {
    pub before: BddVariable,
    pub between: BddVariable,
    pub now: BddVariable,
}

impl Layout {
    pub fn new<'a>(groups: impl Iterator<Item = &'a Group>, widths: &Widths, budget: u64) -> Result<Self, Stop> {
        let count = widths.variables.values().sum::<u32>() + 3 * widths.parameters.values().flatten().sum::<u32>();
        if count as usize > MOST_VARIABLES {
            return Err(Stop::Failed("the program has too many variables for BDDs"));
        }
        let mut layout = Self {
            all: BddVariableSet::new_anonymous(count as u16),
            budget: budget.into(),
            variables: TermMap::default(),
            parameters: widths.parameters.values().map(|widths| vec![Vec::new(); widths.len()]).collect(),
        };
        let mut indices = 0..;
        let mut next = || BddVariable::from_index(indices.next().expect("the range is endless"));
        // The members of a group take turns bit by bit, which keeps their equality linear.
        for group in groups {
            for bit in 0..u128::BITS {
                for variable in group.variables.iter().filter(|variable| bit < widths.variables[variable]) {
                    layout.variables.entry(*variable).or_default().push(next());
                }
                for &(relation, index) in
                    group.parameters.iter().filter(|(id, index)| bit < widths.parameters[*id][*index])
                {
                    layout.parameters[relation][index].push(StateBit { before: next(), between: next(), now: next() });
                }
            }
        }
        Ok(layout)
    }

    /// Counts a result against the limits.
    pub fn charge(&self, bdd: Bdd) -> Result<Bdd, Stop> {
        self.budget.set(self.budget.get().checked_sub(bdd.size() as u64).ok_or(Stop::OutOfBudget)?);
        if bdd.size() <= MOST_NODES { Ok(bdd) } else { Err(Stop::Failed("its BDDs grew too large")) }
    }

    pub fn state(&self, relation: RelationId) -> impl Iterator<Item = &StateBit> {
        self.parameters[relation].iter().flatten()
    }
}
