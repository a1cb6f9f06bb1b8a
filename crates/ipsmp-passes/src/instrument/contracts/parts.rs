//! The proofs that together make one of a program with contracts.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use ipsmp_ir::{
    Check, CheckKind, ContractId, Function, FunctionId, Hazard, Instruction, Keeper, Program, Rule, Subject, Symbol,
    Terminator,
};

use super::references::References;
use crate::instrument::checks::BOOL;

#[derive(Clone, Debug)]
pub struct Part {
    /// An execution begins at any of these.
    pub starts: Vec<FunctionId>,
    /// The contracts that it checks.
    pub subjects: BTreeSet<ContractId>,
    /// Those that stand in for their functions.
    pub relies_on: BTreeSet<ContractId>,
    pub scope: Scope,
    /// By their names, the checks that need to see the bodies of the callees.
    pub spanning: BTreeSet<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// A call sees only its callee's contract. It leaves out the spanning checks.
    Modular,
    /// A call runs its callee's body, and only the spanning checks are at stake.
    Spanning,
    /// A callee uses state of the library, which no contract speaks of. So calls run bodies, and all is at stake.
    Whole,
}

/// In the order of the source, with the modular ones first.
pub fn parts(references: &References) -> Vec<Part> {
    let program = references.program;
    let mut starts = Vec::from_iter(program.contracts.iter().filter_map(|(id, it)| Some((it.start?, Some(id)))));
    starts.retain(|(_, id)| id.is_none_or(|id| !program.is_sketch(id)));
    starts.sort_by_key(|(_, id)| id.map(|id| program.contracts[id].location));
    if program.contracts.values().all(|contract| contract.start != Some(program.entry)) {
        let in_place = program.contracts.iter().find(|(_, it)| it.body.is_some() && it.start.is_none());
        starts.push((program.entry, in_place.map(|it| it.0)));
    }
    let needs = Needs::of(references);
    let (modular, by_bodies): (Vec<_>, Vec<_>) =
        starts.into_iter().map(|(start, subject)| needs.parts_from(start, subject)).unzip();
    let modular = if program.holes.is_empty() { modular } else { vec![as_one_part(modular)] };
    modular.into_iter().chain(by_bodies.into_iter().flatten()).collect()
}

/// Parts would each fill the holes in their own way.
pub fn as_one_part(parts: Vec<Part>) -> Part {
    let join = |mut all: Part, part: Part| {
        all.starts.extend(part.starts);
        all.subjects.extend(part.subjects);
        all.relies_on.extend(part.relies_on);
        all.spanning.retain(|check| part.spanning.contains(check));
        all
    };
    parts.into_iter().filter(|part| part.scope == Scope::Modular).reduce(join).expect("a program has an entry")
}

impl Part {
    /// Whether it is the entry function's, and each contract that it relies on is of a function that is at hand.
    pub fn has_bodies_to_run(&self, references: &References) -> bool {
        let program = references.program;
        let is_entry = self.scope == Scope::Modular && self.subjects.is_empty() && program.holes.is_empty();
        is_entry && !self.relies_on.is_empty() && self.relies_on.iter().all(|id| program.contracts[*id].start.is_some())
    }

    /// The parts that check one contract.
    pub fn of_contract(references: &References, contract: ContractId) -> Vec<Self> {
        let start = references.program.contracts[contract].start.expect("it is checked apart");
        let (modular, by_bodies) = Needs::of(references).parts_from(start, Some(contract));
        [modular].into_iter().chain(by_bodies).collect()
    }
}

struct Needs<'a> {
    references: &'a References<'a>,
    /// What each function may do that no contract tells its callers of.
    hazards: SecondaryMap<FunctionId, Vec<Hazard>>,
    loads_booleans: SecondaryMap<FunctionId, bool>,
}

impl<'a> Needs<'a> {
    fn of(references: &'a References<'a>) -> Self {
        let program = references.program;
        let hazards = program.functions.iter().map(|(id, it)| (id, hazards_of(program, it))).collect();
        let loads_booleans = program.functions.iter().map(|(id, it)| (id, loads_booleans(it))).collect();
        Self { references, hazards, loads_booleans }
    }

    fn parts_from(&self, start: FunctionId, subject: Option<ContractId>) -> (Part, Option<Part>) {
        let (references, program) = (self.references, self.references.program);
        let is_inlined = |id: ContractId| program.is_sketch(id);
        let near = references.reach(&[start], |id| Some(id) == subject || is_inlined(id));
        let mut relies_on = BTreeSet::from_iter(near.iter().filter_map(|symbol| references.contract_of(*symbol)));
        relies_on.retain(|id| !is_inlined(*id) && (Some(*id) != subject || references.is_recursive(*id)));
        let (starts, subjects) = (vec![start], BTreeSet::from_iter(subject));
        let mut modular = Part { starts, subjects, relies_on, scope: Scope::Modular, spanning: BTreeSet::new() };
        // A proof for CBMC means no more than its contracts say.
        let hidden =
            Vec::from_iter(modular.relies_on.iter().map(|id| &program.contracts[*id]).filter(|it| it.start.is_some()));
        if hidden.is_empty() {
            return (modular, None);
        }
        let behind = references.reach(&Vec::from_iter(hidden.iter().filter_map(|it| it.body)), |_| true);
        let is_in_library = |symbol: &Symbol| matches!(*symbol, Symbol::Global(id) if program.globals[id].keeper == Keeper::Library && !program.globals[id].is_constant);
        let functions =
            || near.iter().chain(&behind).filter_map(|it| if let Symbol::Function(id) = *it { Some(id) } else { None });
        let has = |hazard: Hazard| functions().any(|id| self.hazards[id].contains(&hazard));
        let spans = |check: &&Check| match check.hazard {
            Some(Hazard::Leak) => true,
            Some(hazard @ (Hazard::Uninitialised | Hazard::Abort)) => has(hazard),
            // A function takes each `_Bool` that it is given for valid.
            _ if check.name == BOOL.name => functions().any(|id| self.loads_booleans[id]),
            // Each of a circle of calls would be taken to end because the next one does.
            _ => check.kind == CheckKind::NonTermination && subject.is_some_and(|id| references.is_recursive(id)),
        };
        modular.spanning =
            program.specification.checks.values().filter(spans).map(|check| check.name.clone()).collect();
        let scope = match behind.iter().any(is_in_library) {
            true => Some(Scope::Whole),
            false => (!modular.spanning.is_empty()).then_some(Scope::Spanning),
        };
        let by_bodies = scope.map(|scope| Part { scope, ..modular.clone() });
        (modular, by_bodies)
    }
}

fn loads_booleans(function: &Function) -> bool {
    let loads_byte = |it: &Instruction| matches!(*it, Instruction::Load { target, .. } if function.variables[target].ty.width() <= 8);
    let checks = |it: &Instruction| matches!(it, Instruction::Note { subject: Subject::Rule(Rule::ValidBool), .. });
    function.instructions().any(loads_byte) && function.instructions().any(checks)
}

fn hazards_of(program: &Program, function: &Function) -> Vec<Hazard> {
    let mut sites = function.instructions().filter_map(|instruction| instruction.effects(program.integers).input);
    let leaves_unwritten = sites.any(|site| program.inputs[site].is_unwritten());
    let aborts = function.blocks.values().any(|block| matches!(block.terminator, Terminator::Halt(Hazard::Abort, _)));
    let both = [(Hazard::Uninitialised, leaves_unwritten), (Hazard::Abort, aborts)];
    both.into_iter().filter(|it| it.1).map(|it| it.0).collect()
}
