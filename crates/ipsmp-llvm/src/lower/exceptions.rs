//! C++ exceptions as plain control flow. A throw sets a variable of `exceptions.c` and returns, and each call that may
//! throw is followed by a test of that variable. In a program that catches nothing, a throw just ends the execution.

use ipsmp_ir::{Comparison, Expression, Instruction, Operand, Terminator, View};

use super::body::Body;
use super::builder::{Builder, Lowered, trap, unsupported};
use super::unit::Unit;
use crate::llvm::{AttributePlace, Opcode, TypeKind, Value};

pub fn is_throw(name: &str) -> bool {
    ["__cxa_throw", "__cxa_rethrow", "__cxa_bad_cast"].contains(&name)
        || name.starts_with("_ZSt") && name.contains("__throw_")
}

/// As `std::terminate` does.
pub fn stop_if_uncaught(unit: &mut Unit, builder: &mut Builder) {
    if let Some(is_calm) = is_calm(unit, builder) {
        builder.require(is_calm, trap("an exception is not caught"));
    }
}

fn flying_address(unit: &mut Unit, builder: &mut Builder) -> Option<Operand> {
    let symbol = unit.symbol(unit.flying?).ok()?;
    Some(builder.compute(Expression::Address(symbol), unit.layout.pointer_width(), View::Pointer))
}

fn load_flying(unit: &mut Unit, builder: &mut Builder) -> Option<Operand> {
    let address = flying_address(unit, builder)?;
    let target = builder.temporary(unit.layout.pointer_width(), View::Pointer);
    builder.push(Instruction::Load { target, address });
    Some(target.into())
}

/// One bit: no exception is in flight.
fn is_calm(unit: &mut Unit, builder: &mut Builder) -> Option<Operand> {
    let flying = load_flying(unit, builder)?;
    Some(builder.compare(Comparison::Equal, flying, builder.number(0, flying)))
}

impl Body<'_, '_> {
    /// After a call: one bit that says whether it came back in the ordinary way. `None` if it always does.
    pub fn has_returned(&mut self, call: Value) -> Option<Operand> {
        self.unit.flying?;
        let never_throws = |owner: Value| owner.has_attribute(AttributePlace::Function, "nounwind");
        let is_quiet = call.called_function().is_some_and(|callee| callee.is_declaration() || never_throws(callee));
        if is_quiet || never_throws(call) { None } else { is_calm(self.unit, &mut self.builder) }
    }

    /// The results of a function that an exception leaves are never read.
    pub fn unwinding(&self) -> Terminator {
        Terminator::Return(self.signature.results.iter().map(|piece| Operand::constant(0, piece.width)).collect())
    }

    pub fn lower_landing_pad(&mut self, pad: Value) -> Lowered<()> {
        let exception = load_flying(self.unit, &mut self.builder).ok_or_else(|| unsupported("a C++ exception"))?;
        let (null, selector) = (self.builder.number(0, exception), self.builder.temporary(32, View::Signed));
        self.set_flying(null);
        self.builder.assign(selector, Operand::constant(0, 32));
        for clause in (0..pad.operand_count()).map(|index| pad.operand(index)) {
            if clause.ty().kind() != TypeKind::Pointer {
                return Err(unsupported("an exception that meets a dynamic exception specification"));
            }
            let is_open = self.builder.compare(Comparison::Equal, selector.into(), Operand::constant(0, 32));
            self.when(is_open, |body| {
                let wanted = body.operand(clause)?;
                let catches = body.call_model("__ipsmp_catches", &[exception, wanted])?;
                let (catches, own) = (body.builder.is_nonzero(catches), body.selector_of(clause));
                let chosen = body.builder.choose(catches, own, Operand::constant(0, 32));
                body.builder.assign(selector, chosen);
                Ok(())
            });
        }
        if !pad.is_cleanup() {
            let passes = self.builder.compare(Comparison::Equal, selector.into(), Operand::constant(0, 32));
            self.when(passes, |body| Err(body.resume(exception)));
        }
        self.define(pad, &[exception, selector.into()])
    }

    pub fn selector_of(&mut self, ty: Value) -> Operand {
        let types = &mut self.unit.caught_types;
        let index = types.iter().position(|known| *known == ty.resolved()).unwrap_or_else(|| {
            types.push(ty.resolved());
            types.len() - 1
        });
        Operand::constant(index as i128 + 1, 32)
    }

    pub fn lower_resume(&mut self, resume: Value) -> Lowered<Terminator> {
        debug_assert!(resume.is(Opcode::LLVMResume));
        let exception = self.operands(resume.operand(0))?[0];
        Ok(self.resume(exception))
    }

    fn resume(&mut self, exception: Operand) -> Terminator {
        self.set_flying(exception);
        self.unwinding()
    }

    fn set_flying(&mut self, value: Operand) {
        if let Some(address) = flying_address(self.unit, &mut self.builder) {
            self.builder.push(Instruction::Store { address, value });
        }
    }
}
