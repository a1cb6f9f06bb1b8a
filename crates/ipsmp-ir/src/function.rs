//! Functions, their variables and their blocks.

use std::rc::Rc;

use cranelift_entity::PrimaryMap;
use serde::{Deserialize, Serialize};

use crate::{Failure, Grounds, Hazard, Instruction, Location, Obligation, Operand, Role, SourceName, SourceType};

crate::index_type!(FunctionId, "function");
crate::index_type!(BlockId, "block");
crate::index_type!(VariableId, "v");

#[derive(Clone, Debug)]
pub struct Function {
    /// As in the source.
    pub name: Rc<str>,
    pub location: Location,
    pub variables: PrimaryMap<VariableId, Variable>,
    pub parameters: Vec<VariableId>,
    /// An aggregate is returned as its scalars. These only describe the results; `Return` gives them.
    pub results: Vec<Variable>,
    pub blocks: PrimaryMap<BlockId, Block>,
    /// Nothing jumps to it.
    pub entry: BlockId,
    /// The source loops of which some copy is reached, but was simplified until it is no loop.
    pub folded_loops: Vec<Location>,
}

/// One copy of a source function's body after inlining, and so one place that calls it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Activation(pub u32);

impl Function {
    /// The name of the front end's own function that calls the user's entry function. It needs no checks.
    pub const START: &str = "<start>";
    /// With a function's name after it, the name of the statement of its contract.
    pub const CONTRACT_OF: &str = "contract of ";
    /// In the flat form, the name of the loop or the hole that stands for the states in which the turn passes.
    pub const SCHEDULER: &str = "<threads>";

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.values().flat_map(|block| &block.statements).map(|statement| &statement.instruction)
    }

    /// With repeats.
    pub fn obligations(&self) -> impl Iterator<Item = Obligation> {
        self.blocks.values().flat_map(Block::obligations)
    }

    pub fn type_of(&self, operand: Operand) -> Type {
        match operand {
            Operand::Variable(variable) => self.variables[variable].ty,
            Operand::Constant(constant) => Type::Bits(constant.width),
        }
    }
}

/// May be assigned many times, and is assigned before any read whose value matters.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub ty: Type,
    /// For an array, the view of its elements.
    pub view: View,
    /// `None` for a temporary.
    pub name: Option<Rc<SourceName>>,
    /// For a pointer that is named or loaded from memory, the type that it points to.
    pub pointee: Option<Rc<SourceType>>,
    /// After inlining, the copy of its function that a local belongs to.
    pub activation: Option<Activation>,
    /// It misses some assignments to the source variable, so it has that variable's value only where
    /// the source reads it.
    pub may_be_stale: bool,
    pub role: Role,
}

impl Variable {
    pub fn temporary(ty: Type, view: View) -> Self {
        Self { ty, view, name: None, pointee: None, activation: None, may_be_stale: false, role: Role::Plain }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    /// This many bits, from 1 to 128.
    Bits(u32),
    /// Only in the flat form: a total map between values of these widths. Indices are signed.
    Array { index: u32, element: u32 },
}

impl Type {
    pub const BOOLEAN: Self = Self::Bits(1);

    /// The width of a value, or of an array's elements.
    pub fn width(self) -> u32 {
        match self {
            Self::Bits(width) | Self::Array { element: width, .. } => width,
        }
    }
}

/// How the source reads a value's bits. It guides encoding and printing, and changes the meaning
/// of nothing but inputs: those that are `Boolean` are 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum View {
    Signed,
    Unsigned,
    Boolean,
    Float,
    Pointer,
}

/// The type of a value that crosses the program's boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Scalar {
    pub width: u32,
    pub view: View,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub terminator: Terminator,
    /// Of the terminator.
    pub location: Location,
    /// Where the block stands in the source. For the head of a source loop, the loop's keyword.
    pub start: Location,
    /// The source function that it came from, which inlining keeps.
    pub function: Rc<str>,
    /// After inlining, the copy of that function.
    pub activation: Option<Activation>,
    /// It is the head of a loop as the source has it. An optimiser's loops, and our own, are not.
    pub heads_source_loop: bool,
}

impl Block {
    pub fn obligations(&self) -> impl Iterator<Item = Obligation> {
        let asserted = self.statements.iter().filter_map(|statement| match statement.instruction {
            Instruction::Assert(_, failure) => Some(Obligation::Failure(statement.location, failure)),
            _ => None,
        });
        let failing = if let Terminator::Fail(failure) = self.terminator { Some(failure) } else { None };
        asserted.chain(failing.map(|failure| Obligation::Failure(self.location, failure)))
    }

    /// A block that does nothing, and belongs to no loop of the source.
    pub fn empty(start: Location, function: Rc<str>, activation: Option<Activation>) -> Self {
        let (statements, terminator) = (Vec::new(), Terminator::Exit(Grounds::Covered));
        Self { statements, terminator, location: start, start, function, activation, heads_source_loop: false }
    }

    /// An empty block that stands in the same place in the source.
    pub fn without_code(&self) -> Self {
        Self {
            heads_source_loop: self.heads_source_loop,
            ..Self::empty(self.start, self.function.clone(), self.activation)
        }
    }
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub instruction: Instruction,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Terminator {
    Jump(BlockId),
    Branch {
        condition: Operand,
        then: BlockId,
        otherwise: BlockId,
    },
    /// The cases are distinct.
    Switch {
        value: Operand,
        cases: Vec<(crate::Constant, BlockId)>,
        otherwise: BlockId,
    },
    Return(Vec<Operand>),
    /// A quiet end.
    Exit(Grounds),
    /// The execution goes wrong in the way that the text says. Instrumentation makes that a violation if it is checked.
    Halt(Hazard, Rc<str>),
    /// The specification is violated.
    Fail(Failure),
    /// A construct that we cannot follow, named here. A proof must show it unreachable.
    Unsupported(Rc<str>),
}

impl Terminator {
    /// The program's own regular end.
    pub const EXIT: Self = Self::Exit(Grounds::Stated);

    /// Whether the process is over here, for a reason that is no violation.
    pub fn ends_process(&self) -> bool {
        *self == Self::EXIT || matches!(self, Self::Halt(hazard, _) if hazard.ends_process())
    }

    /// In order, with repeats.
    pub fn successors(&self) -> Vec<BlockId> {
        match self {
            Self::Jump(target) => vec![*target],
            Self::Branch { then, otherwise, .. } => vec![*then, *otherwise],
            Self::Switch { cases, otherwise, .. } => cases.iter().map(|case| case.1).chain([*otherwise]).collect(),
            Self::Return(_) | Self::Exit(_) | Self::Halt(..) | Self::Fail(_) | Self::Unsupported(_) => Vec::new(),
        }
    }
}
