//! Where values may be copied to, in any order of the statements. A shadow is kept only along such a way.

use std::collections::BTreeSet;

use ipsmp_ir::{
    Access, AccessKind, Callee, Constant, Expression, Function, FunctionId, Instruction, Operand, Program, Symbol,
    Terminator, ThreadStep, VariableId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graphs::{address_taken, reachable_functions};
use crate::points_to::{Congruence, ObjectId, Origin, PointsTo, Span};

/// Some bytes of an object. Without an object, it is all of memory.
pub type Cell = (Option<ObjectId>, Span);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Node {
    Variable(FunctionId, VariableId),
    Result(FunctionId, usize),
    /// What threads leave when they end.
    Left,
    Written(Cell),
    Read(Cell),
}

const ANYWHERE: Span = Span { starts: Congruence::ANY, size: 1 };

pub struct Flow<'p> {
    program: &'p Program,
    /// `None` if the program is too large for them. Then every pointer may point anywhere.
    pub facts: Option<PointsTo>,
    /// Those that the entry can reach, in order.
    pub functions: Vec<FunctionId>,
    pub edges: Vec<(Node, Node)>,
    /// Each with a node that it is copied to.
    pub constants: Vec<(Constant, Node)>,
    cells: FxHashMap<Option<ObjectId>, [BTreeSet<Span>; 2]>,
}

impl<'p> Flow<'p> {
    /// `sources` gives the operands of an expression that its result inherits from.
    pub fn of(program: &'p Program, sources: &dyn Fn(&Expression) -> Vec<Operand>) -> Self {
        let (facts, functions) = (PointsTo::analyse(program).ok(), reachable_functions(program));
        let (edges, constants, cells) = Default::default();
        let mut flow = Self { program, facts, functions, edges, constants, cells };
        for id in flow.functions.clone() {
            for block in program.functions[id].blocks.values() {
                for statement in &block.statements {
                    flow.add_instruction(id, &statement.instruction, sources);
                }
                if let Terminator::Return(values) = &block.terminator {
                    for (index, value) in values.iter().enumerate() {
                        flow.copy(id, &[*value], &[Node::Result(id, index)]);
                    }
                }
            }
        }
        for (object, [written, read]) in &flow.cells {
            for write in written {
                let overlapping = read.iter().filter(|read| read.overlaps(*write));
                flow.edges
                    .extend(overlapping.map(|read| (Node::Written((*object, *write)), Node::Read((*object, *read)))));
            }
        }
        flow
    }

    /// All that these lead to, themselves included.
    pub fn after(&self, starts: impl IntoIterator<Item = Node>) -> FxHashSet<Node> {
        closure(self.edges.iter().copied(), starts)
    }

    /// All that lead to these, themselves included.
    pub fn before(&self, ends: impl IntoIterator<Item = Node>) -> FxHashSet<Node> {
        closure(self.edges.iter().map(|(from, to)| (*to, *from)), ends)
    }

    pub fn reads(&self) -> impl Iterator<Item = Cell> {
        self.cells.iter().flat_map(|(object, [_, read])| read.iter().map(|span| (*object, *span)))
    }

    /// Those that the access may read or write.
    pub fn nodes_of(&self, function: FunctionId, access: Access) -> Vec<Node> {
        let node = if access.kind == AccessKind::Read { Node::Read } else { Node::Written };
        let Some(facts) = &self.facts else { return vec![node((None, ANYWHERE))] };
        let size = access.value.map(|value| self.program.functions[function].type_of(value).width() / 8);
        let span = |starts| size.map_or(ANYWHERE, |size| Span { starts, size: size.into() });
        facts.targets(function, access.address).iter().map(|it| node((Some(it.0), span(it.1)))).collect()
    }

    fn add_instruction(
        &mut self,
        id: FunctionId,
        instruction: &Instruction,
        sources: &dyn Fn(&Expression) -> Vec<Operand>,
    ) {
        let own = |target: &VariableId| Node::Variable(id, *target);
        match instruction {
            Instruction::Assign { target, value } => self.copy(id, &sources(value), &[own(target)]),
            Instruction::Call { callee, arguments, results } => {
                for callee in self.callees(id, *callee) {
                    self.pass(id, arguments, callee);
                    self.edges
                        .extend(results.iter().enumerate().map(|(index, it)| (Node::Result(callee, index), own(it))));
                }
            }
            Instruction::Thread { step: ThreadStep::Spawn(start), operands, .. } => self.pass(id, operands, *start),
            Instruction::Thread { step: ThreadStep::End, operands, .. } => {
                self.copy(id, &operands[1..], &[Node::Left]);
            }
            Instruction::Thread { step: ThreadStep::ResultOf, results, .. } => {
                self.connect([Node::Left], Vec::from_iter(results.iter().map(own)));
            }
            _ => self.add_accesses(id, instruction),
        }
    }

