//! One program in all its forms. Workers inherit what was made before they were forked.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::rc::Rc;

use ipsmp_chc::{Encoding, Theory, encode};
use ipsmp_interp::{Code, ReplayLimits};
use ipsmp_ir::{Expression, Grounds, Summary};
use ipsmp_ir::{Function, Instruction, IntegerModel, Program, Terminator};

/// In bytes. A longer copy or fill is worth a flat form in which it is one step.
const LONGEST_PLAIN_COPY: i128 = 128;

pub struct Problem<'a> {
    pub executable: &'a Program,
    /// Made at once where the engines that run the program are sure to start.
    code: Option<Rc<Code<'a>>>,
    pub(crate) replay_limits: ReplayLimits,
    /// Whether executions end quietly at what cannot be followed. A proof is then no verdict.
    pub ignores_obstacles: bool,
    pub must_terminate: bool,
    /// How many threads of a kind an invariant speaks of, where there may be any number.
    tracked_threads: usize,
    /// Or why there is none.
    flat: OnceCell<Result<Program, String>>,
    integers: OnceCell<Encoding>,
    bit_vectors: OnceCell<Encoding>,
}

impl<'a> Problem<'a> {
    pub fn new(executable: &'a Program, replay_limits: ReplayLimits) -> Self {
        Self {
            executable,
            code: executable.holes.is_empty().then(|| Rc::new(Code::new(executable))),
            replay_limits,
            ignores_obstacles: false,
            must_terminate: executable.must_terminate(),
            tracked_threads: 1,
            flat: OnceCell::new(),
            integers: OnceCell::new(),
            bit_vectors: OnceCell::new(),
        }
    }

    pub fn ignoring_obstacles(mut self) -> Self {
        if let Some(Ok(flat)) = self.flat.get_mut() {
            end_at_obstacles(flat);
        }
        Self { ignores_obstacles: true, integers: OnceCell::new(), bit_vectors: OnceCell::new(), ..self }
    }

    /// The same problem with clauses about pairs of threads, if there may be any number of some kind.
    pub fn with_pairs_of_threads(&self) -> Option<Self> {
        let has_many = self.flat()?.holes.len() > self.executable.holes.len();
        let Self { executable, replay_limits, ignores_obstacles, .. } = *self;
        has_many.then(|| Self { ignores_obstacles, tracked_threads: 2, ..Self::new(executable, replay_limits) })
    }

    /// The executable form, linked for the interpreter.
    pub fn code(&self) -> Rc<Code<'a>> {
        self.code.clone().unwrap_or_else(|| Rc::new(Code::new(self.executable)))
    }

    pub fn flat(&self) -> Option<&Program> {
        self.flattened().as_ref().ok()
    }

    fn flattened(&self) -> &Result<Program, String> {
        self.flat.get_or_init(|| {
            let flat = ipsmp_passes::flatten_with_threads(self.executable, self.tracked_threads);
            flat.map(|flat| self.as_asked(flat)).map_err(|error| error.to_string())
        })
    }

    fn as_asked(&self, mut flat: Program) -> Program {
        if self.ignores_obstacles {
            end_at_obstacles(&mut flat);
        }
        flat
    }

    /// The flat form for one of the summaries that only unwinding can use.
    pub(crate) fn flat_for(&self, summary: Summary) -> Option<Cow<'_, Program>> {
        let differs = |instruction: &Instruction| match instruction {
            Instruction::CopyMemory { size, .. } | Instruction::FillMemory { size, .. } => {
                size.as_constant().is_none_or(|it| it.value > LONGEST_PLAIN_COPY)
            }
            Instruction::Assign { value: Expression::IsSummarised(own), .. } => {
                matches!(own, Summary::Unwinding | Summary::Induction)
            }
            _ => false,
        };
        let flat = self.flat()?;
        if !self.executable.functions.values().flat_map(Function::instructions).any(differs) {
            return Some(Cow::Borrowed(flat));
        }
        Some(Cow::Owned(self.as_asked(ipsmp_passes::flatten_for(self.executable, summary).ok()?)))
    }

    /// If it has been made, and takes the same inputs as the executable form.
    pub fn into_flat(self) -> Option<Program> {
        self.flat.into_inner()?.ok().filter(|flat| flat.schedule_site().is_none())
    }

    /// The clauses as first encoded. Every model is checked against one of these two.
    pub fn encoding(&self, theory: Theory) -> Result<&Encoding, String> {
        let cell = match theory {
            Theory::Integers => &self.integers,
            Theory::BitVectors if self.executable.integers == IntegerModel::Machine => &self.bit_vectors,
            Theory::BitVectors => return Err("mathematical integers are not bit-vectors".to_owned()),
        };
        let flat = self.flattened().as_ref().map_err(String::clone)?;
        Ok(cell.get_or_init(|| {
            let encoding = encode(flat, theory);
            log::trace!("the clauses:\n{}", encoding.system);
            encoding
        }))
    }

    /// Integers, unless they only approximate floats or bitwise operations that bit-vectors have exactly.
    pub fn exact_theory(&self) -> Theory {
        let is_inexact = |encoding: &Encoding| encoding.approximations.iter().any(|it| it.is_of_theory);
        let needs_bits =
            self.executable.integers == IntegerModel::Machine && self.encoding(Theory::Integers).is_ok_and(is_inexact);
        if needs_bits { Theory::BitVectors } else { Theory::Integers }
    }
}

fn end_at_obstacles(flat: &mut Program) {
    for block in flat.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
        if let Terminator::Unsupported(_) = block.terminator {
            block.terminator = Terminator::Exit(Grounds::Covered);
        }
    }
}
