//! What the search for an ask's role needs to know of the program.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use ipsmp_ir::{
    Block, BlockId, Callee, ControlFlow, Function, FunctionId, InputKind, Instruction, Program, Storage, VariableId,
};

use super::symbols::Point;

/// The program that states run in.
pub struct Context<'a> {
    pub program: &'a Program,
    pub predicates: &'a BTreeSet<FunctionId>,
    pub is_checked: &'a dyn Fn(&Instruction) -> bool,
    outlines: SecondaryMap<FunctionId, OnceCell<Outline>>,
}

impl<'a> Context<'a> {
    pub fn new(
        program: &'a Program,
        predicates: &'a BTreeSet<FunctionId>,
        is_checked: &'a dyn Fn(&Instruction) -> bool,
    ) -> Self {
        let mut outlines = SecondaryMap::new();
        outlines.resize(program.functions.len());
        Self { program, predicates, is_checked, outlines }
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
            _ => matches!(
                instruction,
                Instruction::Allocate { storage: Storage::Stack, .. } | Instruction::EndLifetime(_)
            ),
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

    /// Whether some path from `start` reads the variable before it assigns it.
    pub fn is_live(&self, variable: VariableId, start: Point) -> bool {
        let block = self.block(start);
        let mut is_read = false;
        for statement in &block.statements[start.index..] {
            statement.instruction.for_each_operand(|operand| is_read |= operand == variable.into());
            if is_read || statement.instruction.targets().contains(&variable) {
                return is_read;
            }
        }
        block.terminator.for_each_operand(|operand| is_read |= operand == variable.into());
        let outline = self.outline(start.function);
        let live_in = outline.live_in.get_or_init(|| {
            let uses = self.program.functions[start.function].uses(&outline.flow, |_| true);
            outline.flow.live_in(&uses, |_| true)
        });
        is_read || block.terminator.successors().into_iter().any(|next| live_in[next].binary_search(&variable).is_ok())
    }
}

#[derive(Clone)]
struct Outline {
    ranks: SecondaryMap<BlockId, usize>,
    flow: ControlFlow,
    live_in: OnceCell<SecondaryMap<BlockId, Vec<VariableId>>>,
}

impl Outline {
    fn of(function: &Function) -> Self {
        let flow = ControlFlow::of(function);
        Self { ranks: flow.ranks(), flow, live_in: OnceCell::new() }
    }
}
