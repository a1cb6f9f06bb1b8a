//! The variables that each step reads and assigns. [`Effects`](crate::Effects) has all else that it does.
//!
//! The `_mut` visitors also show an array or a cell of a note as an operand. These must stay variables.

use crate::{BlockId, Callee, Expression, Instruction, Operand, Terminator, VariableId};

/// Each body serves the reading and the changing visitor, which differ only in how they borrow.
macro_rules! expression_operands {
    ($expression:expr, $visit:ident, $variable:ident) => {
        match $expression {
            Expression::Copy(value)
            | Expression::Cast { value, .. }
            | Expression::Object(_, value)
            | Expression::ConstantArray(value) => $visit(value),
            Expression::Binary { left, right, .. }
            | Expression::Compare { left, right, .. }
            | Expression::SameObject(left, right)
            | Expression::ForAll { variable: left, holds: right, .. }
            | Expression::Allows { pointer: left, size: right, .. }
            | Expression::FloatCompare { left, right, .. } => [left, right].into_iter().for_each($visit),
            Expression::Choose { condition, then, otherwise } => {
                [condition, then, otherwise].into_iter().for_each($visit)
            }
            Expression::Float { operands, .. } => IntoIterator::into_iter(operands).for_each($visit),
            Expression::Address(_) | Expression::Heap(_) | Expression::IsSummarised(_) | Expression::IsNewState => {}
            Expression::Offset { base, indices, .. } => {
                $visit(base);
                IntoIterator::into_iter(indices).for_each(|(index, _)| $visit(index));
            }
            Expression::Select { array, index } => {
                $variable(array, &mut $visit);
                $visit(index);
            }
            Expression::Splice { array, first, count, source, from } => {
                [array, source].into_iter().for_each(|array| $variable(array, &mut $visit));
                [first, count, from].into_iter().for_each($visit);
            }
            Expression::Update { array, index, value } => {
                $variable(array, &mut $visit);
                [index, value].into_iter().for_each($visit);
            }
        }
    };
}

macro_rules! instruction_operands {
    ($instruction:expr, $visit:ident, $variable:ident) => {
        match $instruction {
            Instruction::Assign { value, .. } => expression_operands!(value, $visit, $variable),
            Instruction::Input { .. } | Instruction::Havoc { .. } => {}
            Instruction::Assume(operand, _)
            | Instruction::Assert(operand, _)
            | Instruction::EndLifetime(operand)
            | Instruction::Free(operand)
            | Instruction::Allocate { size: operand, .. }
            | Instruction::Load { address: operand, .. }
            | Instruction::HavocMemory { address: operand, .. } => $visit(operand),
            Instruction::Call { callee, arguments, .. } => {
                if let Callee::Indirect(target) = callee {
                    $visit(target);
                }
                IntoIterator::into_iter(arguments).for_each($visit);
            }
            Instruction::AskHole { arguments, .. }
            | Instruction::AssumeHole { arguments, .. }
            | Instruction::AssertHole { arguments, .. }
            | Instruction::Note { operands: arguments, .. }
            | Instruction::Thread { operands: arguments, .. }
            | Instruction::NotePredicate { arguments, .. } => IntoIterator::into_iter(arguments).for_each($visit),
            Instruction::Store { address, value } => [address, value].into_iter().for_each($visit),
            Instruction::CopyMemory { target, source: from, size, .. }
            | Instruction::FillMemory { target, byte: from, size } => [target, from, size].into_iter().for_each($visit),
            Instruction::NoteContents { cells, .. } => {
                for crate::ContentsCell { value, elements, .. } in cells {
                    $variable(value, &mut $visit);
                    if let Some(crate::Elements { first, .. }) = elements {
                        $visit(first);
                    }
                }
            }
        }
    };
}

macro_rules! terminator_operands {
    ($terminator:expr, $visit:ident) => {
        match $terminator {
            Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } => $visit(value),
            Terminator::Return(values) => IntoIterator::into_iter(values).for_each($visit),
            Terminator::Jump(_)
            | Terminator::Exit(_)
            | Terminator::Halt(..)
            | Terminator::Fail(_)
            | Terminator::Unsupported(_) => {}
        }
    };
}

macro_rules! targets {
    ($instruction:expr, $one:path, $none:expr) => {
        match $instruction {
            Instruction::Assign { target, .. }
            | Instruction::Input { target, .. }
            | Instruction::AskHole { target, .. }
            | Instruction::Allocate { target, .. }
            | Instruction::Load { target, .. }
            | Instruction::Havoc { target, .. } => $one(target),
            Instruction::Call { results, .. } | Instruction::Thread { results, .. } => results,
            Instruction::Assume(..)
            | Instruction::Assert(..)
            | Instruction::AssumeHole { .. }
            | Instruction::AssertHole { .. }
            | Instruction::NotePredicate { .. }
            | Instruction::Note { .. }
            | Instruction::Free(_)
            | Instruction::EndLifetime(_)
            | Instruction::Store { .. }
            | Instruction::CopyMemory { .. }
            | Instruction::FillMemory { .. }
            | Instruction::HavocMemory { .. }
            | Instruction::NoteContents { .. } => $none,
        }
    };
}

impl Operand {
    pub fn as_variable(self) -> Option<VariableId> {
        match self {
            Self::Variable(variable) => Some(variable),
            Self::Constant(_) => None,
        }
    }

    pub fn as_constant(self) -> Option<crate::Constant> {
        match self {
            Self::Variable(_) => None,
            Self::Constant(constant) => Some(constant),
        }
    }
}

impl Expression {
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        let mut visit = |operand: &Operand| visit(*operand);
        expression_operands!(self, visit, read_variable)
    }

    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        expression_operands!(self, visit, change_variable)
    }
}

impl Instruction {
    /// Everything that it reads, with repeats.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        let mut visit = |operand: &Operand| visit(*operand);
        instruction_operands!(self, visit, read_variable)
    }

    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        instruction_operands!(self, visit, change_variable)
    }

    /// The variables that it assigns, after it has read its operands.
    pub fn targets(&self) -> &[VariableId] {
        targets!(self, std::slice::from_ref, &[])
    }

    /// Whether it is a note for the survey alone.
    pub fn is_cue(&self) -> bool {
        matches!(self, Self::Note { subject: crate::Subject::Cue(_), .. })
    }

    pub fn targets_mut(&mut self) -> &mut [VariableId] {
        targets!(self, std::slice::from_mut, &mut [])
    }
}

impl Terminator {
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        let mut visit = |operand: &Operand| visit(*operand);
        terminator_operands!(self, visit)
    }

    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        terminator_operands!(self, visit)
    }

    pub fn for_each_successor_mut(&mut self, mut visit: impl FnMut(&mut BlockId)) {
        match self {
            Self::Jump(target) => visit(target),
            Self::Branch { then, otherwise, .. } => [then, otherwise].into_iter().for_each(visit),
            Self::Switch { cases, otherwise, .. } => {
                cases.iter_mut().map(|case| &mut case.1).chain([otherwise]).for_each(visit)
            }
            Self::Return(_) | Self::Exit(_) | Self::Halt(..) | Self::Fail(_) | Self::Unsupported(_) => {}
        }
    }
}

fn read_variable(variable: &VariableId, visit: &mut impl FnMut(&Operand)) {
    visit(&Operand::Variable(*variable));
}

fn change_variable(variable: &mut VariableId, visit: &mut impl FnMut(&mut Operand)) {
    let mut operand = Operand::Variable(*variable);
    visit(&mut operand);
    *variable = operand.as_variable().expect("arrays and the cells of notes stay variables");
}
