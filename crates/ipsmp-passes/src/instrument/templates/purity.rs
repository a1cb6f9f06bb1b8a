//! The rules that a template and its helpers keep: no effects, no inputs, no loops.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use ipsmp_ir::{
    AccessKind, Callee, ControlFlow, Expression, Failure, Function, FunctionId, InputError, InputKind, InputSite,
    Instruction, Location, Operand, Program, Storage, Template, Terminator, VariableId,
};
use rustc_hash::FxHashMap;

const PURE: &str = "a template must be pure: it may read its parameters and memory, and change only its own locals";
const LOOP_FREE: &str =
    "a template and the functions that it calls must be loop-free, but for short loops with constant bounds";

/// Remembers what is known of each function, so that each is read once.
#[derive(Default)]
pub struct Purity {
    /// `None` while the function is being read.
    verdicts: FxHashMap<FunctionId, Option<Result<Writes, Breach>>>,
}

/// The parameters through which a function writes, by index, each with one place where it does.
type Writes = Vec<(usize, Location)>;

#[derive(Clone)]
struct Breach {
    /// Completes "the template ...".
    violation: String,
    rule: &'static str,
    location: Location,
    function: FunctionId,
}

impl Purity {
    pub(super) fn check_template(&mut self, program: &Program, template: &Template) -> Result<(), InputError> {
        let function = template.function;
        let breach = match self.writes(program, function) {
            Ok(writes) => match writes.first() {
                Some((_, location)) => {
                    Breach { violation: "writes through a pointer".into(), rule: PURE, location: *location, function }
                }
                None if program.functions[function].results.len() == 1 => return Ok(()),
                None => Breach {
                    violation: "does not return a truth value".into(),
                    rule: "a template must return `bool`",
                    location: template.location,
                    function,
                },
            },
            Err(breach) => breach,
        };
        let mut message = format!("the template `{}` {}", template.name, breach.violation);
        if breach.function != function {
            message += &format!(", in its helper `{}`", program.functions[breach.function].name);
        }
        let location = if breach.location.file.is_some() { breach.location } else { template.location };
        Err(InputError::new(message).at(program, location).with_help(breach.rule))
    }

    pub(super) fn is_pure(&mut self, program: &Program, function: FunctionId) -> bool {
        self.writes(program, function).is_ok_and(|writes| writes.is_empty())
    }

    /// For a helper of a template that has been checked.
    pub fn writes_through_parameters(&self, function: FunctionId) -> bool {
        !matches!(self.verdicts.get(&function), Some(Some(Ok(writes))) if writes.is_empty())
    }

    fn writes(&mut self, program: &Program, function: FunctionId) -> Result<Writes, Breach> {
        if let Some(Some(verdict)) = self.verdicts.get(&function) {
            return verdict.clone();
        }
        self.verdicts.insert(function, None);
        let verdict = self.read(program, function);
        self.verdicts.insert(function, Some(verdict.clone()));
        verdict
    }

    fn read(&mut self, program: &Program, id: FunctionId) -> Result<Writes, Breach> {
        let function = &program.functions[id];
        let breach =
            |violation: &str, rule, location| Breach { violation: violation.into(), rule, location, function: id };
        let flow = ControlFlow::of(function);
        if let Some(head) = flow.reverse_post_order.iter().find(|block| flow.loop_heads.contains(**block)) {
            return Err(breach("has a loop", LOOP_FREE, function.blocks[*head].start));
        }

        let mut origins = Origins::of_parameters(function);
        let mut writes = Writes::new();
        for block in flow.reverse_post_order.iter().map(|block| &function.blocks[*block]) {
            for statement in &block.statements {
                let location = statement.location;
                let impure = |violation: &str| Err(breach(violation, PURE, location));
                let written = match &statement.instruction {
                    Instruction::Call { callee: Callee::Direct(callee), arguments, .. } => {
                        if matches!(self.verdicts.get(callee), Some(None)) {
                            return Err(breach("is recursive", LOOP_FREE, location));
                        }
                        let writes = self.writes(program, *callee).map_err(|inner| {
                            // The user cannot mend a library model, only the call of it.
                            if inner.location.file.is_some_and(|file| !program.files[file].is_runtime) {
                                return inner;
                            }
                            let violation =
                                format!("calls `{}`, which {}", program.functions[*callee].name, inner.violation);
                            breach(&violation, inner.rule, location)
                        })?;
                        writes.iter().map(|(index, _)| arguments[*index]).collect()
                    }
                    other => match own_writes(program, other) {
                        Ok(addresses) => addresses,
                        Err(violation) => return impure(&violation),
                    },
                };
                for origin in written.into_iter().flat_map(|address| origins.of(address)) {
                    match origin {
                        Origin::Local => {}
                        Origin::Parameter(index) if writes.iter().any(|write| write.0 == index) => {}
                        Origin::Parameter(index) => writes.push((index, location)),
                        Origin::Elsewhere => return impure("changes memory that is not its own"),
                    }
                }
                origins.follow(&statement.instruction);
            }
            match block.terminator {
                ref ending if ending.ends_process() => return Err(breach("ends the execution", PURE, block.location)),
                Terminator::Fail(Failure::Assertion | Failure::ErrorCall) => {
                    return Err(breach("makes an assertion", PURE, block.location));
                }
                Terminator::Jump(_)
                | Terminator::Branch { .. }
                | Terminator::Switch { .. }
                | Terminator::Return(_)
                | Terminator::Exit(_)
                | Terminator::Halt(..)
                | Terminator::Fail(Failure::Check(_))
                | Terminator::Unsupported(_) => {}
            }
        }
        Ok(writes)
    }
}

