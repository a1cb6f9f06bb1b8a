//! Satisfiability of terms over bits.

use ipsmp_term::{BaseSort, Operator, Rewriter, Sort, Term};

use crate::blast::Blaster;
use crate::circuit::{Bit, Circuit};
use crate::cnf::Cnf;
use crate::deferred::Deferred;
use crate::monotone::Sums;
use crate::reads::ArrayFree;

/// CaDiCaL needs some hundred bytes for each gate.
const MOST_GATES: usize = 4_000_000;

pub struct BitSolver {
    arrays: ArrayFree,
    blaster: Blaster,
    sums: Sums,
    cnf: Cnf,
    asserted: Vec<Bit>,
}

/// Whether a [`BitSolver`] takes formulas that are made of these nodes.
pub fn can_blast(nodes: &[Term]) -> bool {
    nodes.iter().all(|node| match (node.operator(), node.sort()) {
        (_, Sort::Int | Sort::Array(BaseSort::Int, _) | Sort::Array(_, BaseSort::Int)) => false,
        (Operator::Forall | Operator::Bound(_) | Operator::Parameter(_), _) => false,
        (Operator::Equal, _) => node.operands()[0].sort().base().is_some(),
        _ => true,
    })
}

impl Default for BitSolver {
    fn default() -> Self {
        let mut blaster = Blaster::default();
        blaster.deferred = Some(Deferred::default());
        Self { arrays: ArrayFree::default(), blaster, sums: Sums::default(), cnf: Cnf::new(&[]), asserted: Vec::new() }
    }
}

impl BitSolver {
    pub fn assert(&mut self, formula: Term) {
        let bit = self.bit(formula);
        self.cnf.add_clause(&self.blaster.circuit, &[bit]);
        self.asserted.push(bit);
    }

    /// Whether it is satisfiable; `None` if the circuit is too large.
    pub fn check_assuming(&mut self, assumptions: &[Term]) -> Option<bool> {
        self.check(assumptions, |cnf, circuit, bits| Some(cnf.solve(circuit, bits, None)))
    }

    /// Like [`Self::check_assuming`], but also `None` after so many conflicts in one round.
    pub fn check_within(&mut self, assumptions: &[Term], conflicts: i32) -> Option<bool> {
        self.check(assumptions, |cnf, circuit, bits| cnf.solve_within(circuit, bits, conflicts))
    }

    fn check(
        &mut self,
        assumptions: &[Term],
        solve: impl Fn(&mut Cnf, &Circuit, &[Bit]) -> Option<bool>,
    ) -> Option<bool> {
        let bits: Vec<Bit> = assumptions.iter().map(|assumption| self.bit(*assumption)).collect();
        let (circuit, deferred, cnf) = (&self.blaster.circuit, self.blaster.deferred.as_mut()?, &mut self.cnf);
        loop {
            if circuit.gates().len() > MOST_GATES {
                return None;
            }
            for lemma in deferred.lemmas.drain(..) {
                cnf.add_clause(circuit, &[lemma]);
            }
            let is_satisfiable = solve(cnf, circuit, &bits)?;
            let roots = self.asserted.iter().chain(&bits).copied();
            if !is_satisfiable || !deferred.refine(circuit, roots, |input| cnf.value(input).unwrap_or(false)) {
                return Some(is_satisfiable);
            }
        }
    }

    /// After a satisfiable check: the values of the variables. Those left out are zero.
    pub fn assignment(&mut self) -> Rewriter {
        let mut values = Rewriter::substituting(self.blaster.values(|input| self.cnf.value(input).unwrap_or(false)));
        self.arrays.complete(&mut values);
        values
    }

    /// After an unsatisfiable check: whether the proof used this assumption.
    pub fn was_needed(&mut self, assumption: Term) -> bool {
        let bit = self.bit(assumption);
        self.cnf.was_needed(bit)
    }

    fn bit(&mut self, formula: Term) -> Bit {
        let formula = self.arrays.apply(formula);
        let facts = self.sums.facts(formula);
        if !facts.is_true() {
            let bit = self.blaster.bit(facts);
            self.cnf.add_clause(&self.blaster.circuit, &[bit]);
        }
        self.blaster.bit(formula)
    }
}
