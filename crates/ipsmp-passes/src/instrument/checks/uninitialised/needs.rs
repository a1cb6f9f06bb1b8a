//! Which values and objects need shadows at all.

use std::collections::BTreeMap;

use cranelift_entity::EntityRef;
use ipsmp_ir::{
    Access, AccessKind, Expression, Fresh, FunctionId, GlobalId, InputKind, Instruction, Operand, Program, Symbol,
};
use rustc_hash::FxHashSet;

use super::super::flow::{Flow, Node, closure, variable};
use super::assigned::is_assigned_first;
use super::filled::{Filling, lasting_variables};
use super::links::Links;
use crate::points_to::{Congruence, ObjectId, Place, PointsTo, Span, Values};

pub struct Needs<'p> {
    flow: Flow<'p>,
    /// Those that may have unwritten bits.
    spoilt: FxHashSet<Node>,
    twinned: FxHashSet<ObjectId>,
    /// The allocations whose unwritten bytes may be read.
    unwritten: FxHashSet<Place>,
    pub twins: BTreeMap<GlobalId, GlobalId>,
}

impl<'p> Needs<'p> {
    /// `None` if nothing can be unwritten.
    pub fn of(program: &'p Program) -> Option<Self> {
        let flow = Flow::of(program, &operands_of);
        let filling = flow.facts.as_ref().map(|facts| Filling::new(program, facts, &flow.functions));
        let (mut sources, mut unwritten, mut objects) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
        let mut lasting = BTreeMap::new();
        for (place, instruction) in
            Place::all(program).filter(|it| flow.functions.binary_search(&it.0.function).is_ok())
        {
            match *instruction {
                Instruction::Input { target, site } if program.inputs[site].is_unwritten() => {
                    let function = &program.functions[place.function];
                    let lasting = lasting.entry(place.function).or_insert_with(|| lasting_variables(function));
                    if !is_assigned_first(function, place, target, lasting) {
                        sources.push(Node::Variable(place.function, target));
                    }
                }
                Instruction::Allocate { contents: Fresh::Arbitrary(site), .. }
                    if program.inputs[site].is_unwritten()
                        && !filling.as_ref().is_some_and(|it| it.is_filled(place)) =>
                {
                    unwritten.insert(place);
                    objects.insert(flow.facts.as_ref().map(|facts| facts.allocations[&place]));
                }
                _ => {}
            }
        }
        sources.extend(flow.reads().filter(|cell| objects.contains(&cell.0)).map(Node::Read));
        if sources.is_empty() {
            return None;
        }
        let spoilt = flow.after(sources);
        let twinned = flow.facts.as_ref().map(|facts| twinned(program, &flow, facts, &spoilt)).unwrap_or_default();
        let mut needs = Self { flow, spoilt, twinned, unwritten, twins: BTreeMap::new() };
        for global in program.globals.keys() {
            if needs.flow.facts.as_ref().is_none_or(|it| needs.twinned.contains(&it.object_of(Symbol::Global(global))))
            {
                needs.twins.insert(global, GlobalId::new(program.globals.len() + needs.twins.len()));
            }
        }
        Some(needs)
    }

    pub fn may_be_unwritten(&self, function: FunctionId, value: Operand) -> bool {
        variable(function, value).is_some_and(|node| self.spoilt.contains(&node))
    }

    pub fn may_read_unwritten(&self, function: FunctionId, access: Access) -> bool {
        self.flow.nodes_of(function, access).iter().any(|node| self.spoilt.contains(node))
    }

    pub fn may_point_to_twinned(&self, function: FunctionId, value: Operand) -> bool {
        match &self.flow.facts {
            Some(facts) => self.leads_to_twinned(&facts.values(function, value)),
            None => value.as_variable().is_some(),
        }
    }

    pub fn is_number(&self, function: FunctionId, value: Operand) -> bool {
        self.flow.facts.as_ref().is_some_and(|facts| facts.values(function, value).targets.is_empty())
    }