/// The addresses that an instruction writes through, or what is impure about it.
fn own_writes(program: &Program, instruction: &Instruction) -> Result<Vec<Operand>, String> {
    let effects = instruction.effects(program.integers);
    let input = effects.input.and_then(|site| describe_input(program, &program.inputs[site]));
    let violation = match instruction {
        Instruction::AskHole { .. } | Instruction::EndLifetime(_) => return Ok(Vec::new()),
        _ if effects.calls.is_some() => "calls through a function pointer",
        _ if effects.assumes => "makes an assumption",
        _ if effects.may_fail.is_some() || effects.forces_hole => "makes an assertion",
        _ if effects.allocates == Some(Storage::Heap) => "allocates memory",
        _ if effects.accesses().any(|access| access.kind == AccessKind::End) => "frees memory",
        _ if let Some(violation) = &input => violation,
        _ => return Ok(effects.accesses().filter(|it| it.kind != AccessKind::Read).map(|it| it.address).collect()),
    };
    Err(violation.to_owned())
}

/// `None` for the first value of a local, which every declaration without an initialiser has.
fn describe_input(program: &Program, site: &InputSite) -> Option<String> {
    let name = match &site.kind {
        InputKind::Uninitialised { .. } | InputKind::Layout | InputKind::Schedule | InputKind::Outside => return None,
        InputKind::Result(function) | InputKind::Written { function, .. } => &program.externals[*function].name,
        InputKind::Pointee { name, .. }
        | InputKind::Argument { name, .. }
        | InputKind::Parameter { name, .. }
        | InputKind::ExternalGlobal { name } => name,
        InputKind::Library { function } | InputKind::AllocationFailure { function } => function,
        InputKind::Unspecified { construct } | InputKind::Unmodelled { construct } => {
            return Some(format!("depends on {construct}"));
        }
    };
    Some(format!("takes an input from `{name}`"))
}

/// What a pointer may point into.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    Local,
    Parameter(usize),
    Elsewhere,
}

/// For each variable, the origins of all the values given to it so far.
struct Origins(SecondaryMap<VariableId, BTreeSet<Origin>>);

impl Origins {
    fn of_parameters(function: &Function) -> Self {
        let mut origins = SecondaryMap::new();
        for (index, parameter) in function.parameters.iter().enumerate() {
            origins[*parameter] = BTreeSet::from([Origin::Parameter(index)]);
        }
        Self(origins)
    }

    fn of(&self, address: Operand) -> BTreeSet<Origin> {
        address.as_variable().map(|variable| self.0[variable].clone()).unwrap_or_default()
    }

    fn follow(&mut self, instruction: &Instruction) {
        let origins = match instruction {
            Instruction::Allocate { .. } => BTreeSet::from([Origin::Local]),
            // An uninitialised pointer points nowhere.
            Instruction::Input { .. } => BTreeSet::new(),
            Instruction::Assign { value: Expression::Copy(base) | Expression::Offset { base, .. }, .. } => {
                self.of(*base)
            }
            Instruction::Assign { value: Expression::Choose { then, otherwise, .. }, .. } => {
                &self.of(*then) | &self.of(*otherwise)
            }
            _ => BTreeSet::from([Origin::Elsewhere]),
        };
        for target in instruction.targets() {
            self.0[*target].extend(&origins);
        }
    }
}
