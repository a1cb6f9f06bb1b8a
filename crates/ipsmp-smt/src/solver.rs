//! Satisfiability of terms.

use std::time::Duration;

use ipsmp_chc::{Operator, Sort, Term};
use rustc_hash::FxHashMap;
use z3::ast::Dynamic;

use crate::ffi::{RawModel, RawSolver, Setting};
use crate::lift::lift;
use crate::translate::translate;

pub struct Solver {
    raw: RawSolver,
    assumptions: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Satisfiability {
    Satisfiable,
    Unsatisfiable,
    /// With Z3's reason.
    Unknown(String),
}

/// A model of the last satisfiable check.
pub struct Assignment(RawModel);

/// Whether Z3 proves the formula within the time.
pub fn is_valid(formula: Term, timeout: Duration) -> bool {
    formula.as_boolean().unwrap_or_else(|| {
        let mut solver = Solver::incremental();
        solver.set_timeout(Some(timeout));
        solver.assert(!formula);
        solver.check() == Satisfiability::Unsatisfiable
    })
}

impl Solver {
    /// For any theory. It is cheap to make, and keeps what it learns between checks.
    pub fn incremental() -> Self {
        Self::wrap(RawSolver::simple())
    }

    /// A solver for many checks of formulas made of these nodes. It gives no cores.
    pub fn incremental_for(nodes: &[Term]) -> Self {
        match Content::of(nodes) {
            // Starting afresh each time beats Z3's incremental theory of floats.
            Content { floats: true, arrays: false, .. } => Self::wrap(RawSolver::from_tactics(&["qffp"])),
            Content { bits: true, floats: false, arrays: false, .. } => Self::wrap(RawSolver::for_logic("QF_BV")),
            _ => Self::incremental(),
        }
    }

    /// For one hard formula, which is asserted. It preprocesses more, and gives no cores.
    pub fn once(formula: Term) -> Self {
        let content = Content::of(&Term::subterms([formula]));
        let mut solver = match content {
            Content { quantifiers: true, .. } => Self::incremental(),
            Content { floats: true, arrays: false, .. } => Self::wrap(RawSolver::from_tactics(&["qffp"])),
            Content { bits: true, floats: false, arrays: false, .. } => Self::wrap(RawSolver::from_tactics(&["qfbv"])),
            Content { bits: true, floats: false, .. } => Self::wrap(RawSolver::from_tactics(&["qfaufbv"])),
            _ => Self::incremental(),
        };
        solver.assert(formula);
        solver
    }

    pub fn set(&mut self, settings: &[(&str, Setting)]) {
        self.raw.set(settings);
    }

    /// For each check.
    pub fn set_timeout(&mut self, timeout: Option<Duration>) {
        let milliseconds = timeout.and_then(|timeout| timeout.as_millis().max(1).try_into().ok()).unwrap_or(u32::MAX);
        self.set(&[("timeout", Setting::Number(milliseconds))]);
    }

    pub fn assert(&mut self, formula: Term) {
        self.raw.assert(&translate(formula));
    }

    pub fn push(&mut self) {
        self.raw.push();
    }

    pub fn pop(&mut self) {
        self.raw.pop();
    }

    pub fn check(&mut self) -> Satisfiability {
        self.check_assuming(&[])
    }

    /// The assumptions may be any formulas.
    pub fn check_assuming(&mut self, assumptions: &[Term]) -> Satisfiability {
        self.assumptions = assumptions.to_vec();
        let nodes: Vec<Dynamic> = assumptions.iter().map(|assumption| translate(*assumption)).collect();
        match self.raw.check(&nodes) {
            Ok(true) => Satisfiability::Satisfiable,
            Ok(false) => Satisfiability::Unsatisfiable,
            Err(reason) => Satisfiability::Unknown(reason),
        }
    }

    /// Only after a satisfiable check.
    pub fn assignment(&self) -> Assignment {
        Assignment(self.raw.model())
    }

    /// Only after an unsatisfiable check: assumptions that are enough for that.
    pub fn core(&self) -> Vec<Term> {
        let terms: FxHashMap<Dynamic, Term> = self.assumptions.iter().map(|term| (translate(*term), *term)).collect();
        let core: Option<Vec<Term>> = self.raw.core().iter().map(|node| terms.get(node).copied()).collect();
        core.unwrap_or_else(|| self.assumptions.clone())
    }

    fn wrap(raw: RawSolver) -> Self {
        Self { raw, assumptions: Vec::new() }
    }
}

impl Assignment {
    /// A constant, or stores of constants into a uniform array. What Z3 cannot write so is zero.
    pub fn value(&self, term: Term) -> Term {
        if term.is_constant() {
            return term;
        }
        self.0.evaluate(&translate(term)).and_then(|value| lift(&value, &[])).unwrap_or_else(|| Term::zero(term.sort()))
    }

    pub fn holds(&self, formula: Term) -> bool {
        self.value(formula).is_true()
    }

    /// Each variable with its value.
    pub fn values(&self, variables: &[Term]) -> Vec<(Term, Term)> {
        variables.iter().map(|variable| (*variable, self.value(*variable))).collect()
    }
}

#[derive(Default)]
struct Content {
    bits: bool,
    floats: bool,
    arrays: bool,
    quantifiers: bool,
}

impl Content {
    fn of(nodes: &[Term]) -> Self {
        let mut content = Self::default();
        for node in nodes {
            content.bits |= matches!(node.sort(), Sort::Bits(_));
            content.floats |= matches!(node.sort(), Sort::Float(_));
            content.arrays |= matches!(node.sort(), Sort::Array(..));
            content.quantifiers |= *node.operator() == Operator::Forall;
        }
        content
    }
}
