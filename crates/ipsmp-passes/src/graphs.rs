//! The call graph, and the parts of a program that lie on cycles.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use ipsmp_ir::{
    BlockId, Callee, Expression, Function, FunctionId, Initial, InitialScalar, Instruction, Program, Symbol, ThreadStep,
};
use petgraph::graph::DiGraph;

/// The direct calls, and the starts of threads, among the functions that the entry can reach.
pub(crate) struct CallGraph {
    /// One for each call, so with repeats.
    pub(crate) callees: SecondaryMap<FunctionId, Vec<FunctionId>>,
    /// Callees come first, except for `cycle_heads`.
    pub(crate) post_order: Vec<FunctionId>,
    /// Every cycle of calls has one.
    pub(crate) cycle_heads: EntitySet<FunctionId>,
}

impl CallGraph {
    pub(crate) fn of(program: &Program) -> Self {
        Self::with_roots(program, [])
    }

    /// Also of what these functions call, though the entry may lead to them only through pointers.
    pub(crate) fn with_roots(program: &Program, roots: impl IntoIterator<Item = FunctionId>) -> Self {
        let mut graph = Self { callees: SecondaryMap::new(), post_order: Vec::new(), cycle_heads: EntitySet::new() };
        let (mut seen, mut closed) = (EntitySet::new(), EntitySet::new());
        let (mut stack, mut roots) = (vec![(program.entry, 0)], roots.into_iter());
        while let Some((function, position)) = stack.pop().or_else(|| Some((roots.find(|it| !seen.contains(*it))?, 0)))
        {
            if seen.insert(function) {
                graph.callees[function] = instructions(&program.functions[function]).filter_map(callee_of).collect();
            }
            let Some(&callee) = graph.callees[function].get(position) else {
                closed.insert(function);
                graph.post_order.push(function);
                continue;
            };
            stack.push((function, position + 1));
            if !seen.contains(callee) {
                stack.push((callee, 0));
            } else if !closed.contains(callee) {
                graph.cycle_heads.insert(callee);
            }
        }
        graph
    }

    pub(crate) fn recursive_functions(&self) -> EntitySet<FunctionId> {
        members(cycles(
            self.callees.iter().flat_map(|(caller, callees)| callees.iter().map(move |callee| (caller, *callee))),
        ))
    }

    /// Those that no execution enters twice. All calls must be direct.
    pub(crate) fn functions_run_once(&self, program: &Program) -> EntitySet<FunctionId> {
        let mut repeated = self.recursive_functions();
        let (mut called, mut once) = (EntitySet::new(), EntitySet::new());
        for &id in self.post_order.iter().rev() {
            let (function, is_once) = (&program.functions[id], !repeated.contains(id));
            once.extend(is_once.then_some(id));
            let in_loops = blocks_on_cycles(function);
            for (block, body) in &function.blocks {
                for callee in body.statements.iter().filter_map(|statement| callee_of(&statement.instruction)) {
                    let is_again = !called.insert(callee) || !is_once || in_loops.contains(block);
                    repeated.extend(is_again.then_some(callee));
                }
            }
        }
        once
    }

    /// Those that satisfy the test, and all that lead to one.
    pub(crate) fn leading_to(&self, test: impl Fn(FunctionId) -> bool) -> EntitySet<FunctionId> {
        let mut found = EntitySet::new();
        found.extend(self.post_order.iter().copied().filter(|id| test(*id)));
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &id in &self.post_order {
                has_grown |= self.callees[id].iter().any(|callee| found.contains(*callee)) && found.insert(id);
            }
        }
        found
    }
}

/// Those whose address is in the initial value of a global.
fn stored_functions(program: &Program) -> impl Iterator<Item = FunctionId> {
    let scalars = program.globals.values().flat_map(|global| match &global.initial {
        Initial::Scalars(scalars) => &scalars[..],
        Initial::Arbitrary(_) => &[],
    });
    scalars.filter_map(|(_, scalar)| match *scalar {
        InitialScalar::Address { symbol: Symbol::Function(function), .. } => Some(function),
        _ => None,
    })
}

pub(crate) fn address_taken(program: &Program) -> impl Iterator<Item = FunctionId> {
    let code = program.functions.values().flat_map(Function::instructions);
    stored_functions(program).chain(code.filter_map(|instruction| match *instruction {
        Instruction::Assign { value: Expression::Address(Symbol::Function(function)), .. } => Some(function),
        _ => None,
    }))
}

