//! What a check consists of.

use ipsmp_ir::{
    BackTranslation, Check, CheckKind, Failure, FunctionId, Hazard, Instruction, Operand, Program, Replay, Rule,
    Subject,
};

use crate::builder::Builder;
use crate::points_to::PointsTo;

/// See [`Check`] for the fields that it shares.
pub struct CheckPass {
    pub name: &'static str,
    pub kind: CheckKind,
    pub(super) message: &'static str,
    pub(super) sanitisers: &'static [&'static str],
    pub(super) native_sanitiser: Option<&'static str>,
    pub(super) hazard: Option<Hazard>,
    /// For a guard: whether the points-to analysis shows that an instruction always passes it.
    pub(super) is_needless: Option<fn(&PointsTo, FunctionId, &Instruction) -> bool>,
    pub(super) rule: Option<Rule>,
    pub(super) sees_casts: bool,
    /// It does not apply inside the library models.
    pub(super) is_of_source: bool,
    /// An execution cannot go on where it fails, even if it is off.
    pub is_vital: bool,
    pub(super) suits_threads: bool,
    pub(super) method: Method,
}

pub(super) enum Method {
    /// Assertions before single instructions.
    Guard {
        concerns: fn(&Instruction) -> bool,
        /// For an instruction that it concerns, computes what must hold before that runs.
        requirements: fn(&mut Builder, &Instruction) -> Vec<Requirement>,
    },
    /// Nothing but the halts of its hazard, which become violations.
    Halts,
    /// Any other change, once the guards are in place.
    Rewrite(fn(&mut Program, Failure) -> BackTranslation<'static, Replay>),
    /// Assertions wherever a thread may lose its turn.
    WithThreads,
    /// A change that comes after that, since its own state must neither race nor cost a turn.
    Shadow(fn(&mut Program, Failure) -> BackTranslation<'static, Replay>),
}

pub(super) struct Requirement {
    /// One bit.
    pub holds: Operand,
    /// What a report needs to say how it failed.
    pub note: Option<Instruction>,
}

impl Requirement {
    pub fn about(holds: Operand, subject: Subject, operands: &[Operand]) -> Self {
        Self { holds, note: Some(Instruction::Note { subject, operands: operands.to_vec() }) }
    }

    /// Of a note whose first operand is what a sanitiser has computed.
    pub fn noted(_: &mut Builder, instruction: &Instruction) -> Vec<Self> {
        match instruction {
            Instruction::Note { subject, operands } => vec![Self::about(operands[0], *subject, operands)],
            _ => Vec::new(),
        }
    }

    pub fn assert(self, out: &mut Builder, failure: Failure) {
        if self.holds != Operand::boolean(true) {
            out.emit(Instruction::Assert(self.holds, failure));
            self.note.into_iter().for_each(|note| out.emit(note));
        }
    }
}

impl CheckPass {
    /// It has the name of its kind, and needs nothing of the front end.
    pub(super) const fn new(kind: CheckKind, message: &'static str, method: Method) -> Self {
        Self {
            name: kind.name(),
            kind,
            message,
            sanitisers: &[],
            native_sanitiser: None,
            hazard: None,
            is_needless: None,
            rule: None,
            sees_casts: false,
            is_of_source: false,
            is_vital: false,
            suits_threads: true,
            method,
        }
    }

    /// Whether it is about single instructions, and so can be turned off for some.
    pub fn is_guard(&self) -> bool {
        matches!(self.method, Method::Guard { .. })
    }

    pub(super) fn concerns(&self, instruction: &Instruction) -> bool {
        matches!(self.method, Method::Guard { concerns, .. } if concerns(instruction))
    }

    /// Its entry in a specification.
    pub fn check(&self) -> Check {
        Check {
            name: self.name.to_owned(),
            kind: self.kind,
            message: self.message.to_owned(),
            sanitisers: self.sanitisers.iter().map(|sanitiser| (*sanitiser).to_owned()).collect(),
            native_sanitiser: self.native_sanitiser.map(str::to_owned),
            hazard: self.hazard,
            rule: self.rule,
            sees_casts: self.sees_casts,
            clause: None,
            is_off: false,
        }
    }
}
