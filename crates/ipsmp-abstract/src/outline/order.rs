//! The order in which blocks are visited: Bourdoncle, "Efficient chaotic iteration strategies with widenings", 1993.

use ipsmp_ir::{BlockId, ControlFlow, Expression, Function, Instruction, Operand, Terminator};
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;

/// Each edge goes forward, or to the head of a loop around it.
pub(crate) enum Element {
    Block(BlockId),
    Loop(Loop),
}

pub(crate) struct Loop {
    pub head: BlockId,
    /// Without the head.
    pub body: Vec<Element>,
    /// With the head.
    pub blocks: Vec<BlockId>,
    /// The blocks that compare, and leave the loop on this outcome.
    pub tests: Vec<(BlockId, bool)>,
}

pub(super) fn of(function: &Function, flow: &ControlFlow) -> Vec<Element> {
    elements(function, &flow.reverse_post_order)
}

/// The blocks are in reverse post-order.
fn elements(function: &Function, blocks: &[BlockId]) -> Vec<Element> {
    let ranks = FxHashMap::from_iter(blocks.iter().zip(0..).map(|(block, rank): (_, usize)| (*block, rank)));
    let mut graph = DiGraphMap::<usize, (), rustc_hash::FxBuildHasher>::new();
    for (rank, block) in blocks.iter().enumerate() {
        graph.add_node(rank);
        for next in function.blocks[*block].terminator.successors().iter().filter_map(|next| ranks.get(next)) {
            graph.add_edge(rank, *next, ());
        }
    }
    let element = |mut component: Vec<usize>| {
        component.sort_unstable();
        let head = blocks[component[0]];
        if component.len() == 1 && !graph.contains_edge(component[0], component[0]) {
            return Element::Block(head);
        }
        let members = Vec::from_iter(component.iter().map(|rank| blocks[*rank]));
        let is_inside = |block: BlockId| ranks.get(&block).is_some_and(|rank| component.binary_search(rank).is_ok());
        let tests = members.iter().filter_map(|block| Some((*block, leaving_outcome(function, *block, &is_inside)?)));
        Element::Loop(Loop { head, body: elements(function, &members[1..]), tests: tests.collect(), blocks: members })
    };
    petgraph::algo::kosaraju_scc(&graph).into_iter().rev().map(element).collect()
}

fn leaving_outcome(function: &Function, block: BlockId, is_inside: &dyn Fn(BlockId) -> bool) -> Option<bool> {
    let block = &function.blocks[block];
    let Terminator::Branch { condition: Operand::Variable(condition), then, otherwise } = block.terminator else {
        return None;
    };
    block.statements.iter().find(|statement| statement.instruction.targets() == [condition])?;
    // `a && b` sets a flag, and tests that after a join.
    let leaves = |mut at: BlockId| {
        let mut flags = FxHashMap::default();
        for _ in 0..4 {
            if !is_inside(at) {
                return true;
            }
            for statement in &function.blocks[at].statements {
                if let Instruction::Assign { target, value: Expression::Copy(Operand::Constant(it)) } =
                    statement.instruction
                {
                    flags.insert(Operand::from(target), it.value);
                }
            }
            at = match &function.blocks[at].terminator {
                Terminator::Jump(next) => *next,
                Terminator::Branch { condition, then, otherwise } if let Some(flag) = flags.get(condition) => {
                    *(if *flag == 0 { otherwise } else { then })
                }
                _ => return false,
            };
        }
        false
    };
    [(true, then), (false, otherwise)].into_iter().find(|it| leaves(it.1)).map(|it| it.0)
}
