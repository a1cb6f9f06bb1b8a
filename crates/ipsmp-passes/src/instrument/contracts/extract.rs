//! Makes a program of one part. It has only what the part leads to, so its cost does not depend on the rest.

use cranelift_entity::{EntityRef, PrimaryMap};
use indexmap::IndexSet;
use ipsmp_ir::{
    Block, Callee, CheckKind, ContractId, ContractStep, Expression, Function, FunctionId, Global, GlobalId, Initial,
    InitialScalar, InputKind, InputSite, Instruction, Program, Symbol, Terminator, ThreadStep, View,
};
use rustc_hash::FxHashSet;

use super::instances::{Instance, Role};
use super::parts::{Part, Scope};
use super::references::References;
use crate::builder::Builder;

/// What a function of the part is a copy of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Origin {
    Function(FunctionId),
    Instance(ContractId, Role),
}

/// In the lowered form, and without contracts.
pub fn extract(references: &References, part: &Part) -> Program {
    let source = references.program;
    // A proof's own call of the function is checked, and those that only the function leads to are not.
    let in_place = part.subjects.iter().copied().find(|id| source.contracts[*id].start.is_none());
    let outside = references.reach(if in_place.is_some() { &part.starts } else { &[] }, |_| false);
    let mut copier =
        Copier { references, part, in_place, outside, functions: IndexSet::new(), globals: IndexSet::new() };
    let starts = Vec::from_iter(part.starts.iter().map(|start| copier.id_of(Origin::Function(*start))));
    let mut program = Program {
        specification: source.specification.clone(),
        files: source.files.clone(),
        functions: PrimaryMap::new(),
        entry: starts[0],
        globals: PrimaryMap::new(),
        inputs: source.inputs.clone(),
        externals: source.externals.clone(),
        templates: source.templates.clone(),
        holes: source.holes.clone(),
        contracts: PrimaryMap::new(),
        ..*source
    };
    for template in program.templates.values_mut() {
        template.function = copier.id_of(Origin::Function(template.function));
    }
    let is_kept = |check: &&ipsmp_ir::Check| match part.scope {
        Scope::Modular => !part.spanning.contains(&check.name),
        Scope::Spanning => part.spanning.contains(&check.name) || check.kind != CheckKind::NonTermination,
        Scope::Whole => true,
    };
    program.specification.checks = source.specification.checks.values().filter(is_kept).cloned().collect();
    for instance in copier.copy_into(&mut program) {
        instance.build(&mut program);
    }
    if starts.len() > 1 {
        start_at_any(&mut program, &starts);
    }
    program
}

struct Copier<'a> {
    references: &'a References<'a>,
    part: &'a Part,
    in_place: Option<ContractId>,
    outside: FxHashSet<Symbol>,
    /// In the order of their copies.
    functions: IndexSet<Origin>,
    globals: IndexSet<GlobalId>,
}

