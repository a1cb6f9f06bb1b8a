//! Writing one IR function.

use std::rc::Rc;

use cranelift_entity::{EntityRef, PrimaryMap};
use ipsmp_ir::{
    BinaryOperator, Block, BlockId, Cast, Comparison, Constant, Expression, Function, Hazard, Instruction, Location,
    Operand, Overflow, Scalar, Statement, Terminator, Type, Variable, VariableId, View,
};

/// An error is the terminator with which the current block ends early.
pub type Lowered<T> = Result<T, Terminator>;

pub fn unsupported(construct: impl Into<Rc<str>>) -> Terminator {
    Terminator::Unsupported(construct.into())
}

/// `what` is the message of the violation, such as "closes a stream a second time".
pub fn undefined(what: impl Into<Rc<str>>) -> Terminator {
    Terminator::Halt(Hazard::Undefined, what.into())
}

pub fn trap(what: impl Into<Rc<str>>) -> Terminator {
    Terminator::Halt(Hazard::Trap, what.into())
}

/// LLVM's constants have no sign, but mathematical integers need one. They start as signed.
pub fn read_as(operand: Operand, view: View) -> Operand {
    match operand {
        Operand::Constant(Constant { value, width }) if value < 0 && width < 127 && view != View::Signed => {
            Operand::constant(value & ((1 << width) - 1), width)
        }
        _ => operand,
    }
}

pub struct Builder {
    /// Of what is written next.
    pub location: Location,
    name: Rc<str>,
    start: Location,
    variables: Vec<Variable>,
    blocks: PrimaryMap<BlockId, Block>,
    current: BlockId,
}

impl Builder {
    /// Starts in the entry block.
    pub fn new(name: Rc<str>, start: Location) -> Self {
        let (variables, blocks) = (Vec::new(), PrimaryMap::new());
        let mut builder = Self { location: start, name, start, variables, blocks, current: BlockId::new(0) };
        builder.add_block();
        builder
    }

    pub fn finish(self, parameters: Vec<VariableId>, results: Vec<Variable>) -> Function {
        let (variables, entry) = (self.variables.into_iter().collect(), BlockId::new(0));
        let (name, location, blocks) = (self.name, self.start, self.blocks);
        Function { name, location, variables, parameters, results, blocks, entry, folded_loops: Vec::new() }
    }

    pub fn add_block(&mut self) -> BlockId {
        self.blocks.push(Block {
            terminator: unsupported("a block that was never lowered"),
            ..Block::empty(self.location, self.name.clone(), None)
        })
    }

    pub fn name(&self) -> Rc<str> {
        self.name.clone()
    }

    pub fn current(&self) -> BlockId {
        self.current
    }

    pub fn enter(&mut self, block: BlockId) {
        self.current = block;
    }

    pub fn set_start(&mut self, block: BlockId, start: Location) {
        self.blocks[block].start = start;
    }

    pub fn terminate(&mut self, terminator: Terminator) {
        let block = &mut self.blocks[self.current];
        (block.terminator, block.location) = (terminator, self.location);
    }

    /// Goes on where the condition holds, and otherwise ends in the given way.
    pub fn require(&mut self, condition: Operand, ending: Terminator) {
        let (then, otherwise) = (self.add_block(), self.add_block());
        self.terminate(Terminator::Branch { condition, then, otherwise });
        self.enter(otherwise);
        self.terminate(ending);
        self.enter(then);
    }

    pub fn push(&mut self, instruction: Instruction) {
        self.blocks[self.current].statements.push(Statement { instruction, location: self.location });
    }

    pub fn declare(&mut self, variable: Variable) -> VariableId {
        self.variables.push(variable);
        VariableId::new(self.variables.len() - 1)
    }

    pub fn temporary(&mut self, width: u32, view: View) -> VariableId {
        let view = if width == 1 { View::Boolean } else { view };
        self.declare(Variable::temporary(Type::Bits(width), view))
    }

    pub fn variable(&self, variable: VariableId) -> &Variable {
        &self.variables[variable.index()]
    }

    pub fn variable_mut(&mut self, variable: VariableId) -> &mut Variable {
        &mut self.variables[variable.index()]
    }

    pub fn width(&self, operand: Operand) -> u32 {
        match operand {
            Operand::Variable(variable) => self.variable(variable).ty.width(),
            Operand::Constant(constant) => constant.width,
        }
    }

