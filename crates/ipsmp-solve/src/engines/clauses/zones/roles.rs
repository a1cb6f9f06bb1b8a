//! What the variables of a function are for, as its assignments show.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use ipsmp_ir::{
    BinaryOperator, BlockId, Comparison, ControlFlow, Expression, Function, Instruction, Operand, Type, VariableId,
};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

/// A loop that works on bits is unrolled if it has at most so many statements.
const SMALL_LOOP: usize = 40;

/// So many comparisons of one variable with constants, in one block, choose among the cells of a small array.
const FEWEST_CELLS: usize = 4;

pub fn assignments(function: &Function) -> impl Iterator<Item = (VariableId, &Expression)> {
    function.instructions().filter_map(|instruction| match instruction {
        Instruction::Assign { target, value } => Some((*target, value)),
        _ => None,
    })
}

/// The variables that `seeds` reach through those operands of assignments that `passed` visits.
pub fn spread(
    function: &Function,
    seeds: Vec<VariableId>,
    passed: impl Fn(&Expression) -> Vec<Operand>,
) -> EntitySet<VariableId> {
    let mut takers = SecondaryMap::<VariableId, Vec<VariableId>>::new();
    for (target, value) in assignments(function) {
        for source in passed(value).into_iter().filter_map(Operand::as_variable) {
            takers[source].push(target);
        }
    }
    let (mut reached, mut waiting) = (EntitySet::new(), seeds);
    while let Some(variable) = waiting.pop() {
        if reached.insert(variable) {
            waiting.extend(&takers[variable]);
        }
    }
    reached
}

pub fn copied(value: &Expression) -> Vec<Operand> {
    match *value {
        Expression::Copy(value) | Expression::Cast { value, .. } => vec![value],
        Expression::Choose { then, otherwise, .. } => vec![then, otherwise],
        _ => Vec::new(),
    }
}

pub fn selectors(function: &Function) -> EntitySet<VariableId> {
    let mut selectors = EntitySet::new();
    for block in function.blocks.values() {
        let (mut tests, mut conditions) = (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
        for statement in &block.statements {
            let Instruction::Assign { target, ref value } = statement.instruction else { continue };
            match *value {
                Expression::Compare {
                    comparison: Comparison::Equal,
                    left: Operand::Variable(index),
                    right: Operand::Constant(_),
                } => tests.entry(index).or_default().push(target),
                Expression::Choose { condition, .. } => conditions.extend(condition.as_variable()),
                _ => {}
            }
        }
        for tests in tests.values_mut() {
            tests.retain(|test| conditions.contains(test));
        }
        selectors.extend(tests.into_values().filter(|tests| tests.len() >= FEWEST_CELLS).flatten());
    }
    selectors
}

fn chooses_cell(value: &Expression, selectors: &EntitySet<VariableId>) -> bool {
    matches!(*value, Expression::Choose { condition: Operand::Variable(condition), .. } if selectors.contains(condition))
}

pub fn flags(function: &Function, selectors: &EntitySet<VariableId>) -> EntitySet<VariableId> {
    let has_few_values = |instruction: &Instruction| match instruction {
        Instruction::Assign { value: Expression::Binary { operator: BinaryOperator::And, right, .. }, .. } => {
            right.as_constant().is_some_and(|mask| (mask.value & ((1 << mask.width.min(64)) - 1)).count_ones() == 1)
        }
        Instruction::Assign { value, .. } => !copied(value).is_empty() && !chooses_cell(value, selectors),
        _ => false,
    };
    let assigned = function.instructions().filter(|it| !has_few_values(it)).flat_map(Instruction::targets);
    let seeds = assigned.chain(&function.parameters).copied().filter(|it| function.variables[*it].ty != Type::BOOLEAN);
    let (others, mut flags) = (spread(function, seeds.collect(), copied), EntitySet::new());
    let is_flag = |it: &VariableId| match function.variables[*it].ty {
        _ if selectors.contains(*it) => false,
        Type::Bits(width) => width == 1 || !others.contains(*it),
        Type::Array { .. } => false,
    };
    flags.extend(function.variables.keys().filter(is_flag));
    flags
}

pub fn characters(function: &Function, selectors: &EntitySet<VariableId>) -> EntitySet<VariableId> {
    let is_cell = |(target, value): &(VariableId, &Expression)| {
        matches!(value, Expression::Select { .. }) && (8..=32).contains(&function.variables[*target].ty.width())
    };
    spread(function, assignments(function).filter(is_cell).map(|(target, _)| target).collect(), |value| {
        if chooses_cell(value, selectors) { Vec::new() } else { copied(value) }
    })
}

pub fn tests_cells_for_zero(function: &Function) -> bool {
    let characters = characters(function, &selectors(function));
    assignments(function).any(|(_, value)| {
        matches!(*value, Expression::Compare { left: Operand::Variable(cell), right: Operand::Constant(other), .. }
            if other.value == 0 && characters.contains(cell))
    })
}

/// Variables are of one family if one is computed from the other by a copy, or by adding a constant.
pub fn families(function: &Function) -> Vec<usize> {
    let mut families = UnionFind::new(function.variables.len());
    for (target, value) in assignments(function) {
        let sources = match *value {
            Expression::Binary {
                operator: BinaryOperator::Add | BinaryOperator::Subtract,
                left,
                right: Operand::Constant(_),
                ..
            } => vec![left],
            _ => copied(value),
        };
        for source in sources.into_iter().filter_map(Operand::as_variable) {
            families.union(target.index(), source.index());
        }
    }
    families.into_labeling()
}

/// Ranges lose too much in a loop over the bits of a number, unless its rounds stay apart.
pub fn counters(
    function: &Function,
    flow: &ControlFlow,
    live_in: &SecondaryMap<BlockId, Vec<VariableId>>,
) -> SecondaryMap<BlockId, Vec<VariableId>> {
    use BinaryOperator::{ShiftLeft, SignedShiftRight, UnsignedShiftRight};
    let (mut counters, ranks) = (SecondaryMap::new(), flow.ranks());
    for head in flow.loop_heads.iter() {
        let mut waiting: Vec<_> =
            flow.predecessors[head].iter().copied().filter(|it| ranks[*it] >= ranks[head]).collect();
        let mut blocks = vec![head];
        while let Some(block) = waiting.pop().filter(|_| blocks.len() <= SMALL_LOOP) {
            if !blocks.contains(&block) {
                blocks.push(block);
                waiting.extend(&flow.predecessors[block]);
            }
        }
        let statements = blocks.iter().flat_map(|block| &function.blocks[*block].statements);
        let instructions: Vec<_> = statements.map(|statement| &statement.instruction).collect();
        let has = |is_it: fn(&Expression) -> bool| {
            instructions.iter().any(|it| matches!(it, Instruction::Assign { value, .. } if is_it(value)))
        };
        if blocks.len().max(instructions.len()) <= SMALL_LOOP
            && has(|it| {
                matches!(it, Expression::Binary { operator: ShiftLeft | SignedShiftRight | UnsignedShiftRight, .. })
            })
            && !has(|it| matches!(it, Expression::Select { .. } | Expression::Update { .. }))
        {
            let assigned = instructions.iter().flat_map(|it| it.targets()).copied();
            let changed: Vec<_> = assigned.filter(|it| live_in[head].binary_search(it).is_ok()).collect();
            for block in blocks {
                counters[block] = changed.clone();
            }
        }
    }
    counters
}
