//! The state of one function's lowering, and the reading of its operands.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use ipsmp_ir::{BlockId, Expression, InputKind, Instruction, Operand, Scalar, VariableId, View};
use rustc_hash::FxHashMap;

use super::builder::{Builder, Lowered, read_as, undefined, unsupported};
use super::pieces::{Part, Piece, member_in_bits, pieces_of, repack, scalar_of};
use super::signature::{Signature, is_optimised, may_hold_unused_poison};
use super::slots::Slots;
use super::speculation::Speculation;
use super::unit::Unit;
use super::watched::{InBareBody, Landings, Outcome, Protection, Scoped};
use crate::debug::Locals;
use crate::llvm::{BasicBlock, Type, TypeKind, Value, ValueKind};

pub struct Body<'a, 'unit> {
    pub unit: &'a mut Unit<'unit>,
    pub builder: Builder,
    pub function: Value,
    pub signature: Rc<Signature>,
    pub is_optimised: bool,
    pub speculation: Speculation,
    /// The bit that says whether a value is poison.
    pub poison: FxHashMap<Value, VariableId>,
    pub locals: Locals,
    pub slots: Slots,
    pub slot_variables: FxHashMap<Value, VariableId>,
    pub values: FxHashMap<Value, Vec<Part>>,
    pub blocks: Vec<BasicBlock>,
    pub block_order: FxHashMap<BasicBlock, usize>,
    pub block_ids: FxHashMap<BasicBlock, BlockId>,
    /// The places of the blocks that something jumps to, and that are not lowered yet.
    pub pending: BinaryHeap<Reverse<usize>>,
    /// In a variadic function, the address of the further arguments.
    pub further_arguments: Option<Operand>,
    /// The loops that the source does not have.
    pub own_loop_heads: Vec<BlockId>,
    pub scoped: Vec<Scoped>,
    pub in_bare_bodies: Vec<InBareBody>,
    /// For an array of variable length that may not have been made: a variable that points to it, or is null.
    pub holders: FxHashMap<Value, VariableId>,
    pub protections: Vec<(Value, Protection)>,
    pub has_bounds_checks: OnceCell<bool>,
    pub result: Option<Outcome>,
    /// In a function that calls `setjmp`.
    pub landings: Option<Landings>,
    /// In the statement of a contract: the next call of a function with a contract is the one that it is about.
    pub is_before_subject: bool,
    pub is_after_subject: bool,
    /// The `const` locals that hold no pointer, and so show unknown code nothing that it may change.
    pub closed_constants: Vec<Value>,
}

impl<'a, 'unit> Body<'a, 'unit> {
    pub fn new(unit: &'a mut Unit<'unit>, function: Value, signature: Rc<Signature>) -> Self {
        let blocks: Vec<_> = function.blocks().collect();
        let block_order = blocks.iter().enumerate().map(|(index, block)| (*block, index)).collect();
        Self {
            builder: Builder::new(function.source_name().into(), unit.files.of_function(function)),
            function,
            signature,
            is_optimised: is_optimised(function),
            speculation: if is_optimised(function) { Speculation::of(function) } else { Speculation::default() },
            poison: FxHashMap::default(),
            locals: Locals::of(function),
            slots: Slots::of(&blocks, &block_order, unit.layout),
            slot_variables: FxHashMap::default(),
            values: FxHashMap::default(),
            blocks,
            block_order,
            block_ids: FxHashMap::default(),
            pending: BinaryHeap::new(),
            further_arguments: None,
            own_loop_heads: Vec::new(),
            scoped: Vec::new(),
            in_bare_bodies: Vec::new(),
            holders: FxHashMap::default(),
            protections: Vec::new(),
            has_bounds_checks: OnceCell::new(),
            result: None,
            landings: None,
            is_before_subject: false,
            is_after_subject: false,
            closed_constants: Vec::new(),
            unit,
        }
    }

    pub fn pointer_width(&self) -> u32 {
        self.unit.layout.pointer_width()
    }

    pub fn pieces(&self, ty: Type) -> Lowered<Vec<Piece>> {
        pieces_of(self.unit.layout, ty)
    }

    /// Of a scalar type, or of a vector's lanes.
    pub fn lane(&self, ty: Type) -> Lowered<Scalar> {
        scalar_of(self.unit.layout, ty.lane()).ok_or_else(|| unsupported(format!("a value of type `{}`", ty.text())))
    }

    /// Gives an instruction its scalars, one for each piece of its type.
    pub fn define(&mut self, instruction: Value, operands: &[Operand]) -> Lowered<()> {
        let pieces = self.pieces(instruction.ty())?;
        self.values
            .insert(instruction, pieces.iter().zip(operands).map(|(piece, operand)| piece.holding(*operand)).collect());
        Ok(())
    }

