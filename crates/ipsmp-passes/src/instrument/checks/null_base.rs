//! An access far from a null pointer. Its address alone would pass for a fixed one, such as a device's.

use cranelift_entity::{EntitySet, SecondaryMap};
use ipsmp_ir::{BlockId, Expression, Function, Instruction, NULL_PAGE, Operand, Subject, VariableId};

use super::memory::uses;
use super::pass::Requirement;
use crate::builder::Builder;

/// How many statements and jumps are searched for the arithmetic behind an address.
const MOST_STEPS: usize = 128;

/// Finds the pointers from which one function computes its addresses.
pub(super) struct Bases<'f> {
    function: &'f Function,
    predecessors: SecondaryMap<BlockId, Vec<BlockId>>,
    /// The variables that hold anything but the address of an object that the function names or makes.
    may_be_null: EntitySet<VariableId>,
}

/// One step from an address back to where it came from.
struct Step<'f> {
    base: VariableId,
    /// Nothing has been assigned to the base between this step and the access.
    is_current: bool,
    bytes: i64,
    indices: &'f [(Operand, i64)],
    /// Of the array that the base points to, if a check keeps the index inside.
    array_size: Option<i128>,
}

impl<'f> Bases<'f> {
    pub fn of(function: &'f Function) -> Self {
        let (mut predecessors, mut may_be_null) = (SecondaryMap::<_, Vec<_>>::new(), EntitySet::new());
        for (id, block) in &function.blocks {
            block.terminator.successors().into_iter().for_each(|next| predecessors[next].push(id));
        }
        let gives_object = |it: &&Instruction| {
            matches!(it, Instruction::Allocate { .. } | Instruction::Assign { value: Expression::Address(_), .. })
        };
        let targets = function.instructions().filter(|it| !gives_object(it)).flat_map(Instruction::targets);
        may_be_null.extend(targets.chain(&function.parameters).copied());
        Self { function, predecessors, may_be_null }
    }

    /// For the statement at this place. Only an access is asked about, so the old `offsetof` passes.
    pub fn requirements(&self, out: &mut Builder, (block, index): (BlockId, usize)) -> Vec<Requirement> {
        let mut requirements = Vec::new();
        for (usage, address, size) in uses(self.function, &self.function.blocks[block].statements[index].instruction) {
            let Some((base, size)) = self.far_base(address, (block, index)).zip(size) else { continue };
            let (is_empty, has_base) = (out.is_zero(size), out.is_not_zero(base));
            let holds = if is_empty == Operand::boolean(false) { has_base } else { out.or(is_empty, has_base) };
            requirements.push(Requirement::about(holds, Subject::Access(usage), &[base, size]));
        }
        requirements
    }

    /// The earliest pointer that may be null, and from which the address may lie beyond the null page.
    fn far_base(&self, address: Operand, place: (BlockId, usize)) -> Option<Operand> {
        let (steps, mut reach, mut found) = (self.steps_back(address.as_variable()?, place), 0_i128, None);
        for step in steps {
            if !self.may_be_null.contains(step.base) {
                return None;
            }
            let of_index = |&(index, scale): &(Operand, i64)| {
                let most = index.as_constant().map_or(NULL_PAGE, |it| it.value.saturating_abs().min(NULL_PAGE));
                most * i128::from(scale).abs()
            };
            let of_indices = step.array_size.filter(|_| step.indices.len() == 1);
            reach += i128::from(step.bytes).abs() + of_indices.unwrap_or(step.indices.iter().map(of_index).sum());
            if reach >= NULL_PAGE && step.is_current {
                found = Some(step.base.into());
            }
        }
        found
    }

    fn steps_back(&self, mut pointer: VariableId, place: (BlockId, usize)) -> Vec<Step<'f>> {
        let (mut steps, mut assigned) = (Vec::<Step>::new(), Vec::new());
        for instruction in self.before(place) {
            assigned.extend(instruction.targets().iter().copied());
            let (base, bytes, indices) = match instruction {
                Instruction::Note { subject: Subject::Element(_), operands } => {
                    if let [_, _, Operand::Constant(length), Operand::Constant(stride), array] = operands[..]
                        && let Some(step) = steps.iter_mut().find(|step| array == step.base.into())
                    {
                        step.array_size =
                            length.value.checked_mul(stride.value).filter(|it| (1..NULL_PAGE).contains(it));
                    }
                    continue;
                }
                _ if !instruction.targets().contains(&pointer) => continue,
                Instruction::Assign { value: Expression::Copy(base), .. } => (base, 0, &[][..]),
                Instruction::Assign { value: Expression::Offset { base, bytes, indices }, .. } => {
                    (base, *bytes, &indices[..])
                }
                _ => break,
            };
            let Some(base) = base.as_variable() else { break };
            steps.push(Step { base, is_current: !assigned.contains(&base), bytes, indices, array_size: None });
            pointer = base;
        }
        steps
    }

    /// The statements that every execution has run just before, the latest first.
    fn before(&self, place: (BlockId, usize)) -> impl Iterator<Item = &'f Instruction> {
        let function = self.function;
        let earlier = |&(block, _): &(BlockId, usize)| match self.predecessors[block][..] {
            [only] if block != self.function.entry => Some((only, self.function.blocks[only].statements.len())),
            _ => None,
        };
        let blocks = std::iter::successors(Some(place), earlier).take(MOST_STEPS);
        let statements = blocks.flat_map(move |(block, end)| function.blocks[block].statements[..end].iter().rev());
        statements.map(|statement| &statement.instruction).take(MOST_STEPS)
    }
}
