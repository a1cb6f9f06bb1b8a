//! One program in all its forms. Workers inherit what was made before they were forked.

use std::cell::OnceCell;

use ipsmp_chc::transform::is_nonlinear;
use ipsmp_chc::{Encoding, Mark, Parameter, Sort, Theory, encode};
use ipsmp_ir::{Instruction, IntegerModel, Program, Storage, View};

const MOST_TERMS_OF_SMALL_CLAUSES: usize = 1500;

pub struct Problem<'a> {
    pub executable: &'a Program,
    pub features: Features,
    /// Or why there is none.
    flat: Result<Program, String>,
    integers: OnceCell<Encoding>,
    bit_vectors: OnceCell<Encoding>,
}

/// What decides which engines are worth their time. All but the first three describe the clauses over integers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    pub has_holes: bool,
    pub has_machine_integers: bool,
    pub has_heap: bool,
    pub has_clauses: bool,
    pub has_arrays: bool,
    /// Some value may wrap around.
    pub has_wraps: bool,
    pub is_nonlinear: bool,
    /// Floats or bitwise operations were approximated, which bit-vectors would not need.
    pub needs_bits: bool,
    /// The bits of the widest parameter of any relation, where a `bool` has one. `None` if there is no state.
    pub widest_state: Option<u32>,
    /// Solver calls are slow, and few guesses concern the property.
    pub is_large: bool,
}

impl<'a> Problem<'a> {
    pub fn new(executable: &'a Program) -> Self {
        let mut problem = Self {
            executable,
            features: Features::default(),
            flat: ipsmp_passes::flatten(executable).map_err(|error| error.to_string()),
            integers: OnceCell::new(),
            bit_vectors: OnceCell::new(),
        };
        problem.features = Features::of(executable, problem.encoding(Theory::Integers).ok());
        log::debug!("{:?}", problem.features);
        problem
    }

    pub fn flat(&self) -> Result<&Program, String> {
        self.flat.as_ref().map_err(String::clone)
    }

    pub fn into_flat(self) -> Option<Program> {
        self.flat.ok()
    }

    /// The clauses as first encoded. Every model is checked against one of these two.
    pub fn encoding(&self, theory: Theory) -> Result<&Encoding, String> {
        let cell = match theory {
            Theory::Integers => &self.integers,
            Theory::BitVectors if self.features.has_machine_integers => &self.bit_vectors,
            Theory::BitVectors => return Err("mathematical integers are not bit-vectors".to_owned()),
        };
        let flat = self.flat()?;
        Ok(cell.get_or_init(|| {
            let encoding = encode(flat, theory);
            log::trace!("{flat}\n{}", encoding.system);
            encoding
        }))
    }

    pub fn exact_theory(&self) -> Theory {
        if self.features.needs_bits { Theory::BitVectors } else { Theory::Integers }
    }
}

impl Features {
    fn of(program: &Program, encoding: Option<&Encoding>) -> Self {
        let has_machine_integers = program.integers == IntegerModel::Machine;
        let blocks = program.functions.values().flat_map(|function| function.blocks.values());
        let has_heap = blocks
            .flat_map(|block| &block.statements)
            .any(|statement| matches!(statement.instruction, Instruction::Allocate { storage: Storage::Heap, .. }));
        let basic = Self { has_holes: !program.holes.is_empty(), has_machine_integers, has_heap, ..Self::default() };
        let Some(encoding) = encoding else { return basic };
        let terms = encoding.system.subterms();
        let parameters = encoding.system.relations.values().flat_map(|relation| &relation.parameters);
        let bits = |parameter: &Parameter| match parameter.sort {
            Sort::Array(..) => u32::MAX,
            _ if parameter.scalar.view == View::Boolean => 1,
            _ => parameter.scalar.width,
        };
        Self {
            has_clauses: true,
            has_arrays: terms.iter().any(|term| matches!(term.sort(), Sort::Array(..))),
            has_wraps: terms.iter().any(|term| term.mark() == Some(Mark::NoWrap)),
            is_nonlinear: terms.iter().any(|term| is_nonlinear(*term)),
            needs_bits: has_machine_integers
                && encoding.approximations.iter().any(|approximation| approximation.is_of_theory),
            widest_state: parameters.map(bits).max(),
            is_large: terms.len() > MOST_TERMS_OF_SMALL_CLAUSES,
            ..basic
        }
    }
}