    fn add_accesses(&mut self, id: FunctionId, instruction: &Instruction) {
        let (mut from, mut to) = (Vec::new(), Vec::new());
        for access in instruction.effects(self.program.integers).accesses() {
            let nodes = self.nodes_of(id, access);
            match access.kind {
                AccessKind::Read => from = nodes,
                AccessKind::Write => to = nodes,
                AccessKind::Havoc | AccessKind::End => {}
            }
        }
        for node in from.iter().chain(&to) {
            if let Node::Written((object, span)) | Node::Read((object, span)) = *node {
                self.cells.entry(object).or_default()[usize::from(matches!(node, Node::Read(_)))].insert(span);
            }
        }
        match *instruction {
            Instruction::Load { target, .. } => to.push(Node::Variable(id, target)),
            Instruction::Store { value, .. } | Instruction::FillMemory { byte: value, .. } => {
                self.copy(id, &[value], &to)
            }
            _ => {}
        }
        self.connect(from, to);
    }

    fn pass(&mut self, caller: FunctionId, arguments: &[Operand], callee: FunctionId) {
        for (argument, parameter) in arguments.iter().zip(&self.program.functions[callee].parameters) {
            self.copy(caller, &[*argument], &[Node::Variable(callee, *parameter)]);
        }
    }

    fn copy(&mut self, function: FunctionId, from: &[Operand], to: &[Node]) {
        self.connect(from.iter().filter_map(|operand| variable(function, *operand)), to);
        for constant in from.iter().filter_map(|operand| operand.as_constant()) {
            self.constants.extend(to.iter().map(|to| (constant, *to)));
        }
    }

    fn connect(&mut self, from: impl IntoIterator<Item = Node>, to: impl AsRef<[Node]>) {
        for from in from {
            self.edges.extend(to.as_ref().iter().map(|to| (from, *to)));
        }
    }

    fn callees(&self, caller: FunctionId, callee: Callee) -> Vec<FunctionId> {
        match (callee, &self.facts) {
            (Callee::Direct(callee), _) => vec![callee],
            (Callee::Indirect(_), None) => Vec::from_iter(BTreeSet::from_iter(address_taken(self.program))),
            (Callee::Indirect(pointer), Some(facts)) => {
                let origins = facts.targets(caller, pointer).iter().map(|target| facts.objects[target.0].origin);
                origins
                    .filter_map(|it| if let Origin::Symbol(Symbol::Function(id)) = it { Some(id) } else { None })
                    .collect()
            }
        }
    }
}

pub fn variable(function: FunctionId, operand: Operand) -> Option<Node> {
    operand.as_variable().map(|variable| Node::Variable(function, variable))
}

pub fn closure<T: Copy + Eq + std::hash::Hash>(
    edges: impl Iterator<Item = (T, T)>,
    starts: impl IntoIterator<Item = T>,
) -> FxHashSet<T> {
    let mut next = FxHashMap::<T, Vec<T>>::default();
    for (from, to) in edges {
        next.entry(from).or_default().push(to);
    }
    let (mut seen, mut waiting) = (FxHashSet::default(), Vec::from_iter(starts));
    while let Some(node) = waiting.pop() {
        if seen.insert(node) {
            waiting.extend(next.remove(&node).unwrap_or_default());
        }
    }
    seen
}

/// Which parameters and results have shadows beside them. Those follow all the values.
pub struct Signatures {
    of: FxHashMap<FunctionId, [Vec<usize>; 2]>,
    /// A call through a pointer cannot know its callee. So if one of those needs a shadow, all have one for each value
    /// that is at least so wide.
    least_indirect_width: u32,
}

impl Signatures {
    pub fn of(program: &Program, needs_shadow: &dyn Fn(Node) -> bool, least_width: u32) -> Self {
        let own = |(id, function): (FunctionId, &Function)| {
            let parameters = 0..function.parameters.len();
            let parameters = parameters.filter(|at| needs_shadow(Node::Variable(id, function.parameters[*at])));
            let results = (0..function.results.len()).filter(|at| needs_shadow(Node::Result(id, *at)));
            (id, [Vec::from_iter(parameters), Vec::from_iter(results)])
        };
        let mut this = Self { of: program.functions.iter().map(own).collect(), least_indirect_width: u32::MAX };
        if address_taken(program).any(|id| this.of[&id].iter().any(|places| !places.is_empty())) {
            this.least_indirect_width = least_width;
            for id in address_taken(program) {
                let function = &program.functions[id];
                let parameters = this.wide(function.parameters.iter().map(|it| function.variables[*it].ty.width()));
                this.of.insert(id, [parameters, this.wide(function.results.iter().map(|it| it.ty.width()))]);
            }
        }
        this
    }

    /// The indices of the parameters, and of the results.
    pub fn of_function(&self, function: FunctionId) -> &[Vec<usize>; 2] {
        &self.of[&function]
    }

    pub fn of_call(
        &self,
        caller: &Function,
        callee: Callee,
        arguments: &[Operand],
        results: &[VariableId],
    ) -> [Vec<usize>; 2] {
        match callee {
            Callee::Direct(callee) => self.of[&callee].clone(),
            Callee::Indirect(_) => [
                self.wide(arguments.iter().map(|it| caller.type_of(*it).width())),
                self.wide(results.iter().map(|it| caller.variables[*it].ty.width())),
            ],
        }
    }

    fn wide(&self, widths: impl Iterator<Item = u32>) -> Vec<usize> {
        widths.enumerate().filter(|(_, width)| *width >= self.least_indirect_width).map(|it| it.0).collect()
    }
}
