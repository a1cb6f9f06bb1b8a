//! Puts into memory what the machine keeps for itself of threads: their results, and their open accesses.

use ipsmp_ir::{
    BinaryOperator, Comparison, Expression, Function, GlobalId, Grounds, Initial, InitialScalar, Instruction, Location,
    ObjectProperty, Operand, Program, Scalar, ThreadStep, Usage, VariableId, View,
};

use super::cannot;
use crate::builder::Builder;
use crate::ghost::Ghost;
use crate::graphs::thread_starts;
use crate::limits::LimitExceeded;

/// Afterwards the only steps are to spawn, to join, and plain yields and ends. Each new thread begins with a yield.
pub(crate) fn prepare(program: &mut Program) -> Result<(), LimitExceeded> {
    let checks_leaks = |it: &Instruction| matches!(it, Instruction::Assign { value: Expression::Heap(_), .. });
    if program.functions.values().flat_map(Function::instructions).any(checks_leaks) {
        return Err(cannot("leaks are checked"));
    }
    let left = LeftValues::new(program);
    let open = OpenAccess::new(program);
    for function in program.functions.values_mut() {
        *function = Builder::map_statements(function, program.integers, |out, _, instruction| {
            let Instruction::Thread { step, operands, results: targets } = instruction else {
                return out.emit(instruction.clone());
            };
            match *step {
                ThreadStep::Wait => out.emit(Instruction::Assume(Operand::boolean(false), Grounds::Covered)),
                ThreadStep::Yield(Some(usage)) => open.hold_over_yield(out, usage, operands),
                ThreadStep::IsOrdered(usage) => {
                    let is_ordered = open.is_ordered_with(out, usage, operands);
                    out.copy(targets[0], is_ordered);
                }
                ThreadStep::ResultOf => {
                    for (position, target) in targets.iter().enumerate() {
                        left.load(out, operands[0], position, *target);
                    }
                }
                ThreadStep::End => {
                    for (position, value) in operands[1..].iter().enumerate() {
                        left.store(out, operands[0], position, *value);
                    }
                    out.emit(plain(ThreadStep::End));
                }
                _ => out.emit(instruction.clone()),
            }
        });
    }
    thread_starts(program).iter().for_each(|start| begin_thread(program, start));
    Ok(())
}

pub(super) fn plain(step: ThreadStep) -> Instruction {
    Instruction::Thread { step, operands: Vec::new(), results: Vec::new() }
}

/// An array with a record for each thread, of the values that it leaves.
struct LeftValues {
    array: GlobalId,
    /// The bytes of each field.
    field: i64,
    record: i64,
}

impl LeftValues {
    fn new(program: &mut Program) -> Self {
        let (mut widest, mut count) = (program.pointer_width, 1);
        for function in program.functions.values() {
            for instruction in function.instructions() {
                if let Instruction::Thread { step: ThreadStep::End, operands, .. } = instruction {
                    count = count.max(operands.len() as i64 - 1);
                    widest = operands.iter().map(|it| function.type_of(*it).width()).fold(widest, u32::max);
                }
            }
        }
        let array = Ghost::new(program, Scalar::new(program.pointer_width, View::Pointer)).global;
        program.globals[array].size = 1 << (program.pointer_width - 2);
        let field = i64::from(widest.div_ceil(8));
        Self { array, field, record: field * count }
    }

    fn address(&self, out: &mut Builder, thread: Operand, position: usize) -> Operand {
        let (width, bytes) = (out.width(thread), self.field * position as i64);
        let (base, indices) = (out.address_of(self.array, width), vec![(thread, self.record)]);
        out.compute(width, View::Pointer, Expression::Offset { base, bytes, indices })
    }

    fn store(&self, out: &mut Builder, thread: Operand, position: usize, value: Operand) {
        let address = self.address(out, thread, position);
        let value = out.resize(value, out.width(value).next_multiple_of(8), View::Unsigned);
        out.emit(Instruction::Store { address, value });
    }

