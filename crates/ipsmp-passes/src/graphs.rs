//! The call graph, and the parts of a program that lie on cycles.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use ipsmp_ir::{BlockId, Callee, Function, FunctionId, Instruction, Program};
use petgraph::graph::DiGraph;

/// The direct calls among the functions that the entry can reach.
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
        let mut graph = Self { callees: SecondaryMap::new(), post_order: Vec::new(), cycle_heads: EntitySet::new() };
        let (mut seen, mut closed) = (EntitySet::new(), EntitySet::new());
        let mut stack = vec![(program.entry, 0)];
        while let Some((function, position)) = stack.pop() {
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
        on_cycles(self.callees.iter().flat_map(|(caller, callees)| callees.iter().map(move |callee| (caller, *callee))))
    }
}

pub(crate) fn blocks_on_cycles(function: &Function) -> EntitySet<BlockId> {
    let blocks = function.blocks.iter();
    on_cycles(blocks.flat_map(|(id, block)| block.terminator.successors().into_iter().map(move |next| (id, next))))
}

pub(crate) fn callee_of(instruction: &Instruction) -> Option<FunctionId> {
    match instruction {
        Instruction::Call { callee: Callee::Direct(callee), .. } => Some(*callee),
        _ => None,
    }
}

pub(crate) fn instructions(function: &Function) -> impl Iterator<Item = &Instruction> {
    function.blocks.values().flat_map(|block| &block.statements).map(|statement| &statement.instruction)
}

/// Its statements and terminators.
pub(crate) fn size(function: &Function) -> usize {
    function.blocks.values().map(|block| block.statements.len() + 1).sum()
}

fn on_cycles<Node: EntityRef>(edges: impl Iterator<Item = (Node, Node)>) -> EntitySet<Node> {
    let graph = DiGraph::<(), ()>::from_edges(edges.map(|(from, to)| (from.index() as u32, to.index() as u32)));
    let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
    let cyclic = components.filter(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
    let mut nodes = EntitySet::new();
    nodes.extend(cyclic.flatten().map(|node| Node::new(node.index())));
    nodes
}
