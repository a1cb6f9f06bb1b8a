//! Finds the locals that are assigned before each read, where only a flag shows it: `while (more() && (p = next()))`.

use std::collections::BTreeMap;

use ipsmp_ir::{Comparison, Expression, Function, Instruction, Mark, Operand, Subject, Terminator, VariableId};
use rustc_hash::FxHashSet;

use super::filled::MOST_STEPS;
use crate::points_to::Place;

/// Follows each path from the statement that leaves the variable unwritten, and knows which variables are zero.
pub fn is_assigned_first(
    function: &Function,
    start: Place,
    variable: VariableId,
    lasting: &FxHashSet<VariableId>,
) -> bool {
    let mut waiting = vec![(start.block, start.index + 1, BTreeMap::new())];
    let (mut seen, mut steps) = (FxHashSet::default(), 0);
    'paths: while let Some((block, index, mut is_zero)) = waiting.pop() {
        let (block, mut is_read) = (&function.blocks[block], false);
        steps += 1 + block.statements.len();
        for instruction in block.statements[index..].iter().map(|statement| &statement.instruction) {
            let only_shows = matches!(instruction, Instruction::Note { subject: Subject::Mark(Mark::Record), .. });
            instruction.for_each_operand(|operand| is_read |= operand == variable.into() && !only_shows);
            if is_read {
                return false;
            }
            if instruction.targets().contains(&variable) {
                continue 'paths;
            }
            let result =
                if let Instruction::Assign { value, .. } = instruction { evaluate(value, &is_zero) } else { None };
            for target in instruction.targets() {
                is_zero.remove(target);
                is_zero.extend(result.map(|result| (*target, result)));
            }
        }
        block.terminator.for_each_operand(|operand| is_read |= operand == variable.into());
        if is_read || steps > MOST_STEPS {
            return false;
        }
        let successors = match block.terminator {
            Terminator::Branch { condition, then, otherwise }
                if let Some(fails) = evaluate(&Expression::Copy(condition), &is_zero) =>
            {
                vec![if fails { otherwise } else { then }]
            }
            ref other => other.successors(),
        };
        is_zero.retain(|variable, _| lasting.contains(variable));
        waiting
            .extend(successors.into_iter().map(|next| (next, 0, is_zero.clone())).filter(|it| seen.insert(it.clone())));
    }
    true
}

fn evaluate(expression: &Expression, is_zero: &BTreeMap<VariableId, bool>) -> Option<bool> {
    let of = |operand: Operand| match operand {
        Operand::Constant(constant) => Some(constant.value == 0),
        _ => is_zero.get(&operand.as_variable()?).copied(),
    };
    match *expression {
        Expression::Copy(value) => of(value),
        Expression::Compare { comparison, left, right } if comparison.is_equality() && of(right) == Some(true) => {
            of(left).map(|left| left == (comparison == Comparison::NotEqual))
        }
        _ => None,
    }
}
