//! The bytecode: for each statement, an operation that handles its common case.
//!
//! An operation that meets anything else (an overflow, a wide or symbolic value, a bad address)
//! does nothing, and the machine runs the statement itself. So only that knows the whole meaning.

use cranelift_entity::SecondaryMap;
use ipsmp_ir::eval::integers::normalise;
use ipsmp_ir::{
    BinaryOperator, Callee, Cast, Comparison, Expression, FunctionId, Instruction, IntegerModel, ObjectProperty,
    Operand, Overflow, Terminator, Usage, VariableId,
};

use super::{Action, Address, Code, register};

/// Registers come in the order target, left, right. A `u8` is 64 less the width of the operands.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operation {
    General,
    Move([u32; 2]),
    Truncate(u8, [u32; 2]),
    ZeroExtend(u8, [u32; 2]),
    AddWrapping(u8, [u32; 3]),
    SubtractWrapping(u8, [u32; 3]),
    MultiplyWrapping(u8, [u32; 3]),
    AddExact(u8, [u32; 3]),
    SubtractExact(u8, [u32; 3]),
    MultiplyExact(u8, [u32; 3]),
    SignedDivide([u32; 3]),
    SignedRemainder([u32; 3]),
    UnsignedDivide(u8, [u32; 3]),
    UnsignedRemainder(u8, [u32; 3]),
    ShiftLeftWrapping(u8, [u32; 3]),
    ShiftLeftExact(u8, [u32; 3]),
    SignedShiftRight(u8, [u32; 3]),
    UnsignedShiftRight(u8, [u32; 3]),
    And([u32; 3]),
    Or([u32; 3]),
    Xor([u32; 3]),
    Compare(Comparison, [u32; 3]),
    /// Target, condition, then, otherwise.
    Choose([u32; 4]),
    /// Target, base and index; then the scale and the constant part.
    Offset(u8, [u32; 3], i32, i32),
    /// Target and base; then the constant part.
    Advance(u8, [u32; 2], i32),
    /// The size in bytes; target and address.
    Load(u8, [u32; 2]),
    /// The size in bytes; address and value.
    Store(u8, [u32; 2]),
    /// Whether it is a write; target, address and size.
    Allows(bool, [u32; 3]),
    /// Target and pointer.
    OffsetOf([u32; 2]),
    SizeOf(u8, [u32; 2]),
    IsAlive([u32; 2]),
    SameObject([u32; 3]),
    Skip,
    Require(u32),
    Jump(Address),
    /// On `left` alone.
    Branch(Fork),
    /// These three stand at a comparison whose only reader is the branch after it.
    BranchEqual(Fork),
    BranchSignedLess(Fork),
    BranchUnsignedLess(Fork),
    /// A [`Self::BranchEqual`], with its place in [`Code::decisions`].
    Decide(Fork, u32),
    /// The register, and an index into [`Code::switches`].
    Switch(u32, u32),
    Call(FunctionId),
    Return,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fork {
    pub left: u32,
    pub right: u32,
    pub then: Address,
    pub otherwise: Address,
}

pub(crate) struct SwitchTable {
    /// In order.
    cases: Vec<(i64, Address)>,
    otherwise: Address,
}

impl SwitchTable {
    pub fn target(&self, value: i64) -> Address {
        self.cases.binary_search_by_key(&value, |case| case.0).map_or(self.otherwise, |index| self.cases[index].1)
    }
}

pub(super) fn select_operations(code: &mut Code, reads: &SecondaryMap<VariableId, u32>) {
    let mut switches = Vec::new();
    let mut operations: Vec<_> = (code.statements.iter())
        .map(|statement| match &statement.action {
            Action::Do(instruction) => for_instruction(code, instruction).unwrap_or(Operation::General),
            Action::End(terminator) => for_terminator(code, terminator, &mut switches),
        })
        .collect();
    for index in 1..operations.len() {
        if let (Operation::Compare(comparison, [target, left, right]), Operation::Branch(fork)) =
            (operations[index - 1], operations[index])
            && fork.left == target
            && reads[VariableId::from_u32(target)] == 1
            && code.routines[code.statements[index].function].blocks.binary_search(&(index as Address)).is_err()
        {
            operations[index - 1] = fuse(comparison, Fork { left, right, ..fork });
        }
    }
    skip_jumps(&mut operations);
    (code.operations, code.switches) = (operations, switches);
}

