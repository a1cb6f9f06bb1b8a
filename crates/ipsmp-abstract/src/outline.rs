//! A function, made ready to be walked.

mod hints;
mod order;

use cranelift_entity::{EntitySet, SecondaryMap};
use ipsmp_ir::{
    BlockId, ControlFlow, Cue, Expression, Function, Instruction, IntegerModel, ObjectProperty, Subject, Terminator,
    VariableId,
};

pub(crate) use self::order::{Element, Loop};

pub(crate) struct Outline {
    /// Each call is the last statement of a block that then jumps, and each question about the heap is the first of
    /// one. Only the notes that the survey reads are left.
    pub function: Function,
    /// On entering each block.
    pub live: SecondaryMap<BlockId, Vec<VariableId>>,
    /// The places among those of the variables that are never read again, and only stand for what they hold on to.
    pub mere_roots: SecondaryMap<BlockId, Vec<usize>>,
    pub order: Vec<Element>,
    /// For each statement, whether it can wait until its target is read. Many never are.
    pub can_wait: SecondaryMap<BlockId, Vec<bool>>,
    /// Those that the code reads as unsigned.
    pub unsigned: EntitySet<VariableId>,
    /// Those that tell how something went, such as results and flags. States that differ in one are kept apart.
    pub statuses: EntitySet<VariableId>,
    /// The parameters that seem to point to one value of their type, and not into an array.
    pub single: EntitySet<VariableId>,
}

impl Outline {
    pub fn of(source: &Function) -> Self {
        let function = with_calls_last(source);
        let flow = ControlFlow::of(&function);
        let live = flow.live_in(&function.uses(&flow, |_| true), |_| true);
        let mere_roots = mere_roots(&function, &flow, &live);
        let can_wait = function.blocks.keys().map(|id| (id, statements_that_can_wait(&function, id))).collect();
        let (unsigned, statuses) = (hints::unsigned(&function), hints::statuses(&function));
        let (order, single) = (order::of(&function, &flow), hints::single(&function));
        Self { order, function, live, mere_roots, can_wait, unsigned, statuses, single }
    }

    pub fn width(&self, variable: VariableId) -> u32 {
        self.function.variables[variable].ty.width()
    }
}

fn mere_roots(
    function: &Function,
    flow: &ControlFlow,
    live: &SecondaryMap<BlockId, Vec<VariableId>>,
) -> SecondaryMap<BlockId, Vec<usize>> {
    let lists_roots = |it: &Instruction| matches!(it, Instruction::Note { subject: Subject::Roots, .. });
    if !function.instructions().any(lists_roots) {
        return SecondaryMap::new();
    }
    let read = flow.live_in(&function.uses(flow, |it| !lists_roots(it)), |_| true);
    let places = |id: BlockId| (0..live[id].len()).filter(|at| !read[id].contains(&live[id][*at])).collect();
    function.blocks.keys().map(|id| (id, places(id))).collect()
}

fn with_calls_last(source: &Function) -> Function {
    let mut function = source.clone();
    for (mut id, block) in &source.blocks {
        let mut follows_assertion = false;
        function.blocks[id].statements.clear();
        for statement in &block.statements {
            let is_note = matches!(statement.instruction, Instruction::Note { .. } | Instruction::NotePredicate { .. });
            let is_read =
                matches!(statement.instruction, Instruction::Note { subject: Subject::Cue(_) | Subject::Roots, .. });
            let split = |function: &mut Function, id: &mut BlockId| {
                let rest = ipsmp_ir::Block {
                    terminator: block.terminator.clone(),
                    location: block.location,
                    ..block.without_code()
                };
                let rest = function.blocks.push(rest);
                function.blocks[std::mem::replace(id, rest)].terminator = Terminator::Jump(rest);
            };
            if let Instruction::Assign { value: Expression::Heap(_), .. } = statement.instruction {
                split(&mut function, &mut id);
            }
            if !is_note || is_read || follows_assertion {
                function.blocks[id].statements.push(statement.clone());
            }
            follows_assertion = matches!(statement.instruction, Instruction::Assert(..));
            if let Instruction::Call { .. } = statement.instruction {
                split(&mut function, &mut id);
            }
        }
    }
    function
}

fn statements_that_can_wait(function: &Function, block: BlockId) -> Vec<bool> {
    let (mut assigned_later, mut can_wait) = (rustc_hash::FxHashSet::<VariableId>::default(), Vec::new());
    for instruction in function.blocks[block].statements.iter().rev().map(|statement| &statement.instruction) {
        assigned_later.extend(instruction.targets());
        if let Instruction::Note { subject: Subject::Cue(Cue::Limit(_) | Cue::Length | Cue::Text), operands } =
            instruction
        {
            assigned_later.extend(operands[0].as_variable());
        }
        let mut is_pure = match instruction {
            Instruction::Assign { value: Expression::Object(property, _), .. } => *property == ObjectProperty::Offset,
            Instruction::Assign { value: Expression::Allows { .. } | Expression::Heap(_), .. } => false,
            Instruction::Assign { .. } => instruction.effects(IntegerModel::Machine).is_removable(),
            _ => false,
        };
        instruction.for_each_operand(|it| is_pure &= it.as_variable().is_none_or(|it| !assigned_later.contains(&it)));
        can_wait.push(is_pure && instruction.targets().iter().all(|it| function.variables[*it].name.is_none()));
    }
    can_wait.reverse();
    can_wait
}
