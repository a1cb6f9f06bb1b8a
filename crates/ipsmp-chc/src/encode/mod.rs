//! The large-block encoder: from the flat form to Horn clauses.
//!
//! The acyclic region from each cut point is executed symbolically, with states merged where paths
//! join, so its terms are linear in its size. The clauses that leave a region share those terms.

mod clauses;
mod cut_points;
mod environment;
mod liveness;
mod paths;
mod record;
mod region;
mod relations;
mod way_back;

use ipsmp_ir::Program;

use self::record::ClauseRecord;
pub use self::record::{Approximation, Check, CheckKind};
use self::relations::Relations;
use crate::{Semantics, System, Theory};

/// The clauses of a program, and what it takes to read their answers in the program's terms.
pub struct Encoding {
    pub system: System,
    pub semantics: Semantics,
    pub approximations: Vec<Approximation>,
    /// The assertions and assumptions that were met, for finding vacuous proofs.
    pub checks: Vec<Check>,
    /// One for each clause.
    records: Vec<ClauseRecord>,
}

/// Encodes a program in the flat form.
pub fn encode(program: &Program, theory: Theory) -> Encoding {
    let semantics = Semantics { theory, integers: program.integers };
    let mut system = System::default();
    let relations = Relations::declare(program, semantics, &mut system);
    let mut encoding =
        Encoding { system, semantics, approximations: Vec::new(), checks: Vec::new(), records: Vec::new() };
    for (function, procedure) in &relations.procedures {
        for &start in &procedure.cut_points.blocks {
            let region = region::execute(program, &relations, *function, start);
            for (clause, record) in clauses::leaving(&region) {
                encoding.system.clauses.push(clause);
                encoding.records.push(record);
            }
            encoding.checks.extend(region.checks);
            encoding.approximations.extend(region.approximations);
        }
    }
    encoding
}

impl Encoding {
    /// Whether this query stands for unsupported constructs, and not for violations.
    pub fn is_about_unsupported(&self, clause: usize) -> bool {
        self.records[clause].is_about_unsupported
    }
}
