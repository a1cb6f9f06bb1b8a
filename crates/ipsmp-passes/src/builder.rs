//! Appends statements and blocks to a function, folding constants on the way.

use std::rc::Rc;

use ipsmp_ir::{
    BinaryOperator, Block, BlockId, Cast, Comparison, Expression, Function, GlobalId, InputId, Instruction,
    IntegerModel, Location, Operand, Overflow, Role, Statement, Symbol, Terminator, Type, Variable, VariableId, View,
};

use crate::fold::fold;

pub struct Builder {
    pub function: Function,
    /// Where statements go.
    pub block: BlockId,
    pub location: Location,
    /// Of new variables.
    pub role: Role,
    integers: IntegerModel,
}

impl Builder {
    /// Starts from the variables and blocks of `model`, without their statements.
    pub fn rewriting(model: &Function, integers: IntegerModel) -> Self {
        let function = Function {
            name: model.name.clone(),
            variables: model.variables.clone(),
            parameters: model.parameters.clone(),
            results: model.results.clone(),
            blocks: model.blocks.values().map(Block::without_code).collect(),
            folded_loops: model.folded_loops.clone(),
            ..*model
        };
        Self { block: function.entry, location: function.location, role: Role::Plain, function, integers }
    }

    /// The same, for a check that adds shadows.
    pub fn shadowing(model: &Function, integers: IntegerModel) -> Self {
        Self { role: Role::Shadow, ..Self::rewriting(model, integers) }
    }

    /// Starts from all of `model`.
    pub fn resuming(model: &Function, integers: IntegerModel) -> Self {
        Self { function: model.clone(), block: model.entry, location: model.location, role: Role::Plain, integers }
    }

    /// The function with each statement replaced by what `rewrite` builds for it. That gets its block and its index.
    pub fn map_statements(
        model: &Function,
        integers: IntegerModel,
        mut rewrite: impl FnMut(&mut Self, (BlockId, usize), &Instruction),
    ) -> Function {
        let mut out = Self::rewriting(model, integers);
        for (id, block) in &model.blocks {
            out.block = id;
            for (index, statement) in block.statements.iter().enumerate() {
                out.location = statement.location;
                rewrite(&mut out, (id, index), &statement.instruction);
            }
            out.location = block.location;
            out.end(block.terminator.clone(), id);
        }
        out.function
    }

    /// Puts what `build` emits, which must not branch, at the start of a block.
    pub fn prepend(function: &mut Function, (block, location): (BlockId, Location), build: impl FnOnce(&mut Self)) {
        let later = std::mem::take(&mut function.blocks[block].statements);
        let hollow = Function {
            name: function.name.clone(),
            variables: std::mem::take(&mut function.variables),
            blocks: std::mem::take(&mut function.blocks),
            parameters: Vec::new(),
            results: Vec::new(),
            folded_loops: Vec::new(),
            ..*function
        };
        let mut out = Self { function: hollow, block, location, role: Role::Plain, integers: IntegerModel::Machine };
        build(&mut out);
        (function.variables, function.blocks) = (out.function.variables, out.function.blocks);
        function.blocks[block].statements.extend(later);
    }

    /// Builds what is done only where the condition holds.
    pub fn when(&mut self, condition: Operand, build: impl FnOnce(&mut Self)) {
        if condition == Operand::boolean(true) {
            return build(self);
        }
        let after = self.branch(condition);
        build(self);
        self.end(Terminator::Jump(after), after);
    }

    pub fn address_of(&mut self, global: GlobalId, pointer_width: u32) -> Operand {
        self.compute(pointer_width, View::Pointer, Expression::Address(Symbol::Global(global)))
    }

    pub fn new_block(&mut self) -> BlockId {
        let current = &self.function.blocks[self.block];
        let block = Block::empty(self.location, current.function.clone(), current.activation);
        self.function.blocks.push(block)
    }

    /// Ends the current block, and goes on in `next`.
    pub fn end(&mut self, terminator: Terminator, next: BlockId) {
        let block = &mut self.function.blocks[self.block];
        (block.terminator, block.location) = (terminator, self.location);
        self.block = next;
    }

    /// Goes on where `condition` holds, and returns the block for where it does not.
    pub fn branch(&mut self, condition: Operand) -> BlockId {
        let (then, otherwise) = (self.new_block(), self.new_block());
        self.end(Terminator::Branch { condition, then, otherwise }, then);
        otherwise
    }

    /// Ends the execution. What is built afterwards is unreachable.
    pub fn stop(&mut self, terminator: Terminator) {
        let unreachable = self.new_block();
        self.end(terminator, unreachable);
    }

    /// No execution gets past it, but the survey goes on with `next`.
    pub fn end_at_obstacle(&mut self, construct: &str, next: BlockId) {
        let (target, otherwise) = (self.temporary(1, View::Boolean), self.new_block());
        self.emit(Instruction::Assign { target, value: Expression::IsSummarised(ipsmp_ir::Summary::Obstacle) });
        self.end(Terminator::Branch { condition: target.into(), then: next, otherwise }, otherwise);
        self.end(Terminator::Unsupported(construct.into()), next);
    }

