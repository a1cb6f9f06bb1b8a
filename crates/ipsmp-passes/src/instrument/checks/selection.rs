//! Runs the checks of one specification.

use std::rc::Rc;

use ipsmp_ir::{
    BackTranslation, Check, Clause, Expression, Failure, Fidelity, Function, FunctionId, Hazard, InputError,
    Instruction, IntegerModel, Overflow, Program, Replay, Specification, Subject, Terminator,
};
use rustc_hash::FxHashMap;

use super::all_passes;
use super::pass::{CheckPass, Method};
use crate::builder::Builder;
use crate::points_to::PointsTo;

pub struct Selection(Vec<(Failure, &'static CheckPass)>);

impl Selection {
    pub fn of(specification: &Specification) -> Result<Self, InputError> {
        let mut passes = Vec::new();
        for (id, check) in specification.checks.iter().filter(|(_, check)| Clause::named(&check.name).is_none()) {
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
            let Some(pass) = self.pass_for_halt(*hazard) else { continue };
            let failure = failures.entry(what.clone()).or_insert_with(|| {
                Failure::Check(program.specification.checks.push(Check { message: what.to_string(), ..pass.check() }))
            });
            block.terminator = Terminator::Fail(*failure);
        }
    }

    fn pass_for_halt(&self, hazard: Hazard) -> Option<&'static CheckPass> {
        // An `abort` may have an excuse, which its own pass knows.
        self.0.iter().map(|selected| selected.1).find(|pass| pass.hazard == Some(hazard) && hazard != Hazard::Abort)
    }

    /// The guards, and then the rewritings. The new statements take no input and name no variable, so a trace does
    /// not show them.
    pub fn insert(&self, program: &mut Program) -> BackTranslation<'static, Replay> {
        super::booleans::drop_needless_notes(program);
        let may_be_needless =
            |it: &Instruction| self.0.iter().any(|(_, pass)| pass.is_needless.is_some() && pass.concerns(it));
        let needs_facts = program.functions.values().flat_map(Function::instructions).any(may_be_needless);
        let facts = if needs_facts { PointsTo::analyse(program).ok() } else { None };
        for (id, function) in program.functions.iter_mut().filter(|(_, it)| &*it.name != Function::START) {
            *function = self.guarded((id, function), facts.as_ref(), program.integers);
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

    fn guarded(
        &self,
        (id, function): (FunctionId, &Function),
        facts: Option<&PointsTo>,
        integers: IntegerModel,
    ) -> Function {
        Builder::map_statements(function, integers, |out, _, instruction| {
            for (failure, pass) in self.0.iter().filter(|(_, pass)| pass.concerns(instruction)) {
                let is_needless = pass.is_needless.zip(facts).is_some_and(|(test, facts)| test(facts, id, instruction));
                if let (Method::Guard { requirements, .. }, false) = (&pass.method, is_needless) {
                    for requirement in requirements(out, instruction) {
                        requirement.assert(out, *failure);
                    }
                }
            }
            if let Some(instruction) = after_guards(instruction.clone()) {
                out.emit(instruction);
            }
        })
    }
}

/// What the front end has left for the guards has served.
fn after_guards(mut instruction: Instruction) -> Option<Instruction> {
    match &mut instruction {
        Instruction::Note { subject: Subject::Frame(_) | Subject::Mark(_), .. } => {}
        Instruction::Note { .. } => return None,
        Instruction::Assign { value: Expression::Binary { overflow: mark @ Overflow::WrapsInSource, .. }, .. } => {
            *mark = Overflow::Wraps;
        }
        _ => {}
    }
    Some(instruction)
}
