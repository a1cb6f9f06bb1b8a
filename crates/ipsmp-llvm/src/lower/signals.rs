//! Signals from outside do not run their handlers. So a handler stands in the way of a proof, unless it is *quiet*: it
//! only stores to flags, and each read of those may then see what it stores.

use ipsmp_ir::{BinaryOperator, Comparison, InputKind, Operand, Scalar};

use super::body::Body;
use super::builder::{Lowered, read_as, unsupported};
use crate::llvm::{Opcode, Value};

/// `SIG_DFL` and `SIG_IGN`.
const WITHOUT_FUNCTION: [i128; 2] = [0, 1];

impl Body<'_, '_> {
    /// For the primitive that a model calls where it installs a handler.
    pub fn doubt_handler(&mut self, call: Value, handler: Operand) -> Lowered<()> {
        let mut harmless = Vec::from(WITHOUT_FUNCTION.map(|number| self.builder.number(number, handler)));
        for function in self.unit.quiet_handlers.functions.clone() {
            harmless.push(self.operand(function)?);
        }
        let construct = "a signal handler that does more than store to a `volatile sig_atomic_t`";
        let mut stops = self.machine_choice(construct);
        for other in harmless {
            let differs = self.builder.compare(Comparison::NotEqual, handler, other);
            stops = self.builder.binary(BinaryOperator::And, stops, differs);
        }
        self.when(stops, |body| body.go_past(call, unsupported(construct)));
        Ok(())
    }

    /// After an instruction. The signal may be blocked, so no counterexample may depend on it.
    pub fn loosen_signal_flag(&mut self, load: Value) {
        let flag = load.is(Opcode::LLVMLoad).then(|| load.operand(0));
        let Some(stored) = flag.and_then(|flag| self.unit.quiet_handlers.stored.get(&flag)).cloned() else { return };
        let Some(&[mut part]) = self.values.get(&load).map(Vec::as_slice) else { return };
        let construct = "what a signal handler stores";
        let (kind, has_come) =
            (InputKind::Unmodelled { construct: construct.to_owned() }, self.machine_choice(construct));
        let scalar = self.builder.scalar(part.operand);
        let seen = self.builder.temporary(scalar.width, scalar.view);
        self.builder.assign(seen, part.operand);
        self.when(has_come, |body| {
            for value in &stored {
                let value = value.map_or_else(|| body.input(kind.clone(), scalar), |it| Operand::constant(it, 32));
                let is_last = body.input(kind.clone(), Scalar::TRUTH);
                let chosen = body.builder.choose(is_last, read_as(value, scalar.view), seen.into());
                body.builder.assign(seen, chosen);
            }
            Ok(())
        });
        part.operand = seen.into();
        self.values.insert(load, vec![part]);
    }
}