fn fuse(comparison: Comparison, fork: Fork) -> Operation {
    let negated = Fork { then: fork.otherwise, otherwise: fork.then, ..fork };
    let mirrored = Fork { left: fork.right, right: fork.left, ..negated };
    match comparison {
        Comparison::Equal => Operation::BranchEqual(fork),
        Comparison::NotEqual => Operation::BranchEqual(negated),
        Comparison::SignedLess => Operation::BranchSignedLess(fork),
        Comparison::SignedLessOrEqual => Operation::BranchSignedLess(mirrored),
        Comparison::UnsignedLess => Operation::BranchUnsignedLess(fork),
        Comparison::UnsignedLessOrEqual => Operation::BranchUnsignedLess(mirrored),
    }
}

/// Leads branches past jumps, and lets a jump to a branch take that branch itself.
fn skip_jumps(operations: &mut [Operation]) {
    use Operation::*;
    for index in 0..operations.len() {
        // A few steps only, as jumps may form a cycle.
        let past_jumps = |start: Address| {
            (0..4).fold(start, |at, _| if let Jump(target) = operations[at as usize] { target } else { at })
        };
        let mut operation = operations[index];
        if let Jump(target) = operation {
            operation = match operations[past_jumps(target) as usize] {
                branch @ (Branch(_) | BranchEqual(_) | BranchSignedLess(_) | BranchUnsignedLess(_)) => branch,
                _ => Jump(past_jumps(target)),
            };
        }
        if let Branch(fork) | BranchEqual(fork) | BranchSignedLess(fork) | BranchUnsignedLess(fork) = &mut operation {
            (fork.then, fork.otherwise) = (past_jumps(fork.then), past_jumps(fork.otherwise));
        }
        operations[index] = operation;
    }
}

fn number(operand: Operand) -> u32 {
    register(operand).as_u32()
}

fn for_terminator(code: &Code, terminator: &Terminator, switches: &mut Vec<SwitchTable>) -> Operation {
    match terminator {
        Terminator::Jump(target) => Operation::Jump(target.as_u32()),
        Terminator::Branch { condition, then, otherwise } => {
            let left = number(*condition);
            Operation::Branch(Fork { left, right: left, then: then.as_u32(), otherwise: otherwise.as_u32() })
        }
        Terminator::Switch { value, cases, otherwise } => {
            let narrow = |(case, target): &(ipsmp_ir::Constant, ipsmp_ir::BlockId)| {
                Some((i64::try_from(normalise(code.program.integers, case.value, case.width)).ok()?, target.as_u32()))
            };
            let mut cases: Vec<_> = cases.iter().filter_map(narrow).collect();
            cases.sort_unstable();
            switches.push(SwitchTable { cases, otherwise: otherwise.as_u32() });
            Operation::Switch(number(*value), switches.len() as u32 - 1)
        }
        Terminator::Return(_) => Operation::Return,
        _ => Operation::General,
    }
}

fn for_instruction(code: &Code, instruction: &Instruction) -> Option<Operation> {
    let size = |operand| {
        Some(code.width(operand)).filter(|width| [8, 16, 32, 64].contains(width)).map(|width| width as u8 / 8)
    };
    Some(match *instruction {
        Instruction::Assign { target, ref value } => for_expression(code, target, value)?,
        Instruction::Assume(condition, _) | Instruction::Assert(condition, _) => Operation::Require(number(condition)),
        Instruction::Note { .. } => Operation::Skip,
        Instruction::Load { target, address } => {
            Operation::Load(size(target.into())?, [target.as_u32(), number(address)])
        }
        Instruction::Store { address, value } => Operation::Store(size(value)?, [number(address), number(value)]),
        Instruction::Call { callee: Callee::Direct(function), .. } => Operation::Call(function),
        _ => return None,
    })
}

