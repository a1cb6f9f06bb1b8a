//! Moves each yield past the work that other threads cannot see. An invariant then need not speak of values that were
//! just loaded, and threads have fewer places.

use cranelift_entity::{EntitySet, SecondaryMap};
use ipsmp_ir::{
    Block, BlockId, ControlFlow, Expression, Function, Instruction, IntegerModel, Location, Program, Statement,
    Terminator, ThreadStep,
};

use super::prepare::plain;

/// Once calls are inlined.
pub(crate) fn postpone_yields(program: &mut Program) {
    let has_yields = |function: &&mut Function| function.instructions().any(is_yield);
    program.functions.values_mut().filter(has_yields).for_each(|function| postpone(function, program.integers));
}

fn postpone(function: &mut Function, integers: IntegerModel) {
    let flow = ControlFlow::of(function);
    let (mut leaves_owing, mut takes_over) = (SecondaryMap::<BlockId, bool>::new(), EntitySet::new());
    let all_owe = |id: BlockId, owing: &SecondaryMap<BlockId, bool>| {
        id != function.entry && flow.predecessors[id].iter().all(|predecessor| owing[*predecessor])
    };
    let mut blocks = function.blocks.clone();
    for &id in &flow.reverse_post_order {
        // A loop without shared accesses would owe for ever.
        let is_owing = !flow.loop_heads.contains(id) && all_owe(id, &leaves_owing);
        takes_over.extend(is_owing.then_some(id));
        leaves_owing[id] = postpone_within(&mut blocks[id], is_owing, integers);
    }
    for head in flow.loop_heads.iter().filter(|head| all_owe(*head, &leaves_owing)) {
        let start = blocks[head].start;
        blocks[head].statements.insert(0, yield_at(start));
        takes_over.insert(head);
    }
    let mut entrances = SecondaryMap::<BlockId, Option<BlockId>>::new();
    for &id in flow.reverse_post_order.iter().filter(|id| leaves_owing[**id]) {
        let mut terminator = blocks[id].terminator.clone();
        terminator.for_each_successor_mut(|next| {
            if !takes_over.contains(*next) {
                let Block { start, ref function, activation, .. } = blocks[*next];
                let (statements, terminator) = (vec![yield_at(start)], Terminator::Jump(*next));
                let entrance = Block { statements, terminator, ..Block::empty(start, function.clone(), activation) };
                *next = *entrances[*next].get_or_insert_with(|| blocks.push(entrance));
            }
        });
        blocks[id].terminator = terminator;
    }
    function.blocks = blocks;
}

/// Tells whether the successors owe a yield.
fn postpone_within(block: &mut Block, mut is_owing: bool, integers: IntegerModel) -> bool {
    for statement in std::mem::take(&mut block.statements) {
        // The one without a place is where a thread begins.
        if is_yield(&statement.instruction) && statement.location.file.is_some() {
            is_owing = true;
            continue;
        }
        if !is_private(&statement.instruction, integers) && std::mem::take(&mut is_owing) {
            block.statements.push(yield_at(statement.location));
        }
        block.statements.push(statement);
    }
    // Others must see the last write before the thread can end all of them, unless it ends in a failure.
    if is_owing && matches!(block.terminator, Terminator::Exit(_) | Terminator::Halt(..) | Terminator::Return(_)) {
        block.statements.push(yield_at(block.location));
    }
    is_owing
}

fn is_yield(instruction: &Instruction) -> bool {
    matches!(instruction.thread_step(), Some(ThreadStep::Yield(_)))
}

fn is_private(instruction: &Instruction, integers: IntegerModel) -> bool {
    use Expression::{Address, Binary, Cast, Choose, Compare, Copy};
    match instruction {
        Instruction::Assign {
            value: Copy(_) | Address(_) | Binary { .. } | Compare { .. } | Choose { .. } | Cast { .. },
            ..
        }
        | Instruction::Input { .. } => instruction.effects(integers).is_removable(),
        // A failure ends the search, so nothing is lost if it comes before the turn passes.
        Instruction::Assert(..) | Instruction::Note { .. } => true,
        _ => false,
    }
}

fn yield_at(location: Location) -> Statement {
    Statement { instruction: plain(ThreadStep::Yield(None)), location }
}
