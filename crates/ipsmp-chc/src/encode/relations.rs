//! The relations of a program: holes, cut points, pre-conditions and summaries.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::{EntitySet, PrimaryMap};
use ipsmp_ir::{
    BlockId, Callee, ControlFlow, Expression, Function, FunctionId, HoleId, Instruction, Location, Overflow, Program,
    Role, Scalar, Terminator, Type, Variable, VariableId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cut_points::CutPoints;
use super::liveness::Liveness;
use super::record::CutPoint;
use super::unbounded::unbounded_variables;
use crate::{Origin, Parameter, Relation, RelationId, Semantics, System, Theory};

pub(super) struct Relations {
    pub semantics: Semantics,
    pub holes: PrimaryMap<HoleId, RelationId>,
    /// Those that the entry can reach.
    pub procedures: BTreeMap<FunctionId, Procedure>,
    /// The variables that may leave their types.
    pub unbounded: FxHashSet<(FunctionId, VariableId)>,
}

pub(super) struct Procedure {
    pub cut_points: CutPoints,
    pub liveness: Liveness,
    /// Only where the calling context matters: a failure or an asserted hole lies within.
    pub precondition: Option<RelationId>,
    /// All but the entry have one.
    pub summary: Option<RelationId>,
    /// Over the function's arguments, which its summary needs, and then `variables`.
    pub at: FxHashMap<BlockId, (RelationId, Vec<VariableId>)>,
    /// Parameters that are never assigned are still their arguments, and are not listed twice.
    pub assigned: EntitySet<VariableId>,
}

impl Relations {
    pub fn declare(program: &Program, semantics: Semantics, system: &mut System) -> Self {
        let folded_loops = program.functions.values().flat_map(|function| &function.folded_loops).copied().collect();
        let mut declarer = Declarer { semantics, system, folded_loops };
        let holes = program.holes.keys().map(|hole| declarer.hole(program, hole)).collect();
        let callers = callers(program);
        let mut needs_context: Vec<FunctionId> = callers
            .keys()
            .copied()
            .filter(|function| has_obligations(&program.functions[*function], semantics))
            .collect();
        let mut has_context = EntitySet::new();
        while let Some(function) = needs_context.pop() {
            if has_context.insert(function) {
                needs_context.extend(&callers[&function]);
            }
        }
        let procedure = |&id: &FunctionId| {
            (id, declarer.procedure(&program.functions[id], id != program.entry, has_context.contains(id)))
        };
        let unbounded = match semantics.theory {
            Theory::Integers => unbounded_variables(program),
            Theory::BitVectors => FxHashSet::default(),
        };
        Self { semantics, holes, procedures: callers.keys().map(procedure).collect(), unbounded }
    }

    pub fn cut_points(&self, program: &Program) -> Vec<CutPoint> {
        let mut cut_points = Vec::new();
        for (&function, procedure) in &self.procedures {
            let parameters = program.functions[function].parameters.iter();
            let arguments = parameters.map(|parameter| Some(*parameter).filter(|it| !procedure.assigned.contains(*it)));
            for &block in &procedure.cut_points.blocks[1..] {
                let (relation, listed) = &procedure.at[&block];
                let variables = arguments.clone().chain(listed.iter().copied().map(Some)).collect();
                cut_points.push(CutPoint { function, block, relation: *relation, variables });
            }
        }
        cut_points
    }
}

struct Declarer<'a> {
    semantics: Semantics,
    system: &'a mut System,
    folded_loops: BTreeSet<Location>,
}