impl Copier<'_> {
    fn id_of(&mut self, origin: Origin) -> FunctionId {
        FunctionId::new(self.functions.insert_full(origin).0)
    }

    fn global_for(&mut self, global: GlobalId) -> GlobalId {
        GlobalId::new(self.globals.insert_full(global).0)
    }

    /// Of all that has been named, and all that this names.
    fn copy_into(&mut self, program: &mut Program) -> Vec<Instance> {
        let (source, mut instances) = (self.references.program, Vec::new());
        loop {
            if let Some(&origin) = self.functions.get_index(program.functions.len()) {
                let function = program.functions.push(self.copy_function(origin));
                if let Origin::Instance(id, role) = origin {
                    let globals = self.references.globals_of(id);
                    let globals = globals.into_iter().map(|global| self.global_for(global)).collect();
                    let checks_frame = self.part.scope == Scope::Modular;
                    instances.push(Instance {
                        function,
                        contract: source.contracts[id].clone(),
                        role,
                        globals,
                        checks_frame,
                    });
                }
            } else if let Some(&global) = self.globals.get_index(program.globals.len()) {
                program.globals.push(self.copy_global(&source.globals[global]));
            } else {
                return instances;
            }
        }
    }

    fn copy_function(&mut self, origin: Origin) -> Function {
        let source = self.references.program;
        let mut function = match origin {
            Origin::Function(id) => source.functions[id].clone(),
            Origin::Instance(id, _) => source.functions[source.contracts[id].statement].clone(),
        };
        for block in function.blocks.values_mut() {
            let has_subject =
                block.statements.first().and_then(|it| it.instruction.contract_step()) == Some(ContractStep::Subject);
            let mut subject = Some(origin).filter(|_| has_subject);
            for statement in &mut block.statements {
                match &mut statement.instruction {
                    Instruction::Call { callee: Callee::Direct(callee), .. }
                    | Instruction::Thread { step: ThreadStep::Spawn(callee), .. } => {
                        *callee = match subject.take() {
                            Some(Origin::Instance(id, Role::Checker)) => {
                                self.id_of(Origin::Function(source.contracts[id].body.expect("it can be checked")))
                            }
                            Some(stand_in) => self.id_of(stand_in),
                            None => self.callee_for(*callee, Some(origin)),
                        };
                    }
                    Instruction::Assign { value: Expression::Address(symbol), .. } => {
                        *symbol = self.symbol_for(*symbol, Some(origin));
                    }
                    _ => {}
                }
            }
        }
        function
    }

    fn copy_global(&mut self, global: &Global) -> Global {
        let mut copy = global.clone();
        if let Initial::Scalars(scalars) = &mut copy.initial {
            for (_, scalar) in scalars {
                if let InitialScalar::Address { symbol, .. } = scalar {
                    *symbol = self.symbol_for(*symbol, None);
                }
            }
        }
        copy
    }

    fn symbol_for(&mut self, symbol: Symbol, user: Option<Origin>) -> Symbol {
        match symbol {
            Symbol::Function(function) => Symbol::Function(self.callee_for(function, user)),
            Symbol::Global(global) => Symbol::Global(self.global_for(global)),
        }
    }

    fn callee_for(&mut self, function: FunctionId, user: Option<Origin>) -> FunctionId {
        let source = self.references.program;
        let Some(id) = self.references.contracts[function] else { return self.id_of(Origin::Function(function)) };
        let is_checked = match user {
            Some(Origin::Function(user)) if self.in_place == Some(id) => self.outside.contains(&Symbol::Function(user)),
            Some(Origin::Function(user)) => source.contracts[id].start == Some(user),
            Some(Origin::Instance(..)) => false,
            None => self.in_place == Some(id),
        };
        let runs_body = self.part.scope != Scope::Modular || source.is_sketch(id);
        self.id_of(match source.contracts[id].body {
            _ if is_checked => Origin::Instance(id, Role::Checker),
            Some(body) if runs_body => Origin::Function(body),
            _ => Origin::Instance(id, Role::StandIn),
        })
    }
}

fn start_at_any(program: &mut Program, starts: &[FunctionId]) {
    let first = &program.functions[starts[0]];
    let blocks = [Block::empty(first.location, first.name.clone(), None)].into_iter().collect();
    let empty = Function { variables: PrimaryMap::new(), blocks, entry: ipsmp_ir::BlockId::new(0), ..first.clone() };
    let mut out = Builder::resuming(&empty, program.integers);
    for (index, &start) in starts.iter().enumerate() {
        let mut rest = out.block;
        if index + 1 < starts.len() {
            let kind = InputKind::Library { function: Function::START.to_owned() };
            let is_chosen = out.input(program.inputs.push(InputSite::new(kind, Default::default())), 1, View::Boolean);
            rest = out.branch(is_chosen);
        }
        out.emit(Instruction::Call { callee: Callee::Direct(start), arguments: Vec::new(), results: Vec::new() });
        out.end(Terminator::EXIT, rest);
    }
    program.entry = program.functions.push(out.function);
}