    fn load(&self, out: &mut Builder, thread: Operand, position: usize, target: VariableId) {
        let (address, width) = (self.address(out, thread, position), out.width(target.into()));
        if width.is_multiple_of(8) {
            return out.emit(Instruction::Load { target, address });
        }
        let bytes = out.temporary(width.next_multiple_of(8), View::Unsigned);
        out.emit(Instruction::Load { target: bytes, address });
        let value = out.resize(bytes.into(), width, View::Unsigned);
        out.copy(target, value);
    }
}

fn begin_thread(program: &mut Program, start: ipsmp_ir::FunctionId) {
    let function = &mut program.functions[start];
    Builder::prepend(function, (function.entry, Location::default()), |out| {
        out.emit(plain(ThreadStep::Yield(None)));
        for (id, global) in program.globals.iter().filter(|(_, global)| global.is_thread_local && global.size <= 16) {
            let value = match &global.initial {
                Initial::Scalars(scalars) if let [(_, InitialScalar::Number(number))] = scalars[..] => {
                    Operand::Constant(number)
                }
                _ => Operand::constant(0, 8 * global.size.max(1) as u32),
            };
            let address = out.address_of(id, program.pointer_width);
            out.emit(Instruction::Store { address, value });
        }
    });
}

/// Any one of the open accesses. What holds of it holds of all.
struct OpenAccess {
    /// 0 if there is none, and else 1 for a read and 2 for a write.
    kind: Ghost,
    pointer: Ghost,
    size: Ghost,
}

impl OpenAccess {
    fn new(program: &mut Program) -> Self {
        let width = program.pointer_width;
        let [kind, pointer, size] = [Scalar::INT, Scalar::new(width, View::Pointer), Scalar::new(width, View::Signed)]
            .map(|scalar| Ghost::new(program, scalar));
        Self { kind, pointer, size }
    }

    fn kind_of(usage: Usage) -> Operand {
        Operand::constant(if usage == Usage::Read { 1 } else { 2 }, Scalar::INT.width)
    }

    fn hold_over_yield(&self, out: &mut Builder, usage: Usage, operands: &[Operand]) {
        let (kind, is_wanted) = (self.kind.load(out), out.arbitrary(1, View::Boolean, None));
        let is_free = out.is_zero(kind);
        let is_chosen = out.and(is_free, is_wanted.into());
        // If it goes on, it was not the one that mattered. So it stays here, at a place of its own.
        out.when(is_chosen, |out| {
            self.kind.store(out, Self::kind_of(usage));
            self.pointer.store(out, operands[0]);
            self.size.store(out, operands[1]);
            out.emit(plain(ThreadStep::Yield(None)));
            out.emit(Instruction::Assume(Operand::boolean(false), Grounds::Covered));
        });
        out.emit(plain(ThreadStep::Yield(None)));
    }

    fn is_ordered_with(&self, out: &mut Builder, usage: Usage, operands: &[Operand]) -> Operand {
        let (kind, pointer, size) = (self.kind.load(out), self.pointer.load(out), self.size.load(out));
        let [own, other] = [operands[0], pointer]
            .map(|it| out.compute(out.width(it), View::Signed, Expression::Object(ObjectProperty::Offset, it)));
        let (ahead, behind) =
            (out.binary(BinaryOperator::Subtract, other, own), out.binary(BinaryOperator::Subtract, own, other));
        let least = Self::kind_of(if usage == Usage::Read { Usage::Write } else { Usage::Read });
        let conditions = [
            out.compare(Comparison::SignedLessOrEqual, least, kind),
            out.compute(1, View::Boolean, Expression::SameObject(operands[0], pointer)),
            out.compare(Comparison::SignedLess, ahead, operands[1]),
            out.compare(Comparison::SignedLess, behind, size),
        ];
        let conflicts = conditions.into_iter().fold(Operand::boolean(true), |all, one| out.and(all, one));
        out.is_zero(conflicts)
    }
}