impl Declarer<'_> {
    fn hole(&mut self, program: &Program, id: HoleId) -> RelationId {
        let hole = &program.holes[id];
        let parameters = hole.parameters.iter().map(|parameter| Parameter {
            name: parameter.text.clone(),
            sort: self.semantics.sort(Type::Bits(parameter.scalar.width), parameter.scalar.view),
            scalar: parameter.scalar,
            source: None,
            role: Role::Plain,
        });
        let (name, mut parameters) = (program.templates[hole.template].name.clone(), Vec::from_iter(parameters));
        // The scheduler's is about variables, arrays too, and first assumes it of those themselves.
        let entry = &program.functions[program.entry];
        let assumed = entry.instructions().find_map(|instruction| match instruction {
            Instruction::AssumeHole { hole, arguments } if *hole == id && name == Function::SCHEDULER => {
                Some(arguments)
            }
            _ => None,
        });
        for (parameter, argument) in parameters.iter_mut().zip(assumed.into_iter().flatten()) {
            let variable = argument.as_variable().map(|variable| &entry.variables[variable]);
            if let Some(variable) = variable {
                *parameter = self.parameter(variable, "temporary");
            }
        }
        self.system.relations.push(Relation { name, origin: Origin::Hole(id), parameters })
    }

    fn procedure(&mut self, function: &Function, is_called: bool, has_context: bool) -> Procedure {
        let flow = ControlFlow::of(function);
        let cut_points = CutPoints::of(function, &flow);
        let liveness = Liveness::of(function, &flow, &cut_points, self.semantics.integers);
        let mut assigned = EntitySet::new();
        assigned.extend(function.instructions().flat_map(Instruction::targets).copied());

        let argument = |&id: &VariableId| {
            let parameter = self.parameter(&function.variables[id], "argument");
            match assigned.contains(id) || function.variables[id].may_be_stale {
                true => Parameter { name: format!("{}_on_entry", parameter.name), source: None, ..parameter },
                false => parameter,
            }
        };
        let arguments: Vec<Parameter> = function.parameters.iter().map(argument).collect();
        let results: Vec<Parameter> = function.results.iter().map(|result| self.parameter(result, "result")).collect();
        let name = &function.name;
        let precondition = (is_called && has_context).then(|| {
            self.add(format!("{name}_pre"), Origin::Precondition { function: name.clone() }, arguments.clone())
        });
        let summary = is_called.then(|| {
            self.add(
                format!("{name}_summary"),
                Origin::Summary { function: name.clone() },
                [&arguments[..], &results].concat(),
            )
        });

        let mut at = FxHashMap::default();
        for &id in &cut_points.blocks[1..] {
            let block = &function.blocks[id];
            let is_listed =
                |variable: &VariableId| assigned.contains(*variable) || !function.parameters.contains(variable);
            let variables: Vec<VariableId> = liveness.at[id].iter().copied().filter(is_listed).collect();
            let live = variables.iter().map(|variable| self.parameter(&function.variables[*variable], "temporary"));
            // A local of another call of the same function has the same name, and is not the one meant here.
            let in_view = |(parameter, variable): (Parameter, &VariableId)| {
                let is_own = function.variables[*variable].activation.is_none_or(|own| Some(own) == block.activation);
                Parameter { source: parameter.source.filter(|_| is_own), ..parameter }
            };
            let parameters = arguments.iter().cloned().chain(live).zip(function.parameters.iter().chain(&variables));
            let parameters = parameters.map(in_view).collect();
            let (kind, origin) = match flow.loop_heads.contains(id) {
                true if block.heads_source_loop && !self.folded_loops.contains(&block.start) => {
                    ("loop", Origin::Loop { location: block.start, function: block.function.clone() })
                }
                true => ("loop", Origin::Auxiliary),
                false => ("line", Origin::Auxiliary),
            };
            at.insert(
                id,
                (self.add(format!("{}_{kind}_{}", block.function, block.start.line), origin, parameters), variables),
            );
        }
        Procedure { cut_points, liveness, precondition, summary, at, assigned }
    }

    fn parameter(&self, variable: &Variable, fallback: &str) -> Parameter {
        Parameter {
            name: variable.name.as_ref().map_or(fallback, |name| &name.text).to_owned(),
            sort: self.semantics.sort(variable.ty, variable.view),
            scalar: Scalar { width: variable.ty.width(), view: variable.view },
            source: variable.name.clone(),
            role: variable.role,
        }
    }

    fn add(&mut self, name: String, origin: Origin, parameters: Vec<Parameter>) -> RelationId {
        self.system.relations.push(Relation { name, origin, parameters })
    }
}

/// Each function that the entry can reach, with its callers.
fn callers(program: &Program) -> BTreeMap<FunctionId, Vec<FunctionId>> {
    let mut callers = BTreeMap::from([(program.entry, Vec::new())]);
    let mut pending = vec![program.entry];
    while let Some(caller) = pending.pop() {
        for instruction in program.functions[caller].instructions() {
            if let Instruction::Call { callee: Callee::Direct(callee), .. } = instruction {
                pending.extend((!callers.contains_key(callee)).then_some(*callee));
                callers.entry(*callee).or_default().push(caller);
            }
        }
    }
    callers
}

/// Whether it matters for which arguments the function is called.
fn has_obligations(function: &Function, semantics: Semantics) -> bool {
    let ends_badly = |terminator: &Terminator| match terminator {
        Terminator::Fail(_) | Terminator::Unsupported(_) => true,
        Terminator::Jump(_)
        | Terminator::Branch { .. }
        | Terminator::Switch { .. }
        | Terminator::Return(_)
        | Terminator::Exit(_)
        | Terminator::Halt(..) => false,
    };
    // Bit-vectors stand for exact integers only while those fit.
    let must_fit = |instruction: &Instruction| {
        matches!(instruction, Instruction::Assign { value: Expression::Binary { overflow: Overflow::Exact, .. }, .. })
    };
    let mut effects = function.instructions().map(|instruction| instruction.effects(semantics.integers));
    effects.any(|effects| effects.may_fail.is_some() || effects.forces_hole)
        || (semantics.theory == Theory::BitVectors && function.instructions().any(must_fit))
        || function.blocks.values().any(|block| ends_badly(&block.terminator))
}
