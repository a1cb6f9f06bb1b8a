//! What decides which engines are worth their time.

use std::collections::BTreeSet;

use ipsmp_chc::transform::is_nonlinear;
use ipsmp_chc::{Parameter, Theory};
use ipsmp_check::Problem;
use ipsmp_interp::random::Script;
use ipsmp_ir::{CheckKind, Function, Instruction, IntegerModel, Storage, View};
use ipsmp_term::{Mark, Sort};

const MOST_TERMS_OF_SMALL_CLAUSES: usize = 1500;

/// Those from `has_clauses` on describe the clauses over integers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    pub has_holes: bool,
    pub has_machine_integers: bool,
    pub has_heap: bool,
    /// It has more than scalar variables. A program with holes is taken to.
    pub has_memory: bool,
    pub has_floats: bool,
    /// Run-time checks, as opposed to the program's own assertions.
    pub has_checks: bool,
    pub has_threads: bool,
    /// Arguments, streams or buffers.
    pub reads_text: bool,
    /// A pointer to no known object is no obstacle.
    pub has_outside: bool,
    pub must_terminate: bool,
    pub can_be_surveyed: bool,
    /// Of the executable form.
    pub statements: usize,
    pub obligations: usize,
    pub has_clauses: bool,
    /// A loop, a procedure or a hole, for which a proof can give an invariant.
    pub has_relations: bool,
    pub has_arrays: bool,
    /// Some value may wrap around.
    pub has_wraps: bool,
    pub is_nonlinear: bool,
    /// Floats or bitwise operations were approximated, which bit-vectors would not need.
    pub needs_bits: bool,
    /// The bits of the widest parameter of any relation, where a `bool` has one. `None` if there is no state.
    pub widest_state: Option<u32>,
    /// Solver calls are slow, and few candidate invariants concern the property.
    pub is_large: bool,
}

impl Features {
    /// Those that need no clauses.
    pub fn of_executable(problem: &Problem) -> Self {
        let program = problem.executable;
        let has_machine_integers = program.integers == IntegerModel::Machine;
        let mut instructions = program.functions.values().flat_map(Function::instructions);
        let has_heap = instructions.any(|it| matches!(it, Instruction::Allocate { storage: Storage::Heap, .. }));
        let mut variables = program.functions.values().flat_map(|function| function.variables.values());
        // Zones and unwinding, which suit the other checks, do little for these two.
        let is_global = |kind| matches!(kind, CheckKind::DataRace | CheckKind::NonTermination);
        Self {
            has_holes: !program.holes.is_empty(),
            has_machine_integers,
            has_heap,
            has_memory: !program.holes.is_empty() || problem.code().uses_memory(),
            has_floats: variables.any(|variable| variable.view == View::Float),
            has_checks: program.specification.usual_checks().any(|check| !is_global(check.kind)),
            has_threads: program.schedule_site().is_some(),
            reads_text: Script::suits(program),
            has_outside: program.specification.has_outside(),
            must_terminate: problem.must_terminate,
            statements: program.functions.values().flat_map(Function::instructions).count(),
            obligations: BTreeSet::from_iter(program.functions.values().flat_map(Function::obligations)).len(),
            can_be_surveyed: ipsmp_abstract::can_survey(program),
            ..Self::default()
        }
    }

    pub fn of(problem: &Problem) -> Self {
        let basic = Self::of_executable(problem);
        let Ok(encoding) = problem.encoding(Theory::Integers) else { return basic };
        let terms = encoding.system.subterms();
        let parameters = encoding.system.relations.values().flat_map(|relation| &relation.parameters);
        let bits = |parameter: &Parameter| match parameter.sort {
            Sort::Array(..) => u32::MAX,
            _ if parameter.scalar.view == View::Boolean => 1,
            _ => parameter.scalar.width,
        };
        Self {
            has_holes: problem.flat().is_some_and(|flat| !flat.holes.is_empty()),
            has_clauses: true,
            has_relations: !encoding.system.relations.is_empty(),
            has_arrays: terms.iter().any(|term| matches!(term.sort(), Sort::Array(..))),
            has_wraps: terms.iter().any(|term| term.mark() == Some(Mark::NoWrap)),
            is_nonlinear: terms.iter().any(|term| is_nonlinear(*term)),
            needs_bits: problem.exact_theory() == Theory::BitVectors,
            widest_state: parameters.map(bits).max(),
            is_large: terms.len() > MOST_TERMS_OF_SMALL_CLAUSES,
            ..basic
        }
    }
}