    /// A value's scalars, however it is cut.
    pub fn parts(&mut self, value: Value) -> Lowered<Vec<Part>> {
        match self.values.get(&value) {
            Some(parts) => Ok(parts.clone()),
            None if value.is_constant() => self.constant_parts(value.resolved()),
            // A sanitiser's instructions are lowered only when they are needed. clang marks a few others so too.
            None if value.opcode().is_some() && self.is_overflow_check(value) => {
                self.lower_operation(value)?;
                self.values.get(&value).cloned().ok_or_else(|| unsupported("a part of a sanitiser's check"))
            }
            None => Err(unsupported(format!("the value `{}`", value.text().trim()))),
        }
    }

    pub fn operands_as(&mut self, value: Value, pieces: &[Piece]) -> Lowered<Vec<Operand>> {
        let parts = self.parts(value)?;
        let operands = repack(&mut self.builder, &parts, pieces);
        Ok(operands.iter().zip(pieces).map(|(operand, piece)| read_as(*operand, piece.view)).collect())
    }

    /// One for each piece of the value's type.
    pub fn operands(&mut self, value: Value) -> Lowered<Vec<Operand>> {
        self.operands_as(value, &self.pieces(value.ty())?)
    }

    /// Of a value that must be a scalar.
    pub fn operand(&mut self, value: Value) -> Lowered<Operand> {
        match self.operands(value)?[..] {
            [operand] => Ok(operand),
            _ => Err(unsupported(format!("this use of a value of type `{}`", value.ty().text()))),
        }
    }

    /// Of a value that is a size in bytes.
    pub fn size_operand(&mut self, value: Value) -> Lowered<Operand> {
        let size = read_as(self.operand(value)?, View::Unsigned);
        Ok(match size {
            Operand::Constant(constant) => Operand::constant(constant.value, self.pointer_width()),
            Operand::Variable(_) => self.builder.resize(size, self.pointer_width(), View::Unsigned),
        })
    }

    pub fn input(&mut self, kind: InputKind, scalar: Scalar) -> Operand {
        let target = self.builder.temporary(scalar.width, scalar.view);
        let site = self.unit.input(kind, self.builder.location);
        self.builder.push(Instruction::Input { target, site });
        target.into()
    }

    pub fn inputs(&mut self, kind: &InputKind, pieces: &[Piece]) -> Vec<Part> {
        pieces.iter().map(|piece| piece.holding(self.input(kind.clone(), piece.scalar()))).collect()
    }

    fn constant_parts(&mut self, constant: Value) -> Lowered<Vec<Part>> {
        let (ty, pieces) = (constant.ty(), self.pieces(constant.ty())?);
        let is_scalar = scalar_of(self.unit.layout, ty).is_some();
        let zeros = || Ok(pieces.iter().map(|piece| piece.holding(Operand::constant(0, piece.width))).collect());
        let operand = match constant.kind() {
            // This is how clang folds a division by zero or too long a shift.
            ValueKind::LLVMPoisonValueKind if is_scalar && !may_hold_unused_poison(self.function) => {
                return Err(undefined("a constant expression has no defined value"));
            }
            ValueKind::LLVMUndefValueValueKind if is_scalar => {
                self.input(InputKind::Uninitialised { name: None }, pieces[0].scalar())
            }
            ValueKind::LLVMUndefValueValueKind => {
                return Ok(self.inputs(&InputKind::Uninitialised { name: None }, &pieces));
            }
            ValueKind::LLVMPoisonValueKind => return zeros(),
            _ if constant.is_zero() || self.unit.is_absent(constant) => return zeros(),
            ValueKind::LLVMConstantExprValueKind => {
                // Not remembered: its next use need not come after this one.
                self.lower_operation(constant)?;
                return Ok(self.values.remove(&constant).unwrap_or_default());
            }
            _ if !is_scalar => return self.aggregate_parts(constant),
            _ => match constant.bits() {
                Some(bits) => read_as(Operand::constant(bits, pieces[0].width), pieces[0].view),
                None => {
                    let address = Expression::Address(self.unit.symbol(constant)?);
                    self.builder.compute(address, self.pointer_width(), View::Pointer)
                }
            },
        };
        Ok(vec![Part { offset: 0, operand }])
    }

    fn aggregate_parts(&mut self, constant: Value) -> Lowered<Vec<Part>> {
        let mut parts = Vec::new();
        for (index, element) in (0..).map_while(|index| Some((index, constant.element(index)?))) {
            let start = member_in_bits(self.unit.layout, constant.ty(), index).map_or(0, |member| member.1);
            let own = match element.kind() {
                ValueKind::LLVMPoisonValueKind if element.ty().kind() != TypeKind::Struct => Vec::new(),
                _ => self.parts(element)?,
            };
            parts.extend(own.iter().map(|part| Part { offset: start + part.offset, ..*part }));
        }
        Ok(parts)
    }
}
