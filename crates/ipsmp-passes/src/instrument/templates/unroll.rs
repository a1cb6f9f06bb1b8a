//! Unrolls the loops of templates and of their helpers, where constants bound them.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::PrimaryMap;
use ipsmp_ir::{
    Block, BlockId, Callee, ControlFlow, Expression, Function, Instruction, IntegerModel, Operand, Program, Terminator,
    VariableId,
};

use crate::fold::{fold, signed};

const MOST_BLOCKS: usize = 4096;

/// The value of each variable that is sure to be constant, with its width.
type Known = BTreeMap<VariableId, (i128, u32)>;

/// A function whose loops have no such bound stays as it is.
pub fn unroll_templates(program: &mut Program) {
    let (mut pending, mut seen) = (Vec::from_iter(program.templates.values().map(|it| it.function)), BTreeSet::new());
    while let Some(id) = pending.pop() {
        if seen.insert(id) && !program.is_runtime(program.functions[id].location) {
            let function = &mut program.functions[id];
            pending.extend(function.instructions().filter_map(|instruction| match instruction {
                Instruction::Call { callee: Callee::Direct(callee), .. } => Some(*callee),
                _ => None,
            }));
            if let Some(unrolled) = unrolled(function, program.integers) {
                *function = unrolled;
            }
        }
    }
}

/// Copies each block once for each set of constants that reaches it.
fn unrolled(function: &Function, integers: IntegerModel) -> Option<Function> {
    let flow = ControlFlow::of(function);
    flow.loop_heads.iter().next()?;
    let live = flow.live_in(&function.uses(&flow, |_| true), |_| true);
    let mut copies = vec![(function.entry, Known::new())];
    let (mut places, mut blocks) = (BTreeMap::from([(copies[0].clone(), 0)]), PrimaryMap::<BlockId, Block>::new());
    while let Some((original, mut known)) = copies.get(blocks.len()).cloned() {
        let mut block = Block { heads_source_loop: false, ..function.blocks[original].clone() };
        block.statements.iter_mut().for_each(|it| propagate(function, &mut it.instruction, &mut known, integers));
        if let Terminator::Branch { condition, then, otherwise } = block.terminator
            && let Some(condition) = substituted(condition, &known).as_constant()
        {
            block.terminator = Terminator::Jump(if condition.value == 0 { otherwise } else { then });
        }
        // Where locals end with their block, a jump out of it passes a switch.
        if let Terminator::Switch { value, cases, otherwise } = &block.terminator
            && let Some(value) = substituted(*value, &known).as_constant()
        {
            let taken = cases.iter().find(|case| signed(case.0, integers) == signed(value, integers));
            block.terminator = Terminator::Jump(taken.map_or(*otherwise, |case| case.1));
        }
        block.terminator.for_each_successor_mut(|next| {
            let mut known = known.clone();
            known.retain(|variable, _| live[*next].binary_search(variable).is_ok());
            let place = *places.entry((*next, known)).or_insert_with_key(|key| {
                copies.push(key.clone());
                copies.len() - 1
            });
            *next = BlockId::from_u32(place as u32);
        });
        blocks.push(block);
        if copies.len() > MOST_BLOCKS {
            return None;
        }
    }
    let unrolled = Function { entry: BlockId::from_u32(0), blocks, ..function.clone() };
    ControlFlow::of(&unrolled).loop_heads.iter().next().is_none().then_some(unrolled)
}

fn propagate(function: &Function, instruction: &mut Instruction, known: &mut Known, integers: IntegerModel) {
    let mut result = None;
    if let Instruction::Assign { target, value } = instruction {
        let mut folded = value.clone();
        folded.for_each_operand_mut(|operand| *operand = substituted(*operand, known));
        result = fold(&folded, function.variables[*target].ty.width(), integers).and_then(Operand::as_constant);
        // A report then shows `cells[2]`, and not the sum that led there.
        if let Some(constant) = result.filter(|constant| constant.value >= 0) {
            *value = Expression::Copy(Operand::Constant(constant));
        }
    }
    for target in instruction.targets() {
        known.remove(target);
        known.extend(result.map(|constant| (*target, (signed(constant, integers), constant.width))));
    }
}

fn substituted(operand: Operand, known: &Known) -> Operand {
    operand
        .as_variable()
        .and_then(|it| known.get(&it))
        .map_or(operand, |(value, width)| Operand::constant(*value, *width))
}
