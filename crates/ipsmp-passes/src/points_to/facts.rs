//! The objects of a program, and what the analysis knows of them and of each variable.

use std::borrow::Cow;
use std::collections::BTreeMap;

use cranelift_entity::{EntityRef, PrimaryMap};
use ipsmp_ir::{
    Allocator, BlockId, FunctionId, Initial, InitialScalar, Instruction, IntegerModel, ObjectSource, Operand, Program,
    Storage, Symbol, ThreadStep, VariableId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::congruence::{Congruence, Span};
use super::value::{ObjectId, Targets, Values};

pub(crate) struct PointsTo {
    pub(crate) objects: PrimaryMap<ObjectId, Object>,
    pub(crate) allocations: FxHashMap<Place, ObjectId>,
    pub(crate) results: PrimaryMap<FunctionId, Vec<Values>>,
    /// Of all functions, one after the other.
    pub(super) variables: Vec<Values>,
    first_variables: PrimaryMap<FunctionId, usize>,
    global_count: usize,
    integers: IntegerModel,
}

/// A global, a function, or everything that one statement allocates.
pub(crate) struct Object {
    pub(crate) origin: Origin,
    pub(crate) sizes: Option<Congruence>,
    /// 1 if none is known.
    pub(crate) alignment: u64,
    pub(crate) allocator: Option<Allocator>,
    /// The program takes its address for an integer.
    pub(crate) is_exposed: bool,
    /// Where it may hold pointers.
    pub(crate) pointers: BTreeMap<Span, Targets>,
}

#[derive(Clone, Copy)]
pub(crate) enum Origin {
    Symbol(Symbol),
    Allocation(Place),
}

/// A statement, or with the index past them a terminator.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub(crate) function: FunctionId,
    pub(crate) block: BlockId,
    pub(crate) index: usize,
}

impl Place {
    /// Every statement of the program.
    pub(crate) fn all(program: &Program) -> impl Iterator<Item = (Self, &Instruction)> {
        let blocks = program.functions.iter().flat_map(|(id, function)| function.blocks.iter().map(move |b| (id, b)));
        blocks.flat_map(|(function, (block, body))| {
            let statements = body.statements.iter().enumerate();
            statements.map(move |(index, statement)| (Self { function, block, index }, &statement.instruction))
        })
    }

    pub(crate) fn instruction(self, program: &Program) -> Option<&Instruction> {
        Some(&program.functions[self.function].blocks[self.block].statements.get(self.index)?.instruction)
    }
}

impl PointsTo {
    /// What holds before any statement runs.
    pub(super) fn initial(program: &Program) -> Self {
        let functions = program.functions.values();
        let mut facts = Self {
            objects: PrimaryMap::new(),
            allocations: FxHashMap::default(),
            results: functions.map(|function| vec![Values::default(); function.results.len()]).collect(),
            first_variables: PrimaryMap::new(),
            variables: Vec::new(),
            global_count: program.globals.len(),
            integers: program.integers,
        };
        for function in program.functions.values() {
            facts.first_variables.push(facts.variables.len());
            facts.variables.resize(facts.variables.len() + function.variables.len(), Values::default());
        }
        for (id, global) in &program.globals {
            let object = facts.add(Origin::Symbol(Symbol::Global(id)), &global.source);
            facts.objects[object].sizes = Some(Congruence::exactly(global.size));
            let Initial::Scalars(scalars) = &global.initial else { continue };
            for (at, scalar) in scalars {
                if let InitialScalar::Address { symbol, offset } = *scalar {
                    let span = Span { starts: Congruence::exactly(*at), size: (program.pointer_width / 8).into() };
                    let targets = Values::pointer(facts.object_of(symbol), offset).targets;
                    facts.objects[object].pointers.insert(span, targets);
                }
            }
        }
        for id in program.functions.keys() {
            facts.add(Origin::Symbol(Symbol::Function(id)), &ObjectSource::default());
        }
        for (place, instruction) in Place::all(program) {
            let Instruction::Allocate { source, .. } = instruction else { continue };
            let object = facts.add(Origin::Allocation(place), source);
            facts.allocations.insert(place, object);
        }
        facts
    }

    fn add(&mut self, origin: Origin, source: &ObjectSource) -> ObjectId {
        let (alignment, allocator) = (source.alignment.unwrap_or(1), source.allocator);
        self.objects.push(Object {
            origin,
            sizes: None,
            alignment,
            allocator,
            is_exposed: false,
            pointers: BTreeMap::new(),
        })
    }

    pub(crate) fn is_any_exposed(&self, targets: &[(ObjectId, Congruence)]) -> bool {
        targets.iter().any(|target| self.objects[target.0].is_exposed)
    }

    pub(crate) fn object_of(&self, symbol: Symbol) -> ObjectId {
        match symbol {
            Symbol::Global(global) => ObjectId::new(global.index()),
            Symbol::Function(function) => ObjectId::new(self.global_count + function.index()),
        }
    }

    pub(crate) fn storage(&self, program: &Program, object: ObjectId) -> Storage {
        match self.objects[object].origin {
            Origin::Allocation(place)
                if let Some(Instruction::Allocate { storage, .. }) = place.instruction(program) =>
            {
                *storage
            }
            _ => Storage::Static,
        }
    }

    pub(super) fn slot(&self, function: FunctionId, variable: VariableId) -> usize {
        self.first_variables[function] + variable.index()
    }

    pub(crate) fn values(&self, function: FunctionId, operand: Operand) -> Cow<'_, Values> {
        match operand {
            Operand::Variable(variable) => Cow::Borrowed(&self.variables[self.slot(function, variable)]),
            Operand::Constant(constant) => Cow::Owned(Values::constant(constant, self.integers)),
        }
    }

    pub(crate) fn targets(&self, function: FunctionId, operand: Operand) -> &[(ObjectId, Congruence)] {
        operand.as_variable().map_or(&[], |variable| &self.variables[self.slot(function, variable)].targets)
    }

    /// The objects that one thread hands to another at its start or its end.
    pub(crate) fn handed_over(&self, program: &Program) -> Vec<ObjectId> {
        let passed = Place::all(program).filter_map(|(place, instruction)| match instruction {
            Instruction::Thread { step: ThreadStep::Spawn(_) | ThreadStep::End, operands, .. } => {
                Some(operands.iter().flat_map(move |operand| self.targets(place.function, *operand)))
            }
            _ => None,
        });
        passed.flatten().map(|target| target.0).collect()
    }

    /// The objects that one or more stored pointers lead to from `roots`, in order.
    pub(crate) fn behind(&self, roots: impl IntoIterator<Item = ObjectId>) -> Vec<ObjectId> {
        let mut waiting: Vec<_> = roots.into_iter().collect();
        let mut seen = FxHashSet::default();
        while let Some(object) = waiting.pop() {
            let next = self.objects[object].pointers.values().flatten().map(|target| target.0);
            waiting.extend(next.filter(|object| seen.insert(*object)));
        }
        let mut found: Vec<_> = seen.into_iter().collect();
        found.sort_unstable();
        found
    }
}