    /// Whether this may load a part of a pointer. The twin then gives a part of another pointer, and no mask.
    pub fn may_split_pointer(&self, program: &Program, function: FunctionId, instruction: &Instruction) -> bool {
        let (Instruction::Load { target, address }, Some(facts)) = (instruction, &self.flow.facts) else {
            return false;
        };
        let width = program.functions[function].variables[*target].ty.width();
        let holds_pointer = |&(object, starts): &(ObjectId, Congruence)| {
            let mut held = Span { starts, size: (width / 8).into() }.overlapping(&facts.objects[object].pointers);
            held.any(|(_, targets)| targets.iter().any(|target| self.twinned.contains(&target.0)))
        };
        width < program.pointer_width
            && self.may_be_unwritten(function, (*target).into())
            && facts.targets(function, *address).iter().any(holds_pointer)
    }

    /// Whether it may have been rebuilt from an integer.
    pub fn may_be_rebuilt(&self, function: FunctionId, pointer: Operand) -> bool {
        let is_exposed =
            |facts: &PointsTo| facts.targets(function, pointer).iter().any(|it| facts.objects[it.0].is_exposed);
        self.may_point_to_twinned(function, pointer) && self.flow.facts.as_ref().is_some_and(is_exposed)
    }

    pub fn has_shadow(&self, node: Node) -> bool {
        self.spoilt.contains(&node)
            || match (node, &self.flow.facts) {
                (Node::Variable(function, variable), _) => self.may_point_to_twinned(function, variable.into()),
                (Node::Result(function, index), Some(facts)) => self.leads_to_twinned(&facts.results[function][index]),
                _ => true,
            }
    }

    pub fn starts_unwritten(&self, allocation: Place) -> bool {
        self.unwritten.contains(&allocation)
    }

    pub fn is_twinned(&self, allocation: Place) -> bool {
        self.flow.facts.as_ref().is_none_or(|facts| self.twinned.contains(&facts.allocations[&allocation]))
    }

    pub fn links_from(&self, function: FunctionId, pointer: Operand) -> Links {
        let of_facts = |facts: &PointsTo| {
            Links::of(facts, &self.twinned, &Vec::from_iter(facts.targets(function, pointer).iter().map(|it| it.0)), 0)
        };
        self.flow.facts.as_ref().map_or(Links::Unknown, of_facts)
    }

    /// Whether unknown code may write to an object that has a twin, in a way that the twin cannot follow.
    pub fn has_doubts(&self, program: &Program) -> bool {
        Place::all(program).any(|(place, instruction)| {
            matches!(*instruction, Instruction::HavocMemory { address, site }
                if self.may_point_to_twinned(place.function, address)
                    && (matches!(program.inputs[site].kind, InputKind::Unmodelled { .. })
                        || !self.links_from(place.function, address).is_complete()))
        })
    }

    fn leads_to_twinned(&self, values: &Values) -> bool {
        values.targets.iter().any(|target| self.twinned.contains(&target.0))
    }
}

pub fn operands_of(expression: &Expression) -> Vec<Operand> {
    let mut operands = Vec::new();
    expression.for_each_operand(|operand| operands.push(operand));
    operands
}

/// The objects from which unwritten bits may be read, those that hold pointers to such, and those that one access
/// may take for such.
fn twinned(program: &Program, flow: &Flow, facts: &PointsTo, spoilt: &FxHashSet<Node>) -> FxHashSet<ObjectId> {
    let mut edges = Vec::new();
    for (holder, object) in &facts.objects {
        edges.extend(object.pointers.values().flatten().map(|target| (target.0, holder)));
    }
    for &function in &flow.functions {
        for instruction in program.functions[function].instructions() {
            let accesses = instruction.effects(program.integers).accesses();
            for access in accesses.filter(|access| matches!(access.kind, AccessKind::Read | AccessKind::Write)) {
                for pair in facts.targets(function, access.address).windows(2) {
                    edges.extend([(pair[0].0, pair[1].0), (pair[1].0, pair[0].0)]);
                }
            }
        }
    }
    closure(edges.into_iter(), spoilt.iter().filter_map(|node| if let Node::Read(cell) = node { cell.0 } else { None }))
}
