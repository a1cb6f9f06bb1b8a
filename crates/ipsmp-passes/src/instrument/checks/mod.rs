//! The checks: properties that say what must hold before certain instructions.
//!
//! A check is one file here and one line of [`CHECKS`]. The command line, the front end, the reports and
//! the harnesses all take what they need from that table.

mod arithmetic;
mod overflow;
#[cfg(test)]
mod tests;
mod unsigned_overflow;

use ipsmp_ir::{
    BackTranslation, Check, CheckId, Expression, Failure, Fidelity, Function, InputError, Instruction, IntegerModel,
    Operand, Overflow, Program, Replay, Specification,
};

use crate::builder::Builder;

#[rustfmt::skip]
pub const CHECKS: &[CheckPass] = &[
    overflow::CHECK,
    unsigned_overflow::CHECK,
];

/// See [`Check`] for the fields that it shares.
pub struct CheckPass {
    pub name: &'static str,
    /// Completes "what happens at a violation is that …".
    pub message: &'static str,
    sanitisers: &'static [&'static str],
    needs_scopes: bool,
    concerns: fn(&Instruction) -> bool,
    /// For an instruction that it concerns, computes the bits that must all be set before that runs.
    conditions: fn(&mut Builder, &Instruction) -> Vec<Operand>,
}

impl CheckPass {
    pub fn named(name: &str) -> Result<&'static Self, InputError> {
        CHECKS.iter().find(|pass| pass.name == name).ok_or_else(|| {
            let names: Vec<_> = CHECKS.iter().map(|pass| pass.name).collect();
            InputError::new(format!("there is no check named `{name}`"))
                .with_help(format!("the checks are {}", names.join(", ")))
        })
    }

    /// Its entry in a specification.
    pub fn check(&self) -> Check {
        let sanitisers = self.sanitisers.iter().map(|sanitiser| (*sanitiser).to_owned()).collect();
        Check {
            name: self.name.to_owned(),
            message: self.message.to_owned(),
            sanitisers,
            needs_scopes: self.needs_scopes,
        }
    }
}

/// The checks of one specification.
pub struct Selection(Vec<(CheckId, &'static CheckPass)>);

impl Selection {
    pub fn of(specification: &Specification) -> Result<Self, InputError> {
        let passes = specification.checks.iter().map(|(id, check)| Ok((id, CheckPass::named(&check.name)?)));
        passes.collect::<Result<_, _>>().map(Self)
    }

    pub fn concerns(&self, instruction: &Instruction) -> bool {
        self.0.iter().any(|(_, pass)| (pass.concerns)(instruction))
    }

    /// The new statements take no input and name no variable, so a trace does not show them.
    pub fn insert(&self, program: &mut Program) -> BackTranslation<'static, Replay> {
        for function in program.functions.values_mut().filter(|_| !self.0.is_empty()) {
            *function = self.instrumented(function, program.integers);
        }
        BackTranslation::unchanged(Fidelity::Exact)
    }

    fn instrumented(&self, function: &Function, integers: IntegerModel) -> Function {
        let mut out = Builder::rewriting(function, integers);
        for (id, block) in &function.blocks {
            out.block = id;
            for statement in &block.statements {
                out.location = statement.location;
                for (check, pass) in self.0.iter().filter(|(_, pass)| (pass.concerns)(&statement.instruction)) {
                    let conditions = (pass.conditions)(&mut out, &statement.instruction);
                    for condition in conditions.into_iter().filter(|condition| *condition != Operand::boolean(true)) {
                        out.emit(Instruction::Assert(condition, Failure::Check(*check)));
                    }
                }
                out.emit(without_mark(statement.instruction.clone()));
            }
            out.location = block.location;
            out.end(block.terminator.clone(), id);
        }
        out.function
    }
}

fn without_mark(mut instruction: Instruction) -> Instruction {
    if let Instruction::Assign { value: Expression::Binary { overflow: mark @ Overflow::WrapsInSource, .. }, .. } =
        &mut instruction
    {
        *mark = Overflow::Wraps;
    }
    instruction
}
