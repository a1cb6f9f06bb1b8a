//! Leads from a library model, or from a wrapper that has no source, back to a line of the user's.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use ipsmp_ir::{
    Callee, Expression, Function, FunctionId, Initial, InitialScalar, Instruction, Location, Program, Symbol,
    ThreadStep,
};

pub struct UsersCode<'p> {
    program: &'p Program,
    /// Where each function is called, started or has its address taken. A global's initialiser is in no function.
    mentions: BTreeMap<FunctionId, Vec<(Option<FunctionId>, Location)>>,
}

impl<'p> UsersCode<'p> {
    pub fn of(program: &'p Program) -> Self {
        let mut mentions = BTreeMap::<_, Vec<_>>::new();
        for (id, function) in &program.functions {
            for statement in function.blocks.values().flat_map(|block| &block.statements) {
                if let Some(mentioned) = mentioned_by(&statement.instruction) {
                    mentions.entry(mentioned).or_default().push((Some(id), statement.location));
                }
            }
        }
        for global in program.globals.values() {
            let (Initial::Scalars(scalars), Some(name)) = (&global.initial, &global.source.name) else { continue };
            for (_, scalar) in scalars {
                if let InitialScalar::Address { symbol: Symbol::Function(mentioned), .. } = *scalar {
                    mentions.entry(mentioned).or_default().push((None, name.declared));
                }
            }
        }
        Self { program, mentions }
    }

    /// The nearest place of the user's that calls this function or hands it on, with the function that holds that.
    pub fn leading_to(&self, function: FunctionId) -> Option<(Option<&'p Function>, Location)> {
        let (mut waiting, mut seen) = (VecDeque::from([function]), BTreeSet::from([function]));
        while let Some(function) = waiting.pop_front() {
            for &(holder, location) in self.mentions.get(&function).into_iter().flatten() {
                if is_users(self.program, location) {
                    return Some((holder.map(|holder| &self.program.functions[holder]), location));
                }
                waiting.extend(holder.filter(|holder| seen.insert(*holder)));
            }
        }
        None
    }
}

pub fn is_users(program: &Program, location: Location) -> bool {
    location.file.is_some() && !program.is_runtime(location)
}

fn mentioned_by(instruction: &Instruction) -> Option<FunctionId> {
    match *instruction {
        Instruction::Call { callee: Callee::Direct(function), .. }
        | Instruction::Assign { value: Expression::Address(Symbol::Function(function)), .. }
        | Instruction::Thread { step: ThreadStep::Spawn(function), .. } => Some(function),
        _ => None,
    }
}
