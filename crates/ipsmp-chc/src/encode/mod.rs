//! The large-block encoder: from the flat form to Horn clauses.
//!
//! A *large block* is the acyclic code from one cut point to the next ones: Beyer, Cimatti, Griggio, Keremoglu and
//! Sebastiani, "Software Model Checking via Large-Block Encoding", FMCAD 2009. It is executed symbolically, with
//! states merged where paths join, so its terms are linear in its size. The clauses that leave it share those terms.

mod back_translation;
mod clauses;
mod cut_points;
mod environment;
mod large_block;
mod liveness;
mod nesting;
mod paths;
mod quantifiers;
mod record;
mod relations;
mod unbounded;

use ipsmp_ir::{ControlFlow, Program};
use ipsmp_term::Term;

pub use self::large_block::Bounds;
use self::large_block::{LargeBlock, Rounds};
use self::nesting::Nesting;
use self::quantifiers::Quantifier;
use self::record::ClauseRecord;
pub use self::record::{Approximation, Check, CheckKind, CutPoint, Hazards};
use self::relations::Relations;
use crate::{Semantics, System, Theory};

/// The clauses of a program, and what it takes to read their answers in the program's terms.
pub struct Encoding {
    pub system: System,
    pub semantics: Semantics,
    pub approximations: Vec<Approximation>,
    /// The assertions and assumptions that were met, for finding vacuous proofs.
    pub checks: Vec<Check>,
    pub hazards: Vec<Hazards>,
    /// By function.
    pub cut_points: Vec<CutPoint>,
    /// One for each clause.
    records: Vec<ClauseRecord>,
    /// Only where loops are unwound.
    quantifiers: Vec<Quantifier>,
}

/// Encodes a program in the flat form.
pub fn encode(program: &Program, theory: Theory) -> Encoding {
    let semantics = Semantics { theory, integers: program.integers };
    let mut system = System::default();
    let relations = Relations::declare(program, semantics, &mut system);
    let (approximations, checks, hazards, records, quantifiers) = Default::default();
    let cut_points = relations.cut_points(program);
    let mut encoding =
        Encoding { system, semantics, approximations, checks, hazards, cut_points, records, quantifiers };
    for (function, procedure) in &relations.procedures {
        for &start in &procedure.cut_points.blocks {
            encoding.add(large_block::execute(program, &relations, (*function, start), None), &relations);
        }
    }
    encoding
}

/// Encodes a program as one large block, which leaves out the rounds of loops that `bounds` refuses.
/// So the clauses are only queries. `None` if it has holes, or calls that are not inlined.
pub fn unwind(program: &Program, theory: Theory, bounds: &mut dyn Bounds) -> Option<Encoding> {
    let (semantics, function) = (Semantics { theory, integers: program.integers }, &program.functions[program.entry]);
    let mut relations = Relations::declare(program, semantics, &mut System::default());
    if relations.procedures.len() != 1 || !relations.holes.is_empty() {
        return None;
    }
    for procedure in relations.procedures.values_mut() {
        procedure.at.clear();
    }
    let nesting = Nesting::of(function, &ControlFlow::of(function));
    let rounds = Rounds { nesting: &nesting, bounds, rank: 0, loops: Default::default() };
    let (system, approximations, checks, hazards, cut_points, records, quantifiers) = Default::default();
    let mut encoding =
        Encoding { system, semantics, approximations, checks, hazards, cut_points, records, quantifiers };
    encoding.add(large_block::execute(program, &relations, (program.entry, function.entry), Some(rounds)), &relations);
    Some(encoding)
}

impl Encoding {
    fn add(&mut self, large: LargeBlock, relations: &Relations) {
        for (clause, record) in
            clauses::leaving(&large, |relation| relations.holes.values().any(|hole| *hole == relation))
        {
            self.system.clauses.push(clause);
            self.records.push(record);
        }
        self.checks.extend(large.checks);
        self.quantifiers.extend(large.quantifiers);
        self.hazards.push(Hazards { start: large.start, ways: large.hazards });
        self.approximations.extend(large.approximations);
    }

    pub fn has_quantifiers(&self) -> bool {
        !self.quantifiers.is_empty()
    }

    /// The goal, with what the program's quantifiers say of the elements that it reads.
    pub fn with_instances(&self, goal: Term) -> Term {
        if self.has_quantifiers() { goal.and(quantifiers::instances(&self.quantifiers, goal)) } else { goal }
    }

    /// Whether this query stands for unsupported constructs, and not for violations.
    pub fn is_about_unsupported(&self, clause: usize) -> bool {
        self.records[clause].is_about_unsupported
    }
}
