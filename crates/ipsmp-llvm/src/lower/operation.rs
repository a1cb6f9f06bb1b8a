//! Instructions and constant expressions, by opcode; and those that rearrange aggregates and vectors.

use ipsmp_ir::{Comparison, Operand, View};

use super::body::Body;
use super::builder::{Lowered, read_as, unsupported};
use super::pieces::{Part, member_in_bits, repack};
use crate::llvm::{Opcode, Value, ValueKind};

impl Body<'_, '_> {
    pub fn lower_operation(&mut self, operation: Value) -> Lowered<()> {
        use Opcode::*;
        match operation.opcode() {
            Some(LLVMPHI | LLVMFence) => Ok(()),
            Some(LLVMAlloca) => self.lower_alloca(operation),
            Some(LLVMLoad) => self.atomically(operation, Self::lower_load),
            Some(LLVMStore) => self.atomically(operation, Self::lower_store),
            Some(LLVMGetElementPtr) => self.lower_element_pointer(operation),
            Some(LLVMAtomicRMW) => self.atomically(operation, Self::lower_atomic_update),
            Some(LLVMAtomicCmpXchg) => self.atomically(operation, Self::lower_atomic_exchange),
            Some(LLVMCall) => {
                self.lower_call_with_rows(operation)?;
                self.follow_jump_out_of(operation);
                if let Some(has_returned) = self.has_returned(operation) {
                    self.builder.require(has_returned, self.unwinding());
                }
                Ok(())
            }
            Some(LLVMFreeze) => self.lower_freeze(operation),
            Some(LLVMBitCast) => {
                let parts = self.parts(operation.operand(0))?;
                self.values.insert(operation, parts);
                Ok(())
            }
            Some(LLVMExtractValue) => self.extract_value(operation),
            Some(LLVMInsertValue) => self.insert_value(operation),
            Some(opcode @ (LLVMExtractElement | LLVMInsertElement | LLVMShuffleVector)) => {
                self.move_lanes(operation, opcode)
            }
            Some(LLVMLandingPad) => self.lower_landing_pad(operation),
            Some(LLVMVAArg) => Err(unsupported("the `va_arg` instruction")),
            // A `_Bool` slot takes the bit itself.
            Some(LLVMZExt) if self.is_stored_as_bit(operation) => Ok(()),
            // It was loaded from one.
            Some(LLVMTrunc) if self.is_loaded_bit(operation.operand(0)) => {
                self.values.insert(operation, self.values[&operation.operand(0)].clone());
                Ok(())
            }
            Some(opcode) => {
                let operands: Vec<_> = (0..operation.operand_count()).map(|index| operation.operand(index)).collect();
                self.by_lane(operation, &operands, |body, lanes| body.lower_arithmetic(operation, opcode, lanes))
            }
            None => Err(unsupported(format!("the value `{}`", operation.text().trim()))),
        }
    }

    /// Defines each scalar of the result from those of the operands. A scalar serves every lane.
    pub fn by_lane(
        &mut self,
        operation: Value,
        operands: &[Value],
        mut compute: impl FnMut(&mut Self, &[Operand]) -> Lowered<Operand>,
    ) -> Lowered<()> {
        let operands = operands.iter().map(|operand| self.operands(*operand)).collect::<Lowered<Vec<_>>>()?;
        let mut parts = Vec::new();
        for (index, piece) in self.pieces(operation.ty())?.into_iter().enumerate() {
            let lanes: Vec<_> =
                operands.iter().filter_map(|lanes| lanes.get(index).or(lanes.first()).copied()).collect();
            parts.push(piece.holding(compute(self, &lanes)?));
        }
        self.values.insert(operation, parts);
        Ok(())
    }

    /// The bits that the indices of an `extractvalue` or `insertvalue` choose.
    fn member_range(&self, operation: Value) -> std::ops::Range<u64> {
        let (mut ty, mut start) = (operation.operand(0).ty(), 0);
        for index in operation.indices() {
            let (member, offset) = member_in_bits(self.unit.layout, ty, index.into()).unwrap_or((ty, 0));
            (ty, start) = (member, start + offset);
        }
        start..start + self.unit.layout.size(ty) * 8
    }

    fn extract_value(&mut self, operation: Value) -> Lowered<()> {
        let range = self.member_range(operation);
        let parts = self.parts(operation.operand(0))?.into_iter().filter(|part| range.contains(&part.offset));
        self.values.insert(operation, parts.map(|part| Part { offset: part.offset - range.start, ..part }).collect());
        Ok(())
    }

    fn insert_value(&mut self, operation: Value) -> Lowered<()> {
        let range = self.member_range(operation);
        let mut parts = self.base_parts(operation.operand(0))?;
        parts.retain(|part| !range.contains(&part.offset));
        parts.extend(
            self.parts(operation.operand(1))?.iter().map(|part| Part { offset: part.offset + range.start, ..*part }),
        );
        parts.sort_by_key(|part| part.offset);
        self.values.insert(operation, parts);
        Ok(())
    }

    /// An aggregate is built up from `undef`, of which nothing is meant to remain.
    fn base_parts(&mut self, base: Value) -> Lowered<Vec<Part>> {
        if base.kind() == ValueKind::LLVMUndefValueValueKind { Ok(Vec::new()) } else { self.parts(base) }
    }

    fn move_lanes(&mut self, operation: Value, opcode: Opcode) -> Lowered<()> {
        let (parts, pieces) = (self.base_parts(operation.operand(0))?, self.pieces(operation.operand(0).ty())?);
        let mut lanes = repack(&mut self.builder, &parts, &pieces);
        if opcode == Opcode::LLVMShuffleVector {
            let parts = self.base_parts(operation.operand(1))?;
            lanes.extend(repack(&mut self.builder, &parts, &pieces));
            let chosen: Vec<_> = operation.mask().map(|index| lanes[index.unwrap_or(0)]).collect();
            return self.define(operation, &chosen);
        }
        let index = self.operand(operation.operand(operation.operand_count() - 1))?;
        let index = if index.as_constant().is_some() {
            read_as(index, View::Unsigned)
        } else {
            self.builder.resize(index, 64, View::Unsigned)
        };
        let pick = |body: &mut Self, position: usize, then, otherwise| match index {
            Operand::Constant(constant) => {
                if constant.value == position as i128 {
                    then
                } else {
                    otherwise
                }
            }
            Operand::Variable(_) => {
                let is_here = body.builder.compare(Comparison::Equal, index, Operand::constant(position as i128, 64));
                body.builder.choose(is_here, then, otherwise)
            }
        };
        let result = if opcode == Opcode::LLVMExtractElement {
            vec![
                lanes
                    .iter()
                    .enumerate()
                    .skip(1)
                    .fold(lanes[0], |found, (position, lane)| pick(self, position, *lane, found)),
            ]
        } else {
            let inserted = self.operand(operation.operand(1))?;
            lanes.iter().enumerate().map(|(position, lane)| pick(self, position, inserted, *lane)).collect()
        };
        self.define(operation, &result)
    }
}