    /// Ends an execution that uses a plain number as an address.
    pub fn stop_at_number(&mut self, is_null: Operand, construct: &str) {
        let not_null = self.branch(is_null);
        self.end(Terminator::Unsupported("a use of a null pointer".into()), not_null);
        self.stop(Terminator::Unsupported(construct.into()));
    }

    pub fn emit(&mut self, instruction: Instruction) {
        self.function.blocks[self.block].statements.push(Statement { instruction, location: self.location });
    }

    pub fn temporary(&mut self, width: u32, view: View) -> VariableId {
        self.function.variables.push(Variable { role: self.role, ..Variable::temporary(Type::Bits(width), view) })
    }

    pub fn assign(&mut self, target: VariableId, value: Expression) {
        self.emit(Instruction::Assign { target, value });
    }

    pub fn copy(&mut self, target: VariableId, value: Operand) {
        self.assign(target, Expression::Copy(value));
    }

    /// The present value of `value`, safe from later assignments.
    pub fn snapshot(&mut self, value: Operand) -> Operand {
        let Operand::Variable(_) = value else { return value };
        let target = self.temporary(self.width(value), self.view(value));
        self.copy(target, value);
        target.into()
    }

    pub fn compute(&mut self, width: u32, view: View, value: Expression) -> Operand {
        fold(&value, width, self.integers).unwrap_or_else(|| {
            let target = self.temporary(width, view);
            self.assign(target, value);
            target.into()
        })
    }

    pub fn input(&mut self, site: InputId, width: u32, view: View) -> Operand {
        let target = self.temporary(width, view);
        self.emit(Instruction::Input { target, site });
        target.into()
    }

    pub fn arbitrary(&mut self, width: u32, view: View, reason: Option<&str>) -> VariableId {
        let target = self.temporary(width, view);
        self.emit(Instruction::Havoc { target, reason: reason.map(Rc::from) });
        target
    }

    /// `exact`, but any value where `is_inexact` holds.
    pub fn unless(&mut self, is_inexact: Operand, reason: &str, exact: Operand) -> Operand {
        if is_inexact == Operand::boolean(false) {
            return exact;
        }
        let unknown = self.arbitrary(self.width(exact), self.view(exact), Some(reason));
        self.choose(is_inexact, unknown.into(), exact)
    }

    /// Arithmetic that wraps.
    pub fn binary(&mut self, operator: BinaryOperator, left: Operand, right: Operand) -> Operand {
        let value = Expression::Binary { operator, overflow: Overflow::Wraps, left, right };
        self.compute(self.width(left), self.view(left), value)
    }

    /// Arithmetic on offsets and identities, which always fits.
    pub fn exact(&mut self, operator: BinaryOperator, left: Operand, right: Operand) -> Operand {
        let value = Expression::Binary { operator, overflow: Overflow::Impossible, left, right };
        self.compute(self.width(left), View::Signed, value)
    }

    pub fn and(&mut self, left: Operand, right: Operand) -> Operand {
        self.binary(BinaryOperator::And, left, right)
    }

    pub fn or(&mut self, left: Operand, right: Operand) -> Operand {
        self.binary(BinaryOperator::Or, left, right)
    }

    pub fn compare(&mut self, comparison: Comparison, left: Operand, right: Operand) -> Operand {
        self.compute(1, View::Boolean, Expression::Compare { comparison, left, right })
    }

    pub fn is_zero(&mut self, value: Operand) -> Operand {
        self.compare(Comparison::Equal, value, Operand::constant(0, self.width(value)))
    }

    pub fn is_not_zero(&mut self, value: Operand) -> Operand {
        self.compare(Comparison::NotEqual, value, Operand::constant(0, self.width(value)))
    }

    pub fn choose(&mut self, condition: Operand, then: Operand, otherwise: Operand) -> Operand {
        let view = self.view(if then.as_variable().is_some() { then } else { otherwise });
        self.compute(self.width(then), view, Expression::Choose { condition, then, otherwise })
    }

    /// Truncates `value`, or extends it as `view` reads it.
    pub fn resize(&mut self, value: Operand, width: u32, view: View) -> Operand {
        let cast = match self.width(value) {
            old if old == width => return value,
            old if old > width => Cast::Truncate,
            _ if view == View::Signed => Cast::SignExtend,
            _ => Cast::ZeroExtend,
        };
        self.compute(width, view, Expression::Cast { cast, value })
    }

    pub fn constant_like(&self, value: i128, like: Operand) -> Operand {
        Operand::constant(value, self.width(like))
    }

    pub fn width(&self, value: Operand) -> u32 {
        self.function.type_of(value).width()
    }

    pub fn view(&self, value: Operand) -> View {
        match value {
            Operand::Variable(variable) => self.function.variables[variable].view,
            Operand::Constant(constant) if constant.width == 1 => View::Boolean,
            Operand::Constant(_) => View::Signed,
        }
    }
}
