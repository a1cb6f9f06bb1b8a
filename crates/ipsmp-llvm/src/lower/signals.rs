//! Signals from outside do not run their handlers. So a handler stands in the way of a proof, unless it is *quiet*: it
//! only stores to flags, and each read of those may then see what it stores.

use ipsmp_ir::{BinaryOperator, Comparison, InputKind, Operand, Scalar};
use rustc_hash::FxHashMap;

use super::body::Body;
use super::builder::{Lowered, read_as, unsupported};
use super::scopes::is_in_loop;
use super::signature::is_address_taken;
use crate::llvm::{Module, Opcode, TypeKind, Value};

/// `SIG_DFL` and `SIG_IGN`.
const WITHOUT_FUNCTION: [i128; 2] = [0, 1];

#[derive(Default)]
pub struct QuietHandlers {
    functions: Vec<Value>,
    /// What they may store to each flag. `None` stands for any value.
    stored: FxHashMap<Value, Vec<Option<i128>>>,
}

impl QuietHandlers {
    pub fn of(module: Module) -> Self {
        let mut handlers = Self::default();
        if module.function("__ipsmp_may_run_handler").is_none() {
            return handlers;
        }
        for function in module.functions().filter(|it| is_quiet(*it) && is_address_taken(*it)) {
            handlers.functions.push(function);
            for store in function.instructions().filter(|it| it.is(Opcode::LLVMStore) && is_flag(it.operand(1))) {
                handlers.stored.entry(store.operand(1)).or_default().push(store.operand(0).bits());
            }
        }
        handlers
    }
}

fn is_quiet(function: Value) -> bool {
    let is_parameter_home = |local: Value| {
        local.is(Opcode::LLVMAlloca)
            && local.users().any(|it| it.is(Opcode::LLVMStore) && it.operand(0).owner().is_some())
    };
    let is_harmless = |instruction: Value| match instruction.opcode() {
        Some(Opcode::LLVMAlloca | Opcode::LLVMICmp | Opcode::LLVMBr | Opcode::LLVMSwitch | Opcode::LLVMRet) => true,
        Some(Opcode::LLVMLoad) => is_flag(instruction.operand(0)) || is_parameter_home(instruction.operand(0)),
        Some(Opcode::LLVMStore) => is_flag(instruction.operand(1)) || is_parameter_home(instruction.operand(1)),
        _ => instruction.calls("llvm.dbg."),
    };
    !function.is_declaration() && function.instructions().all(is_harmless) && !function.blocks().any(is_in_loop)
}

/// Whether it is a `volatile sig_atomic_t` that is only used by its name.
fn is_flag(variable: Value) -> bool {
    let is_int = |value: Value| value.ty().kind() == TypeKind::Integer(32);
    let is_plain_access = |user: Value| match user.opcode() {
        Some(Opcode::LLVMLoad) => user.is_volatile() && is_int(user),
        Some(Opcode::LLVMStore) => user.is_volatile() && is_int(user.operand(0)),
        _ => false,
    };
    variable.is_global_variable()
        && !variable.is_declaration()
        && !variable.is_read_only()
        && variable.contents_type().kind() == TypeKind::Integer(32)
        && variable.users().all(is_plain_access)
}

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
