//! Runs the checks of one specification.

use std::cell::LazyCell;
use std::rc::Rc;

use ipsmp_ir::{
    BackTranslation, Check, Expression, Failure, Fidelity, Function, FunctionId, Hazard, InputError, Instruction,
    Location, Overflow, Program, Replay, Specification, Subject, Terminator,
};
use rustc_hash::FxHashMap;

use super::null_base::Bases;
use super::pass::{CheckPass, Method};
use super::{all_passes, memory};
use crate::builder::Builder;
use crate::points_to::PointsTo;

pub struct Selection(Vec<(Failure, &'static CheckPass)>);

impl Selection {
    pub fn of(specification: &Specification) -> Result<Self, InputError> {
        let mut passes = Vec::new();
        for (id, check) in specification.checks.iter().filter(|(_, check)| check.clause.is_none()) {
            let pass = all_passes().find(|pass| pass.name == check.name);
            let pass = pass.ok_or_else(|| InputError::new(format!("there is no check `{}`", check.name)))?;
            passes.push((Failure::Check(id), pass));
        }
        Ok(Self(passes))
    }

    pub fn concerns(&self, instruction: &Instruction) -> bool {
        self.0.iter().any(|(_, pass)| pass.concerns(instruction))
    }

    /// The failure of a data race, if that is checked.
    pub fn race(&self) -> Option<Failure> {
        self.0.iter().find(|(_, pass)| matches!(pass.method, Method::WithThreads)).map(|selected| selected.0)
    }

    /// A check whose own state or rounds would have to be shared among threads.
    pub fn unfit_for_threads(&self) -> Option<&'static str> {
        self.0.iter().find(|(_, pass)| !pass.suits_threads).map(|(_, pass)| pass.name)
    }

    /// Has all of these guards fail as an assertion does.
    pub(super) fn of_guards(passes: &[&'static CheckPass]) -> Self {
        Self(passes.iter().map(|pass| (Failure::Assertion, *pass)).collect())
    }

    /// Turns the halts whose hazard is checked into violations. Each text becomes a check of its own, for its message.
    pub fn fail_at_halts(&self, program: &mut Program) {
        let mut failures = FxHashMap::<Rc<str>, Failure>::default();
        for block in program.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
            let Terminator::Halt(hazard, what) = &block.terminator else { continue };
            let Some((own, pass)) = self.pass_for_halt(*hazard) else { continue };
            if !is_on(&program.specification, own, block.location) {
                block.terminator = Terminator::Unsupported(format!("an exempted place where {what}").into());
                continue;
            }
            let failure = failures.entry(what.clone()).or_insert_with(|| {
                Failure::Check(program.specification.checks.push(Check { message: what.to_string(), ..pass.check() }))
            });
            block.terminator = Terminator::Fail(*failure);
        }
    }

    fn pass_for_halt(&self, hazard: Hazard) -> Option<(Failure, &'static CheckPass)> {
        // An `abort` may have an excuse, which its own pass knows.
        self.0.iter().copied().find(|(_, pass)| pass.hazard == Some(hazard) && hazard != Hazard::Abort)
    }

    /// The guards, and then the rewritings. The new statements take no input and name no variable, so a trace does
    /// not show them.
    pub fn insert(&self, program: &mut Program) -> BackTranslation<'static, Replay> {
        super::booleans::drop_needless_notes(program);
        let may_be_needless =
            |it: &Instruction| self.0.iter().any(|(_, pass)| pass.is_needless.is_some() && pass.concerns(it));
        let needs_facts = program.functions.values().flat_map(Function::instructions).any(may_be_needless);
        let facts = if needs_facts { PointsTo::analyse(program).ok() } else { None };
        for id in program.functions.keys() {
            if &*program.functions[id].name != Function::START {
                program.functions[id] = self.guarded(program, id, facts.as_ref());
            }
        }
        let mut back = BackTranslation::unchanged(Fidelity::Exact);
        for (failure, pass) in &self.0 {
            if let Method::Rewrite(rewrite) = pass.method {
                back = back.then(rewrite(program, *failure));
            }
        }
        back
    }

    /// The last of the checks. Afterwards the marks have served.
    pub fn insert_shadows(&self, program: &mut Program) -> BackTranslation<'static, Replay> {
        let mut back = BackTranslation::unchanged(Fidelity::Exact);
        for (failure, pass) in &self.0 {
            if let Method::Shadow(rewrite) = pass.method {
                back = back.then(rewrite(program, *failure));
            }
        }
        for block in program.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
            block
                .statements
                .retain(|it| !matches!(it.instruction, Instruction::Note { subject: Subject::Mark(_), .. }));
        }
        back
    }

    fn guarded(&self, program: &Program, id: FunctionId, facts: Option<&PointsTo>) -> Function {
        let bases = LazyCell::new(|| Bases::of(&program.functions[id]));
        Builder::map_statements(&program.functions[id], program.integers, |out, place, instruction| {
            let mut wraps = false;
            for &(failure, pass) in self.0.iter().filter(|(_, pass)| pass.concerns(instruction)) {
                let is_needless = pass.is_needless.zip(facts).is_some_and(|(test, facts)| test(facts, id, instruction))
                    || pass.is_of_source && program.is_runtime(out.location);
                let (Method::Guard { requirements, .. }, false) = (&pass.method, is_needless) else { continue };
                if is_on(&program.specification, failure, out.location) {
                    // A model starts at the pointer that it is given, so it would only be slower for this.
                    let has_base = pass.name == memory::ACCESS.name && !program.is_runtime(out.location);
                    let of_bases = if has_base { bases.requirements(out, place) } else { Vec::new() };
                    for requirement in of_bases.into_iter().chain(requirements(out, instruction)) {
                        requirement.assert(out, failure);
                    }
                } else if pass.is_vital {
                    for requirement in requirements(out, instruction) {
                        let fails = out.is_zero(requirement.holds);
                        out.when(fails, |out| {
                            out.stop(Terminator::Unsupported(
                                format!("an exempted place where {}", pass.message).into(),
                            ))
                        });
                    }
                } else {
                    wraps |= pass.hazard == Some(Hazard::Overflow);
                }
            }
            if let Some(instruction) = after_guards(instruction.clone(), wraps) {
                out.emit(instruction);
            }
        })
    }
}

fn is_on(specification: &Specification, failure: Failure, at: Location) -> bool {
    !matches!(failure, Failure::Check(id) if !specification.is_on(&specification.checks[id], at))
}

/// What the front end has left for the guards has served. As in CBMC, signed arithmetic `wraps` where its check is off.
fn after_guards(mut instruction: Instruction, wraps: bool) -> Option<Instruction> {
    match &mut instruction {
        Instruction::Note { subject: Subject::Frame(_) | Subject::Mark(_), .. } => {}
        Instruction::Note { subject: Subject::OutsideFrame(_) | Subject::Cue(_), .. } => {}
        Instruction::Note { .. } => return None,
        Instruction::Assign { value: Expression::Binary { overflow, .. }, .. }
            if wraps || *overflow == Overflow::WrapsInSource =>
        {
            *overflow = Overflow::Wraps;
        }
        _ => {}
    }
    Some(instruction)
}