/// The entry, and those that are called from it or whose address is taken on the way or in a global.
pub(crate) fn reachable_functions(program: &Program) -> Vec<FunctionId> {
    let (mut waiting, mut seen): (Vec<_>, _) =
        (stored_functions(program).chain([program.entry]).collect(), EntitySet::new());
    while let Some(id) = waiting.pop() {
        if seen.insert(id) {
            waiting.extend(program.functions[id].instructions().filter_map(|instruction| match *instruction {
                Instruction::Assign { value: Expression::Address(Symbol::Function(function)), .. } => Some(function),
                _ => callee_of(instruction),
            }));
        }
    }
    seen.iter().collect()
}

pub(crate) fn blocks_on_cycles(function: &Function) -> EntitySet<BlockId> {
    members(cycles_of_blocks(function))
}

/// Those that a block leads to, itself included.
pub(crate) fn blocks_after(function: &Function, start: BlockId) -> EntitySet<BlockId> {
    blocks_after_without(function, start, function.blocks.next_key())
}

/// On the ways that avoid one.
pub(crate) fn blocks_after_without(function: &Function, start: BlockId, avoided: BlockId) -> EntitySet<BlockId> {
    let (mut found, mut pending) = (EntitySet::new(), vec![start]);
    while let Some(block) = pending.pop() {
        if block != avoided && found.insert(block) {
            pending.extend(function.blocks[block].terminator.successors());
        }
    }
    found
}

/// The strongly connected components that have a cycle.
pub(crate) fn cycles_of_blocks(function: &Function) -> Vec<Vec<BlockId>> {
    let blocks = function.blocks.iter();
    cycles(blocks.flat_map(|(id, block)| block.terminator.successors().into_iter().map(move |next| (id, next))))
}

pub(crate) fn callee_of(instruction: &Instruction) -> Option<FunctionId> {
    match instruction {
        Instruction::Call { callee: Callee::Direct(callee), .. } => Some(*callee),
        _ => spawned_by(instruction),
    }
}

pub(crate) fn spawned_by(instruction: &Instruction) -> Option<FunctionId> {
    if let Some(ThreadStep::Spawn(start)) = instruction.thread_step() { Some(start) } else { None }
}

/// The functions at which threads other than the main one start.
pub(crate) fn thread_starts(program: &Program) -> EntitySet<FunctionId> {
    let mut starts = EntitySet::new();
    starts.extend(program.functions.values().flat_map(Function::instructions).filter_map(spawned_by));
    starts
}

/// An indirect call counts as a call of every function whose address is taken.
pub(crate) fn possibly_recursive(program: &Program) -> EntitySet<FunctionId> {
    let (indirect, mut edges) = (program.functions.next_key(), Vec::new());
    edges.extend(stored_functions(program).map(|function| (indirect, function)));
    for (id, function) in &program.functions {
        edges.extend(function.instructions().filter_map(|instruction| match *instruction {
            Instruction::Assign { value: Expression::Address(Symbol::Function(other)), .. } => Some((indirect, other)),
            Instruction::Call { callee: Callee::Indirect(_), .. } => Some((id, indirect)),
            _ => Some((id, callee_of(instruction)?)),
        }));
    }
    members(cycles(edges.into_iter()))
}

pub(crate) fn instructions(function: &Function) -> impl Iterator<Item = &Instruction> {
    function.blocks.values().flat_map(|block| &block.statements).map(|statement| &statement.instruction)
}

/// Its statements and terminators.
pub(crate) fn size(function: &Function) -> usize {
    function.blocks.values().map(|block| block.statements.len() + 1).sum()
}

fn members<Node: EntityRef>(cycles: Vec<Vec<Node>>) -> EntitySet<Node> {
    let mut nodes = EntitySet::new();
    nodes.extend(cycles.into_iter().flatten());
    nodes
}

fn cycles<Node: EntityRef>(edges: impl Iterator<Item = (Node, Node)>) -> Vec<Vec<Node>> {
    let graph = DiGraph::<(), ()>::from_edges(edges.map(|(from, to)| (from.index() as u32, to.index() as u32)));
    let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
    let cyclic = components.filter(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
    cyclic.map(|nodes| nodes.into_iter().map(|node| Node::new(node.index())).collect()).collect()
}

/// With the roots themselves. A call through a pointer may run any function whose address is taken.
pub fn called_from(program: &Program, roots: impl IntoIterator<Item = FunctionId>) -> Vec<FunctionId> {
    let (mut seen, mut pending, mut has_met_pointer) = (EntitySet::new(), Vec::from_iter(roots), false);
    while let Some(id) = pending.pop() {
        if seen.insert(id) {
            let code = || instructions(&program.functions[id]);
            pending.extend(code().filter_map(callee_of));
            let calls_pointer = code().any(|it| matches!(it, Instruction::Call { callee: Callee::Indirect(_), .. }));
            if calls_pointer && !std::mem::replace(&mut has_met_pointer, true) {
                pending.extend(address_taken(program));
            }
        }
    }
    program.functions.keys().filter(|id| seen.contains(*id)).collect()
}
