//! What the search for an ask's role needs to know of the program.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use ipsmp_ir::{
    Block, BlockId, Callee, ControlFlow, Function, FunctionId, InputKind, Instruction, Program, Storage, VariableId,
};
use rustc_hash::FxHashSet;

use super::symbols::Point;

/// The program that worlds run in.
pub struct Scene<'a> {
    pub program: &'a Program,
    pub predicates: &'a BTreeSet<FunctionId>,
    outlines: SecondaryMap<FunctionId, OnceCell<Outline>>,
}

impl<'a> Scene<'a> {
    pub fn new(program: &'a Program, predicates: &'a BTreeSet<FunctionId>) -> Self {
        let mut outlines = SecondaryMap::new();
        outlines.resize(program.functions.len());
        Self { program, predicates, outlines }
    }

    /// If the instruction is an ask, the variable that takes the answer.
    pub fn answer_of(&self, instruction: &Instruction) -> Option<VariableId> {
        match instruction {
            Instruction::AskHole { target, .. } => Some(*target),
            Instruction::Call { callee: Callee::Direct(callee), results, .. } if self.predicates.contains(callee) => {
                Some(results[0])
            }
            _ => None,
        }
    }

    pub fn declares_local(&self, instruction: &Instruction) -> bool {
        match instruction {
            Instruction::Input { site, .. } => {
                matches!(self.program.inputs[*site].kind, InputKind::Uninitialised { .. })
            }
            _ => matches!(instruction, Instruction::Allocate { storage: Storage::Stack, .. }),
        }
    }

    pub fn block(&self, point: Point) -> &'a Block {
        &self.program.functions[point.function].blocks[point.block]
    }

    fn outline(&self, function: FunctionId) -> &Outline {
        self.outlines[function].get_or_init(|| Outline::of(&self.program.functions[function]))
    }

    pub fn rank(&self, point: Point) -> (usize, usize) {
        (self.outline(point.function).ranks[point.block], point.index)
    }

    /// Whether some path from `start` reads the variable before it assigns it. The search goes back
    /// from the reads, so it covers only the blocks where the variable is live.
    pub fn is_live(&self, variable: VariableId, start: Point) -> bool {
        let (read, assigned) = scan(self.block(start), start.index);
        if read.contains(&variable) || assigned.contains(&variable) {
            return read.contains(&variable);
        }
        let outline = self.outline(start.function);
        let mut waiting = outline.readers[variable].clone();
        let mut seen = FxHashSet::default();
        while let Some(live) = waiting.pop() {
            for &block in outline.predecessors[live].iter().filter(|block| seen.insert(**block)) {
                if block == start.block {
                    return true;
                }
                let mut statements = self.block(Point { block, ..start }).statements.iter();
                waiting.extend(
                    (!statements.any(|statement| statement.instruction.targets().contains(&variable))).then_some(block),
                );
            }
        }
        false
    }
}

#[derive(Clone)]
struct Outline {
    ranks: SecondaryMap<BlockId, usize>,
    /// For each variable, the blocks that read the value that it has on entering them.
    readers: SecondaryMap<VariableId, Vec<BlockId>>,
    predecessors: SecondaryMap<BlockId, Vec<BlockId>>,
}

impl Outline {
    fn of(function: &Function) -> Self {
        let flow = ControlFlow::of(function);
        let mut readers = SecondaryMap::<_, Vec<_>>::new();
        for &block in &flow.reverse_post_order {
            scan(&function.blocks[block], 0).0.into_iter().for_each(|variable| readers[variable].push(block));
        }
        Self { ranks: flow.ranks(), readers, predecessors: flow.predecessors }
    }
}

/// What a block reads before assigning it, and what it assigns, from the statement `first` on.
fn scan(block: &Block, first: usize) -> (FxHashSet<VariableId>, FxHashSet<VariableId>) {
    let (mut read, mut assigned) = (FxHashSet::default(), FxHashSet::default());
    for statement in &block.statements[first..] {
        statement
            .instruction
            .for_each_operand(|operand| read.extend(operand.as_variable().filter(|own| !assigned.contains(own))));
        assigned.extend(statement.instruction.targets());
    }
    block
        .terminator
        .for_each_operand(|operand| read.extend(operand.as_variable().filter(|own| !assigned.contains(own))));
    (read, assigned)
}
