//! Which BDD variables stand for which bits.

use biodivine_lib_bdd::{BddVariable, BddVariableSet};
use cranelift_entity::PrimaryMap;
use ipsmp_chc::{RelationId, System, TermMap};

use super::fit::Widths;
use super::order::groups_in_order;

/// The library numbers variables with 16 bits.
const MOST_VARIABLES: usize = 60_000;

/// Bits come least significant first.
pub struct Layout {
    pub all: BddVariableSet,
    pub variables: TermMap<Vec<BddVariable>>,
    pub parameters: PrimaryMap<RelationId, Vec<Vec<StateBit>>>,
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
    pub fn new(system: &System, widths: &Widths) -> Result<Self, &'static str> {
        let count = widths.variables.values().sum::<u32>() + 3 * widths.parameters.values().flatten().sum::<u32>();
        if count as usize > MOST_VARIABLES {
            return Err("the program has too many variables for BDDs");
        }
        let mut layout = Self {
            all: BddVariableSet::new_anonymous(count as u16),
            variables: TermMap::default(),
            parameters: widths.parameters.values().map(|widths| vec![Vec::new(); widths.len()]).collect(),
        };
        let mut indices = 0..;
        let mut next = || BddVariable::from_index(indices.next().expect("the range is endless"));
        // The members of a group take turns bit by bit, which keeps their equality linear.
        for group in groups_in_order(system) {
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

    pub fn state(&self, relation: RelationId) -> impl Iterator<Item = &StateBit> {
        self.parameters[relation].iter().flatten()
    }
}
