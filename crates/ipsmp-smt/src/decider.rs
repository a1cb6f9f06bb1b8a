//! Satisfiability by the solver that suits the formulas: CaDiCaL for bits, and Z3 for the rest.

use ipsmp_sat::{Bisected, BitSolver, can_blast, solve_by_ranges};
use ipsmp_term::{Operator, Sort, Term};

use crate::solver::{Assignment, Satisfiability, Solver};

const TIME_PER_CONFLICT: std::time::Duration = std::time::Duration::from_micros(100);

/// Of a disjunction, each of which is tried by ranges.
const MOST_CASES: usize = 16;

pub enum Decider {
    Z3(Solver),
    Bits(Box<BitSolver>),
}

impl Decider {
    /// For many checks of formulas that are made of these nodes.
    pub fn incremental_for(nodes: &[Term]) -> Self {
        if can_blast(nodes) { Self::Bits(Box::default()) } else { Self::Z3(Solver::incremental()) }
    }

    /// Decides one hard formula in a solver of its own. Gives a model if there is one, or says why that is not known.
    pub fn solve_once(mut formula: Term) -> Result<Option<Assignment>, String> {
        let mut nodes = Term::subterms([formula]);
        let mut cases = formula.disjuncts();
        if cases.len() <= MOST_CASES && nodes.iter().any(|node| matches!(node.sort(), Sort::Float(_))) {
            for index in (0..cases.len()).rev() {
                match solve_by_ranges(&Term::subterms([cases[index]])) {
                    Some(Bisected::Model(model)) => return Ok(Some(Assignment::listed(model))),
                    Some(Bisected::Unsatisfiable) => _ = cases.remove(index),
                    None => {}
                }
            }
            formula = Term::any(cases);
            nodes = Term::subterms([formula]);
        }
        let has_bits = nodes.iter().any(|node| matches!(node.sort(), Sort::Bits(_)));
        let is_beyond_bits =
            |node: &Term| *node.operator() == Operator::Forall || matches!(node.sort(), Sort::Float(_));
        let mut decider = match Self::incremental_for(&nodes) {
            Self::Z3(_) if has_bits && !nodes.iter().any(is_beyond_bits) => Self::Z3(Solver::with_tactic("qfaufbv")),
            decider => decider,
        };
        decider.assert(formula);
        match decider.check_assuming(&[]) {
            Satisfiability::Unsatisfiable => Ok(None),
            Satisfiability::Satisfiable => Ok(Some(decider.assignment())),
            Satisfiability::Unknown(reason) => Err(reason),
        }
    }

    pub fn assert(&mut self, formula: Term) {
        match self {
            Self::Z3(solver) => solver.assert(formula),
            Self::Bits(solver) => solver.assert(formula),
        }
    }

    pub fn check_assuming(&mut self, assumptions: &[Term]) -> Satisfiability {
        match self {
            Self::Z3(solver) => solver.check_assuming(assumptions),
            Self::Bits(solver) => match solver.check_assuming(assumptions) {
                Some(true) => Satisfiability::Satisfiable,
                Some(false) => Satisfiability::Unsatisfiable,
                None => Satisfiability::Unknown("the circuit is too large".to_owned()),
            },
        }
    }

    /// `None` if a little effort, of about so many conflicts, does not settle it.
    pub fn check_within(&mut self, assumptions: &[Term], conflicts: u32) -> Option<bool> {
        let solver = match self {
            Self::Bits(solver) => return solver.check_within(assumptions, conflicts as i32),
            Self::Z3(solver) => solver,
        };
        solver.set_timeout(Some(TIME_PER_CONFLICT * conflicts));
        let answer = solver.check_assuming(assumptions);
        solver.set_timeout(None);
        (!matches!(answer, Satisfiability::Unknown(_))).then_some(answer == Satisfiability::Satisfiable)
    }

    /// Only after an unsatisfiable check of these assumptions: those that are enough for that.
    pub fn core(&mut self, assumptions: &[Term]) -> Vec<Term> {
        match self {
            Self::Z3(solver) => solver.core(),
            Self::Bits(solver) => assumptions.iter().copied().filter(|it| solver.was_needed(*it)).collect(),
        }
    }

    /// Only after a satisfiable check.
    pub fn assignment(&mut self) -> Assignment {
        match self {
            Self::Z3(solver) => solver.assignment(),
            Self::Bits(solver) => Assignment::listed(solver.assignment()),
        }
    }
}