fn for_expression(code: &Code, target: VariableId, expression: &Expression) -> Option<Operation> {
    let is_math = code.program.integers == IntegerModel::Math;
    let (width, target) = (code.width(target.into()), target.as_u32());
    let spare = |width: u32| (2..=64).contains(&width).then(|| if is_math { 0 } else { 64 - width as u8 });
    Some(match *expression {
        Expression::Copy(value) => Operation::Move([target, number(value)]),
        Expression::Binary { operator, overflow, left, right } => {
            for_binary(operator, overflow, is_math, width, [target, number(left), number(right)])?
        }
        Expression::Compare { comparison, left, right }
            if code.width(left) > 1 || matches!(comparison, Comparison::Equal | Comparison::NotEqual) =>
        {
            Operation::Compare(comparison, [target, number(left), number(right)])
        }
        Expression::Cast { cast, value } => {
            let (from, registers) = (code.width(value), [target, number(value)]);
            match cast {
                // A move would not do where the number stays as it is: a symbolic value has a width.
                Cast::ZeroExtend if from == 1 || is_math => Operation::Truncate(0, registers),
                Cast::ZeroExtend if from < 64 && from < width => Operation::ZeroExtend(spare(from)?, registers),
                Cast::SignExtend if from > 1 => Operation::Truncate(0, registers),
                Cast::Truncate => Operation::Truncate(spare(width)?, registers),
                _ => return None,
            }
        }
        Expression::Choose { condition, then, otherwise } => {
            Operation::Choose([target, number(condition), number(then), number(otherwise)])
        }
        Expression::Allows { usage: usage @ (Usage::Read | Usage::Write), pointer, size } => {
            Operation::Allows(usage == Usage::Write, [target, number(pointer), number(size)])
        }
        Expression::Object(ObjectProperty::Offset, pointer) => Operation::OffsetOf([target, number(pointer)]),
        Expression::Object(ObjectProperty::Size, pointer) => {
            Operation::SizeOf(spare(width)?, [target, number(pointer)])
        }
        Expression::Object(ObjectProperty::IsAlive | ObjectProperty::AllowsLoad, pointer) => {
            Operation::IsAlive([target, number(pointer)])
        }
        Expression::SameObject(left, right) => Operation::SameObject([target, number(left), number(right)]),
        Expression::Offset { base, bytes, ref indices } => match indices[..] {
            [] => Operation::Advance(spare(width)?, [target, number(base)], bytes.try_into().ok()?),
            [(index, scale)] if code.width(index) > 1 => {
                let registers = [target, number(base), number(index)];
                Operation::Offset(spare(width)?, registers, scale.try_into().ok()?, bytes.try_into().ok()?)
            }
            _ => return None,
        },
        _ => return None,
    })
}

fn for_binary(
    operator: BinaryOperator,
    overflow: Overflow,
    is_math: bool,
    width: u32,
    registers: [u32; 3],
) -> Option<Operation> {
    use BinaryOperator::*;
    let spare = 64u32.saturating_sub(width) as u8;
    let wraps = overflow == Overflow::Wraps && !is_math && width <= 64;
    // A mathematical result only has to fit the register.
    let limit = if is_math { 0 } else { spare };
    Some(match operator {
        And => Operation::And(registers),
        Or => Operation::Or(registers),
        Xor => Operation::Xor(registers),
        _ if width == 1 => return None,
        Add if wraps => Operation::AddWrapping(spare, registers),
        Subtract if wraps => Operation::SubtractWrapping(spare, registers),
        Multiply if wraps => Operation::MultiplyWrapping(spare, registers),
        ShiftLeft if wraps => Operation::ShiftLeftWrapping(spare, registers),
        Add => Operation::AddExact(limit, registers),
        Subtract => Operation::SubtractExact(limit, registers),
        Multiply => Operation::MultiplyExact(limit, registers),
        ShiftLeft => Operation::ShiftLeftExact(spare, registers),
        SignedDivide => Operation::SignedDivide(registers),
        SignedRemainder => Operation::SignedRemainder(registers),
        SignedShiftRight => Operation::SignedShiftRight(spare, registers),
        UnsignedDivide if is_math => Operation::SignedDivide(registers),
        UnsignedRemainder if is_math => Operation::SignedRemainder(registers),
        UnsignedShiftRight if is_math => Operation::SignedShiftRight(spare, registers),
        _ if width > 64 => return None,
        UnsignedDivide => Operation::UnsignedDivide(spare, registers),
        UnsignedRemainder => Operation::UnsignedRemainder(spare, registers),
        UnsignedShiftRight => Operation::UnsignedShiftRight(spare, registers),
    })
}
