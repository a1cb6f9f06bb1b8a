//! The state of lowering one function, and the pair of variables that stands for a pointer.

use std::rc::Rc;

use cranelift_entity::{EntityRef, SecondaryMap};
use ipsmp_ir::{FunctionId, Operand, Program, Role, SourceName, Spelling, Type, Variable, VariableId, View};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::builder::Builder;
use crate::points_to::{ObjectId, PointsTo, Values};
use crate::regions::{IDENTITY_WIDTH, Regions, State};

pub(super) const NO_OBJECT: Operand = Operand::Constant(ipsmp_ir::Constant { value: 0, width: IDENTITY_WIDTH });

pub(super) struct Lowering<'a> {
    pub(super) program: &'a Program,
    pub(super) facts: &'a PointsTo,
    pub(super) regions: &'a Regions,
    pub(super) function: FunctionId,
    /// Each variable of the original keeps its id, and holds the bits.
    pub(super) out: Builder,
    pub(super) identities: SecondaryMap<VariableId, Option<VariableId>>,
    /// For the addresses computed in this block.
    pub(super) sums: FxHashMap<VariableId, Sum>,
    pub(super) uses: StateUse,
    /// Whether it may use [`ipsmp_ir::Expression::Splice`].
    pub(super) splices: bool,
}

/// A value with its provenance. The bits of a pointer are its offset.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub(super) identity: Operand,
    pub(super) bits: Operand,
}

impl Value {
    pub(super) fn plain(bits: Operand) -> Self {
        Self { identity: NO_OBJECT, bits }
    }
}

/// An offset as `root + constant + Σ term * scale`, so that `a[i]` can be indexed by `i` itself.
#[derive(Clone)]
pub(super) struct Sum {
    pub(super) root: Operand,
    pub(super) constant: i128,
    pub(super) terms: Vec<(Operand, i64)>,
}

/// The parts of memory that a function's own statements touch.
#[derive(Default)]
pub(super) struct StateUse {
    pub(super) variables: FxHashMap<State, VariableId>,
    pub(super) written: FxHashSet<State>,
}

impl<'a> Lowering<'a> {
    pub(super) fn new(program: &'a Program, facts: &'a PointsTo, regions: &'a Regions, function: FunctionId) -> Self {
        let out = Builder::rewriting(&program.functions[function], program.integers);
        let (identities, sums, uses) = Default::default();
        let mut lowering = Self { program, facts, regions, function, out, identities, sums, uses, splices: false };
        for variable in program.functions[function].variables.keys() {
            let values = facts.values(function, variable.into());
            if !values.targets.is_empty() {
                let bits = &mut lowering.out.function.variables[variable];
                let only = regions.group(&values.targets).into_iter().map(|target| target.0.as_u32());
                let spelling = Spelling::Offset(Some(only).filter(|it| it.len() == 1).and_then(|mut it| it.next()));
                let name = bits.name.take().filter(|_| regions.names_pointers && bits.view == View::Pointer);
                let name = name.map(|name| Rc::new(SourceName { spelling, ..Rc::unwrap_or_clone(name) }));
                let activation = bits.activation.filter(|_| name.is_some());
                *bits = Variable { name, activation, role: Role::Offset, ..Variable::temporary(bits.ty, View::Signed) };
            }
            if lowering.known_identity(&values).is_none() {
                lowering.identities[variable] = Some(lowering.out.function.variables.push(identity_variable()));
            }
        }
        lowering
    }

    pub(super) fn known_identity(&self, values: &Values) -> Option<Operand> {
        match values.targets[..] {
            [] => Some(NO_OBJECT),
            [(object, _)] if values.numbers.is_none() && !self.regions[object].has_many_instances => {
                Some(identity_of(object))
            }
            _ => None,
        }
    }

    pub(super) fn read(&self, operand: Operand) -> Value {
        let Operand::Variable(variable) = operand else { return Value::plain(operand) };
        let values = self.facts.values(self.function, operand);
        let identity = self.identities[variable].map(Operand::from).or_else(|| self.known_identity(&values));
        let offsets = values.targets.iter().map(|target| target.1).chain(values.numbers).reduce(|a, b| a.join(b));
        let offset = offsets.and_then(|offsets| offsets.as_constant()).filter(|_| !values.targets.is_empty());
        let bits = offset.map_or(operand, |offset| Operand::constant(offset.into(), self.out.width(operand)));
        Value { identity: identity.unwrap_or(NO_OBJECT), bits }
    }

    pub(super) fn write(&mut self, target: VariableId, value: Value) {
        if self.read(target.into()).bits == target.into() {
            self.out.copy(target, value.bits);
        }
        if let Some(identity) = self.identities[target] {
            self.out.copy(identity, value.identity);
        }
    }

    /// The bits of `value` as a number, which is unknown for a pointer.
    pub(super) fn number(&mut self, value: Value) -> Operand {
        let is_pointer = self.out.is_not_zero(value.identity);
        self.out.unless(is_pointer, "the numeric value of a pointer", value.bits)
    }

    pub(super) fn read_number(&mut self, operand: Operand) -> Operand {
        self.number(self.read(operand))
    }

    pub(super) fn state(&mut self, state: State) -> VariableId {
        let create = || self.out.function.variables.push(self.regions.variable_for(state, self.program.pointer_width));
        *self.uses.variables.entry(state).or_insert_with(create)
    }

    pub(super) fn state_to_write(&mut self, state: State) -> VariableId {
        self.uses.written.insert(state);
        self.state(state)
    }

    pub(super) fn offset_constant(&self, value: impl Into<i128>) -> Operand {
        Operand::constant(value.into(), self.program.pointer_width)
    }
}

pub(super) fn identity_of(object: ObjectId) -> Operand {
    Operand::constant(object.index() as i128 + 1, IDENTITY_WIDTH)
}

pub(super) fn identity_variable() -> Variable {
    Variable { role: Role::Identity, ..Variable::temporary(Type::Bits(IDENTITY_WIDTH), View::Signed) }
}