    /// A constant counts as signed.
    pub fn scalar(&self, operand: Operand) -> Scalar {
        Scalar::new(self.width(operand), self.view(operand).unwrap_or(View::Signed))
    }

    /// `None` for a constant.
    pub fn view(&self, operand: Operand) -> Option<View> {
        operand.as_variable().map(|variable| self.variable(variable).view)
    }

    pub fn assign(&mut self, target: VariableId, source: Operand) {
        if source != target.into() {
            let value = Expression::Copy(read_as(source, self.variable(target).view));
            self.push(Instruction::Assign { target, value });
        }
    }

    /// Like [`Self::assign`], for a source that nothing else reads. If the last statement computed
    /// it, that statement gets the new target.
    pub fn assign_last_use(&mut self, target: VariableId, source: Operand) {
        let newest = VariableId::new(self.variables.len() - 1);
        if source == newest.into()
            && self.variable(newest).name.is_none()
            && let Some(Statement {
                instruction:
                    Instruction::Assign { target: old, .. }
                    | Instruction::Load { target: old, .. }
                    | Instruction::Allocate { target: old, .. },
                location,
            }) = self.blocks[self.current].statements.last_mut()
            && *old == newest
            && location.line == self.location.line
        {
            *old = target;
            self.variables.pop();
        } else {
            self.assign(target, source);
        }
    }

    pub fn compute(&mut self, value: Expression, width: u32, view: View) -> Operand {
        let target = self.temporary(width, view);
        self.push(Instruction::Assign { target, value });
        target.into()
    }

    /// In a variable that nothing else assigns.
    pub fn copy_of(&mut self, value: Operand) -> Operand {
        let Scalar { width, view } = self.scalar(value);
        self.compute(Expression::Copy(value), width, view)
    }

    /// A constant as wide as `like`.
    pub fn number(&self, value: i128, like: Operand) -> Operand {
        Operand::constant(if self.width(like) == 1 { value & 1 } else { value }, self.width(like))
    }

    /// Wraps around.
    pub fn binary(&mut self, operator: BinaryOperator, left: Operand, right: Operand) -> Operand {
        let view = match self.view(left).or(self.view(right)) {
            Some(View::Signed) => View::Signed,
            _ => View::Unsigned,
        };
        self.compute(Expression::Binary { operator, overflow: Overflow::Wraps, left, right }, self.width(left), view)
    }

    pub fn binary_with(&mut self, operator: BinaryOperator, left: Operand, right: i128) -> Operand {
        self.binary(operator, left, self.number(right, left))
    }

    pub fn compare(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Operand {
        self.compute(Expression::Compare { comparison, left, right }, 1, View::Boolean)
    }

    pub fn is_nonzero(&mut self, value: Operand) -> Operand {
        if self.width(value) == 1 { value } else { self.compare(Comparison::NotEqual, value, self.number(0, value)) }
    }

    pub fn choose(&mut self, condition: Operand, then: Operand, otherwise: Operand) -> Operand {
        let view = self.view(then).or(self.view(otherwise)).unwrap_or(View::Signed);
        self.compute(Expression::Choose { condition, then, otherwise }, self.width(then), view)
    }

    /// Truncates, or extends as `view` says.
    pub fn resize(&mut self, value: Operand, width: u32, view: View) -> Operand {
        let cast = match self.width(value) {
            own if own == width => return value,
            own if own > width => Cast::Truncate,
            own if own > 1 && view == View::Signed => Cast::SignExtend,
            _ => Cast::ZeroExtend,
        };
        self.compute(Expression::Cast { cast, value: read_as(value, view) }, width, view)
    }

    /// A pointer as an integer.
    pub fn exposed(&mut self, pointer: Operand) -> Operand {
        let value = Expression::Object(ipsmp_ir::ObjectProperty::Exposed, pointer);
        if pointer.as_constant().is_some() { pointer } else { self.compute(value, self.width(pointer), View::Unsigned) }
    }

    pub fn offset(&mut self, base: Operand, bytes: i64) -> Operand {
        if bytes == 0 {
            return base;
        }
        self.compute(Expression::Offset { base, bytes, indices: Vec::new() }, self.width(base), View::Pointer)
    }
}
