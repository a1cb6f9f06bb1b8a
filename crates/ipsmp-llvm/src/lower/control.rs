//! Terminators, and the phis on their edges.

use std::cmp::Reverse;

use ipsmp_ir::{BlockId, Expression, Operand, Terminator, VariableId, View};
use rustc_hash::FxHashMap;

use super::body::Body;
use super::builder::{Lowered, read_as, undefined, unsupported};
use super::pieces::Piece;
use super::sanitiser_checks::handler_in;
use super::scopes::loop_start;
use super::signature::may_hold_unused_poison;
use crate::llvm::{BasicBlock, Opcode, Value};

impl Body<'_, '_> {
    pub fn lower_terminator(&mut self, last: Value) -> Lowered<()> {
        let (from, successors) = (last.block(), last.successors().collect::<Vec<_>>());
        let terminator = match (last.opcode(), &successors[..]) {
            (Some(Opcode::LLVMRet), _) if last.operand_count() == 0 => Terminator::Return(Vec::new()),
            (Some(Opcode::LLVMRet), _) => {
                self.require_nonnull_result(last.operand(0))?;
                Terminator::Return(self.operands_as(last.operand(0), &self.signature.clone().results)?)
            }
            (Some(Opcode::LLVMUnreachable), _) => undefined("the execution reaches what must be unreachable"),
            (Some(Opcode::LLVMBr), &[only]) => self.jump(from, only)?,
            (Some(Opcode::LLVMBr), &[passed, failed]) if self.is_overflow_check(last) => {
                match handler_in(failed) {
                    Some(handler) => self.note_check(last, passed, handler)?,
                    None => self.check_folded_overflow(last, failed)?,
                }
                self.jump(from, passed)?
            }
            (Some(Opcode::LLVMBr), &[then, otherwise]) => match self.operand(last.operand(0))? {
                Operand::Constant(constant) => self.jump(from, if constant.value != 0 { then } else { otherwise })?,
                condition => {
                    Terminator::Branch { condition, then: self.edge(from, then), otherwise: self.edge(from, otherwise) }
                }
            },
            (Some(Opcode::LLVMSwitch), _) => self.lower_switch(last, &successors)?,
            (Some(Opcode::LLVMInvoke), &[normal, pad]) => {
                self.lower_call_with_rows(last)?;
                self.follow_jump_out_of(last);
                match self.has_returned(last) {
                    Some(condition) => {
                        Terminator::Branch { condition, then: self.edge(from, normal), otherwise: self.edge(from, pad) }
                    }
                    None => self.jump(from, normal)?,
                }
            }
            (Some(Opcode::LLVMResume), _) => self.lower_resume(last)?,
            (Some(Opcode::LLVMIndirectBr), _) => unsupported("a computed goto"),
            (Some(Opcode::LLVMCallBr), _) => unsupported("`asm goto`"),
            _ => unsupported("a C++ exception"),
        };
        self.builder.terminate(terminator);
        self.place_loop_head(last, &successors);
        Ok(())
    }

    fn lower_switch(&mut self, switch: Value, successors: &[BasicBlock]) -> Lowered<Terminator> {
        let value = self.operand(switch.operand(0))?;
        let view = self.builder.view(value).unwrap_or(View::Signed);
        let mut edges = FxHashMap::default();
        let mut edge =
            |body: &mut Self, target| *edges.entry(target).or_insert_with(|| body.edge(switch.block(), target));
        let mut cases = Vec::new();
        for (index, target) in successors.iter().enumerate().skip(1) {
            let case = read_as(self.operand(switch.operand(2 * index))?, view);
            cases.extend(case.as_constant().map(|case| (case, edge(self, *target))));
        }
        // The switch by which clang leaves a scope has a default that the source lacks, and that no check should list.
        let end = successors[0].terminator();
        let is_invented = successors[0].instructions().eq([end])
            && end.is(Opcode::LLVMUnreachable)
            && end.location().is_none()
            && self.function.subprogram().is_some()
            && !may_hold_unused_poison(self.function);
        let otherwise = successors[usize::from(is_invented && !cases.is_empty())];
        Ok(Terminator::Switch { value, cases, otherwise: edge(self, otherwise) })
    }

    /// clang marks each jump back to the head of a source loop with where the loop starts.
    fn place_loop_head(&mut self, last: Value, successors: &[BasicBlock]) -> Option<()> {
        let start = loop_start(last)?;
        let own = self.block_order[&last.block()];
        let head = successors.iter().find(|successor| self.block_order[*successor] <= own)?;
        self.builder.set_start(*self.block_ids.get(head)?, self.unit.files.of_location(start)?);
        Some(())
    }

    pub fn jump(&mut self, from: BasicBlock, to: BasicBlock) -> Lowered<Terminator> {
        self.assign_phis(from, to)?;
        Ok(Terminator::Jump(self.block_id(to)))
    }

    /// Where to go for one of several successors: through a block of its own, if it has phis.
    fn edge(&mut self, from: BasicBlock, to: BasicBlock) -> BlockId {
        if self.phis(to).is_empty() {
            return self.block_id(to);
        }
        let (resumed, edge) = (self.builder.current(), self.builder.add_block());
        self.builder.enter(edge);
        let terminator = self.jump(from, to).unwrap_or_else(|ending| ending);
        self.builder.terminate(terminator);
        self.builder.enter(resumed);
        edge
    }

    fn block_id(&mut self, block: BasicBlock) -> BlockId {
        *self.block_ids.entry(block).or_insert_with(|| {
            self.pending.push(Reverse(self.block_order[&block]));
            self.builder.add_block()
        })
    }

    fn phis(&self, block: BasicBlock) -> Vec<Value> {
        let phis = block.instructions().take_while(|instruction| instruction.is(Opcode::LLVMPHI));
        phis.filter(|phi| !self.is_overflow_check(*phi)).collect()
    }

    /// All sources are read before any target is written.
    fn assign_phis(&mut self, from: BasicBlock, to: BasicBlock) -> Lowered<()> {
        let mut copies: Vec<(VariableId, Operand)> = Vec::new();
        for phi in self.phis(to) {
            let Some((_, value)) = phi.incoming().find(|(block, _)| *block == from) else { continue };
            let (pieces, targets): (Vec<Piece>, Vec<Operand>) = self.phi_variables(phi, value)?.into_iter().unzip();
            let sources = self.operands_as(value, &pieces)?;
            copies.extend(targets.iter().filter_map(|target| target.as_variable()).zip(sources));
            let is_poison = self.poison_of(value);
            copies.extend(self.poison_variable(phi).map(|bit| (bit, is_poison)));
        }
        let positions: FxHashMap<Operand, usize> =
            copies.iter().enumerate().map(|(at, copy)| (copy.0.into(), at)).collect();
        for (position, (target, source)) in copies.iter_mut().enumerate() {
            if positions.get(source).is_some_and(|written| *written < position) {
                let (width, view) = (self.builder.width(*source), self.builder.variable(*target).view);
                *source = self.builder.compute(Expression::Copy(*source), width, view);
            }
        }
        copies.into_iter().for_each(|(target, source)| self.builder.assign(target, source));
        Ok(())
    }
}
